//! Skins, morph targets and animations as one [`Rig`] over the flattened scene.
//!
//! Joint n is node n, and carries that node's mesh if it is animated and has no skin. After those
//! come the joints of each skin, as children of their nodes, since one node can be in several
//! skins with a different bind matrix in each.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use glam::{DAffine3, DQuat, DVec3};

use super::data::Data;
use super::meshes::Welded;
use super::schema::{Animation, Node, Sampler, fault, item};
use super::tree::{Tree, affine, rest};
use crate::deform::{
    self, Clip, Influence, Interpolation, Joint, JointId, Keys, MorphTarget, Rig, Track, Transform,
};
use crate::io::assembly::Block;
use crate::io::source::{Parsed, Source, quoted};
use crate::mesh::VertexId;

/// A mesh that a node has placed.
pub(super) struct Instance {
    pub node: usize,
    pub mesh: usize,
    pub block: Block,
}

/// The node and the inverse bind matrix of each joint of a skin.
fn bindings(data: &Data, index: usize, source: &Source) -> Parsed<Vec<(usize, DAffine3)>> {
    let skin = item(&data.root.skins, "skins", index)?;
    data.spend(16 * skin.joints.len())?;
    let matrices = skin
        .inverse_bind_matrices
        .map(|accessor| data.read::<16>(accessor, source))
        .transpose()?;
    let bind = |(k, &node): (usize, &usize)| {
        item(&data.root.nodes, "nodes", node)?;
        let matrix = matrices
            .as_ref()
            .map_or(Some(DAffine3::IDENTITY), |all| all.get(k).map(affine));
        Ok((
            node,
            matrix.ok_or_else(|| {
                fault(
                    "skins",
                    index,
                    "it has fewer inverse bind matrices than joints",
                )
            })?,
        ))
    };
    skin.joints.iter().enumerate().map(bind).collect()
}

/// Where the vertices of a node's mesh go in the lattice.
pub(super) fn placement(
    data: &Data,
    tree: &Tree,
    node: usize,
    source: &Source,
) -> Parsed<DAffine3> {
    let placement = match data.root.nodes[node].skin {
        None if !tree.moves[node] => return Ok(tree.world_from_node[node]),
        None => Some(tree.world_from_node[node]),
        // A skin overrides its node's transform. Following the first joint gives the rest pose
        // whenever that is the pose that the skin was bound in.
        Some(skin) => bindings(data, skin, source)?
            .first()
            .map(|&(joint, bind)| tree.world_from_node[joint] * bind),
    };
    // The rig must be able to undo it.
    let placement = placement.filter(|p| p.is_finite()).unwrap_or_default();
    Ok(match placement.inverse().is_finite() {
        true => placement,
        false => DAffine3::from_translation(placement.translation),
    })
}

/// Notes in each of the file's `nodes` which joints and morph targets are its own.
pub(super) fn read(
    data: &Data,
    tree: &Tree,
    instances: &[Instance],
    meshes: &HashMap<usize, Welded>,
    nodes: &mut [deform::Node],
    source: &mut Source,
) -> Parsed<Rig> {
    let (root, mut rig) = (&data.root, Rig::default());
    if instances
        .iter()
        .any(|i| tree.moves[i.node] || root.nodes[i.node].skin.is_some())
    {
        let joint = |(node, parent): (&Node, &Option<usize>)| Joint {
            name: node.name.clone(),
            parent: parent.map(|parent| JointId(parent as u32)),
            rest: rest(node),
            inverse_bind: DAffine3::IDENTITY,
        };
        rig.skin.joints = root.nodes.iter().zip(&tree.parents).map(joint).collect();
        (nodes.iter_mut().zip(0..)).for_each(|(node, index)| node.joint = Some(JointId(index)));
    }
    // Where the joints of each skin lie.
    let mut skins = HashMap::new();
    for instance @ &Instance { node, mesh, block } in instances {
        let (welded, local_from_world) = (&meshes[&mesh], block.world_from_local.inverse());
        nodes[node].morphs = add_morphs(data, instance, welded, &mut rig.morphs)?;
        let (joints, influences) = (&mut rig.skin.joints, &mut rig.skin.influences);
        let vertices = (block.first..block.first + block.count).map(VertexId);
        if let Some(skin) = root.nodes[node].skin {
            if let Entry::Vacant(slot) = skins.entry(skin) {
                let first = joints.len();
                joints.extend(
                    bindings(data, skin, source)?
                        .into_iter()
                        .map(|(node, bind)| Joint {
                            name: root.nodes[node].name.clone(),
                            parent: Some(JointId(node as u32)),
                            rest: Transform::default(),
                            inverse_bind: bind * local_from_world,
                        }),
                );
                slot.insert(first..joints.len());
            }
            nodes[node].skin = skins[&skin].clone();
            for [indices, weights] in &welded.influences {
                data.spend(weights.len())?;
                let owners = vertices.clone().flat_map(|vertex| [vertex; 4]);
                let all = owners
                    .zip(indices.as_flattened())
                    .zip(weights.as_flattened());
                for ((vertex, &index), &weight) in all.filter(|(_, weight)| **weight > 0.0) {
                    let joint = skins[&skin].clone().nth(index as usize);
                    let joint = joint.ok_or_else(|| {
                        fault(
                            "skins",
                            skin,
                            format!("meshes[{mesh}] uses joint {index}, which it lacks"),
                        )
                    })?;
                    influences.push(Influence {
                        vertex,
                        joint: JointId(joint as u32),
                        weight: weight as f32,
                    });
                }
            }
        } else if tree.moves[node] {
            joints[node].inverse_bind = local_from_world;
            influences.extend(vertices.map(|vertex| Influence {
                vertex,
                joint: JointId(node as u32),
                weight: 1.0,
            }));
        }
    }
    let mut idle = Vec::new();
    for (index, animation) in root.animations.iter().enumerate() {
        let clip = Clips {
            data,
            nodes,
            has_joints: !rig.skin.joints.is_empty(),
            index,
        }
        .read(animation, source)?;
        match (clip.tracks.is_empty(), clip.name.is_empty()) {
            (false, _) => rig.clips.push(clip),
            (true, false) => idle.push(clip.name),
            (true, true) => idle.push(format!("animations[{index}]")),
        }
    }
    source.warn_skipped("animations that move no mesh", idle);
    Ok(rig)
}

