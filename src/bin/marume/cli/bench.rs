//! `marume bench`: fixed workloads, timed on the user's adapter.

use std::time::Instant;

use clap::ValueEnum;
use marume::glam::DVec3;
use marume::gpu::{Gpu, Vertex};
use marume::lattice::{Surface, Uniform, shapes};
use marume::{Error, Result};
use serde_json::json;

use crate::cli::context::{Context, Report};

/// Frames before timing starts, in which kernels are compiled and memory is first touched.
const WARM_UP: usize = 5;
const FRAMES: usize = 51;

/// Time fixed workloads on this machine's GPU
#[derive(clap::Args)]
pub struct Args {
    /// Run this workload alone
    #[arg(long, value_name = "NAME")]
    only: Option<Workload>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Workload {
    /// A torus of 128 x 128 quads at 8 divisions, from moved vertices to positions and normals
    Tessellate,
}

#[derive(serde::Serialize)]
struct Timing {
    name: &'static str,
    /// What one frame produces: vertices.
    items: u64,
    median_ms: f64,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let gpu = context.gpu()?;
    let info = gpu.device().adapter_info();
    let mut text = format!("{} ({}, {})\n", info.name, info.backend, info.driver_info);
    let mut results = Vec::new();
    for &workload in Workload::value_variants() {
        if args.only.is_none_or(|only| only == workload) {
            let timing = match workload {
                Workload::Tessellate => tessellate(&gpu)?,
            };
            let rate = timing.items as f64 / timing.median_ms / 1e3;
            text += &format!(
                "{:<12}{:>10} vertices{:>10.3} ms{rate:>10.1} M/s\n",
                timing.name, timing.items, timing.median_ms
            );
            results.push(timing);
        }
    }
    let json = json!({ "adapter": info.name, "results": results });
    Ok(Report { text, json })
}

fn tessellate(gpu: &Gpu) -> Result<Timing> {
    let torus = shapes::torus(128, 128)?;
    let surface = Surface::new(gpu, &torus)?;
    let uniform = Uniform::new(&surface, 8)?;
    let (mut times, mut lift) = (Vec::new(), DVec3::ZERO);
    for frame in 0..WARM_UP + FRAMES {
        lift = DVec3::Y * 0.01 * frame as f64;
        let moved: Vec<_> = torus.mesh().positions().iter().map(|&p| p + lift).collect();
        let start = Instant::now();
        surface.set_positions(&moved)?;
        gpu.submit(|encoder| {
            surface.round(encoder);
            uniform.tessellate(encoder);
        });
        gpu.wait()?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }

    // A time is worth nothing unless the last frame is the torus, where it was last moved to.
    let count = uniform.vertex_count();
    for vertex in gpu.read::<Vertex>(&uniform.draws()[0].vertices, count as usize)? {
        let point = vertex.position.as_dvec3() - lift;
        let from_core = point - point.with_y(0.0).normalize_or_zero();
        if !from_core.abs_diff_eq(0.4 * vertex.normal.as_dvec3(), 2e-3) {
            let cause = format!("the adapter computed a wrong surface: {vertex:?}");
            return Err(Error::Gpu(cause));
        }
    }
    times[WARM_UP..].sort_by(f64::total_cmp);
    Ok(Timing {
        name: "tessellate",
        items: count,
        median_ms: times[WARM_UP + FRAMES / 2],
    })
}
