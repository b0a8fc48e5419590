//! The PLY reader.

use glam::{DVec3, DVec4, Vec2, Vec3, Vec4};

use super::header::{Element, Encoding, Header, Property, Scalar};
use super::values::{Bytes, Values, Words};
use crate::io::damage::Damage;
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
                return body(&header, &mut Bytes::<false> { rest, file_length })?
                    .finish(&header, source);
            }
            Encoding::BigEndian => {
                return body(&header, &mut Bytes::<true> { rest, file_length })?
                    .finish(&header, source);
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
    let ply = scanner.read_rest(source, |scanner, _| {
        let mut again = scanner.clone();
        let by_lines = body(
            &header,
            &mut Words {
                scanner,
                by_lines: true,
            },
        );
        if !by_lines
            .as_ref()
            .is_ok_and(|ply| ply.polygons.damage.is_empty())
        {
            let words = &mut Words {
                scanner: &mut again,
                by_lines: false,
            };
            if let Some(ply) = body(&header, words).ok().filter(Ply::is_whole) {
                *scanner = again;
                return Ok(ply);
            }
        }
        by_lines
    });
    ply?.finish(&header, source)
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
        (
            "face" | "tristrips",
            "vertex_indices" | "vertex_index" | "vertex_ids" | "indices",
            true,
        ) => INDICES,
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
    /// A bit for each slot that a property fills.
    filled: u32,
}

impl Record {
    fn new(element: &Element) -> Self {
        let properties = element.properties.iter();
        let layout: Vec<_> = properties
            .map(|p| (slot(element.name, p), p.length, p.scalar))
            .collect();
        Self {
            filled: layout.iter().fold(0, |bits, p| bits | 1 << p.0),
            layout,
            scalars: [1.0; SKIPPED + 1],
            lists: Default::default(),
        }
    }

    #[inline]
    fn has(&self, first: usize, count: usize) -> bool {
        (!self.filled >> first).trailing_zeros() as usize >= count
    }

    /// Reads one, and says whether it was whole. A value at fault is NaN, or an empty list.
    #[inline]
    fn read(&mut self, values: &mut impl Values, damage: &mut Damage) -> Parsed<bool> {
        let mut fault = None;
        for &(slot, length, scalar) in &self.layout {
            let outcome = match length {
                None => {
                    self.scalars[slot] = f64::NAN;
                    values.next(scalar).map(|value| self.scalars[slot] = value)
                }
                Some(length) => {
                    let list = &mut self.lists[slot - INDICES];
                    list.clear();
                    read_list(values, [length, scalar], list).inspect_err(|_| list.clear())
                }
            };
            if let Err(new) = outcome {
                fault.get_or_insert(new);
            }
        }
        let fault = values.end_record(fault)?;
        Ok(fault.map(|fault| damage.note(fault)).is_none())
    }

    fn vector(&self, slot: usize) -> DVec3 {
        DVec3::from_slice(&self.scalars[slot..])
    }

    fn color(&self) -> Vec4 {
        DVec4::from_slice(&self.scalars[COLOR..]).as_vec4()
    }

    /// Scales colours to go from 0 to 1. Their type gives their range, unless the values belie it:
    /// bytes are often declared as 16 bits, as signed or as floats.
    fn scale_colors(&self, colors: &mut [Vec4]) {
        let white = [0..3, 3..4].map(|channels| {
            let declared = self.layout.iter().find(|p| p.0 == COLOR + channels.start);
            let values = || {
                colors
                    .iter()
                    .flat_map(|color| channels.clone().map(|k| color[k]))
            };
            let is_above = |most: f32| values().any(|x| x.is_finite() && x > most);
            match declared.map(|p| p.2) {
                None | Some(Scalar::F16 | Scalar::F32 | Scalar::F64) => 1.0,
                Some(Scalar::U16) if is_above(255.0) => 65535.0,
                Some(_) if !is_above(1.0) && values().any(|x| x.fract() > 0.0) => 1.0,
                Some(_) => 255.0,
            }
        });
        let is_signed = self.layout.contains(&(COLOR, None, Scalar::I8));
        for color in colors.iter_mut() {
            let unsigned = color.map(|x| if is_signed && x < 0.0 { x + 256.0 } else { x });
            *color = unsigned / Vec3::splat(white[0]).extend(white[1]);
        }
        scale_byte_colors(colors);
    }
}

#[inline]
fn read_list(
    values: &mut impl Values,
    [length, item]: [Scalar; 2],
    list: &mut Vec<f64>,
) -> Parsed<()> {
    let length = values.next(length)?;
    if f64::from(length as u32) != length {
        return Err(values.fault_here(format!("a list cannot have {length} items")));
    }
    for _ in 0..length as u32 {
        list.push(values.next(item)?);
    }
    Ok(())
}

