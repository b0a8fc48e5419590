//! Marume turns small control meshes (lattices) into smooth surfaces on the GPU, every frame.
//!
//! The CPU owns topology and the GPU owns geometry: a [`lattice::Lattice`] becomes index tables
//! once, and from then on a frame uploads positions and runs compute kernels over resident buffers.
//!
//! Start from [`io::load`], which reads any file into a [`scene::Scene`] of [`model::Model`]s,
//! [`scene::GpuScene`], which draws that, and [`io::save`]. The other modules are what those are
//! made of. Throughout:
//!
//! - Options are a struct named `…Options`. Take its `default()` and set the fields that you need.
//! - A long job takes a [`Watch`] as its last argument, for progress and cancelling.
//! - An [`Error`] has a message for a person and an [`ErrorKind`] for a program.
//! - What a call repairs or drops comes back as `warnings`. Timings go to the `log` crate.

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
pub mod model;
mod panic;
pub mod raycast;
pub mod render;
pub mod scene;
pub mod smooth;
pub mod stroke;
mod unit;
pub mod voxel;
mod watch;

pub use error::{Error, ErrorKind, Result};
pub use unit::Unit;
pub use watch::Watch;
