//! Metaballs: surfaces on which a sum of fields equals a threshold, cast exactly and edited in place.
//!
//! This follows Matsuda and Nishita, "Development of a Modeling System Integrating Metaballs and
//! Voxel Data". A [`Metaballs`] is the model, and a [`Caster`] finds its surface on the ray of every
//! pixel. `docs/metaballs.md` is the manual, and `kernels/metaball/trace.wgsl` has the method.
//!
//! Balls are binned by screen tile and depth, not in a grid or a tree over space: the rays of a tile
//! then share one short list, empty space costs nothing, and a counting sort rebuilds it all each
//! frame. The light has bins of its own. Each patch of 8 x 8 pixels first finds how far all its rays
//! can go together (`kernels/metaball/approach.wgsl`).

mod bins;
mod caster;
mod edit;
mod model;
mod pick;
mod records;
pub mod sample;

pub use caster::Caster;
pub use edit::{Edit, Edited, Target};
pub use model::{Ball, BallId, Metaballs};
pub use pick::Pick;
pub use records::GpuBall;

// Their earlier paths.
#[doc(hidden)]
pub use crate::raycast::{CastOptions, Layer, Place, Section};
