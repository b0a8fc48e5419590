//! Materials in glTF's metallic-roughness model.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::{Sampler, Texture};

/// The look of a set of faces. Each map multiplies the number or colour that goes with it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "PBR")]
pub struct Material {
    /// The name that the file gave it; may be empty.
    pub name: String,
    /// Base colour as sRGB and alpha, each from 0 to 1. It multiplies texture and vertex colours.
    pub color: Vec4,
    /// From 0 (mirror) to 1 (matt).
    pub roughness: f32,
    /// From 0 (dielectric) to 1 (metal).
    pub metallic: f32,
    /// The base colour's image.
    pub texture: Option<Arc<Texture>>,
    /// How that image is looked up.
    pub sampler: Sampler,
    /// Roughness in green and metalness in blue.
    pub metallic_roughness_map: Option<TextureMap>,
    /// Normals in tangent space: red is along u, green along v and blue out of the surface.
    pub normal_map: Option<TextureMap>,
    /// Multiplies the tilt of those normals; 1 by default.
    pub normal_scale: f32,
    /// In red, the share of ambient light that arrives.
    pub occlusion_map: Option<TextureMap>,
    /// From 0 (that map has no effect) to 1, the default.
    pub occlusion_strength: f32,
    /// The sRGB colour that it gives off; black by default.
    pub emissive: Vec3,
    /// Multiplies that light; 1 by default.
    pub emissive_strength: f32,
    /// The image of that colour.
    pub emissive_map: Option<TextureMap>,
    /// What the base colour's alpha means.
    pub alpha_mode: AlphaMode,
    /// Whether the backs of faces are drawn, as they are by default.
    pub double_sided: bool,
    /// Whether it shows its base colour as it is, whatever the light.
    pub unlit: bool,
}

/// An image on a surface.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureMap {
    /// The image.
    pub texture: Arc<Texture>,
    /// How it is looked up.
    pub sampler: Sampler,
}

impl From<Arc<Texture>> for TextureMap {
    fn from(texture: Arc<Texture>) -> Self {
        let sampler = Sampler::default();
        Self { texture, sampler }
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "transparency")]
pub enum AlphaMode {
    /// It is drawn as opaque, but any alpha that it has is written to other formats as blending.
    #[default]
    Unspecified,
    /// Nothing.
    Opaque,
    /// The surface is there only where alpha is at least this.
    Mask(f32),
    /// The share of what lies behind that it covers.
    Blend,
}

impl Material {
    /// That of a model which has no colour of its own.
    pub(crate) fn clay() -> Self {
        Self {
            color: Vec4::new(0.80, 0.56, 0.43, 1.0),
            ..Self::default()
        }
    }

    /// The maps of base colour, metallic-roughness, normals, occlusion and emission.
    pub(crate) fn maps(&self) -> [Option<TextureMap>; 5] {
        let sampler = self.sampler;
        [
            (self.texture.clone()).map(|texture| TextureMap { texture, sampler }),
            self.metallic_roughness_map.clone(),
            self.normal_map.clone(),
            self.occlusion_map.clone(),
            self.emissive_map.clone(),
        ]
    }

    /// Whether it has an image of any kind.
    pub fn has_maps(&self) -> bool {
        self.maps().iter().any(Option::is_some)
    }

    /// Takes maps in the order of [`Self::maps`].
    pub(crate) fn set_maps(&mut self, maps: [Option<TextureMap>; 5]) {
        let base;
        [
            base,
            self.metallic_roughness_map,
            self.normal_map,
            self.occlusion_map,
            self.emissive_map,
        ] = maps;
        self.sampler = base.as_ref().map(|map| map.sampler).unwrap_or_default();
        self.texture = base.map(|map| map.texture);
    }

    /// The same with no images. The mean of each stands in for it, but for the base colour's.
    pub(crate) fn without_maps(&self) -> Self {
        let mut plain = self.clone();
        if let Some(map) = &self.metallic_roughness_map {
            let mean = map.texture.mean();
            (plain.roughness, plain.metallic) = (self.roughness * mean.y, self.metallic * mean.z);
        }
        if let Some(map) = &self.emissive_map {
            plain.emissive *= map.texture.mean().truncate();
        }
        plain.set_maps(Default::default());
        plain
    }

    /// The same with nothing but its name, colour, roughness, metalness and texture.
    pub(crate) fn basic(&self) -> Self {
        Self {
            name: self.name.clone(),
            color: self.color,
            roughness: self.roughness,
            metallic: self.metallic,
            texture: self.texture.clone(),
            ..Self::default()
        }
    }

    /// Whether a format that keeps nothing but its texture shows it much as it is.
    pub(crate) fn is_only_a_texture(&self) -> bool {
        let is_opaque = matches!(self.alpha_mode, AlphaMode::Unspecified | AlphaMode::Opaque);
        let plain = Self {
            color: Vec4::ONE,
            metallic: 0.0,
            alpha_mode: self.alpha_mode,
            ..self.basic()
        };
        self.texture.is_some() && is_opaque && *self == plain
    }

    /// Whether its colour or its texture is anywhere less than opaque.
    pub(crate) fn has_alpha(&self) -> bool {
        self.color.w < 1.0 || self.texture.as_ref().is_some_and(|t| t.has_alpha())
    }

    /// Makes it `Opaque` if it has alpha that nothing has given a meaning.
    pub(crate) fn ignore_unstated_alpha(&mut self, has_vertex_alpha: bool) {
        if self.alpha_mode == AlphaMode::Unspecified && (has_vertex_alpha || self.has_alpha()) {
            self.alpha_mode = AlphaMode::Opaque;
        }
    }

    /// The alpha mode for a format that must state one, on a mesh whose colours may have alpha.
    pub(crate) fn stated_alpha_mode(&self, has_vertex_alpha: bool) -> AlphaMode {
        match self.alpha_mode {
            AlphaMode::Unspecified if has_vertex_alpha || self.has_alpha() => AlphaMode::Blend,
            AlphaMode::Unspecified => AlphaMode::Opaque,
            stated => stated,
        }
    }
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            color: Vec4::ONE,
            roughness: 0.5,
            metallic: 0.0,
            texture: None,
            sampler: Sampler::default(),
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            emissive: Vec3::ZERO,
            emissive_strength: 1.0,
            emissive_map: None,
            alpha_mode: AlphaMode::default(),
            double_sided: true,
            unlit: false,
        }
    }
}
