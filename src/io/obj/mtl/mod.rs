//! MTL material libraries. Whatever is wrong with one is a warning, since the geometry is whole.

mod maps;
mod write;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::{Vec3, Vec4};

pub(super) use write::write;

use crate::io::sink::SIGNATURE;
use crate::io::source::{MAX_WARNINGS, Parsed, Source, quoted};
use crate::io::text::{self, Scanner};
use crate::mesh::color::srgb_from_linear;
use crate::mesh::{AlphaMode, Material};
use maps::{Lines, MapLine, Slot};

/// The Phong exponent of a mirror. As in Blender, `Ns` is this times (1 - roughness) squared.
const MIRROR_EXPONENT: f32 = 1000.0;

#[derive(Default)]
struct Entry {
    material: Material,
    /// What `Pr` and `d` said, which win over `Ns` and `Tr`.
    roughness: Option<f32>,
    alpha: Option<f32>,
    exponent: Option<f32>,
    images: Lines,
    /// The keywords and options that have an effect which is not kept.
    skipped: Vec<String>,
    /// Whether Marume wrote it, so that no other program's habits need to be allowed for.
    is_literal: bool,
    /// Whether Blender wrote it, whose colours are linear, and whose `Ka` is metalness under a
    /// reflecting `illum`.
    is_blenders: bool,
    ambient: Option<f32>,
    reflects: bool,
    metallic: Option<f32>,
}

#[derive(Default)]
pub(super) struct Library {
    entries: HashMap<String, Entry>,
    loaded: HashSet<PathBuf>,
}

impl Library {
    /// Reads what an `mtllib` line names: one file with spaces in its name, or several.
    pub fn load(&mut self, names: &str, source: &mut Source) {
        let whole = source.find(names.trim_matches('"'));
        let parts = names
            .split_whitespace()
            .filter_map(|name| source.find(name).ok());
        let paths = whole
            .clone()
            .map_or_else(|_| parts.collect(), |path| vec![path]);
        if let (Err(cause), []) = (whole, &paths[..]) {
            source.warn(format!(
                "skipped material library {}: {cause}",
                quoted(names)
            ));
        }
        for path in paths {
            if !self.loaded.insert(path.clone()) {
                continue;
            }
            match std::fs::read(&path) {
                Ok(bytes) => self.parse(&text::decode(&bytes), &path, source),
                Err(error) => source.warn(format!("{}: {error}", path.display())),
            }
        }
    }

    fn parse(&mut self, text: &str, path: &Path, source: &mut Source) {
        let (mut scanner, mut name) = (Scanner::new(text), "");
        let heading = text.lines().next().unwrap_or_default();
        while scanner.seek_word() {
            let written = scanner.word();
            let keyword = written.to_ascii_lowercase();
            if keyword == "newmtl" {
                name = scanner.name();
            }
            let entry = self.entries.entry(name.to_owned()).or_default();
            entry.is_literal = heading.contains(SIGNATURE);
            entry.is_blenders = heading.contains("Blender");
            if let Some(slot) = Slot::of(&keyword, entry.is_blenders) {
                let folder = path.parent().unwrap_or(path);
                let line = MapLine::parse(&mut scanner, folder, &mut entry.skipped);
                entry.images.insert(slot, line);
            } else if let Err(fault) = entry.property(written, &keyword, &mut scanner) {
                source.warn(format!("{}: {fault}", path.display()));
                // So many faults mean that this is no MTL file, and each one counts lines anew.
                if source.warnings.len() > MAX_WARNINGS {
                    return;
                }
            }
            scanner.end_line();
        }
    }

    /// The materials of these names; none if they would say nothing.
    pub fn select<'a>(
        &mut self,
        names: impl ExactSizeIterator<Item = &'a str>,
        source: &mut Source,
    ) -> Vec<Material> {
        let (several, mut any_known, mut skipped) = (names.len() > 1, false, Vec::new());
        let material = |name: &str| {
            let entry = self.entries.remove(name);
            any_known |= entry.is_some();
            if entry.is_none() && !self.loaded.is_empty() && !name.is_empty() {
                source.warn(format!("no library has the material {}", quoted(name)));
            }
            let mut entry = entry.unwrap_or_default();
            skipped.append(&mut entry.skipped);
            entry.finish(name, source)
        };
        let materials = names.map(material).collect();
        source.warn_skipped("material properties", skipped);
        if several || any_known {
            materials
        } else {
            Vec::new()
        }
    }
}

