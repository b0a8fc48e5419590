//! MTL's image lines, and how its separate grey maps become glTF's packed ones.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};

use super::MIRROR_EXPONENT;
use crate::io::source::{Source, quoted};
use crate::io::text::Scanner;
use crate::mesh::{AlphaMode, Material, Sampler, Texture, TextureMap, Wrap};

/// How far white stands above black in a bump map, as a share of the image's width.
const BUMP_HEIGHT: f32 = 0.01;

/// The options of an image line, and how many values each has at most.
const OPTIONS: [(&str, usize); 14] = [
    ("-s", 3),
    ("-o", 3),
    ("-t", 3),
    ("-mm", 2),
    ("-bm", 1),
    ("-clamp", 1),
    ("-imfchan", 1),
    ("-blendu", 1),
    ("-blendv", 1),
    ("-boost", 1),
    ("-cc", 1),
    ("-texres", 1),
    ("-type", 1),
    ("-colorspace", 1),
];

/// What an image is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Diffuse,
    Ambient,
    Emissive,
    Dissolve,
    Roughness,
    Metallic,
    /// Multiplies `Ns`.
    Exponent,
    Normal,
    /// Heights by the specification, but many programs put normals here.
    Bump,
    Occlusion,
}

impl Slot {
    /// That of a keyword in lower case. Blender has meanings of its own for two.
    pub fn of(keyword: &str, is_blenders: bool) -> Option<Self> {
        Some(match keyword {
            "map_ns" if is_blenders => Self::Roughness,
            "map_refl" | "refl" if is_blenders => Self::Metallic,
            "map_kd" => Self::Diffuse,
            "map_ka" => Self::Ambient,
            "map_ke" => Self::Emissive,
            "map_d" | "map_opacity" => Self::Dissolve,
            "map_pr" => Self::Roughness,
            "map_pm" => Self::Metallic,
            "map_ns" => Self::Exponent,
            "norm" | "map_norm" | "map_kn" => Self::Normal,
            "bump" | "map_bump" => Self::Bump,
            "map_ao" => Self::Occlusion,
            _ => return None,
        })
    }
}

/// A line such as `map_Kd -s 2 2 wood.png`. Its image is loaded only if a face uses it.
pub(super) struct MapLine {
    folder: PathBuf,
    file: String,
    sampler: Sampler,
    /// `-bm`.
    bump_scale: f32,
    /// `-imfchan`: red, green, blue or alpha.
    channel: Option<usize>,
}

impl MapLine {
    /// Options that have an effect which is not kept go into `skipped`.
    pub fn parse(scanner: &mut Scanner, folder: &Path, skipped: &mut Vec<String>) -> Self {
        let (mut scale, mut offset, mut wrap) = (Vec2::ONE, Vec2::ZERO, Wrap::Repeat);
        let (mut bump_scale, mut channel) = (1.0, None);
        // Options stand before the name or after it, and the name may have spaces.
        let mut rest = scanner.name();
        let mut file = String::new();
        while let Some(word) = next_word(&mut rest) {
            let option = word.trim_end().to_ascii_lowercase();
            let known = OPTIONS.iter().find(|row| row.0 == option);
            let Some((&(_, count), first)) =
                known.and_then(|row| Some((row, next_word(&mut rest)?)))
            else {
                file += word;
                continue;
            };
            let number = |word: &str| {
                word.trim_end()
                    .parse::<f32>()
                    .ok()
                    .filter(|x| x.abs() < 1e18)
            };
            let (first, mut ahead) = (first.trim_end(), rest);
            let mut numbers = Vec::from_iter(number(first));
            while let Some(next) = next_word(&mut ahead)
                .and_then(number)
                .filter(|_| numbers.len() < count)
            {
                numbers.push(next);
                rest = ahead;
            }
            match (&*option, &numbers[..]) {
                ("-s", &[u, ref rest @ ..]) => scale = Vec2::new(u, *rest.first().unwrap_or(&1.0)),
                ("-o", &[u, ref rest @ ..]) => offset = Vec2::new(u, *rest.first().unwrap_or(&0.0)),
                ("-bm", &[factor, ..]) => bump_scale = factor,
                ("-clamp", _) if first.eq_ignore_ascii_case("on") => wrap = Wrap::Clamp,
                ("-imfchan", _) => channel = ["r", "g", "b", "m"].iter().position(|&c| c == first),
                ("-mm", [0.0] | [0.0, 1.0]) => {}
                ("-mm" | "-t", _) if numbers.iter().any(|&x| x != 0.0) => skipped.push(option),
                _ => {}
            }
        }
        Self {
            folder: folder.to_owned(),
            file: file.trim_end().trim_matches('"').to_owned(),
            sampler: Sampler {
                wrap: [wrap; 2],
                transform: Affine2::from_scale_angle_translation(scale, 0.0, offset),
                ..Sampler::default()
            },
            bump_scale,
            channel,
        }
    }

