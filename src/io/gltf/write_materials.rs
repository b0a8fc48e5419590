//! Writing materials, with each image, sampler and texture once.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::materials::{FILTERS, FLIP, MAP_NAMES, STAND_IN, WRAPS, transfer};
use crate::io::image::{self, ImageFormat};
use crate::mesh::color::linear_from_srgb;
use crate::mesh::{AlphaMode, Material, Mesh, Sampler, Texture, TextureMap};

const WEBP: &str = "EXT_texture_webp";

/// A list whose items are all different.
#[derive(Default)]
struct Distinct {
    items: Vec<Value>,
    indices: HashMap<String, usize>,
}

impl Distinct {
    fn add(&mut self, item: Value) -> usize {
        *self.indices.entry(item.to_string()).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }
}

#[derive(Default)]
pub(super) struct MaterialWriter {
    materials: Distinct,
    textures: Distinct,
    samplers: Distinct,
    images: Vec<Value>,
    /// By address, which holding the texture keeps from being used again.
    written: HashMap<*const Texture, (Arc<Texture>, usize, ImageFormat)>,
    extensions: BTreeSet<&'static str>,
    warnings: BTreeSet<String>,
}

/// What a mesh's vertices mean for its materials.
#[derive(Clone, Copy)]
pub(super) struct VertexTraits {
    has_uvs: bool,
    has_alpha: bool,
}

impl VertexTraits {
    pub fn of(mesh: &Mesh) -> Self {
        Self {
            has_uvs: mesh.uvs().is_some(),
            has_alpha: mesh.has_vertex_alpha(),
        }
    }
}

impl MaterialWriter {
    /// The index for a primitive's material. One that has none gets a stand-in, since glTF's
    /// default is a one-sided metal.
    pub fn add(
        &mut self,
        buffer: &mut Buffer,
        material: Option<&Material>,
        vertices: VertexTraits,
    ) -> io::Result<usize> {
        let written = match material {
            Some(material) if vertices.has_uvs => self.material(buffer, material, vertices)?,
            Some(material) => {
                if material.has_maps() {
                    let loss = "textures are left out, since there are no texture coordinates";
                    self.warnings.insert(loss.into());
                }
                self.material(buffer, &material.without_maps(), vertices)?
            }
            None => {
                let plain = Material {
                    alpha_mode: AlphaMode::Opaque,
                    ..Material::default()
                };
                let mut json = self.material(buffer, &plain, vertices)?;
                json["extras"][STAND_IN] = true.into();
                json
            }
        };
        Ok(self.materials.add(written))
    }

    /// Puts its lists into the file's JSON, and returns what was lost.
    pub fn finish(self, root: &mut Value) -> Vec<String> {
        for (name, list) in [
            ("materials", self.materials.items),
            ("images", self.images),
            ("textures", self.textures.items),
            ("samplers", self.samplers.items),
        ] {
            if !list.is_empty() {
                root[name] = list.into();
            }
        }
        let mut declare = |list: &str, name: &str| match root[list].as_array_mut() {
            Some(names) => names.push(name.into()),
            None => root[list] = json!([name]),
        };
        for name in self.extensions {
            declare("extensionsUsed", name);
            if name == WEBP {
                declare("extensionsRequired", name);
            }
        }
        self.warnings.into_iter().collect()
    }

