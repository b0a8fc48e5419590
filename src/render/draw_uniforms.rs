//! The uniform that every draw call reads: camera, floor and the model's place.

use glam::{DAffine3, DMat3, DMat4, DVec3, Mat4, Vec2, Vec3, Vec4};

use super::{Object, Scene};
use crate::camera::{self, Camera};
use crate::mesh::Bounds;
use crate::mesh::color::linear_from_srgb;

shared_struct!(
    "shaders/draw_uniforms.wgsl",
    pub(super) struct DrawUniforms {
        view_from_model: Mat4,
        turn: Mat4,
        ground_from_view: Mat4,
        up: Vec3,
        near: f32,
        focal: Vec2,
        size_px: Vec2,
        line_color: Vec4,
        line_width_px: f32,
        pub batch: u32,
        antialias: u32,
        pub rank: u32,
    }
);

impl DrawUniforms {
    /// For a model whose coordinates are measured from `origin`.
    pub fn new(scene: &Scene<'_>, camera: &Camera, origin: DVec3) -> Self {
        Self::placed(scene, camera, origin, DMat3::IDENTITY)
    }

    pub fn of_object(scene: &Scene<'_>, camera: &Camera, object: &Object<'_>) -> Self {
        Self::placed(scene, camera, object.origin, object.axes)
    }

    fn placed(scene: &Scene<'_>, camera: &Camera, origin: DVec3, axes: DMat3) -> Self {
        let turn = camera.axes().transpose();
        let normals = axes.inverse().transpose() * axes.determinant().cbrt();
        let view_from_model = DAffine3::from_mat3(turn / camera.distance())
            * DAffine3::from_mat3_translation(axes, origin - camera.eye());
        let ground_from_view = scene
            .floor
            .and_then(|floor| ground_from_view(floor, camera));
        Self {
            view_from_model: DMat4::from(view_from_model).as_mat4(),
            turn: DMat4::from_mat3(turn * normals).as_mat4(),
            // With zeros the eye is not above the ground, and so sees no shadow.
            ground_from_view: ground_from_view.unwrap_or(Mat4::ZERO),
            up: (turn * camera.up()).as_vec3(),
            near: camera::NEAR as f32,
            focal: camera.half_extent().recip().as_vec2(),
            size_px: Vec2::from(camera.size().map(|side| side as f32)),
            antialias: scene.antialias.into(),
            ..Self::default()
        }
    }

    /// The same with another near plane, as a fraction of the distance to the target.
    pub fn with_near(self, near: f32) -> Self {
        Self { near, ..self }
    }

    /// The same for lines of this sRGB colour with alpha, and this width.
    pub fn with_pen(self, color: [u8; 4], width_px: f32) -> Self {
        let [r, g, b, alpha] = color.map(|channel| f32::from(channel) / 255.0);
        Self {
            line_color: Vec3::new(r, g, b).map(linear_from_srgb).extend(alpha),
            line_width_px: width_px,
            ..self
        }
    }
}

/// `None` for a box too small to have a floor.
fn ground_from_view(floor: Bounds, camera: &Camera) -> Option<Mat4> {
    /// The shadow map's width over that of the models, which leaves room for the blur.
    const MARGIN: f64 = 1.5;
    let up = camera.up();
    let (x, y) = up.any_orthonormal_pair();
    let level = DMat3::from_cols(x, y, up).transpose();
    let seen = Bounds::around(camera::corners(floor).map(|p| level * (p - camera.eye())))?;
    let size = seen.max - seen.min;
    let radius = MARGIN / 2.0 * size.x.max(size.y).max(0.5 * size.z);
    let under = seen.center().with_z(seen.min.z);
    let matrix = DMat4::from_translation(-under / radius)
        * DMat4::from_mat3(level * camera.axes() * (camera.distance() / radius));
    Some(matrix.as_mat4()).filter(Mat4::is_finite)
}
