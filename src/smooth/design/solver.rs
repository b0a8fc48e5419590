//! The dispatches that solve a design, from the coarsest level to the finest.
//!
//! Takahashi adds up a relief for each level, in proportion to the level's weight κ. Here the sum
//! so far is kept divided by the weights so far, so that every level has the model's own size. With
//! β = κ(k) / (κ(0) + … + κ(k)), a level is then
//!
//! ```text
//! flat   = P previous
//! relief = β flat, smoothed while M relief = r - M (1 - β) flat      (35), (33)
//! level  = (1 - β) flat + relief
//! ```

use glam::{DVec3, Vec3};

use super::equation::{Equation, equations};
use super::matrix::{Gain, Onto};
use super::projection::{Projection, carry};
use super::{Constraint, Wavelets};
use crate::gpu::{Gpu, Stages};
use crate::smooth::array::{Array, Frame, repeat};
use crate::smooth::rows::Rows;
use crate::smooth::taubin::{Filter, Laplacian};
use crate::{Error, Result, Watch};

/// Taubin's own λ for the pass band 0.1: about the largest that still damps every high frequency.
const LAMBDA: f64 = 0.6307;

/// The filter on a level from 1 on.
fn filter(level: usize, iterations: u32) -> Filter {
    let finer = level as u32 - 1;
    // A wave's frequency falls to a quarter with each level, and the pass band follows it. If it
    // stayed, the surface would swell on fine levels and dimple where constraints hold it back.
    let mut filter =
        Filter::with_pass_band(LAMBDA, Filter::PASS_BAND * 0.25_f64.powi(finer as i32));
    // On the first levels the shape itself is a high frequency, which many passes would wear away.
    filter.iterations = iterations.min(2 << (3 * finer));
    filter
}

#[derive(Default)]
struct Level {
    projection: Option<Projection>,
    start: Stages,
    /// A pair of passes and a projection, with how often they run and how much they load.
    pair: Stages,
    pairs: u32,
    loads: usize,
    finish: Stages,
    /// The products that take β, and those that take 1 - β.
    fresh: Vec<Gain>,
    inherited: Vec<Gain>,
}

pub(super) struct Solver {
    pub equations: Vec<Equation>,
    levels: Vec<Level>,
    /// The finest level. Only the last dispatch writes it.
    pub result: Array,
}

impl Solver {
    pub fn new(
        wavelets: &Wavelets,
        frame: Frame,
        constraints: &[Constraint],
        iterations: u32,
        watch: Watch<'_>,
    ) -> Result<Self> {
        let (gpu, equations) = (&wavelets.gpu, equations(wavelets, constraints)?);
        let base = wavelets.meshes[0].positions().iter();
        let base = Vec::from_iter(base.map(|&position| frame.local(position)));
        let mut result = Array::of_floats(gpu, "base", &base)?;
        let (mut levels, mut rows) = (Vec::new(), Rows::default());
        for k in 0..wavelets.meshes.len() {
            watch.report(0.25_f64.powi((wavelets.meshes.len() - k) as i32))?;
            if k > 0 {
                rows = carry(&rows, &wavelets.steps[k - 1].lifting)?;
            }
            let own = equations.iter().filter(|equation| equation.level == k);
            own.for_each(|equation| rows.push(&equation.vertices));
            let projection =
                (rows.len() > 0).then(|| Projection::new(gpu, &rows, wavelets.count(k)));
            let mut level = Level {
                projection: projection.transpose()?,
                ..Level::default()
            };
            if k > 0 {
                result = level.smooth(wavelets, k, &result, iterations)?;
            }
            // The second projection takes out what rounding left of the first.
            if let Some(projection) = &level.projection {
                let (once, twice) = (wavelets.array(k)?, wavelets.array(k)?);
                for arrays in [[&result, &once], [&once, &twice]] {
                    projection.push(gpu, &mut level.finish, arrays, &projection.goals);
                }
                result = twice;
            }
            levels.push(level);
        }
        Ok(Self {
            equations,
            levels,
            result,
        })
    }