    fn load(&self, source: &mut Source) -> Option<Loaded<'_>> {
        let folder = std::mem::replace(&mut source.folder, self.folder.clone());
        let texture = source.texture_file(&self.file);
        source.folder = folder;
        texture.map(|texture| Loaded {
            line: self,
            texture,
        })
    }
}

/// Takes a word from the start of `text`, with the spaces after it.
fn next_word<'a>(text: &mut &'a str) -> Option<&'a str> {
    let after = text
        .trim_start_matches(|c: char| !c.is_whitespace())
        .trim_start();
    let word = std::mem::replace(text, after);
    Some(&word[..word.len() - after.len()]).filter(|word| !word.is_empty())
}

struct Loaded<'a> {
    line: &'a MapLine,
    texture: Arc<Texture>,
}

impl Loaded<'_> {
    fn map(&self) -> TextureMap {
        self.with(Arc::clone(&self.texture))
    }

    /// Another image in its place.
    fn with(&self, texture: Arc<Texture>) -> TextureMap {
        let sampler = self.line.sampler;
        TextureMap { texture, sampler }
    }

    /// Its one number in a pixel of a grid of `size`: the stated channel, or else the luminance.
    fn value(&self, size: [u32; 2], x: u32, y: u32) -> u8 {
        let pixel = self.texture.pixel_in(size, x, y);
        let [r, g, b, _] = pixel.map(u32::from);
        (self.line.channel).map_or(((54 * r + 183 * g + 19 * b) >> 8) as u8, |k| pixel[k])
    }

    /// Names it among the images that others are made from.
    fn key(&self) -> String {
        format!("{:p} {:?}", Arc::as_ptr(&self.texture), self.line.channel)
    }
}

/// The image lines of one material.
pub(super) type Lines = HashMap<Slot, MapLine>;

/// Gives a material its maps. `exponent` is its `Ns`.
pub(super) fn apply(lines: &Lines, exponent: f32, material: &mut Material, source: &mut Source) {
    let load = |slot, source: &mut Source| lines.get(&slot)?.load(source);
    let diffuse = load(Slot::Diffuse, source);
    let base = match load(Slot::Dissolve, source) {
        Some(dissolve) => {
            material.alpha_mode = AlphaMode::Blend;
            with_alpha(diffuse.as_ref(), &dissolve, source)
        }
        None => diffuse.as_ref().map(Loaded::map),
    };
    let is_stated = |slot| lines.contains_key(&slot);
    let mut roughness = load(Slot::Roughness, source).map(|image| (image, None));
    if !is_stated(Slot::Roughness) {
        roughness = load(Slot::Exponent, source).map(|image| (image, Some(exponent)));
    }
    let finish = packed(roughness, load(Slot::Metallic, source), material, source);

    let normal = match load(Slot::Normal, source) {
        Some(image) => Some((image.map(), image.line.bump_scale)),
        None => load(Slot::Bump, source)
            .and_then(|image| Some((normals(&image, source)?, image.line.bump_scale))),
    };
    material.normal_scale = normal.as_ref().map_or(1.0, |normal| normal.1);
    let occlusion = load(Slot::Occlusion, source).map(|image| image.map());
    let emissive = load(Slot::Emissive, source).map(|image| image.map());
    if emissive.is_none() && is_stated(Slot::Emissive) {
        material.emissive = Vec3::ZERO;
    } else if emissive.is_some() && material.emissive == Vec3::ZERO {
        material.emissive = Vec3::ONE;
    }
    material.set_maps([base, finish, normal.map(|n| n.0), occlusion, emissive]);

    // An image that only repeats another is no loss.
    let file = |slot| lines.get(&slot).map(|line| &line.file);
    for (keyword, slot, winner) in [
        ("map_Ka", Slot::Ambient, Slot::Diffuse),
        ("map_Bump", Slot::Bump, Slot::Normal),
        ("map_Ns", Slot::Exponent, Slot::Roughness),
    ] {
        let is_unused = slot == Slot::Ambient || is_stated(winner);
        if let Some(name) = file(slot).filter(|_| is_unused && file(slot) != file(winner)) {
            source.warn(format!("skipped `{keyword}` {}", quoted(name)));
        }
    }
}

