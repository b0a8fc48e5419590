//! Every test that goes through the public API or the command line, a module per area.

mod io;
mod lattice;
mod render;
mod shaders;
mod support;
