//! STL, text or binary. It lists loose triangles, so equal vertices are welded as they are read.

use std::borrow::Cow;
use std::io;

use glam::{DVec3, U16Vec3, Vec3, Vec4};

use super::damage::Damage;
use super::polygons::Polygons;
use super::sink::{SIGNATURE, Sink};
use super::source::{Fault, Parsed, Source};
use super::text::{self, Scanner};
use crate::mesh::Mesh;
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::weld::Weld;

/// 80 bytes of remarks, and the count of triangles.
const HEADER: usize = 84;
/// A normal, three corners and two spare bytes.
const RECORD: usize = 50;

fn declared_count(bytes: &[u8]) -> Option<usize> {
    let count = bytes.first_chunk::<HEADER>()?.last_chunk()?;
    Some(u32::from_le_bytes(*count) as usize)
}

/// Whether the size is exactly that of a binary file with the count that this one would declare.
pub(super) fn fits_binary(bytes: &[u8]) -> bool {
    declared_count(bytes)
        .is_some_and(|n| n > 0 && n.checked_mul(RECORD) == Some(bytes.len() - HEADER))
}

pub(super) fn read(bytes: &[u8], source: &mut Source) -> Parsed<Mesh> {
    // Binary files often start with `solid` too, but their count holds a control character.
    let head = text::decode(&bytes[..bytes.len().min(1024)]).to_ascii_lowercase();
    let mut start = head
        .trim_end_matches(['\0', '\x1a'])
        .chars()
        .take(HEADER + RECORD);
    let is_text = !start.any(|c| c < '\t')
        && (head.contains("facet") || head.trim_start().starts_with("solid"));
    let polygons = if is_text && !fits_binary(bytes) {
        Scanner::new(&text::decode(bytes)).read_rest(source, read_text)?
    } else {
        read_binary(bytes, source)?
    };
    polygons.finish(source)
}

fn read_binary(bytes: &[u8], source: &mut Source) -> Parsed<Polygons> {
    let declared = declared_count(bytes)
        .ok_or_else(|| Fault::at_byte(bytes.len(), "the file ends inside the header"))?;
    let (records, rest) = bytes[HEADER..].as_chunks::<RECORD>();
    // Exporters that write to a stream leave the count at zero.
    let mut damage = Damage::default();
    let count = match declared {
        0 => records.len(),
        // A file that was cut seldom ends with a whole triangle.
        _ if declared > records.len() && rest.is_empty() => {
            damage.end_early(records.len(), declared, |cause| {
                Fault::at_byte(HEADER - 4, cause)
            });
            records.len()
        }
        _ => declared,
    };
    let Some(records) = records.get(..count) else {
        let cause = format!(
            "the header declares {count} triangles, but the file has room for {}",
            records.len()
        );
        return Err(Fault::at_byte(HEADER - 4, cause));
    };
    let end = HEADER + count * RECORD;
    if bytes.len() - end >= RECORD {
        source.warn(Fault::at_byte(
            end,
            "skipped what follows the triangles that the header declares",
        ));
    }

    let is_sound = |record: &[u8; RECORD]| (0..3).all(|k| corner_of(record, k).is_finite());
    let mut records = Cow::from(records);
    if !records.iter().all(is_sound) {
        for (k, _) in records.iter().enumerate().filter(|row| !is_sound(row.1)) {
            let cause = "a corner of this triangle is not finite";
            damage.lose_face(Fault::at_byte(HEADER + k * RECORD, cause));
        }
        records.to_mut().retain(is_sound);
    }
    let (records, count) = (&*records, records.len());
    let position = |corner: usize| corner_of(&records[corner / 3], corner % 3);
    // Adding zero turns -0 into 0. One wide key hashes faster than three narrow ones.
    let key = |corner| {
        (position(corner) + 0.0)
            .to_array()
            .iter()
            .fold(0, |key, x| key << 32 | u128::from(x.to_bits()))
    };
    let weld = Weld::by_key((0..3 * count).map(key));
    let firsts = weld.first_of_new.iter().map(|&corner| corner as usize);
    let mut polygons = Polygons {
        positions: firsts.map(|corner| position(corner).into()).collect(),
        face_ends: (1..=count as u32).map(|face| 3 * face).collect(),
        corners: weld.new_of_old,
        damage,
        ..Polygons::default()
    };
    polygons.color_faces(face_colors(&bytes[..HEADER - 4], records), source);
    Ok(polygons)
}

#[inline]
fn corner_of(record: &[u8; RECORD], corner: usize) -> Vec3 {
    let (numbers, _) = record[12 * (1 + corner)..].as_chunks();
    Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis])))
}

