//! Pictures: skipping, colours, shadows, and translucent volumes among other models.

use marume::glam::{DVec3, dvec3};
use marume::mesh::Mesh;
use marume::metaball::{self, Ball, Metaballs};
use marume::render::{Object, Polygons};
use marume::voxel::sample;

use super::*;

fn translucent() -> ViewOptions {
    let mut options = plain();
    options.translucent = true;
    options
}

/// The most that two pictures differ by in any channel, with alpha multiplied in.
fn difference(a: &[[u8; 4]], b: &[[u8; 4]]) -> u32 {
    let seen = |p: &[u8; 4]| [p[0], p[1], p[2], 255].map(|c| u32::from(c) * u32::from(p[3]) / 255);
    let each = a.iter().flat_map(seen).zip(b.iter().flat_map(seen));
    each.map(|(a, b)| a.abs_diff(b)).max().unwrap()
}

#[test]
fn skipping_gives_the_same_picture_from_far_fewer_cells() {
    let mut voxels = upload(&sample::head(gpu(), 96).unwrap());
    let camera = camera_at(dvec3(200.0, 120.0, 420.0), 64);
    for (iso, translucent) in [(sample::BONE, false), (sample::SKIN, true)] {
        voxels.set_iso(iso).unwrap();
        let mut options = ViewOptions::default();
        options.translucent = translucent;
        let [fast, slow] = [true, false].map(|skip| {
            options.skip_empty = skip;
            let caster = cast(&voxels, &camera, &options);
            (
                caster.read_work().unwrap().cells,
                draw(&scene(&[&caster]), &camera),
            )
        });
        assert!(fast.1.iter().filter(|pixel| pixel[3] > 0).count() > 1000);
        assert_eq!(difference(&fast.1, &slow.1), 0);
        assert!(fast.0 > 0 && 10 * fast.0 < slow.0, "{} {}", fast.0, slow.0);
    }
}

#[test]
fn bands_join_without_a_seam() {
    let (volume, camera) = (
        ball(cube(24), DVec3::ZERO, 0.7),
        camera_at(DVec3::Z * 3.0, 180),
    );
    let cramped = crate::support::cramped_gpu(1 << 17);
    let (voxels, mut caster) = (
        Voxels::new(&cramped, &volume).unwrap(),
        Caster::new(&cramped),
    );
    cramped
        .submit(|e| caster.cast(e, &voxels, &camera, &translucent()))
        .unwrap();
    let banded = Renderer::new(&cramped)
        .image(&scene(&[&caster]), &camera)
        .unwrap();
    assert!(banded.pixels() == picture(&upload(&volume), &camera, &translucent()));
}

#[test]
fn voxels_show_their_colours() {
    let mut volume = filled(cube(8), 0.5, |_| 1.0);
    let mut palette = [[0; 4]; 256];
    (palette[1], palette[2]) = ([255, 0, 0, 255], [0, 0, 255, 255]);
    let indices = (0..512).map(|i| 1 + u8::from(i % 8 >= 4));
    volume.set_colors(palette, indices.collect()).unwrap();
    let row = &picture(&upload(&volume), &camera_at(DVec3::Z * 5.0, 16), &plain())[8 * 16..];
    assert!(
        row[6][0] > 180 && row[6][2] < 70 && row[9][2] > 180 && row[9][0] < 70,
        "{row:?}"
    );
}

#[test]
fn a_ball_shades_a_wall_where_the_light_would_pass_through_it() {
    let (camera, center) = (camera_at(DVec3::Z * 4.0, 48), dvec3(-0.3, 0.4, 0.0));
    let solid = |p: DVec3| (0.3 - p.distance(center)).max(-0.6 - p.z);
    let (voxels, mut options) = (upload(&filled(cube(48), 0.0, solid)), plain());
    let unshaded = picture(&voxels, &camera, &options);
    options.cast.shadows = true;
    let (shaded, light) = (
        picture(&voxels, &camera, &options),
        dvec3(-0.4924, 0.6566, 0.5713),
    );
    let mut counts = [0; 2];
    for (i, pixel) in pixel_centers(&camera).into_iter().enumerate() {
        let (eye, ray) = (camera.eye(), camera.ray(pixel));
        let on_wall = eye - ray * 4.6 / ray.z;
        let [umbra, near] = [0.25, 0.35].map(|r| chord(on_wall, light, center, r).is_some());
        if on_wall.abs().max_element() < 0.85
            && chord(eye, ray, center, 0.33).is_none()
            && umbra == near
        {
            assert_eq!(unshaded[i][0] - shaded[i][0] > 30, umbra, "{pixel}");
            counts[usize::from(umbra)] += 1;
        }
    }
    assert!(counts[0] > 200 && counts[1] > 50, "{counts:?}");
}

#[test]
fn contours_lie_at_multiples_of_their_spacing() {
    let (voxels, camera) = (
        upload(&filled(cube(8), 0.5, |_| 1.0)),
        camera_at(DVec3::Z * 4.0, 64),
    );
    for mut options in [plain(), translucent()] {
        let bare = picture(&voxels, &camera, &options);
        options.cast.contours = Some(0.5);
        let lined = picture(&voxels, &camera, &options);
        let lines = [-0.5, 0.0, 0.5].map(|y| camera.project(dvec3(0.0, y, 1.0)).unwrap().y);
        for y in 4..60 {
            let off = lines
                .map(|line| (line - y as f64 - 0.5).abs())
                .into_iter()
                .fold(9.0, f64::min);
            let [bare, lined] = [&bare, &lined].map(|picture| picture[y * 64 + 32][0]);
            assert!(off > 0.6 || lined < bare - 30, "row {y}");
            assert!(off < 1.3 || lined == bare, "row {y}");
        }
    }
}

