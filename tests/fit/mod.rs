//! Distances between surfaces, and fitting.

mod compare;
