//! Takahashi's multiresolution design. Numbers in brackets are the equations of his paper.

mod cholesky;
mod equation;
mod matrix;
mod place;
mod plan;
mod projection;
mod refine;
mod solver;
pub(crate) mod stored;
mod wavelets;

use glam::DVec3;

use place::{check_index, weights_at};
pub use plan::{Base, Constraint, Demand, Place, Plan, Split};
use refine::blend;
pub(super) use refine::flat_levels;
use solver::Solver;
pub use wavelets::{Decomposition, Wavelets};

use super::array::{Array, Frame};
use crate::gpu::Gpu;
use crate::mesh::{FaceId, Mesh};
use crate::{Error, Result, Watch};

/// A [`Plan`] with its levels and its factored constraints on the GPU, and the surface that it gives.
///
/// A change to a target or to γ shows after the next [`Self::solve`]. A change that fails leaves the
/// design as it was.
pub struct Design {
    plan: Plan,
    wavelets: Wavelets,
    frame: Frame,
    solver: Solver,
}

impl Design {
    /// Refines the base, factors the constraints and solves.
    ///
    /// # Errors
    /// If the plan is invalid or over a limit, if constraints conflict (the message names them), or
    /// if the watch cancels.
    pub fn new(gpu: &Gpu, plan: Plan, watch: Watch<'_>) -> Result<Self> {
        plan.check()?;
        let base = (plan.base.to_mesh()).map_err(|e| Error::Invalid(format!("base: {e}")))?;
        let frame = Frame::around(base.bounds())?;
        let wavelets = Wavelets::new(gpu, &base, plan.split, plan.levels, watch.part(0.0..0.3))?;
        let solver = solved(
            &wavelets,
            frame,
            &plan,
            &plan.constraints,
            watch.part(0.3..1.0),
        )?;
        Ok(Self {
            plan,
            wavelets,
            frame,
            solver,
        })
    }

    /// The plan, with every change so far.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The levels and the filters between them.
    pub fn wavelets(&self) -> &Wavelets {
        &self.wavelets
    }

    /// Moves the target of a point or a tangent. Nothing is factored again.
    ///
    /// # Errors
    /// As [`Self::set_targets`].
    pub fn set_target(&mut self, constraint: usize, target: DVec3) -> Result<()> {
        self.set_targets(constraint, &[target])
    }

    /// Moves all the [targets](Constraint::targets) of a constraint. Nothing is factored again.
    ///
    /// # Errors
    /// If there is no such constraint, it has another number of targets, one is not within a million
    /// times the base's size, or constraints would then conflict.
    pub fn set_targets(&mut self, constraint: usize, targets: &[DVec3]) -> Result<()> {
        let mut all = all_targets(&self.plan.constraints);
        check_index("constraint", constraint, all.len())?;
        if all[constraint].len() != targets.len() {
            return Err(Error::Invalid(format!(
                "constraint {constraint} has {} targets, not {}",
                all[constraint].len(),
                targets.len()
            )));
        }
        all[constraint] = targets.to_vec();
        self.solver.aim(&self.wavelets.gpu, self.frame, &all)?;
        let slots = self.plan.constraints[constraint].targets_mut();
        (slots.into_iter().zip(targets)).for_each(|(slot, &target)| *slot = target);
        Ok(())
    }

    /// Sets [`Plan::gamma`]. Nothing is factored again.
    ///
    /// # Errors
    /// If a value is not one of [`Plan::GAMMAS`].
    pub fn set_gamma(&mut self, gamma: DVec3) -> Result<()> {
        plan::check_gamma(gamma)?;
        self.solver.weigh(&self.wavelets.gpu, gamma);
        self.plan.gamma = gamma;
        Ok(())
    }

