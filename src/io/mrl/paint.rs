//! Texture coordinates, colours and normals with their seams, and materials with their textures.

use std::collections::HashMap;
use std::sync::Arc;

use super::Stream;
use super::coder::{Coded, Name, Real};
use super::grid::{self, Precision, Reals};
use super::guess::Layout;
use super::predict::Channel;
use crate::io::image;
use crate::mesh::{Attribute, Material, Mesh, Texture, VertexId};

/// The most pixels in all textures together.
const MAX_PIXELS: usize = 1 << 29;
/// The most that a byte of PNG can hold: deflate unpacks 1,032-fold, and a pixel takes a bit.
const PIXELS_PER_BYTE: usize = 8 * 1032;
/// How many of a vertex's latest values are offered to its next corner.
const MAX_OFFERS: usize = 4;

impl Stream<'_, '_> {
    pub fn attribute<T, const N: usize>(
        &mut self,
        channel: Channel,
        given: Option<&Attribute<T>>,
        precision: Precision,
    ) -> Coded<Option<Attribute<T>>>
    where
        T: Copy + From<[f32; N]> + Into<[f32; N]>,
    {
        let reals = |value: T| -> Reals {
            let value: [f32; N] = value.into();
            std::array::from_fn(|k| value.get(k).map_or(0.0, |&x| x.into()))
        };
        let typed = |value: &Reals| T::from(std::array::from_fn(|k| value[k] as f32));
        let kind = given.map_or(0, |a| {
            1 + usize::from(matches!(a, Attribute::PerCorner { .. }))
        });
        let (faces, given) = (self.faces, given.zip(self.guide));
        Ok(
            match self.coder.index(kind, 3, "the kind of an attribute")? {
                0 => None,
                1 => {
                    let given = given.map_or_else(Vec::new, |(a, guide)| {
                        let vertices = guide.given_vertices.iter();
                        vertices.map(|&v| reals(a.values()[v as usize])).collect()
                    });
                    let values = self.at_vertices(channel, &given, precision)?;
                    Some(Attribute::PerVertex(values.iter().map(typed).collect()))
                }
                _ => {
                    let at_corners = given.map_or_else(Vec::new, |(a, guide)| {
                        let at =
                            |&c: &u32| reals(a.at(c as usize, VertexId(guide.given.vertex(c))));
                        guide.given_corners.iter().map(at).collect()
                    });
                    let (ids, firsts) = self.seams(channel, &at_corners)?;
                    let given: Vec<_> = firsts
                        .iter()
                        .filter_map(|&c| at_corners.get(c).copied())
                        .collect();
                    let values = grid::code(
                        self.coder,
                        channel,
                        &Layout::new(faces, &ids, firsts.len()),
                        &given,
                        precision,
                    )?;
                    Some(Attribute::PerCorner {
                        values: values.iter().map(typed).collect(),
                        indices: self
                            .order
                            .corners
                            .iter()
                            .map(|&c| ids[c as usize])
                            .collect(),
                    })
                }
            },
        )
    }

    /// Codes which corners of a vertex share a value. Returns each corner's, and each one's first.
    fn seams(&mut self, channel: Channel, given: &[Reals]) -> Coded<(Vec<u32>, Vec<usize>)> {
        let faces = self.faces;
        self.coder
            .spend(faces.vertices.len() as u64, "corners of an attribute")?;
        let (mut ids, mut firsts) = (Vec::<u32>::new(), Vec::new());
        let mut at_vertex = vec![Vec::<u32>::new(); faces.vertex_count];
        let bits = |corner: usize| given.get(corner).map(|value| value.map(f64::to_bits));
        // How the last corner that had offers went: 0 its first, 1 another, 2 none.
        let (mut last, mut offers) = (0, Vec::new());
        for corner in 0..faces.vertices.len() as u32 {
            let own = &mut at_vertex[faces.vertex(corner) as usize];
            let ahead = faces.twin(corner).map(|twin| faces.next(twin));
            let beside = [faces.twin(faces.prev(corner)), ahead];
            offers.clear();
            offers.extend(beside.iter().filter_map(|&c| ids.get(c? as usize).copied()));
            let across = offers.len();
            offers.extend(own.iter().rev().take(MAX_OFFERS));
            let place = (corner - faces.around(corner).start).min(2) as usize;
            let situation = ((channel as usize * 3 + place) * 3 + last) * 3 + across;
            let taken = (0..offers.len()).find(|&i| {
                let context = (situation * 2 + usize::from(own.len() > 1)) * 2 + usize::from(i > 0);
                let same = bits(firsts[offers[i] as usize]) == bits(corner as usize);
                !offers[..i].contains(&offers[i]) && self.coder.bit(Name::Seam, context, same)
            });
            if !offers.is_empty() {
                last = taken.map_or(2, |i| i.min(1));
            }
            ids.push(taken.map_or(firsts.len() as u32, |i| offers[i]));
            if taken.is_none() {
                own.push(firsts.len() as u32);
                firsts.push(corner as usize);
            }
        }
        Ok((ids, firsts))
    }

    pub fn materials(&mut self, given: Option<&Mesh>) -> Coded<(Vec<Material>, Vec<u32>)> {
        let materials = given.map_or(&[][..], Mesh::materials);
        let (mut textures, mut numbers) = (Vec::new(), HashMap::new());
        for texture in materials.iter().filter_map(|m| m.texture.as_ref()) {
            numbers.entry(Arc::as_ptr(texture)).or_insert_with(|| {
                textures.push(Some(texture.clone()));
                textures.len()
            });
        }
        let mut pixels = MAX_PIXELS;
        let textures = self
            .coder
            .list((&textures, None), "textures", |coder, given| {
                let png = given.as_deref().map(image::encode).transpose();
                let png = png.map_err(|e| e.to_string())?.unwrap_or_default();
                let png = coder.list((&png, 0), "bytes of a texture", |c, &byte| {
                    Ok(c.raw(8, byte.into()) as u8)
                })?;
                if !png.starts_with(b"\x89PNG") {
                    return Err("a texture is not a PNG image".into());
                }
                let texture: Texture = image::decode(&png, pixels.min(png.len() * PIXELS_PER_BYTE))
                    .map_err(|cause| format!("a texture: {cause}"))?;
                pixels -= texture.pixels().len();
                Ok(Some(Arc::new(texture)))
            })?;
        let materials =
            self.coder
                .list((materials, Material::default()), "materials", |coder, m| {
                    let name = coder.text(&m.name)?;
                    let [r, g, b, a] = m.color.to_array();
                    let look =
                        [r, g, b, a, m.roughness, m.metallic].map(|x| coder.single(Real::Other, x));
                    let [r, g, b, a, roughness, metallic] = look;
                    if !look.iter().all(|x| x.is_finite()) {
                        return Err(format!("material {name:?} has a number that is not finite"));
                    }
                    let number = m.texture.as_ref().map_or(0, |t| numbers[&Arc::as_ptr(t)]);
                    let number = coder.index(number, textures.len() + 1, "a material's texture")?;
                    let texture = number.checked_sub(1).and_then(|i| textures[i].clone());
                    Ok(Material {
                        name,
                        color: [r, g, b, a].into(),
                        roughness,
                        metallic,
                        texture,
                    })
                })?;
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
}
