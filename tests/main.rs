//! Every test that goes through the public API or the command line, a module per area.

mod bench;
mod convert;
mod deform;
mod fit;
mod gpu;
mod io;
mod lattice;
mod layout;
mod mesh;
mod metaball;
mod model;
mod reference;
mod release;
mod render;
mod scene;
mod shaders;
mod smooth;
mod stroke;
#[cfg(feature = "studio")]
mod studio;
mod support;
mod tutorials;
mod voxel;
mod web;