/// The colours in the spare bytes, five bits a channel. Magics puts red lowest, clears the top bit
/// and has `COLOR=` and a default in the header; VisCAM and MeshLab put blue lowest and set it.
fn face_colors(header: &[u8], records: &[[u8; RECORD]]) -> Vec<Vec4> {
    let spare = records
        .iter()
        .map(|record| u16::from_le_bytes([record[48], record[49]]));
    let default =
        memchr::memmem::find(header, b"COLOR=").and_then(|at| header[at + 6..].first_chunk::<3>());
    let unpack = |bits: u16, shifts: [u16; 3]| {
        (U16Vec3::from(shifts.map(|s| bits >> s & 31)).as_vec3() / 31.0).extend(1.0)
    };
    match default {
        _ if spare.clone().all(|bits| bits == 0) => Vec::new(),
        Some(default) => {
            let default = (Vec3::from(default.map(f32::from)) / 255.0).extend(1.0);
            spare
                .map(|bits| {
                    if bits >> 15 == 0 {
                        unpack(bits, [0, 5, 10])
                    } else {
                        default
                    }
                })
                .collect()
        }
        None => spare
            .map(|bits| {
                if bits >> 15 == 1 {
                    unpack(bits, [10, 5, 0])
                } else {
                    Vec4::NAN
                }
            })
            .collect(),
    }
}

/// Only the vertices and what parts them matter, so a keyword may be missing or split in two.
fn read_text(scanner: &mut Scanner, source: &mut Source) -> Parsed<Polygons> {
    let (mut polygons, mut facet) = (Polygons::default(), Vec::<DVec3>::new());
    let mut in_solid = false;
    while scanner.seek_word() {
        let start = scanner.offset();
        // No blank need follow that keyword.
        let word = if scanner.eat("vertex") {
            "vertex"
        } else {
            scanner.word()
        };
        let is = |keywords: &[&str]| keywords.iter().any(|k| word.eq_ignore_ascii_case(k));
        if is(&["vertex"]) {
            facet.push(DVec3::from([(); 3].map(|()| {
                if !scanner.has_word() {
                    let mut ahead = scanner.clone();
                    if ahead.seek_word()
                        && matches!(ahead.rest()[0], b'0'..=b'9' | b'-' | b'+' | b'.')
                    {
                        *scanner = ahead;
                    }
                }
                polygons.damage.ok(scanner.number()).unwrap_or(f64::NAN)
            })));
            continue;
        }
        if is(&["normal", "facetnormal"]) {
            // The order of the corners says the same, and more reliably.
            for _ in 0..3 {
                let mut ahead = scanner.clone();
                if ahead.has_word() && !ahead.rest().starts_with(b"outer") {
                    let _ = ahead.any_number();
                    *scanner = ahead;
                }
            }
        } else if is(&["solid", "endsolid", "color"]) {
            in_solid = !is(&["endsolid"]);
            // Its name runs to the end of the line, unless the first facet stands there too.
            while scanner.has_word() && !scanner.rest().starts_with(b"facet normal") {
                scanner.word();
            }
        } else if is(&["end"]) {
            let what = scanner.word();
            if !["loop", "facet"]
                .iter()
                .any(|k| what.eq_ignore_ascii_case(k))
            {
                in_solid = false;
                scanner.end_line();
            }
        } else if !is(&["facet", "outer", "loop", "outerloop", "endloop", "endfacet"]) {
            polygons
                .damage
                .note(scanner.expected(start, "`facet`, `vertex` or another keyword"));
            scanner.end_line();
            continue;
        }
        if facet.iter().any(|corner| !corner.is_finite()) {
            polygons.damage.faces += 1;
        } else if !facet.is_empty() {
            let first = polygons.positions.len() as u32;
            if polygons.add_face(first..first + facet.len() as u32) {
                polygons.positions.extend(&facet);
            }
        }
        facet.clear();
    }
    if !facet.is_empty() {
        return Err(scanner.fault("the file ends inside a facet"));
    }
    if in_solid {
        source.warn("there is no `endsolid`, so the file may have been cut short");
    }
    let weld = Weld::by_position(&polygons.positions);
    polygons.positions = weld.firsts(&polygons.positions);
    polygons
        .corners
        .iter_mut()
        .for_each(|vertex| *vertex = weld.new_of_old[vertex.index()]);
    Ok(polygons)
}

pub(super) fn write(mesh: &Mesh, sink: &mut Sink) -> io::Result<()> {
    sink.check_single(mesh, DVec3::ZERO)?;
    let count = (mesh.corners().len() - 2 * mesh.face_count()) as u32;
    sink.put(format!("{SIGNATURE:80}")).put(count.to_le_bytes());
    let mut triangles = Vec::new();
    for face in mesh.faces() {
        triangles.clear();
        triangulate_face(mesh.positions(), face, &mut triangles);
        for triangle in &triangles {
            let [a, b, c] = triangle.map(|corner| mesh.positions()[face[corner as usize].index()]);
            for vector in [(b - a).cross(c - a).normalize_or_zero(), a, b, c] {
                sink.floats(vector.as_vec3().to_array());
            }
            sink.put([0, 0]);
        }
    }
    Ok(())
}
