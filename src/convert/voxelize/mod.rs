//! Meshes and metaballs to voxels.

mod balls;
mod bricks;
mod mesh;
mod shell;
mod zip;

use std::ops::RangeInclusive;

use glam::DVec3;

pub use balls::balls_to_voxels;
pub use mesh::mesh_to_voxels;

use crate::mesh::Bounds;
use crate::voxel::Grid;
use crate::{Error, Result};

/// The voxels between a model and each side of its grid.
pub(super) const MARGIN: u32 = 2;

/// The grid that a mesh or metaballs are sampled on. Its voxels are cubes along the world's axes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VoxelOptions {
    /// The voxels on the longest side, two of them at each end a margin; 256 by default.
    pub resolution: u32,
    /// A box to hold as well as the model: room to sculpt in, or one grid for several models.
    pub bounds: Option<Bounds>,
}

impl Default for VoxelOptions {
    fn default() -> Self {
        Self {
            resolution: 256,
            bounds: None,
        }
    }
}

impl VoxelOptions {
    /// What a resolution may be. The limits of a [`Grid`] apply too.
    pub const RESOLUTIONS: RangeInclusive<u32> = 8..=Grid::MAX_SIDE;

    fn grid(&self, model: Bounds) -> Result<Grid> {
        let bounds = self.bounds.map_or(model, |more| model.union(more));
        grid_around(bounds, self.resolution)
    }
}

pub(super) fn check_resolution(resolution: u32) -> Result<()> {
    if VoxelOptions::RESOLUTIONS.contains(&resolution) {
        return Ok(());
    }
    let (least, most) = VoxelOptions::RESOLUTIONS.into_inner();
    Err(Error::Invalid(format!(
        "a resolution is from {least} to {most}, not {resolution}"
    )))
}

/// Cubes around a box, with a margin.
pub(super) fn grid_around(bounds: Bounds, resolution: u32) -> Result<Grid> {
    check_resolution(resolution)?;
    let (size, inner) = (bounds.max - bounds.min, resolution - 2 * MARGIN);
    let longest = size.max_element();
    // Distances are held in single precision.
    if !(1e-25..=1e30).contains(&longest) {
        return Err(Error::Invalid(format!(
            "a model must be from 1e-25 to 1e30 across to become voxels, not {longest:?}"
        )));
    }
    let spacing = longest / f64::from(inner);
    let dims = (size / spacing - 1e-6).ceil().as_uvec3() + 2 * MARGIN;
    let origin = bounds.center() - (dims - 1).as_dvec3() * (spacing / 2.0);
    Grid::new(dims, DVec3::splat(spacing), origin)
}
