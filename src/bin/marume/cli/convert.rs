//! `marume convert`.

pub mod flags;
pub mod output;
pub mod shape;

use std::path::PathBuf;

use marume::Result;
use marume::convert::{self, MeshOptions, VoxelOptions};
use marume::lattice::Scheme;
use marume::mesh::distance::{self, Distances};
use marume::voxel::Voxels;
use serde_json::json;

use crate::cli::compare::figures;
use crate::cli::context::{Context, Report, about};
use crate::cli::render::stage_args::scheme;
use output::{Kind, Output};
use shape::{Shape, Steps, at_resolution};

/// Write a model in another format, or as another kind: mesh, voxels or metaballs
#[derive(clap::Args)]
pub struct Args {
    /// The model to read
    input: PathBuf,
    /// The rule that makes the surface, for STEP, IGES and formats that record it [default: the
    /// file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = scheme)]
    scheme: Option<Scheme>,
    /// Convert a lattice's rounded surface, not its polygons
    #[arg(long)]
    surface: bool,
    /// The voxels on the longest side [default: 256, or a volume's own]
    #[arg(long, value_name = "N", value_parser = flags::resolution())]
    resolution: Option<u32>,
    /// The value on the surface of a volume [default: the file's own, or Otsu's threshold]
    #[arg(long, value_name = "V", value_parser = flags::iso, allow_negative_numbers = true)]
    iso: Option<f64>,
    /// Do not measure the error, which can take longer than the conversion
    #[arg(long)]
    no_measure: bool,
    #[command(flatten)]
    output: Output,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let (input, output, steps) = (&args.input, &args.output, Steps::new(context));
    let kind = output.kind()?;
    let mut source = steps.read(input, args.iso)?;
    if let (Shape::Polygons(model), Some(scheme)) = (&mut source, args.scheme) {
        model.lattice.set_scheme(scheme);
    }
    let source = steps.round(source, input, Some(args.surface))?;
    let (given, remade) = match source {
        Shape::Polygons(_) => (Kind::Polygons, args.resolution.is_some()),
        Shape::Volume(_) => (Kind::Volume, args.resolution.is_some()),
        Shape::Balls(_) => (
            Kind::Balls,
            args.resolution.is_some() || output.asks_for_fit(),
        ),
    };
    let through_voxels = remade || given != kind;
    let idle = [
        ("--iso", args.iso.is_some() && given != Kind::Volume),
        ("--surface", args.surface && given != Kind::Polygons),
        ("--scheme", args.scheme.is_some() && given != Kind::Polygons),
    ];
    output.warn_of_idle(context, kind, through_voxels, &idle);
    if !through_voxels {
        return output.write(context, &source.into());
    }

    let mut voxels = steps.voxels(&source, input, &at_resolution(args.resolution))?;
    if let (Shape::Volume(volume), Some(resolution)) = (&source, args.resolution) {
        if kind == Kind::Volume && (volume.is_labels() || volume.colors().is_some()) {
            context.warn(input, &["resampling blends labels and drops colours"]);
        }
        voxels = steps.run("resample", input, |gpu, watch| {
            convert::resample(gpu, &voxels, resolution, watch)
        })?;
    }
    let made = output.make(&steps, &voxels, input)?;
    let mut report = output.write(context, &made)?;
    report.json["steps"] = json!(*steps.done.borrow());
    if !args.no_measure {
        // The file is good even if it cannot be measured, as when it has no surface.
        match measure(&steps, &args, [source, made.shape], &voxels) {
            Ok(error) => add_error(&mut report, error),
            Err(error) => context.warn(&output.path, &[format!("not measured: {error}")]),
        }
    }
    Ok(report)
}

/// The distances between the surfaces of a source and of what was made from it by way of `voxels`.
fn measure(
    steps: &Steps<'_>,
    args: &Args,
    [source, made]: [Shape; 2],
    voxels: &Voxels,
) -> Result<Distances> {
    let (input, output, parts) = (&args.input, &args.output.path, &args.output.parts);
    let whole = !parts.largest && parts.drop_specks.is_none() && args.resolution.is_none();
    if let (Shape::Volume(volume), Shape::Polygons(model), true) = (&source, &made, whole) {
        let found = convert::deviation(volume, model.lattice.mesh());
        return found.ok_or_else(|| about(output, "it has no area"));
    }
    // Metaballs are sampled on another grid, or they would be measured against themselves.
    let usual = VoxelOptions::default().resolution;
    let finer = args.resolution.unwrap_or(usual) * 5 / 4;
    let finer = at_resolution(Some(finer.clamp(usual, 2 * usual + 1)));
    let before = steps.surface(source, input, &finer)?;
    let after = match made {
        Shape::Volume(_) => steps.march(voxels, output, &MeshOptions::default())?,
        _ => steps.surface(made, output, &VoxelOptions::default())?,
    };
    let found = distance::compare(&before, &after, &distance::Options::default());
    found
        .map(|found| found.both)
        .map_err(|error| about(input, error))
}

fn add_error(report: &mut Report, error: Distances) {
    report.text += &format!("\nfrom the source: {} of the diagonal", figures(error));
    for (key, value) in [("max", error.max), ("mean", error.mean), ("rms", error.rms)] {
        // STEP and IGES have already given their own distance from the mesh, which adds to this.
        let more = report.json[key].as_f64().unwrap_or(0.0);
        report.json[key] = json!(value + more);
    }
}
