//! The glTF writer: one self-contained file of one mesh, with a primitive for each material.

use std::io;

use base64::Engine;
use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use super::buffer::{Buffer, ELEMENT_ARRAY_BUFFER};
use super::materials::{flip, transfer};
use super::write_materials::{MaterialWriter, VertexTraits};
use super::{UNSIGNED_INT, UNSIGNED_SHORT, VERTEX_NUMBER};
use crate::io::sink::{Sink, all_single, faces_by_material};
use crate::mesh::color::linear_from_srgb;
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::weld::Weld;
use crate::mesh::{Attribute, Mesh};

pub(in crate::io) fn write(mesh: &Mesh, binary: bool, sink: &mut Sink) -> io::Result<()> {
    // The node's translation carries what f32 positions would lose.
    let far = mesh.bounds().filter(|_| !all_single(mesh.positions()));
    let origin = far.map_or(DVec3::ZERO, |bounds| bounds.origin());
    sink.check_single(mesh, origin)?;
    let mut builder = Builder::default();
    let primitives = builder.primitives(mesh, origin)?;
    let Buffer {
        mut bytes,
        views,
        accessors,
    } = builder.buffer;
    bytes.resize(bytes.len().next_multiple_of(4), 0);

    let mut root = json!({
        "asset": {"version": "2.0", "generator": "Marume"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": primitives}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": bytes.len()}],
    });
    if origin != DVec3::ZERO {
        root["nodes"][0]["translation"] = json!(origin);
    }
    sink.warnings.extend(builder.materials.finish(&mut root));
    if !binary {
        let encoded = base64::engine::general_purpose::STANDARD.encode(bytes);
        root["buffers"][0]["uri"] =
            format!("data:application/octet-stream;base64,{encoded}").into();
        sink.put(format!("{root:#}\n"));
        return Ok(());
    }
    let mut text = root.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let total = u32::try_from(28 + text.len() + bytes.len());
    let total = total.map_err(|_| io::Error::other("a GLB file holds at most 4 GiB"))?;
    sink.put("glTF")
        .put(2_u32.to_le_bytes())
        .put(total.to_le_bytes());
    for (kind, chunk) in [("JSON", text), ("BIN\0", bytes)] {
        sink.put((chunk.len() as u32).to_le_bytes())
            .put(kind)
            .put(chunk);
    }
    Ok(())
}

#[derive(Default)]
struct Builder {
    buffer: Buffer,
    materials: MaterialWriter,
}

impl Builder {
    fn primitives(&mut self, mesh: &Mesh, origin: DVec3) -> io::Result<Vec<Value>> {
        let coincident = Weld::by_position(mesh.positions()).merges_any();
        let traits = VertexTraits::of(mesh);
        let (mut primitives, mut triangles) = (Vec::new(), Vec::new());
        for (material, faces) in faces_by_material(mesh) {
            let mut corners = Vec::new();
            for face in faces {
                triangles.clear();
                triangulate_face(mesh.positions(), mesh.face(face), &mut triangles);
                corners.extend(
                    triangles
                        .iter()
                        .flatten()
                        .map(|&k| mesh.face_corners(face).start + k as usize),
                );
            }
            // glTF has one index for all attributes, so a vertex is repeated at each seam.
            let key = |&c: &usize| {
                (
                    mesh.corners()[c],
                    bits(mesh, mesh.normals(), c),
                    bits(mesh, mesh.uvs(), c),
                    bits(mesh, mesh.colors(), c),
                )
            };
            let split = Weld::by_key(corners.iter().map(key));
            // In the mesh's order of vertices, which reading the file then restores.
            let mut kept: Vec<_> = split.firsts(&corners).into_iter().zip(0..).collect();
            kept.sort_by_key(|&(corner, _)| mesh.corners()[corner]);
            let mut rank = vec![0_u32; kept.len()];
            kept.iter()
                .zip(0..)
                .for_each(|(&(_, new), place)| rank[new] = place);
            let kept: Vec<_> = kept.into_iter().map(|(corner, _)| corner).collect();

            let (code, size) = if kept.len() < usize::from(u16::MAX) {
                (UNSIGNED_SHORT, 2)
            } else {
                (UNSIGNED_INT, 4)
            };
            let view = self.buffer.view(
                split
                    .new_of_old
                    .iter()
                    .flat_map(|new| rank[new.index()].to_le_bytes().into_iter().take(size)),
            );
            let indices =
                self.buffer
                    .accessor(view, ELEMENT_ARRAY_BUFFER, code, corners.len(), "SCALAR");
            let mut primitive = json!({"attributes": self.attributes(mesh, &kept, origin, coincident), "indices": indices});
            if let Some(index) = self.materials.add(&mut self.buffer, material, traits)? {
                primitive["material"] = index.into();
            }
            primitives.push(primitive);
        }
        Ok(primitives)
    }

    /// The attributes of a vertex for each of `corners`.
    fn attributes(
        &mut self,
        mesh: &Mesh,
        corners: &[usize],
        origin: DVec3,
        numbered: bool,
    ) -> Value {
        let corners = corners
            .iter()
            .map(|&corner| (corner, mesh.corners()[corner]));
        let positions = corners
            .clone()
            .map(|(_, v)| (mesh.positions()[v.index()] - origin).as_vec3());
        let accessor = self.buffer.floats(positions.clone().map(Vec3::into));
        self.buffer.accessors[accessor]["min"] =
            json!(positions.clone().fold(Vec3::MAX, Vec3::min));
        self.buffer.accessors[accessor]["max"] = json!(positions.fold(Vec3::MIN, Vec3::max));
        let mut attributes = json!({"POSITION": accessor});
        if let Some(normals) = mesh.normals() {
            attributes["NORMAL"] = self
                .buffer
                .floats(
                    corners
                        .clone()
                        .map(|(c, v)| normals.at(c, v).normalize_or(Vec3::Z).to_array()),
                )
                .into();
        }
        if let Some(uvs) = mesh.uvs() {
            attributes["TEXCOORD_0"] = self
                .buffer
                .floats(corners.clone().map(|(c, v)| flip(uvs.at(c, v)).to_array()))
                .into();
        }
        if let Some(colors) = mesh.colors() {
            let linear = corners
                .clone()
                .map(|(c, v)| transfer(colors.at(c, v), linear_from_srgb).to_array());
            attributes["COLOR_0"] = self.buffer.floats(linear).into();
        }
        if numbered {
            // Wrapped to what f32 holds exactly; it only has to differ within one place.
            attributes[VERTEX_NUMBER] = self
                .buffer
                .floats(corners.map(|(_, v)| [(v.0 % (1 << 24)) as f32]))
                .into();
        }
        attributes
    }
}

/// An attribute's value at a corner, as a key.
fn bits<T, const N: usize>(mesh: &Mesh, attribute: Option<&Attribute<T>>, corner: usize) -> [u32; N]
where
    T: Copy + Into<[f32; N]>,
{
    attribute.map_or([0; N], |values| {
        values
            .at(corner, mesh.corners()[corner])
            .into()
            .map(f32::to_bits)
    })
}