fn body(header: &Header, values: &mut impl Values) -> Parsed<Ply> {
    let vertices = header
        .elements
        .iter()
        .filter(|element| element.name == "vertex");
    let mut ply = Ply {
        vertex_count: vertices.map(|element| element.count).sum(),
        ..Ply::default()
    };
    for element in header.filled() {
        let (name, count, mut record) = (element.name, element.count, Record::new(element));
        let too_short = format!(
            "the file is too short for the {count} of {} that its header declares",
            quoted(name)
        );
        let scalars = element
            .properties
            .iter()
            .map(|p| p.length.unwrap_or(p.scalar));
        match name {
            "vertex" if !record.has(POSITION, 3) => {
                return Err(Fault::new("header", "the vertices lack `x`, `y` or `z`"));
            }
            "vertex" if !values.could_hold(count, scalars) => {
                return Err(values.fault_here(too_short));
            }
            "vertex" => ply.polygons.positions.reserve(count),
            "face" | "tristrips" if !record.has(INDICES, 1) => {
                return Err(Fault::new("header", "the faces lack `vertex_indices`"));
            }
            _ => {}
        }
        for found in 0..count {
            let damage = &mut ply.polygons.damage;
            if !values.begin_record() {
                match name {
                    "face" => damage.end_early(found, count, |cause| values.fault_here(cause)),
                    "vertex" | "tristrips" => return Err(values.fault_here(too_short)),
                    _ => damage.note(values.fault_here(too_short)),
                }
                break;
            }
            let is_whole = record.read(values, damage)?;
            match name {
                "vertex" => ply.vertex(&record, is_whole, values),
                "face" if !is_whole && record.lists[0].is_empty() => damage.faces += 1,
                "face" => ply.face(&record, values),
                "tristrips" => ply.strips(&record, values),
                _ => {}
            }
        }
        match name {
            "vertex" => record.scale_colors(&mut ply.colors),
            "face" => record.scale_colors(&mut ply.face_colors),
            _ => {}
        }
    }
    let cause = "skipped what follows the elements that the header declares";
    ply.surplus = values.has_surplus().then(|| values.fault_here(cause));
    Ok(ply)
}

#[derive(Default)]
struct Ply {
    vertex_count: usize,
    polygons: Polygons,
    /// Where more follows the last element.
    surplus: Option<Fault>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
    /// These three reach to the last corner or face that has a value.
    corner_uvs: Vec<Vec2>,
    face_colors: Vec<Vec4>,
    face_textures: Vec<u32>,
}

impl Ply {
    fn is_whole(&self) -> bool {
        self.polygons.damage.is_empty() && self.polygons.short_faces == 0 && self.surplus.is_none()
    }

    #[inline]
    fn vertex(&mut self, record: &Record, is_whole: bool, values: &impl Values) {
        let (position, polygons) = (record.vector(POSITION), &mut self.polygons);
        if is_whole && !position.is_finite() {
            let cause = format_args!(
                "the position of vertex {} is not finite",
                polygons.positions.len()
            );
            polygons.damage.note(values.fault_here(cause));
        }
        polygons.positions.push(position);
        if record.has(NORMAL, 3) {
            self.normals.push(record.vector(NORMAL).as_vec3());
        }
        if record.has(UV, 2) {
            self.uvs.push(record.vector(UV).truncate().as_vec2());
        }
        if record.has(COLOR, 3) {
            self.colors.push(record.color());
        }
    }

    /// An index as a vertex, which is out of range if the index is at fault.
    #[inline]
    fn checked(&mut self, index: f64, values: &impl Values) -> u32 {
        let count = self.vertex_count;
        let vertex = Some(index as u32).filter(|&vertex| f64::from(vertex) == index);
        if vertex.is_none_or(|vertex| vertex as usize >= count) {
            self.polygons.damage.note(values.fault_here(format_args!(
                "a face uses vertex {index}, but there are {count}, counted from 0"
            )));
        }
        vertex.unwrap_or(MISSING)
    }

    #[inline]
    fn face(&mut self, record: &Record, values: &impl Values) {
        let (face, corner) = (self.polygons.face_ends.len(), self.polygons.corners.len());
        let [indices, uvs, _] = &record.lists;
        for &index in indices {
            let vertex = self.checked(index, values);
            self.polygons.corners.push(VertexId(vertex));
        }
        if !self.polygons.end_face() {
            return;
        }
        if uvs.len() == 2 * indices.len() {
            self.corner_uvs.resize(corner, Vec2::ZERO);
            let uvs = uvs
                .chunks(2)
                .map(|uv| Vec2::new(uv[0] as f32, uv[1] as f32));
            self.corner_uvs.extend(uvs);
        }
        if record.has(COLOR, 3) {
            self.face_colors.resize(face, Vec4::NAN);
            self.face_colors.push(record.color());
        }
        if record.has(TEXTURE, 1) {
            self.face_textures.resize(face, 0);
            let texture = (record.scalars[TEXTURE] as i64).try_into();
            self.face_textures.push(texture.unwrap_or(MISSING));
        }
    }

    fn strips(&mut self, record: &Record, values: &impl Values) {
        for strip in record.lists[0].split(|&index| index == -1.0) {
            let strip = Vec::from_iter(strip.iter().map(|&index| self.checked(index, values)));
            for triangle in strip_triangles(&strip) {
                self.polygons.add_face(triangle.map(|place| strip[place]));
            }
        }
    }

    fn finish(mut self, header: &Header, source: &mut Source) -> Parsed<Mesh> {
        let (mut polygons, textures) = (self.polygons, &header.textures);
        polygons.check_counted_from_zero()?;
        let skipped = header.filled().flat_map(|element| {
            let unknown = element
                .properties
                .iter()
                .filter(|p| slot(element.name, p) == SKIPPED);
            unknown.map(|property| format!("{}.{}", element.name, property.name))
        });
        let skipped = Vec::from_iter(skipped);
        if polygons.face_ends.is_empty() && skipped.iter().any(|name| name == "vertex.f_dc_0") {
            source.warn("these are Gaussian splats, of which only the centres are read");
        } else {
            source.warn_skipped("properties", skipped);
        }
        self.surplus
            .into_iter()
            .for_each(|fault| source.warn(fault));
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
