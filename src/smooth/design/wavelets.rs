//! The levels over a base mesh, and wavelet analysis and synthesis between them.

use glam::{DVec3, Vec4};

use super::Split;
use super::matrix::{Matrix, Onto};
use super::plan::check_levels;
use super::refine::{self, Lifting};
use crate::gpu::{Gpu, Stages};
use crate::mesh::{Bounds, Mesh};
use crate::smooth::array::{Array, Frame};
use crate::smooth::taubin::Rings;
use crate::{Error, Result, Watch};

/// The most face corners on the finest level: 5.6 million triangles or 4.2 million quads.
const MAX_CORNERS: u64 = 1 << 24;

/// A surface as its coarsest level and what each finer one adds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decomposition {
    /// The positions on level 0.
    pub coarse: Vec<DVec3>,
    /// For each level from 1 on, a wavelet coefficient for each vertex that is new on it.
    pub details: Vec<Vec<DVec3>>,
}

/// The filters between a level and the next, on both processors.
pub(super) struct Step {
    pub lifting: Lifting,
    pub predict: Matrix,
    update: Matrix,
}

/// The levels of refinement of a base mesh, with Lounsbery's wavelets on them.
///
/// Analysis gives each coarser level as nearly the least-squares fit to the finer one. So a coarse
/// vertex is no point of the fine surface: on a convex shape it lies outside.
pub struct Wavelets {
    pub(super) gpu: Gpu,
    pub(super) split: Split,
    /// Each level, lying flat on the base.
    pub(super) meshes: Vec<Mesh>,
    pub(super) rings: Vec<Rings>,
    pub(super) steps: Vec<Step>,
}

impl Wavelets {
    /// Refines a mesh `levels` times.
    ///
    /// # Errors
    /// If the mesh has no face, a face repeats a vertex, a limit is passed or the watch cancels.
    pub fn new(
        gpu: &Gpu,
        base: &Mesh,
        split: Split,
        levels: u32,
        watch: Watch<'_>,
    ) -> Result<Self> {
        check_levels(levels)?;
        refine::check(base)?;
        let mut base = Mesh::new(base.positions().to_vec(), base.faces().map(<[_]>::to_vec))?;
        if split == Split::Triangles {
            base = base.triangulated();
        }
        let corners = (base.corners().len() as u64) << (2 * levels);
        if corners > MAX_CORNERS {
            return Err(Error::Limit(format!(
                "levels: level {levels} of this base would have {corners} face corners, \
                 and the most is {MAX_CORNERS}"
            )));
        }
        let (mut rings, mut steps) = (vec![Rings::new(&base)], Vec::new());
        let mut meshes = vec![base];
        for level in 0..levels as usize {
            watch.report(0.25_f64.powi(levels as i32 - level as i32))?;
            let (fine, lifting) = refine::refine(&meshes[level], &rings[level], split)?;
            steps.push(Step {
                predict: Matrix::new(gpu, "refinement", lifting.predict.iter())?,
                update: Matrix::new(gpu, "wavelets", lifting.update.iter())?,
                lifting,
            });
            rings.push(Rings::new(&fine));
            meshes.push(fine);
        }
        Ok(Self {
            gpu: gpu.clone(),
            split,
            meshes,
            rings,
            steps,
        })
    }

    /// The mesh of a level, lying flat on the base.
    ///
    /// # Errors
    /// If there is no such level.
    pub fn flat(&self, level: u32) -> Result<&Mesh> {
        self.meshes.get(level as usize).ok_or_else(|| {
            Error::Invalid(format!(
                "there is no level {level}: the finest is {}",
                self.steps.len()
            ))
        })
    }

