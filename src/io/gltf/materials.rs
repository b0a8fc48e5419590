//! Reading materials. glTF's colours are linear and its images start at the top; ours are sRGB and don't.

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::data::Data;
use super::schema::{self, TextureUse, item};
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::mesh::color::srgb_from_linear;
use crate::mesh::{AlphaMode, Material, Sampler, TextureFilter, TextureMap, Wrap};

/// The names of a material's maps, in the order of [`Material::maps`].
pub(super) const MAP_NAMES: [&str; 5] = [
    "baseColorTexture",
    "metallicRoughnessTexture",
    "normalTexture",
    "occlusionTexture",
    "emissiveTexture",
];

/// In `extras`, marks a material that was written for a mesh which had none.
pub(super) const STAND_IN: &str = "marumeStandIn";

/// The codes of `wrapS` and `wrapT`.
pub(super) const WRAPS: [(u32, Wrap); 3] = [
    (10497, Wrap::Repeat),
    (33071, Wrap::Clamp),
    (33648, Wrap::Mirror),
];

/// The codes of filters: within a mip level, and between levels.
pub(super) const FILTERS: [(u32, (TextureFilter, Option<TextureFilter>)); 6] = {
    use TextureFilter::{Linear, Nearest};
    [
        (9728, (Nearest, None)),
        (9729, (Linear, None)),
        (9984, (Nearest, Some(Nearest))),
        (9985, (Linear, Some(Nearest))),
        (9986, (Nearest, Some(Linear))),
        (9987, (Linear, Some(Linear))),
    ]
};

/// [`flip`] as a transform.
pub(super) const FLIP: Affine2 = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);

/// A material, and how to get its maps' coordinates from a primitive.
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

pub(super) fn read(data: &Data, source: &mut Source) -> Parsed<Vec<Mapped>> {
    let materials = (0..data.root.materials.len()).map(|index| material(data, index, source));
    let mut materials = materials.collect::<Parsed<Vec<_>>>()?;
    warn_of_attributes(data, &materials, source);
    // `Opaque` only has to be said where there is alpha to ignore.
    if !has_vertex_alpha(data) {
        for material in materials.iter_mut().flat_map(|mapped| &mut mapped.material) {
            if material.alpha_mode == AlphaMode::Opaque && !material.has_alpha() {
                material.alpha_mode = AlphaMode::Unspecified;
            }
        }
    }
    Ok(materials)
}

fn material(data: &Data, index: usize, source: &mut Source) -> Parsed<Mapped> {
    let stated = item(&data.root.materials, "materials", index)?;
    if stated.extras[STAND_IN] == true {
        return Ok(Mapped::default());
    }
    let name = match &*stated.name {
        "" => format!("materials[{index}]"),
        name => format!("material {}", quoted(name)),
    };
    let (pbr, older) = (
        &stated.pbr_metallic_roughness,
        stated.extensions.specular_glossiness.as_ref(),
    );
    if older.is_some_and(|older| older.specular_glossiness_texture.is_some()) {
        source.warn(format!("skipped the specularGlossinessTexture of {name}"));
    }
    if older.is_some_and(|older| older.diffuse_texture.is_some() && metal_share(older) > 0.0) {
        source.warn(format!("skipped the specularFactor of {name}"));
    }
    let uses = [
        older.map_or(&pbr.base_color_texture, |older| &older.diffuse_texture),
        older.map_or(&pbr.metallic_roughness_texture, |_| &None),
        &stated.normal_texture,
        &stated.occlusion_texture,
        &stated.emissive_texture,
    ]
    .map(Option::as_ref);

    // A mesh has one set of texture coordinates, which the first map picks.
    let uv_set = uses.iter().flatten().next().map_or(0, |&used| set_of(used));
    let (mut kept, mut skipped) = <([_; 5], [_; 5])>::default();
    for (k, used) in uses.into_iter().enumerate() {
        let Some(used) = used else { continue };
        kept[k] = map(data, used, source).unwrap_or_else(|fault| {
            source.warn(format!("skipped the {} of {name}: {fault}", MAP_NAMES[k]));
            None
        });
        skipped[k] = kept[k].take_if(|_| set_of(used) != uv_set);
        if skipped[k].is_some() {
            source.warn(format!(
                "skipped the {} of {name}: it needs a second set of texture coordinates",
                MAP_NAMES[k]
            ));
        }
    }
    let mut material = factors(stated);
    material.set_maps(skipped.clone());
    material = material.without_maps();
    // Under a map the factors are mostly 1, and alone they would make it solid metal, or glow.
    let is_missing = |k: usize| uses[k].is_some() && kept[k].is_none() && skipped[k].is_none();
    if is_missing(1) {
        material.metallic = 0.0;
    }
    if is_missing(4) {
        material.emissive = Vec3::ZERO;
    }

    // A transform that all maps share goes into the coordinates, where every format keeps it.
    let transforms = uses.map(|used| used.map(transform_of).unwrap_or_default());
    let of_kept = Vec::from_iter((0..5).filter(|&k| kept[k].is_some()).map(|k| transforms[k]));
    let is_shared = of_kept.windows(2).all(|pair| pair[0] == pair[1]);
    let shared = is_shared.then(|| *of_kept.first().unwrap_or(&transforms[0]));
    for (map, transform) in kept.iter_mut().zip(transforms).filter(|_| !is_shared) {
        (map.iter_mut()).for_each(|map| map.sampler.transform = FLIP * transform * FLIP);
    }
    material.set_maps(kept);
    Ok(Mapped {
        material: Some(material),
        uv_set,
        uv_transform: shared.unwrap_or_default(),
    })
}

