//! Tests of `marume::metaball`, its files, and the commands that take it.

mod budget;
mod command;
mod depth;
mod edit;
mod picture;

use marume::camera::{Camera, CameraOptions};
use marume::glam::{DVec2, DVec3, dvec2};
use marume::gpu::Gpu;
use marume::metaball::{Ball, CastOptions, Caster, Metaballs};
use marume::render::{Background, Renderer, Scene};

use crate::support::gpu;

fn ball(center: impl Into<DVec3>, radius: f64, density: f64) -> Ball {
    let mut ball = Ball::new(center.into(), radius);
    ball.density = density;
    ball
}

fn model(balls: impl IntoIterator<Item = Ball>) -> Metaballs {
    Metaballs::new(0.5, balls.into_iter().collect()).unwrap()
}

fn framed(model: &Metaballs, size: [u32; 2]) -> Camera {
    let mut options = CameraOptions::default();
    options.size = size;
    Camera::framing(&model.outline(), &options).unwrap()
}

/// Looks down -z at zero from 4 away.
fn front(size: [u32; 2]) -> Camera {
    Camera::new(DVec3::Z * 4.0, DVec3::ZERO, DVec3::Y, 40.0, size).unwrap()
}

/// The centres of the pixels, top row first.
fn centers(camera: &Camera) -> impl Iterator<Item = DVec2> + use<> {
    let [width, height] = camera.size();
    (0..width * height).map(move |i| dvec2((i % width).into(), (i / width).into()) + 0.5)
}

/// One ray a pixel and no shadows.
fn plain() -> CastOptions {
    let mut options = CastOptions::default();
    (options.antialias, options.shadows) = (false, false);
    options
}

fn cast_on(gpu: &Gpu, model: &Metaballs, camera: &Camera, options: &CastOptions) -> Caster {
    let mut caster = Caster::new(gpu, model).unwrap();
    gpu.submit(|e| caster.cast(e, camera, options)).unwrap();
    caster.finish().unwrap();
    caster
}

fn scene(caster: &Caster) -> Scene<'_> {
    let mut scene = Scene::new(Vec::new());
    scene.layers.extend(caster.layer());
    scene.background = Background::Transparent;
    scene
}

/// One renderer for all tests, since compiling its pipelines takes longer than drawing.
fn renderer() -> std::sync::MutexGuard<'static, Renderer> {
    use std::sync::{LazyLock, Mutex, PoisonError};
    static RENDERER: LazyLock<Mutex<Renderer>> = LazyLock::new(|| Renderer::new(gpu()).into());
    RENDERER.lock().unwrap_or_else(PoisonError::into_inner)
}

fn distances(model: &Metaballs, camera: &Camera, options: &CastOptions) -> Vec<f32> {
    let caster = cast_on(gpu(), model, camera, options);
    renderer().distances(&scene(&caster), camera).unwrap()
}

fn pixels(caster: &Caster, camera: &Camera) -> Vec<[u8; 4]> {
    renderer()
        .image(&scene(caster), camera)
        .unwrap()
        .pixels()
        .to_vec()
}
