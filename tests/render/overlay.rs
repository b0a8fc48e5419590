//! Lines over surfaces.

use marume::glam::{DVec3, dvec3};
use marume::mesh::{Mesh, Texture};
use marume::render::{Object, Overlay, Polygons};

use super::{MAGENTA, differences, linear, picture, pixel, pixel_camera, quad, rectangle};
use crate::support::gpu;

/// The outline of `traced` in black, with the surfaces of `solid`.
fn outlined(traced: &Mesh, width_px: f32, solid: Option<&Mesh>) -> Texture {
    let traced = Polygons::new(gpu(), traced).unwrap();
    let solid = solid.map(|mesh| Polygons::new(gpu(), mesh).unwrap());
    let mut objects = vec![Object::new(traced.origin(), &[])];
    (objects[0].overlays).push(Overlay::new(traced.outline(), [0, 0, 0, 255], width_px));
    objects.extend(solid.iter().map(|s| Object::new(s.origin(), s.draws())));
    picture(objects, &pixel_camera(), true)
}

/// How many pixels' worth of black there is in the left half of a row.
fn ink(image: &Texture, row: usize) -> f64 {
    (0..32).map(|x| 1.0 - linear(pixel(image, x, row)[0])).sum()
}

#[test]
fn a_line_has_its_width_in_pixels_at_any_distance_and_phase() {
    for (width_px, left, farther) in [(1.0, -10.0, 1.0), (2.5, -10.3, 40.0), (4.0, -9.6, 0.1)] {
        let (corners, eye) = (rectangle([left, 20.0], [-20.0, 20.0]), pixel_camera().eye());
        let corners = corners.iter().map(|p| eye + (p - eye) * farther);
        let found = ink(&outlined(&quad(corners.collect()), width_px, None), 32);
        assert!((found - f64::from(width_px)).abs() < 0.1, "{found}");
    }
}

#[test]
fn a_line_that_passes_the_eye_is_drawn_up_to_the_border() {
    // The first side runs from the middle of the picture out through its left border.
    let corners = vec![
        dvec3(0.0, 0.0, -9.0),
        dvec3(-9.0, 0.0, 90.0),
        dvec3(0.0, 0.0, 90.0),
    ];
    let image = outlined(&Mesh::new(corners, [[0u32, 1, 2]]).unwrap(), 2.0, None);
    for x in [0, 15, 29] {
        let column = [30, 31, 32, 33].map(|y| pixel(&image, x, y)[0] < 60);
        assert_eq!(column, [false, true, true, false], "column {x}");
    }
    assert_eq!(pixel(&image, 50, 32), MAGENTA);
}

#[test]
fn a_line_shows_on_its_surface_and_not_through_a_nearer_one() {
    let traced = quad(rectangle([-10.0, 10.0], [-10.0, 10.0]));
    for (height, seen) in [(0.0, true), (8.0, false)] {
        let wall = rectangle([-30.0, 30.0], [-30.0, 30.0]).into_iter();
        let wall = quad(wall.map(|p| p + DVec3::Z * height).collect());
        let image = outlined(&traced, 2.0, Some(&wall));
        assert_eq!(pixel(&image, 22, 32)[0] < 10, seen);
    }
}

#[test]
fn the_wireframe_darkens_the_sides_of_triangles_only() {
    let corners = rectangle([-20.0, 20.0], [-20.0, 20.0]);
    let mesh = Mesh::new(corners, [[0u32, 1, 2], [0, 2, 3]]).unwrap();
    let polygons = Polygons::new(gpu(), &mesh).unwrap();
    let [plain, wired] = [false, true].map(|wireframe| {
        let mut object = Object::new(polygons.origin(), polygons.draws());
        object.wireframe = wireframe;
        picture(vec![object], &pixel_camera(), true)
    });
    assert!(pixel(&wired, 40, 23)[0] + 40 < pixel(&plain, 40, 23)[0]);
    assert_eq!(pixel(&wired, 23, 23), pixel(&plain, 23, 23));
    // Four sides of 40 pixels, and a diagonal three pixels wide at most.
    assert!((190..=290).contains(&differences(&plain, &wired)));
}
