//! Depth against closed forms and the f64 root finder.

use marume::glam::{DQuat, dvec3};
use marume::metaball::{GpuBall, sample};
use marume::wgpu::{self, util::DeviceExt};

use super::*;
use crate::reference::metaball as reference;
use crate::support::Random;

/// Holds every `stride`th pixel to 1e-4 of the scene's size, but for at most 0.1% that graze it.
fn compare(name: &str, model: &Metaballs, camera: &Camera, found: &[f32], stride: usize) {
    let bounds = model.bounds().unwrap();
    let size = (bounds.max - bounds.min).max_element();
    let (mut rays, mut hits, mut wrong, mut worst) = (0, 0, 0, 0f64);
    for (pixel, &found) in centers(camera).zip(found).step_by(stride) {
        let (eye, ray, found) = (camera.eye(), camera.ray(pixel), f64::from(found));
        let truth = reference::first_root(model, eye, ray);
        rays += 1;
        hits += usize::from(truth.is_finite());
        if (found - truth).abs() > 1e-4 * size {
            let normal = reference::normal(model, eye + ray * truth.min(found), 1e-7 * size);
            let facing = normal.dot(ray).abs();
            assert!(
                facing < 0.02,
                "{name} at {pixel}: {found}, not {truth}, facing {facing}"
            );
            wrong += 1;
        } else if truth.is_finite() {
            worst = worst.max((found - truth).abs() / size);
        }
    }
    println!(
        "{name}: {hits} hits of {rays} rays, {wrong} beyond 1e-4, the rest within {worst:.1e}"
    );
    assert!(
        hits * 100 > rays && wrong * 1000 <= rays,
        "{name}: {hits} hits, {wrong} wrong"
    );
}

fn check(name: &str, model: &Metaballs, camera: &Camera) {
    compare(name, model, camera, &distances(model, camera, &plain()), 1);
}

/// Ellipsoids of many sizes, a quarter of them negative.
fn jumble(seed: u64, count: usize, scale: f64, shift: DVec3) -> Metaballs {
    let mut random = Random(seed);
    model((0..count).map(|i| {
        let density = (1.2 + random.signed()) * if i % 4 == 0 { -1.0 } else { 1.0 };
        let radius = 0.3 * 3f64.powf(random.signed());
        let mut ball = ball(shift + random.vector() * scale, radius * scale, density);
        ball.scale = random.vector().map(f64::exp2);
        ball.rotation = DQuat::from_scaled_axis(random.vector() * 3.0);
        ball
    }))
}

#[test]
fn a_lone_ball_is_a_sphere_of_half_its_radius() {
    let camera = front([61, 47]);
    let found = distances(&model([ball([0.0; 3], 2.0, 1.0)]), &camera, &plain());
    for (pixel, found) in centers(&camera).zip(found) {
        let along = -camera.ray(pixel).dot(camera.eye());
        let truth = along - (1.0 - (16.0 - along * along)).sqrt();
        let agree = (f64::from(found) - truth).abs() < 1e-4;
        assert!(
            agree || truth.is_nan() && found.is_infinite(),
            "{pixel}: {found}, not {truth}"
        );
    }
}

#[test]
fn the_samples_match_the_reference() {
    assert_eq!(sample::bear().balls().len(), 48);
    let splash = sample::splash(0.9);
    for (name, model) in [
        ("bear", sample::bear()),
        ("figure", sample::figure()),
        ("splash", splash),
    ] {
        check(name, &model, &framed(&model, [120, 120]));
    }
}

#[test]
fn thin_necks_and_gaps_are_resolved() {
    // Two such balls just touch when each gives half the threshold midway.
    let touching = 0.670_24;
    for half_gap in [touching - 3e-3, touching - 1e-4, touching + 1e-3] {
        let pair = model([-1.0, 1.0].map(|side| ball([side * half_gap, 0.0, 0.0], 1.0, 1.0)));
        let camera = Camera::new(dvec3(0.4, 0.0, 3.0), DVec3::ZERO, DVec3::Y, 5.0, [96, 96]);
        check("neck", &pair, &camera.unwrap());
    }
}

#[test]
fn negative_balls_and_ellipsoids_match_at_any_scale_and_place() {
    for (seed, scale, shift) in [
        (1, 1.0, 0.0),
        (2, 1e-3, 0.0),
        (3, 1e3, 0.0),
        (4, 1e-20, 0.0),
        (5, 1e20, 0.0),
        (6, 1.0, 1e7),
    ] {
        let model = jumble(seed, 80, scale, DVec3::splat(shift));
        check(
            &format!("jumble x {scale:e}"),
            &model,
            &framed(&model, [128, 96]),
        );
    }
}

