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
mod hard_edges;
mod limits;
pub mod models;
mod recover;
mod rounding;
mod screen_error;
mod uniform;
mod unround;
mod views;
