//! `marume convert`.

pub mod flags;
pub mod output;

use std::path::{Path, PathBuf};

use marume::Result;
use marume::io::{Output, keeps_motion};
use marume::lattice::Scheme;
use marume::model::{Kind, Rounding};

use crate::args::parse::{self, number_in};
use crate::args::{Context, Report, RoundingArgs, Sample};
use output::OutputArgs;

pub const BARE_CAGE: &str = "this is a lattice, and its bare cage is written: --surface writes its \
                             smooth surface, and --polygons says that the cage is meant";

/// Write a model or a project in another format, or as another kind: mesh, voxels or metaballs
#[derive(clap::Args)]
pub struct Args {
    /// The model to read: a mesh, a lattice, metaballs, a volume, a folder of DICOM files, a
    /// design or a project
    #[arg(required_unless_present = "sample")]
    input: Option<PathBuf>,
    /// Instead, a built-in model
    #[arg(long, value_name = "NAME", conflicts_with = "input")]
    sample: Option<Sample>,
    /// The rule that makes the surface, for STEP, IGES and formats that record it [default: the
    /// file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = parse::scheme)]
    scheme: Option<Scheme>,
    #[command(flatten)]
    rounding: RoundingArgs,
    /// Write the pose of this moment, with no rig
    #[arg(long, value_name = "SECONDS", value_parser = number_in(0.0..=1e9))]
    time: Option<f64>,
    /// The clip that the pose is of, by name or by number from 0 [default: the first]
    #[arg(long, value_name = "NAME")]
    clip: Option<String>,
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
    output: OutputArgs,
}

pub fn run(context: &Context, mut args: Args) -> Result<Report> {
    let (output, name) = (args.output.format()?, args.input.as_deref());
    let mut options = args.rounding.load_options(
        context,
        match output {
            Output::Cad if args.resolution.is_none() => Rounding::Publish,
            Output::Project => Rounding::Display,
            _ => Rounding::Convert,
        },
    );
    (options.scheme, options.iso, options.clip) = (args.scheme, args.iso, args.clip.clone());
    let name = name.unwrap_or(Path::new("sample"));
    let (mut scene, is_native) = match args.sample {
        Some(sample) => {
            // A built-in volume is made at the resolution, not resampled to it.
            let resolution = args.resolution.take_if(|_| sample.kind() == Kind::Volume);
            let object = sample.object(context, resolution, &options)?;
            (object.into(), sample == Sample::Octopus)
        }
        None => context
            .load(name, &options)
            .map(|file| (file.scene, file.is_native))?,
    };
    let is_cage = is_native && options.rounding == Rounding::Convert;
    let moves = scene.shown().any(|object| object.moves());
    let seconds = args.time.or(args.clip.as_ref().map(|_| 0.0));
    if moves && args.time.is_none() && seconds.is_some() {
        let warning = "the clip's first pose is written, with no rig: --time picks another";
        context.warn(name, &[warning]);
    }
    if let Some(seconds) = seconds {
        scene = (scene.posed(context.lazy_gpu(), seconds)).map_err(|error| error.in_file(name))?;
    }

    let kinds = Vec::from_iter(scene.shown().map(|object| object.model().kind()));
    let mut options = args.output.options(context, output)?;
    (options.convert.resolution, options.convert.measure) = (args.resolution, !args.no_measure);
    options.tessellate = args.rounding.surface;
    let converts = |to| {
        kinds
            .iter()
            .any(|&from| options.convert.uses_voxels(from, to))
    };
    if is_cage && (output == Output::Triangles || output.kind().is_some_and(converts)) {
        context.warn(name, &[BARE_CAGE]);
    }
    let [has_mesh, has_volume] = [Kind::Mesh, Kind::Volume].map(|kind| kinds.contains(&kind));
    let has_mesh = has_mesh && output != Output::Design;
    let idle = [
        ("--iso", args.iso.is_some() && !has_volume),
        ("--surface", args.rounding.surface && !has_mesh),
        ("--polygons", args.rounding.polygons && !has_mesh),
        (
            "--recover-quads",
            args.rounding.recovery.recover_quads && !has_mesh,
        ),
        (
            "--hard-edges",
            args.rounding.recovery.hard_edges.is_some() && !has_mesh,
        ),
        ("--scheme", args.scheme.is_some() && !has_mesh),
        ("--time", args.time.is_some() && !moves),
        ("--clip", args.clip.is_some() && !moves),
        (
            "--resolution",
            args.resolution.is_some() && output.kind().is_none(),
        ),
    ];
    let is_rigged_surface = keeps_motion(&args.output.path)
        && (output == Output::Triangles || options.tessellate)
        && (scene.shown().filter_map(|o| o.as_mesh())).any(|m| m.rounded && m.motion.deforms());
    let work = (output.kind().is_some_and(converts), is_rigged_surface);
    (args.output).warn_of_idle(context, output, work, &idle);
    let saved = context.save(&args.output.path, &scene, &options);
    let saved = saved.map_err(|error| args.output.blame(error, name))?;
    Ok(args
        .output
        .report(context, &saved, saved.converted.as_ref()))
}
