//! The PLY reader.

use glam::{DVec3, DVec4, Vec2, Vec3, Vec4};

use super::header::{Element, Encoding, Header, Property, Scalar};
use super::values::{Bytes, Values};
use crate::io::polygons::{MISSING, Polygons, per_vertex, scale_byte_colors, strip_triangles};
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::io::text::{self, Scanner};
use crate::mesh::{Attribute, Material, Mesh, VertexId};

pub(in crate::io) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Mesh> {
    let starts_line = |&at: &usize| matches!(bytes[..at].last(), Some(b'\n' | b'\r'));
    if let Some(at) = memchr::memmem::find_iter(bytes, "end_header").find(starts_line) {
        let (head, mut rest) = bytes.split_at(at + "end_header".len());
        let head = text::decode(head);
        let header = Header::parse(&mut Scanner::new(&head))?;
        while let [b' ' | b'\t', after @ ..] = rest {
            rest = after;
        }
        // Where lines end in CR alone, an LF after the last one is data.
        let crlf = rest.starts_with(b"\r\n") && head.contains('\n');
        let (rest, file_length) = (
            rest.get(1 + usize::from(crlf)..).unwrap_or_default(),
            bytes.len(),
        );
        match header.encoding {
            Encoding::LittleEndian => {
                return body(&header, &mut Bytes::<false> { rest, file_length }, source);
            }
            Encoding::BigEndian => {
                return body(&header, &mut Bytes::<true> { rest, file_length }, source);
            }
            Encoding::Text => {}
        }
    }
    let text = text::decode(bytes);
    let mut scanner = Scanner::new(&text);
    let header = Header::parse(&mut scanner)?;
    if header.encoding != Encoding::Text {
        return Err(scanner.fault("a binary PLY file was saved as text, which has spoilt it"));
    }
    let mesh = body(&header, &mut scanner, source)?;
    if scanner.seek_word() {
        source.warn(scanner.fault("skipped what follows the elements that the header declares"));
    }
    scanner.finish(source)?;
    Ok(mesh)
}

/// Where each property that we know goes in a [`Record`].
const POSITION: usize = 0;
const NORMAL: usize = 3;
const UV: usize = 6;
const COLOR: usize = 8;
const TEXTURE: usize = 12;
const INDICES: usize = 13;
const CORNER_UVS: usize = 14;
const SKIPPED: usize = 15;

fn slot(element: &str, property: &Property) -> usize {
    let name = property.name.to_ascii_lowercase();
    match (
        element,
        name.trim_start_matches("diffuse_"),
        property.length.is_some(),
    ) {
        ("vertex", "x", false) => POSITION,
        ("vertex", "y", false) => POSITION + 1,
        ("vertex", "z", false) => POSITION + 2,
        ("vertex", "nx" | "normal_x", false) => NORMAL,
        ("vertex", "ny" | "normal_y", false) => NORMAL + 1,
        ("vertex", "nz" | "normal_z", false) => NORMAL + 2,
        ("vertex", "s" | "u" | "texture_u" | "texture_s", false) => UV,
        ("vertex", "t" | "v" | "texture_v" | "texture_t", false) => UV + 1,
        ("vertex" | "face", "red" | "r", false) => COLOR,
        ("vertex" | "face", "green" | "g", false) => COLOR + 1,
        ("vertex" | "face", "blue" | "b", false) => COLOR + 2,
        ("vertex" | "face", "alpha" | "a", false) => COLOR + 3,
        ("face", "texnumber", false) => TEXTURE,
        ("face" | "tristrips", "vertex_indices" | "vertex_index", true) => INDICES,
        ("face", "texcoord", true) => CORNER_UVS,
        _ => SKIPPED,
    }
}

/// One item of an element at a time.
struct Record {
    /// The slot, the list's length type and the value type of each property.
    layout: Vec<(usize, Option<Scalar>, Scalar)>,
    scalars: [f64; SKIPPED + 1],
    /// The lists of the slots from [`INDICES`] on.
    lists: [Vec<f64>; 3],
    /// The value of full intensity in each colour channel.
    white: DVec4,
}

