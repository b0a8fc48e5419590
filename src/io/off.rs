//! Geomview's OFF, with the prefixes ST (texture coordinates), C (colours) and N (normals).

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::damage::Damage;
use super::polygons::{Polygons, per_vertex, scale_byte_colors};
use super::sink::{SIGNATURE, Sink, all_single, color_bytes};
use super::source::{Fault, Parsed, Source};
use super::text::{self, Scanner};
use crate::ErrorKind;
use crate::mesh::{Mesh, VertexId};

/// What stands before `OFF` in a word, if it is the keyword. Counts may be glued to its end.
pub(super) fn keyword_prefix(word: &str) -> Option<&str> {
    let (prefix, count) = ["OFF", "off", "Off"]
        .iter()
        .find_map(|keyword| word.split_once(keyword))?;
    let known = prefix.bytes().all(|letter| b"STCN4n".contains(&letter));
    (known && count.bytes().all(|digit| digit.is_ascii_digit())).then_some(prefix)
}

/// Steps over the keyword, which is optional and may follow an appearance block.
fn read_prefix<'a>(scanner: &mut Scanner<'a>, source: &mut Source) -> Parsed<&'a str> {
    scanner.seek_word();
    let start = scanner.offset();
    if scanner.rest().first().is_some_and(u8::is_ascii_digit)
        && !scanner.rest().starts_with(b"4OFF")
    {
        return Ok("");
    }
    while scanner.seek_word() {
        let mut ahead = scanner.clone();
        let word = ahead.word();
        if let Some(prefix) = keyword_prefix(word) {
            if scanner.offset() != start {
                source.warn("skipped what stands before the OFF keyword");
            }
            scanner.eat(&word[..prefix.len() + "OFF".len()]);
            if prefix.contains(['4', 'n']) || ahead.word() == "BINARY" {
                return Err(scanner
                    .fault("only OFF as text and in three dimensions is read")
                    .of_kind(ErrorKind::Unsupported));
            }
            return Ok(prefix);
        }
        *scanner = ahead;
    }
    Err(scanner.expected(start, "`OFF`"))
}

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Mesh> {
    let text = text::decode(bytes);
    let mut scanner = Scanner::new(&text);
    let prefix = read_prefix(&mut scanner, source)?;
    scanner.seek_word();
    let vertices = scanner.count()?;
    scanner.seek_word();
    let faces = scanner.count()?;
    // The shortest vertex is `0 0 0` and a line ending.
    if 6 * u64::from(vertices) > scanner.rest().len() as u64 {
        return Err(scanner.fault(format!(
            "the file is too short for {vertices} vertices and {faces} faces"
        )));
    }
    if scanner.has_word() {
        scanner.word(); // The count of edges, which nobody fills in.
    }
    let header = Header {
        prefix,
        vertices,
        faces,
    };
    let off = scanner.read_rest(source, |scanner, _| {
        let start = scanner.clone();
        let by_lines = header.body(scanner, Layout::Lines);
        if !by_lines
            .as_ref()
            .is_ok_and(|off| off.is_whole() && !off.has_strays)
        {
            for layout in [Layout::FaceLines, Layout::Words] {
                let mut again = start.clone();
                if let Some(off) = header.body(&mut again, layout).ok().filter(Off::is_whole) {
                    *scanner = again;
                    return Ok(off);
                }
            }
        }
        by_lines
    });
    off?.finish(source)
}

struct Header<'a> {
    prefix: &'a str,
    vertices: u32,
    faces: u32,
}

/// What the end of a line means. Most files have a line for each vertex and face, and only that
/// tells a colour from the next number, or shows where to go on after a slip.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Lines,
    /// It ends a face, but not a vertex.
    FaceLines,
    Words,
}

#[derive(Default)]
struct Off {
    polygons: Polygons,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
    face_colors: Vec<Vec4>,
    /// Whether some numbers on the line of a vertex or face meant nothing.
    has_strays: bool,
    /// Where more follows the faces.
    surplus: Option<Fault>,
}

impl Header<'_> {
    fn body(&self, scanner: &mut Scanner, layout: Layout) -> Parsed<Off> {
        let (mut off, mut extra) = (Off::default(), Vec::new());
        let declared = [('N', 3), ('C', 4), ('S', 2)].into_iter();
        let declared: usize = declared
            .filter(|row| self.prefix.contains(row.0))
            .map(|row| row.1)
            .sum();
        if layout == Layout::Lines && scanner.has_word() {
            off.has_strays = true;
            scanner.skip_words();
        }
        for _ in 0..self.vertices {
            if !scanner.seek_word() {
                return Err(scanner.expected(scanner.offset(), "a vertex"));
            }
            let Polygons {
                positions, damage, ..
            } = &mut off.polygons;
            if layout == Layout::Lines {
                positions.push(scanner.position(damage));
                rest_of_line(scanner, &mut extra, damage);
            } else {
                let mut next = || {
                    scanner.seek_word();
                    scanner.number()
                };
                positions.push(DVec3::new(next()?, next()?, next()?));
                extra = (0..declared)
                    .map(|_| Ok(next()? as f32))
                    .collect::<Parsed<_>>()?;
            }
            off.attributes(self.prefix, &extra);
        }
        for face in 0..self.faces {
            let polygons = &mut off.polygons;
            if !scanner.seek_word() {
                let at = |cause| scanner.fault(cause);
                polygons
                    .damage
                    .end_early(face as usize, self.faces as usize, at);
                break;
            }
            if let Err(fault) = self.corners(scanner, layout, polygons) {
                polygons.lose_face(fault);
                scanner.end_line();
                continue;
            }
            extra.clear();
            if layout != Layout::Words {
                rest_of_line(scanner, &mut extra, &mut polygons.damage);
            }
            off.has_strays |= matches!(extra.len(), 2 | 5..);
            if polygons.end_face() && !extra.is_empty() {
                off.face_colors
                    .resize(polygons.face_ends.len() - 1, Vec4::NAN);
                off.face_colors.push(color(&extra));
            }
        }
        let surplus = scanner.seek_word() && !scanner.eat("}");
        off.surplus = surplus
            .then(|| scanner.fault("skipped what follows the faces that the header declares"));
        Ok(off)
    }

    fn corners(
        &self,
        scanner: &mut Scanner,
        layout: Layout,
        polygons: &mut Polygons,
    ) -> Parsed<()> {
        for _ in 0..scanner.count()? {
            if layout != Layout::Lines {
                scanner.seek_word();
            }
            let (vertex, count) = (scanner.count()?, self.vertices);
            if vertex >= count {
                polygons.damage.note(scanner.fault(format_args!(
                    "a face uses vertex {vertex}, but there are {count}, counted from 0"
                )));
            }
            polygons.corners.push(VertexId(vertex));
        }
        Ok(())
    }
}

