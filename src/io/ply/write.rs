//! The PLY writer: binary, with MeshLab's conventions for seams and textures.

use std::io;

use crate::io::sink::{SIGNATURE, Sink, all_single, color_bytes};
use crate::mesh::{Attribute, FaceId, Mesh};

pub(in crate::io) fn write(mesh: &Mesh, sink: &mut Sink) -> io::Result<()> {
    let single = all_single(mesh.positions());
    let normals = sink.seamless("normals", mesh, mesh.normals());
    let [vertex_colors, face_colors] = sink.colors(mesh);
    let (vertex_uvs, corner_uvs) = match mesh.uvs() {
        Some(Attribute::PerVertex(uvs)) => (Some(uvs), None),
        uvs => (None, uvs),
    };
    // The longest list is a face's texture coordinates.
    let long_lists = mesh
        .faces()
        .any(|face| 2 * face.len() > usize::from(u8::MAX));

    sink.put("ply\nformat binary_little_endian 1.0\ncomment ")
        .put(SIGNATURE)
        .put("\n");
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

    for (vertex, position) in mesh.positions().iter().enumerate() {
        if single {
            sink.floats(position.as_vec3().to_array());
        } else {
            sink.put(position.to_array().map(f64::to_le_bytes).as_flattened());
        }
        if let Some(normals) = &normals {
            sink.floats(normals[vertex].to_array());
        }
        if let Some(uvs) = vertex_uvs {
            sink.floats(uvs[vertex].to_array());
        }
        if let Some(colors) = &vertex_colors {
            sink.put(color_bytes(colors[vertex]));
        }
    }
    let length_bytes = if long_lists { 4 } else { 1 };
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let vertices = mesh.face(face);
        sink.put(&vertices.len().to_le_bytes()[..length_bytes]);
        for vertex in vertices {
            sink.put(vertex.0.to_le_bytes());
        }
        if let Some(uvs) = corner_uvs {
            sink.put(&(2 * vertices.len()).to_le_bytes()[..length_bytes]);
            for (corner, &vertex) in mesh.face_corners(face).zip(vertices) {
                sink.floats(uvs.at(corner, vertex).to_array());
            }
        }
        if numbered {
            sink.put(
                texture_of_material[mesh.face_materials()[face.index()] as usize].to_le_bytes(),
            );
        }
        if let Some(colors) = &face_colors {
            sink.put(color_bytes(colors[face.index()]));
        }
    }
    Ok(())
}
