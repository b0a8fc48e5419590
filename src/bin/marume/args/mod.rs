//! What the command line and the studio share: flags as the library's options, and the terminal.

mod camera;
mod context;
mod display;
pub mod json;
pub mod parse;
mod rounding;
mod sample;
pub mod scene;
mod terminal;
pub mod tuning;

pub use camera::CameraArgs;
pub use context::Context;
pub use display::ShadingArgs;
pub use rounding::{RecoveryArgs, RoundingArgs};
#[cfg(feature = "studio")]
pub use sample::octopus;
pub use sample::{Sample, VolumeArgs};
pub use terminal::{Report, about, has_extension, tell, watched};
