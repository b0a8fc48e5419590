//! The baseline that the paper argues against: every triangle is split exactly along the stroke, by
//! a constrained Delaunay triangulation in its own plane.

use marume::glam::{DVec2, DVec3};
use marume::mesh::edit::EditMesh;
use marume::stroke::Stroke;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::measure::{faces, least_angle_deg, normal, segments};

/// How many new triangles with an angle under 10 degrees a cut through every layer would make.
pub fn slivers(mesh: &EditMesh, stroke: &Stroke) -> usize {
    let (camera, segments) = (&stroke.camera, segments(stroke));
    let seen: Vec<_> = (0..mesh.vertex_count() as u32)
        .map(|v| camera.project(mesh.position(v.into())).unwrap())
        .collect();
    let around = |run: &[[DVec2; 2]]| {
        let ends = run.as_flattened().iter();
        ends.fold([DVec2::MAX, DVec2::MIN], |[low, high], &p| {
            [low.min(p), high.max(p)]
        })
    };
    let runs: Vec<_> = segments.chunks(16).map(|run| (around(run), run)).collect();
    let mut count = 0;
    for face in faces(mesh) {
        let flat = mesh.face(face).map(|v| seen[v.index()]);
        let (low, high) = (
            flat[0].min(flat[1]).min(flat[2]),
            flat[0].max(flat[1]).max(flat[2]),
        );
        let near = runs.iter().filter(|([min, max], _)| {
            min.x <= high.x && min.y <= high.y && low.x <= max.x && low.y <= max.y
        });
        let near = near.flat_map(|run| run.1);
        let chords: Vec<_> = near.filter_map(|&segment| clip(flat, segment)).collect();
        if chords.is_empty() {
            continue;
        }
        let corners @ [a, b, _] = mesh.triangle(face);
        let (up, size) = (normal(corners).normalize(), a.distance(b));
        let (x, y) = ((b - a) / size, up.cross(b - a) / size);
        // Rounding merges what is one point in exact arithmetic.
        let in_plane =
            |p: DVec3| Point2::from([x, y].map(|axis| ((p - a).dot(axis) / size * 1e9).round()));
        let lift = |pixel| {
            let ray = camera.ray(pixel);
            in_plane(camera.eye() + ray * (a - camera.eye()).dot(up) / ray.dot(up))
        };
        let mut cdt = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        for corner in corners {
            cdt.insert(in_plane(corner)).unwrap();
        }
        for chord in chords {
            let [from, to] = chord.map(|pixel| cdt.insert(lift(pixel)).unwrap());
            cdt.try_add_constraint(from, to);
        }
        let angles = cdt
            .inner_faces()
            .map(|f| least_angle_deg(f.positions().map(|p| DVec3::new(p.x, p.y, 0.0))));
        // A point on a side may round to just inside it. The needle between the two is not counted.
        count += angles.filter(|angle| (1e-3..10.0).contains(angle)).count();
    }
    count
}

fn clip(triangle: [DVec2; 3], [p, q]: [DVec2; 2]) -> Option<[DVec2; 2]> {
    let sign = (triangle[1] - triangle[0])
        .perp_dot(triangle[2] - triangle[0])
        .signum();
    let (mut from, mut to) = (0.0_f64, 1.0_f64);
    for k in 0..3 {
        let side = triangle[(k + 1) % 3] - triangle[k];
        let [at_p, at_q] = [p, q].map(|end| sign * side.perp_dot(end - triangle[k]));
        match (at_p < 0.0, at_q < 0.0) {
            (true, true) => return None,
            (true, false) => from = from.max(at_p / (at_p - at_q)),
            (false, true) => to = to.min(at_p / (at_p - at_q)),
            (false, false) => {}
        }
    }
    (from < to && p != q).then(|| [p.lerp(q, from), p.lerp(q, to)])
}
