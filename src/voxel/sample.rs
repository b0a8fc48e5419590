//! Volumes that are made by formula, at any resolution.

use glam::{DVec3, UVec3};

use super::block::Block;
use super::{Grid, Volume, Voxels};
use crate::Result;
use crate::gpu::Binding::{Store, Uniform};
use crate::gpu::Gpu;

/// The iso value of the [`head`]'s skin, which is the one that it comes with.
pub const SKIN: f32 = -500.0;

/// The iso value of the [`head`]'s skull.
pub const BONE: f32 = 400.0;

/// A phantom of a head as a CT scanner would see it, in a cube of 256 mm about zero, with y up and
/// the face towards +z. Values are whole Hounsfield units with mild noise, the same every time.
///
/// # Errors
/// If `resolution`, the voxels along a side, is zero or more than a [`Grid`] allows, or the device
/// fails.
pub fn head(gpu: &Gpu, resolution: u32) -> Result<Volume> {
    let mut head = make(gpu, "make_head", resolution, 256.0, SKIN)?;
    head.set_unit(Some(crate::Unit::Millimetre));
    Ok(head)
}

/// A lump of clay in the cube from -1 to 1: roughly its signed distance, positive inside, up to
/// three voxels either way.
///
/// # Errors
/// As [`head`].
pub fn clay(gpu: &Gpu, resolution: u32) -> Result<Volume> {
    make(gpu, "make_clay", resolution, 2.0, 0.0)
}

fn make(gpu: &Gpu, entry: &'static str, resolution: u32, side: f64, iso: f32) -> Result<Volume> {
    let spacing = side / f64::from(resolution);
    let (dims, origin) = (
        UVec3::splat(resolution),
        DVec3::splat((spacing - side) / 2.0),
    );
    let voxels = Voxels::zeroed(gpu, Grid::new(dims, DVec3::splat(spacing), origin)?, iso);
    let grid = gpu.uniform("sample", &origin.extend(spacing).as_vec4());
    let bindings = [Uniform(&grid), Store(voxels.texture())];
    let source = wgsl!("kernels/voxel/sample.wgsl");
    let stages = Block::whole(dims).stages(gpu, 64, source, entry, &[], &bindings);
    gpu.submit(|encoder| stages.encode(encoder, "make a sample volume"));
    voxels.read()
}
