//! MTL material libraries. Whatever is wrong with one is a warning, since the geometry is whole.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::io;
use std::path::PathBuf;

use glam::{Vec3, Vec4};

use crate::io::sink::{SIGNATURE, Sink};
use crate::io::source::{MAX_WARNINGS, Parsed, Source, quoted};
use crate::io::text::{self, Scanner};
use crate::mesh::Material;

/// The Phong exponent of a mirror. As in Blender, `Ns` is this times (1 - roughness) squared.
const MIRROR_EXPONENT: f32 = 1000.0;

#[derive(Default)]
struct Entry {
    material: Material,
    /// What `Pr` and `d` said, which win over `Ns` and `Tr`.
    roughness: Option<f32>,
    alpha: Option<f32>,
    /// The library's folder and the image's name, which is loaded only if a face uses it.
    image: Option<(PathBuf, String)>,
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

    fn parse(&mut self, text: &str, path: &std::path::Path, source: &mut Source) {
        let (mut scanner, mut name) = (Scanner::new(text), "");
        while scanner.seek_word() {
            let keyword = scanner.word().to_ascii_lowercase();
            if keyword == "newmtl" {
                name = scanner.name();
            }
            let entry = self.entries.entry(name.to_owned()).or_default();
            if keyword == "map_kd" {
                let folder = path.parent().unwrap_or(path).to_owned();
                entry.image = Some((folder, image_name(&mut scanner, source)));
            } else if let Err(fault) = entry.property(&keyword, &mut scanner) {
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
        let (several, mut any_known) = (names.len() > 1, false);
        let material = |name: &str| {
            let entry = self.entries.remove(name);
            any_known |= entry.is_some();
            if entry.is_none() && !self.loaded.is_empty() && !name.is_empty() {
                source.warn(format!("no library has the material {}", quoted(name)));
            }
            entry.unwrap_or_default().finish(name, source)
        };
        let materials = names.map(material).collect();
        if several || any_known {
            materials
        } else {
            Vec::new()
        }
    }
}

impl Entry {
    fn property(&mut self, keyword: &str, scanner: &mut Scanner) -> Parsed<()> {
        let unit = |scanner: &mut Scanner| scanner.number().map(|x| x.clamp(0.0, 1.0) as f32);
        let material = &mut self.material;
        match keyword {
            "kd" => {
                let mut color = Vec3::splat(unit(scanner)?);
                if scanner.has_word() {
                    (color.y, color.z) = (unit(scanner)?, unit(scanner)?);
                }
                material.color = color.extend(material.color.w);
            }
            "d" => self.alpha = Some(unit(scanner)?),
            // Some exporters mean opacity by `Tr`, and none means an invisible model.
            "tr" => {
                material.color.w = Some(1.0 - unit(scanner)?)
                    .filter(|&a| a > 0.0)
                    .unwrap_or(1.0)
            }
            "ns" => {
                let shine = scanner.number()? as f32 / MIRROR_EXPONENT;
                material.roughness = 1.0 - shine.clamp(0.0, 1.0).sqrt();
            }
            "pr" => self.roughness = Some(unit(scanner)?),
            "pm" => material.metallic = unit(scanner)?,
            _ => {}
        }
        Ok(())
    }

    fn finish(self, name: &str, source: &mut Source) -> Material {
        let mut material = self.material;
        material.name = name.to_owned();
        if let Some((mut folder, image)) = self.image {
            std::mem::swap(&mut source.folder, &mut folder);
            material.texture = source.texture_file(&image);
            source.folder = folder;
            // Maya writes black for a colour that the image replaces.
            if material.color.truncate() == Vec3::ZERO {
                material.color = Vec4::ONE.with_w(material.color.w);
            }
        }
        material.roughness = self.roughness.unwrap_or(material.roughness);
        material.color.w = self.alpha.unwrap_or(material.color.w);
        material
    }
}

/// The file name at the end of a `map_Kd` line, after options such as `-s 1 1 1`.
fn image_name(scanner: &mut Scanner, source: &mut Source) -> String {
    loop {
        let mut ahead = scanner.clone();
        let option = ahead.word();
        if !option.starts_with('-') || ahead.word().is_empty() {
            return scanner.name().trim_matches('"').to_owned();
        }
        if matches!(option, "-s" | "-o") {
            source.warn("the scale and offset of textures (`map_Kd -s`, `-o`) are not applied");
        }
        while {
            *scanner = ahead.clone();
            ahead.word().parse::<f64>().is_ok()
        } {}
    }
}

/// Plans a library beside the OBJ. Returns its name, and a distinct one-word name for each material.
pub(super) fn write(materials: &[Material], sink: &mut Sink) -> io::Result<(String, Vec<String>)> {
    let mut text = format!("# {SIGNATURE}\n");
    let (mut names, mut taken) = (Vec::new(), HashSet::new());
    for (index, material) in materials.iter().enumerate() {
        let unsafe_in_line = |c: char| c.is_whitespace() || c.is_control() || c == '\\';
        let mut name = material.name.replace(unsafe_in_line, "_");
        while name.is_empty() || !taken.insert(name.clone()) {
            name += &format!("_{index}");
        }
        let Material {
            roughness,
            metallic,
            ..
        } = material;
        let [red, green, blue, alpha] = material.color.to_array();
        let exponent = MIRROR_EXPONENT * (1.0 - roughness).powi(2);
        write!(text, "\nnewmtl {name}\nKd {red} {green} {blue}\nd {alpha}\nNs {exponent}\nPr {roughness}\nPm {metallic}\n").map_err(io::Error::other)?;
        if let Some(texture) = &material.texture {
            text += &format!("map_Kd {}\n", sink.texture(texture)?);
        }
        names.push(name);
    }
    Ok((sink.companion(".mtl", text.into_bytes()), names))
}
