//! Taubin smoothing and multiresolution design.
//!
//! A [`Smoother`] runs Taubin's filter ("A Signal Processing Approach to Fair Surface Design",
//! 1995) over a mesh or under a brush. A [`Design`] is Takahashi's use of that filter ("Designing
//! Subdivision Surfaces via Multiresolution-based Local Filtering", 2000): a smooth surface over a
//! base mesh, shaped by constraints on any of its levels of refinement.
//!
//! ```
//! use marume::Watch;
//! use marume::glam::DVec3;
//! use marume::gpu::{Gpu, GpuOptions};
//! use marume::smooth::{Constraint, Design, Filter, Place, Plan, Smoother};
//!
//! let gpu = Gpu::new(&GpuOptions::default())?;
//! let torus = marume::lattice::shapes::torus(6, 4)?.into_mesh();
//! let mut plan = Plan::new(&torus);
//! plan.constraints.push(Constraint::point(1, Place::Vertex(0.into()), DVec3::X * 1.5));
//! let mut design = Design::new(&gpu, plan, Watch::NONE)?;
//! design.set_target(0, DVec3::X * 1.8)?;
//! design.solve(Watch::NONE)?;
//! assert!(design.level(1)?.positions()[0].distance(DVec3::X * 1.8) < 1e-5);
//!
//! let mut smoother = Smoother::new(&gpu, &design.mesh()?, &Default::default())?;
//! let moved = smoother.dab(&[(0.into(), 1.0), (7.into(), 0.5)], &Filter::default(), Watch::NONE)?;
//! assert_eq!(moved.len(), 2);
//! # Ok::<(), marume::Error>(())
//! ```

mod array;
mod design;
mod rows;
pub mod sample;
mod taubin;

pub(crate) use design::stored;
pub use design::{Base, Constraint, Decomposition, Demand, Design, Place, Plan, Split, Wavelets};
pub use taubin::{Filter, Hold, Marks, SmoothOptions, Smoother, Weights};

// Its earlier name.
#[doc(hidden)]
pub use taubin::SmoothOptions as Options;
