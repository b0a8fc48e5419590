//! Materials with their textures, and each face's material.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Affine2;

use super::Stream;
use super::coder::{Coded, Coder, Name, Real};
use crate::io::image::{self, ImageFormat};
use crate::mesh::{AlphaMode, Material, Mesh, Sampler, Texture, TextureFilter, TextureMap, Wrap};

/// The most pixels in all textures together.
const MAX_PIXELS: usize = 1 << 29;
/// The most that a byte of PNG can hold: deflate unpacks 1,032-fold, and a pixel takes a bit.
const PIXELS_PER_BYTE: usize = 8 * 1032;
const MAX_MATERIALS: usize = 1 << 22;

const WRAPS: [Wrap; 3] = [Wrap::Repeat, Wrap::Clamp, Wrap::Mirror];
const FILTERS: [TextureFilter; 2] = [TextureFilter::Linear, TextureFilter::Nearest];

/// Whether version 1 holds these materials, and their images as they are.
pub(super) fn fit_version_1(materials: &[Material]) -> bool {
    materials.iter().all(|material| {
        let file = material.texture.as_ref().and_then(|texture| texture.file());
        *material == material.basic()
            && file.is_none_or(|file| ImageFormat::of(file) == Some(ImageFormat::Png))
    })
}

/// The textures of a file, and the number of each of the given model's, counted from 1.
struct Textures {
    coded: Vec<Arc<Texture>>,
    numbers: HashMap<*const Texture, usize>,
}

impl Stream<'_, '_> {
    pub fn materials(&mut self, given: Option<&Mesh>) -> Coded<(Vec<Material>, Vec<u32>)> {
        let given_materials = given.map_or(&[][..], Mesh::materials);
        let textures = self.textures(given_materials)?;
        let count = self.coder.count(given_materials.len(), "materials")?;
        if count > MAX_MATERIALS {
            return Err(format!("{count} materials are over {MAX_MATERIALS}"));
        }
        let (mut materials, blank) = (Vec::new(), Material::default());
        for given in (0..count).map(|k| given_materials.get(k).unwrap_or(&blank)) {
            let mut material = basics(self.coder, given, &textures)?;
            if self.version > 1 && self.coder.flag(*given != given.basic()) {
                details(self.coder, given, &textures, &mut material)?;
            }
            materials.push(material);
        }
        if materials.is_empty() {
            return Ok(Default::default());
        }

        let mut of_faces = Vec::<u32>::new();
        for face in 0..self.faces.count() as u32 {
            let wanted = given.zip(self.guide).map_or(0, |(mesh, guide)| {
                let corner = guide.given_corners[self.faces.corners(face).start as usize];
                mesh.face_materials()[guide.given.face_of[corner as usize] as usize]
            });
            let from = self.faces.parent(face).or(face.checked_sub(1));
            let from = from.map_or(0, |f| of_faces[f as usize]);
            of_faces.push(match self.coder.bit(Name::Material, 0, wanted == from) {
                true => from,
                false => self
                    .coder
                    .index(wanted as usize, materials.len(), "a face's material")?
                    as u32,
            });
        }
        let of_faces = self.order.faces.iter().map(|&f| of_faces[f as usize]);
        Ok((materials, of_faces.collect()))
    }

    fn textures(&mut self, materials: &[Material]) -> Coded<Textures> {
        let (mut given, mut numbers) = (Vec::new(), HashMap::new());
        for map in materials.iter().flat_map(Material::maps).flatten() {
            numbers.entry(Arc::as_ptr(&map.texture)).or_insert_with(|| {
                given.push(map.texture);
                given.len()
            });
        }
        let (mut coded, mut pixels) = (Vec::new(), MAX_PIXELS);
        for k in 0..self.coder.count(given.len(), "textures")? {
            let texture = match given.get(k) {
                Some(texture) => {
                    self.image_file(&file_of(texture, pixels)?)?;
                    Arc::clone(texture)
                }
                None => {
                    let file = self.image_file(&[])?;
                    let decoded = image::decode(&file, pixels.min(file.len() * PIXELS_PER_BYTE));
                    Arc::new(decoded.map_err(|cause| format!("a texture: {cause}"))?)
                }
            };
            pixels -= texture.pixels().len();
            coded.push(texture);
        }
        Ok(Textures { coded, numbers })
    }

    /// Version 1 has PNG files in the stream, and later ones have any image files after it.
    fn image_file(&mut self, given: &[u8]) -> Coded<Vec<u8>> {
        let (file, formats) = if self.version == 1 {
            let byte = |coder: &mut Coder, &byte: &u8| Ok(coder.raw(8, byte.into()) as u8);
            let file = self.coder.list((given, 0), "bytes of a texture", byte)?;
            (file, &[ImageFormat::Png][..])
        } else {
            if self.guide.is_some() {
                self.image_files.to_mut().extend_from_slice(given);
            }
            let rest = &self.image_files[self.image_bytes_used..];
            let what = "the length of an image file";
            let length = self.coder.index(given.len(), rest.len() + 1, what)?;
            self.image_bytes_used += length;
            (rest[..length].to_vec(), ImageFormat::ALL)
        };
        match ImageFormat::of(&file) {
            Some(format) if formats.contains(&format) => Ok(file),
            _ => Err("a texture is not an image of a format that this version holds".into()),
        }
    }
}

