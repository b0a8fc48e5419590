//! Running adaptive frames.

use marume::camera::Camera;
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::lattice::{Adaptive, AdaptiveOptions, Lattice, Surface, View};

use crate::support::Random;

pub fn camera(eye: DVec3, target: DVec3) -> Camera {
    Camera::new(eye, target, DVec3::new(0.01, 1.0, 0.02), 40.0, [320, 240]).unwrap()
}

/// From far away to almost touching a vertex of the lattice, and at times inside it.
pub fn random_camera(lattice: &Lattice, random: &mut Random) -> Camera {
    let positions = lattice.mesh().positions();
    let target = 0.9 * positions[random.below(positions.len())];
    camera(
        target + random.vector() * 30_f64.powf(1.7 * random.unit() - 1.0),
        target,
    )
}

pub fn view(camera: &Camera) -> View {
    View::new(
        camera.clip_from(DVec3::ZERO),
        camera.eye().as_vec3(),
        camera.size(),
    )
}

/// The whole model at a pixel error, in buffers small enough to make many of.
pub fn unculled(pixel_error: f32) -> AdaptiveOptions {
    let mut options = AdaptiveOptions::default();
    (
        options.pixel_error,
        options.cull_frustum,
        options.triangle_budget,
    ) = (pixel_error, false, 200_000);
    options
}

pub fn rounded(gpu: &Gpu, lattice: &Lattice) -> Surface {
    let surface = Surface::new(gpu, lattice).unwrap();
    gpu.submit(|encoder| surface.round(encoder));
    surface
}

pub fn show<'a>(gpu: &Gpu, adaptive: &'a Adaptive, camera: &Camera) -> &'a Adaptive {
    gpu.submit(|encoder| adaptive.tessellate(encoder, &view(camera)));
    adaptive
}

pub fn frame(gpu: &Gpu, lattice: &Lattice, options: &AdaptiveOptions, camera: &Camera) -> Adaptive {
    let adaptive = Adaptive::new(&rounded(gpu, lattice), options).unwrap();
    show(gpu, &adaptive, camera);
    adaptive
}
