//! The flags that `convert`, `combine` and `compare` share.

use std::path::{Path, PathBuf};

use marume::Result;
use marume::convert::{self, BallOptions, MeshOptions, Region};
use marume::glam::DVec3;
use marume::voxel::Voxels;

use super::shape::{Shape, Steps};
use crate::cli::context::{Context, about};
use crate::cli::parse::{self, Parsed, count_in, number_in};

/// How two models of any kind are taken.
#[derive(clap::Args)]
pub struct Pair {
    /// Round these models whatever their format, as for a lattice in an OBJ file
    #[arg(long, value_parser = ["a", "b", "both", "neither"])]
    round: Option<String>,
    /// The value on the surface of a volume [default: the file's own, or one that parts object from
    /// background]
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_negative_numbers = true)]
    iso: Option<f32>,
    /// The same for B alone
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_negative_numbers = true)]
    iso_b: Option<f32>,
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
    #[arg(long, value_name = "N", value_parser = count_in(1..=BallOptions::MAX_BALLS as u32))]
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

fn sphere(text: &str) -> Parsed<Region> {
    let expected = "a centre and a radius above 0, such as 0,-1.5,4,0.2";
    let [x, y, z, radius] = parse::numbers(text, expected)?;
    let center = DVec3::new(x, y, z);
    let sphere = (radius > 0.0).then_some(Region::Sphere { center, radius });
    sphere.ok_or_else(|| format!("expected {expected}"))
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
            (options.strict).extend(context.read_strokes(path)?.into_iter().map(Region::Outline));
        }
        if let Some(path) = &self.skeleton {
            let volume = voxels.read()?;
            for (i, stroke) in context.read_strokes(path)?.iter().enumerate() {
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