/// Its own file, unless that is so small for its pixels that a reader would refuse it.
fn file_of(texture: &Texture, max_pixels: usize) -> Coded<Vec<u8>> {
    let holds = |file: &[u8]| texture.pixels().len() <= file.len() * PIXELS_PER_BYTE;
    let accepted = match texture.file().is_some_and(holds) {
        true => ImageFormat::ALL,
        false => &[],
    };
    let [width, height] = texture.size().map(|side| side as usize);
    image::check_size(width, height, max_pixels)?;
    let (_, file) = image::encode(texture, accepted).map_err(|error| error.to_string())?;
    Ok(file.into_owned())
}

fn basics(coder: &mut Coder, given: &Material, textures: &Textures) -> Coded<Material> {
    let name = coder.text(&given.name)?;
    let [r, g, b, a] = given.color.to_array();
    let [r, g, b, a, roughness, metallic] =
        singles(coder, [r, g, b, a, given.roughness, given.metallic], &name)?;
    Ok(Material {
        name,
        color: [r, g, b, a].into(),
        roughness,
        metallic,
        texture: texture(coder, given.texture.as_ref(), textures)?,
        ..Material::default()
    })
}

fn details(
    coder: &mut Coder,
    given: &Material,
    textures: &Textures,
    made: &mut Material,
) -> Coded<()> {
    let cutoff = match given.alpha_mode {
        AlphaMode::Mask(cutoff) => cutoff,
        _ => 0.0,
    };
    let [r, g, b] = given.emissive.to_array();
    let (scale, strength) = (given.normal_scale, given.occlusion_strength);
    let numbers = [r, g, b, given.emissive_strength, scale, strength, cutoff];
    let [r, g, b, emissive_strength, scale, strength, cutoff] =
        singles(coder, numbers, &made.name)?;
    (made.emissive, made.emissive_strength) = ([r, g, b].into(), emissive_strength);
    (made.normal_scale, made.occlusion_strength) = (scale, strength);
    use AlphaMode::{Blend, Mask, Opaque, Unspecified};
    let modes = [Unspecified, Opaque, Mask(cutoff), Blend];
    made.alpha_mode = choice(coder, given.alpha_mode, &modes, "an alpha mode")?;
    made.double_sided = coder.flag(given.double_sided);
    made.unlit = coder.flag(given.unlit);

    made.sampler = sampler(coder, &given.sampler, &made.name)?;
    let mut maps = made.maps();
    for (map, given) in maps.iter_mut().zip(given.maps()).skip(1) {
        if let Some(texture) = texture(coder, given.as_ref().map(|map| &map.texture), textures)? {
            let given = given.map(|map| map.sampler).unwrap_or_default();
            let sampler = sampler(coder, &given, &made.name)?;
            *map = Some(TextureMap { texture, sampler });
        }
    }
    made.set_maps(maps);
    Ok(())
}

fn texture(
    coder: &mut Coder,
    given: Option<&Arc<Texture>>,
    textures: &Textures,
) -> Coded<Option<Arc<Texture>>> {
    let number = given.map_or(0, |texture| textures.numbers[&Arc::as_ptr(texture)]);
    let number = coder.index(number, textures.coded.len() + 1, "a material's texture")?;
    Ok(number.checked_sub(1).map(|k| textures.coded[k].clone()))
}

fn sampler(coder: &mut Coder, given: &Sampler, material: &str) -> Coded<Sampler> {
    if !coder.flag(*given != Sampler::default()) {
        return Ok(Sampler::default());
    }
    let mipmaps = [Some(FILTERS[0]), Some(FILTERS[1]), None];
    Ok(Sampler {
        wrap: [
            choice(coder, given.wrap[0], &WRAPS, "a wrap mode")?,
            choice(coder, given.wrap[1], &WRAPS, "a wrap mode")?,
        ],
        mag_filter: choice(coder, given.mag_filter, &FILTERS, "a filter")?,
        min_filter: choice(coder, given.min_filter, &FILTERS, "a filter")?,
        mipmap_filter: choice(coder, given.mipmap_filter, &mipmaps, "a filter")?,
        transform: Affine2::from_cols_array(&singles(
            coder,
            given.transform.to_cols_array(),
            material,
        )?),
    })
}

fn choice<T: Copy + PartialEq>(coder: &mut Coder, given: T, all: &[T], what: &str) -> Coded<T> {
    let index = all.iter().position(|&one| one == given).unwrap_or(0);
    Ok(all[coder.index(index, all.len(), what)?])
}

fn singles<const N: usize>(coder: &mut Coder, given: [f32; N], material: &str) -> Coded<[f32; N]> {
    let numbers = given.map(|x| coder.single(Real::Other, x));
    match numbers.iter().all(|x| x.is_finite()) {
        true => Ok(numbers),
        false => Err(format!(
            "material {material:?} has a number that is not finite"
        )),
    }
}