    fn material(
        &mut self,
        buffer: &mut Buffer,
        material: &Material,
        vertices: VertexTraits,
    ) -> io::Result<Value> {
        let mut json = json!({
            "name": material.name,
            "pbrMetallicRoughness": {
                "baseColorFactor": transfer(material.color, linear_from_srgb),
                "metallicFactor": material.metallic.clamp(0.0, 1.0),
                "roughnessFactor": material.roughness.clamp(0.0, 1.0),
            },
            "doubleSided": material.double_sided,
        });
        json["alphaMode"] = match material.stated_alpha_mode(vertices.has_alpha) {
            AlphaMode::Mask(cutoff) => {
                json["alphaCutoff"] = cutoff.max(0.0).into();
                "MASK"
            }
            AlphaMode::Blend => "BLEND",
            _ => "OPAQUE",
        }
        .into();
        if material.emissive != Vec3::ZERO {
            let light = transfer(material.emissive.extend(1.0), linear_from_srgb);
            json["emissiveFactor"] = json!(light.truncate());
            if material.emissive_strength != 1.0 {
                let strength = json!({"emissiveStrength": material.emissive_strength.max(0.0)});
                self.extend(&mut json, "KHR_materials_emissive_strength", strength);
            }
        }
        if material.unlit {
            self.extend(&mut json, "KHR_materials_unlit", json!({}));
        }
        for (k, map) in material.maps().iter().enumerate() {
            let Some(map) = map else { continue };
            let mut used = self.texture_use(buffer, map)?;
            match k {
                2 => used["scale"] = material.normal_scale.into(),
                3 => used["strength"] = material.occlusion_strength.clamp(0.0, 1.0).into(),
                _ => {}
            }
            match k {
                0 | 1 => json["pbrMetallicRoughness"][MAP_NAMES[k]] = used,
                _ => json[MAP_NAMES[k]] = used,
            }
        }
        Ok(json)
    }

    fn extend(&mut self, json: &mut Value, extension: &'static str, content: Value) {
        json["extensions"][extension] = content;
        self.extensions.insert(extension);
    }

    fn texture_use(&mut self, buffer: &mut Buffer, map: &TextureMap) -> io::Result<Value> {
        let mut texture = json!({});
        match self.image(buffer, &map.texture)? {
            (image, ImageFormat::WebP) => self.extend(&mut texture, WEBP, json!({"source": image})),
            (image, _) => texture["source"] = image.into(),
        }
        if !map.sampler.is_trilinear() || map.sampler.wrap != Sampler::default().wrap {
            texture["sampler"] = self.samplers.add(sampler(&map.sampler)).into();
        }
        let mut used = json!({"index": self.textures.add(texture)});
        if map.sampler.transform != Affine2::IDENTITY {
            let transform = self.transform(FLIP * map.sampler.transform * FLIP);
            self.extend(&mut used, "KHR_texture_transform", transform);
        }
        Ok(used)
    }

    fn transform(&mut self, transform: Affine2) -> Value {
        let (x, y) = (transform.matrix2.x_axis, transform.matrix2.y_axis);
        let along = (x.try_normalize().or((-y.perp()).try_normalize())).unwrap_or(Vec2::X);
        if along.dot(y).abs() > 1e-4 * y.length() {
            let loss = "this format does not keep the shear of a texture";
            self.warnings.insert(loss.into());
        }
        json!({
            "offset": transform.translation,
            "rotation": -along.to_angle(),
            "scale": [x.length(), along.perp_dot(y)],
        })
    }

    fn image(
        &mut self,
        buffer: &mut Buffer,
        texture: &Arc<Texture>,
    ) -> io::Result<(usize, ImageFormat)> {
        if let Some(&(_, index, format)) = self.written.get(&Arc::as_ptr(texture)) {
            return Ok((index, format));
        }
        let (format, file) = image::encode(texture, ImageFormat::ALL)?;
        let (index, view) = (self.images.len(), buffer.view(file.iter().copied()));
        (self.images).push(json!({"bufferView": view, "mimeType": format.media_type()}));
        (self.written).insert(Arc::as_ptr(texture), (texture.clone(), index, format));
        Ok((index, format))
    }
}

fn sampler(sampler: &Sampler) -> Value {
    fn code<T: PartialEq>(table: &[(u32, T)], meaning: T) -> Option<u32> {
        (table.iter().find(|row| row.1 == meaning)).map(|row| row.0)
    }
    json!({
        "wrapS": code(&WRAPS, sampler.wrap[0]),
        "wrapT": code(&WRAPS, sampler.wrap[1]),
        "magFilter": code(&FILTERS, (sampler.mag_filter, None)),
        "minFilter": code(&FILTERS, (sampler.min_filter, sampler.mipmap_filter)),
    })
}
