//! The flags that `convert`, `combine` and `compare` share.

use std::path::{Path, PathBuf};

use marume::Result;
use marume::convert::{BallOptions, MeshOptions, Region};
use marume::glam::DVec3;
use marume::model::{ConvertOptions, Model, Rounding};

use crate::args::parse::{self, Parsed, count_in, number_in};
use crate::args::{Context, RoundingArgs};

/// How two models of any kind are taken.
#[derive(clap::Args)]
pub struct Pair {
    /// Round these models whatever their format, as for a lattice in an OBJ file
    #[arg(long, value_parser = ["a", "b", "both", "neither"], conflicts_with_all = ["polygons", "surface"])]
    round: Option<String>,
    #[command(flatten)]
    rounding: RoundingArgs,
    /// The value on the surface of a volume [default: the file's own, or one that parts object from
    /// background]
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_negative_numbers = true)]
    iso: Option<f32>,
    /// The same for B alone
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_negative_numbers = true)]
    iso_b: Option<f32>,
}

impl Pair {
    pub fn read(&self, context: &Context, [a, b]: [&Path; 2]) -> Result<[Model; 2]> {
        let read = |path, name: &str, iso| {
            let rounding = match self.round.as_deref() {
                Some(which) if which == name || which == "both" => Rounding::Surface,
                Some(_) => Rounding::Polygons,
                None => self.rounding.or(Rounding::Measure),
            };
            // With one model rounded, the other is the reference and stays as it is.
            let mut options = match self.round.is_some() && rounding == Rounding::Polygons {
                true => context.load_options(rounding),
                false => self.rounding.recovery.load_options(context, rounding),
            };
            (options.iso, options.read.overrule_unit) = (iso, false);
            context.read(path, &options)
        };
        let (first, second) = (
            read(a, "a", self.iso)?,
            read(b, "b", self.iso_b.or(self.iso))?,
        );
        let is_rounded = |model: &Model| model.as_mesh().is_some_and(|model| model.rounded);
        if self.rounding.recovery.is_given() && !is_rounded(&first) && !is_rounded(&second) {
            let idle = "--recover-quads and --hard-edges shape a surface, but neither model is \
                        rounded: add --round or --surface";
            context.warn(b, &[idle]);
        }
        if let Some((from, to)) = second.unit().zip(first.unit()).filter(|(b, a)| a != b) {
            context.warn(
                b,
                &[format!(
                    "scaled from {from} to {to}, the unit of {}",
                    a.display()
                )],
            );
        }
        let second = second
            .matched_to(first.unit())
            .map_err(|error| error.in_file(b))?;
        Ok([first, second])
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
    /// Which of the flags are given.
    pub fn flags(&self) -> [(&'static str, bool); 6] {
        [
            ("--balls", self.balls.is_some()),
            ("--spheres", self.spheres),
            ("--skeleton", self.skeleton.is_some()),
            ("--strict", self.strict.is_some()),
            ("--strict-sphere", !self.strict_sphere.is_empty()),
            ("--strict-tolerance", self.strict_tolerance.is_some()),
        ]
    }

    pub fn fill(
        &self,
        context: &Context,
        tolerance: Option<f64>,
        options: &mut ConvertOptions,
    ) -> Result<()> {
        let strokes = |path: &Option<PathBuf>| {
            path.as_deref()
                .map_or(Ok(Vec::new()), |path| context.read_strokes(path))
        };
        options.remake = tolerance.is_some() || self.flags().iter().any(|flag| flag.1);
        options.skeleton = strokes(&self.skeleton)?;
        let balls = &mut options.balls;
        let usual = tolerance.map_or(balls.most_balls, |_| 4000);
        balls.most_balls = self.balls.map_or(usual, |count| count as usize);
        balls.tolerance = tolerance.unwrap_or(balls.tolerance);
        (balls.spheres, balls.strict_tolerance) = (self.spheres, self.strict_tolerance);
        balls.strict.clone_from(&self.strict_sphere);
        (balls.strict).extend(strokes(&self.strict)?.into_iter().map(Region::Outline));
        Ok(())
    }
}
