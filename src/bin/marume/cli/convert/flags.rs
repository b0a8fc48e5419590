//! The flags that `convert`, `combine` and `compare` share.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Command, FromArgMatches, value_parser};
use marume::convert::{self, BallOptions, MeshOptions, Region, VoxelOptions};
use marume::glam::DVec3;
use marume::stroke::Stroke;
use marume::voxel::Voxels;
use marume::{Result, io};

use super::shape::{Shape, Steps};
use crate::cli::context::{Context, about};
use crate::cli::export;
use crate::cli::render::stage_args::number_in;

pub fn resolution() -> clap::builder::RangedI64ValueParser<u32> {
    let (least, most) = VoxelOptions::RESOLUTIONS.into_inner();
    value_parser!(u32).range(i64::from(least)..=i64::from(most))
}

pub fn iso(text: &str) -> Result<f64, String> {
    let number = text
        .parse()
        .ok()
        .filter(|&number: &f64| (number as f32).is_finite());
    number.ok_or_else(|| "expected a finite number".into())
}

/// How two models of any kind are taken.
#[derive(clap::Args)]
pub struct Pair {
    /// Round these models whatever their format, as for a lattice in an OBJ file
    #[arg(long, value_parser = ["a", "b", "both", "neither"])]
    round: Option<String>,
    /// The value on the surface of a volume [default: the file's own, or Otsu's threshold]
    #[arg(long, value_name = "V", value_parser = iso, allow_negative_numbers = true)]
    iso: Option<f64>,
    /// The same for B alone
    #[arg(long, value_name = "V", value_parser = iso, allow_negative_numbers = true)]
    iso_b: Option<f64>,
}

impl Pair {
    pub fn read(&self, steps: &Steps<'_>, [a, b]: [&Path; 2]) -> Result<[Shape; 2]> {
        let read = |path, name: &str, iso| {
            let asked = (self.round.as_deref()).map(|which| which == name || which == "both");
            steps.round(steps.read(path, iso)?, path, asked)
        };
        Ok([
            read(a, "a", self.iso)?,
            read(b, "b", self.iso_b.or(self.iso))?,
        ])
    }
}

/// Which parts of a surface made from voxels are kept.
#[derive(clap::Args)]
#[command(next_help_heading = "Meshes from voxels or metaballs")]
pub struct Parts {
    /// Keep only the part that encloses most, without its cavities
    #[arg(long)]
    pub largest: bool,
    /// Drop specks and cavities that enclose fewer than N voxels
    #[arg(long, value_name = "N", value_parser = number_in(0.0..=1e9))]
    pub drop_specks: Option<f64>,
}

impl Parts {
    pub fn options(&self) -> MeshOptions {
        let mut options = MeshOptions::default();
        (options.largest, options.least_voxels) = (self.largest, self.drop_specks.unwrap_or(0.0));
        options
    }
}

/// How metaballs are fitted.
#[derive(clap::Args)]
#[command(next_help_heading = "Fitting metaballs")]
pub struct Fitting {
    /// The most balls, up to 10000 [default: 1000, or 4000 with --tolerance]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=BallOptions::MOST_BALLS as i64))]
    pub balls: Option<u32>,
    /// Make only spheres, not ellipsoids
    #[arg(long)]
    pub spheres: bool,
    /// Put the first balls along these strokes, at mid-depth of the solid under each point
    #[arg(long, value_name = "STROKES.json")]
    pub skeleton: Option<PathBuf>,
    /// Fit more closely all that is seen within these strokes
    #[arg(long, value_name = "STROKES.json")]
    pub strict: Option<PathBuf>,
    /// Fit more closely within this sphere; may be repeated
    #[arg(long, value_name = "X,Y,Z,R", value_parser = sphere, allow_hyphen_values = true)]
    pub strict_sphere: Vec<Region>,
    /// The largest error there, down to a thirtieth of --tolerance [default: a third of it]
    #[arg(long, value_name = "PCT", value_parser = number_in(1e-6..=10.0))]
    pub strict_tolerance: Option<f64>,
}

fn sphere(text: &str) -> Result<Region, String> {
    let number = |part: &str| part.trim().parse().ok().filter(|n: &f64| n.is_finite());
    match text
        .split(',')
        .map(number)
        .collect::<Option<Vec<_>>>()
        .as_deref()
    {
        Some(&[x, y, z, radius]) if radius > 0.0 => Ok(Region::Sphere {
            center: DVec3::new(x, y, z),
            radius,
        }),
        _ => Err("expected a centre and a radius above 0, such as 0,-1.5,4,0.2".into()),
    }
}

fn strokes(context: &Context, path: &Path) -> Result<Vec<Stroke>> {
    let file = io::strokes::read(path)?;
    context.warn(path, &file.warnings);
    Ok(file.strokes)
}

impl Fitting {
    pub fn options(
        &self,
        context: &Context,
        voxels: &Voxels,
        tolerance: Option<f64>,
    ) -> Result<BallOptions> {
        let mut options = BallOptions::default();
        let usual = if tolerance.is_some() {
            4000
        } else {
            options.most_balls
        };
        options.most_balls = self.balls.map_or(usual, |balls| balls as usize);
        options.tolerance = tolerance.unwrap_or(options.tolerance);
        (options.spheres, options.strict_tolerance) = (self.spheres, self.strict_tolerance);
        options.strict.clone_from(&self.strict_sphere);
        if let Some(path) = &self.strict {
            (options.strict).extend(strokes(context, path)?.into_iter().map(Region::Outline));
        }
        if let Some(path) = &self.skeleton {
            let volume = voxels.read()?;
            for (i, stroke) in strokes(context, path)?.iter().enumerate() {
                let rays = (stroke.points.iter()).map(|p| stroke.camera.ray(p.position_px));
                let inside =
                    rays.filter_map(|ray| convert::mid_depth(&volume, stroke.camera.eye(), ray));
                let mut line = Vec::from_iter(inside);
                if line.is_empty() {
                    return Err(about(
                        path,
                        format_args!("stroke {i}: no point of it is over the solid"),
                    ));
                }
                line.extend(line.first().copied().filter(|_| stroke.closed));
                options.skeleton.push(line);
            }
        }
        Ok(options)
    }
}

/// The flags of [`export`], whose `--tolerance` is for metaballs as well.
pub struct Export {
    pub args: export::Args,
    pub tolerance: Option<f64>,
    /// Whether any flag for `.mrl` is given.
    pub packs: bool,
}

impl FromArgMatches for Export {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self {
            args: export::Args::from_arg_matches(matches)?,
            tolerance: matches.get_one("tolerance").copied(),
            packs: matches.contains_id("bits")
                || matches.get_flag("lossless")
                || matches.get_flag("keep_order"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl clap::Args for Export {
    fn augment_args(command: Command) -> Command {
        export::Args::augment_args(command).mut_arg("tolerance", |flag| {
            flag.help(
                "For STEP, IGES and metaballs: the largest error, in percent of the diagonal, from \
                 0.0001 to 10 [default: 0.01, or 0.1 for metaballs]",
            )
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
