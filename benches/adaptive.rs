//! Adaptive frames at four sizes of scene: time for all of it and for 1% of it, and memory.
//!
//! Each scene is a square of hills seen from above. Every patch is 16 pixels wide in both views, so
//! that they differ only in how much they show.

#[path = "support/timing.rs"]
mod timing;

use marume::camera::Camera;
use marume::glam::{Affine3A, DVec3, Vec3};
use marume::gpu::{Gpu, GpuOptions};
use marume::lattice::{Adaptive, AdaptiveOptions, Lattice, Scheme, Surface, View};
use marume::mesh::Mesh;
use marume::render::{Object, Renderer, Scene};
use timing::median_ms;

const PATCH_PX: f64 = 16.0;

fn hills(n: u32, scheme: Scheme) -> marume::Result<Lattice> {
    let places = (0..=n).flat_map(|y| (0..=n).map(move |x| (f64::from(x), f64::from(y))));
    let positions = places.map(|(x, y)| DVec3::new(x, y, 0.25 * (0.9 * x).sin() * (0.7 * y).cos()));
    let firsts = (0..n).flat_map(|y| (0..n).map(move |x| y * (n + 1) + x));
    let faces = firsts.map(|v| [v, v + 1, v + n + 2, v + n + 1]);
    let mut lattice = Lattice::new(Mesh::new(positions.collect(), faces)?);
    lattice.set_scheme(scheme);
    Ok(lattice)
}

/// A row of the table, for `copies` x `copies` instances of `side` x `side` patches.
fn row(gpu: &Gpu, side: u32, copies: u32, scheme: Scheme) -> marume::Result<()> {
    let surface = Surface::new(gpu, &hills(side, scheme)?)?;
    let patches = surface.patch_count() as u64 * u64::from(copies * copies);
    let mut options = AdaptiveOptions::default();
    options.triangle_budget = (12 * patches).min(11_000_000) as u32;
    let mut adaptive = Adaptive::new(&surface, &options)?;
    let places =
        (0..copies * copies).map(|i| Vec3::new((i % copies) as f32, (i / copies) as f32, 0.0));
    let instances: Vec<_> = places
        .map(|at| Affine3A::from_translation(at * side as f32))
        .collect();
    adaptive.set_instances(&instances)?;
    gpu.submit(|encoder| surface.round(encoder));

    let (width, rounds) = (
        f64::from(side * copies),
        if patches < 500_000 { 15 } else { 3 },
    );
    let mut renderer = Renderer::new(gpu);
    print!("| {patches} | {} |", instances.len());
    for share in [1.0, 0.1] {
        let middle = DVec3::new(0.5 * width, 0.5 * width, 0.0);
        let fov = 2.0 * (0.25_f64 * share).atan().to_degrees();
        let camera = Camera::new(
            middle + DVec3::Z * 2.0 * width,
            middle,
            DVec3::Y,
            fov,
            [256; 2],
        )?;
        let size_px = [(PATCH_PX * width * share) as u32; 2];
        let view = View::new(
            camera.clip_from(DVec3::ZERO),
            camera.eye().as_vec3(),
            size_px,
        );
        let kernels = median_ms(gpu, rounds, || {
            gpu.submit(|encoder| adaptive.tessellate(encoder, &view));
            Ok(())
        })?;
        let mut scene = Scene::new(vec![Object::new(DVec3::ZERO, adaptive.draws())]);
        scene.antialias = false;
        let drawing = median_ms(gpu, rounds / 2, || {
            renderer.image(&scene, &camera).map(drop)
        })?;
        let stats = adaptive.read_stats()?;
        let mark = if stats.coarsened { "*" } else { "" };
        print!(
            " {}{mark} | {kernels:.1} | {:.0} |",
            stats.triangles,
            kernels + drawing
        );
    }
    // A view that shows nothing leaves the fixed cost of a frame, and that of a new pose.
    let nothing = View::new(marume::glam::Mat4::ZERO, Vec3::ZERO, [1; 2]);
    let fixed = median_ms(gpu, 15, || {
        gpu.submit(|encoder| adaptive.tessellate(encoder, &nothing));
        Ok(())
    })?;
    let posing = median_ms(gpu, rounds, || {
        gpu.submit(|encoder| {
            surface.round(encoder);
            adaptive.tessellate(encoder, &nothing);
        });
        Ok(())
    })?;
    let bytes = surface.gpu_bytes() + adaptive.gpu_bytes();
    println!(
        " {fixed:.1} | {posing:.1} | {:.1} |",
        bytes as f64 / patches as f64
    );
    Ok(())
}

fn main() -> marume::Result<()> {
    let gpu = Gpu::new(&GpuOptions::default())?;
    println!("{gpu:?}; times in ms; * coarsened to fit the default limits\n");
    println!(
        "| Patches | Instances | All: triangles | kernels | with drawing \
         | 1%: triangles | kernels | with drawing | Empty view | New pose | Bytes a patch |"
    );
    println!("|{}", "---|".repeat(11));
    for (side, copies) in [(100, 1), (317, 1), (1000, 1), (100, 32)] {
        row(&gpu, side, copies, Scheme::Lattice)?;
    }
    println!("\nCatmull-Clark:");
    row(&gpu, 317, 1, Scheme::CatmullClark)
}
