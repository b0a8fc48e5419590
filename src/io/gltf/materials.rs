//! Materials. glTF's colours are linear and its images start at the top; ours are sRGB and don't.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec4};

use super::data::Data;
use super::schema::{TextureUse, item};
use crate::io::source::{Parsed, Source};
use crate::mesh::color::srgb_from_linear;
use crate::mesh::{Material, Texture};

/// A material, and how to get its texture's coordinates from a primitive.
#[derive(Clone, Default)]
pub(super) struct Mapped {
    pub material: Option<Material>,
    /// The n of `TEXCOORD_n`.
    pub uv_set: usize,
    pub uv_transform: Affine2,
}

/// Turns texture coordinates upside down, which takes ours to glTF's and back.
pub(super) fn flip(uv: Vec2) -> Vec2 {
    Vec2::new(uv.x, 1.0 - uv.y)
}

/// Applies a transfer function to all but alpha.
pub(super) fn transfer(color: Vec4, function: fn(f32) -> f32) -> Vec4 {
    // Rounding must not tint white.
    let channel = |value: f32| {
        if value >= 1.0 {
            1.0
        } else {
            function(value.max(0.0))
        }
    };
    color
        .truncate()
        .map(channel)
        .extend(color.w.clamp(0.0, 1.0))
}

pub(super) fn read(data: &Data, index: usize, source: &mut Source) -> Parsed<Mapped> {
    let stated = item(&data.root.materials, "materials", index)?;
    let pbr = &stated.pbr_metallic_roughness;
    let (color, image, roughness, metallic) = match &stated.extensions.specular_glossiness {
        Some(old) => (
            old.diffuse_factor,
            &old.diffuse_texture,
            1.0 - old.glossiness_factor.unwrap_or(1.0),
            0.0,
        ),
        None => (
            pbr.base_color_factor,
            &pbr.base_color_texture,
            pbr.roughness_factor.unwrap_or(1.0),
            pbr.metallic_factor.unwrap_or(1.0),
        ),
    };
    let color = transfer(color.map_or(Vec4::ONE, Vec4::from), srgb_from_linear);
    let opaque = !matches!(&*stated.alpha_mode, "BLEND" | "MASK");
    let material = Material {
        name: stated.name.clone(),
        color: if opaque { color.with_w(1.0) } else { color },
        roughness: roughness.clamp(0.0, 1.0),
        metallic: metallic.clamp(0.0, 1.0),
        texture: image
            .as_ref()
            .map(|image| texture(data, image, source))
            .transpose()?
            .flatten(),
    };
    let mut mapped = Mapped {
        material: Some(material),
        ..Mapped::default()
    };
    if let Some(image) = image {
        mapped.uv_set = image.tex_coord;
        if let Some(transform) = &image.extensions.transform {
            let scale = transform.scale.map_or(Vec2::ONE, Vec2::from);
            mapped.uv_transform = Affine2::from_scale_angle_translation(
                scale,
                -transform.rotation,
                transform.offset.into(),
            );
            mapped.uv_set = transform.tex_coord.unwrap_or(image.tex_coord);
        }
    }
    Ok(mapped)
}

fn texture(data: &Data, used: &TextureUse, source: &mut Source) -> Parsed<Option<Arc<Texture>>> {
    let Some(index) = item(&data.root.textures, "textures", used.index)?.source else {
        source.warn(format!(
            "skipped textures[{}]: it has no PNG or JPEG image",
            used.index
        ));
        return Ok(None);
    };
    let image = item(&data.root.images, "images", index)?;
    let name = image.uri.clone().filter(|uri| !uri.starts_with("data:"));
    let load = |source: &Source| match (&image.uri, image.buffer_view) {
        (_, Some(view)) => data
            .view(view, source)
            .map(Vec::from)
            .map_err(|fault| fault.to_string()),
        (Some(uri), None) => source.load_uri(uri),
        (None, None) => Err("it has no data".into()),
    };
    Ok(source.texture(&name.unwrap_or_else(|| format!("images[{index}]")), load))
}