/// Names the vertex attributes that no material has a use for, or that a mesh has no place for.
fn warn_of_attributes(data: &Data, materials: &[Mapped], source: &mut Source) {
    let (mut skipped, mut has_tangents) = (Vec::new(), false);
    for primitive in data.root.meshes.iter().flat_map(|mesh| &mesh.primitives) {
        let mapped = primitive.material.and_then(|index| materials.get(index));
        let uvs = format!("TEXCOORD_{}", mapped.map_or(0, |mapped| mapped.uv_set));
        let known = ["POSITION", "NORMAL", "COLOR_0", super::VERTEX_NUMBER, &uvs];
        for name in primitive.attributes.keys() {
            if name == "TANGENT" {
                let material = mapped.and_then(|mapped| mapped.material.as_ref());
                has_tangents |= material.is_some_and(|material| material.normal_map.is_some());
            } else if !known.contains(&name.as_str())
                && !["JOINTS_", "WEIGHTS_"].iter().any(|s| name.starts_with(s))
            {
                skipped.push(name);
            }
        }
    }
    source.warn_skipped("vertex attributes", skipped);
    if has_tangents {
        source.warn("stored tangents are not kept; those of the texture coordinates are used");
    }
}

/// The material without its maps.
fn factors(stated: &schema::Material) -> Material {
    let pbr = &stated.pbr_metallic_roughness;
    let (color, roughness, metallic) = match &stated.extensions.specular_glossiness {
        Some(older) => {
            // Under its map, which is skipped, the factor is no guide.
            let usual = older.specular_glossiness_texture.as_ref().map(|_| 0.5);
            let glossiness = older.glossiness_factor.unwrap_or(1.0) * usual.unwrap_or(1.0);
            let metallic = older
                .diffuse_texture
                .as_ref()
                .map_or(metal_share(older), |_| 0.0);
            // A metal's colour is that of its reflections.
            let diffuse = older.diffuse_factor.map_or(Vec4::ONE, Vec4::from);
            let specular = older.specular_factor.map_or(Vec3::ONE, Vec3::from);
            let color = diffuse.lerp(specular.extend(diffuse.w), metallic);
            (Some(color.into()), 1.0 - glossiness, metallic)
        }
        None => (
            pbr.base_color_factor,
            pbr.roughness_factor.unwrap_or(1.0),
            pbr.metallic_factor.unwrap_or(1.0),
        ),
    };
    let color = transfer(color.map_or(Vec4::ONE, Vec4::from), srgb_from_linear);
    let alpha_mode = match &*stated.alpha_mode {
        "BLEND" => AlphaMode::Blend,
        "MASK" => AlphaMode::Mask(bounded(stated.alpha_cutoff.unwrap_or(0.5)).max(0.0)),
        _ => AlphaMode::Opaque,
    };
    let emissive = Vec3::from(stated.emissive_factor).extend(1.0);
    let strength = (stated.extensions.emissive_strength.as_ref()).and_then(|e| e.emissive_strength);
    let number = |used: &Option<TextureUse>, of: fn(&TextureUse) -> Option<f32>| {
        bounded(used.as_ref().and_then(of).unwrap_or(1.0))
    };
    Material {
        name: stated.name.clone(),
        color: match alpha_mode {
            AlphaMode::Opaque => color.with_w(1.0),
            _ => color,
        },
        roughness: roughness.clamp(0.0, 1.0),
        metallic: metallic.clamp(0.0, 1.0),
        normal_scale: number(&stated.normal_texture, |used| used.scale),
        occlusion_strength: number(&stated.occlusion_texture, |used| used.strength).clamp(0.0, 1.0),
        emissive: transfer(emissive, srgb_from_linear).truncate(),
        emissive_strength: bounded(strength.unwrap_or(1.0)).max(0.0),
        alpha_mode,
        double_sided: stated.double_sided,
        unlit: stated.extensions.unlit.is_some(),
        ..Material::default()
    }
}

