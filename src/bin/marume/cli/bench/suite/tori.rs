//! Tori, whose distance, area and volume have closed forms.

use std::f64::consts::{PI, TAU};

use marume::Result;
use marume::glam::{DVec3, UVec3, dvec3, uvec3};
use marume::lattice::{Lattice, shapes};
use marume::voxel::{Grid, Volume};
use rayon::prelude::*;

/// The tube's radius in [`shapes::torus`], whose core is the unit circle about the y axis.
pub const TUBE: f64 = 0.4;

/// From one torus to the next.
const PITCH: DVec3 = dvec3(3.0, 1.0, 3.0);

/// A block of equal tori about the origin.
#[derive(Clone, Copy)]
pub struct Tori {
    pub counts: UVec3,
    pub tube: f64,
}

impl Tori {
    pub const ONE: Self = Self::block(UVec3::ONE);
    /// Three on top of each other, which fill a [`cube`].
    pub const STACK: Self = Self::block(uvec3(1, 3, 1));

    pub const fn block(counts: UVec3) -> Self {
        Self { counts, tube: TUBE }
    }

    pub fn swollen(self, by: f64) -> Self {
        let tube = self.tube + by;
        Self { tube, ..self }
    }

    fn middle(self) -> DVec3 {
        (self.counts - 1).as_dvec3() / 2.0
    }

    pub fn centers(self) -> impl Iterator<Item = DVec3> {
        let count = self.counts.element_product() as usize;
        (0..count).map(move |i| (place(i, self.counts).as_dvec3() - self.middle()) * PITCH)
    }

    /// From the nearest point of the nearest core to `point`.
    pub fn off_core(self, point: DVec3) -> DVec3 {
        let nearest = (point / PITCH + self.middle()).round();
        let nearest = nearest.max(DVec3::ZERO).min(2.0 * self.middle());
        let local = point - (nearest - self.middle()) * PITCH;
        local - local.with_y(0.0).normalize_or(DVec3::X)
    }

    /// Negative inside.
    pub fn distance(self, point: DVec3) -> f64 {
        self.off_core(point).length() - self.tube
    }

    pub fn area(self) -> f64 {
        f64::from(self.counts.element_product()) * 4.0 * PI * PI * self.tube
    }

    pub fn volume(self) -> f64 {
        self.area() * self.tube / 2.0
    }

    /// The depth within them at each voxel of a [`cube`].
    pub fn sampled(self, side: u32) -> Result<Volume> {
        sampled(cube(side)?, |point| -self.distance(point))
    }
}

/// The lattice whose surface vertices lie on the torus with this tube. Rounding weighs a row of
/// vertices 1 : 6 : 1, which shrinks a circle by a known factor.
pub fn lattice(around: u32, across: u32, tube: f64) -> Result<Lattice> {
    let shrink = |count: u32| (3.0 + (TAU / f64::from(count)).cos()) / 4.0;
    let mut mesh = shapes::torus(around, across)?.mesh().clone();
    let widened = dvec3(shrink(around), 1.0, shrink(around)).recip();
    let moved = |&point: &DVec3| {
        let off = Tori::ONE.off_core(point);
        (point - off + off * (tube / TUBE / shrink(across))) * widened
    };
    mesh.set_positions(mesh.positions().iter().map(moved).collect())?;
    Ok(mesh.into())
}

/// A grid over the box from -1.5 to 1.5.
pub fn cube(side: u32) -> Result<Grid> {
    let spacing = DVec3::splat(3.0 / f64::from(side));
    Grid::new(UVec3::splat(side), spacing, spacing / 2.0 - 1.5)
}

/// The place of an element in a block that is stored with x fastest.
pub fn place(index: usize, dims: UVec3) -> UVec3 {
    let index = index as u32;
    uvec3(
        index % dims.x,
        index / dims.x % dims.y,
        index / (dims.x * dims.y),
    )
}

pub fn voxel_center(grid: &Grid, index: usize) -> DVec3 {
    (grid.world_from_index()).transform_point3(place(index, grid.dims()).as_dvec3())
}

/// A function's values on a grid, with the iso value 0.
pub fn sampled(grid: Grid, value: impl Fn(DVec3) -> f64 + Sync) -> Result<Volume> {
    let voxels = (0..grid.voxel_count()).into_par_iter();
    let values = voxels.map(|index| value(voxel_center(&grid, index)) as f32);
    let mut volume = Volume::new(grid, values.collect())?;
    volume.set_iso(0.0)?;
    Ok(volume)
}
