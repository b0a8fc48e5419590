//! From a dense mesh to a lattice.

mod measure;

pub use measure::surface_mesh;
