//! A volume in memory.

use rayon::prelude::*;

use super::Grid;
use crate::{Error, Result};

/// A value at each voxel of a grid. The solid is where values are above the iso value.
#[derive(Clone, Debug, PartialEq)]
pub struct Volume {
    grid: Grid,
    values: Vec<f32>,
    iso: Option<f32>,
}

impl Volume {
    /// Takes the values with x fastest, then y, then z.
    ///
    /// # Errors
    /// If their number is not the grid's, or one is not finite.
    pub fn new(grid: Grid, values: Vec<f32>) -> Result<Self> {
        if values.len() != grid.voxel_count() {
            return Err(Error::Invalid(format!(
                "a grid of {} voxels cannot hold {} values",
                grid.voxel_count(),
                values.len()
            )));
        }
        if let Some(place) = values.par_iter().position_first(|v| !v.is_finite()) {
            return Err(Error::Invalid(format!("voxel {place} is not finite")));
        }
        Ok(Self {
            grid,
            values,
            iso: None,
        })
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The values, x fastest.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The least and the greatest value.
    pub fn range(&self) -> [f32; 2] {
        let join = |a: [f32; 2], b: [f32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let none = [f32::INFINITY, f32::NEG_INFINITY];
        let of = |chunk: &[f32]| chunk.iter().map(|&v| [v; 2]).fold(none, join);
        (self.values.par_chunks(1 << 16).map(of)).reduce(|| none, join)
    }

    /// The value on the surface: the one that was set, or else the middle of the range.
    pub fn iso(&self) -> f32 {
        self.iso.unwrap_or_else(|| {
            let [least, most] = self.range();
            least.midpoint(most)
        })
    }

    /// Sets the value on the surface.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn set_iso(&mut self, iso: f32) -> Result<()> {
        if !iso.is_finite() {
            return Err(Error::Invalid(format!("the iso value cannot be {iso}")));
        }
        self.iso = Some(iso);
        Ok(())
    }
}
