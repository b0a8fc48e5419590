//! Polygon meshes, their connectivity and their repair.

mod attribute;
pub(crate) mod bvh;
pub(crate) mod color;
pub mod distance;
pub mod edit;
pub(crate) mod half_edge;
mod ids;
mod material;
mod measure;
mod merge;
pub(crate) mod normals;
mod polygon;
pub mod repair;
mod texture;
pub(crate) mod triangulate;
pub(crate) mod weld;

pub use attribute::Attribute;
pub use ids::{FaceId, VertexId};
pub use material::{AlphaMode, Material, TextureMap};
pub use measure::Census;
pub use polygon::{Bounds, Mesh};
pub use texture::{Sampler, Texture, TextureFilter, Wrap};
