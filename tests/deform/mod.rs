//! Tests of `marume::deform`, the sample, and the files that hold motion.

mod cage;
mod clip;
mod command;
mod deformer;
pub mod files;
pub mod reference;
mod resample;
mod sample;
