//! One frame from a set of models, to a window or an image.
//!
//! A frame is one forward pass with 4x MSAA: surfaces, the backdrop behind them, then
//! overlays. Every shader works in a view space whose unit is the distance to the camera's target,
//! reached from each model's own origin in f64, and depth is reversed floating point with no far
//! plane. So neither a model's size nor its distance from zero matters, and nothing is clipped away.
//!
//! Colours are tone-mapped in the fragment shader, not after the samples are resolved: that needs
//! no high-range target, and bright edges stay smooth. Models cast a blurred shadow on the floor
//! but none on themselves, as the flaws of a shadow map would pass for flaws of the surface.
//! Metaballs and volumes arrive as layers of ray-cast samples, with exact shadows, and are lit here
//! like the rest. Translucent volumes need the depth of all that is opaque, so a frame with any has a
//! second pass for them and the overlays.

mod draw_uniforms;
mod layer;
mod materials;
mod pass;
mod pipelines;
mod polygons;
mod renderer;
mod scene;
mod shadow;
mod target;

pub use materials::Materials;
pub use polygons::Polygons;
pub use renderer::{PassFormat, Renderer};
pub use scene::{Background, Object, Overlay, Scene};