impl Record {
    fn new(element: &Element) -> Self {
        let properties = element.properties.iter();
        let layout: Vec<_> = properties
            .map(|p| (slot(element.name, p), p.length, p.scalar))
            .collect();
        let white = [0, 1, 2, 3].map(|k| match layout.iter().find(|p| p.0 == COLOR + k) {
            None | Some((.., Scalar::F32 | Scalar::F64)) => 1.0,
            Some((.., Scalar::U16)) => 65535.0,
            Some(_) => 255.0,
        });
        Self {
            layout,
            scalars: [1.0; SKIPPED + 1],
            lists: Default::default(),
            white: white.into(),
        }
    }

    fn has(&self, first: usize, count: usize) -> bool {
        (first..first + count).all(|slot| self.layout.iter().any(|p| p.0 == slot))
    }

    #[inline]
    fn read(&mut self, values: &mut impl Values) -> Parsed<()> {
        for &(slot, length, scalar) in &self.layout {
            let Some(length) = length else {
                self.scalars[slot] = values.next(scalar)?;
                continue;
            };
            let length = values.next(length)?;
            if f64::from(length as u32) != length {
                return Err(values.fault_here(format!("a list cannot have {length} items")));
            }
            let list = &mut self.lists[slot - INDICES];
            list.clear();
            for _ in 0..length as u32 {
                list.push(values.next(scalar)?);
            }
        }
        values.end_record()
    }

    fn vector(&self, slot: usize) -> DVec3 {
        DVec3::from_slice(&self.scalars[slot..])
    }

    fn color(&self) -> Vec4 {
        (DVec4::from_slice(&self.scalars[COLOR..]) / self.white).as_vec4()
    }
}

fn body(header: &Header, values: &mut impl Values, source: &mut Source) -> Parsed<Mesh> {
    let vertices = header
        .elements
        .iter()
        .filter(|element| element.name == "vertex");
    let mut ply = Ply {
        vertex_count: vertices.map(|element| element.count).sum(),
        ..Ply::default()
    };
    let mut skipped = Vec::new();
    for element in header
        .elements
        .iter()
        .filter(|e| e.count > 0 && !e.properties.is_empty())
    {
        let Element {
            name,
            count,
            ref properties,
        } = *element;
        if !values.could_hold(
            count,
            properties.iter().map(|p| p.length.unwrap_or(p.scalar)),
        ) {
            let cause = format!(
                "the file is too short for the {count} of {} that its header declares",
                quoted(name)
            );
            return Err(values.fault_here(cause));
        }
        let unknown = properties.iter().filter(|p| slot(name, p) == SKIPPED);
        skipped.extend(unknown.map(|property| format!("{name}.{}", property.name)));
        let mut record = Record::new(element);
        match name {
            "vertex" if record.has(POSITION, 3) => ply.vertices(count, record, values)?,
            "vertex" => return Err(Fault::new("header", "the vertices lack `x`, `y` or `z`")),
            "face" | "tristrips" if !record.has(INDICES, 1) => {
                return Err(Fault::new("header", "the faces lack `vertex_indices`"));
            }
            "face" => ply.faces(count, record, values)?,
            "tristrips" => ply.strips(count, record, values)?,
            _ => (0..count).try_for_each(|_| record.read(values))?,
        }
    }
    source.warn_skipped("properties", skipped);
    ply.finish(&header.textures, source)
}

#[derive(Default)]
struct Ply {
    vertex_count: usize,
    polygons: Polygons,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
    /// These three reach to the last corner or face that has a value.
    corner_uvs: Vec<Vec2>,
    face_colors: Vec<Vec4>,
    face_textures: Vec<u32>,
}

