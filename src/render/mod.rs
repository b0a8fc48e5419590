//! One frame from a set of models, to a window or an image.
//!
//! A frame is one forward pass with 4x MSAA: opaque surfaces, the backdrop behind them, translucent
//! surfaces, then overlays. Every shader works in a view space whose unit is the distance to the camera's target,
//! reached from each model's own origin in f64, and depth is reversed floating point with no far
//! plane. So neither a model's size nor its distance from zero matters, and nothing is clipped away.
//!
//! Colours are tone-mapped in the fragment shader, not after the samples are resolved: that needs
//! no high-range target, and bright edges stay smooth. Passes before it make the blurred shadow on the
//! floor, the key light's shadow map and the ambient occlusion, and sort what is translucent.
//! Metaballs and volumes arrive as layers of ray-cast samples, with exact shadows, and are lit here
//! like the rest. Translucent volumes need the depth of all that is opaque, so a frame with any has a
//! second pass for them and the overlays.

mod draw_uniforms;
mod floor;
mod layer;
mod light;
mod materials;
mod normals;
mod pass;
mod pipelines;
mod polygons;
mod renderer;
mod scene;
mod shading;
mod target;
mod textures;

pub(crate) use light::light_camera;
pub use materials::Materials;
pub use polygons::Polygons;
pub use renderer::{PassFormat, Renderer};
pub use scene::{Background, Object, Overlay, Scene};
