//! Taubin smoothing and multiresolution design.

mod command;
mod design;
mod reference;
mod shapes;
mod taubin;
