//! Distances between surfaces, and fitting.

mod command;
mod compare;
mod shapes;
