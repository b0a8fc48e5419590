//! A volume on the GPU.

use glam::UVec3;
use wgpu::{TextureDimension, TextureFormat, TextureView};

use super::{Grid, Volume};
use crate::Result;
use crate::gpu::Gpu;

/// A [`Volume`] that kernels work on.
///
/// It is one `r32float` 3D texture: unlike a buffer, that holds 512³ within WebGPU's default limits.
#[derive(Debug)]
pub struct Voxels {
    gpu: Gpu,
    grid: Grid,
    texture: TextureView,
    iso: f32,
}

impl Voxels {
    /// Uploads a volume.
    ///
    /// # Errors
    /// If the device has no room for it.
    pub fn new(gpu: &Gpu, volume: &Volume) -> Result<Self> {
        let voxels = Self::zeroed(gpu, *volume.grid(), volume.iso());
        let dims = voxels.grid.dims();
        gpu.write_texels(voxels.texture(), UVec3::ZERO, dims, volume.values());
        gpu.wait()?;
        Ok(voxels)
    }

    /// Zeros, for a kernel to overwrite.
    pub(crate) fn zeroed(gpu: &Gpu, grid: Grid, iso: f32) -> Self {
        let format = TextureFormat::R32Float;
        Self {
            texture: gpu.texture("voxels", TextureDimension::D3, grid.dims(), format),
            gpu: gpu.clone(),
            grid,
            iso,
        }
    }

    /// Waits for all submitted work and reads the volume back.
    ///
    /// # Errors
    /// If the device fails.
    pub fn read(&self) -> Result<Volume> {
        let mut volume = Volume::new(self.grid, self.gpu.read_texture(&self.texture)?)?;
        volume.set_iso(self.iso)?;
        Ok(volume)
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The value on the surface.
    pub fn iso(&self) -> f32 {
        self.iso
    }

    /// The values: texel (i, j, k) is voxel (i, j, k).
    pub(crate) fn texture(&self) -> &TextureView {
        &self.texture
    }
}
