//! Lattices, and the smooth surfaces that they round into.
//!
//! A [`Surface`] holds a [`Lattice`] on the GPU and rounds it into patches. [`Uniform`] cuts those
//! into even triangles, and [`Adaptive`] into as few as a view needs. All only record commands, so they fit into the caller's own frame:
//!
//! ```
//! use marume::gpu::{Gpu, GpuOptions};
//! use marume::lattice::{Surface, Uniform, shapes};
//!
//! let gpu = Gpu::new(&GpuOptions::default())?;
//! let lattice = shapes::torus(12, 8)?;
//! let surface = Surface::new(&gpu, &lattice)?;
//! let triangles = Uniform::new(&surface, 8)?;
//!
//! // Every frame:
//! surface.set_positions(lattice.mesh().positions())?;
//! gpu.submit(|encoder| {
//!     surface.round(encoder);
//!     triangles.tessellate(encoder);
//!     // Now draw `triangles.draws()`.
//! });
//! assert_eq!(triangles.read_mesh()?.face_count(), 12 * 8 * 8 * 8 * 2);
//! # Ok::<(), marume::Error>(())
//! ```

mod adaptive;
mod cage;
mod catmull_clark;
mod coarse;
pub mod edit;
mod map;
mod model;
mod net;
mod paint;
mod part;
mod patches;
mod read_back;
pub(crate) mod recover;
mod rounding;
pub mod shapes;
mod surface;
mod uniform;
mod unround;

pub use adaptive::{Adaptive, AdaptiveOptions, AdaptiveStats, View};
pub use model::{EdgeShape, Lattice, Scheme, VertexShape};
pub(crate) use patches::{PatchFace, PatchMesh, RimEdge};
pub use recover::{HardEdgeOptions, Losses};
pub use surface::Surface;
pub use uniform::Uniform;
pub use unround::{Unrounded, unround};

// Earlier paths of what is now in `deform`.
#[doc(hidden)]
pub use crate::deform::{self as animation, sample};
