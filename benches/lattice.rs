//! Rounding and uniform tessellation, stage by stage.

use criterion::{Criterion, Throughput};
use marume::gpu::{Gpu, GpuOptions};
use marume::lattice::{Lattice, Surface, Uniform, shapes};

fn stages(
    criterion: &mut Criterion,
    gpu: &Gpu,
    name: &str,
    lattice: &Lattice,
) -> marume::Result<()> {
    let surface = Surface::new(gpu, lattice)?;
    let uniform = Uniform::new(&surface, 8)?;
    let mut group = criterion.benchmark_group(name);
    group.sample_size(20);
    group.throughput(Throughput::Elements(uniform.vertex_count()));
    let mut time = |name: &str, job: &dyn Fn() -> marume::Result<()>| {
        group.bench_function(name, |bencher| {
            bencher.iter(|| job().and_then(|()| gpu.wait()).expect("the job failed"));
        });
    };
    time("frame", &|| {
        surface.set_positions(lattice.mesh().positions())?;
        gpu.submit(|encoder| {
            surface.round(encoder);
            uniform.tessellate(encoder);
            Ok(())
        })
    });
    time("round", &|| {
        gpu.submit(|encoder| surface.round(encoder));
        Ok(())
    });
    time("tessellate", &|| {
        gpu.submit(|encoder| uniform.tessellate(encoder));
        Ok(())
    });
    time("tables", &|| {
        Uniform::new(&Surface::new(gpu, lattice)?, 8).map(drop)
    });
    Ok(())
}

fn main() -> marume::Result<()> {
    let gpu = Gpu::new(&GpuOptions::default())?;
    println!("{gpu:?}");
    let mut criterion = Criterion::default().configure_from_args();
    let quads = shapes::torus(128, 128)?;
    stages(&mut criterion, &gpu, "quads", &quads)?;
    stages(
        &mut criterion,
        &gpu,
        "triangles",
        &quads.mesh().triangulated().into(),
    )?;
    criterion.final_summary();
    Ok(())
}
