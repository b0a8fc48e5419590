//! The PLY writer, with MeshLab's conventions for seams and textures.

use std::io;

use glam::{Vec2, Vec4};

use crate::io::sink::{SIGNATURE, Sink, all_single, color_bytes};
use crate::mesh::{Attribute, FaceId, Mesh};

pub(in crate::io) fn write(mesh: &Mesh, sink: &mut Sink) -> io::Result<()> {
    // MeshLab refuses a file in which a face other than a triangle lists texture coordinates.
    let has_polygons = mesh.corners().len() > 3 * mesh.face_count();
    let shared_uvs = mesh
        .uvs()
        .filter(|uvs| has_polygons || matches!(uvs, Attribute::PerVertex(_)));
    let shared_uvs = shared_uvs.map(|uvs| uvs.per_vertex(mesh, Vec2::ZERO));
    if shared_uvs.as_ref().is_some_and(|(_, whole)| !whole) {
        let loss = "this format does not keep polygons whose texture coordinates have seams (they were cut into triangles)";
        sink.warnings.push(loss.into());
        return write(&mesh.triangulated(), sink);
    }
    let vertex_uvs = shared_uvs.as_ref().map(|(uvs, _)| uvs);
    let corner_uvs = mesh.uvs().filter(|_| vertex_uvs.is_none());
    let single = all_single(mesh.positions());
    let normals = sink.seamless("normals", mesh, mesh.normals());
    let [vertex_colors, face_colors] = sink.colors(mesh);
    let long_lists = mesh.faces().any(|face| face.len() > usize::from(u8::MAX));

    // Readers that map the faces as one array, such as trimesh, take mixed faces only as text.
    let text = mesh
        .faces()
        .any(|face| face.len() != mesh.face(FaceId(0)).len());

    let encoding = if text {
        "ascii"
    } else {
        "binary_little_endian"
    };
    sink.put(format!("ply\nformat {encoding} 1.0\ncomment {SIGNATURE}\n"));
    let (mut textures, mut texture_of_material) = (Vec::new(), Vec::new());
    for material in mesh.materials() {
        let name = material
            .texture
            .as_ref()
            .map(|t| sink.texture(t))
            .transpose()?;
        if let Some(name) = name.as_ref().filter(|&name| !textures.contains(name)) {
            sink.put("comment TextureFile ").put(name).put("\n");
            textures.push(name.clone());
        }
        let number = textures
            .iter()
            .position(|known| Some(known) == name.as_ref());
        texture_of_material.push(number.map_or(-1, |number| number as i32));
    }
    let numbered = !textures.is_empty() && texture_of_material.iter().any(|&number| number != 0);

    let declare = |sink: &mut Sink, present: bool, kind: &str, names: &str| {
        for name in names.split(' ').filter(|_| present) {
            sink.put(format!("property {kind} {name}\n"));
        }
    };
    sink.put("element vertex ")
        .integer(mesh.positions().len())
        .put("\n");
    declare(sink, true, if single { "float" } else { "double" }, "x y z");
    declare(sink, normals.is_some(), "float", "nx ny nz");
    declare(sink, vertex_uvs.is_some(), "float", "s t");
    declare(
        sink,
        vertex_colors.is_some(),
        "uchar",
        "red green blue alpha",
    );
    sink.put("element face ")
        .integer(mesh.face_count())
        .put("\n");
    let list = if long_lists { "list int" } else { "list uchar" };
    declare(sink, true, &format!("{list} int"), "vertex_indices");
    declare(
        sink,
        corner_uvs.is_some(),
        &format!("{list} float"),
        "texcoord",
    );
    declare(sink, numbered, "int", "texnumber");
    declare(sink, face_colors.is_some(), "uchar", "red green blue alpha");
    sink.put("end_header\n");

    let mut out = Values { sink, text };
    for (vertex, position) in mesh.positions().iter().enumerate() {
        if text {
            out.sink.position(*position, single);
        } else if single {
            out.floats(position.as_vec3().to_array());
        } else {
            out.sink
                .put(position.to_array().map(f64::to_le_bytes).as_flattened());
        }
        if let Some(normals) = &normals {
            out.floats(normals[vertex].to_array());
        }
        if let Some(uvs) = vertex_uvs {
            out.floats(uvs[vertex].to_array());
        }
        out.end_record(vertex_colors.as_ref().map(|colors| colors[vertex]));
    }
    let length_size = if long_lists { 4 } else { 1 };
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let vertices = mesh.face(face);
        out.integer(vertices.len() as i32, length_size);
        vertices
            .iter()
            .for_each(|vertex| out.integer(vertex.0 as i32, 4));
        if let Some(uvs) = corner_uvs {
            out.integer(2 * vertices.len() as i32, length_size);
            for (corner, &vertex) in mesh.face_corners(face).zip(vertices) {
                out.floats(uvs.at(corner, vertex).to_array());
            }
        }
        if numbered {
            out.integer(
                texture_of_material[mesh.face_materials()[face.index()] as usize],
                4,
            );
        }
        out.end_record(face_colors.as_ref().map(|colors| colors[face.index()]));
    }
    Ok(())
}

/// The numbers after the header, as text or as little-endian bytes.
struct Values<'a, 'b> {
    sink: &'a mut Sink<'b>,
    text: bool,
}

impl Values<'_, '_> {
    fn floats<const N: usize>(&mut self, values: [f32; N]) {
        if self.text {
            self.sink.numbers(values);
        } else {
            self.sink.floats(values);
        }
    }

    #[inline]
    fn integer(&mut self, value: i32, size: usize) {
        if self.text {
            self.sink.integers([value]);
        } else {
            self.sink.put(&value.to_le_bytes()[..size]);
        }
    }

    /// Ends a vertex or a face, whose colour comes last.
    fn end_record(&mut self, color: Option<Vec4>) {
        for channel in color.into_iter().flat_map(color_bytes) {
            self.integer(channel.into(), 1);
        }
        if self.text {
            self.sink.put("\n");
        }
    }
}
