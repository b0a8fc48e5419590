//! Materials on the GPU: a table of finishes, and mip-mapped textures.
//!
//! Core WebGPU cannot pick among textures in a shader, only among the layers of one. So textures
//! of one size share an array, called a page, and a model is drawn once for each page. An atlas
//! would need one draw, but bleeds between mip levels and cannot repeat.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use glam::Vec3;
use rayon::prelude::*;
use wgpu::BindingResource;
use wgpu::util::DeviceExt;

use crate::gpu::Gpu;
use crate::mesh::color::linear_from_srgb;
use crate::mesh::{Material, Mesh, Texture};

shared_struct!(
    "shaders/surface.wgsl",
    struct MaterialRecord {
        color: Vec3,
        roughness: f32,
        metallic: f32,
        page: u32,
        layer: i32,
        _padding: u32,
    }
);

/// The materials of one model, uploaded once.
#[derive(Clone, Debug)]
pub struct Materials {
    records: wgpu::Buffer,
    pages: Vec<wgpu::TextureView>,
    sampler: wgpu::Sampler,
}

impl Materials {
    /// What a mesh asks for: its materials, or else its colours alone, or else clay.
    pub fn of_mesh(gpu: &Gpu, mesh: &Mesh) -> Self {
        Self::new(gpu, &mesh.shown_materials())
    }

    /// Uploads materials; none means clay. A face whose index is past the end takes the last.
    ///
    /// A texture too large for the device is halved until it fits.
    pub fn new(gpu: &Gpu, materials: &[Material]) -> Self {
        let clay = [Material::clay()];
        let materials = if materials.is_empty() {
            &clay
        } else {
            materials
        };
        let most_layers = gpu.device().limits().max_texture_array_layers as usize;
        let mut pages: Vec<Vec<&Texture>> = Vec::new();
        let mut places = HashMap::new();
        let records = materials.iter().map(|material| {
            let (page, layer) = material.texture.as_ref().map_or((0, -1), |texture| {
                *places.entry(Arc::as_ptr(texture)).or_insert_with(|| {
                    let fits =
                        |p: &Vec<&Texture>| p[0].size() == texture.size() && p.len() < most_layers;
                    let page = pages.iter().position(fits).unwrap_or(pages.len());
                    pages.resize(pages.len().max(page + 1), Vec::new());
                    pages[page].push(texture);
                    (page as u32, pages[page].len() as i32 - 1)
                })
            });
            MaterialRecord {
                color: material.color.truncate().map(unit).map(linear_from_srgb),
                roughness: unit(material.roughness),
                metallic: unit(material.metallic),
                page,
                layer,
                _padding: 0,
            }
        });
        let records: Vec<_> = records.collect();
        Self {
            records: gpu.table("materials", &records),
            pages: pages.iter().map(|page| upload_page(gpu, page)).collect(),
            sampler: gpu.device().create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: wgpu::AddressMode::Repeat,
                address_mode_v: wgpu::AddressMode::Repeat,
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                ..Default::default()
            }),
        }
    }

    /// How many pages of textures there are.
    pub(super) fn page_count(&self) -> u32 {
        self.pages.len() as u32
    }

    /// The table, and the textures of a page if there is such a page.
    pub(super) fn resources(&self, page: u32) -> Vec<(u32, BindingResource<'_>)> {
        let mut resources = vec![(1, self.records.as_entire_binding())];
        if let Some(page) = self.pages.get(page as usize) {
            resources.push((2, BindingResource::TextureView(page)));
            resources.push((3, BindingResource::Sampler(&self.sampler)));
        }
        resources
    }
}

fn upload_page(gpu: &Gpu, layers: &[&Texture]) -> wgpu::TextureView {
    let limit = gpu.device().limits().max_texture_dimension_2d;
    let sizes = std::iter::successors(Some(layers[0].size()), |&size| {
        (size != [1, 1]).then(|| half_size(size))
    });
    let fits = |size: &[u32; 2]| size[0].max(size[1]) <= limit;
    let kept: Vec<_> = sizes.clone().filter(fits).collect();
    let mut texels: Vec<[u8; 4]> = Vec::new();
    for layer in layers {
        let mut level = layer.pixels().to_vec();
        for size in sizes.clone() {
            if fits(&size) {
                texels.extend(&level);
            }
            level = halved(&level, size);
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
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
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

/// The next mip level, averaged as light: the mean of sRGB numbers would darken fine patterns.
fn halved(pixels: &[[u8; 4]], size: [u32; 2]) -> Vec<[u8; 4]> {
    let [width, height] = size.map(|side| side as usize);
    let [half_width, half_height] = half_size(size).map(|side| side as usize);
    let span = |i: usize, whole: usize, half: usize| i * whole / half..(i + 1) * whole / half;
    let texels = (0..half_width * half_height).into_par_iter().map(|i| {
        let columns = span(i % half_width, width, half_width);
        let rows = span(i / half_width, height, half_height);
        let count = (rows.len() * columns.len()) as f32;
        let block = rows.flat_map(|y| &pixels[y * width..][columns.clone()]);
        let sum: Vec3 = block.map(|&[r, g, b, _]| light([r, g, b])).sum();
        srgb_bytes(sum / count, u8::MAX)
    });
    texels.collect()
}

/// Clamps to the range from 0 to 1, and makes NaN 0.
fn unit(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// The linear colour that sRGB bytes stand for.
pub(super) fn light(color: [u8; 3]) -> Vec3 {
    static TABLE: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)));
    color.map(|byte| TABLE[usize::from(byte)]).into()
}

/// A linear colour as sRGB bytes, with this alpha.
pub(super) fn srgb_bytes(color: Vec3, alpha: u8) -> [u8; 4] {
    let [r, g, b] = color.to_array().map(|value| {
        let curved = 1.055 * value.powf(1.0 / 2.4) - 0.055;
        let encoded = if value <= 0.003_130_8 {
            value * 12.92
        } else {
            curved
        };
        (encoded * 255.0).round() as u8
    });
    [r, g, b, alpha]
}
