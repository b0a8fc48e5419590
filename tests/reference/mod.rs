//! Plain f64 twins of the kernels.

pub mod distance;
pub mod gltf;
pub mod gregory;
pub mod metaball;
pub mod rounding;
pub mod subdivision;
