//! glTF 2.0, as JSON or GLB: meshes, materials, skins, morph targets and animations.

mod buffer;
mod data;
mod draco;
mod instancing;
mod materials;
mod meshes;
mod meshopt;
mod parse;
mod read;
mod rig;
mod schema;
mod tree;
mod write;
mod write_materials;

pub(super) use read::read;
pub(super) use write::write;

const GENERATOR: &str = "Marume";

/// Our own vertex attribute: vertices in one place are welded only if it agrees.
const VERTEX_NUMBER: &str = "_MARUME_VERTEX";

/// The codes of accessors' component types.
const BYTE: u32 = 5120;
const UNSIGNED_BYTE: u32 = 5121;
const SHORT: u32 = 5122;
const UNSIGNED_SHORT: u32 = 5123;
/// glTF has dropped it, but exporters and Draco have not.
const INT: u32 = 5124;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
