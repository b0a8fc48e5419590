//! Writing materials: as VRML97 has them, or with X3D 4's nodes where those keep more.

use std::collections::{BTreeSet, HashSet};
use std::io;

use glam::{Affine2, Vec3, Vec4};

use super::appearance::{WRAP_NAMES, shininess};
use super::emit::Emitter;
use crate::mesh::{AlphaMode, Material, Mesh, TextureFilter, TextureMap, Wrap};

/// The dialects of materials.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// In an `XvlShell`.
    Shell,
    /// VRML97 and X3D 3.
    Classic,
    /// X3D 4.
    Physical,
}

/// Whether X3D 4 keeps something of a material that earlier versions cannot.
pub(super) fn needs_x3d_4(material: &Material) -> bool {
    !losses(material, Dialect::Classic).is_empty()
}

/// What a dialect before X3D 4 has no place for.
fn losses(material: &Material, dialect: Dialect) -> Vec<&'static str> {
    let (sampler, is_shell) = (&material.sampler, dialect == Dialect::Shell);
    let ignores_alpha = material.alpha_mode == AlphaMode::Opaque
        && material.texture.as_ref().is_some_and(|t| t.has_alpha());
    let rows = [
        ("metalness", material.metallic != 0.0),
        (
            "metallic-roughness maps",
            material.metallic_roughness_map.is_some(),
        ),
        ("normal maps", material.normal_map.is_some()),
        ("occlusion maps", material.occlusion_map.is_some()),
        ("emissive maps", material.emissive_map.is_some()),
        ("unlit shading", material.unlit),
        (
            "alpha modes",
            ignores_alpha || matches!(material.alpha_mode, AlphaMode::Mask(_)),
        ),
        ("mirrored wrap modes", sampler.wrap.contains(&Wrap::Mirror)),
        ("unsmoothed textures", sampler.is_blocky()),
        ("one-sidedness", is_shell && !material.double_sided),
        (
            "texture transforms",
            is_shell && sampler.transform != Affine2::IDENTITY,
        ),
    ];
    Vec::from_iter(rows.into_iter().filter(|row| row.1).map(|row| row.0))
}

pub(super) struct AppearanceWriter {
    dialect: Dialect,
    has_colors: bool,
    names: HashSet<String>,
    losses: BTreeSet<&'static str>,
    is_tinted: bool,
}

impl AppearanceWriter {
    pub fn new(mesh: &Mesh, dialect: Dialect) -> Self {
        Self {
            dialect,
            has_colors: mesh.colors().is_some(),
            names: HashSet::new(),
            losses: BTreeSet::new(),
            is_tinted: false,
        }
    }

    /// The fields of an `Appearance` that has just been begun.
    pub fn write(&mut self, material: &Material, out: &mut Emitter) -> io::Result<()> {
        let is_physical = self.dialect == Dialect::Physical;
        let is_replaced = self.has_colors || !is_physical && material.texture.is_some();
        self.is_tinted |= is_replaced && material.color.with_w(1.0) != Vec4::ONE;
        let mut maps = material.maps();
        if is_physical {
            self.physical(material, &maps, out)?;
        } else {
            self.losses.extend(losses(material, self.dialect));
            self.classic(&material.without_maps(), out);
            maps[1..].fill(None);
            (maps[0].iter()).try_for_each(|map| self.texture("texture", map, out))?;
        }
        let mut samplers = maps.iter().flatten().map(|map| map.sampler);
        let Some(first) = samplers.next().filter(|_| self.dialect != Dialect::Shell) else {
            return Ok(());
        };
        let stated = (first.scale_and_offset()).filter(|[scale, _]| scale.recip().is_finite());
        if stated.is_none() || samplers.any(|other| other.transform != first.transform) {
            self.losses.insert("texture transforms");
        }
        if let Some([scale, offset]) = stated.filter(|_| first.transform != Affine2::IDENTITY) {
            out.begin("textureTransform", "TextureTransform", "");
            numbers("scale", scale.to_array(), out);
            numbers("translation", (offset / scale).to_array(), out);
            out.end();
        }
        Ok(())
    }

    /// Warns of what was lost.
    pub fn finish(self, out: &mut Emitter) {
        if self.is_tinted && self.dialect != Dialect::Shell {
            let loss = "in this format a texture or vertex colours replace the material's colour";
            out.sink.warnings.push(loss.into());
        }
        out.sink.warn_of_materials(self.losses);
    }

    fn classic(&mut self, material: &Material, out: &mut Emitter) {
        out.begin("material", "Material", &self.name(material));
        numbers("diffuseColor", material.color.truncate().to_array(), out);
        numbers("shininess", [shininess(material.roughness)], out);
        self.common_fields(material, out);
        out.end();
    }

