//! Voxels to metaballs.
//!
//! Large balls go along a skeleton. Then, in stages, more are added where the surface is bare or
//! fits worst, and all are corrected together, until the tolerance or the budget is met.

mod correct;
mod field;
mod place;
mod residual;
mod target;

use glam::{DVec2, DVec3};

use super::solid::Solid;
use super::{MeshOptions, VoxelOptions, balls_to_voxels, depth, voxels_to_mesh};
use crate::gpu::Gpu;
use crate::metaball::{Ball, Metaballs};
use crate::stroke::Stroke;
use crate::voxel::Voxels;
use crate::{Error, Result, Watch};
use correct::Corrector;
use field::{Ellipsoid, THRESHOLD};
use place::Growth;
use residual::Residual;
use target::{Hausdorff, Target};

/// A stage adds this share of the balls that there are.
const GROWTH: f32 = 0.35;

/// The steps of correction in a stage.
const STEPS: usize = 6;

/// The stages that add nothing, once the budget is spent.
const POLISHES: usize = 4;

/// The most stages after those, while there are ghosts: ellipsoids or cavities that the solid lacks.
const BANISHINGS: usize = 4;

/// A radian of error in the normal counts as this share of the distance between balls.
const SMOOTHNESS: f32 = 0.5;

/// A part of space.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Region {
    /// A ball in the world.
    Sphere {
        /// Its centre.
        center: DVec3,
        /// Its radius.
        radius: f64,
    },
    /// All that a stroke's camera sees within it, at any depth. An open stroke is closed.
    Outline(Stroke),
}

impl Region {
    fn holds(&self, point: DVec3) -> bool {
        match self {
            Self::Sphere { center, radius } => point.distance(*center) <= *radius,
            Self::Outline(stroke) => stroke.camera.project(point).is_some_and(|pixel| {
                let corners = stroke.points.iter().map(|p| p.position_px - pixel);
                let to_the_right = |&(a, b): &(DVec2, DVec2)| {
                    (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(b) > 0.0) == (b.y > a.y)
                };
                let sides = corners.clone().zip(corners.cycle().skip(1));
                sides.filter(to_the_right).count() % 2 == 1
            }),
        }
    }
}

/// How metaballs are fitted. Tolerances are in percent of the solid's diagonal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BallOptions {
    /// No ball is added once the largest error is within this; 0.1 by default.
    pub tolerance: f64,
    /// The budget, from 1 to [`Self::MAX_BALLS`]; 1,000 by default.
    #[doc(alias = "max_balls")]
    pub most_balls: usize,
    /// Polylines in the world for the first balls to follow. With none, a skeleton is found.
    pub skeleton: Vec<Vec<DVec3>>,
    /// Where `strict_tolerance` holds instead.
    pub strict: Vec<Region>,
    /// From a thirtieth of the tolerance to all of it; a third by default.
    pub strict_tolerance: Option<f64>,
    /// Make only spheres. They take half the numbers of ellipsoids, and fit less closely.
    pub spheres: bool,
}

impl Default for BallOptions {
    fn default() -> Self {
        Self {
            tolerance: 0.1,
            most_balls: 1000,
            skeleton: Vec::new(),
            strict: Vec::new(),
            strict_tolerance: None,
            spheres: false,
        }
    }
}

impl BallOptions {
    /// The largest budget.
    pub const MAX_BALLS: usize = 10_000;
    #[doc(hidden)]
    pub const MOST_BALLS: usize = Self::MAX_BALLS;

    fn strict_tolerance(&self) -> f64 {
        self.strict_tolerance.unwrap_or(self.tolerance / 3.0)
    }

    fn check(&self) -> Result<()> {
        let (tolerance, strict, most) = (self.tolerance, self.strict_tolerance(), Self::MAX_BALLS);
        let cause = if !(1..=most).contains(&self.most_balls) {
            format!(
                "a budget is from 1 to {most} balls, not {}",
                self.most_balls
            )
        } else if !(tolerance > 0.0 && tolerance.is_finite()) {
            format!("a tolerance must be above 0, not {tolerance}")
        } else if !(tolerance / 30.000_001..=tolerance).contains(&strict) {
            format!(
                "a strict tolerance is from a thirtieth of the tolerance, {tolerance}, to all of it, not {strict}"
            )
        } else if !self
            .skeleton
            .iter()
            .flatten()
            .all(|point| point.is_finite())
        {
            "a point of the skeleton is not finite".into()
        } else {
            return Ok(());
        };
        Err(Error::Invalid(cause))
    }
}

