//! Colours, shadows, anti-aliasing, sections, contours, and depth shared with triangles.

use marume::glam::{Vec3, dvec3};
use marume::mesh::Mesh;
use marume::metaball::{Section, sample};
use marume::render::{Object, Polygons};

use super::*;
use crate::reference::metaball as reference;

/// The direction to the key light.
pub fn light(camera: &Camera) -> DVec3 {
    let back = (camera.eye() - camera.target()).normalize();
    let right = camera.up().cross(back).normalize();
    (right * -0.4924 + back.cross(right) * 0.6566 + back * 0.5713).normalize()
}

fn drawn(model: &Metaballs, camera: &Camera, options: &CastOptions) -> Vec<[u8; 4]> {
    pixels(&cast_on(gpu(), model, camera, options), camera)
}

/// Each pixel whose ray meets the surface: its index, the point and the normal.
fn surface(model: &Metaballs, camera: &Camera) -> Vec<(usize, DVec3, DVec3)> {
    let hits = centers(camera).enumerate().filter_map(|(i, pixel)| {
        let (eye, ray) = (camera.eye(), camera.ray(pixel));
        let point = eye + ray * reference::first_root(model, eye, ray);
        point
            .is_finite()
            .then(|| (i, point, reference::normal(model, point, 1e-6)))
    });
    hits.collect()
}

#[test]
fn shadows_fall_where_the_reference_finds_the_light_blocked() {
    let bear = sample::bear();
    check_shadows(&bear, framed(&bear, [128, 128]));

    // Strays lie outside the grid of the rest: before it, beside it, and very far away.
    let splash = sample::splash(0.9);
    let camera = framed(&splash, [128, 96]);
    let strays = [
        ball(dvec3(0.9, 0.2, 0.5) + light(&camera) * 50.0, 0.4, 1.0),
        ball([-1.7, 0.1, 0.6], 0.3, 1.0),
        ball(dvec3(-1.7, 0.15, 0.6) + light(&camera), 0.15, 1.0),
        ball([1e6, -1e6, 0.0], 1.0, 1.0),
    ];
    let balls = splash.balls().iter().copied().chain(strays);
    check_shadows(&model(balls), camera);
}

fn check_shadows(model: &Metaballs, camera: Camera) {
    let mut options = plain();
    let unshaded = drawn(model, &camera, &options);
    options.shadows = true;
    let (shaded, light) = (drawn(model, &camera, &options), light(&camera));
    let (mut dark, mut wrong) = (0, 0);
    for (i, point, normal) in surface(model, &camera) {
        if normal.dot(light) > 0.31 {
            let blocked = reference::first_root(model, point + normal * 2e-4, light).is_finite();
            dark += usize::from(blocked);
            wrong += usize::from(blocked != (shaded[i] != unshaded[i]));
        }
    }
    assert!(dark > 100 && wrong <= 2, "{dark} in shadow, {wrong} wrong");
}

#[test]
fn colours_blend_by_share_and_normals_are_those_of_the_surface() {
    let mut pair = [
        ball([-0.4, 0.0, 0.0], 1.4, 1.0),
        ball([0.5, 0.1, 0.0], 1.0, 1.5),
    ];
    (pair[0].color, pair[1].color) = (Vec3::X, Vec3::Z);
    pair[1].scale = dvec3(1.0, 1.5, 0.7);
    let (model, camera) = (model(pair), front([48, 48]));
    let ours = drawn(&model, &camera, &plain());
    // A small triangle at each point, with the reference's normal and colour, must look the same.
    let (points, mut text) = (surface(&model, &camera), String::new());
    for &(_, point, normal) in &points {
        let share = |ball| (reference::contribution(ball, point) / 0.5).clamp(0.0, 1.0);
        let srgb = |x: f64| (1.055 * x.powf(1.0 / 2.4) - 0.055).max(12.92 * x.min(0.003));
        let [red, blue] = [&pair[0], &pair[1]].map(|ball| srgb(share(ball)));
        for corner in [dvec3(-1.0, -1.0, 0.0), dvec3(1.0, -1.0, 0.0), DVec3::Y] {
            let off = corner * 0.02;
            let back = (camera.eye() - point).normalize();
            let DVec3 { x, y, z } = point + off - back * (off.dot(normal) / back.dot(normal));
            text += &format!("v {x} {y} {z} {red} 0 {blue}\n");
        }
        text += "f -3 -2 -1\n";
    }
    let triangles = marume::io::decode("points.obj", text.as_bytes())
        .unwrap()
        .lattice;
    let polygons = Polygons::new(gpu(), triangles.mesh()).unwrap();
    let materials = marume::render::Materials::of_mesh(gpu(), triangles.mesh());
    let mut object = Object::new(polygons.origin(), polygons.draws());
    object.materials = Some(&materials);
    let mut scene = Scene::new(vec![object]);
    scene.antialias = false;
    let theirs = renderer().image(&scene, &camera).unwrap();
    assert!(points.len() > 300);
    for (i, ..) in points {
        let (a, b) = (ours[i], theirs.pixels()[i]);
        assert!(
            (0..4).all(|c| a[c].abs_diff(b[c]) <= 3),
            "pixel {i}: {a:?}, not {b:?}"
        );
    }
}

