//! The device, compute kernels, buffers, and the triangles that kernels hand to a renderer.

#[macro_use]
mod wgsl;
mod adapter;
mod buffer;
mod device;
mod draw;
mod fault;
mod kernel;
mod lazy;
mod pipelines;
mod profile;
mod scan;
pub(crate) mod texture;
mod tuning;

pub use device::{Gpu, GpuOptions};
pub use draw::{Draw, Instance, Lines, Paint, Vertex};
pub(crate) use kernel::{Binding, Kernel, Stages};
pub use lazy::LazyGpu;
pub use profile::KernelTime;
pub(crate) use scan::Scan;
pub use tuning::{Family, Tuning};
pub(crate) use wgsl::Source;
#[cfg(test)]
pub(crate) use wgsl::assert_same_layout;
