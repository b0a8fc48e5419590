//! Taubin smoothing, brush dabs and multiresolution design.

use std::time::Instant;

use marume::glam::DVec3;
use marume::gpu::{Gpu, GpuOptions};
use marume::lattice::shapes;
use marume::mesh::{Mesh, VertexId};
use marume::smooth::{Constraint, Design, Filter, Place, Plan, Smoother, Split, Wavelets, sample};
use marume::{Result, Watch};

#[path = "support/timing.rs"]
mod timing;
use timing::median_ms;

fn pairs(iterations: u32) -> Filter {
    let mut filter = Filter::default();
    filter.iterations = iterations;
    filter
}

fn smoothing(gpu: &Gpu) -> Result<()> {
    println!(
        "{:>9}{:>11}{:>13}{:>14}{:>18}",
        "vertices", "set-up ms", "a pair ms", "read-back ms", "dab of 1,024 ms"
    );
    for side in [88, 278, 880] {
        let mesh = shapes::torus(side, side)?.mesh().triangulated();
        let build = || Smoother::new(gpu, &mesh, &Default::default());
        let set_up = median_ms(gpu, 3, || build().map(drop))?;
        let mut smoother = build()?;
        let pair = median_ms(gpu, 3, || smoother.smooth(&pairs(10), Watch::NONE))? / 10.0;
        let read = median_ms(gpu, 3, || smoother.read_positions().map(drop))?;
        let brush = Vec::from_iter((0..1024).map(|i| (VertexId(i / 32 * side + i % 32), 1.0)));
        let dab = median_ms(gpu, 21, || {
            smoother.dab(&brush, &pairs(4), Watch::NONE).map(drop)
        })?;
        println!(
            "{:9}{set_up:11.1}{pair:13.2}{read:14.1}{dab:18.2}",
            side * side
        );
    }
    Ok(())
}

/// Ten points on each of the levels 0 to 4 of an icosahedron.
fn fifty_constraints(gpu: &Gpu, base: &Mesh) -> Result<Plan> {
    let flats = Wavelets::new(gpu, base, Split::Triangles, 4, Watch::NONE)?;
    let mut plan = Plan::new(base);
    for level in 0..5 {
        let flat = flats.flat(level)?.positions();
        for vertex in (0..10).map(|i| i * (flat.len() / 10)) {
            let (place, target) = (
                Place::Vertex(VertexId(vertex as u32)),
                flat[vertex].normalize(),
            );
            plan.constraints
                .push(Constraint::point(level, place, target));
        }
    }
    Ok(plan)
}

fn design(gpu: &Gpu) -> Result<()> {
    let mut plan = fifty_constraints(gpu, &sample::face().base.to_mesh()?)?;
    let start = Instant::now();
    Design::new(gpu, plan.clone(), Watch::NONE)?.mesh()?;
    println!(
        "first design, with its kernels to compile: {:.0?}",
        start.elapsed()
    );
    println!(
        "{:>5}{:>10}{:>11}{:>13}{:>13}",
        "level", "vertices", "set-up ms", "re-solve ms", "µs a vertex"
    );
    for levels in 4..=7 {
        plan.levels = levels;
        let build = || Design::new(gpu, plan.clone(), Watch::NONE);
        let set_up = median_ms(gpu, 1, || build().map(drop))?;
        let (mut design, mut target) = (build()?, plan.constraints[20].targets()[0]);
        let solve = median_ms(gpu, if levels < 6 { 15 } else { 3 }, || {
            target += DVec3::splat(0.005);
            design.set_target(20, target)?;
            design.solve(Watch::NONE)?;
            design.positions(levels).map(drop)
        })?;
        let vertices = design.positions(levels)?.len();
        let each = 1e3 * solve / vertices as f64;
        println!("{levels:5}{vertices:10}{set_up:11.0}{solve:13.1}{each:13.1}");
    }
    Ok(())
}

fn main() -> Result<()> {
    let gpu = Gpu::new(&GpuOptions::default())?;
    println!("{gpu:?}");
    smoothing(&gpu)?;
    design(&gpu)
}
