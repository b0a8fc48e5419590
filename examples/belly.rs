//! A body made thinner and fatter by a cage, as Matsuda and Nishita show it.
//!
//! `cargo run --release --example belly` writes `belly.png`, with the three bodies from the front
//! and from the side, and `body.nrrd` for trying `marume deform` on.

use marume::Watch;
use marume::camera::Camera;
use marume::deform::Cage;
use marume::deform::ffd::{Resampler, Sampling, Warp};
use marume::glam::{DVec3, UVec3, dvec3};
use marume::gpu::{Gpu, GpuOptions};
use marume::mesh::{Bounds, Texture};
use marume::metaball::{Ball, sample};
use marume::render::{Renderer, Scene};
use marume::voxel::{Caster, Grid, ViewOptions, Volume, Voxels};

/// The size of each of the six views.
const VIEW: [u32; 2] = [300, 520];

/// The field of the metaball figure, at a voxel every centimetre.
fn body() -> marume::Result<Volume> {
    let (figure, dims) = (sample::figure(), UVec3::new(91, 190, 61));
    let grid = Grid::new(dims, DVec3::splat(0.01), dvec3(-0.45, -0.04, -0.25))?;
    let field = |point: DVec3, ball: &Ball| {
        let local = ball.rotation.inverse() * (point - ball.center) / (ball.scale * ball.radius);
        let s = local.length_squared().min(1.0);
        ball.density * (1.0 - s * (22.0 - s * (17.0 - 4.0 * s)) / 9.0)
    };
    let values = (0..dims.element_product()).map(|i| {
        let index = UVec3::new(i % dims.x, i / dims.x % dims.y, i / dims.x / dims.y);
        let point = grid.world_from_index().transform_point3(index.as_dvec3());
        figure
            .balls()
            .iter()
            .map(|ball| field(point, ball))
            .sum::<f64>() as f32
    });
    let mut body = Volume::new(grid, values.collect())?;
    body.set_iso(figure.threshold() as f32)?;
    Ok(body)
}

/// A cage around the trunk that pulls the belly and the flanks out by `amount`, or pushes them in.
fn belly(amount: f64) -> marume::Result<Cage> {
    let (min, max) = (dvec3(-0.26, 0.72, -0.25), dvec3(0.26, 1.46, 0.35));
    let mut cage = Cage::new(Bounds { min, max }, [2, 2, 2])?;
    // The two outer layers of points stay, so the belly runs smoothly into the rest.
    cage.drag_point([2, 3, 3], DVec3::X * -0.13 * amount)?;
    cage.drag_point([4, 3, 3], DVec3::X * 0.13 * amount)?;
    cage.drag_point([3, 3, 4], DVec3::Z * 0.15 * amount)?;
    Ok(cage)
}

fn main() -> marume::Result<()> {
    let (gpu, body) = (Gpu::new(&GpuOptions::default())?, body()?);
    marume::io::volume::write("body.nrrd", &body)?;
    let original = Voxels::new(&gpu, &body)?;
    let mut resampler = Resampler::new(&gpu, *body.grid(), Sampling::Trilinear, 0.0)?;
    let (mut caster, mut renderer) = (Caster::new(&gpu), Renderer::new(&gpu));

    let mut views = [Vec::new(), Vec::new()];
    for amount in [-0.45, 0.0, 0.9] {
        let warp = Warp::new(&belly(amount)?)?;
        if let Some(place) = warp.fold() {
            eprintln!("at {amount} the cage folds near {place}");
        }
        resampler.resample(&original, &warp, Watch::NONE)?;
        for (side, from) in views.iter_mut().zip([DVec3::Z, DVec3::NEG_X]) {
            let target = DVec3::Y * 1.12;
            let camera = Camera::new(target + 4.0 * from, target, DVec3::Y, 21.0, VIEW)?;
            gpu.submit(|e| caster.cast(e, resampler.voxels(), &camera, &ViewOptions::default()))?;
            let mut scene = Scene::new(Vec::new());
            scene.layers.extend(caster.layer());
            side.push(renderer.image(&scene, &camera)?);
        }
    }

    let [width, height] = VIEW.map(|n| n as usize);
    let rows = (0..height).flat_map(|y| {
        let all = views.iter().flatten();
        all.flat_map(move |view| view.pixels()[y * width..][..width].iter().copied())
    });
    marume::io::png::write(
        "belly.png",
        &Texture::new(6 * VIEW[0], VIEW[1], rows.collect())?,
    )?;
    println!("wrote belly.png and body.nrrd");
    Ok(())
}
