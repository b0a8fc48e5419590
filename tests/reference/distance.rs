//! Distances from points to triangles, and from there the error that a picture shows.

use marume::camera::Camera;
use marume::glam::DVec3;
use marume::mesh::{Bounds, Mesh};

type Triangle = [DVec3; 3];

/// Triangles in a tree of boxes, halved by count.
pub struct Triangles {
    bounds: Bounds,
    leaves: Vec<Triangle>,
    halves: Vec<Triangles>,
}

fn to_triangle(p: DVec3, [a, b, c]: Triangle) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if sides
        .iter()
        .all(|&(a, b)| (b - a).cross(p - a).dot(normal) > 0.0)
    {
        return (p - a).dot(normal.normalize()).abs();
    }
    let to_side = |(a, b): (DVec3, DVec3)| {
        let t = (p - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
        p.distance(a.lerp(b, t.clamp(0.0, 1.0)))
    };
    sides.map(to_side).into_iter().fold(f64::MAX, f64::min)
}

pub fn triangles_of(mesh: &Mesh) -> Vec<Triangle> {
    let corners =
        |face: &[marume::mesh::VertexId]| [0, 1, 2].map(|i| mesh.positions()[face[i].index()]);
    mesh.faces().map(corners).collect()
}

impl Triangles {
    pub fn new(mesh: &Mesh) -> Self {
        Self::around(&mut triangles_of(mesh))
    }

    pub fn of_points(points: &[DVec3]) -> Self {
        Self::around(&mut points.iter().map(|&p| [p; 3]).collect::<Vec<_>>())
    }

    fn around(all: &mut [Triangle]) -> Self {
        let bounds = Bounds::around(all.iter().flatten().copied()).unwrap();
        let (mut leaves, mut halves) = (Vec::new(), Vec::new());
        if all.len() <= 6 {
            leaves = all.to_vec();
        } else {
            let (axis, middle) = ((bounds.max - bounds.min).max_position(), all.len() / 2);
            all.select_nth_unstable_by(middle, |a, b| a[0][axis].total_cmp(&b[0][axis]));
            let (low, high) = all.split_at_mut(middle);
            halves = vec![Self::around(low), Self::around(high)];
        }
        Self {
            bounds,
            leaves,
            halves,
        }
    }

    fn to_box(&self, p: DVec3) -> f64 {
        p.distance(p.clamp(self.bounds.min, self.bounds.max))
    }

    pub fn distance(&self, p: DVec3) -> f64 {
        self.nearer(p, f64::MAX)
    }

    fn nearer(&self, p: DVec3, best: f64) -> f64 {
        match &self.halves[..] {
            _ if self.to_box(p) >= best => best,
            [a, b] if a.to_box(p) < b.to_box(p) => b.nearer(p, a.nearer(p, best)),
            [a, b] => a.nearer(p, b.nearer(p, best)),
            _ => self
                .leaves
                .iter()
                .map(|&t| to_triangle(p, t))
                .fold(best, f64::min),
        }
    }
}

/// The farthest that `mesh` is from `dense`, in pixels, at the centres and the middles of the sides
/// of its triangles in the picture. Each distance counts as if it lay across the line of sight.
pub fn error_px(mesh: &Mesh, dense: &Triangles, camera: &Camera) -> f64 {
    let size = camera.size().map(f64::from);
    let focal_px = size[1] / 2.0 / (camera.fov().to_radians() / 2.0).tan();
    let forward = (camera.target() - camera.eye()).normalize();
    let samples = |[a, b, c]: Triangle| {
        [
            (a + b + c) / 3.0,
            a.midpoint(b),
            b.midpoint(c),
            c.midpoint(a),
        ]
    };
    let in_picture = |&p: &DVec3| {
        camera
            .project(p)
            .is_some_and(|px| px.min_element() >= 0.0 && px.x <= size[0] && px.y <= size[1])
    };
    let samples = triangles_of(mesh)
        .into_iter()
        .flat_map(samples)
        .filter(in_picture);
    let errors = samples.map(|p| dense.distance(p) * focal_px / forward.dot(p - camera.eye()));
    errors.fold(0.0, f64::max)
}