    /// Hands the constraints' targets to the GPU, unless they conflict.
    pub fn aim(&self, gpu: &Gpu, frame: Frame, targets: &[Vec<DVec3>]) -> Result<()> {
        let mut goals = Vec::new();
        for equation in &self.equations {
            let goal = equation.goal(targets, frame.origin);
            let name = format_args!("constraint {}: the target", equation.constraint);
            frame.check(goal, name)?;
            goals.push(goal / frame.scale);
        }
        // Half of what is promised, of the base or of the targets if those reach farther.
        let reach = goals.iter().map(|goal| goal.length()).fold(1.0, f64::max);
        let projections = || self.levels.iter().flat_map(|level| &level.projection);
        if let Some((rows, miss)) = projections().find_map(|p| p.conflict(&goals, 5e-6 * reach)) {
            let named = rows.into_iter().map(|row| self.equations[row].constraint);
            return Err(conflict(named.collect(), miss * frame.scale));
        }
        projections().for_each(|projection| projection.aim(gpu, &goals));
        Ok(())
    }

    /// Gives level k the weight γ^k (36).
    pub fn weigh(&self, gpu: &Gpu, gamma: DVec3) {
        let (mut weight, mut total) = (DVec3::ONE, DVec3::ONE);
        for level in &self.levels[1..] {
            weight *= gamma;
            total += weight;
            let beta = (weight / total).as_vec3();
            (level.fresh.iter()).for_each(|gain| gain.set(gpu, beta));
            (level.inherited.iter()).for_each(|gain| gain.set(gpu, Vec3::ONE - beta));
        }
    }

    pub fn run(&self, gpu: &Gpu, watch: Watch<'_>) -> Result<()> {
        let cost = |level: &Level| level.loads as f64 * f64::from(level.pairs);
        let total = self.levels.iter().map(cost).sum::<f64>().max(1.0);
        let mut done = 0.0;
        for level in &self.levels {
            let watch = watch.part(done / total..(done + cost(level)) / total);
            done += cost(level);
            gpu.submit(|encoder| level.start.encode(encoder, "design: refine"));
            let pair = (&level.pair, "design: smooth and project");
            repeat(gpu, pair, level.loads, level.pairs, watch)?;
            gpu.submit(|encoder| level.finish.encode(encoder, "design: add up"));
        }
        Ok(())
    }
}

impl Level {
    /// Binds all that leads from the level before to level `k`, and returns where that ends up.
    fn smooth(
        &mut self,
        wavelets: &Wavelets,
        k: usize,
        previous: &Array,
        iterations: u32,
    ) -> Result<Array> {
        let (gpu, predict) = (&wavelets.gpu, &wavelets.steps[k - 1].predict);
        let laplacian = Laplacian::plain(gpu, &wavelets.meshes[k], &wavelets.rings[k])?;
        let (relief, spare, sum) = (&wavelets.array(k)?, &wavelets.array(k)?, wavelets.array(k)?);
        let filter = filter(k, iterations);
        (self.pairs, self.loads) = (filter.iterations, laplacian.loads());

        let start = &mut self.start;
        self.fresh
            .push(predict.push(gpu, start, [previous, relief], Onto::Nothing));
        if let Some(projection) = &self.projection {
            let goals = &Array::zeros(gpu, "constraints", projection.goals.len())?;
            let smoothed = &wavelets.array(k)?;
            self.inherited
                .push(predict.push(gpu, start, [previous, spare], Onto::Nothing));
            projection.push_misses(gpu, start, [spare, goals], &projection.goals);
            // Projecting after the first pass too would draw the surface out into a cone.
            laplacian.push_pair(gpu, &mut self.pair, &filter, [relief, spare, smoothed]);
            projection.push(gpu, &mut self.pair, [smoothed, relief], goals);
            self.loads += projection.loads();
        } else {
            laplacian.push_pair(gpu, &mut self.pair, &filter, [relief, spare, relief]);
        }
        let finish = &mut self.finish;
        self.inherited
            .push(predict.push(gpu, finish, [previous, &sum], Onto::Plus(relief)));
        Ok(sum)
    }
}

fn conflict(mut constraints: Vec<usize>, miss: f64) -> Error {
    constraints.sort_unstable();
    constraints.dedup();
    let names: Vec<_> = constraints.iter().map(usize::to_string).collect();
    let who = match &names[..] {
        [others @ .., last] if !others.is_empty() => {
            format!("constraints {} and {last} conflict", others.join(", "))
        }
        _ => format!("constraint {} conflicts with itself", names.concat()),
    };
    Error::Invalid(format!(
        "{who}: what they ask of the same vertices differs by {miss:.2e}; \
         remove one, or move it to a finer level"
    ))
}
