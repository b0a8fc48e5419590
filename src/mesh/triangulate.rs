//! Cutting polygons into triangles, by ear clipping where they are not convex.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};

use super::{FaceId, Mesh, VertexId};

/// Ear clipping can take quadratic time, so a face with more corners becomes a fan.
const MAX_CLIPPED: usize = 100_000;

impl Mesh {
    /// The same surface in triangles: n - 2 for a face of n corners, in the order of the faces.
    ///
    /// Vertices, attributes and materials are kept. Faces of up to 100,000 corners may be concave
    /// or have keyholes.
    pub fn triangulated(&self) -> Self {
        let (mut corners, mut faces, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
        for face in (0..self.face_count() as u32).map(FaceId) {
            triangles.clear();
            triangulate_face(self.positions(), self.face(face), &mut triangles);
            let first = self.face_corners(face).start as u32;
            corners.extend(triangles.iter().flatten().map(|corner| first + corner));
            faces.extend(triangles.iter().map(|_| face));
        }
        let face_starts = (0..=faces.len() as u32).map(|face| 3 * face).collect();
        self.rearranged(face_starts, &corners, &faces)
    }
}

/// Appends exactly `face.len() - 2` triangles, as indices into `face` and wound as it is.
///
/// Whatever the shape, each side of the face is a side of one triangle and each diagonal of two.
pub(crate) fn triangulate_face(positions: &[DVec3], face: &[VertexId], out: &mut Vec<[u32; 3]>) {
    let at = |corner: usize| positions[face[corner].index()];
    match face.len() {
        0..3 => {}
        3 => out.push([0, 1, 2]),
        4 => {
            // The two halves face opposite ways when their diagonal lies outside the quad.
            let agreement = |[a, b, c, d]: [DVec3; 4]| {
                let diagonal = c - a;
                (b - a).cross(diagonal).dot(diagonal.cross(d - a))
            };
            let first = agreement([0, 1, 2, 3].map(at));
            if first <= 0.0 && agreement([1, 2, 3, 0].map(at)) > first {
                out.extend([[0, 1, 3], [1, 2, 3]]);
            } else {
                out.extend([[0, 1, 2], [0, 2, 3]]);
            }
        }
        n => {
            let outline = flatten((0..n).map(at).collect());
            let mut ears = Vec::new();
            if n <= MAX_CLIPPED && !fans_out(&outline) && !repeats_a_side(face) {
                earcut::Earcut::new().earcut(outline.iter().map(DVec2::to_array), &[], &mut ears);
            }
            complete(n as u32, &ears, out);
        }
    }
}

/// Projects a polygon along its mean normal, anticlockwise and within the unit square.
fn flatten(mut points: Vec<DVec3>) -> Vec<DVec2> {
    let half_first = 0.5 * points[0];
    // Halving keeps differences finite, and scaling keeps products so.
    points.iter_mut().for_each(|p| *p = 0.5 * *p - half_first);
    let size = points.iter().map(|p| p.abs().max_element());
    let size = size.fold(f64::MIN_POSITIVE, f64::max);
    points.iter_mut().for_each(|p| *p /= size);
    let normal: DVec3 = points.windows(2).map(|w| w[0].cross(w[1])).sum();
    let axis = normal.abs().max_position();
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let sign = normal[axis].signum();
    let project = |p: &DVec3| DVec2::new(sign * p[u], p[v]);
    points.iter().map(project).collect()
}

/// Whether the polygon is strictly convex, so that a fan from its first corner covers it.
fn fans_out(outline: &[DVec2]) -> bool {
    let n = outline.len();
    (0..n).all(|i| {
        let [a, b, c] = [0, 1, 2].map(|k| outline[(i + k) % n]);
        (b - a).perp_dot(c - b) > 0.0
    })
}

/// Whether the outline runs along one side twice in the same direction. Such a face has no right
/// triangulation, and ear clipping is at its slowest on it.
fn repeats_a_side(face: &[VertexId]) -> bool {
    let mut sides: Vec<_> = face.windows(2).filter(|side| side[0] != side[1]).collect();
    sides.sort_unstable();
    sides.windows(2).any(|pair| pair[0] == pair[1])
}

/// Appends a full triangulation of an `n`-gon that uses `ears` and fans over what they leave out:
/// ear clipping drops repeated and collinear corners, which would open cracks in a mesh.
fn complete(n: u32, ears: &[u32], out: &mut Vec<[u32; 3]>) {
    let sorted = ears.chunks_exact(3).map(|ear| {
        let mut ear = [ear[0], ear[1], ear[2]];
        ear.sort_unstable();
        ((ear[0], ear[2]), ear[1])
    });
    let apex_over: BTreeMap<_, _> = sorted.filter(|&((a, c), b)| a < b && b < c).collect();
    let mut chords = vec![(0, n - 1)];
    while let Some((first, last)) = chords.pop() {
        if last - first < 2 {
            continue;
        }
        if let Some(&apex) = apex_over.get(&(first, last)) {
            out.push([first, apex, last]);
            chords.extend([(apex, last), (first, apex)]);
            continue;
        }
        // Walk round the gap, stepping over the parts that ears cover.
        let mut corner = first;
        while corner < last {
            let longest = apex_over.range((corner, 0)..=(corner, last)).next_back();
            let next = longest.map_or(corner + 1, |(&(_, end), _)| end);
            chords.push((corner, next));
            if corner != first {
                out.push([first, corner, next]);
            }
            corner = next;
        }
    }
}
