//! `marume combine`: booleans of solids, by way of voxels.

use std::path::PathBuf;

use marume::Result;
use marume::convert::{self, Boolean, CombineOptions};
use marume::mesh::Bounds;
use serde_json::json;

use crate::cli::context::{Context, Report};
use crate::cli::convert::flags::Pair;
use crate::cli::convert::output::Output;
use crate::cli::convert::shape::{Shape, Steps, at_resolution};
use crate::cli::parse;

/// Join, subtract or intersect two solids: meshes, volumes or metaballs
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
    output: Output,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let (output, steps) = (&args.output, Steps::new(context));
    output.warn_of_idle(context, output.kind()?, true, &[]);
    let boolean = match (args.union, args.difference) {
        (true, _) => Boolean::Union,
        (_, true) => Boolean::Difference,
        _ => Boolean::Intersection,
    };
    let [a, b] = args.pair.read(&steps, [&args.a, &args.b])?;
    let mut sampling = at_resolution(args.resolution);
    // On one grid, neither is sampled twice.
    if let (Shape::Polygons(a), Shape::Polygons(b)) = (&a, &b) {
        let each = [a, b]
            .into_iter()
            .filter_map(|model| model.lattice.mesh().bounds());
        sampling.bounds = each.reduce(Bounds::union);
    }
    let (a, b) = (
        steps.voxels(&a, &args.a, &sampling)?,
        steps.voxels(&b, &args.b, &sampling)?,
    );

    let both = PathBuf::from(format!("{} and {}", args.a.display(), args.b.display()));
    let mut options = CombineOptions::default();
    options.resolution = args.resolution;
    let voxels = steps.run("combine", &both, |gpu, watch| {
        convert::combine(gpu, [&a, &b], boolean, &options, watch)
    })?;
    drop((a, b));
    let made = output.make(&steps, &voxels, &both)?;
    if matches!(&made.shape, Shape::Volume(volume) if volume.range()[1] <= volume.iso()) {
        context.warn(&output.path, &["nothing is left of the solids"]);
    }
    let mut report = output.write(context, &made)?;
    report.json["steps"] = json!(*steps.done.borrow());
    Ok(report)
}
