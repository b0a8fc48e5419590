//! Tests of `marume::lattice`.

pub mod adaptive;
mod budget;
mod catmull_clark;
pub mod checks;
mod cli;
mod closed_forms;
mod corpus;
mod edit;
mod embedding;
mod limits;
pub mod models;
mod rounding;
mod screen_error;
mod uniform;
mod unround;
mod views;
