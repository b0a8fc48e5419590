//! Tests of `marume::lattice::animation`, the sample, and the files that hold motion.

mod clip;
mod deformer;
pub mod files;
mod reference;
mod sample;
