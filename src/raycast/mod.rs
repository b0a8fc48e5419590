//! What the ray casters of metaballs and volumes share.
//!
//! Both cast a picture in bands of rows and patches of 8 x 8 pixels (`kernels/raycast`) into a
//! [`Layer`], a G-buffer of distance, normal and colour that the renderer lights like any triangle.

pub(crate) mod layer;
mod lens;
mod options;
mod place;

pub use layer::Layer;
pub(crate) use lens::{KEY, eye_from_world, light_from_eye};
pub use options::{CastOptions, Section};
pub use place::Place;
