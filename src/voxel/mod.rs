//! Scalar volumes.
//!
//! A [`Volume`] is values on a [`Grid`], as files hold them. [`Voxels`] is the same on the GPU, where
//! a [`Caster`] makes pictures of it and [`Dab`]s sculpt it. Each stroke of dabs ends in a [`Change`],
//! which keeps the two alike and undoes the stroke on both. `docs/voxels.md` is the manual, and
//! `kernels/voxel/trace.wgsl` has the method.
//!
//! Rays skip by the range of values in each brick, not by a map of distances to the surface: ranges
//! hold for every iso value, and a dab changes only those of its own bricks.

mod block;
mod brush;
mod caster;
mod change;
mod edit;
mod grid;
mod outline;
mod resident;
pub mod sample;
mod statistics;
mod volume;

pub use brush::{Dab, Tool};
pub use caster::{Caster, Pick, ViewOptions, Work};
pub use change::Change;
pub use edit::{Edit, Edited};
pub use grid::Grid;
pub use resident::Voxels;
pub use volume::Volume;

// Its earlier path.
#[doc(hidden)]
pub use crate::deform::ffd;
