//! Marume turns small control meshes (lattices) into smooth surfaces on the GPU, every frame.
//!
//! The CPU owns topology and the GPU owns geometry: a [`lattice::Lattice`] becomes index tables
//! once, and from then on a frame uploads positions and runs compute kernels over resident buffers.

pub use glam;
pub use wgpu;

#[macro_use]
pub mod gpu;
pub mod camera;
pub mod convert;
pub mod deform;
mod error;
pub mod fit;
pub mod io;
pub mod lattice;
pub mod mesh;
pub mod metaball;
pub mod raycast;
pub mod render;
pub mod smooth;
pub mod stroke;
pub mod voxel;
mod watch;

pub use error::{Error, Result};
pub use watch::Watch;
