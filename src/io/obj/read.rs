//! The OBJ reader: one pass, with nothing allocated for a line.

use std::collections::HashMap;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::mtl::Library;
use super::tags::Tag;
use crate::io::polygons::{MISSING, Polygons, scale_byte_colors};
use crate::io::source::{Parsed, Source, quoted};
use crate::io::text::{self, Scanner};
use crate::lattice::Lattice;
use crate::mesh::{Attribute, VertexId};

pub(in crate::io) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Lattice> {
    let text = text::decode(bytes);
    let mut scanner = Scanner::new(&text);
    let mut obj = Obj::default();
    while scanner.seek_word() {
        obj.statement(&mut scanner, source)?;
        scanner.end_line();
    }
    obj.finish(scanner, source)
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
    library: Library,
    material_name: &'a str,
    /// The index of `material_name`, once a face has used it.
    material: Option<u32>,
    material_indices: HashMap<&'a str, u32>,
    tags: Vec<Tag<'a>>,
}

impl<'a> Obj<'a> {
    #[inline]
    fn statement(&mut self, scanner: &mut Scanner<'a>, source: &mut Source) -> Parsed<()> {
        match scanner.word() {
            "v" | "V" => self.vertex(scanner)?,
            "f" | "F" | "fo" => self.face(scanner)?,
            "vt" | "VT" => {
                let u = scanner.any_number()?;
                let v = if scanner.has_word() {
                    scanner.any_number()?
                } else {
                    0.0
                };
                self.uvs.values.push(Vec2::new(u as f32, v as f32));
            }
            "vn" | "VN" => {
                let mut next = || scanner.any_number().map(|value| value as f32);
                self.normals
                    .values
                    .push(Vec3::new(next()?, next()?, next()?));
            }
            "usemtl" => (self.material_name, self.material) = (scanner.name(), None),
            "mtllib" => self.library.load(scanner.name(), source),
            "t" => self.tags.extend(Tag::parse(scanner, source)?),
            // Groups have no place in a lattice, and `$` is an old way to start a comment.
            "g" | "o" | "s" | "mg" | "$" => {}
            keyword => {
                if keyword.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
                    let cause = format!("expected a keyword, found {}", quoted(keyword));
                    return Err(scanner.fault(cause));
                }
                source.warn(format_args!("skipped {} statements", quoted(keyword)));
                while !scanner.word().is_empty() {}
            }
        }
        Ok(())
    }

    #[inline]
    fn vertex(&mut self, scanner: &mut Scanner) -> Parsed<()> {
        let position = DVec3::from(scanner.numbers()?);
        let (mut extra, mut count) = ([1.0; 4], 0);
        while count < 4 && scanner.has_word() {
            extra[count] = scanner.number()? as f32;
            count += 1;
        }
        // One extra number is the weight of a rational curve's control point.
        match count {
            0 | 1 => {}
            3 | 4 if !scanner.has_word() => {
                self.colors.resize(self.polygons.positions.len(), Vec4::NAN);
                self.colors.push(extra.into());
            }
            _ => return Err(scanner.fault("a vertex has 3 or 4 numbers, or 6 or 7 with a colour")),
        }
        self.polygons.positions.push(position);
        Ok(())
    }

    #[inline]
    fn face(&mut self, scanner: &mut Scanner) -> Parsed<()> {
        let polygons = &mut self.polygons;
        while scanner.has_word() {
            let (start, corner) = (scanner.offset(), polygons.corners.len());
            let vertex = scanner.digits();
            if scanner.eat("/") {
                self.uvs.set(corner, scanner.digits());
                if scanner.eat("/") {
                    self.normals.set(corner, scanner.digits());
                }
            }
            let vertex = vertex.and_then(|written| resolve(written, polygons.positions.len()));
            let vertex =
                scanner.end_word(vertex, start, "the number of a vertex, counted from 1")?;
            if vertex as usize >= self.needed.0 {
                self.needed = (vertex as usize + 1, start);
            }
            polygons.corners.push(VertexId(vertex));
        }
        if polygons.end_face() {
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
        Ok(())
    }

    fn finish(mut self, scanner: Scanner, source: &mut Source) -> Parsed<Lattice> {
        let mut polygons = self.polygons;
        let (count, (needed, offset)) = (polygons.positions.len(), self.needed);
        if needed > count {
            let cause = format!("a face uses vertex {needed}, but there are only {count}");
            return Err(scanner.fault_at(offset, cause));
        }
        polygons.uvs = self.uvs.finish("vt", source);
        polygons.normals = self.normals.finish("vn", source);
        if !self.colors.is_empty() {
            scale_byte_colors(&mut self.colors);
            self.colors.resize(count, Vec4::NAN);
            polygons.colors = Some(Attribute::PerVertex(self.colors));
        }
        let mut names: Vec<_> = self.material_indices.into_iter().collect();
        names.sort_by_key(|&(_, index)| index);
        polygons.materials = self
            .library
            .select(names.iter().map(|&(name, _)| name), source);

        let mut lattice = Lattice::new(polygons.finish(source)?);
        for tag in &self.tags {
            tag.apply(&mut lattice).map_err(|cause| {
                scanner
                    .fault_at(tag.offset, cause)
                    .of_kind(tag.error_kind())
            })?;
        }
        scanner.finish(source)?;
        Ok(lattice)
    }
}
