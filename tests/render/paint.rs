//! Colours, materials and textures.

use std::sync::Arc;

use marume::glam::{Vec2, Vec4, vec4};
use marume::mesh::{Attribute, Material, Mesh, Texture};
use marume::render::{Materials, Object, Polygons};

use super::{differences, picture, pixel, pixel_camera, quad, rectangle};
use crate::support::gpu;

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

pub fn painted(mesh: &Mesh) -> Texture {
    let polygons = Polygons::new(gpu(), mesh).unwrap();
    let materials = Materials::of_mesh(gpu(), mesh);
    let mut object = Object::new(polygons.origin(), polygons.draws());
    object.materials = Some(&materials);
    picture(vec![object], &pixel_camera(), false)
}

pub fn textured([width, height]: [u32; 2], texel: impl Fn(u32, u32) -> [u8; 4]) -> Material {
    let texels = (0..width * height).map(|i| texel(i % width, i / width));
    let mut material = Material::default();
    material.texture = Some(Arc::new(
        Texture::new(width, height, texels.collect()).unwrap(),
    ));
    material
}

pub fn colored(color: Vec4) -> Material {
    let mut material = Material::default();
    material.color = color;
    material
}

/// A square that fills the picture, with the material's texture on it `repeats` times each way.
pub fn wall(material: Material, repeats: f32) -> Mesh {
    let mut mesh = quad(rectangle([-32.0, 32.0], [-32.0, 32.0]));
    let uvs = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|uv| uv * repeats);
    mesh.set_uvs(Some(Attribute::PerVertex(uvs.into())))
        .unwrap();
    mesh.set_materials(vec![material], vec![0]).unwrap();
    mesh
}

/// The channels of a pixel that are lit.
fn hue(image: &Texture, x: usize, y: usize) -> [u8; 4] {
    let [r, g, b, _] = pixel(image, x, y);
    // Highlights add to every channel.
    [r, g, b, 255].map(|channel| {
        if channel > r.max(g).max(b) - 40 {
            255
        } else {
            0
        }
    })
}

#[test]
fn a_texture_stands_upright_and_repeats() {
    let quarters = |x, y| [[RED, GREEN], [BLUE, [255; 4]]][y as usize / 8][x as usize / 8];
    let image = painted(&wall(textured([16, 16], quarters), 2.0));
    for start in [8, 40] {
        let found = [(0, 0), (16, 0), (0, 16)].map(|(x, y)| hue(&image, start + x, start + y));
        assert_eq!(found, [RED, GREEN, BLUE]);
    }
}

#[test]
fn a_fine_pattern_far_away_is_its_mean_in_linear_light() {
    let checks = textured([64, 64], |x, y| {
        [[0, 0, 0, 255], [255; 4]][((x + y) % 2) as usize]
    });
    // Half of the light is 0.735 in sRGB.
    let grey = painted(&wall(colored(vec4(0.7354, 0.7354, 0.7354, 1.0)), 1.0));
    assert_eq!(differences(&painted(&wall(checks, 7.3)), &grey), 0);
}

#[test]
fn vertex_colours_and_material_colours_mean_the_same() {
    let color = vec4(0.2, 0.6, 0.8, 1.0);
    let mut mesh = quad(rectangle([-32.0, 32.0], [-32.0, 32.0]));
    let clay = painted(&mesh);
    mesh.set_colors(Some(Attribute::PerVertex(vec![color; 4])))
        .unwrap();
    assert_eq!(
        differences(&painted(&mesh), &painted(&wall(colored(color), 1.0))),
        0
    );
    assert_eq!(differences(&painted(&mesh), &clay), 64 * 64);
}

#[test]
fn each_face_has_its_own_material_whatever_the_sizes_of_the_textures() {
    let materials = vec![
        textured([4, 4], |_, _| RED),
        textured([5, 3], |_, _| GREEN),
        colored(vec4(0.0, 1.0, 1.0, 1.0)),
        textured([4, 4], |_, _| BLUE),
        // Wider than the device allows.
        textured([9000, 1], |_, _| [255, 255, 0, 255]),
    ];
    let strips = (0..5).map(|i| f64::from(12 * i - 30));
    let corners = strips.flat_map(|left| rectangle([left, left + 12.0], [-9.0, 9.0]));
    let mut mesh = Mesh::new(corners.collect(), (0..5u32).map(|i| 4 * i..4 * i + 4)).unwrap();
    mesh.set_materials(materials, (0..5).collect()).unwrap();
    let image = painted(&mesh);
    let found = [8, 20, 32, 44, 56].map(|x| hue(&image, x, 32));
    assert_eq!(
        found,
        [RED, GREEN, [0, 255, 255, 255], BLUE, [255, 255, 0, 255]]
    );
}
