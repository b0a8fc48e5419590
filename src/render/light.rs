//! The key light as a camera, whose picture is the shadow map.

use glam::{DMat3, DVec2, DVec3};

use crate::camera::{Camera, corners};
use crate::mesh::Bounds;
use crate::raycast::KEY;

/// In radii of the models: far enough for its rays to be as good as parallel.
const DISTANCE: f64 = 30.0;
/// Half the width of the closest map, in radii. Single precision could not tell finer texels apart.
const MIN_HALF_WIDTH: f64 = 1.0 / 30.0;
/// In distances to the target, or to the models if they are farther: how deep into the view shadows
/// reach, and the radius beyond which nothing casts one. A wide ground must not take all the texels.
const DEPTH: f64 = 3.0;
const MAX_RADIUS: f64 = 8.0;
/// Leaves room for the border in which `shading.wgsl` lets shadows fade.
const MARGIN: f64 = 1.08;
/// The map's side follows the picture's between these, so that shadows are equally soft in pixels.
const SIDES: [u32; 2] = [512, 2048];

/// The camera that sees, from the key light, as much of `bounds` as `camera` may.
///
/// `None` for a box with no size, or one that is wholly behind the camera.
pub(crate) fn light_camera(bounds: Bounds, camera: &Camera) -> Option<Camera> {
    let (back, eye) = (KEY.normalize(), camera.eye());
    let focus = (camera.distance()).max(eye.distance(eye.clamp(bounds.min, bounds.max)));
    let (center, radius) = match bounds.diagonal() / 2.0 {
        radius if radius > MAX_RADIUS * focus => (DVec3::NEG_Z * focus, MAX_RADIUS * focus),
        radius => (camera.axes().transpose() * (bounds.center() - eye), radius),
    };
    let right = DVec3::Y.cross(back).normalize();
    let view_from_light = DMat3::from_cols(right, back.cross(right), back);
    let (middle, far) = (view_from_light.transpose() * center, radius - center.z);

    // The part of the view that lies between the front and the back of the models.
    let slab = [far - 2.0 * radius, far].map(|distance| {
        let distance = distance.clamp(0.0, DEPTH * focus);
        let corner = camera.half_extent() * distance;
        [
            corner,
            -corner,
            corner.with_x(-corner.x),
            corner.with_y(-corner.y),
        ]
        .map(|corner| view_from_light.transpose() * corner.extend(-distance))
    });
    let seen = Bounds::around(slab.into_iter().flatten()).filter(|_| far > 0.0)?;
    let low = seen.min.truncate().max(middle.truncate() - radius);
    let high = seen.max.truncate().min(middle.truncate() + radius);
    let half_width = (MARGIN * (high - low).max_element() / 2.0).max(MIN_HALF_WIDTH * radius);

    let world_from_light = camera.axes() * view_from_light;
    let target = camera.eye() + world_from_light * low.midpoint(high).extend(middle.z);
    let eye = target + world_from_light.z_axis * DISTANCE * radius;
    let fov = 2.0
        * (half_width / ((DISTANCE - 1.0) * radius))
            .atan()
            .to_degrees();
    let side = camera.size().into_iter().max()?.clamp(SIDES[0], SIDES[1]);
    Camera::new(eye, target, world_from_light.y_axis, fov, [side; 2]).ok()
}

/// Whether all of a box is in a camera's picture.
pub(super) fn is_in_view(bounds: Bounds, camera: &Camera) -> bool {
    let size = DVec2::from(camera.size().map(f64::from));
    let is_inside = |pixel: DVec2| pixel == pixel.clamp(DVec2::ZERO, size);
    (corners(bounds).into_iter()).all(|corner| camera.project(corner).is_some_and(is_inside))
}
