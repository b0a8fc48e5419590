//! The spaces that rays are cast in, from the eye and from the light: y is down and z is ahead.

use glam::{DMat3, DVec3};

use crate::camera::Camera;

/// `KEY` of `shaders/lighting.wgsl`: the direction to the light that casts shadows, in view space.
pub(crate) const KEY: DVec3 = DVec3::new(-0.4924, 0.6566, 0.5713);

/// From view space, where y is up and z is behind, to the eye's lens.
const FLIP: DVec3 = DVec3::new(1.0, -1.0, -1.0);

pub(crate) fn eye_from_world(camera: &Camera) -> DMat3 {
    DMat3::from_diagonal(FLIP) * camera.axes().transpose()
}

pub(crate) fn light_from_eye() -> DMat3 {
    let ahead = -(KEY * FLIP).normalize();
    let (x, y) = ahead.any_orthonormal_pair();
    DMat3::from_cols(x, y, ahead).transpose()
}

#[test]
fn shadows_fall_from_the_key_light() {
    let line = format!("const KEY = vec3f({}, {}, {});", KEY.x, KEY.y, KEY.z);
    assert!(wgsl!("shaders/lighting.wgsl").text.contains(&line));
}
