//! `marume deform`.

use std::path::PathBuf;
use std::time::Instant;

use marume::Result;
use marume::deform::Cage;
use marume::deform::ffd::{Sampling, VolumeOptions, Warp};
use marume::io::{FileKind, keeps_motion, point_cache};
use marume::mesh::Bounds;
use marume::metaball::Metaballs;
use marume::voxel::Volume;
use serde_json::json;

use crate::args::parse;
use crate::args::{Context, Report, RoundingArgs, watched};
use marume::io::Output;
use marume::model::{Kind, MeshModel, Model, Rounding};

/// Bend a volume, mesh, lattice or metaballs with a cage of control points
#[derive(clap::Args)]
pub struct Args {
    /// The model to read
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The box, its cells and the moves of its control points
    #[arg(long, value_name = "CAGE.json")]
    cage: PathBuf,
    /// The deformed model, of the same kind
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Adjust the cage so that it makes no crease [default with no value: all]
    #[arg(long, value_name = "WHERE", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    smooth: Option<Smooth>,
    /// Keep a volume's grid and cut off what leaves it, instead of growing it
    #[arg(long)]
    keep_grid: bool,
    /// How a volume is read between its voxels [default: nearest for labels, otherwise trilinear]
    #[arg(long, value_name = "HOW")]
    sampling: Option<Between>,
    /// The value of voxels that nothing moves to [default: the volume's least]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, value_parser = parse::voxel_value)]
    background: Option<f32>,
    #[command(flatten)]
    rounding: RoundingArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Smooth {
    /// Between cells
    Joins,
    /// Between cells, and at the border of the box, which then stays
    All,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Between {
    Trilinear,
    Nearest,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let given = point_cache::read_cage(&args.cage)?;
    let cage = match args.smooth {
        None => Ok(given.clone()),
        Some(Smooth::Joins) => given.with_smooth_joins(),
        Some(Smooth::All) => given.with_smooth_border(),
    };
    let cage = cage.map_err(|error| error.in_file(&args.cage))?;
    let warp = Warp::new(&cage).map_err(|error| error.in_file(&args.cage))?;
    let kind = match FileKind::of(&args.input) {
        FileKind::Model(kind) => kind,
        _ => Kind::Mesh,
    };
    Output::require(kind, &args.output)?;
    let resamples = args.keep_grid || args.sampling.is_some() || args.background.is_some();
    if resamples && kind != Kind::Volume {
        let unused = "--keep-grid, --sampling and --background act only on volumes";
        context.warn(&args.input, &[unused]);
    }
    let reading = args.rounding.load_options(context, Rounding::Convert);
    let mut is_native = false;
    let (mut report, bounds) = match (kind != Kind::Mesh)
        .then(|| context.read(&args.input, &reading))
        .transpose()?
    {
        Some(Model::Volume(rest)) => deform_volume(context, &args, &warp, &rest)?,
        Some(Model::Metaballs(rest)) => deform_balls(context, &args, &warp, &rest)?,
        _ => {
            let (model, native) = context.load_mesh(&args.input, &reading)?;
            is_native = native;
            // The cage is meant for the shape that is seen, if that is all that will be written.
            let model = match keeps_motion(&args.output) {
                true => model,
                false => context.still(&args.input, &model)?,
            };
            deform_lattice(context, &args, &warp, context.polygons(&args.input, model)?)?
        }
    };
    if is_native
        && reading.rounding == Rounding::Convert
        && Output::of(&args.output)? == Output::Triangles
    {
        context.warn(&args.input, &[super::convert::BARE_CAGE]);
    }
    context.warn(&args.cage, &doubts(&given, &cage, &warp, bounds));
    report.text = format!("wrote {}: {}", args.output.display(), report.text);
    report.json["output"] = json!(args.output.to_string_lossy());
    report.json["folds"] = json!(warp.fold().is_some());
    report.json["fold_at"] = json!(warp.fold());
    report.json["tears"] = json!(bounds.is_some_and(|bounds| warp.tears(bounds)));
    Ok(report)
}

/// What the cage does to a model in `bounds` that its maker may not have meant.
fn doubts(given: &Cage, cage: &Cage, warp: &Warp, bounds: Option<Bounds>) -> Vec<String> {
    let apart =
        |b: Bounds| b.min.cmpgt(cage.bounds().max).any() || b.max.cmplt(cage.bounds().min).any();
    let rows = [
        (
            bounds.is_some_and(apart),
            "the cage's box misses the model; `marume info` gives its bounds",
        ),
        (
            bounds.is_some_and(|bounds| warp.tears(bounds)),
            "the cage moves a face of its box that the model reaches through, which may tear it; --smooth keeps the border",
        ),
        (
            given.moves().next().is_some() && cage.moves().next().is_none(),
            "smoothing left none of the moves, since it holds the two outer layers of points; try --smooth=joins",
        ),
    ];
    let fold = warp.fold().map(|place| {
        format!(
            "the cage folds near {}, so parts of the result overlap; use smaller moves",
            place.as_vec3()
        )
    });
    let others = rows
        .into_iter()
        .filter(|row| row.0)
        .map(|row| row.1.to_owned());
    fold.into_iter().chain(others).collect()
}

/// What was made, and the bounds of what it was made from.
type Deformed = Result<(Report, Option<Bounds>)>;

fn deform_volume(context: &Context, args: &Args, warp: &Warp, rest: &Volume) -> Deformed {
    let mut options = VolumeOptions::default();
    options.keep_grid = args.keep_grid;
    options.background = args.background;
    options.sampling = args.sampling.map(|between| match between {
        Between::Trilinear => Sampling::Trilinear,
        Between::Nearest => Sampling::Nearest,
    });
    let (gpu, start) = (context.gpu()?, Instant::now());
    let result = watched(|watch| warp.volume(&gpu, rest, &options, watch));
    let result = result.map_err(|error| error.in_file(&args.cage))?;
    let seconds = start.elapsed().as_secs_f64();
    let (grid, before) = (*result.grid(), *rest.grid());
    context.write(&args.output, result)?;
    let [now, then] =
        [grid, before].map(|grid| grid.dims().to_array().map(|n| n.to_string()).join(" x "));
    let grown = grid.dims() != before.dims();
    let report = Report {
        text: if grown {
            format!("{now} voxels, grown from {then}")
        } else {
            format!("{now} voxels")
        },
        json: json!({"kind": "volume", "dims": grid.dims(), "origin": grid.origin(), "seconds": seconds}),
    };
    // Only the centres count: a box that ends on the outermost ones tears nothing.
    let half = before.world_from_index().matrix3.abs() * marume::glam::DVec3::splat(0.51);
    let Bounds { min, max } = before.bounds();
    Ok((report, Bounds::around([min + half, max - half])))
}

fn deform_lattice(context: &Context, args: &Args, warp: &Warp, mut model: MeshModel) -> Deformed {
    let deformed = warp
        .lattice(&model.lattice)
        .map_err(|error| error.in_file(&args.cage))?;
    let rest = std::mem::replace(&mut model.lattice, deformed).into_mesh();
    if !model.motion.rig.is_empty() {
        context.warn(
            &args.input,
            &["only the rest pose is deformed, not the joints or the morph targets"],
        );
    }
    let pairs = rest
        .positions()
        .iter()
        .zip(model.lattice.mesh().positions());
    let (count, moved) = (
        rest.positions().len(),
        pairs.filter(|(a, b)| a != b).count(),
    );
    let report = Report {
        text: format!("{moved} of {count} vertices moved"),
        json: json!({"kind": "mesh", "vertices": count, "moved": moved}),
    };
    context.write(&args.output, model)?;
    Ok((report, rest.bounds()))
}

fn deform_balls(context: &Context, args: &Args, warp: &Warp, rest: &Metaballs) -> Deformed {
    let model = warp
        .metaballs(rest)
        .map_err(|error| error.in_file(&args.cage))?;
    let pairs = rest.balls().iter().zip(model.balls());
    let (count, moved) = (rest.balls().len(), pairs.filter(|(a, b)| a != b).count());
    let report = Report {
        text: format!("{moved} of {count} balls moved"),
        json: json!({"kind": "metaballs", "balls": count, "moved": moved}),
    };
    context.write(&args.output, model)?;
    Ok((
        report,
        Bounds::around(rest.balls().iter().map(|ball| ball.center)),
    ))
}
