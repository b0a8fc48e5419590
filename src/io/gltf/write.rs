//! The glTF writer: one self-contained file.
//!
//! A model is one mesh in the coordinates of its bind pose. The faces of each of its nodes are taken
//! out again and bound in the simplest way that moves them exactly as the rig does: standing in a
//! node that no clip moves, riding on one that is their only joint, or skinned.

mod clips;
mod frames;
mod instances;
mod part;
mod primitives;
mod skins;

use std::collections::{BTreeMap, HashMap};
use std::io;

use base64::Engine;
use glam::{DAffine3, DVec3};
use serde_json::{Value, json};

use super::GENERATOR;
use super::buffer::Buffer;
use super::write_materials::MaterialWriter;
use crate::deform::{Node, Nodes, Rig, Weights};
use crate::io::sink::Sink;
use crate::mesh::{Bounds, Mesh, VertexId};
use frames::Frames;
use part::{Group, Part, Target};
use skins::Skins;

/// How many different meshes of one size a part is compared with, the latest first.
const MAX_CANDIDATES: usize = 256;

pub(in crate::io) fn write(
    mesh: &Mesh,
    rig: &Rig,
    binary: bool,
    sink: &mut Sink,
) -> io::Result<()> {
    let (vertex_count, none) = (mesh.positions().len(), Nodes::default());
    rig.validate(vertex_count).map_err(io::Error::other)?;
    let nodes = rig.nodes_for(vertex_count).unwrap_or(&none);
    let groups = part::groups(mesh, nodes);
    let mut builder = Builder::new(mesh, rig, nodes);
    for (group, targets) in groups.iter().zip(morphs_of(&groups, rig, nodes)) {
        builder.add(group, targets, sink)?;
    }
    let (mut root, bytes) = builder.finish(sink)?;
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

/// A group's share of each morph target, by the target's index in the rig.
type Morphs = BTreeMap<usize, Vec<(VertexId, DVec3)>>;

/// A group has the targets that move it and those of its node. The first takes any that are left.
fn morphs_of(groups: &[Group], rig: &Rig, nodes: &Nodes) -> Vec<Morphs> {
    let (mut shares, mut users) = (vec![Morphs::new(); groups.len()], Vec::new());
    for (g, group) in groups.iter().enumerate().filter(|_| !rig.morphs.is_empty()) {
        users.extend((group.vertices.iter().zip(0..)).map(|(&v, own)| (v, g, VertexId(own))));
        let own = group
            .owner
            .map_or(0..0, |id| nodes.list()[id.index()].morphs.clone());
        shares[g].extend(own.map(|target| (target, Vec::new())));
    }
    users.sort_unstable();
    for (index, target) in rig.morphs.iter().enumerate() {
        for &(vertex, offset) in &target.offsets {
            let from = &users[users.partition_point(|user| user.0 < vertex)..];
            for &(_, g, own) in from.iter().take_while(|user| user.0 == vertex) {
                shares[g].entry(index).or_default().push((own, offset));
            }
        }
    }
    let mut is_left = vec![true; rig.morphs.len()];
    (shares.iter().flat_map(Morphs::keys)).for_each(|&target| is_left[target] = false);
    let left = (0..is_left.len()).filter(|&target| is_left[target]);
    shares[0].extend(left.map(|target| (target, Vec::new())));
    shares
}

/// How a group is placed in the file.
struct Binding {
    frame: usize,
    part_from_model: DAffine3,
    skin: Option<usize>,
}

struct Builder<'a> {
    mesh: &'a Mesh,
    rig: &'a Rig,
    nodes: &'a [Node],
    weights: Weights,
    diagonal: f64,
    /// The point that skinned vertices are measured from.
    origin: DVec3,
    /// For each material, the first that is equal to it.
    first_equal: Vec<u32>,
    buffer: Buffer,
    materials: MaterialWriter,
    frames: Frames,
    skins: Skins,
    meshes: Vec<Value>,
    /// The parts that `meshes` were made from, by fingerprint.
    written: HashMap<u64, Vec<(Part<'a>, usize)>>,
    morphed: Vec<clips::Morphed>,
}

impl<'a> Builder<'a> {
    fn new(mesh: &'a Mesh, rig: &'a Rig, nodes: &'a Nodes) -> Self {
        let (all, mut by_name) = (mesh.materials(), HashMap::<_, Vec<u32>>::new());
        let first_equal = (0..).zip(all).map(|(index, material)| {
            let known = by_name.entry(&material.name).or_default();
            let mut latest = known.iter().rev().take(MAX_CANDIDATES).copied();
            let found = latest.find(|&other| all[other as usize] == *material);
            known.extend(found.is_none().then_some(index));
            found.unwrap_or(index)
        });
        Self {
            mesh,
            rig,
            nodes: nodes.list(),
            weights: Weights::new(&rig.skin, mesh.positions().len()),
            diagonal: mesh.bounds().map_or(0.0, Bounds::diagonal),
            origin: far_origin(mesh.corners().iter().map(|v| mesh.positions()[v.index()])),
            first_equal: first_equal.collect(),
            buffer: Buffer::default(),
            materials: MaterialWriter::default(),
            frames: Frames::new(rig, nodes.list()),
            skins: Skins::default(),
            meshes: Vec::new(),
            written: HashMap::new(),
            morphed: Vec::new(),
        }
    }

    fn add(&mut self, group: &Group, morphs: Morphs, sink: &mut Sink) -> io::Result<()> {
        let node = group.owner.map(|id| &self.nodes[id.index()]);
        let Binding {
            frame,
            part_from_model,
            skin,
        } = self.bind(group, node.unwrap_or(&Node::default()))?;
        let indices = Vec::from_iter(morphs.keys().copied());
        let target = |(index, mut offsets): (usize, Vec<(VertexId, DVec3)>)| {
            (offsets.iter_mut()).for_each(|o| o.1 = part_from_model.transform_vector3(o.1));
            let name = &self.rig.morphs[index].name;
            Target { name, offsets }
        };
        let materials = group
            .faces
            .iter()
            .filter_map(|f| self.mesh.face_materials().get(f.index()));
        let influences = skin.map(|skin| self.skins.list[skin].influences(group, &self.weights));
        let mesh = (group.extract(self.mesh, part_from_model)).map_err(io::Error::other)?;
        let part = Part {
            bounds: mesh.bounds().expect("a group has faces"),
            name: node.map_or("", |node| &node.mesh_name),
            mesh,
            materials: materials.map(|&m| self.first_equal[m as usize]).collect(),
            targets: morphs.into_iter().map(target).collect(),
            influences: influences.unwrap_or_default(),
        };

        let weights: Value = indices.iter().map(|&t| self.rig.morphs[t].weight).collect();
        let model_size = self.diagonal * part_from_model.matrix3.determinant().abs().cbrt();
        let known = self.written.entry(part.fingerprint()).or_default();
        let mut latest = (0..known.len()).rev().take(MAX_CANDIDATES);
        let entry = match latest.find(|&k| part.is_copy_of(&known[k].0, model_size)) {
            Some(k) => known.remove(k),
            None => {
                sink.check_single(&part.mesh, DVec3::ZERO)?;
                let writers = (&mut self.buffer, &mut self.materials);
                let mut json = primitives::mesh(&part, self.mesh.materials(), writers)?;
                if !indices.is_empty() {
                    json["weights"] = weights.clone();
                }
                self.meshes.push(json);
                (part, self.meshes.len() - 1)
            }
        };
        let content = &mut self.frames.list[frame].content;
        content.insert("mesh".into(), entry.1.into());
        content.extend(skin.map(|skin| ("skin".into(), skin.into())));
        if !indices.is_empty() {
            if self.meshes[entry.1]["weights"] != weights {
                content.insert("weights".into(), weights);
            }
            self.morphed.push((frame, indices));
        }
        known.push(entry);
        Ok(())
    }

    fn bind(&mut self, group: &Group, node: &Node) -> io::Result<Binding> {
        let owner = group.owner.map(|id| id.index());
        let mut rows = group.vertices.iter().map(|&v| self.weights.of(v));
        let first = self.weights.of(group.vertices[0]);
        let points = group
            .vertices
            .iter()
            .map(|v| self.mesh.positions()[v.index()]);
        let (frame, part_from_model) = match (first, rows.all(|row| row == first), owner) {
            ([], true, _) => {
                let placed = owner.and_then(|frame| Some((frame, self.frames.world_from(frame)?)));
                // A node may flatten what is in it.
                let holds = |&(_, world): &(usize, DAffine3)| {
                    let (back, limit) = (world.inverse(), 1e-7 * self.diagonal);
                    let again = |p| world.transform_point3(back.transform_point3(p));
                    points.clone().all(|p| again(p).distance(p) <= limit)
                };
                match placed.filter(holds) {
                    Some((frame, world)) => (frame, world.inverse()),
                    None => (self.frames.detach(owner), DAffine3::IDENTITY),
                }
            }
            (&[(joint, _)], true, Some(frame))
                if node.skin.is_empty() && self.frames.of_joint(joint) == frame =>
            {
                (frame, self.rig.skin.joints[joint.index()].inverse_bind)
            }
            _ => {
                let (usual, rig) = (
                    DAffine3::from_translation(-self.origin),
                    (self.rig, &self.weights),
                );
                let skin = (self.skins).find((group, node), rig, usual, &mut self.frames)?;
                // A skin overrides the transforms above its mesh, so glTF asks that there be none.
                return Ok(Binding {
                    frame: self.frames.detach(owner),
                    part_from_model: self.skins.list[skin].part_from_model,
                    skin: Some(skin),
                });
            }
        };
        let origin = far_origin(points.map(|p| part_from_model.transform_point3(p)));
        Ok(Binding {
            frame: self.frames.shifted(frame, origin),
            part_from_model: DAffine3::from_translation(-origin) * part_from_model,
            skin: None,
        })
    }

    /// The JSON and the buffer.
    fn finish(mut self, sink: &mut Sink) -> io::Result<(Value, Vec<u8>)> {
        let (rig, buffer) = (self.rig, &mut self.buffer);
        let skins = self.skins.finish(&mut self.frames, buffer);
        let animation = |clip| clips::animation(clip, rig, &self.frames, &self.morphed, buffer);
        let animations = Vec::from_iter(rig.clips.iter().filter_map(animation));
        let (roots, nodes) = self.frames.finish();
        let mut root = json!({
            "asset": {"version": "2.0", "generator": format!("{GENERATOR}{}", sink.unit_mark)},
            "scene": 0,
            "scenes": [{"nodes": roots}],
        });
        let lists = [
            ("nodes", nodes),
            ("meshes", self.meshes),
            ("skins", skins),
            ("animations", animations),
        ];
        for (name, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            root[name] = list.into();
        }
        sink.warnings.extend(self.materials.finish(&mut root));
        sink.warnings.dedup();
        let bytes = self.buffer.finish(&mut root)?;
        Ok((root, bytes))
    }
}

/// What a node's translation must carry of these points, because `f32` would lose it.
fn far_origin(mut points: impl Iterator<Item = DVec3> + Clone) -> DVec3 {
    let bounds = Bounds::around(points.clone()).filter(|bounds| {
        let limit = 1e-9 * bounds.diagonal();
        points.any(|p| p.distance(p.as_vec3().into()) > limit)
    });
    bounds.map_or(DVec3::ZERO, Bounds::origin)
}
