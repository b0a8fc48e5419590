//! Lattices, and the smooth surfaces that they round into.

pub mod animation;
mod model;
pub mod sample;

pub use model::{EdgeShape, Lattice, Scheme, VertexShape};
