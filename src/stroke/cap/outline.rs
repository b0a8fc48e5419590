//! A stroke as the eye sweeps it: the base of the cone that caps lie on.

use glam::DVec3;

use crate::mesh::bvh::distance_to_segment;
use crate::stroke::trace::Tracer;

/// A polyline as seen from the eye.
pub(super) struct Outline {
    /// The unit direction to each point.
    rays: Vec<DVec3>,
    /// The angle that the line of sight has swept up to each point.
    angles: Vec<f64>,
    /// The angles of the sharp corners, ascending.
    pub corners: Vec<f64>,
    pub closed: bool,
}

impl Outline {
    pub fn new(Tracer { view, line, .. }: &Tracer) -> Self {
        let rays: Vec<_> = line.points.iter().map(|&point| view.ray(point)).collect();
        let mut angles = vec![0.0];
        for (i, pair) in rays.windows(2).enumerate() {
            angles.push(angles[i] + angle_between(pair[0], pair[1]));
        }
        let corners = (0..rays.len())
            .filter(|&i| line.corners[i])
            .map(|i| angles[i])
            .collect();
        Self {
            rays,
            angles,
            corners,
            closed: line.closed,
        }
    }

    /// The swept angle of a line of sight near the place `along`. A vertex may lie a little off
    /// the stroke, so it is projected on the nearest segment.
    pub fn angle(&self, along: f64, ray: DVec3) -> f64 {
        let (rays, last) = (&self.rays, self.rays.len() - 2);
        let gap = |i: usize| distance_to_segment(rays[i], rays[i + 1], ray);
        let mut i = last.min(along as usize);
        while i < last && gap(i + 1) < gap(i) {
            i += 1;
        }
        while i > 0 && gap(i - 1) < gap(i) {
            i -= 1;
        }
        let onward = (rays[i + 1] - rays[i])
            .reject_from_normalized(rays[i])
            .normalize_or_zero();
        self.angles[i] + ray.dot(onward).atan2(ray.dot(rays[i]))
    }

    pub fn total_angle(&self) -> f64 {
        self.angles[self.angles.len() - 1]
    }

    /// The line of sight after it has swept `angle`.
    pub fn ray(&self, angle: f64) -> DVec3 {
        let angle = if self.closed {
            angle.rem_euclid(self.total_angle())
        } else {
            angle
        };
        let i = self
            .angles
            .partition_point(|&a| a <= angle)
            .clamp(1, self.angles.len() - 1)
            - 1;
        let (from, to) = (self.rays[i], self.rays[i + 1]);
        let (sine, cosine) = (angle - self.angles[i]).sin_cos();
        from * cosine + (to - from).reject_from_normalized(from).normalize_or_zero() * sine
    }
}

/// Accurate for small angles too, as an arc cosine is not.
fn angle_between(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b))
}
