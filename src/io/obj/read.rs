//! The OBJ reader: one pass, with nothing allocated for a line.

use std::collections::HashMap;

use glam::{U8Vec4, Vec2, Vec3, Vec4};

use super::mtl::Library;
use super::tags::Tag;
use crate::ErrorKind;
use crate::io::polygons::{MISSING, Polygons, scale_byte_colors};
use crate::io::source::{Parsed, Source, quoted};
use crate::io::text::{self, Scanner};
use crate::lattice::Lattice;
use crate::mesh::{Attribute, VertexId};

/// In place of the colour of a vertex that has none, until the others are scaled.
const NO_COLOR: Vec4 = Vec4::NEG_ONE;

pub(in crate::io) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Lattice> {
    let text = text::decode(bytes);
    let (obj, scanner) = Scanner::new(&text).read_rest(source, |scanner, source| {
        let mut obj = Obj::default();
        while scanner.seek_word() {
            obj.statement(scanner, source);
            scanner.end_line();
        }
        Ok((obj, scanner.clone()))
    })?;
    obj.finish(&text, &scanner, source)
}

/// The `vt` or `vn` values, and each corner's index into them up to the last corner that has one.
#[derive(Default)]
struct Indexed<T> {
    values: Vec<T>,
    indices: Vec<u32>,
}

impl<T> Indexed<T> {
    #[inline]
    fn set(&mut self, corner: usize, written: Option<i64>) {
        if let Some(written) = written.filter(|&written| written != 0) {
            self.indices.resize(corner, MISSING);
            self.indices
                .push(resolve(written, self.values.len()).unwrap_or(MISSING - 1));
        }
    }

    fn finish(self, keyword: &str, source: &mut Source) -> Option<Attribute<T>> {
        let Self { values, indices } = self;
        if indices
            .iter()
            .any(|&i| i != MISSING && i as usize >= values.len())
        {
            source.warn(format!(
                "faces use `{keyword}` lines that the file does not have"
            ));
        }
        Some(Attribute::PerCorner { values, indices })
    }
}

/// An index from 0 for one written from 1, or backwards from the `count` values so far.
#[inline]
fn resolve(written: i64, count: usize) -> Option<u32> {
    let index = if written < 0 {
        count as i64 + written
    } else {
        written - 1
    };
    index.try_into().ok()
}

#[derive(Default)]
struct Obj<'a> {
    polygons: Polygons,
    /// Up to the last vertex that has one.
    colors: Vec<Vec4>,
    uvs: Indexed<Vec2>,
    normals: Indexed<Vec3>,
    /// How many vertices the faces need, and where the face that needs most stands.
    needed: (usize, usize),
    /// Where a face first uses vertex 0.
    zero: Option<usize>,
    library: Library,
    material_name: &'a str,
    /// The index of `material_name`, once a face has used it.
    material: Option<u32>,
    material_indices: HashMap<&'a str, u32>,
    tags: Vec<Tag<'a>>,
}

