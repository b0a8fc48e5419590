//! The OBJ writer.

use std::io;

use glam::Vec4;

use super::{mtl, tags};
use crate::io::sink::{SIGNATURE, Sink, all_single};
use crate::lattice::Lattice;
use crate::mesh::FaceId;

pub(in crate::io) fn write(lattice: &Lattice, sink: &mut Sink) -> io::Result<()> {
    let mesh = lattice.mesh();
    sink.put("# ").put(SIGNATURE).put("\n");
    let mut material_names = Vec::new();
    if !mesh.materials().is_empty() {
        let library;
        (library, material_names) = mtl::write(mesh.materials(), sink)?;
        sink.put("mtllib ").put(library).put("\n");
    }

    let colors = mesh
        .colors()
        .map(|colors| sink.per_vertex("colours", mesh, colors, Vec4::ONE));
    if colors
        .iter()
        .any(|colors| colors.iter().any(|color| color.w != 1.0))
    {
        sink.warnings
            .push("OBJ does not keep the alpha of colours".into());
    }
    let single = all_single(mesh.positions());
    for (vertex, &position) in mesh.positions().iter().enumerate() {
        sink.put("v").position(position, single);
        if let Some(colors) = &colors {
            sink.numbers(colors[vertex].truncate().to_array());
        }
        sink.put("\n");
    }
    for uv in mesh.uvs().iter().flat_map(|uvs| uvs.values()) {
        sink.put("vt").numbers(uv.to_array()).put("\n");
    }
    for normal in mesh.normals().iter().flat_map(|normals| normals.values()) {
        sink.put("vn").numbers(normal.to_array()).put("\n");
    }

    let mut current = None;
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let material = mesh.face_materials().get(face.index());
        if let Some(&index) = material.filter(|_| material != current) {
            sink.put("usemtl ")
                .put(&material_names[index as usize])
                .put("\n");
            current = material;
        }
        sink.put("f");
        for (corner, &vertex) in mesh.face_corners(face).zip(mesh.face(face)) {
            sink.integers([vertex.0 + 1]);
            if let Some(uvs) = mesh.uvs() {
                sink.put("/").integer(uvs.index_at(corner, vertex) + 1);
            }
            if let Some(normals) = mesh.normals() {
                sink.put(if mesh.uvs().is_some() { "/" } else { "//" });
                sink.integer(normals.index_at(corner, vertex) + 1);
            }
        }
        sink.put("\n");
    }
    tags::write(lattice, sink);
    Ok(())
}
