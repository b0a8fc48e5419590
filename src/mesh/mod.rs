//! Polygon meshes, their connectivity and their repair.

mod attribute;
mod ids;
mod material;
mod polygon;

pub use attribute::Attribute;
pub use ids::{FaceId, VertexId};
pub use material::{Material, Texture};
pub use polygon::{Bounds, Mesh};
