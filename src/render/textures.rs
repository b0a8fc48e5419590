//! Textures on the GPU: arrays with mip levels, and samplers.

use std::sync::LazyLock;

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use wgpu::util::DeviceExt;

use crate::gpu::Gpu;
use crate::mesh::color::{linear_from_srgb, srgb_from_linear};
use crate::mesh::{Sampler, Texture, TextureFilter, Wrap};

/// What the hardware does of a [`Sampler`]: all but its transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lookup([Wrap; 2], [TextureFilter; 2], Option<TextureFilter>);

impl Lookup {
    pub fn of(sampler: &Sampler) -> Self {
        let filters = [sampler.mag_filter, sampler.min_filter];
        Self(sampler.wrap, filters, sampler.mipmap_filter)
    }

    pub fn create(self, gpu: &Gpu) -> wgpu::Sampler {
        let Self(wrap, filters, mipmap) = self;
        let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => wgpu::AddressMode::Repeat,
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        });
        let [mag_filter, min_filter] = filters.map(|filter| match filter {
            TextureFilter::Linear => wgpu::FilterMode::Linear,
            TextureFilter::Nearest => wgpu::FilterMode::Nearest,
        });
        gpu.device().create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u,
            address_mode_v,
            mag_filter,
            min_filter,
            mipmap_filter: match mipmap {
                Some(TextureFilter::Linear) => wgpu::MipmapFilterMode::Linear,
                _ => wgpu::MipmapFilterMode::Nearest,
            },
            // Just above zero, so that minifying is still told from magnifying.
            lod_max_clamp: mipmap.map_or(0.25, |_| 32.0),
            ..Default::default()
        })
    }
}

/// Images of one size, which hold sRGB colours or else plain numbers.
pub(super) fn upload_page(gpu: &Gpu, layers: &[&Texture], is_color: bool) -> wgpu::TextureView {
    let limit = gpu.device().limits().max_texture_dimension_2d;
    let sizes = std::iter::successors(Some(layers[0].size()), |&size| {
        (size != [1, 1]).then(|| half_size(size))
    });
    let fits = |size: &[u32; 2]| size[0].max(size[1]) <= limit;
    let kept: Vec<_> = sizes.clone().filter(fits).collect();
    // OpenGL takes a texture of one layer for no array.
    let is_gl = gpu.device().adapter_info().backend == wgpu::Backend::Gl;
    let layers = &layers.repeat(1 + usize::from(is_gl && layers.len() == 1));
    let mut texels: Vec<[u8; 4]> = Vec::new();
    for layer in layers {
        let mut level = layer.pixels().to_vec();
        for size in sizes.clone() {
            if fits(&size) {
                texels.extend(&level);
            }
            level = halved(&level, size, is_color);
        }
    }
    let descriptor = wgpu::TextureDescriptor {
        label: Some("textures"),
        size: wgpu::Extent3d {
            width: kept[0][0],
            height: kept[0][1],
            depth_or_array_layers: layers.len() as u32,
        },
        mip_level_count: kept.len() as u32,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: match is_color {
            true => wgpu::TextureFormat::Rgba8UnormSrgb,
            false => wgpu::TextureFormat::Rgba8Unorm,
        },
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let (order, bytes) = (
        wgpu::util::TextureDataOrder::LayerMajor,
        texels.as_flattened(),
    );
    let texture = (gpu.device()).create_texture_with_data(gpu.queue(), &descriptor, order, bytes);
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2Array),
        ..Default::default()
    })
}

fn half_size(size: [u32; 2]) -> [u32; 2] {
    size.map(|side| (side / 2).max(1))
}

/// The next mip level. Colours are averaged as light: the mean of sRGB numbers would darken fine patterns.
fn halved(pixels: &[[u8; 4]], size: [u32; 2], is_color: bool) -> Vec<[u8; 4]> {
    let [width, height] = size.map(|side| side as usize);
    let [half_width, half_height] = half_size(size).map(|side| side as usize);
    let span = |i: usize, whole: usize, half: usize| i * whole / half..(i + 1) * whole / half;
    let texels = (0..half_width * half_height).into_par_iter().map(|i| {
        let columns = span(i % half_width, width, half_width);
        let rows = span(i / half_width, height, half_height);
        let count = (rows.len() * columns.len()) as f32;
        let block = rows.flat_map(|y| &pixels[y * width..][columns.clone()]);
        if is_color {
            let sum: Vec4 = (block.map(|&[r, g, b, a]| light([r, g, b]).extend(a.into()))).sum();
            srgb_bytes(sum.truncate() / count, (sum.w / count).round() as u8)
        } else {
            let sum: Vec4 = block.map(|pixel| Vec4::from(pixel.map(f32::from))).sum();
            (sum / count).round().as_u8vec4().to_array()
        }
    });
    texels.collect()
}

/// The linear colour that sRGB bytes stand for.
pub(super) fn light(color: [u8; 3]) -> Vec3 {
    static TABLE: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)));
    color.map(|byte| TABLE[usize::from(byte)]).into()
}

/// A linear colour as sRGB bytes, with this alpha.
pub(super) fn srgb_bytes(color: Vec3, alpha: u8) -> [u8; 4] {
    let [r, g, b] = (color.to_array()).map(|value| (srgb_from_linear(value) * 255.0).round() as u8);
    [r, g, b, alpha]
}