impl Off {
    fn is_whole(&self) -> bool {
        self.polygons.damage.is_empty() && self.polygons.short_faces == 0 && self.surplus.is_none()
    }

    /// Takes what follows the last position. Many files have colours that the keyword omits.
    fn attributes(&mut self, prefix: &str, mut rest: &[f32]) {
        if prefix.contains('N') {
            self.normals
                .push(rest.split_off(..3).map_or(Vec3::NAN, Vec3::from_slice));
        }
        if prefix.contains('S') {
            let uv;
            (rest, uv) = rest.split_last_chunk().unwrap_or((&[], &[f32::NAN; 2]));
            self.uvs.push(Vec2::from(*uv));
        }
        if prefix.contains('C') || matches!(rest.len(), 3 | 4) {
            self.colors
                .resize(self.polygons.positions.len() - 1, Vec4::NAN);
            self.colors.push(color(rest));
        } else {
            self.has_strays |= !rest.is_empty();
        }
    }

    fn finish(mut self, source: &mut Source) -> Parsed<Mesh> {
        let mut polygons = self.polygons;
        polygons.check_counted_from_zero()?;
        self.surplus
            .into_iter()
            .for_each(|fault| source.warn(fault));
        if self.has_strays {
            source.warn("skipped numbers at the ends of lines that are no colour");
        }
        if !self.colors.is_empty() {
            self.colors.resize(polygons.positions.len(), Vec4::NAN);
        }
        // No colour is negative, so these are normals that the keyword omits.
        let vectors = || self.colors.iter().map(|color| color.truncate());
        let is_unit = |vector: Vec3| (vector.length() - 1.0).abs() < 0.01;
        if self.normals.is_empty()
            && vectors().any(|v| v.min_element() < 0.0)
            && vectors().all(is_unit)
        {
            self.normals = vectors().collect();
            self.colors.clear();
        }
        scale_byte_colors(&mut self.colors);
        scale_byte_colors(&mut self.face_colors);
        (polygons.normals, polygons.uvs, polygons.colors) = (
            per_vertex(self.normals),
            per_vertex(self.uvs),
            per_vertex(self.colors),
        );
        polygons.color_faces(self.face_colors, source);
        polygons.finish(source)
    }
}

fn rest_of_line(scanner: &mut Scanner, values: &mut Vec<f32>, damage: &mut Damage) {
    values.clear();
    while scanner.has_word() && !scanner.rest().starts_with(b"}") {
        values.push(scanner.value(damage));
    }
}

/// RGB or RGBA; NaN for anything else, such as an index into Geomview's colour map.
fn color(values: &[f32]) -> Vec4 {
    match *values {
        [red, green, blue] => Vec4::new(red, green, blue, 1.0),
        [_, _, _, _] => Vec4::from_slice(values),
        _ => Vec4::NAN,
    }
}

pub(super) fn write(mesh: &Mesh, sink: &mut Sink) {
    let uvs = sink.seamless("texture coordinates", mesh, mesh.uvs());
    let [vertex_colors, face_colors] = sink.colors(mesh);
    sink.put(if uvs.is_some() { "ST" } else { "" });
    sink.put(if vertex_colors.is_some() {
        "COFF\n"
    } else {
        "OFF\n"
    });
    sink.integer(mesh.positions().len())
        .integers([mesh.face_count(), 0])
        .put("\n");
    let single = all_single(mesh.positions());
    for (vertex, &position) in mesh.positions().iter().enumerate() {
        sink.position(position, single);
        if let Some(colors) = &vertex_colors {
            sink.integers(color_bytes(colors[vertex]));
        }
        if let Some(uvs) = &uvs {
            sink.numbers(uvs[vertex].to_array());
        }
        sink.put("\n");
    }
    for (face, vertices) in mesh.faces().enumerate() {
        sink.integer(vertices.len())
            .integers(vertices.iter().map(|vertex| vertex.0));
        if let Some(colors) = &face_colors {
            sink.integers(color_bytes(colors[face]));
        }
        sink.put("\n");
    }
    // Last, where it troubles no reader that does not expect comments.
    sink.put("# ").put(SIGNATURE).put("\n");
}
