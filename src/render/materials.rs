//! Materials on the GPU: tables of numbers, and batches that share their textures and pipelines.
//!
//! Core WebGPU cannot pick among textures in a shader, only among the layers of one. So textures
//! of one size share an array, called a page, and a model is drawn once for each batch of materials
//! that agree in pages and samplers. An atlas would need one draw, but bleeds between mip levels
//! and cannot repeat.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use wgpu::BindingResource;

use super::textures::{Lookup, upload_page};
use crate::gpu::Gpu;
use crate::mesh::color::linear_from_srgb;
use crate::mesh::{AlphaMode, Material, Mesh, Sampler, Texture, TextureMap};

shared_struct!(
    "shaders/material.wgsl",
    struct MaterialRecord {
        color: Vec4,
        emissive: Vec3,
        cutoff: f32,
        roughness: f32,
        metallic: f32,
        batch: u32,
        first_map: u32,
        unlit: u32,
        _padding: [u32; 3],
    }
);

shared_struct!(
    "shaders/material.wgsl",
    struct MapRecord {
        u: Vec3,
        layer: i32,
        v: Vec3,
        strength: f32,
    }
);

/// From this alpha on a blended surface is drawn as opaque, with depth and a shadow.
const SOLID: f32 = 0.99;
/// Which of a material's maps hold colours.
const IS_COLOR: [bool; 5] = [true, false, false, false, true];

/// The materials of one model, uploaded once.
#[derive(Clone, Debug)]
pub struct Materials {
    records: wgpu::Buffer,
    maps: wgpu::Buffer,
    batches: Vec<Batch>,
    /// The last is one white pixel.
    pages: Vec<wgpu::TextureView>,
    samplers: HashMap<Lookup, wgpu::Sampler>,
}

/// What picks the pipelines of a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Traits {
    pub one_sided: bool,
    /// Whether it has more than a colour, a finish and a texture.
    pub is_rich: bool,
    /// Whether alpha can take away from it, and whether by degrees.
    pub has_holes: bool,
    pub blends: bool,
    /// Whether none of it is opaque, whatever its texture says.
    pub is_sheer: bool,
}

/// Materials that one draw can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Batch {
    pub traits: Traits,
    /// The page and the sampler for each map that any of them has.
    slots: [Option<(usize, Lookup)>; 5],
}

impl Batch {
    pub fn is_textured(&self) -> bool {
        self.slots[0].is_some()
    }

    pub fn has_more_maps(&self) -> bool {
        self.slots[1..].iter().any(Option::is_some)
    }

    /// Takes in another, if one draw can show both.
    fn join(&mut self, other: &Self) -> bool {
        let mut pairs = self.slots.iter().zip(&other.slots);
        let agrees = pairs.all(|(a, b)| a.is_none() || b.is_none() || a == b);
        if agrees && self.traits == other.traits {
            self.slots = std::array::from_fn(|k| self.slots[k].or(other.slots[k]));
        }
        agrees && self.traits == other.traits
    }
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
        let mut tables = Tables {
            max_layers: gpu.device().limits().max_texture_array_layers as usize,
            maps: vec![map_record(&Sampler::default(), -1, 0.0); 5],
            ..Tables::default()
        };
        let records = Vec::from_iter(materials.iter().map(|material| tables.add(material)));
        let white = Arc::new(Texture::from_fn([1; 2], |_, _| [u8::MAX; 4]));
        tables.pages.push((false, vec![white]));
        let pages = tables.pages.iter().map(|(is_color, layers)| {
            upload_page(gpu, &Vec::from_iter(layers.iter().map(|t| &**t)), *is_color)
        });
        let mut samplers = HashMap::new();
        let slots = tables.batches.iter().flat_map(|batch| batch.slots);
        for lookup in slots.map(lookup_of) {
            samplers.entry(lookup).or_insert_with(|| lookup.create(gpu));
        }
        Self {
            records: gpu.table("materials", &records),
            maps: gpu.table("maps", &tables.maps),
            pages: pages.collect(),
            batches: tables.batches,
            samplers,
        }
    }

    /// Each batch, with its number.
    pub(super) fn batches(&self) -> impl Iterator<Item = (u32, &Batch)> + Clone {
        (0..).zip(&self.batches)
    }

    /// The tables, and a batch's first `map_count` maps.
    pub(super) fn resources(
        &self,
        batch: &Batch,
        map_count: usize,
    ) -> Vec<(u32, BindingResource<'_>)> {
        let maps = batch.slots.iter().take(map_count).flat_map(|&slot| {
            let page = slot.map_or(self.pages.len() - 1, |slot| slot.0);
            [
                BindingResource::TextureView(&self.pages[page]),
                BindingResource::Sampler(&self.samplers[&lookup_of(slot)]),
            ]
        });
        let tables = [&self.records, &self.maps].map(wgpu::Buffer::as_entire_binding);
        (1..).zip(tables.into_iter().chain(maps)).collect()
    }
}

