//! The glTF writer: one self-contained file of one mesh, with a primitive for each material.

use std::io;
use std::sync::Arc;

use base64::Engine;
use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use super::materials::{flip, transfer};
use super::{FLOAT, UNSIGNED_INT, UNSIGNED_SHORT, VERTEX_NUMBER};
use crate::io::image;
use crate::io::sink::{Sink, all_single, faces_by_material};
use crate::mesh::color::linear_from_srgb;
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::weld::Weld;
use crate::mesh::{Attribute, Material, Mesh, Texture};

/// The `target` of buffer views of vertices and of indices.
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(in crate::io) fn write(mesh: &Mesh, binary: bool, sink: &mut Sink) -> io::Result<()> {
    // The node's translation carries what f32 positions would lose.
    let far = mesh.bounds().filter(|_| !all_single(mesh.positions()));
    let origin = far.map_or(DVec3::ZERO, |bounds| bounds.origin());
    sink.check_single(mesh, origin)?;
    let mut builder = Builder::default();
    let primitives = builder.primitives(mesh, origin)?;
    let Builder {
        mut bytes,
        views,
        accessors,
        materials,
        images,
        ..
    } = builder;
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
    let textures = (0..images.len())
        .map(|image| json!({"source": image}))
        .collect();
    for (name, list) in [
        ("materials", materials),
        ("images", images),
        ("textures", textures),
    ] {
        if !list.is_empty() {
            root[name] = list.into();
        }
    }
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
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    materials: Vec<Value>,
    images: Vec<Value>,
    /// What each of `images` was made from.
    textures: Vec<Arc<Texture>>,
}

impl Builder {
    fn view(&mut self, bytes: impl IntoIterator<Item = u8>) -> usize {
        let start = self.bytes.len().next_multiple_of(4);
        self.bytes.resize(start, 0);
        self.bytes.extend(bytes);
        self.views.push(
            json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start}),
        );
        self.views.len() - 1
    }

    fn accessor(&mut self, view: usize, target: u32, code: u32, count: usize, kind: &str) -> usize {
        self.views[view]["target"] = target.into();
        self.accessors
            .push(json!({"bufferView": view, "componentType": code, "count": count, "type": kind}));
        self.accessors.len() - 1
    }

    fn floats<const N: usize>(&mut self, values: impl ExactSizeIterator<Item = [f32; N]>) -> usize {
        let count = values.len();
        let view = self.view(values.flatten().flat_map(f32::to_le_bytes));
        self.accessor(
            view,
            ARRAY_BUFFER,
            FLOAT,
            count,
            ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1],
        )
    }

    fn primitives(&mut self, mesh: &Mesh, origin: DVec3) -> io::Result<Vec<Value>> {
        let coincident = Weld::by_position(mesh.positions()).merges_any();
        let see_through = mesh
            .colors()
            .is_some_and(|colors| colors.values().iter().any(|c| c.w < 1.0));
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
            let view = self.view(
                split
                    .new_of_old
                    .iter()
                    .flat_map(|new| rank[new.index()].to_le_bytes().into_iter().take(size)),
            );
            let indices = self.accessor(view, ELEMENT_ARRAY_BUFFER, code, corners.len(), "SCALAR");
            let mut primitive = json!({"attributes": self.attributes(mesh, &kept, origin, coincident), "indices": indices});
            if let Some(material) = material {
                primitive["material"] = self
                    .material(material, mesh.uvs().is_some(), see_through)?
                    .into();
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
        let accessor = self.floats(positions.clone().map(Vec3::into));
        self.accessors[accessor]["min"] = json!(positions.clone().fold(Vec3::MAX, Vec3::min));
        self.accessors[accessor]["max"] = json!(positions.fold(Vec3::MIN, Vec3::max));
        let mut attributes = json!({"POSITION": accessor});
        if let Some(normals) = mesh.normals() {
            attributes["NORMAL"] = self
                .floats(
                    corners
                        .clone()
                        .map(|(c, v)| normals.at(c, v).normalize_or(Vec3::Z).to_array()),
                )
                .into();
        }
        if let Some(uvs) = mesh.uvs() {
            attributes["TEXCOORD_0"] = self
                .floats(corners.clone().map(|(c, v)| flip(uvs.at(c, v)).to_array()))
                .into();
        }
        if let Some(colors) = mesh.colors() {
            let linear = corners
                .clone()
                .map(|(c, v)| transfer(colors.at(c, v), linear_from_srgb).to_array());
            attributes["COLOR_0"] = self.floats(linear).into();
        }
        if numbered {
            // Wrapped to what f32 holds exactly; it only has to differ within one place.
            attributes[VERTEX_NUMBER] = self
                .floats(corners.map(|(_, v)| [(v.0 % (1 << 24)) as f32]))
                .into();
        }
        attributes
    }

    fn material(
        &mut self,
        material: &Material,
        has_uvs: bool,
        mut see_through: bool,
    ) -> io::Result<usize> {
        let mut pbr = json!({
            "baseColorFactor": transfer(material.color, linear_from_srgb),
            "metallicFactor": material.metallic.clamp(0.0, 1.0),
            "roughnessFactor": material.roughness.clamp(0.0, 1.0),
        });
        if let Some(texture) = material.texture.as_ref().filter(|_| has_uvs) {
            let known = self
                .textures
                .iter()
                .position(|known| Arc::ptr_eq(known, texture));
            pbr["baseColorTexture"] = json!({"index": known.unwrap_or(self.images.len())});
            if known.is_none() {
                let view = self.view(image::encode(texture)?);
                self.images
                    .push(json!({"bufferView": view, "mimeType": "image/png"}));
                self.textures.push(texture.clone());
            }
            see_through |= texture.pixels().iter().any(|pixel| pixel[3] < u8::MAX);
        }
        let mode = if see_through || material.color.w < 1.0 {
            "BLEND"
        } else {
            "OPAQUE"
        };
        self.materials.push(json!({"name": material.name, "pbrMetallicRoughness": pbr, "alphaMode": mode, "doubleSided": true}));
        Ok(self.materials.len() - 1)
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