/// What [`voxels_to_balls`] made. Errors are between the two surfaces, both ways, in percent of the
/// solid's diagonal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BallFit {
    /// The balls. Some may be negative.
    pub model: Metaballs,
    /// The largest error.
    pub max: f64,
    /// The largest in the strict regions, if they hold any of the surface.
    pub strict_max: Option<f64>,
    /// Whether both tolerances are met. If not, the budget ran out or the voxels are too coarse.
    pub within_tolerance: bool,
}

/// Fits metaballs, whose threshold is 0.5, to the solid of a volume.
///
/// # Errors
/// If an option is out of range, the solid is empty, the skeleton misses it, the device fails or the
/// job is cancelled.
pub fn voxels_to_balls(
    gpu: &Gpu,
    voxels: &Voxels,
    options: &BallOptions,
    watch: Watch<'_>,
) -> Result<BallFit> {
    voxels_to_balls_stepwise(gpu, voxels, options, &mut |_| (), watch)
}

/// As [`voxels_to_balls`]. `placed` sees all the balls so far, after each new one and after each
/// correction.
///
/// # Errors
/// As [`voxels_to_balls`].
pub fn voxels_to_balls_stepwise(
    gpu: &Gpu,
    voxels: &Voxels,
    options: &BallOptions,
    placed: &mut dyn FnMut(&[Ball]),
    watch: Watch<'_>,
) -> Result<BallFit> {
    options.check()?;
    let surface = voxels_to_mesh(gpu, voxels, &MeshOptions::default(), watch.part(0.0..0.02))?;
    let mut depths = depth::depths(gpu, voxels, watch.part(0.02..0.05))?.read()?;
    depths.set_iso(0.0)?;
    let volume = voxels.read()?;
    let target = Target::new([&volume, &depths].map(Solid::new), &surface, options)?;
    let job = Job {
        gpu,
        options,
        corrector: Corrector::new(options.spheres, target.least_radius, target.half),
        resolution: voxels.grid().dims().max_element().clamp(128, 256),
        target,
        ellipsoids: Vec::new(),
        balls: Vec::new(),
        placed,
        watch: watch.part(0.05..1.0),
        done: 0.0,
    };
    job.run()
}

struct Job<'a> {
    gpu: &'a Gpu,
    options: &'a BallOptions,
    target: Target<'a>,
    corrector: Corrector,
    /// At which the surface of the balls is measured.
    resolution: u32,
    ellipsoids: Vec<Ellipsoid>,
    /// The same in the world.
    balls: Vec<Ball>,
    placed: &'a mut dyn FnMut(&[Ball]),
    watch: Watch<'a>,
    done: f64,
}

