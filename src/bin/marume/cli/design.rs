//! `marume design`: a smooth surface from a base mesh and constraints on its levels.

use std::path::PathBuf;
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use marume::glam::DVec3;
use marume::mesh::Bounds;
use marume::smooth::{Design, Plan, sample};
use marume::{Result, io};
use serde_json::json;

use crate::args::parse::{Parsed, count_in, number_in};
use crate::args::{Context, Report, watched};
use marume::io::Output;
use marume::model::Kind;

/// How closely a constraint is to hold, in percent of the result's diagonal.
const TOLERANCE: f64 = 1e-3;

/// Design a smooth surface by constraints on the levels of a refined mesh
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Args {
    /// The base mesh, the levels and the constraints
    #[arg(value_name = "DESIGN.json", group = "source")]
    design: Option<PathBuf>,
    /// Instead, a built-in design
    #[arg(long, value_name = "NAME", group = "source", value_parser = PossibleValuesParser::new(sample::NAMES))]
    sample: Option<String>,
    /// The mesh to write; its extension picks the format
    #[arg(short, long, value_name = "MESH")]
    output: PathBuf,
    /// The smoothness, as G or X,Y,Z: 0 keeps the base's facets, and 4 or more rounds them away
    #[arg(long, value_name = "G", value_parser = gamma)]
    gamma: Option<DVec3>,
    /// The level of the result; constraints on finer levels are left out
    #[arg(long, value_name = "N", value_parser = count_in(0..=Plan::MAX_LEVELS))]
    levels: Option<u32>,
    /// Leave out the constraints on levels finer than N
    #[arg(long, value_name = "N", value_parser = count_in(0..=Plan::MAX_LEVELS))]
    up_to: Option<u32>,
    /// Write level N of the result, whose vertices and faces that level's constraints name
    #[arg(long, value_name = "N", value_parser = count_in(0..=Plan::MAX_LEVELS))]
    coarse: Option<u32>,
    /// Also write the design as it was solved, with its base mesh inside
    #[arg(long, value_name = "DESIGN.json")]
    save: Option<PathBuf>,
}

fn gamma(text: &str) -> Parsed<DVec3> {
    let numbers = text.split(',').map(number_in(Plan::GAMMAS));
    match numbers.collect::<Result<Vec<_>, _>>()?[..] {
        [all] => Ok(DVec3::splat(all)),
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err("expected one number, or three with commas between".into()),
    }
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let start = Instant::now();
    Output::require(Kind::Mesh, &args.output)?;
    let (source, mut plan) = match (args.design, args.sample) {
        (Some(path), _) => {
            let file = io::design::read(&path)?;
            context.warn(&path, &file.warnings);
            (path, file.plan)
        }
        (None, name) => {
            let name = name.unwrap_or_default();
            let plan = sample::named(&name).expect("clap lets only the samples' names through");
            (name.into(), plan)
        }
    };
    plan.gamma = args.gamma.unwrap_or(plan.gamma);
    plan.levels = args.levels.unwrap_or(plan.levels);
    if let Some(finest) = args.levels.into_iter().chain(args.up_to).min() {
        let given = plan.constraints.len();
        plan.constraints.retain(|kept| kept.level <= finest);
        if plan.constraints.len() < given {
            let warning = format!(
                "left out {} of the {given} constraints, which are finer than level {finest}; \
                 messages count only the others",
                given - plan.constraints.len()
            );
            context.warn(&source, &[warning]);
        }
    }

    let gpu = context.gpu()?;
    let in_source = |error: marume::Error| error.in_file(&source);
    let design = watched(|watch| Design::new(&gpu, plan, watch)).map_err(in_source)?;
    let level = args.coarse.unwrap_or(design.plan().levels);
    let mesh = design.level(level).map_err(in_source)?;
    let diagonal = mesh.bounds().map_or(0.0, Bounds::diagonal);
    let percent = |miss: f64| 100.0 * miss / diagonal.max(f64::MIN_POSITIVE);
    let misses = Vec::from_iter(design.misses().map_err(in_source)?.into_iter().map(percent));
    for (i, miss) in misses
        .iter()
        .enumerate()
        .filter(|(_, miss)| **miss > TOLERANCE)
    {
        let warning = format!(
            "constraint {i} is off by {miss:.1e}% of the diagonal: it nearly follows from others"
        );
        context.warn(&source, &[warning]);
    }
    if let Some(path) = &args.save {
        io::design::write(path, design.plan())?;
    }
    let (vertices, faces) = (mesh.positions().len(), mesh.face_count());
    context.write_polygons(&args.output, mesh, None)?;

    let (output, seconds) = (args.output.to_string_lossy(), start.elapsed().as_secs_f64());
    let (constraints, max) = (misses.len(), misses.iter().copied().fold(0.0, f64::max));
    Ok(Report {
        text: format!(
            "{output}: level {level}, {vertices} vertices, {faces} faces in {seconds:.1} s\n\
             constraints: {constraints}, held to {max:.1e}% of the diagonal"
        ),
        json: json!({
            "output": output,
            "level": level,
            "vertices": vertices,
            "faces": faces,
            "constraints": constraints,
            "misses": misses,
            "max": max,
            "seconds": seconds,
        }),
    })
}