#[test]
fn a_translucent_sphere_absorbs_as_beer_and_lambert_say() {
    let (voxels, camera) = (
        upload(&ball(cube(48), DVec3::ZERO, 0.7)),
        camera_at(DVec3::Z * 4.0, 33),
    );
    let found = picture(&voxels, &camera, &translucent());
    for (pixel, found) in pixel_centers(&camera).into_iter().zip(found) {
        let through = |radius| chord(camera.eye(), camera.ray(pixel), DVec3::ZERO, radius);
        if let Some([near, far]) = through(0.66).and(through(0.7)) {
            let edge_on = (1.0 - (far - near) / 1.4).powi(2);
            let films = (0.84 - 0.44 * edge_on) * (0.96 - 0.26 * edge_on);
            let alpha = 255.0 * (1.0 - films * ((near - far) / 2.0).exp());
            assert!(
                (f64::from(found[3]) - alpha).abs() < 1.5,
                "{pixel}: {found:?} {alpha}"
            );
        }
        assert!(through(0.71).is_some() || found[3] == 0);
    }
    assert_eq!(
        depths(&voxels, &camera, &translucent()),
        depths(&voxels, &camera, &plain())
    );
}

/// A wall that a mesh, a metaball and a volume each make at some depth: the translucent_matter before it is what
/// the reference gives for that depth.
#[test]
fn a_translucent_volume_veils_what_is_in_and_behind_it_but_not_before() {
    let camera = camera_at(DVec3::Z * 4.0, 9);
    let voxels = upload(&ball(cube(48), DVec3::ZERO, 0.7));
    let (translucent_matter, middle) = (cast(&voxels, &camera, &translucent()), 4 * 9 + 4);
    let light = |byte: u8| ((f64::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4);
    for (z, passes) in [
        (0.9, 1.0),
        (0.3, 0.84 * (-0.2f64).exp()),
        (-0.9, 0.84 * 0.96 * (-0.7f64).exp()),
    ] {
        let corners =
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| dvec3(x, y, z));
        let wall = Polygons::new(
            gpu(),
            &Mesh::new(corners.into(), [[0u32, 1, 2, 3]]).unwrap(),
        )
        .unwrap();
        let (center, mut lump) = (DVec3::Z * (z - 0.5), Ball::new(DVec3::ZERO, 1.0));
        (lump.center, lump.color) = (center, marume::glam::Vec3::splat(0.25));
        let mut balls =
            metaball::Caster::new(gpu(), &Metaballs::new(0.5, vec![lump]).unwrap()).unwrap();
        gpu()
            .submit(|e| balls.cast(e, &camera, &plain().cast))
            .unwrap();
        let slab = Grid::new([21; 3].into(), DVec3::splat(0.1), center - 1.0).unwrap();
        let slab = cast(&upload(&filled(slab, 0.0, |p| z - p.z)), &camera, &plain());

        let mut scenes = [scene(&[]), scene(&[]), scene(&[&slab])];
        scenes[0]
            .objects
            .push(Object::new(wall.origin(), wall.draws()));
        scenes[1].layers.extend(balls.layer());
        for antialias in [false, true] {
            let reds = scenes.clone().map(|mut scene| {
                scene.antialias = antialias;
                let bare = draw(&scene, &camera)[middle];
                scene.layers.extend(translucent_matter.layer());
                [bare, draw(&scene, &camera)[middle]].map(|pixel| light(pixel[0]))
            });
            // The translucent_matter adds the same to each, and lets the same share of each through.
            let added = reds.map(|[bare, veiled]| veiled - passes * bare);
            assert!((reds[0][0] - reds[1][0]).abs() > 0.3, "{reds:?}");
            assert!(
                added.iter().all(|a| (a - added[0]).abs() < 0.012),
                "{z}: {added:?}"
            );
            assert_eq!(added[0] > 0.05, z < 0.7, "{z}: {added:?}");
        }
    }
}

#[test]
fn translucent_volumes_that_overlap_look_as_one_that_holds_both() {
    let camera = camera_at(dvec3(0.3, 0.2, 4.0), 32);
    let centers = [-0.6, 0.0, 0.6].map(|z| DVec3::Z * z);
    // The middle ball is a volume of its own, so neither volume is in front of the other.
    let balls = |which: &[usize]| {
        let distance = |p: DVec3| {
            which
                .iter()
                .map(|&i| 0.22 - p.distance(centers[i]))
                .fold(-0.05, f64::max)
        };
        let mut volume = filled(cube(64), 0.0, |p| distance(p).min(0.05));
        let mut palette = [[0; 4]; 256];
        (palette[1], palette[2]) = ([255, 40, 40, 255], [40, 40, 255, 255]);
        let indices = (0..1 << 18).map(|i| 1 + u8::from((22..42).contains(&(i >> 12))));
        volume.set_colors(palette, indices.collect()).unwrap();
        cast(&upload(&volume), &camera, &translucent())
    };
    let (outer, inner) = (balls(&[0, 2]), balls(&[1]));
    let whole = draw(&scene(&[&balls(&[0, 1, 2])]), &camera);
    for order in [[&outer, &inner], [&inner, &outer]] {
        let most = difference(&draw(&scene(&order), &camera), &whole);
        assert!(most <= 4, "{most}");
    }
}