fn lookup_of(slot: Option<(usize, Lookup)>) -> Lookup {
    slot.map_or(Lookup::of(&Sampler::default()), |slot| slot.1)
}

/// What is gathered from the materials before it is uploaded.
#[derive(Default)]
struct Tables {
    max_layers: usize,
    /// Whether each holds colours, and its layers.
    pages: Vec<(bool, Vec<Arc<Texture>>)>,
    /// The page and the layer of each texture, as colours or as numbers.
    places: HashMap<(*const Texture, bool), (usize, i32)>,
    /// The first five stand for no map.
    maps: Vec<MapRecord>,
    batches: Vec<Batch>,
    /// The batch that each material's own was joined to.
    joined: HashMap<Batch, usize>,
}

impl Tables {
    fn add(&mut self, material: &Material) -> MaterialRecord {
        let (maps, mut slots, mut first_map) = (material.maps(), [None; 5], 0);
        if maps.iter().any(Option::is_some) {
            first_map = self.maps.len() as u32;
            let strengths = [
                1.0,
                1.0,
                material.normal_scale,
                unit(material.occlusion_strength),
                1.0,
            ];
            for (k, map) in maps.iter().enumerate() {
                let record = map.as_ref().map(|map| {
                    let (page, layer) = self.place(map, IS_COLOR[k]);
                    slots[k] = Some((page, Lookup::of(&map.sampler)));
                    map_record(&map.sampler, layer, strengths[k])
                });
                self.maps.push(record.unwrap_or(self.maps[0]));
            }
        }
        let linear = |color: Vec3| color.map(unit).map(linear_from_srgb);
        let emissive = linear(material.emissive) * 1e6 * unit(material.emissive_strength / 1e6);
        let cutoff = match material.alpha_mode {
            AlphaMode::Mask(cutoff) => 2.0 * unit(cutoff / 2.0),
            AlphaMode::Blend => SOLID,
            _ => 0.0,
        };
        let has_more_maps = maps[1..].iter().any(Option::is_some);
        let traits = Traits {
            one_sided: !material.double_sided,
            is_rich: has_more_maps || cutoff > 0.0 || emissive != Vec3::ZERO || material.unlit,
            has_holes: cutoff > 0.0,
            is_sheer: material.color.w < cutoff,
            blends: material.alpha_mode == AlphaMode::Blend,
        };
        MaterialRecord {
            color: linear(material.color.truncate()).extend(unit(material.color.w)),
            emissive,
            cutoff,
            roughness: unit(material.roughness),
            metallic: unit(material.metallic),
            batch: self.batch(Batch { traits, slots }) as u32,
            first_map,
            unlit: material.unlit.into(),
            _padding: [0; 3],
        }
    }

    fn place(&mut self, map: &TextureMap, is_color: bool) -> (usize, i32) {
        let (texture, pages) = (&map.texture, &mut self.pages);
        *(self.places.entry((Arc::as_ptr(texture), is_color))).or_insert_with(|| {
            let fits = |(holds_colors, layers): &(bool, Vec<Arc<Texture>>)| {
                (*holds_colors, layers[0].size()) == (is_color, texture.size())
                    && layers.len() < self.max_layers
            };
            let page = pages.iter().position(fits).unwrap_or(pages.len());
            pages.resize(pages.len().max(page + 1), (is_color, Vec::new()));
            pages[page].1.push(Arc::clone(texture));
            (page, pages[page].1.len() as i32 - 1)
        })
    }

    fn batch(&mut self, own: Batch) -> usize {
        *self.joined.entry(own).or_insert_with(|| {
            let joined = self.batches.iter_mut().position(|batch| batch.join(&own));
            joined.unwrap_or_else(|| {
                self.batches.push(own);
                self.batches.len() - 1
            })
        })
    }
}

fn map_record(sampler: &Sampler, layer: i32, strength: f32) -> MapRecord {
    let matrix = glam::Mat3::from(sampler.transform);
    MapRecord {
        u: matrix.row(0),
        layer,
        v: Vec3::Z - matrix.row(1),
        strength,
    }
}

/// Clamps to the range from 0 to 1, and makes NaN 0.
fn unit(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
