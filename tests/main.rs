//! Every test that goes through the public API or the command line, a module per area.

mod animation;
mod bench;
mod cad;
mod compact;
mod convert;
mod fit;
mod io;
mod lattice;
mod mesh;
mod metaball;
mod reference;
mod release;
mod render;
mod shaders;
mod smooth;
mod stroke;
#[cfg(feature = "studio")]
mod studio;
mod support;
mod tutorials;
mod volume;
mod voxel;
mod web;
