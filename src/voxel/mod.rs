//! Scalar volumes.
//!
//! A [`Volume`] is values on a [`Grid`], as files hold them. [`Voxels`] is the same on the GPU.

pub mod ffd;
mod grid;
mod resident;
mod volume;

pub use grid::Grid;
pub use resident::Voxels;
pub use volume::Volume;
