//! The 3MF writer: one object of triangles, each with a texture, colours or a base material.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::io;
use std::sync::Arc;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use glam::{Vec3, Vec4};
use rawzip::{CompressionMethod, ZipArchiveWriter};

use super::{ROOT_PART, TILE_STYLES, UNITS};
use crate::Unit;
use crate::io::image::{self, ImageFormat};
use crate::io::sink::{SIGNATURE, Sink, all_single, color_bytes};
use crate::mesh::{AlphaMode, FaceId, Material, Mesh, Texture, TextureFilter};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";

/// The ids of resources. Those of each textured material follow, two at a time.
const OBJECT: usize = 1;
const BASE_MATERIALS: usize = 2;
const COLORS: usize = 3;
const TEXTURES: usize = 4;

/// A model with no unit is declared as millimetres.
pub(in crate::io) fn write(mesh: &Mesh, unit: Option<Unit>, sink: &mut Sink) -> io::Result<()> {
    let mesh = &mesh.triangulated();
    let is_proper = |&face: &FaceId| mesh.face_edges(face).all(|[a, b]| a != b);
    let faces = Vec::from_iter((0..mesh.face_count() as u32).map(FaceId).filter(is_proper));
    if faces.is_empty() {
        return Err(io::Error::other(
            "3MF needs a triangle with three distinct vertices",
        ));
    }
    let properties = Properties::new(mesh, &faces);
    warn_of_losses(mesh, faces.len(), &properties, sink);
    let (mut images, mut paths) = (Vec::new(), HashMap::new());
    for texture in properties.textured.iter().map(|group| group.texture) {
        if let Entry::Vacant(slot) = paths.entry(Arc::as_ptr(texture)) {
            let (format, file) = image::encode(texture, ImageFormat::COMMON)?;
            let path = format!("3D/Textures/{}.{}", images.len(), format.extension());
            slot.insert((path.clone(), format));
            images.push((path, file));
        }
    }

    let mut archive = ZipArchiveWriter::new(Vec::new());
    let mut add = |name: &str, content: &mut dyn FnMut(&mut Sink)| -> io::Result<()> {
        let file = archive
            .new_file(name)
            .compression_method(CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().map_err(io::Error::other)?;
        let mut out = config.wrap(DeflateEncoder::new(&mut entry, Compression::new(4)));
        let mut part = Sink::new(&mut out, name.as_ref());
        content(&mut part);
        part.finish()?;
        let (encoder, descriptor) = out.finish().map_err(io::Error::other)?;
        encoder.finish()?;
        entry.finish(descriptor).map(drop).map_err(io::Error::other)
    };
    add("[Content_Types].xml", &mut content_types)?;
    add("_rels/.rels", &mut |out| {
        relationships(out, "3dmodel", [ROOT_PART])
    })?;
    add(ROOT_PART, &mut |out| {
        let unit = UNITS
            .iter()
            .find(|row| Some(row.0) == unit)
            .map_or("millimeter", |row| row.1);
        out.put(DECLARATION).put(format!(
            "<model unit=\"{unit}\" xml:lang=\"en-US\" xmlns=\"{SCHEMAS}/core/2015/02\" \
             xmlns:m=\"{SCHEMAS}/material/2015/02\">\n\
             <metadata name=\"Application\">Marume</metadata>\n<resources>\n"
        ));
        properties.write(mesh, &paths, out);
        object(mesh, &faces, &properties.of_faces, out);
        out.put(format!(
            "</resources>\n<build><item objectid=\"{OBJECT}\"/></build>\n</model>\n"
        ));
    })?;
    if !images.is_empty() {
        let paths = || images.iter().map(|image| &*image.0);
        add("3D/_rels/3dmodel.model.rels", &mut |out| {
            relationships(out, "3dtexture", paths())
        })?;
    }
    for (path, file) in &images {
        add(path, &mut |out| _ = out.put(file))?;
    }
    archive.set_comment(SIGNATURE);
    sink.put(archive.finish().map_err(io::Error::other)?);
    Ok(())
}

fn warn_of_losses(mesh: &Mesh, proper_faces: usize, properties: &Properties, sink: &mut Sink) {
    let (census, materials) = (mesh.census(), mesh.materials());
    let is_textured = |material: &Material| material.texture.is_some() && mesh.uvs().is_some();
    let rows = [
        (
            proper_faces < mesh.face_count(),
            "triangles that use a vertex twice were left out, since 3MF forbids them",
        ),
        (
            census.boundary_edges + census.non_manifold_edges > 0,
            "3MF is meant for closed solids and this mesh is none, so a slicer will repair it; \
             `convert --resolution N` makes one",
        ),
        (
            mesh.uvs().is_some() && !materials.iter().any(is_textured),
            "this format does not keep texture coordinates without a texture",
        ),
        (
            mesh.colors().is_some() && materials.iter().any(is_textured),
            "this format does not keep colours under a texture",
        ),
        (
            properties.has_tints,
            "the colours of materials were multiplied into those of the vertices",
        ),
    ];
    (sink.warnings).extend(rows.iter().filter(|row| row.0).map(|row| row.1.into()));
    let plain = Material::default();
    type IsLost<'a> = &'a dyn Fn(&Material) -> bool;
    let losses: [(&str, IsLost); 7] = [
        ("roughness and metalness", &|m| {
            (m.roughness, m.metallic) != (plain.roughness, plain.metallic)
        }),
        ("maps other than the base colour's", &|m| {
            m.maps()[1..].iter().any(Option::is_some)
        }),
        ("emission", &|m| m.emissive != Vec3::ZERO),
        ("a tint under a texture", &|m| {
            is_textured(m) && m.color != Vec4::ONE
        }),
        ("a texture without coordinates", &|m| {
            m.texture.is_some() && !is_textured(m)
        }),
        ("alpha masks", &|m| {
            matches!(m.alpha_mode, AlphaMode::Mask(_))
        }),
        ("being unlit", &|m| m.unlit),
    ];
    sink.warn_of_materials(
        losses
            .iter()
            .filter(|row| materials.iter().any(row.1))
            .map(|row| row.0),
    );
}

fn content_types(out: &mut Sink) {
    out.put(DECLARATION)
        .put(format!("<Types xmlns=\"{PACKAGE}/content-types\">\n"));
    let own = [
        (
            "rels",
            "application/vnd.openxmlformats-package.relationships+xml",
        ),
        (
            "model",
            "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
        ),
    ];
    let images = ImageFormat::COMMON
        .iter()
        .map(|format| (format.extension(), format.media_type()));
    for (extension, kind) in own.into_iter().chain(images) {
        out.put(format!(
            "<Default Extension=\"{extension}\" ContentType=\"{kind}\"/>\n"
        ));
    }
    out.put("</Types>\n");
}

fn relationships<'a>(out: &mut Sink, kind: &str, parts: impl IntoIterator<Item = &'a str>) {
    out.put(DECLARATION).put(format!(
        "<Relationships xmlns=\"{PACKAGE}/relationships\">\n"
    ));
    for (k, part) in parts.into_iter().enumerate() {
        out.put(format!(
            "<Relationship Id=\"rel{k}\" Target=\"/{part}\" Type=\"{SCHEMAS}/2013/01/{kind}\"/>\n"
        ));
    }
    out.put("</Relationships>\n");
}

