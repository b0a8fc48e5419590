//! Wavefront OBJ, with MTL materials and `t` tags for a lattice's controls.

mod mtl;
mod read;
mod tags;
mod write;

pub(super) use read::read;
pub(super) use write::write;
