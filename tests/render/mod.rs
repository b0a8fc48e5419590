//! Tests of `marume::render`, `marume::camera`, and the commands that draw.

mod camera;
pub mod command;
mod frame;
mod materials;
mod overlay;
mod paint;
mod shading;

use marume::camera::Camera;
use marume::glam::{DVec3, dvec3};
use marume::mesh::{Mesh, Texture};
use marume::render::{Background, Object, Renderer, Scene};

use crate::support::gpu;

const MAGENTA: [u8; 4] = [255, 0, 255, 255];

/// Looks down -z at a picture of 64 x 64 pixels, in which the plane z = 0 spans -32 to 32.
fn pixel_camera() -> Camera {
    Camera::new(DVec3::Z * 32.0, DVec3::ZERO, DVec3::Y, 90.0, [64, 64]).unwrap()
}

/// The corners, anticlockwise, of a rectangle in the plane z = 0.
fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Vec<DVec3> {
    let corners = [(left, bottom), (right, bottom), (right, top), (left, top)];
    corners.map(|(x, y)| dvec3(x, y, 0.0)).into()
}

fn quad(corners: Vec<DVec3>) -> Mesh {
    Mesh::new(corners, [[0u32, 1, 2, 3]]).unwrap()
}

/// Draws objects on [`MAGENTA`].
fn picture(objects: Vec<Object<'_>>, camera: &Camera, antialias: bool) -> Texture {
    let mut scene = Scene::new(objects);
    (scene.background, scene.antialias) = (Background::Color([255, 0, 255]), antialias);
    Renderer::new(gpu()).image(&scene, camera).unwrap()
}

pub fn pixel(picture: &Texture, x: usize, y: usize) -> [u8; 4] {
    picture.pixels()[y * picture.size()[0] as usize + x]
}

fn linear(byte: u8) -> f64 {
    match f64::from(byte) / 255.0 {
        value @ ..=0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    }
}

/// The number of pixels in which two pictures differ by more than rounding.
pub fn differences(a: &Texture, b: &Texture) -> usize {
    assert_eq!(a.size(), b.size());
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..4).any(|i| a[i].abs_diff(b[i]) > 2);
    a.pixels().iter().zip(b.pixels()).filter(differs).count()
}