impl Job<'_> {
    fn run(mut self) -> Result<BallFit> {
        let BallOptions {
            most_balls,
            ref skeleton,
            ..
        } = *self.options;
        let bones = most_balls.div_ceil(if skeleton.is_empty() { 12 } else { 2 });
        let bones = place::skeleton(&self.target, skeleton, bones);
        if bones.is_empty() {
            return Err(Error::Invalid(
                "the skeleton does not pass through the solid".into(),
            ));
        }
        self.add(bones)?;

        let tolerance = (self.options.tolerance / 100.0) as f32;
        let (mut aim, mut polishes) = (tolerance, 0);
        let hausdorff = loop {
            let (mut probes, worst) = self.target.probes(&self.ellipsoids);
            // The estimate at the probes sees no surface that is far from them.
            if worst <= aim || polishes == POLISHES || polishes == POLISHES / 2 {
                let hausdorff = self.hausdorff(tolerance)?;
                if hausdorff.worst <= tolerance || polishes == POLISHES {
                    break hausdorff;
                }
                aim = aim.min(0.9 * worst);
                probes = self.target.probes(&self.ellipsoids).0;
            }
            let count = self.ellipsoids.len();
            let more = ((GROWTH * count as f32) as usize)
                .max(2)
                .min(most_balls - count);
            let growth = Growth::new(&self.target, &self.ellipsoids, &probes, self.residual());
            let added = growth.balls(more, self.size());
            if added.is_empty() {
                polishes += 1;
            }
            if !added.is_empty() {
                self.add(added)?;
                probes = self.target.probes(&self.ellipsoids).0;
            }
            // Time grows with the balls, and the last stages take as long as all before them.
            let grown = self.ellipsoids.len() as f64 / most_balls as f64;
            self.correct(
                &probes,
                STEPS,
                0.5 * (grown + polishes as f64 / (POLISHES + 1) as f64),
            )?;
        };
        let hausdorff = self.remove_stray_parts(hausdorff, tolerance)?;
        self.watch.report(1.0)?;
        Ok(BallFit {
            model: Metaballs::new(THRESHOLD.into(), self.balls)?,
            max: 100.0 * f64::from(hausdorff.max),
            strict_max: hausdorff.strict_max.map(|max| 100.0 * f64::from(max)),
            within_tolerance: hausdorff.worst <= tolerance,
        })
    }

    /// Short stages against the ghosts that the last measurement found. Each could raise others, so the
    /// best is kept.
    fn remove_stray_parts(
        &mut self,
        mut hausdorff: Hausdorff,
        tolerance: f32,
    ) -> Result<Hausdorff> {
        let mut best = (hausdorff, self.balls.clone());
        for _ in 0..BANISHINGS {
            if !hausdorff.ghosts || hausdorff.worst <= tolerance {
                break;
            }
            let probes = self.target.probes(&self.ellipsoids).0;
            self.correct(&probes, STEPS / 2, self.done.midpoint(1.0))?;
            hausdorff = self.hausdorff(tolerance)?;
            if hausdorff.worst < best.0.worst {
                best = (hausdorff, self.balls.clone());
            }
        }
        self.balls = best.1;
        (self.placed)(&self.balls);
        Ok(best.0)
    }

    /// The usual distance between balls.
    fn size(&self) -> f32 {
        (self.target.area / (self.ellipsoids.len() + 20) as f32).sqrt()
    }

    fn residual(&self) -> Residual {
        Residual {
            normal_length: SMOOTHNESS * self.size(),
        }
    }

    fn add(&mut self, ellipsoids: Vec<Ellipsoid>) -> Result<()> {
        for ellipsoid in ellipsoids {
            self.balls.push(self.target.ball(&ellipsoid));
            self.ellipsoids.push(ellipsoid);
            (self.placed)(&self.balls);
            self.watch.report(self.done)?;
        }
        Ok(())
    }

    /// One stage of correction, after which the share `done` of the job is done.
    fn correct(&mut self, probes: &[field::Probe], steps: usize, done: f64) -> Result<()> {
        let residual = self.residual();
        for step in 0..steps {
            self.corrector.step(&mut self.ellipsoids, probes, residual);
            self.balls = self
                .ellipsoids
                .iter()
                .map(|ellipsoid| self.target.ball(ellipsoid))
                .collect();
            (self.placed)(&self.balls);
            self.done += (done - self.done).max(0.0) / (steps - step) as f64;
            self.watch.report(self.done)?;
        }
        Ok(())
    }

    fn hausdorff(&mut self, tolerance: f32) -> Result<Hausdorff> {
        let model = Metaballs::new(THRESHOLD.into(), self.balls.clone())?;
        let options = VoxelOptions {
            resolution: self.resolution,
            bounds: None,
        };
        let watch = self.watch.part(self.done..self.done);
        let voxels = balls_to_voxels(self.gpu, &model, &options, watch)?;
        let mesh = voxels_to_mesh(self.gpu, &voxels, &MeshOptions::default(), watch)?;
        let astray = tolerance.max(self.target.least_radius / 2.0);
        self.target.hausdorff(&mesh, astray)
    }
}
