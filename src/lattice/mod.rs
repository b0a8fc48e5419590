//! Lattices, and the smooth surfaces that they round into.

mod model;

pub use model::{EdgeShape, Lattice, Scheme, VertexShape};
