//! STL, text or binary. It lists loose triangles, so equal vertices are welded as they are read.

use std::io;

use glam::{DVec3, U16Vec3, Vec3, Vec4};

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
        read_text(&text::decode(bytes), source)?
    } else {
        read_binary(bytes, source)?
    };
    polygons.finish(source)
}

fn read_binary(bytes: &[u8], source: &mut Source) -> Parsed<Polygons> {
    let declared = declared_count(bytes)
        .ok_or_else(|| Fault::at_byte(bytes.len(), "the file ends inside the header"))?;
    let (records, _) = bytes[HEADER..].as_chunks::<RECORD>();
    // Exporters that write to a stream leave the count at zero.
    let count = if declared == 0 {
        records.len()
    } else {
        declared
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

    let position = |corner: usize| {
        let (numbers, _) = records[corner / 3][12 * (1 + corner % 3)..].as_chunks();
        Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis])))
    };
    // Adding zero turns -0 into 0. One wide key hashes faster than three narrow ones.
    let key = |corner| {
        (position(corner) + 0.0)
            .to_array()
            .iter()
            .fold(0, |key, x| key << 32 | u128::from(x.to_bits()))
    };
    let weld = Weld::by_key((0..3 * count).map(key));
    let firsts = weld.first_of_new.iter().map(|&corner| corner as usize);
    if let Some(corner) = firsts.clone().find(|&corner| !position(corner).is_finite()) {
        return Err(Fault::at_byte(
            HEADER + corner / 3 * RECORD,
            "a corner of this triangle is not finite",
        ));
    }
    let mut polygons = Polygons {
        positions: firsts.map(|corner| position(corner).into()).collect(),
        face_ends: (1..=count as u32).map(|face| 3 * face).collect(),
        corners: weld.new_of_old,
        ..Polygons::default()
    };
    polygons.color_faces(face_colors(&bytes[..HEADER - 4], records), source);
    Ok(polygons)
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

fn read_text(text: &str, source: &mut Source) -> Parsed<Polygons> {
    let (mut scanner, mut polygons) = (Scanner::new(text), Polygons::default());
    let (mut in_solid, mut in_facet) = (false, false);
    while scanner.seek_word() {
        let (start, word) = (scanner.offset(), scanner.word());
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if in_facet && is("vertex") {
            polygons
                .corners
                .push((polygons.positions.len() as u32).into());
            polygons.positions.push(scanner.numbers()?.into());
        } else if in_facet && is("endfacet") {
            in_facet = false;
            polygons.end_face();
        } else if in_facet && is("normal") {
            // The order of the corners says the same, and more reliably.
            for _ in 0..3 {
                if scanner.has_word() {
                    scanner.any_number()?;
                }
            }
        } else if !in_facet && is("facet") {
            in_facet = true;
        } else if !in_facet && (is("solid") || is("endsolid") || is("end") || is("color")) {
            in_solid = is("solid") || is("color");
            scanner.end_line();
        } else if !(in_facet && (is("outer") || is("loop") || is("endloop"))) {
            return Err(scanner.expected(
                start,
                if in_facet {
                    "`vertex` or `endfacet`"
                } else {
                    "`facet` or `endsolid`"
                },
            ));
        }
    }
    if in_facet {
        return Err(scanner.fault("the file ends inside a facet"));
    }
    if in_solid {
        source.warn("there is no `endsolid`, so the file may have been cut short");
    }
    scanner.finish(source)?;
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
