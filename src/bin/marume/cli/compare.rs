//! `marume compare`: the Hausdorff and mean distance between two surfaces, and a map of it.

use std::path::{Path, PathBuf};

use marume::camera::Camera;
use marume::convert::VoxelOptions;
use marume::gpu::Gpu;
use marume::mesh::Mesh;
use marume::mesh::distance::{self, Comparison, Distances};
use marume::render::{Object, Polygons, Renderer, Scene};
use marume::{Error, Result, io};
use serde_json::json;

use crate::args::CameraArgs;
use crate::args::parse::{self, number_in};
use crate::args::{Context, Report, has_extension, watched};
use crate::cli::convert::flags::Pair;
use marume::io::Output;
use marume::model::Kind;

/// Measure the Hausdorff and mean distance of two surfaces, in percent of the first one's diagonal
#[derive(clap::Args)]
pub struct Args {
    /// The original: a mesh, or the surface of a volume, of metaballs, of a project or of an .mrl or
    /// XVL lattice
    a: PathBuf,
    /// The model to compare with it
    b: PathBuf,
    #[command(flatten)]
    pair: Pair,
    /// The voxels on the longest side that metaballs are sampled at [default: 256]
    #[arg(long, value_name = "N", value_parser = parse::resolution())]
    resolution: Option<u32>,
    /// The points to measure from on each surface [default: 100000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    samples: Option<u32>,
    /// Colour the model with more vertices by its distance from the other, blue to red: a PNG
    /// picture, or a mesh such as PLY
    #[arg(long, value_name = "OUT")]
    heatmap: Option<PathBuf>,
    /// The distance that is red [default: the largest, or 4 times the RMS if that is less]
    #[arg(long, value_name = "PCT", value_parser = number_in(1e-9..=1e9), requires = "heatmap")]
    red: Option<f64>,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let is_picture = |path: &Path| has_extension(path, "png");
    if let Some(path) = args.heatmap.as_deref().filter(|path| !is_picture(path)) {
        Output::require(Kind::Mesh, path)?;
    }
    let mut sampling = VoxelOptions::default();
    sampling.resolution = args.resolution.unwrap_or(sampling.resolution);
    let models = args.pair.read(context, [&args.a, &args.b])?;
    let [a, b] = [(&models[0], &args.a), (&models[1], &args.b)].map(|(model, path)| {
        watched(|watch| model.to_polygons(context.lazy_gpu(), &sampling, watch))
            .map_err(|error| error.in_file(path))
    });
    let (a, b) = (a?, b?);
    let mut options = distance::CompareOptions::default();
    options.samples = args.samples.map_or(options.samples, |n| n as usize);
    let found = distance::compare(&a, &b, &options).map_err(|error| {
        let (a, b) = (args.a.display(), args.b.display());
        Error::Invalid(format!("{a} and {b}: {error}"))
    })?;

    let mut report = describe(&found);
    if let Some(path) = &args.heatmap {
        // Equal surfaces differ by rounding, which should not show.
        let usual = found.both.max.min(4.0 * found.both.rms).max(1e-6);
        let red = args.red.unwrap_or(usual);
        let finer_first = a.positions().len() >= b.positions().len();
        let (shown, other) = if finer_first { (&a, &b) } else { (&b, &a) };
        let map = distance::heat_map(shown, other, red / 100.0 * found.diagonal)?;
        if is_picture(path) {
            draw(&context.gpu()?, &map, &args.camera, path)?;
        } else {
            context.write_polygons(path, map, models[0].unit().or(models[1].unit()))?;
        }
        report.text += &format!("\n{}: blue is 0, red is {red:.4}% or more", path.display());
        report.json["heatmap"] = json!({"output": path.to_string_lossy(), "red": red});
    }
    Ok(report)
}

/// One line of a report.
pub fn figures(Distances { max, mean, rms, .. }: Distances) -> String {
    format!("max {max:.4}%, mean {mean:.5}%, RMS {rms:.5}%")
}

fn describe(found: &Comparison) -> Report {
    let [both, forth, back] = [found.both, found.a_to_b, found.b_to_a].map(figures);
    let diagonal = found.diagonal as f32;
    Report {
        text: format!("{both} of the diagonal, {diagonal}\n  A to B: {forth}\n  B to A: {back}"),
        json: json!(found),
    }
}

fn draw(gpu: &Gpu, map: &Mesh, camera: &CameraArgs, path: &Path) -> Result<()> {
    let polygons = Polygons::new(gpu, map)?;
    let used: Vec<_> = (map.corners().iter())
        .map(|v| map.positions()[v.index()])
        .collect();
    let camera = Camera::framing(&used, &camera.options())?;
    let scene = Scene::new(vec![Object::new(polygons.origin(), polygons.draws())]);
    io::png::write(path, &Renderer::new(gpu).image(&scene, &camera)?)
}
