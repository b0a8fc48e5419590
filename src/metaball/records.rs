//! Structs that the kernels read.

use glam::{DVec3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::Ball;

shared_struct!(
    "kernels/metaball/ball.wgsl",
    /// A [`Ball`] in a buffer: 64 bytes, laid out as WGSL lays out these fields.
    ///
    /// One whose numbers are not finite, or whose size or density is zero, is left out.
    pub struct GpuBall {
        /// Measured from the model's origin.
        pub center: Vec3,
        /// As [`Ball::radius`].
        pub radius: f32,
        /// As [`Ball::scale`].
        pub scale: Vec3,
        /// As [`Ball::density`].
        pub density: f32,
        /// A quaternion: x, y, z, w.
        pub rotation: Vec4,
        /// sRGB, from 0 to 1.
        pub color: Vec3,
        _padding: u32,
    }
);

impl GpuBall {
    /// A ball whose centre is measured from `origin`.
    pub fn new(ball: &Ball, origin: DVec3) -> Self {
        Self {
            center: (ball.center - origin).as_vec3(),
            radius: ball.radius as f32,
            scale: ball.scale.as_vec3(),
            density: ball.density as f32,
            rotation: ball.rotation.normalize().as_quat().into(),
            color: ball.color,
            _padding: 0,
        }
    }

    /// The ball as the kernels take it, unless they leave it out.
    pub(super) fn ball(&self, origin: DVec3) -> Option<Ball> {
        let rotation = self.rotation.try_normalize().unwrap_or(Vec4::W);
        let ball = Ball {
            center: origin + self.center.as_dvec3(),
            radius: self.radius.into(),
            density: self.density.into(),
            color: Vec3::ZERO,
            scale: self.scale.as_dvec3(),
            rotation: glam::Quat::from_vec4(rotation).as_dquat(),
        };
        ball.check(f64::INFINITY).ok().map(|()| ball)
    }
}

shared_struct!(
    "kernels/metaball/bins.wgsl",
    pub(super) struct Binning {
        pub lens_from_model: Mat4,
        pub corner: Vec2,
        pub span: Vec2,
        pub tiles: UVec2,
        pub scale: f32,
        pub threshold: f32,
        pub count: u32,
        pub slices: u32,
        pub room: u32,
        pub lanes: u32,
        pub parallel: u32,
        pub spheres: u32,
        pub entering: u32,
        pub _padding: u32,
    }
);

shared_struct!(
    "kernels/metaball/lens.wgsl",
    pub(super) struct Placed {
        center: Vec3,
        inverse_radius: f32,
        x: Vec3,
        weight: f32,
        y: Vec3,
        color: u32,
        z: Vec3,
        _padding: u32,
    }
);

shared_struct!(
    "kernels/metaball/lens.wgsl",
    pub(super) struct Grid {
        corner: Vec2,
        tile_size: Vec2,
        tiles: UVec2,
        near: f32,
        slice_depth: f32,
    }
);