#[test]
fn antialiasing_covers_each_pixel_as_its_four_rays_do() {
    let (model, camera) = (model([ball([0.0; 3], 2.0, 1.0)]), front([40, 40]));
    let (picture, mut partial) = (drawn(&model, &camera, &CastOptions::default()), 0);
    for (center, pixel) in centers(&camera).zip(picture) {
        let offsets = [(-1.0, -3.0), (3.0, -1.0), (-3.0, 1.0), (1.0, 3.0)];
        let rays = offsets.map(|offset| camera.ray(center + DVec2::from(offset) / 8.0));
        let hits = rays
            .iter()
            .filter(|ray| ray.cross(camera.eye()).length() < 1.0)
            .count();
        assert!(
            usize::from(pixel[3]).abs_diff(hits * 255 / 4) <= 2,
            "{center}: {pixel:?}"
        );
        partial += usize::from(hits % 4 != 0);
    }
    assert!(partial > 20);
}

#[test]
fn balls_and_triangles_hide_each_other() {
    let corners = [(-9.0, -9.0), (9.0, -9.0), (0.0, 9.0)].map(|(x, y)| dvec3(x, y, 0.5 + 0.3 * x));
    let wall = Polygons::new(gpu(), &Mesh::new(corners.into(), [[0u32, 1, 2]]).unwrap()).unwrap();
    let mut blue = ball([0.0; 3], 2.0, 1.0);
    blue.color = Vec3::Z;
    let (model, camera) = (model([blue]), front([48, 48]));
    let caster = cast_on(gpu(), &model, &camera, &plain());
    let mut scene = scene(&caster);
    scene.objects.push(Object::new(wall.origin(), wall.draws()));
    scene.antialias = false;
    let depth = renderer().distances(&scene, &camera).unwrap();
    let picture = renderer().image(&scene, &camera).unwrap();
    let mut seen = [0, 0];
    for (i, point, _) in surface(&model, &camera) {
        let ray = (point - camera.eye()).normalize();
        let (to_ball, to_wall) = (point.distance(camera.eye()), 3.5 / (0.3 * ray.x - ray.z));
        assert!((f64::from(depth[i]) - to_ball.min(to_wall)).abs() < 1e-4);
        let [red, _, blue, _] = picture.pixels()[i];
        assert_eq!(blue > red, to_ball < to_wall);
        seen[usize::from(blue > red)] += 1;
    }
    assert!(seen[0] > 50 && seen[1] > 50, "{seen:?}");
    assert!(renderer().image(&scene, &front([48, 47])).is_err());
}

#[test]
fn a_section_is_filled_and_shows_what_lies_behind_its_holes() {
    let hollow = model([ball([0.0; 3], 2.0, 1.0), ball([0.0; 3], 0.9, -2.0)]);
    let (camera, mut options) = (front([64, 64]), plain());
    let points = [
        dvec3(0.0, 0.0, 0.1),
        dvec3(0.0, 1.0, 0.1),
        dvec3(1.0, 0.0, 0.5),
    ];
    options.section = Some(Section::through(points, camera.eye()).unwrap());
    let mut kinds = [0; 2];
    for (pixel, found) in centers(&camera).zip(distances(&hollow, &camera, &options)) {
        let ray = camera.ray(pixel);
        let to_plane = 3.9 / (0.4 * ray.x - ray.z);
        let cut = camera.eye() + ray * to_plane;
        let filled = reference::field(&hollow, cut) > 0.0;
        let truth = to_plane
            + if filled {
                0.0
            } else {
                reference::first_root(&hollow, cut, ray)
            };
        assert!(
            f64::from(found) == truth || (f64::from(found) - truth).abs() < 1e-4,
            "{pixel}"
        );
        kinds[usize::from(filled)] += usize::from(truth.is_finite());
    }
    assert!(kinds[0] > 100 && kinds[1] > 100, "{kinds:?}");
    assert!(Section::through([DVec3::ZERO, DVec3::X, DVec3::X * 2.0], camera.eye()).is_err());
}

#[test]
fn contours_lie_at_multiples_of_their_spacing() {
    let (model, mut options) = (model([ball([0.0, 0.13, 0.0], 2.0, 1.0)]), plain());
    let camera = framed(&model, [128, 128]);
    let bare = drawn(&model, &camera, &options);
    options.contours = Some(0.3);
    let (lined, mut on_lines) = (drawn(&model, &camera, &options), 0);
    for (i, point, normal) in surface(&model, &camera) {
        let off = (point.y - (point.y / 0.3).round() * 0.3).abs();
        if normal.dot((camera.eye() - point).normalize()) > 0.6 {
            assert!(off < 0.04 || lined[i] == bare[i]);
            assert!(off > 0.003 || lined[i][0] < bare[i][0] / 4 * 3);
            on_lines += usize::from(off <= 0.003);
        }
    }
    assert!(on_lines > 50);
}