/// Adds an instance's morph targets and returns their indices.
fn add_morphs(
    data: &Data,
    instance: &Instance,
    welded: &Welded,
    morphs: &mut Vec<MorphTarget>,
) -> Parsed<Range<usize>> {
    let (node, mesh, block) = (
        &data.root.nodes[instance.node],
        &data.root.meshes[instance.mesh],
        instance.block,
    );
    let first = morphs.len();
    for (k, offsets) in welded.morphs.iter().enumerate() {
        data.spend(offsets.len() + 16)?;
        let placed = offsets
            .iter()
            .map(|&offset| block.world_from_local.transform_vector3(offset.into()));
        let mut target = MorphTarget::new(
            mesh.extras["targetNames"][k].as_str().unwrap_or_default(),
            placed,
        );
        target
            .offsets
            .iter_mut()
            .for_each(|(vertex, _)| vertex.0 += block.first);
        target.weight = node
            .weights
            .get(k)
            .or(mesh.weights.get(k))
            .copied()
            .unwrap_or(0.0);
        morphs.push(target);
    }
    Ok(first..morphs.len())
}

/// What the channels of one animation can refer to.
struct Clips<'a, 'b> {
    data: &'a Data<'b>,
    nodes: &'a [deform::Node],
    has_joints: bool,
    index: usize,
}

impl Clips<'_, '_> {
    fn read(&self, animation: &Animation, source: &mut Source) -> Parsed<Clip> {
        let mut tracks = Vec::new();
        for channel in &animation.channels {
            let sampler = animation.samplers.get(channel.sampler);
            let sampler = sampler.ok_or_else(|| {
                fault(
                    "animations",
                    self.index,
                    format!("it has no sampler {}", channel.sampler),
                )
            })?;
            let (Some(node), path @ ("translation" | "rotation" | "scale" | "weights")) =
                (channel.target.node, &*channel.target.path)
            else {
                source.warn(format!(
                    "skipped animation channels of {}",
                    quoted(&channel.target.path)
                ));
                continue;
            };
            item(&self.data.root.nodes, "nodes", node)?;
            let joint = JointId(node as u32);
            match path {
                "weights" => tracks.extend(self.weights(node, sampler, source)?),
                _ if !self.has_joints => {}
                "rotation" => tracks.push(Track::Rotation(
                    joint,
                    self.keys(sampler, DQuat::from_array, source)?,
                )),
                "scale" => tracks.push(Track::Scale(
                    joint,
                    self.keys(sampler, DVec3::from_array, source)?,
                )),
                _ => tracks.push(Track::Translation(
                    joint,
                    self.keys(sampler, DVec3::from_array, source)?,
                )),
            }
        }
        Ok(Clip::new(&animation.name, tracks))
    }

    fn keys<const N: usize, T>(
        &self,
        sampler: &Sampler,
        convert: fn([f64; N]) -> T,
        source: &Source,
    ) -> Parsed<Keys<T>> {
        Ok(Keys {
            interpolation: match &*sampler.interpolation {
                "STEP" => Interpolation::Step,
                "CUBICSPLINE" => Interpolation::Cubic,
                _ => Interpolation::Linear,
            },
            times: self.data.read::<1>(sampler.input, source)?.into_flattened(),
            values: self
                .data
                .read(sampler.output, source)?
                .into_iter()
                .map(convert)
                .collect(),
        })
    }

    /// A track for each of a node's morph targets, whose values the file interleaves.
    fn weights(&self, node: usize, sampler: &Sampler, source: &Source) -> Parsed<Vec<Track>> {
        let targets = self.nodes[node].morphs.clone();
        let Keys {
            interpolation,
            times,
            values,
        } = self.keys(sampler, |[weight]| weight, source)?;
        let count = targets.len();
        self.data.spend(count.saturating_mul(times.len() + 16))?;
        let track = |(k, target)| {
            let values = values.iter().copied().skip(k).step_by(count).collect();
            Track::Weight(
                target,
                Keys {
                    interpolation,
                    times: times.clone(),
                    values,
                },
            )
        };
        Ok(targets.enumerate().map(track).collect())
    }
}
