//! Writing a material library, with the PBR keywords that Blender reads.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;
use std::sync::Arc;

use glam::Vec2;

use super::MIRROR_EXPONENT;
use crate::io::sink::{SIGNATURE, Sink};
use crate::mesh::{AlphaMode, Material, Texture, TextureMap, Wrap};

/// Plans a library beside the OBJ. Returns its name, and a distinct one-word name for each material.
pub(in crate::io::obj) fn write(
    materials: &[Material],
    sink: &mut Sink,
) -> io::Result<(String, Vec<String>)> {
    let mut writer = Writer {
        sink,
        text: format!("# {SIGNATURE}\n"),
        channels: HashMap::new(),
        losses: BTreeSet::new(),
    };
    let (mut names, mut taken) = (Vec::new(), HashSet::new());
    for (index, material) in materials.iter().enumerate() {
        let unsafe_in_line = |c: char| c.is_whitespace() || c.is_control() || c == '\\';
        let mut name = material.name.replace(unsafe_in_line, "_");
        while name.is_empty() || !taken.insert(name.clone()) {
            name += &format!("_{index}");
        }
        writer.text += &format!("\nnewmtl {name}\n");
        writer.material(material)?;
        names.push(name);
    }
    let Writer { text, losses, .. } = writer;
    sink.warn_of_materials(losses);
    Ok((sink.companion(".mtl", text.into_bytes()), names))
}

struct Writer<'a, 'b> {
    sink: &'a mut Sink<'b>,
    text: String,
    /// The grey images made so far, by source, channel and strength.
    channels: HashMap<(*const Texture, usize, u32), Arc<Texture>>,
    losses: BTreeSet<&'static str>,
}

impl Writer<'_, '_> {
    fn material(&mut self, material: &Material) -> io::Result<()> {
        let [red, green, blue, alpha] = material.color.to_array();
        let mode = material.stated_alpha_mode(false);
        let alpha = if mode == AlphaMode::Opaque {
            1.0
        } else {
            alpha
        };
        // For readers that take no maps of these.
        let plain = material.without_maps();
        let (roughness, metallic) = (plain.roughness, plain.metallic);
        let exponent = MIRROR_EXPONENT * (1.0 - roughness).powi(2);
        self.text += &format!(
            "Kd {red} {green} {blue}\nd {alpha}\nNs {exponent}\nPr {roughness}\nPm {metallic}\n"
        );
        let light = material.emissive * material.emissive_strength;
        let glows = light.max_element() > 0.0;
        if glows {
            self.text += &format!("Ke {} {} {}\n", light.x, light.y, light.z);
        }
        let rows = [
            ("alpha masks", matches!(mode, AlphaMode::Mask(_))),
            ("one-sidedness", !material.double_sided),
            ("unlit shading", material.unlit),
        ];
        (self.losses).extend(rows.into_iter().filter(|row| row.1).map(|row| row.0));

        let [base, finish, normal, occlusion, emissive] = material.maps();
        if let Some(map) = base {
            self.map("map_Kd", &map)?;
            if mode != AlphaMode::Opaque && map.texture.has_alpha() {
                self.map("map_d", &map)?;
            }
        }
        if let Some(map) = finish {
            // A map replaces its number here, so it takes the number in.
            let [roughness, metallic] = [material.roughness, material.metallic];
            self.grey_map("map_Pr", &map, (1, roughness), |x| x * roughness)?;
            if metallic > 0.0 {
                self.grey_map("map_Pm", &map, (2, metallic), |x| x * metallic)?;
            }
        }
        if let Some(map) = normal {
            // Programs know one keyword or the other.
            for keyword in ["norm", "map_Bump"] {
                self.map(&format!("{keyword} -bm {}", material.normal_scale), &map)?;
            }
        }
        if let Some(map) = occlusion {
            let strength = material.occlusion_strength;
            self.grey_map("map_ao", &map, (0, strength), |x| {
                1.0 + strength * (x - 1.0)
            })?;
        }
        (emissive.filter(|_| glows)).map_or(Ok(()), |map| self.map("map_Ke", &map))
    }

    /// One channel of a map, through a `curve` that its strength determines.
    fn grey_map(
        &mut self,
        keyword: &str,
        map: &TextureMap,
        (channel, strength): (usize, f32),
        curve: impl Fn(f32) -> f32,
    ) -> io::Result<()> {
        let (image, size) = (&map.texture, map.texture.size());
        let key = (Arc::as_ptr(image), channel, strength.to_bits());
        let grey = self.channels.entry(key).or_insert_with(|| {
            let is_grey = |&[r, g, b, _]: &[u8; 4]| r == g && g == b;
            if strength == 1.0 && image.pixels().iter().all(is_grey) {
                return Arc::clone(image);
            }
            Arc::new(Texture::from_fn(size, |x, y| {
                let value = f32::from(image.pixel_in(size, x, y)[channel]) / 255.0;
                let value = (curve(value) * 255.0).round() as u8;
                [value, value, value, u8::MAX]
            }))
        });
        let texture = Arc::clone(grey);
        self.map(keyword, &TextureMap { texture, ..*map })
    }

    fn map(&mut self, start: &str, map: &TextureMap) -> io::Result<()> {
        self.text += start;
        match map.sampler.wrap {
            [Wrap::Repeat, Wrap::Repeat] => {}
            [Wrap::Clamp, Wrap::Clamp] => self.text += " -clamp on",
            _ => _ = self.losses.insert("mirrored or mixed wrap modes"),
        }
        match map.sampler.scale_and_offset() {
            Some([Vec2::ONE, Vec2::ZERO]) => {}
            Some([s, o]) => self.text += &format!(" -s {} {} 1 -o {} {} 0", s.x, s.y, o.x, o.y),
            None => _ = self.losses.insert("the rotation of textures"),
        }
        (self.losses).extend(map.sampler.is_blocky().then_some("unsmoothed textures"));
        self.text += &format!(" {}\n", self.sink.texture(&map.texture)?);
        Ok(())
    }
}
