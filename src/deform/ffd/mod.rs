//! Free-form deformation (Sederberg and Parry 1986) of volumes (Matsuda and Nishita), and with the
//! same [`Cage`](crate::deform::Cage) of lattices and metaballs.
//!
//! A [`Warp`] is a cage made ready for use. A volume is deformed by finding, for each voxel of the
//! result, the point that the cage moves there, so it is resampled once and has no holes. The paper
//! inverts one plane at a time by Bézier clipping; this inverts in 3D by Newton's method, started
//! from pieces of the cage that subdivision has made nearly affine.
//!
//! ```
//! use marume::glam::{DVec3, UVec3};
//! use marume::gpu::{Gpu, GpuOptions};
//! use marume::deform::Cage;
//! use marume::deform::ffd::{VolumeOptions, Warp};
//! use marume::voxel::{Grid, Volume};
//!
//! let grid = Grid::new(UVec3::splat(8), DVec3::ONE, DVec3::ZERO)?;
//! let block = Volume::new(grid, vec![1.0; 512])?;
//! let mut cage = Cage::new(grid.bounds(), [1, 1, 1])?;
//! cage.move_point([3, 3, 3], DVec3::X * 4.0)?;
//! let warp = Warp::new(&cage)?;
//! assert_eq!(warp.fold(), None);
//! let gpu = Gpu::new(&GpuOptions::default())?;
//! let pulled = warp.volume(&gpu, &block, &VolumeOptions::default(), marume::Watch::NONE)?;
//! assert_eq!(pulled.grid().dims(), UVec3::new(12, 8, 8));
//! # Ok::<(), marume::Error>(())
//! ```

mod extent;
mod models;
mod net;
mod resampler;
mod tree;
mod warp;

pub use models::VolumeOptions;
pub use resampler::{Resampler, Sampling};
pub use warp::Warp;
