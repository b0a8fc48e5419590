//! Materials, textures and texture transforms.

use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, DAffine2, Vec3, Vec4};

use super::node::{Node, Units};
use super::scene::{Same, Scene};
use crate::io::assembly::Appearance;
use crate::io::image;
use crate::io::source::{Parsed, unescape};
use crate::mesh::{AlphaMode, Material, Sampler, Texture, TextureFilter, TextureMap, Wrap};

/// The boundary modes of `TextureProperties`. Any other is a kind of clamping.
pub(super) const WRAP_NAMES: [(&str, Wrap); 3] = [
    ("REPEAT", Wrap::Repeat),
    ("CLAMP_TO_EDGE", Wrap::Clamp),
    ("MIRRORED_REPEAT", Wrap::Mirror),
];

/// What a geometry node means for the material on it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct GeometryTraits {
    has_colors: bool,
    has_alpha: bool,
    is_solid: bool,
}

impl GeometryTraits {
    /// `solid` is what holds unless the node says.
    pub fn of(geometry: &Node, solid: bool) -> Self {
        let colors = geometry.node("color");
        Self {
            has_colors: colors.is_some(),
            has_alpha: colors.is_some_and(|colors| colors.kind == "ColorRGBA"),
            is_solid: geometry.flag("solid", solid),
        }
    }
}

/// The `shininess` that stands for a roughness.
pub(super) fn shininess(roughness: f32) -> f32 {
    (1.0 - roughness).powi(2)
}