    /// Takes other constraints, factors them and solves. The levels and their filters are kept.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn set_constraints(
        &mut self,
        constraints: Vec<Constraint>,
        watch: Watch<'_>,
    ) -> Result<()> {
        self.solver = solved(&self.wavelets, self.frame, &self.plan, &constraints, watch)?;
        self.plan.constraints = constraints;
        Ok(())
    }

    /// Solves for the present targets and γ. Nothing is read back, and a small design is not even
    /// waited for.
    ///
    /// # Errors
    /// If the watch cancels, which leaves the last result, or the device fails.
    pub fn solve(&mut self, watch: Watch<'_>) -> Result<()> {
        self.solver.run(&self.wavelets.gpu, watch)
    }

    /// The result: the finest level.
    ///
    /// # Errors
    /// If the device fails.
    pub fn mesh(&self) -> Result<Mesh> {
        self.level(self.plan.levels)
    }

    /// A level of the result, as analysis finds it. That level's constraints hold on this mesh.
    ///
    /// # Errors
    /// If there is no such level, or the device fails.
    pub fn level(&self, level: u32) -> Result<Mesh> {
        let mut mesh = self.wavelets.flat(level)?.clone();
        mesh.set_positions(self.positions(level)?)?;
        Ok(mesh)
    }

    /// The positions of [`Self::level`] alone, for when the faces are known.
    ///
    /// # Errors
    /// As [`Self::level`].
    pub fn positions(&self, level: u32) -> Result<Vec<DVec3>> {
        self.wavelets.flat(level)?;
        let found = self.wavelets.descend(&self.solver.result, level as usize)?;
        self.read(found.last().map_or(&self.solver.result, |last| &last.0))
    }

    /// From a point on a face of [`Self::mesh`] to the place on `level` that it comes from, and
    /// where on that level the place now is: the target that asks for no move.
    ///
    /// # Errors
    /// If there is no such face or level, the point is not finite, or the device fails.
    pub fn locate(&self, face: FaceId, point: DVec3, level: u32) -> Result<(Place, DVec3)> {
        self.wavelets.flat(level)?;
        let finest = self.wavelets.flat(self.plan.levels)?;
        check_index("face", face.index(), finest.face_count())?;
        self.frame.check(point - self.frame.origin, "the point")?;
        let positions = self.positions(self.plan.levels)?;
        let corners = Vec::from_iter(finest.face(face).iter().map(|v| positions[v.index()]));
        let weights = weights_at(&corners, point);
        let place = self.wavelets.coarsen(face, weights, level as usize);
        let position = self.position(&place, level)?;
        Ok((place, position))
    }

    /// Where a place on a level now is.
    ///
    /// # Errors
    /// If there is no such level or place, or the device fails.
    pub fn position(&self, place: &Place, level: u32) -> Result<DVec3> {
        let entries = place.entries(self.wavelets.flat(level)?)?;
        Ok(blend(&entries, &self.positions(level)?))
    }

    /// How far each constraint is from holding, measured on its level. For a curve it is the
    /// largest mean offset around a vertex, which the least-squares fit makes zero.
    ///
    /// # Errors
    /// If the device fails.
    pub fn misses(&self) -> Result<Vec<f64>> {
        let targets = all_targets(&self.plan.constraints);
        let mut misses = vec![0.0_f64; targets.len()];
        for equations in self.solver.equations.chunk_by(|a, b| a.level == b.level) {
            let positions = self.positions(equations[0].level as u32)?;
            for equation in equations {
                let goal = equation.goal(&targets, DVec3::ZERO);
                let miss = &mut misses[equation.constraint];
                *miss = miss.max(goal.distance(blend(&equation.vertices, &positions)));
            }
        }
        Ok(misses)
    }

    fn read(&self, points: &Array) -> Result<Vec<DVec3>> {
        let locals = points.read(&self.wavelets.gpu)?.into_iter();
        Ok(locals.map(|local| self.frame.world(local)).collect())
    }
}

impl std::fmt::Debug for Design {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (levels, constraints) = (self.plan.levels, self.plan.constraints.len());
        write!(f, "Design({levels} levels, {constraints} constraints)")
    }
}

fn all_targets(constraints: &[Constraint]) -> Vec<Vec<DVec3>> {
    constraints.iter().map(Constraint::targets).collect()
}

/// A solver for `constraints` under the rest of a plan, which has been run once.
fn solved(
    wavelets: &Wavelets,
    frame: Frame,
    plan: &Plan,
    constraints: &[Constraint],
    watch: Watch<'_>,
) -> Result<Solver> {
    let (gpu, factoring) = (&wavelets.gpu, watch.part(0.0..0.5));
    let solver = Solver::new(wavelets, frame, constraints, plan.iterations, factoring)?;
    solver.aim(gpu, frame, &all_targets(constraints))?;
    solver.weigh(gpu, plan.gamma);
    solver.run(gpu, watch.part(0.5..1.0))?;
    Ok(solver)
}
