//! Meshes, voxels and metaballs into each other, after section 4 of Matsuda and Nishita,
//! "Development of a Modeling System Integrating Metaballs and Voxel Data".
//!
//! Voxels are the hub: every other conversion is two of these steps. `docs/conversion.md` is the
//! manual. Each function takes the device that its [`Voxels`] were made on.
//!
//! ```
//! use marume::convert::{self, MeshOptions, VoxelOptions};
//! use marume::{Watch, gpu::Gpu, metaball::sample};
//!
//! let gpu = Gpu::new(&Default::default())?;
//! let mut options = VoxelOptions::default();
//! options.resolution = 64;
//! let voxels = convert::balls_to_voxels(&gpu, &sample::bear(), &options, Watch::NONE)?;
//! let mesh = convert::voxels_to_mesh(&gpu, &voxels, &MeshOptions::default(), Watch::NONE)?;
//! assert_eq!(mesh.census().boundary_edges, 0);
//! # Ok::<(), marume::Error>(())
//! ```
//!
//! [`Voxels`]: crate::voxel::Voxels

mod combine;
mod depth;
mod fit;
mod march;
mod solid;
mod voxelize;

pub use combine::{Boolean, CombineOptions, combine, resample};
pub use depth::distance_transform;
pub use fit::{BallFit, BallOptions, Region, voxels_to_balls, voxels_to_balls_stepwise};
pub use march::{Isosurface, MeshOptions, voxels_to_mesh};
pub use solid::{deviation, mid_depth};
pub use voxelize::{VoxelOptions, balls_to_voxels, mesh_to_voxels};

use crate::gpu::{Gpu, Kernel, Stages};

/// Distances are clamped to this many voxels: `BAND` of `kernels/convert/voxel.wgsl`. It is enough
/// for central differences at any point of the surface.
const BAND: f32 = 3.0;

/// The most bytes of a scratch buffer. Work that fills it takes a fraction of a second.
fn scratch_bytes(gpu: &Gpu) -> usize {
    gpu.binding_limit().min(32 << 20) as usize
}

/// Submits one dispatch, without waiting.
fn launch(gpu: &Gpu, label: &str, invocations: usize, kernel: impl FnOnce() -> Kernel) {
    let mut stages = Stages::default();
    stages.push(invocations, kernel);
    gpu.submit(|encoder| stages.encode(encoder, label));
}

/// A storage buffer of zeros.
fn scratch(gpu: &Gpu, label: &str, bytes: usize) -> wgpu::Buffer {
    gpu.zeroed(label, bytes as u64, wgpu::BufferUsages::empty())
}
