//! Geomview's OFF, with the prefixes ST (texture coordinates), C (colours) and N (normals).

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::polygons::{Polygons, per_vertex, scale_byte_colors};
use super::sink::{SIGNATURE, Sink, all_single, color_bytes};
use super::source::{Parsed, Source};
use super::text::{self, Scanner};
use crate::ErrorKind;
use crate::mesh::{Mesh, VertexId};

/// What stands before `OFF` in a word, if it is the keyword. Counts may be glued to its end.
pub(super) fn keyword_prefix(word: &str) -> Option<&str> {
    let (prefix, count) = word.split_once("OFF").or_else(|| word.split_once("off"))?;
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
    let (vertices, faces) = (scanner.count()?, scanner.count()?);
    // The shortest vertex is `0 0 0` and a line ending; the shortest face is `0`.
    if 6 * u64::from(vertices) + 2 * u64::from(faces) > scanner.rest().len() as u64 {
        return Err(scanner.fault(format!(
            "the file is too short for {vertices} vertices and {faces} faces"
        )));
    }
    if scanner.has_word() {
        scanner.word(); // The count of edges, which nobody fills in.
    }

    let (mut polygons, mut extra) = (Polygons::default(), Vec::new());
    let (mut normals, mut uvs, mut colors) = (Vec::new(), Vec::new(), Vec::new());
    let [has_normals, has_uvs] = ['N', 'S'].map(|letter| prefix.contains(letter));
    for _ in 0..vertices {
        scanner.seek_word();
        polygons.positions.push(DVec3::from(scanner.numbers()?));
        let mut rest = rest_of_line(&mut scanner, &mut extra)?;
        let too_few = || scanner.fault(format!("a vertex has too few numbers for {prefix}OFF"));
        if has_normals {
            normals.push(Vec3::from_slice(rest.split_off(..3).ok_or_else(too_few)?));
        }
        if has_uvs {
            let uv;
            (rest, uv) = rest.split_last_chunk().ok_or_else(too_few)?;
            uvs.push(Vec2::from(*uv));
        }
        if prefix.contains('C') {
            colors.push(color(rest));
        }
    }
    let mut face_colors = Vec::new();
    for _ in 0..faces {
        scanner.seek_word();
        for _ in 0..scanner.count()? {
            scanner.seek_word();
            let vertex = scanner.count()?;
            if vertex >= vertices {
                return Err(scanner.fault(format!(
                    "a face uses vertex {vertex}, but there are {vertices}, counted from 0"
                )));
            }
            polygons.corners.push(VertexId(vertex));
        }
        let rest = rest_of_line(&mut scanner, &mut extra)?;
        if polygons.end_face() && !rest.is_empty() {
            face_colors.resize(polygons.face_ends.len() - 1, Vec4::NAN);
            face_colors.push(color(rest));
        }
    }
    if scanner.seek_word() && !scanner.eat("}") {
        source.warn(scanner.fault("skipped what follows the faces that the header declares"));
    }
    scanner.finish(source)?;
    scale_byte_colors(&mut colors);
    scale_byte_colors(&mut face_colors);
    (polygons.normals, polygons.uvs, polygons.colors) =
        (per_vertex(normals), per_vertex(uvs), per_vertex(colors));
    polygons.color_faces(face_colors, source);
    polygons.finish(source)
}

fn rest_of_line<'v>(scanner: &mut Scanner, values: &'v mut Vec<f32>) -> Parsed<&'v [f32]> {
    values.clear();
    while scanner.has_word() && !scanner.rest().starts_with(b"}") {
        values.push(scanner.any_number()? as f32);
    }
    Ok(values)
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
