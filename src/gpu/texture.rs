//! Textures as arrays for kernels: making, filling and reading them.

use bytemuck::Pod;
use glam::UVec3;
use wgpu::{TextureDimension, TextureFormat, TextureUsages, TextureView};

use super::Gpu;
use crate::Result;

/// The most bytes staged at once, so that a large volume is never held twice over.
const SLAB_BYTES: u64 = 32 << 20;

impl Gpu {
    /// A texture of zeros that kernels can load from and store to, and that can be copied.
    pub(crate) fn texture(
        &self,
        label: &str,
        dimension: TextureDimension,
        size: UVec3,
        format: TextureFormat,
    ) -> TextureView {
        let texture = self.device().create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: extent(size),
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage: TextureUsages::TEXTURE_BINDING
                | TextureUsages::STORAGE_BINDING
                | TextureUsages::COPY_SRC
                | TextureUsages::COPY_DST,
            view_formats: &[],
        });
        texture.create_view(&Default::default())
    }

    /// Fills the box of `size` texels at `min` with `texels`, x fastest, before the next submit.
    pub(crate) fn write_texels<T: Pod>(
        &self,
        view: &TextureView,
        min: UVec3,
        size: UVec3,
        texels: &[T],
    ) {
        let layer = size.x as usize * size.y as usize;
        let layers = self.slab_layers(layer * size_of::<T>());
        for (k, slab) in (0..).zip(texels.chunks((layer * layers as usize).max(1))) {
            if k > 0 {
                // Frees the last slab's staging memory.
                self.queue().submit([]);
                self.drain();
            }
            self.queue().write_texture(
                corner(view, min + UVec3::Z * k * layers),
                bytemuck::cast_slice(slab),
                wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(size.x * size_of::<T>() as u32),
                    rows_per_image: Some(size.y),
                },
                extent(size.with_z((slab.len() / layer) as u32)),
            );
        }
    }

    /// Waits for all submitted work and reads the box of `size` texels at `min`, x fastest.
    pub(crate) fn read_texels<T: Pod>(
        &self,
        view: &TextureView,
        min: UVec3,
        size: UVec3,
    ) -> Result<Vec<T>> {
        let (width, height) = (size.x as usize, size.y as usize);
        let row =
            (width * size_of::<T>()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as _);
        let layers = self.slab_layers(row * height);
        let mut texels = Vec::with_capacity(width * height * size.z as usize);
        for z in (0..size.z).step_by(layers as usize) {
            let slab = size.with_z(layers.min(size.z - z));
            let staging = self.staging((row * height) as u64 * u64::from(slab.z));
            let destination = wgpu::TexelCopyBufferInfo {
                buffer: &staging,
                layout: wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(row as u32),
                    rows_per_image: Some(size.y),
                },
            };
            let source = corner(view, min + UVec3::Z * z);
            self.submit(|e| e.copy_texture_to_buffer(source, destination, extent(slab)));
            self.mapped(&staging, |bytes| {
                for row in bytes.chunks(row) {
                    texels.extend_from_slice(bytemuck::cast_slice(&row[..width * size_of::<T>()]));
                }
            })?;
        }
        Ok(texels)
    }

    /// [`Self::read_texels`] of a whole texture.
    pub(crate) fn read_texture<T: Pod>(&self, view: &TextureView) -> Result<Vec<T>> {
        let size = view.texture().size();
        let size = UVec3::new(size.width, size.height, size.depth_or_array_layers);
        self.read_texels(view, UVec3::ZERO, size)
    }

    fn slab_layers(&self, layer_bytes: usize) -> u32 {
        (SLAB_BYTES.min(self.binding_limit()) / layer_bytes.max(1) as u64).max(1) as u32
    }
}

/// The texel `at` of a texture, as one end of a copy.
pub(crate) fn corner(view: &TextureView, at: UVec3) -> wgpu::TexelCopyTextureInfo<'_> {
    let UVec3 { x, y, z } = at;
    wgpu::TexelCopyTextureInfo {
        origin: wgpu::Origin3d { x, y, z },
        ..view.texture().as_image_copy()
    }
}

pub(crate) fn extent(size: UVec3) -> wgpu::Extent3d {
    wgpu::Extent3d {
        width: size.x,
        height: size.y,
        depth_or_array_layers: size.z,
    }
}