/// The size that keeps the detail of all these images.
fn largest<'a>(images: impl IntoIterator<Item = &'a Loaded<'a>>) -> [u32; 2] {
    let sizes = images.into_iter().map(|image| image.texture.size());
    sizes.fold([1; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
}

fn warn_unless_aligned(first: &Loaded, second: &Loaded, source: &mut Source) {
    if first.line.sampler != second.line.sampler {
        let [first, second] = [first, second].map(|image| quoted(&image.line.file));
        source.warn(format!("{second} was given the options of {first}"));
    }
}

/// The base colour with `map_d` for its alpha: that image's own alpha if it has any.
fn with_alpha(
    diffuse: Option<&Loaded>,
    dissolve: &Loaded,
    source: &mut Source,
) -> Option<TextureMap> {
    let takes_alpha = dissolve.line.channel.is_none_or(|k| k == 3);
    if let Some(diffuse) = diffuse {
        if takes_alpha && Arc::ptr_eq(&diffuse.texture, &dissolve.texture) {
            return Some(diffuse.map());
        }
        warn_unless_aligned(diffuse, dissolve, source);
    }
    let size = largest(diffuse.into_iter().chain([dissolve]));
    let key = format!(
        "{:?} with alpha {}",
        diffuse.map(Loaded::key),
        dissolve.key()
    );
    let made = source.derived_texture(key, size, |x, y| {
        let [r, g, b, _] = diffuse.map_or([u8::MAX; 4], |d| d.texture.pixel_in(size, x, y));
        match takes_alpha && dissolve.texture.has_alpha() {
            true => [r, g, b, dissolve.texture.pixel_in(size, x, y)[3]],
            false => [r, g, b, dissolve.value(size, x, y)],
        }
    });
    let made = made.map(|texture| diffuse.unwrap_or(dissolve).with(texture));
    made.or_else(|| diffuse.map(Loaded::map))
}

/// Roughness, or an exponent's share, and metalness in one image. Each replaces its number.
fn packed(
    roughness: Option<(Loaded, Option<f32>)>,
    metallic: Option<Loaded>,
    material: &mut Material,
    source: &mut Source,
) -> Option<TextureMap> {
    let (exponent, roughness) = (roughness.as_ref().and_then(|r| r.1), roughness.map(|r| r.0));
    let images = [roughness.as_ref(), metallic.as_ref()];
    let first = images.into_iter().flatten().next()?;
    if let [Some(roughness), Some(metallic)] = images {
        warn_unless_aligned(roughness, metallic, source);
    }
    let is_packed = |r: &Loaded, m: &Loaded| {
        let channels = [r.line.channel.unwrap_or(1), m.line.channel.unwrap_or(2)];
        Arc::ptr_eq(&r.texture, &m.texture) && channels == [1, 2] && exponent.is_none()
    };
    let texture = match images {
        [Some(r), Some(m)] if is_packed(r, m) => Arc::clone(&r.texture),
        _ => {
            let size = largest(images.into_iter().flatten());
            let key = format!("{:?} at {exponent:?}", images.map(|i| i.map(Loaded::key)));
            source.derived_texture(key, size, |x, y| {
                let [green, blue] = images.map(|i| i.map_or(u8::MAX, |i| i.value(size, x, y)));
                let green = exponent.map_or(green, |exponent| {
                    let shine = exponent / MIRROR_EXPONENT * f32::from(green) / 255.0;
                    (255.0 * (1.0 - shine.clamp(0.0, 1.0).sqrt())).round() as u8
                });
                [u8::MAX, green, blue, u8::MAX]
            })?
        }
    };
    for (factor, image) in [&mut material.roughness, &mut material.metallic]
        .into_iter()
        .zip(images)
    {
        *factor = image.map_or(*factor, |_| 1.0);
    }
    Some(first.with(texture))
}

/// A bump map as it is if it has the colours of normals, and otherwise the normals of its heights.
fn normals(image: &Loaded, source: &mut Source) -> Option<TextureMap> {
    let mean = image.texture.mean();
    if (mean.x - 0.5).abs().max((mean.y - 0.5).abs()) < 0.15 && mean.z > 0.75 {
        return Some(image.map());
    }
    let size @ [width, height] = image.texture.size();
    let is_clamped = image.line.sampler.wrap[0] == Wrap::Clamp;
    let beside = |i: u32, count: u32| match is_clamped {
        true => [i.saturating_sub(1), (i + 1).min(count - 1)],
        false => [(i + count - 1) % count, (i + 1) % count],
    };
    let made = source.derived_texture(format!("slopes of {}", image.key()), size, |x, y| {
        let at = |x, y| f32::from(image.value(size, x, y)) / 255.0;
        let ([left, right], [above, below]) = (beside(x, width), beside(y, height));
        let fall = Vec2::new(at(left, y) - at(right, y), at(x, below) - at(x, above));
        let normal = (fall * BUMP_HEIGHT * width as f32 / 2.0).extend(1.0);
        let bytes = (normal.normalize() * 127.5 + 127.5).round().as_u8vec3();
        bytes.extend(u8::MAX).to_array()
    });
    made.map(|texture| image.with(texture))
}
