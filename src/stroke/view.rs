//! A camera as one matrix, and the part of space that lies under a piece of a stroke.

use glam::{DMat3, DVec2, DVec3};

use crate::camera::Camera;
use crate::mesh::edit::EditMesh;
use crate::mesh::{Bounds, FaceId};

/// Takes points to homogeneous pixel coordinates `(x z, y z, z)`, where `z` is the depth. Nothing
/// is divided, so triangles that reach behind the eye need no clipping.
pub(super) struct View {
    pub eye: DVec3,
    picture_from_world: DMat3,
    world_from_picture: DMat3,
    focal_px: f64,
}

impl View {
    pub fn new(camera: &Camera) -> Self {
        let center = DVec2::from(camera.size().map(f64::from)) / 2.0;
        let focal_px = center.y / camera.half_extent().y;
        let lens = DMat3::from_cols(
            DVec3::X * focal_px,
            DVec3::NEG_Y * focal_px,
            -center.extend(1.0),
        );
        Self {
            eye: camera.eye(),
            picture_from_world: lens * camera.axes().transpose(),
            world_from_picture: camera.axes() * lens.inverse(),
            focal_px,
        }
    }

    #[inline]
    pub fn homogeneous(&self, point: DVec3) -> DVec3 {
        self.picture_from_world * (point - self.eye)
    }

    /// Where a point appears; `None` unless it is in front of the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let q = self.homogeneous(point);
        (q.z > 0.0).then(|| q.truncate() / q.z)
    }

    /// The unit direction from the eye through a point of the picture.
    pub fn ray(&self, point_px: DVec2) -> DVec3 {
        (self.world_from_picture * point_px.extend(1.0)).normalize()
    }

    /// How long one pixel is at the depth of `point`.
    pub fn pixel_at(&self, point: DVec3) -> f64 {
        self.homogeneous(point).z.abs() / self.focal_px
    }

    /// Calls `found` with every face within `margin_px` of a segment, and with a few more.
    pub fn faces_under(
        &self,
        mesh: &EditMesh,
        [from, to]: [DVec2; 2],
        margin_px: f64,
        mut found: impl FnMut(FaceId),
    ) {
        let along = (to - from).normalize_or(DVec2::X);
        let sides = [
            (along.perp(), from),
            (-along.perp(), from),
            (along, from),
            (-along, to),
        ];
        let planes = sides.map(|(inward, on)| {
            self.picture_from_world.transpose() * inward.extend(margin_px - inward.dot(on))
        });
        let meets = |bounds: Bounds| {
            let (low, high) = (bounds.min - self.eye, bounds.max - self.eye);
            planes
                .iter()
                .all(|&n| (n * low).max(n * high).element_sum() >= 0.0)
        };
        mesh.bvh().visit(meets, |face| {
            let [a, b, c] = mesh.triangle(face);
            let (a, b, c) = (a - self.eye, b - self.eye, c - self.eye);
            if planes
                .iter()
                .all(|n| n.dot(a).max(n.dot(b)).max(n.dot(c)) >= 0.0)
            {
                found(face);
            }
        });
    }
}
