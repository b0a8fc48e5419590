//! `marume smooth`: Taubin's filter over a mesh, or over the part that strokes paint.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Instant;

use marume::mesh::{Bounds, Mesh, VertexId};
use marume::smooth::{Filter, Hold, Marks, Options, Smoother, Weights};
use marume::{Result, stroke};
use serde_json::json;

use crate::args::parse::{count_in, number_in};
use crate::args::{Context, Report, about, watched};
use marume::io::Output;
use marume::model::{Kind, Rounding};

/// Take the noise off a mesh without shrinking it
#[derive(clap::Args)]
pub struct Args {
    /// Any polygon mesh
    mesh: PathBuf,
    /// The mesh to write, with the same vertices and faces in the same order
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Pairs of passes [default: 20]
    #[arg(long, value_name = "N", value_parser = count_in(0..=Filter::MAX_ITERATIONS))]
    iterations: Option<u32>,
    /// The factor of the pass that smooths [default: 0.33]
    #[arg(long, value_name = "L", allow_negative_numbers = true, value_parser = number_in(0.001..=1.0))]
    lambda: Option<f64>,
    /// The factor of the pass that grows back; 0 gives plain Laplacian smoothing [default: from
    /// the pass band]
    #[arg(long, value_name = "M", allow_negative_numbers = true, value_parser = number_in(-2.0..=0.0))]
    mu: Option<f64>,
    /// Instead of --mu, the frequency up to which shapes are kept: 1/L + 1/M [default: 0.1]
    #[arg(long, value_name = "K", conflicts_with = "mu", value_parser = number_in(0.0..=0.5))]
    pass_band: Option<f64>,
    /// How neighbours count; cotangent weights keep vertices from drifting along the surface
    #[arg(long, default_value = "uniform", value_parser = ["uniform", "cotangent"])]
    weights: String,
    /// Whether boundaries stay, or are smoothed as curves
    #[arg(long, default_value = "fixed", value_parser = ["fixed", "slide"])]
    boundary: String,
    /// Vertices that stay, counted from 0, such as 3,8,20-29
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = vertices)]
    pin: Vec<RangeInclusive<u32>>,
    /// Strokes: lines are kept, and if any stroke paints then only what is painted is smoothed
    #[arg(long, value_name = "STROKES.json")]
    features: Option<PathBuf>,
    /// Whether feature lines stay, or are smoothed as curves [default: fixed]
    #[arg(long, requires = "features", value_parser = ["fixed", "slide"])]
    lines: Option<String>,
    /// The radius of the paint brush at full pressure [default: 12]
    #[arg(long, value_name = "PX", requires = "features", value_parser = number_in(0.0..=1e6))]
    brush: Option<f64>,
}

fn vertices(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a vertex such as 8, or a range such as 20-29"),
    }
}

fn hold(name: Option<&str>) -> Hold {
    match name {
        Some("slide") => Hold::Slide,
        _ => Hold::Fixed,
    }
}

impl Args {
    fn filter(&self) -> Filter {
        let lambda = self.lambda.unwrap_or(Filter::default().lambda);
        let mut filter =
            Filter::with_pass_band(lambda, self.pass_band.unwrap_or(Filter::PASS_BAND));
        filter.mu = self.mu.unwrap_or(filter.mu);
        filter.iterations = self.iterations.unwrap_or(filter.iterations);
        filter
    }

    fn options(&self, mesh: &Mesh, lines: Vec<[VertexId; 2]>) -> Options {
        let mut options = Options::default();
        if self.weights == "cotangent" {
            options.weights = Weights::Cotangent;
        }
        options.boundary = hold(Some(&self.boundary));
        (options.lines, options.line_hold) = (lines, hold(self.lines.as_deref()));
        for range in &self.pin {
            // One past the mesh is enough for the error, and a range may be billions long.
            let pins = range.clone().take(mesh.positions().len() + 1);
            options.pinned.extend(pins.map(VertexId));
        }
        options
    }
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    Output::require(Kind::Mesh, &args.output)?;
    let filter = args.filter();
    filter.check()?;
    if filter.gain() > 2.0 {
        let gain = filter.gain();
        let warning = format!("this filter magnifies some ripples {gain:.1e} times");
        context.warn(&args.mesh, &[warning]);
    }
    // Welding would renumber the vertices. The smoother keeps seams shut by itself.
    let mut reading = context.load_options(Rounding::Polygons);
    reading.read.weld_seams = false;
    let (mut model, _) = context.load_mesh(&args.mesh, &reading)?;
    let mesh = model.lattice.mesh();
    if mesh.face_count() == 0 {
        return Err(about(
            &args.mesh,
            "there is no face, so no vertex has neighbours",
        ));
    }
    let marks = args
        .features
        .as_ref()
        .map(|path| mark(context, &args, path, mesh));
    let marks = marks.transpose()?.unwrap_or_default();
    let options = args.options(mesh, marks.lines);

    let gpu = context.gpu()?;
    let start = Instant::now();
    let smoothed = watched(|watch| {
        let mut smoother = Smoother::new(&gpu, mesh, &options)?;
        match &marks.region {
            Some(region) => drop(smoother.dab(region, &filter, watch)?),
            None => smoother.smooth(&filter, watch)?,
        }
        smoother.apply(mesh)
    });
    let smoothed = smoothed.map_err(|error| error.in_file(&args.mesh))?;
    let seconds = start.elapsed().as_secs_f64();

    let diagonal = mesh.bounds().map_or(0.0, Bounds::diagonal);
    let pairs = mesh.positions().iter().zip(smoothed.positions());
    let moves: Vec<_> = pairs
        .map(|(a, b)| a.distance(*b))
        .filter(|&d| d > 0.0)
        .collect();
    let max = 100.0
        * moves
            .iter()
            .fold(0.0, |most, d| f64::max(most, d / diagonal));
    let (vertices, faces, moved) = (mesh.positions().len(), mesh.face_count(), moves.len());
    model.lattice.set_mesh(smoothed)?;
    context.write_in_order(&args.output, model)?;

    let (output, iterations) = (args.output.to_string_lossy(), filter.iterations);
    Ok(Report {
        text: format!(
            "{output}: {iterations} iterations moved {moved} of {vertices} vertices, \
             by at most {max:.3}% of the diagonal, in {seconds:.1} s"
        ),
        json: json!({
            "output": output,
            "vertices": vertices,
            "faces": faces,
            "moved": moved,
            "max": max,
            "iterations": iterations,
            "lambda": filter.lambda,
            "mu": filter.mu,
            "seconds": seconds,
        }),
    })
}

fn mark(context: &Context, args: &Args, path: &Path, mesh: &Mesh) -> Result<Marks> {
    let strokes = context.read_strokes(path)?;
    let mut options = stroke::FeatureOptions::default();
    options.radius_px = args.brush.unwrap_or(options.radius_px);
    let marks = Marks::of(mesh, &strokes, &options).map_err(|error| error.in_file(path))?;
    for stroke in &marks.missed {
        context.warn(path, &[format!("stroke {stroke} misses the mesh")]);
    }
    Ok(marks)
}
