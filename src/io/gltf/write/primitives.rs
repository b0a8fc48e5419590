//! A part as one of the file's meshes, with a primitive for each material.

use std::collections::BTreeMap;
use std::io;

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use super::super::buffer::{ARRAY_BUFFER, Buffer, ELEMENT_ARRAY_BUFFER};
use super::super::materials::{flip, transfer};
use super::super::write_materials::{MaterialWriter, VertexTraits};
use super::super::{UNSIGNED_BYTE, UNSIGNED_INT, UNSIGNED_SHORT, VERTEX_NUMBER};
use super::part::{Part, Target};
use crate::deform::MorphTarget;
use crate::mesh::color::linear_from_srgb;
use crate::mesh::normals::VertexNormals;
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::weld::Weld;
use crate::mesh::{Attribute, FaceId, Material, Mesh, VertexId};

/// A morph target that turns a normal by less than this many radians leaves it alone.
const LEAST_TURN: f32 = 2e-3;

pub(super) fn mesh(
    part: &Part,
    materials: &[Material],
    (buffer, writer): (&mut Buffer, &mut MaterialWriter),
) -> io::Result<Value> {
    let mesh = &*part.mesh;
    let mut by_material = BTreeMap::<_, Vec<_>>::new();
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let faces = by_material.entry(part.materials.get(face.index()));
        faces.or_default().push(face);
    }
    let single = |p: &DVec3| Weld::key(p.as_vec3().into());
    let coincident = Weld::by_key(mesh.positions().iter().map(single)).merges_any();
    let (mut primitives, mut vertices, traits) = (Vec::new(), Vec::new(), VertexTraits::of(mesh));
    for (material, faces) in by_material {
        let (corners, indices) = split(mesh, &faces);
        let size = if corners.len() < usize::from(u16::MAX) {
            2
        } else {
            4
        };
        let view =
            buffer.view((indices.iter()).flat_map(|i| i.to_le_bytes().into_iter().take(size)));
        let code = if size == 2 {
            UNSIGNED_SHORT
        } else {
            UNSIGNED_INT
        };
        let indices = buffer.accessor(view, ELEMENT_ARRAY_BUFFER, code, indices.len(), "SCALAR");
        let mut primitive = json!({"attributes": attributes(mesh, &corners, coincident, buffer), "indices": indices});
        add_influences(part, &corners, &mut primitive["attributes"], buffer);
        let material = material.map(|&index| &materials[index as usize]);
        primitive["material"] = writer.add(buffer, material, traits)?.into();
        primitives.push(primitive);
        vertices.push(corners);
    }
    add_targets(part, &vertices, &mut primitives, buffer);

    let mut json = json!({"primitives": primitives});
    if !part.name.is_empty() {
        json["name"] = part.name.into();
    }
    if part.targets.iter().any(|target| !target.name.is_empty()) {
        json["extras"]["targetNames"] = part.targets.iter().map(|target| target.name).collect();
    }
    Ok(json)
}

/// A corner for each vertex of a primitive, and its triangles. glTF has one index for all
/// attributes, so a vertex is repeated at each seam.
fn split(mesh: &Mesh, faces: &[FaceId]) -> (Vec<usize>, Vec<u32>) {
    let (mut corners, mut triangles) = (Vec::new(), Vec::new());
    for &face in faces {
        triangles.clear();
        triangulate_face(mesh.positions(), mesh.face(face), &mut triangles);
        let first = mesh.face_corners(face).start;
        corners.extend(triangles.iter().flatten().map(|&k| first + k as usize));
    }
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
    (kept.iter().zip(0..)).for_each(|(&(_, new), place)| rank[new] = place);
    let indices = split.new_of_old.iter().map(|new| rank[new.index()]);
    (kept.iter().map(|pair| pair.0).collect(), indices.collect())
}

/// An attribute's value at a corner, as a key.
fn bits<T, const N: usize>(mesh: &Mesh, attribute: Option<&Attribute<T>>, corner: usize) -> [u32; N]
where
    T: Copy + Into<[f32; N]>,
{
    attribute.map_or([0; N], |values| {
        let value = values.at(corner, mesh.corners()[corner]);
        value.into().map(f32::to_bits)
    })
}