    /// Takes apart a position for each vertex of the finest level.
    ///
    /// # Errors
    /// If their number is wrong or one is not finite, or if the device fails.
    pub fn analyze(&self, positions: &[DVec3]) -> Result<Decomposition> {
        check_points(positions, self.count(self.steps.len()), "positions")?;
        let frame = Frame::around(Bounds::around(positions.iter().copied()))?;
        let local = Vec::from_iter(positions.iter().map(|&position| frame.local(position)));
        let finest = Array::of_floats(&self.gpu, "positions", &local)?;
        let found = self.descend(&finest, 0)?;
        let mut details = Vec::new();
        for (level, (_, array)) in found.iter().rev().enumerate() {
            let all = array.read(&self.gpu)?;
            let new = all[self.count(level)..].iter();
            details.push(new.map(|&detail| frame.vector(detail)).collect());
        }
        let coarse = found
            .last()
            .map_or(&finest, |last| &last.0)
            .read(&self.gpu)?;
        let coarse = coarse.into_iter().map(|local| frame.world(local)).collect();
        Ok(Decomposition { coarse, details })
    }

    /// Puts the positions of a level together: of the finest, or with fewer details a coarser one.
    ///
    /// # Errors
    /// If a count is wrong or a vector is not finite, or if the device fails.
    pub fn synthesize(&self, parts: &Decomposition) -> Result<Vec<DVec3>> {
        let (gpu, Decomposition { coarse, details }) = (&self.gpu, parts);
        self.flat(details.len() as u32)?;
        check_points(coarse, self.count(0), "coarse positions")?;
        let reach = details.iter().flatten().map(|&detail| coarse[0] + detail);
        let frame = Frame::around(Bounds::around(reach.chain(coarse.iter().copied())))?;
        let local = Vec::from_iter(coarse.iter().map(|&position| frame.local(position)));
        let mut points = Array::of_floats(gpu, "positions", &local)?;
        let mut stages = Stages::default();
        for (level, (details, step)) in details.iter().zip(&self.steps).enumerate() {
            let (old, all) = (self.count(level), self.count(level + 1));
            check_points(details, all - old, "details")?;
            let mut local = vec![Vec4::ZERO; old];
            local.extend(
                details
                    .iter()
                    .map(|d| (d / frame.scale).as_vec3().extend(0.0)),
            );
            let details = Array::of_floats(gpu, "details", &local)?;
            let (kept, fine) = (self.array(level)?, self.array(level + 1)?);
            (step.update).push(gpu, &mut stages, [&details, &kept], Onto::Minus(&points));
            (step.predict).push(gpu, &mut stages, [&kept, &fine], Onto::Plus(&details));
            points = fine;
        }
        gpu.submit(|encoder| stages.encode(encoder, "synthesis"));
        let locals = points.read(gpu)?;
        Ok(locals.into_iter().map(|local| frame.world(local)).collect())
    }

    /// Analyses the finest level down to `coarsest`. Gives each level's positions, and the details
    /// that were taken off to reach it.
    pub(super) fn descend(&self, finest: &Array, coarsest: usize) -> Result<Vec<(Array, Array)>> {
        let (gpu, mut stages) = (&self.gpu, Stages::default());
        let mut found: Vec<(Array, Array)> = Vec::new();
        for (level, step) in self.steps.iter().enumerate().skip(coarsest).rev() {
            let fine = found.last().map_or(finest, |last| &last.0);
            let (coarse, details) = (self.array(level)?, self.array(level + 1)?);
            (step.predict).push(gpu, &mut stages, [fine, &details], Onto::Minus(fine));
            (step.update).push(gpu, &mut stages, [&details, &coarse], Onto::Plus(fine));
            found.push((coarse, details));
        }
        gpu.submit(|encoder| stages.encode(encoder, "analysis"));
        Ok(found)
    }

    pub(super) fn count(&self, level: usize) -> usize {
        self.meshes[level].positions().len()
    }

    /// Room for a point at each vertex of a level.
    pub(super) fn array(&self, level: usize) -> Result<Array> {
        Array::zeros(&self.gpu, "positions", self.count(level))
    }
}

impl std::fmt::Debug for Wavelets {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Wavelets({} levels)", self.steps.len())
    }
}

fn check_points(points: &[DVec3], count: usize, name: &str) -> Result<()> {
    if points.len() == count && points.iter().all(|point| point.is_finite()) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "expected {count} finite {name}, and got {}",
        points.iter().filter(|point| point.is_finite()).count()
    )))
}