/// How much of a specular-glossiness material's light is reflected beyond a dielectric's, and not
/// scattered. Zero under a map, where the factor is no guide.
fn metal_share(older: &schema::SpecularGlossiness) -> f32 {
    /// Brighter reflections than any gem's.
    const DIELECTRIC: f32 = 0.2;
    let specular = older
        .specular_factor
        .map_or(Vec3::ONE, Vec3::from)
        .saturate();
    let diffuse = older
        .diffuse_factor
        .map_or(Vec4::ONE, Vec4::from)
        .truncate()
        .saturate();
    let excess = specular.max_element() - DIELECTRIC;
    match excess > 0.0 && older.specular_glossiness_texture.is_none() {
        true => excess / (excess + diffuse.max_element()),
        false => 0.0,
    }
}

/// JSON has numbers that are too large for `f32`.
fn bounded(number: f32) -> f32 {
    number.clamp(-1e18, 1e18)
}

fn has_vertex_alpha(data: &Data) -> bool {
    let primitives = data.root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let colors = primitives.filter_map(|primitive| primitive.attributes.get("COLOR_0"));
    (colors.filter_map(|&index| data.root.accessors.get(index))).any(|a| a.r#type == "VEC4")
}

fn set_of(used: &TextureUse) -> usize {
    let transform = used.extensions.transform.as_ref();
    (transform.and_then(|transform| transform.tex_coord)).unwrap_or(used.tex_coord)
}

/// In glTF's texture coordinates.
fn transform_of(used: &TextureUse) -> Affine2 {
    let Some(stated) = &used.extensions.transform else {
        return Affine2::IDENTITY;
    };
    let scale = stated.scale.map_or(Vec2::ONE, Vec2::from).map(bounded);
    let offset = Vec2::from(stated.offset).map(bounded);
    Affine2::from_scale_angle_translation(scale, -bounded(stated.rotation), offset)
}

/// `None`, with a warning, if its image cannot be had.
fn map(data: &Data, used: &TextureUse, source: &mut Source) -> Parsed<Option<TextureMap>> {
    let number = used
        .index
        .ok_or_else(|| Fault::new("index", "it is missing"))?;
    let stated = item(&data.root.textures, "textures", number)?;
    let webp = stated.extensions.webp.as_ref().and_then(|webp| webp.source);
    let Some(index) = stated.source.or(webp) else {
        source.warn(format!(
            "skipped textures[{number}]: it has no PNG, JPEG or WebP image"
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
    let texture = source.texture(&name.unwrap_or_else(|| format!("images[{index}]")), load);
    let sampler = match stated.sampler.map(|k| (k, data.root.samplers.get(k))) {
        Some((_, Some(stated))) => sampler(stated),
        Some((k, None)) => {
            source.warn(format!("skipped samplers[{k}]: there is no such sampler"));
            Sampler::default()
        }
        None => Sampler::default(),
    };
    Ok(texture.map(|texture| TextureMap { texture, sampler }))
}

fn sampler(stated: &schema::TextureSampler) -> Sampler {
    fn meaning<T: Copy>(table: &[(u32, T)], code: Option<u32>) -> Option<T> {
        (table.iter().find(|row| Some(row.0) == code)).map(|row| row.1)
    }
    let usual = Sampler::default();
    let minified = meaning(&FILTERS, stated.min_filter);
    let (min_filter, mipmap_filter) = minified.unwrap_or((usual.min_filter, usual.mipmap_filter));
    Sampler {
        wrap: [stated.wrap_s, stated.wrap_t].map(|code| meaning(&WRAPS, code).unwrap_or_default()),
        mag_filter: meaning(&FILTERS, stated.mag_filter).map_or(usual.mag_filter, |row| row.0),
        min_filter,
        mipmap_filter,
        ..usual
    }
}
