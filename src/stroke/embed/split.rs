//! Dividing triangles along straight chords between points on their sides.
//!
//! ```text
//!      /|\          /\        With one chord these are the paper's patterns, vertex to edge and
//!     / | \        /__\       edge to edge; its third, a point inside, made the pins. Where the
//!    /__|__\      /_.-'\      stroke comes back, more chords part the same convex polygon further.
//! ```

use glam::DVec3;

use super::Path;
use super::normalize::{Course, Site};
use crate::mesh::edit::{EditMesh, Map, Part, area_vector, is_flat, least_sine};
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::{FaceId, VertexId};
use crate::{Error, Result};

/// The new vertices on each edge, with their share of the way along it, ascending.
type EdgePoints = Map<HalfEdgeId, Vec<(f64, VertexId)>>;

pub(super) fn split(mesh: &mut EditMesh, courses: &[Course]) -> Result<Vec<Path>> {
    let courses = || courses.iter().filter(|course| course.len() > 1);
    let mut crossings = Vec::new();
    for stop in courses().flatten() {
        if let Site::Edge(edge, t) = stop.site {
            crossings.push((edge, t, stop.slack));
        }
    }
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (mut points, mut divided) = (EdgePoints::default(), Vec::new());
    for (edge, t, slack) in crossings {
        let on_edge = points.entry(edge).or_default();
        if on_edge.last().is_none_or(|last| t - last.0 > slack) {
            let [from, to] = mesh.segment(edge);
            on_edge.push((t, mesh.add_vertex(from + (to - from) * t)));
            divided.extend(
                std::iter::once(edge)
                    .chain(mesh.twin(edge))
                    .map(|h| mesh.face_of(h)),
            );
        }
    }
    divided.sort_unstable();
    divided.dedup();
    let mut rings: Vec<_> = divided
        .iter()
        .map(|&face| Ring::new(mesh, face, &points))
        .collect();

    let vertex = |site| match site {
        Site::Vertex(vertex) => vertex,
        Site::Edge(edge, t) => points[&edge][points[&edge].partition_point(|p| p.0 <= t) - 1].1,
    };
    let mut paths = Vec::new();
    for course in courses() {
        let mut stops = vec![(vertex(course[0].site), course[0].along)];
        for stop in &course[1..] {
            let (from, to) = (stops[stops.len() - 1].0, vertex(stop.site));
            match divided.binary_search(&stop.face) {
                _ if from == to => {}
                Ok(i) => {
                    let ends =
                        [from, to].map(|v| rings[i].points.iter().position(|p| p.vertex == v));
                    let [Some(from), Some(to)] = ends else {
                        return Err(refusal(mesh, stop.face, "the line would break"));
                    };
                    rings[i].route(from, to, &mut |vertex| stops.push((vertex, stop.along)));
                }
                Err(_) => stops.push((to, stop.along)),
            }
        }
        paths.push(stops);
    }

    let mut parts = Vec::new();
    for (ring, &parent) in rings.iter().zip(&divided) {
        let whole = mesh.triangle(parent);
        for triangle in ring.triangles() {
            let points = triangle.map(|i| ring.points[i]);
            let corners = points.map(|point| point.position);
            let sound = !is_flat(corners) && area_vector(corners).dot(area_vector(whole)) > 0.0;
            if !sound && !is_flat(whole) {
                return Err(refusal(mesh, parent, "a triangle is too thin to divide"));
            }
            parts.push(Part {
                parent,
                corners: points.map(|p| (p.vertex, p.weights)),
            });
        }
    }
    mesh.subdivide(&parts);
    Ok(paths)
}

fn refusal(mesh: &EditMesh, face: FaceId, cause: &str) -> Error {
    let near = mesh.triangle(face)[0];
    Error::Invalid(format!("{cause} near {near:.6}; draw a little to one side"))
}

#[derive(Clone, Copy)]
struct Point {
    vertex: VertexId,
    position: DVec3,
    weights: DVec3,
    /// A bit for each side of the triangle that it lies on.
    sides: u8,
}

/// The points round one triangle, and chords between them that do not cross.
struct Ring {
    points: Vec<Point>,
    chords: Vec<[usize; 2]>,
}