#[test]
fn the_eye_may_be_inside_a_ball_or_the_solid() {
    let (model, mut random, mut sides) = (jumble(7, 120, 1.0, DVec3::ZERO), Random(8), [0, 0]);
    for _ in 0..10 {
        let eye = random.vector() * 0.7;
        sides[usize::from(reference::field(&model, eye) > 0.0)] += 1;
        let camera = Camera::new(eye, random.vector() * 0.1, DVec3::Y, 110.0, [48, 40]).unwrap();
        check("from within", &model, &camera);
    }
    assert!(sides[0] > 0 && sides[1] > 0, "{sides:?}");
}

#[test]
fn any_number_of_balls_may_overlap_at_one_point() {
    // The last needs more rounds of a loop than lavapipe gives one invocation.
    for (count, side) in [(500, 64), (20_000, 8)] {
        let mut random = Random(9);
        let balls = (0..count).map(|i| {
            let density = if i % 5 == 0 { -4.0 } else { 4.0 } / f64::from(count);
            ball(random.vector() * 0.5, 1.0 + 0.1 * random.signed(), density)
        });
        let model = model(balls);
        let camera = Camera::new(DVec3::Z * 4.0, DVec3::ZERO, DVec3::Y, 22.0, [side; 2]).unwrap();
        let mut options = plain();
        options.shadows = true;
        compare(
            "overlap",
            &model,
            &camera,
            &distances(&model, &camera, &options),
            1,
        );
    }
}

#[test]
fn two_hundred_thousand_balls_move_in_the_callers_buffer() {
    let at = |seconds: f64| {
        let mut random = Random(10);
        model((0..200_000).map(|_| ball(random.vector() + random.vector() * seconds, 0.025, 1.0)))
    };
    let records = |model: &Metaballs| {
        Vec::from_iter(
            model
                .balls()
                .iter()
                .map(|ball| GpuBall::new(ball, DVec3::ZERO)),
        )
    };
    let buffer = gpu()
        .device()
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&records(&at(0.0))),
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST,
        });
    assert!(Caster::from_buffer(gpu(), &buffer, 200_001, 0.5, DVec3::ZERO).is_err());
    let mut caster = Caster::from_buffer(gpu(), &buffer, 200_000, 0.5, DVec3::ZERO).unwrap();
    let camera = Camera::new(DVec3::Z * 4.0, DVec3::ZERO, DVec3::Y, 40.0, [128, 96]).unwrap();
    for seconds in [0.0, 0.2] {
        let model = at(seconds);
        gpu()
            .queue()
            .write_buffer(&buffer, 0, bytemuck::cast_slice(&records(&model)));
        gpu().submit(|e| caster.cast(e, &camera, &plain())).unwrap();
        caster.finish().unwrap();
        let found = renderer().distances(&scene(&caster), &camera).unwrap();
        compare("200,000", &model, &camera, &found, 61);
    }
}

#[test]
fn broken_balls_in_a_buffer_are_left_out() {
    let (good, camera) = (ball([0.0; 3], 2.0, 1.0), front([32, 32]));
    let mut records = [GpuBall::new(&good, DVec3::ZERO); 5];
    records[0].center.x = f32::NAN;
    records[1].radius = -1.0;
    records[2].density = f32::INFINITY;
    records[3].scale.y = 0.0;
    let buffer = gpu()
        .device()
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&records),
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
        });
    let mut caster = Caster::from_buffer(gpu(), &buffer, 5, 0.5, DVec3::ZERO).unwrap();
    gpu().submit(|e| caster.cast(e, &camera, &plain())).unwrap();
    let found = renderer().distances(&scene(&caster), &camera).unwrap();
    compare("broken", &model([good]), &camera, &found, 1);
    let pick = caster.pick(&camera, dvec2(16.0, 16.0)).unwrap().unwrap();
    assert_eq!(Vec::from_iter(pick.on_ray.iter().map(|id| id.0)), [4]);
}

#[test]
fn small_bindings_make_bands_and_coarser_tiles_but_the_same_picture() {
    let small = crate::support::cramped_gpu(140_000);
    let model = jumble(11, 300, 1.0, DVec3::ZERO);
    let camera = framed(&model, [200, 150]);
    let caster = cast_on(&small, &model, &camera, &plain());
    let found = Renderer::new(&small)
        .distances(&scene(&caster), &camera)
        .unwrap();
    assert!(found == distances(&model, &camera, &plain()));
}