impl Ply {
    fn vertices(
        &mut self,
        count: usize,
        mut record: Record,
        values: &mut impl Values,
    ) -> Parsed<()> {
        let (normals, uvs, colors) = (
            record.has(NORMAL, 3),
            record.has(UV, 2),
            record.has(COLOR, 3),
        );
        self.polygons.positions.reserve(count);
        for vertex in 0..count {
            record.read(values)?;
            if !record.vector(POSITION).is_finite() {
                return Err(
                    values.fault_here(format!("the position of vertex {vertex} is not finite"))
                );
            }
            self.polygons.positions.push(record.vector(POSITION));
            if normals {
                self.normals.push(record.vector(NORMAL).as_vec3());
            }
            if uvs {
                self.uvs.push(record.vector(UV).truncate().as_vec2());
            }
            if colors {
                self.colors.push(record.color());
            }
        }
        Ok(())
    }

    #[inline]
    fn vertex(&self, index: f64, values: &impl Values) -> Parsed<u32> {
        let (vertex, count) = (index as u32, self.vertex_count);
        if f64::from(vertex) == index && (vertex as usize) < count {
            return Ok(vertex);
        }
        Err(values.fault_here(format_args!(
            "a face uses vertex {index}, but there are {count}, counted from 0"
        )))
    }

    fn faces(&mut self, count: usize, mut record: Record, values: &mut impl Values) -> Parsed<()> {
        let (colors, textures) = (record.has(COLOR, 3), record.has(TEXTURE, 1));
        self.polygons.face_ends.reserve(count + 1);
        for _ in 0..count {
            record.read(values)?;
            let (face, corner) = (self.polygons.face_ends.len(), self.polygons.corners.len());
            let [indices, uvs, _] = &record.lists;
            for &index in indices {
                let vertex = self.vertex(index, values)?;
                self.polygons.corners.push(VertexId(vertex));
            }
            if !self.polygons.end_face() {
                continue;
            }
            if uvs.len() == 2 * indices.len() {
                self.corner_uvs.resize(corner, Vec2::NAN);
                self.corner_uvs.extend(
                    uvs.chunks(2)
                        .map(|uv| Vec2::new(uv[0] as f32, uv[1] as f32)),
                );
            }
            if colors {
                self.face_colors.resize(face, Vec4::NAN);
                self.face_colors.push(record.color());
            }
            if textures {
                self.face_textures.resize(face, 0);
                self.face_textures.push(
                    (record.scalars[TEXTURE] as i64)
                        .try_into()
                        .unwrap_or(MISSING),
                );
            }
        }
        Ok(())
    }

    fn strips(&mut self, count: usize, mut record: Record, values: &mut impl Values) -> Parsed<()> {
        for _ in 0..count {
            record.read(values)?;
            for strip in record.lists[0].split(|&index| index == -1.0) {
                let strip: Vec<_> = strip
                    .iter()
                    .map(|&i| self.vertex(i, values))
                    .collect::<Parsed<_>>()?;
                for triangle in strip_triangles(&strip) {
                    self.polygons.add_face(triangle.map(|place| strip[place]));
                }
            }
        }
        Ok(())
    }

    fn finish(mut self, textures: &[&str], source: &mut Source) -> Parsed<Mesh> {
        let mut polygons = self.polygons;
        scale_byte_colors(&mut self.colors);
        scale_byte_colors(&mut self.face_colors);
        polygons.normals = per_vertex(self.normals);
        polygons.colors = per_vertex(self.colors);
        polygons.color_faces(self.face_colors, source);
        polygons.uvs = match self.corner_uvs.len() as u32 {
            0 => per_vertex(self.uvs),
            count => Some(Attribute::PerCorner {
                values: self.corner_uvs,
                indices: (0..count).collect(),
            }),
        };
        if !textures.is_empty() {
            let material = |name: &&str| Material {
                texture: source.texture_file(name),
                ..Material::default()
            };
            polygons.materials = textures.iter().map(material).collect();
            let plain = textures.len() as u32;
            self.face_textures.resize(polygons.face_ends.len(), 0);
            polygons.face_materials = self.face_textures.iter().map(|&t| t.min(plain)).collect();
            if polygons.face_materials.contains(&plain) {
                polygons.materials.push(Material::default());
            }
        }
        polygons.finish(source)
    }
}
