//! Each kind of model through a cage.

use rayon::prelude::*;

use super::{Resampler, Sampling, Warp};
use crate::gpu::Gpu;
use crate::lattice::Lattice;
use crate::metaball::Metaballs;
use crate::voxel::{Volume, Voxels};
use crate::{Error, Result, Watch};

/// How [`Warp::volume`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VolumeOptions {
    /// Whether to keep the grid, cutting off what leaves it, instead of growing it.
    pub keep_grid: bool,
    /// By default the nearest voxel for labels, and otherwise trilinear.
    pub sampling: Option<Sampling>,
    /// The value of space that nothing moves to. By default the volume's least.
    pub background: Option<f32>,
}

impl Warp {
    /// The deformed volume, with the same iso value and with its colours. To deform one volume
    /// again and again, use a [`Resampler`].
    ///
    /// # Errors
    /// As [`Self::grown`] and [`Resampler::resample`].
    pub fn volume(
        &self,
        gpu: &Gpu,
        volume: &Volume,
        options: &VolumeOptions,
        watch: Watch<'_>,
    ) -> Result<Volume> {
        let grid = match options.keep_grid {
            true => *volume.grid(),
            false => self.grown(volume.grid())?,
        };
        let through = |volume: &Volume, sampling, background, watch| {
            let original = Voxels::new(gpu, volume)?;
            let mut resampler = Resampler::new(gpu, grid, sampling, background)?;
            resampler.resample(&original, self, watch)?;
            drop(original);
            resampler.voxels().read()
        };
        let usual = if volume.is_labels() {
            Sampling::Nearest
        } else {
            Sampling::Trilinear
        };
        let sampling = options.sampling.unwrap_or(usual);
        let background = options.background.unwrap_or(volume.range()[0]);
        let share = if volume.colors().is_some() { 0.5 } else { 1.0 };
        let mut result = through(volume, sampling, background, watch.part(0.0..share))?;
        result.set_unit(volume.unit());
        result.set_labels(volume.is_labels() && sampling == Sampling::Nearest);
        if let Some((palette, indices)) = volume.colors() {
            let mut paint =
                Volume::new(*volume.grid(), indices.iter().map(|&i| i.into()).collect())?;
            paint.set_iso(0.5)?;
            let paint = through(&paint, Sampling::Nearest, 0.0, watch.part(share..1.0))?;
            result.set_colors(*palette, paint.values().iter().map(|&i| i as u8).collect())?;
        }
        Ok(result)
    }

    /// The lattice or mesh with its vertices moved, and its normals and rounding vectors turned.
    ///
    /// # Errors
    /// If a result is not finite.
    pub fn lattice(&self, lattice: &Lattice) -> Result<Lattice> {
        lattice.mapped(|p| self.point(p), |p| self.motion(p).map(|motion| motion.1))
    }

    /// The metaballs with their centres moved. Their sizes and shapes stay.
    ///
    /// # Errors
    /// If a centre leaves the range that metaballs have.
    pub fn metaballs(&self, model: &Metaballs) -> Result<Metaballs> {
        let mut balls = model.balls().to_vec();
        (balls.par_iter_mut()).for_each(|ball| ball.center = self.point(ball.center));
        let mut moved = Metaballs::new(model.threshold(), balls)
            .map_err(|cause| Error::Invalid(format!("after the deformation, {cause}")))?;
        moved.set_unit(model.unit());
        Ok(moved)
    }
}
