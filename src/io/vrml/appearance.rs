//! Materials, textures and texture transforms.

use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, DAffine2, DVec3, Vec4};

use super::node::{Node, Units};
use super::scene::{Same, Scene};
use crate::io::assembly::Appearance;
use crate::io::image;
use crate::io::source::{Parsed, unescape};
use crate::mesh::{Material, Texture};

/// The `shininess` that stands for a roughness.
pub(super) fn shininess(roughness: f32) -> f32 {
    (1.0 - roughness).powi(2)
}

impl Scene<'_> {
    /// The look of an `Appearance`, or of anything with the same fields, and whether it has a texture.
    pub fn look(
        &mut self,
        appearance: &Rc<Node>,
        colored: bool,
        units: Units,
    ) -> Parsed<(Appearance, bool)> {
        let key = (Same(appearance.clone()), colored);
        if let Some(&known) = self.looks.get(&key) {
            return Ok(known);
        }
        // An empty one only asks for lighting.
        let stated = appearance
            .node("material")
            .filter(|node| !node.fields.is_empty());
        let mut material = stated
            .map(|node| material(node))
            .transpose()?
            .unwrap_or_default();
        // X3D 4 keeps textures in the material, and multiplies them by its colour.
        let own = ["baseTexture", "diffuseTexture"]
            .into_iter()
            .find_map(|field| stated?.node(field));
        let image = own.or(appearance.node("texture"));
        material.texture = image.map(|node| self.texture(node)).transpose()?.flatten();
        let textured = material.texture.is_some();
        if colored || textured && own.is_none() {
            material.color = Vec4::ONE.with_w(material.color.w);
        }
        if appearance.kind == "Appearance" {
            let unused = appearance.fields.iter().filter(|(field, _)| {
                !matches!(&***field, "material" | "texture" | "textureTransform")
            });
            unused
                .flat_map(|(_, value)| value.nodes())
                .for_each(|node| self.skip(node));
        }
        let look = Appearance {
            material: (stated.is_some() || textured).then(|| self.assembly.material(material)),
            uv_transform: appearance
                .node("textureTransform")
                .map(|node| uv_transform(node, units))
                .transpose()?,
        };
        Ok(*self.looks.entry(key).or_insert((look, textured)))
    }

    fn texture(&mut self, node: &Rc<Node>) -> Parsed<Option<Arc<Texture>>> {
        if let Some(known) = self.textures.get(&Same(node.clone())) {
            return Ok(known.clone());
        }
        let urls = [node.words("url"), node.words("filename")].concat();
        let texture = match &*node.kind {
            "ImageTexture" | "Texture" | "Texture2" if urls.iter().any(|url| !url.is_empty()) => {
                let exists = |url: &&String| {
                    url.starts_with("data:") || self.source.find(&unescape(url)).is_ok()
                };
                let url = urls.iter().find(exists).unwrap_or(&urls[0]);
                self.source.texture(url, |source| source.load_uri(url))
            }
            "PixelTexture" | "Texture2" => pixel_texture(node)?.map(Arc::new),
            _ => {
                self.skip(node);
                None
            }
        };
        Ok(self
            .textures
            .entry(Same(node.clone()))
            .or_insert(texture)
            .clone())
    }
}

fn material(node: &Node) -> Parsed<Material> {
    let unit = |field, default| {
        node.number(field, default)
            .map(|x| x.clamp(0.0, 1.0) as f32)
    };
    let (color, roughness, metallic) = match &*node.kind {
        "PhysicalMaterial" => (
            node.vec3("baseColor", 1.0)?,
            unit("roughness", 1.0)?,
            unit("metallic", 1.0)?,
        ),
        "UnlitMaterial" => (node.vec3("emissiveColor", 1.0)?, 1.0, 0.0),
        _ => {
            // A black material that glows is how VRML says "this colour, unlit".
            let diffuse = node.vec3("diffuseColor", 0.8)?;
            let color = if diffuse == DVec3::ZERO {
                node.vec3("emissiveColor", 0.0)?
            } else {
                diffuse
            };
            (color, 1.0 - unit("shininess", 0.2)?.sqrt(), 0.0)
        }
    };
    let color = color
        .saturate()
        .as_vec3()
        .extend(1.0 - unit("transparency", 0.0)?);
    Ok(Material {
        name: node.name.clone(),
        color,
        roughness,
        metallic,
        ..Material::default()
    })
}

fn uv_transform(node: &Node, units: Units) -> Parsed<Affine2> {
    let (center, angle) = (
        node.vec2("center", 0.0)?,
        node.number("rotation", 0.0)? * units.radians,
    );
    let (shift, scale) = (node.vec2("translation", 0.0)?, DAffine2::from_scale);
    let (to, from, turn) = (
        DAffine2::from_translation(center + shift),
        DAffine2::from_translation(-center),
        DAffine2::from_angle(angle),
    );
    // VRML 1.0 moves the coordinates as it would a shape. Later versions move the texture.
    let transform = if node.kind == "Texture2Transform" {
        to * turn * scale(node.vec2("scaleFactor", 1.0)?) * from
    } else {
        from * scale(node.vec2("scale", 1.0)?) * turn * to
    };
    Ok(transform.as_affine2())
}

/// The image in a field of width, height, channels and a number for each pixel, bottom row first.
fn pixel_texture(node: &Node) -> Parsed<Option<Texture>> {
    let [width, height, channels, ref pixels @ ..] = *node.numbers("image")? else {
        return Ok(None);
    };
    if pixels.is_empty() {
        return Ok(None);
    }
    let (width, height, channels) = (width as u32, height as u32, channels as usize);
    if u64::from(width) * u64::from(height) != pixels.len() as u64 || !(1..=4).contains(&channels) {
        return Err(node.fault("`image` does not have the pixels that it declares"));
    }
    let pixels = pixels.rchunks(width as usize).flatten();
    let samples: Vec<_> = pixels
        .flat_map(|&p| {
            (p as i64 as u32)
                .to_be_bytes()
                .into_iter()
                .skip(4 - channels)
        })
        .collect();
    image::from_samples(width, height, &samples)
        .map(Some)
        .map_err(|cause| node.fault(cause))
}