/// The attributes of a vertex for each of `corners`.
fn attributes(mesh: &Mesh, corners: &[usize], numbered: bool, buffer: &mut Buffer) -> Value {
    let corners = corners.iter().map(|&c| (c, mesh.corners()[c]));
    let positions = corners
        .clone()
        .map(|(_, v)| mesh.positions()[v.index()].as_vec3());
    let accessor = buffer.floats(positions.clone().map(Vec3::into));
    buffer.bound_vectors(accessor, positions);
    let mut attributes = json!({"POSITION": accessor});
    if let Some(normals) = mesh.normals() {
        let unit = |(c, v)| normals.at(c, v).normalize_or(Vec3::Z).to_array();
        attributes["NORMAL"] = buffer.floats(corners.clone().map(unit)).into();
    }
    if let Some(uvs) = mesh.uvs() {
        let flipped = |(c, v)| flip(uvs.at(c, v)).to_array();
        attributes["TEXCOORD_0"] = buffer.floats(corners.clone().map(flipped)).into();
    }
    if let Some(colors) = mesh.colors() {
        let linear = |(c, v)| transfer(colors.at(c, v), linear_from_srgb).to_array();
        attributes["COLOR_0"] = buffer.floats(corners.clone().map(linear)).into();
    }
    if numbered {
        // Wrapped to what f32 holds exactly; it only has to differ within one place.
        let number = |(_, v): (_, VertexId)| [(v.0 % (1 << 24)) as f32];
        attributes[VERTEX_NUMBER] = buffer.floats(corners.map(number)).into();
    }
    attributes
}

fn add_influences(part: &Part, corners: &[usize], attributes: &mut Value, buffer: &mut Buffer) {
    let vertices = corners.iter().map(|&c| part.mesh.corners()[c]);
    let rows = Vec::from_iter(vertices.filter_map(|v| part.influences.get(v.index())));
    let is_narrow = rows.iter().copied().flatten().all(|pull| pull.0 < 256);
    let (code, size) = if is_narrow {
        (UNSIGNED_BYTE, 1)
    } else {
        (UNSIGNED_SHORT, 2)
    };
    for set in 0..(rows.iter().map(|row| row.len().div_ceil(4)).max()).unwrap_or(0) {
        let four = |row: &&Vec<(u16, f32)>| {
            [0, 1, 2, 3].map(|k| row.get(4 * set + k).copied().unwrap_or_default())
        };
        let joints = rows.iter().flat_map(four);
        let view = buffer.view(joints.flat_map(|pull| pull.0.to_le_bytes().into_iter().take(size)));
        let joints = buffer.accessor(view, ARRAY_BUFFER, code, rows.len(), "VEC4");
        let weights = buffer.floats(rows.iter().map(|row| four(row).map(|pull| pull.1)));
        attributes[format!("JOINTS_{set}")] = joints.into();
        attributes[format!("WEIGHTS_{set}")] = weights.into();
    }
}

/// `corners` has those that the vertices of each primitive stand for.
fn add_targets(part: &Part, corners: &[Vec<usize>], primitives: &mut [Value], buffer: &mut Buffer) {
    if part.targets.is_empty() {
        return;
    }
    // Correctives change little of the shading, and their normals would double the file.
    let turns = |target: &Target| !target.name.starts_with(MorphTarget::CORRECTIVE);
    let mesh = &*part.mesh;
    let normals = (part.targets.iter().any(turns))
        .then(|| VertexNormals::of(mesh))
        .flatten();
    let mut lists = vec![Vec::new(); primitives.len()];
    for target in &part.targets {
        let mut offsets = vec![Vec3::ZERO; mesh.positions().len()];
        (target.offsets.iter()).for_each(|(v, offset)| offsets[v.index()] = offset.as_vec3());
        let turned = normals.as_ref().map(|normals| match turns(target) {
            true => (
                normals,
                normals.turned(&target.applied_to(mesh.positions())),
            ),
            false => (normals, normals.values.clone()),
        });
        for (corners, list) in corners.iter().zip(&mut lists) {
            let moves = corners.iter().map(|&c| offsets[mesh.corners()[c].index()]);
            let accessor = buffer.offsets(&Vec::from_iter(moves.clone()));
            buffer.bound_vectors(accessor, moves);
            let mut json = json!({"POSITION": accessor});
            if let Some((normals, turned)) = &turned {
                let slots = corners.iter().map(|&c| normals.indices[c] as usize);
                let turns = slots.map(|slot| turned[slot] - normals.values[slot]);
                let turns = turns.map(|turn| {
                    if turn.length() < LEAST_TURN {
                        Vec3::ZERO
                    } else {
                        turn
                    }
                });
                json["NORMAL"] = buffer.offsets(&Vec::from_iter(turns)).into();
            }
            list.push(json);
        }
    }
    for (primitive, list) in primitives.iter_mut().zip(lists) {
        primitive["targets"] = list.into();
    }
}