impl Ring {
    fn new(mesh: &EditMesh, face: FaceId, on_edges: &EdgePoints) -> Self {
        let mut points = Vec::with_capacity(6);
        let point = |vertex, weights, sides| Point {
            vertex,
            position: mesh.position(vertex),
            weights,
            sides,
        };
        for (k, h) in mesh.sides(face).into_iter().enumerate() {
            let (from, to) = (DVec3::AXES[k], DVec3::AXES[(k + 1) % 3]);
            points.push(point(mesh.origin(h), from, 1 << k | 1 << ((k + 2) % 3)));
            let on_edge = on_edges.get(&mesh.edge(h)).into_iter().flatten();
            if mesh.edge(h) == h {
                points.extend(on_edge.map(|&(t, v)| point(v, from * (1.0 - t) + to * t, 1 << k)));
            } else {
                points.extend(
                    on_edge
                        .rev()
                        .map(|&(t, v)| point(v, to * (1.0 - t) + from * t, 1 << k)),
                );
            }
        }
        Self {
            points,
            chords: Vec::new(),
        }
    }

    /// Joins two points, calling `visit` with each vertex after the first. A chord that would cross
    /// another goes by way of that one's end, so the lines still meet.
    fn route(&mut self, from: usize, to: usize, visit: &mut impl FnMut(VertexId)) {
        let n = self.points.len();
        let side = self.points[from].sides & self.points[to].sides;
        if side != 0 {
            let steps = |step: usize| (1..n).map(move |k| (from + k * step) % n);
            let stays = steps(1)
                .take_while(|&i| i != to)
                .all(|i| self.points[i].sides & side != 0);
            let between = steps(if stays { 1 } else { n - 1 }).take_while(|&i| i != to);
            between
                .chain([to])
                .for_each(|i| visit(self.points[i].vertex));
            return;
        }
        let chord @ [low, high] = [from.min(to), from.max(to)];
        let crosses = |&&[a, b]: &&[usize; 2]| {
            a < low && low < b && b < high || low < a && a < high && high < b
        };
        if let Some(&[a, b]) = self.chords.iter().find(crosses) {
            let at = |i: usize| self.points[i].position;
            let detour = |i| at(from).distance(at(i)) + at(i).distance(at(to));
            let via = if detour(a) <= detour(b) { a } else { b };
            self.route(from, via, visit);
            self.route(via, to, visit);
            return;
        }
        if !self.chords.contains(&chord) {
            self.chords.push(chord);
        }
        visit(self.points[to].vertex);
    }

    /// Parts the ring at its chords, and clips the best ear off each convex cell until none is left.
    fn triangles(&self) -> Vec<[usize; 3]> {
        let mut cells = vec![(0..self.points.len()).collect::<Vec<_>>()];
        for &[a, b] in &self.chords {
            if let Some(cell) = cells
                .iter_mut()
                .find(|cell| cell.contains(&a) && cell.contains(&b))
            {
                let inner = cell
                    .iter()
                    .copied()
                    .filter(|i| (a..=b).contains(i))
                    .collect();
                cell.retain(|&i| i <= a || b <= i);
                cells.push(inner);
            }
        }
        let mut triangles = Vec::new();
        for mut cell in cells {
            while cell.len() > 3 {
                let n = cell.len();
                let ear = |k: usize| [cell[(k + n - 1) % n], cell[k % n], cell[(k + 1) % n]];
                let sine = |k| least_sine(ear(k).map(|i| self.points[i].position));
                let merit = |k: usize| match ear(k).map(|i| self.points[i].sides) {
                    [before, _, after] if before & after != 0 => -1.0,
                    _ if n == 4 => sine(k).min(sine(k + 2)),
                    _ => sine(k),
                };
                let best = (0..n)
                    .map(|k| (merit(k), k))
                    .max_by(|a, b| a.0.total_cmp(&b.0));
                let k = best.map_or(0, |best| best.1);
                triangles.push(ear(k));
                cell.remove(k);
            }
            triangles.push([cell[0], cell[1], cell[2]]);
        }
        triangles
    }
}
