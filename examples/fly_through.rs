//! A flight over 10,000 waving octopuses: four million patches, of which a frame cuts only those
//! that it sees, and only as finely as it needs.
//!
//!     cargo run --release --example fly_through [FRAMES]
//!
//! It writes the animated `fly_through.png`.

use std::error::Error;

use marume::camera::Camera;
use marume::deform::Deformer;
use marume::glam::{Affine3A, DVec3, Quat, Vec3, dvec3};
use marume::gpu::Gpu;
use marume::lattice::{Adaptive, AdaptiveOptions, Surface, View, sample};
use marume::render::{Materials, Object, Renderer, Scene};

const COUNT: u32 = 10_000;
const SECONDS: f64 = 3.0;

fn main() -> Result<(), Box<dyn Error>> {
    let frames = std::env::args().nth(1).map_or(Ok(24), |n| n.parse())?;
    let (lattice, rig) = sample::octopus();
    let gpu = Gpu::new(&Default::default())?;
    let surface = Surface::new(&gpu, &lattice)?;
    let (rest, origin) = (lattice.mesh().positions(), surface.origin());
    let deformer = Deformer::new(&gpu, rest, &rig, surface.positions(), origin)?;

    let mut options = AdaptiveOptions::default();
    options.cull_back_faces = true;
    let mut crowd = Adaptive::new(&surface, &options)?;
    crowd.set_instances(&Vec::from_iter((0..COUNT).map(place)))?;

    let materials = Materials::of_mesh(&gpu, lattice.mesh());
    let mut renderer = Renderer::new(&gpu);
    let mut pose = rig.rest_pose();
    let step = SECONDS / f64::from(frames);
    marume::io::png::write_animation("fly_through.png", frames, step, |frame| {
        let seconds = f64::from(frame) * step;
        rig.clips[0].apply(seconds, &mut pose)?;
        deformer.set_pose(&pose)?;

        // Down from high above, to just over their hats.
        let height = 5.0 + 40.0 * (1.0 - seconds / SECONDS).powi(2);
        let eye = dvec3(0.0, height, 40.0 - 14.0 * seconds);
        let camera = Camera::new(
            eye,
            eye + dvec3(0.2, -0.6, -1.0),
            DVec3::Y,
            45.0,
            [640, 360],
        )?;
        let view = View::new(
            camera.clip_from(origin),
            (eye - origin).as_vec3(),
            camera.size(),
        );
        gpu.submit(|encoder| {
            deformer.deform(encoder);
            surface.round(encoder);
            crowd.tessellate(encoder, &view);
        });
        let mut object = Object::new(origin, crowd.draws());
        object.materials = Some(&materials);
        println!("frame {frame}: {:?}", crowd.read_stats()?);
        renderer.image(&Scene::new(vec![object]), &camera)
    })?;
    println!("wrote fly_through.png");
    Ok(())
}

/// Spreads the instances evenly over a disc, like the seeds of a sunflower.
fn place(number: u32) -> Affine3A {
    let (n, golden_angle) = (number as f32, std::f32::consts::PI * (3.0 - 5f32.sqrt()));
    Affine3A::from_scale_rotation_translation(
        Vec3::splat(1.0 + 0.25 * (1.7 * n).sin()),
        Quat::from_rotation_y(n.sin()),
        Quat::from_rotation_y(n * golden_angle) * Vec3::X * 3.0 * n.sqrt(),
    )
}
