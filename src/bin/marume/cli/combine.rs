//! `marume combine`: booleans of solids, by way of voxels.

use std::path::PathBuf;

use marume::Result;
use marume::convert::Boolean;
use marume::io::Output;
use marume::model::{Kind, Model};

use super::convert::flags::Pair;
use super::convert::output::OutputArgs;
use crate::args::{Context, Report, parse, watched};

/// Join, subtract or intersect two solids: meshes, volumes, metaballs or projects
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("boolean").required(true))]
pub struct Args {
    /// The first solid; an .mrl or XVL lattice counts as its surface
    a: PathBuf,
    /// The second solid
    b: PathBuf,
    /// Keep what is in either
    #[arg(long, group = "boolean")]
    union: bool,
    /// Keep what is in A and not in B
    #[arg(long, group = "boolean")]
    difference: bool,
    /// Keep what is in both
    #[arg(long, group = "boolean")]
    intersection: bool,
    /// The voxels on the longest side [default: 256 for two meshes, else the finer spacing]
    #[arg(long, value_name = "N", value_parser = parse::resolution())]
    resolution: Option<u32>,
    #[command(flatten)]
    pair: Pair,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let (output, format) = (&args.output, args.output.format()?);
    output.warn_of_idle(context, format, (true, false), &[]);
    let boolean = match (args.union, args.difference) {
        (true, _) => Boolean::Union,
        (_, true) => Boolean::Difference,
        _ => Boolean::Intersection,
    };
    let [a, b] = args.pair.read(context, [&args.a, &args.b])?;
    let mut options = output.options(context, format)?;
    let mut conversion = std::mem::take(&mut options.convert);
    conversion.resolution = args.resolution;
    let (operands, gpu) = ([(&a, &*args.a), (&b, &*args.b)], context.lazy_gpu());
    let kind = format.kind().unwrap_or(Kind::Volume);
    let made = watched(|watch| Model::combine(operands, boolean, kind, gpu, &conversion, watch));
    let both = PathBuf::from(format!("{} and {}", args.a.display(), args.b.display()));
    let mut made = made.map_err(|error| output.blame(error, &both))?;
    context.warn(&output.path, &made.warnings);
    if let Some(mesh) = made.model.as_mesh_mut() {
        mesh.rounded = format == Output::Cad;
    }
    let saved = context.save(&output.path, &made.model.clone().into(), &options)?;
    Ok(output.report(context, &saved, Some(&made)))
}
