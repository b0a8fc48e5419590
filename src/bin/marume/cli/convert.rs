//! `marume convert`.

pub mod flags;
pub mod output;
pub mod shape;

use std::path::{Path, PathBuf};

use marume::Result;
use marume::convert::{self, MeshOptions, VoxelOptions};
use marume::lattice::Scheme;
use marume::mesh::distance::{self, Distances};
use marume::voxel::Voxels;
use serde_json::json;

use crate::cli::compare::figures;
use crate::cli::context::{Context, Report, about};
use crate::cli::kind::Kind;
use crate::cli::parse;
use crate::cli::render::sample::Sample;
use output::Output;
use shape::{Shape, Steps, at_resolution};

/// Write a model in another format, or as another kind: mesh, voxels or metaballs
#[derive(clap::Args)]
pub struct Args {
    /// The model to read: a mesh, a lattice, metaballs, a volume or a folder of DICOM files
    #[arg(required_unless_present = "sample")]
    input: Option<PathBuf>,
    /// Instead, a built-in model
    #[arg(long, value_name = "NAME", conflicts_with = "input")]
    sample: Option<Sample>,
    /// The rule that makes the surface, for STEP, IGES and formats that record it [default: the
    /// file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = parse::scheme)]
    scheme: Option<Scheme>,
    /// Convert a lattice's rounded surface, not its polygons
    #[arg(long)]
    surface: bool,
    /// The voxels on the longest side [default: 256, or a volume's own]
    #[arg(long, value_name = "N", value_parser = parse::resolution())]
    resolution: Option<u32>,
    /// The value on the surface of a volume, such as 400 for bone in Hounsfield units [default: the
    /// file's own, or one that parts object from background]
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_negative_numbers = true)]
    iso: Option<f32>,
    /// Do not measure the error, which can take longer than the conversion
    #[arg(long)]
    no_measure: bool,
    #[command(flatten)]
    output: Output,
}

impl Args {
    /// What messages call the input.
    fn name(&self) -> &Path {
        self.input.as_deref().unwrap_or(Path::new("sample"))
    }
}

pub fn run(context: &Context, mut args: Args) -> Result<Report> {
    let (steps, kind) = (Steps::new(context), args.output.kind()?);
    let mut source = match args.sample {
        Some(sample) => {
            // A built-in volume is made at the resolution, not resampled to it.
            let resolution = args.resolution.take_if(|_| sample.kind() == Kind::Volume);
            steps.sample(sample, resolution, args.iso)?
        }
        None => steps.read(args.name(), args.iso)?,
    };
    let (input, output) = (args.name(), &args.output);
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
    let (input, output, parts) = (args.name(), &args.output.path, &args.output.parts);
    // Marching a volume again would only compare its mesh with itself.
    let marched = match (&source, &made, args.resolution) {
        (Shape::Volume(volume), Shape::Polygons(model), None) => {
            let found = convert::deviation(volume, model.lattice.mesh());
            Some(found.ok_or_else(|| about(output, "it has no area"))?)
        }
        _ => None,
    };
    if let Some(found) = marched.filter(|_| !parts.largest && parts.drop_specks.is_none()) {
        return Ok(found);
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
    let found = distance::compare(&before, &after, &distance::CompareOptions::default());
    let mut found = found.map_err(|error| about(input, error))?.both;
    if let Some(marched) = marched {
        found.max = found.max.max(marched.max);
        found.mean += marched.mean;
        found.rms = found.rms.hypot(marched.rms);
    }
    Ok(found)
}

fn add_error(report: &mut Report, error: Distances) {
    report.text += &format!("\nfrom the source: {} of the diagonal", figures(error));
    for (key, value) in [("max", error.max), ("mean", error.mean), ("rms", error.rms)] {
        // STEP and IGES have already given their own distance from the mesh, which adds to this.
        let more = report.json[key].as_f64().unwrap_or(0.0);
        report.json[key] = json!(value + more);
    }
}