    fn physical(
        &mut self,
        material: &Material,
        maps: &[Option<TextureMap>; 5],
        out: &mut Emitter,
    ) -> io::Result<()> {
        match material.alpha_mode {
            AlphaMode::Opaque => out.word("alphaMode", "OPAQUE"),
            AlphaMode::Blend => out.word("alphaMode", "BLEND"),
            AlphaMode::Mask(cutoff) => {
                numbers("alphaCutoff", [cutoff.clamp(0.0, 1.0)], out);
                out.word("alphaMode", "MASK")
            }
            AlphaMode::Unspecified => out,
        };
        let (name, color) = (self.name(material), material.color.truncate().to_array());
        let fields: &[_] = if material.unlit {
            out.begin("material", "UnlitMaterial", &name);
            numbers("emissiveColor", color, out);
            &["emissiveTexture"]
        } else {
            out.begin("material", "PhysicalMaterial", &name);
            numbers("baseColor", color, out);
            numbers("metallic", [material.metallic], out);
            numbers("roughness", [material.roughness], out);
            numbers("normalScale", [material.normal_scale], out);
            numbers("occlusionStrength", [material.occlusion_strength], out);
            &[
                "baseTexture",
                "metallicRoughnessTexture",
                "normalTexture",
                "occlusionTexture",
                "emissiveTexture",
            ]
        };
        self.common_fields(material, out);
        for (field, map) in fields.iter().zip(maps) {
            (map.iter()).try_for_each(|map| self.texture(field, map, out))?;
        }
        out.end();
        Ok(())
    }

    fn common_fields(&mut self, material: &Material, out: &mut Emitter) {
        let is_opaque = material.alpha_mode == AlphaMode::Opaque;
        let alpha = if is_opaque { 1.0 } else { material.color.w };
        numbers("transparency", [1.0 - alpha], out);
        let light = material.emissive * material.emissive_strength;
        if light != Vec3::ZERO && !material.unlit {
            (self.losses).extend((light.max_element() > 1.0).then_some("emissive strength"));
            let light = light / light.max_element().max(1.0);
            numbers("emissiveColor", light.to_array(), out);
        }
    }

    fn texture(&mut self, field: &str, map: &TextureMap, out: &mut Emitter) -> io::Result<()> {
        let (file, sampler) = (out.sink.texture(&map.texture)?, &map.sampler);
        let (kind, url) = match self.dialect {
            Dialect::Shell => ("Texture", file),
            _ => ("ImageTexture", format!(" \"{file}\"")),
        };
        out.begin(field, kind, "")
            .field("url", |sink| _ = sink.put(url));
        if field != "texture" {
            out.container(field);
        }
        for (name, wrap) in ["repeatS", "repeatT"].into_iter().zip(sampler.wrap) {
            if wrap == Wrap::Clamp {
                out.flag(name, false);
            }
        }
        let is_special = sampler.is_blocky() || sampler.wrap.contains(&Wrap::Mirror);
        if is_special && self.dialect == Dialect::Physical {
            out.begin("textureProperties", "TextureProperties", "");
            for (name, wrap) in ["boundaryModeS", "boundaryModeT"].iter().zip(sampler.wrap) {
                let row = WRAP_NAMES.iter().find(|row| row.1 == wrap);
                out.word(name, row.map_or("REPEAT", |row| row.0));
            }
            let word = |filter| match filter {
                TextureFilter::Linear => "AVG",
                TextureFilter::Nearest => "NEAREST",
            };
            let mipmap = (sampler.mipmap_filter).map(|filter| format!("_{}_MIPMAP", word(filter)));
            let minified = format!("{}_PIXEL", word(sampler.min_filter));
            out.word(
                "magnificationFilter",
                &format!("{}_PIXEL", word(sampler.mag_filter)),
            )
            .flag("generateMipMaps", mipmap.is_some())
            .word(
                "minificationFilter",
                &(minified + &mipmap.unwrap_or_default()),
            )
            .end();
        }
        out.end();
        Ok(())
    }

    fn name(&mut self, material: &Material) -> String {
        // A name must be an identifier that is no keyword, and keywords are in capitals or these few.
        let mut name = material.name.replace(|c: char| !c.is_alphanumeric(), "_");
        let reserved = [
            "lattice_",
            "field",
            "event",
            "exposed",
            "input",
            "output",
            "initialize",
        ];
        if !name.is_empty()
            && (name.starts_with(char::is_numeric)
                || !name.contains(|c: char| !c.is_ascii_uppercase())
                || reserved.iter().any(|start| name.starts_with(start)))
        {
            name.insert(0, '_');
        }
        while !name.is_empty() && !self.names.insert(name.clone()) {
            name += &format!("_{}", self.names.len());
        }
        name
    }
}

fn numbers<const N: usize>(field: &str, values: [f32; N], out: &mut Emitter) {
    out.field(field, |sink| _ = sink.numbers(values));
}
