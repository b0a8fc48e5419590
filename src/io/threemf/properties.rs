//! A mesh's colours, materials and textures as the groups of properties that are written.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use glam::Vec4;

use super::TILE_STYLES;
use crate::io::image::ImageFormat;
use crate::io::sink::{Sink, color_bytes};
use crate::mesh::{AlphaMode, FaceId, Material, Mesh, Texture, TextureFilter};

/// The ids of resources. Those of each textured material follow, two at a time.
const BASE_MATERIALS: usize = 1;
const COLORS: usize = 2;
const TEXTURES: usize = 3;

/// Distinct values, in the order in which they first came.
#[derive(Default)]
struct Distinct<T> {
    values: Vec<T>,
    indices: HashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Distinct<T> {
    fn index(&mut self, value: T) -> u32 {
        *self.indices.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }
}

struct Textured<'a> {
    material: &'a Material,
    texture: &'a Arc<Texture>,
    /// The bits of each coordinate.
    uvs: Distinct<[u32; 2]>,
}

#[derive(Default)]
pub(super) struct Properties<'a> {
    materials: Distinct<u32>,
    colors: Distinct<[u8; 4]>,
    textured: Vec<Textured<'a>>,
    /// Whether a material's colour went into those of corners.
    pub has_tints: bool,
    /// The id of each face's group and its corners' indices in that; empty for a bare mesh.
    pub of_faces: Vec<(usize, [u32; 3])>,
}

impl<'a> Properties<'a> {
    pub fn new(mesh: &'a Mesh, faces: &[FaceId]) -> Self {
        let (mut all, mut groups) = (Self::default(), Distinct::default());
        for &face in faces {
            let number = mesh.face_materials().get(face.index()).copied();
            let material = number.map(|number| (number, &mesh.materials()[number as usize]));
            let corners =
                [0, 1, 2].map(|k| (mesh.face_corners(face).start + k, mesh.face(face)[k]));
            let property = match (material, mesh.uvs(), mesh.colors()) {
                (
                    Some((
                        number,
                        material @ Material {
                            texture: Some(texture),
                            ..
                        },
                    )),
                    Some(uvs),
                    _,
                ) => {
                    let group = groups.index(number) as usize;
                    if group == all.textured.len() {
                        all.textured.push(Textured {
                            material,
                            texture,
                            uvs: Distinct::default(),
                        });
                    }
                    let transform = material.sampler.transform;
                    let uvs = corners.map(|(c, v)| transform.transform_point2(uvs.at(c, v)));
                    let list = &mut all.textured[group].uvs;
                    (
                        TEXTURES + 2 * group + 1,
                        uvs.map(|uv| list.index(uv.to_array().map(f32::to_bits))),
                    )
                }
                (_, _, Some(colors))
                    if material.is_none()
                        || corners.iter().any(|&(c, v)| colors.at(c, v) != Vec4::ONE) =>
                {
                    all.has_tints |=
                        material.is_some_and(|(_, material)| material.color != Vec4::ONE);
                    let tint = material.map_or(Vec4::ONE, |(_, material)| shown_color(material));
                    (
                        COLORS,
                        corners.map(|(c, v)| all.colors.index(color_bytes(tint * colors.at(c, v)))),
                    )
                }
                (Some((number, _)), ..) => (BASE_MATERIALS, [all.materials.index(number); 3]),
                _ => break,
            };
            all.of_faces.push(property);
        }
        all
    }

    pub fn textures(&self) -> impl Iterator<Item = &'a Arc<Texture>> {
        self.textured.iter().map(|group| group.texture)
    }

    /// The first id that no group has.
    pub fn free_id(&self) -> usize {
        TEXTURES + 2 * self.textured.len()
    }

    pub fn write(
        &self,
        mesh: &Mesh,
        paths: &HashMap<*const Texture, (String, ImageFormat)>,
        out: &mut Sink,
    ) {
        let hexadecimal = |color| format!("#{:08X}", u32::from_be_bytes(color));
        if !self.materials.values.is_empty() {
            out.put(format!("<basematerials id=\"{BASE_MATERIALS}\">\n"));
            for &number in &self.materials.values {
                let material = &mesh.materials()[number as usize];
                let name = match &*material.name {
                    "" => format!("material {number}"),
                    name => escaped(name),
                };
                let color = hexadecimal(color_bytes(shown_color(material)));
                out.put(format!(
                    "<base name=\"{name}\" displaycolor=\"{color}\"/>\n"
                ));
            }
            out.put("</basematerials>\n");
        }
        if !self.colors.values.is_empty() {
            out.put(format!("<m:colorgroup id=\"{COLORS}\">\n"));
            for &color in &self.colors.values {
                out.put("<m:color color=\"")
                    .put(hexadecimal(color))
                    .put("\"/>\n");
            }
            out.put("</m:colorgroup>\n");
        }
        for (group, id) in self.textured.iter().zip((TEXTURES..).step_by(2)) {
            let ((path, format), sampler) =
                (&paths[&Arc::as_ptr(group.texture)], group.material.sampler);
            let style = |wrap| {
                TILE_STYLES
                    .iter()
                    .find(|row| row.0 == wrap)
                    .map_or("wrap", |row| row.1)
            };
            let ([u, v], kind) = (sampler.wrap.map(style), format.media_type());
            let filter = if sampler.mag_filter == TextureFilter::Nearest {
                "nearest"
            } else {
                "auto"
            };
            out.put(format!(
                "<m:texture2d id=\"{id}\" path=\"/{path}\" contenttype=\"{kind}\" tilestyleu=\"{u}\" \
                 tilestylev=\"{v}\" filter=\"{filter}\"/>\n<m:texture2dgroup id=\"{}\" texid=\"{id}\">\n",
                id + 1
            ));
            for [u, v] in group.uvs.values.iter().map(|bits| bits.map(f32::from_bits)) {
                out.put("<m:tex2coord u=\"")
                    .number(u)
                    .put("\" v=\"")
                    .number(v)
                    .put("\"/>\n");
            }
            out.put("</m:texture2dgroup>\n");
        }
    }
}

/// A material's colour, without an alpha that it does not use.
fn shown_color(material: &Material) -> Vec4 {
    match material.alpha_mode {
        AlphaMode::Opaque => material.color.with_w(1.0),
        _ => material.color,
    }
}

/// A name as an attribute's value.
pub(super) fn escaped(name: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(name.replace(is_forbidden, " ")).into_owned()
}
