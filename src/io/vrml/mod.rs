//! VRML 1.0, VRML97, X3D in both encodings, and XVL.
//!
//! Two parsers ([`classic`] and [`xml`]) build one kind of [`node`] graph, with prototypes
//! expanded, and one walk ([`scene`]) flattens it. The specifications are ISO/IEC 14772-1 and
//! 19775-1; XVL is section 4 of Wakita, Yajima, Harada, Toriya and Chiyokura's 2001 paper on the
//! lattice structure.

mod appearance;
mod classic;
mod emit;
mod extrusion;
mod face_sets;
mod names;
mod node;
mod primitives;
mod scene;
mod tokens;
mod version1;
mod write;
mod write_appearance;
mod xml;
mod xvl;

pub(super) use emit::Syntax;
pub(super) use scene::read;
pub(super) use write::{write, write_shell};