impl Scene<'_> {
    /// The look of an `Appearance`, or of anything with the same fields, and whether it has a texture.
    pub fn look(
        &mut self,
        appearance: &Rc<Node>,
        geometry: GeometryTraits,
        units: Units,
    ) -> Parsed<(Appearance, bool)> {
        let key = (Same(appearance.clone()), geometry);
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
        let fields: [&[&str]; 5] = match material.unlit {
            true => [&["emissiveTexture"], &[], &[], &[], &[]],
            false => [
                &["baseTexture", "diffuseTexture"],
                &["metallicRoughnessTexture"],
                &["normalTexture"],
                &["occlusionTexture"],
                &["emissiveTexture"],
            ],
        };
        let mut images = fields.map(|names| names.iter().find_map(|name| stated?.node(name)));
        let is_tinted = images[0].is_some();
        images[0] = images[0].or(appearance.node("texture"));
        let mut maps: [Option<TextureMap>; 5] = Default::default();
        for (map, image) in maps.iter_mut().zip(images) {
            let Some(node) = image else { continue };
            let sampler = sampler(node);
            *map = (self.texture(node)?).map(|texture| TextureMap { texture, sampler });
        }
        // Without their maps these would make it solid metal, or glow all over.
        if images[1].is_some() && maps[1].is_none() {
            material.metallic = 0.0;
        }
        if images[4].is_some() && maps[4].is_none() {
            material.emissive = Vec3::ZERO;
        }
        let textured = maps.iter().any(Option::is_some);
        if geometry.has_colors || maps[0].is_some() && !is_tinted {
            material.color = Vec4::ONE.with_w(material.color.w);
        }
        material.set_maps(maps);
        material.double_sided = !geometry.is_solid;
        material.alpha_mode = match appearance.word("alphaMode") {
            "MASK" => AlphaMode::Mask(unit(appearance, "alphaCutoff", 0.5)?),
            "BLEND" => AlphaMode::Blend,
            _ if !material.has_alpha() && !geometry.has_alpha => AlphaMode::Unspecified,
            "OPAQUE" => AlphaMode::Opaque,
            _ => AlphaMode::Blend,
        };
        if let Some(node) = stated {
            let specular = node.vec3("specularColor", 0.0).unwrap_or_default();
            let lost = [
                (
                    "specularColor",
                    specular.min_element() < specular.max_element(),
                ),
                ("separateBackColor", node.flag("separateBackColor", false)),
            ];
            let lost = lost.into_iter().filter(|row| row.1).map(|row| row.0);
            self.source.warn_skipped("the material field", lost);
        }
        for (field, value) in stated.iter().flat_map(|node| &node.fields) {
            let is_read = field == "metadata" || fields.concat().contains(&field.as_str());
            if !is_read && !value.nodes().is_empty() {
                self.source.warn_skipped("the material field", [field]);
            } else if field.ends_with("TextureMapping")
                && stated.is_some_and(|node| !node.word(field).is_empty())
            {
                (self.source).warn("all of a material's maps use the first texture coordinates");
            }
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
            material: (stated.is_some() || textured || geometry.has_alpha)
                .then(|| self.assembly.material(material)),
            uv_transform: appearance
                .node("textureTransform")
                .filter(|node| {
                    let is_known = ["TextureTransform", "Texture2Transform"].contains(&&*node.kind);
                    if !is_known {
                        self.skip(node);
                    }
                    is_known
                })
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

fn unit(node: &Node, field: &str, default: f64) -> Parsed<f32> {
    Ok(node.number(field, default)?.clamp(0.0, 1.0) as f32)
}

/// The material without its maps.
fn material(node: &Node) -> Parsed<Material> {
    let color = |field, default| Parsed::Ok(node.vec3(field, default)?.saturate().as_vec3());
    let unlit = node.kind == "UnlitMaterial";
    let (base, roughness, metallic) = match &*node.kind {
        "PhysicalMaterial" => (
            color("baseColor", 1.0)?,
            unit(node, "roughness", 1.0)?,
            unit(node, "metallic", 1.0)?,
        ),
        _ if unlit => (color("emissiveColor", 1.0)?, 1.0, 0.0),
        _ => (
            color("diffuseColor", 0.8)?,
            1.0 - unit(node, "shininess", 0.2)?.sqrt(),
            0.0,
        ),
    };
    let mut material = Material {
        name: node.name.clone(),
        color: base.extend(1.0 - unit(node, "transparency", 0.0)?),
        roughness,
        metallic,
        normal_scale: node.number("normalScale", 1.0)?.clamp(-1e18, 1e18) as f32,
        occlusion_strength: unit(node, "occlusionStrength", 1.0)?,
        unlit,
        ..Material::default()
    };
    let emissive = color("emissiveColor", 0.0)?;
    // A black material that glows is how VRML says "this colour, unlit".
    let is_flat = node.kind == "Material" && node.node("emissiveTexture").is_none();
    if is_flat && base == Vec3::ZERO && emissive != Vec3::ZERO {
        (material.color, material.unlit) = (emissive.extend(material.color.w), true);
    } else if !unlit {
        material.emissive = emissive;
    }
    Ok(material)
}

fn sampler(texture: &Node) -> Sampler {
    let Some(properties) = texture.node("textureProperties") else {
        // VRML 1.0 has the second field.
        let wrap = [("repeatS", "wrapS"), ("repeatT", "wrapT")].map(|(repeat, wrap)| match texture
            .flag(repeat, texture.word(wrap) != "CLAMP")
        {
            true => Wrap::Repeat,
            false => Wrap::Clamp,
        });
        return Sampler {
            wrap,
            ..Sampler::default()
        };
    };
    let wrap = ["boundaryModeS", "boundaryModeT"].map(|field| match properties.word(field) {
        "" => Wrap::Repeat,
        name => (WRAP_NAMES.iter().find(|row| row.0 == name)).map_or(Wrap::Clamp, |row| row.1),
    });
    let [magnified, minified] =
        ["magnificationFilter", "minificationFilter"].map(|field| properties.word(field));
    let filter = |is_nearest| match is_nearest {
        true => TextureFilter::Nearest,
        false => TextureFilter::Linear,
    };
    Sampler {
        wrap,
        mag_filter: filter(magnified == "NEAREST_PIXEL"),
        min_filter: filter(minified.starts_with("NEAREST_PIXEL")),
        mipmap_filter: (!minified.ends_with("_PIXEL"))
            .then(|| filter(minified.ends_with("NEAREST_MIPMAP"))),
        ..Sampler::default()
    }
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