impl Entry {
    fn property(&mut self, written: &str, keyword: &str, scanner: &mut Scanner) -> Parsed<()> {
        let unit = |scanner: &mut Scanner| scanner.number().map(|x| x.clamp(0.0, 1.0) as f32);
        let material = &mut self.material;
        match keyword {
            "kd" => material.color = color(scanner)?.min(Vec3::ONE).extend(material.color.w),
            "ke" => {
                let light = color(scanner)?;
                material.emissive_strength = light.max_element().max(1.0);
                material.emissive = light / material.emissive_strength;
            }
            "d" => self.alpha = Some(unit(scanner)?),
            // Some exporters mean opacity by `Tr`, and none means an invisible model.
            "tr" => {
                material.color.w = Some(1.0 - unit(scanner)?)
                    .filter(|&a| a > 0.0)
                    .unwrap_or(1.0)
            }
            "ns" => {
                let shine = *self.exponent.insert(scanner.number()? as f32) / MIRROR_EXPONENT;
                material.roughness = 1.0 - shine.clamp(0.0, 1.0).sqrt();
            }
            "pr" => self.roughness = Some(unit(scanner)?),
            "pm" => self.metallic = Some(unit(scanner)?),
            "ka" => self.ambient = unit(scanner).ok(),
            "illum" => self.reflects = matches!(scanner.word(), "3" | "6"),
            // Nearly every library has these, and they only tune Phong's lighting.
            "newmtl" | "ni" | "sharpness" | "pcr" | "anisor" => {}
            _ => {
                let has_effect = match (keyword, color(scanner)) {
                    ("ks" | "tf" | "kt", Ok(tint)) => tint.min_element() < tint.max_element(),
                    (_, Ok(amount)) => amount != Vec3::ZERO,
                    (_, Err(_)) => true,
                };
                if has_effect && self.skipped.len() <= MAX_WARNINGS {
                    self.skipped.push(written.to_owned());
                }
            }
        }
        Ok(())
    }

    fn finish(self, name: &str, source: &mut Source) -> Material {
        let mut material = self.material;
        material.name = name.to_owned();
        material.roughness = self.roughness.unwrap_or(material.roughness);
        material.color.w = self.alpha.unwrap_or(material.color.w);
        let implied = self.ambient.filter(|_| self.is_blenders && self.reflects);
        material.metallic = self.metallic.or(implied).unwrap_or(0.0);
        if self.is_blenders {
            let encoded =
                |color: Vec3| color.map(|x| if x < 1.0 { srgb_from_linear(x) } else { 1.0 });
            material.color = encoded(material.color.truncate()).extend(material.color.w);
            material.emissive = encoded(material.emissive);
        }
        let exponent = self.exponent.unwrap_or(MIRROR_EXPONENT);
        maps::apply(&self.images, exponent, &mut material, source);
        // Under an image a grey is its exporter's default, which would only darken it. Maya's is black.
        let tint = material.color.truncate();
        let is_grey = tint.min_element() == tint.max_element() && !self.is_literal;
        let is_covered = material.texture.is_some() && is_grey || tint == Vec3::ZERO;
        if is_covered && self.images.contains_key(&Slot::Diffuse) {
            material.color = Vec4::ONE.with_w(material.color.w);
        }
        // Some write a white `Ke` to mean that the image is not to be darkened.
        let glow = material.emissive;
        let is_grey = glow != Vec3::ZERO && glow.min_element() == glow.max_element();
        let is_meant = self.is_literal || self.is_blenders || material.emissive_map.is_some();
        if is_grey && material.texture.is_some() && !is_meant {
            (material.emissive, material.emissive_strength) = (Vec3::ZERO, 1.0);
            source.warn("skipped a grey `Ke`, which would wash out its `map_Kd`");
        }
        if material.color.w == 0.0 && !self.is_literal {
            material.color.w = 1.0;
            source.warn(format!(
                "material {} has `d 0`, which would hide it; it was taken as opaque",
                quoted(name)
            ));
        }
        if material.color.w < 1.0 {
            material.alpha_mode = AlphaMode::Blend;
        }
        material
    }
}

/// One number or three, none below zero.
fn color(scanner: &mut Scanner) -> Parsed<Vec3> {
    let channel = |scanner: &mut Scanner| scanner.number().map(|x| x.clamp(0.0, 1e18) as f32);
    let mut color = Vec3::splat(channel(scanner)?);
    if scanner.has_word() {
        (color.y, color.z) = (channel(scanner)?, channel(scanner)?);
    }
    Ok(color)
}