impl<'a> Obj<'a> {
    #[inline]
    fn statement(&mut self, scanner: &mut Scanner<'a>, source: &mut Source) {
        // The blank between the keyword and a number may be missing.
        if matches!(scanner.rest(), [b'v', b'0'..=b'9' | b'-' | b'.', ..]) && scanner.eat("v") {
            return self.vertex(scanner);
        }
        let damage = &mut self.polygons.damage;
        match scanner.word() {
            "v" | "V" => self.vertex(scanner),
            "f" | "F" | "fo" => self.face(scanner),
            "vt" | "VT" => {
                let u = scanner.value(damage);
                let v = if scanner.has_word() {
                    scanner.value(damage)
                } else {
                    0.0
                };
                self.uvs.values.push(Vec2::new(u, v));
            }
            "vn" | "VN" => {
                let normal = [(); 3].map(|()| scanner.value(damage));
                self.normals.values.push(normal.into());
            }
            "usemtl" => (self.material_name, self.material) = (scanner.name(), None),
            "mtllib" => loop {
                let line = scanner.name();
                let continued = line.strip_suffix('\\');
                self.library
                    .load(continued.unwrap_or(line).trim_end(), source);
                if continued.is_none() {
                    break;
                }
                let _ = [scanner.eat("\r"), scanner.eat("\n")];
            },
            "t" => self
                .tags
                .extend(damage.ok(Tag::parse(scanner, source)).flatten()),
            // Groups have no place in a lattice.
            "g" | "o" | "s" | "mg" => scanner.skip_words(),
            // An old way to start a comment.
            "$" => {}
            keyword if keyword.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
                damage.note(scanner.fault(format_args!(
                    "expected a keyword, found {}",
                    quoted(keyword)
                )));
            }
            keyword => {
                source.warn(format_args!("skipped {} statements", quoted(keyword)));
                scanner.skip_words();
            }
        }
    }

    #[inline]
    fn vertex(&mut self, scanner: &mut Scanner) {
        let Polygons {
            positions, damage, ..
        } = &mut self.polygons;
        let position = scanner.position(damage);
        let (mut extra, mut count) = ([1.0; 4], 0);
        while count < 4 && scanner.has_word() {
            extra[count] = scanner.value(damage);
            count += 1;
        }
        // One extra number is the weight of a rational curve's control point.
        match count {
            0 | 1 => {}
            3 | 4 if !scanner.has_word() => {
                self.colors.resize(positions.len(), NO_COLOR);
                self.colors.push(extra.into());
            }
            _ => damage.note(scanner.fault("a vertex has 3 or 4 numbers, or 6 or 7 with a colour")),
        }
        positions.push(position);
    }

    /// Pushes the corners of a face, up to one that is at fault.
    #[inline]
    fn corners(&mut self, scanner: &mut Scanner) -> Parsed<()> {
        let polygons = &mut self.polygons;
        while scanner.has_word() {
            let (start, corner) = (scanner.offset(), polygons.corners.len());
            let vertex = scanner.digits();
            if scanner.eat("/") {
                self.uvs.set(corner, scanner.digits());
                if scanner.eat("/") {
                    self.normals.set(corner, scanner.digits());
                    scanner.eat("/");
                }
                // What is wrong after the vertex costs only the corner's other values.
                if vertex.is_some() && !matches!(scanner.rest(), [] | [..=b' ', ..]) {
                    polygons
                        .damage
                        .ok(scanner.end_word(Some(()), start, "a corner such as 1/2/3"));
                }
            }
            if vertex == Some(0) {
                self.zero.get_or_insert(start);
            }
            let vertex = vertex.and_then(|written| resolve(written, polygons.positions.len()));
            let vertex =
                scanner.end_word(vertex, start, "the number of a vertex, counted from 1")?;
            if vertex as usize >= self.needed.0 {
                self.needed = (vertex as usize + 1, start);
            }
            polygons.corners.push(VertexId(vertex));
        }
        Ok(())
    }

    #[inline]
    fn face(&mut self, scanner: &mut Scanner) {
        let is_kept = match self.corners(scanner) {
            Ok(()) => self.polygons.end_face(),
            Err(fault) => {
                self.polygons.lose_face(fault);
                scanner.skip_words();
                false
            }
        };
        let polygons = &mut self.polygons;
        if is_kept {
            let material = self.material.get_or_insert_with(|| {
                let next = self.material_indices.len() as u32;
                *self
                    .material_indices
                    .entry(self.material_name)
                    .or_insert(next)
            });
            polygons.face_materials.push(*material);
        } else {
            self.uvs.indices.truncate(polygons.corners.len());
            self.normals.indices.truncate(polygons.corners.len());
        }
    }

    fn finish(mut self, text: &str, scanner: &Scanner, source: &mut Source) -> Parsed<Lattice> {
        let mut polygons = self.polygons;
        let (count, (needed, offset)) = (polygons.positions.len(), self.needed);
        if needed > count {
            let cause = format!("a face uses vertex {needed}, but there are only {count}");
            polygons.damage.note(scanner.fault_at(offset, cause));
        }
        // Then every face is wrong, and not only those with a 0.
        if let Some(zero) = self.zero.filter(|_| needed + 1 == count) {
            let cause = "the faces count their vertices from 0, but in OBJ they are counted from 1";
            return Err(scanner.fault_at(zero, cause));
        }
        if self.colors.is_empty() {
            self.colors = polypaint(text, count, source);
        }
        polygons.uvs = self.uvs.finish("vt", source);
        polygons.normals = self.normals.finish("vn", source);
        if !self.colors.is_empty() {
            scale_byte_colors(&mut self.colors);
            self.colors.resize(count, NO_COLOR);
            (self
                .colors
                .iter_mut()
                .filter(|color| color.max_element() < 0.0))
            .for_each(|color| *color = Vec4::ONE);
            polygons.colors = Some(Attribute::PerVertex(self.colors));
        }
        let mut names: Vec<_> = self.material_indices.into_iter().collect();
        names.sort_by_key(|&(_, index)| index);
        polygons.materials = self
            .library
            .select(names.iter().map(|&(name, _)| name), source);

        let mut lattice = Lattice::new(polygons.finish(source)?);
        for tag in &self.tags {
            if let Err(cause) = tag.apply(&mut lattice) {
                let fault = scanner
                    .fault_at(tag.offset, cause)
                    .of_kind(tag.error_kind());
                if fault.kind() == ErrorKind::UnknownVersion {
                    return Err(fault);
                }
                source.warn(format_args!("skipped a tag: {fault}"));
            }
        }
        Ok(lattice)
    }
}

/// ZBrush's vertex colours: `#MRGB` comments with a mask, red, green and blue in hexadecimal for
/// each of the `count` vertices in turn.
fn polypaint(text: &str, count: usize, source: &mut Source) -> Vec<Vec4> {
    const START: &str = "#MRGB ";
    let starts = memchr::memmem::find_iter(text.as_bytes(), START);
    let starts = starts.filter(|&at| at == 0 || text[..at].ends_with(['\n', '\r']));
    let lines = starts.filter_map(|at| text[at + START.len()..].split(['\n', '\r']).next());
    let color = |digits: &[u8]| {
        let packed = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
        Some((U8Vec4::from(packed.rotate_left(8).to_be_bytes()).as_vec4() / 255.0).with_w(1.0))
    };
    let packed = lines.flat_map(|line| line.trim().as_bytes().chunks_exact(8));
    let colors = Vec::from_iter(packed.map(|digits| color(digits).unwrap_or(Vec4::NAN)));
    if !colors.is_empty() && colors.len() != count {
        let found = colors.len();
        source.warn(format_args!(
            "`#MRGB` has {found} colours for {count} vertices"
        ));
    }
    colors
}