fn object(mesh: &Mesh, faces: &[FaceId], properties: &[(usize, [u32; 3])], out: &mut Sink) {
    out.put(format!("<object id=\"{OBJECT}\" type=\"model\""));
    let usual = properties
        .first()
        .map(|&(group, [index, ..])| (group, [index; 3]));
    if let Some((group, [index, ..])) = usual {
        out.put(format!(" pid=\"{group}\" pindex=\"{index}\""));
    }
    out.put(">\n<mesh>\n<vertices>\n");
    let single = all_single(mesh.positions());
    for position in mesh.positions() {
        for (start, value) in ["<vertex x=\"", "\" y=\"", "\" z=\""]
            .into_iter()
            .zip(position.to_array())
        {
            out.put(start).coordinate(value, single);
        }
        out.put("\"/>\n");
    }
    out.put("</vertices>\n<triangles>\n");
    for (k, &face) in faces.iter().enumerate() {
        for (start, vertex) in ["<triangle v1=\"", "\" v2=\"", "\" v3=\""]
            .into_iter()
            .zip(mesh.face(face))
        {
            out.put(start).integer(vertex.0);
        }
        if let Some(&(group, [a, b, c])) = properties.get(k).filter(|&&own| Some(own) != usual) {
            out.put("\" pid=\"")
                .integer(group)
                .put("\" p1=\"")
                .integer(a);
            if [b, c] != [a; 2] {
                out.put("\" p2=\"").integer(b).put("\" p3=\"").integer(c);
            }
        }
        out.put("\"/>\n");
    }
    out.put("</triangles>\n</mesh>\n</object>\n");
}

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
struct Properties<'a> {
    materials: Distinct<u32>,
    colors: Distinct<[u8; 4]>,
    textured: Vec<Textured<'a>>,
    /// Whether a material's colour went into those of corners.
    has_tints: bool,
    /// The id of each face's group and its corners' indices in that; empty for a bare mesh.
    of_faces: Vec<(usize, [u32; 3])>,
}

impl<'a> Properties<'a> {
    fn new(mesh: &'a Mesh, faces: &[FaceId]) -> Self {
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

    fn write(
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
                let name = material.name.replace(
                    |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
                    " ",
                );
                let name = if name.is_empty() {
                    format!("material {number}")
                } else {
                    name
                };
                let (name, color) = (
                    quick_xml::escape::escape(name),
                    hexadecimal(color_bytes(shown_color(material))),
                );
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
