//! The file's skins.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;

use glam::{DAffine3, DMat4};
use serde_json::{Value, json};

use super::super::buffer::Buffer;
use super::frames::Frames;
use super::part::Group;
use crate::deform::{JointId, Node, Rig, Weights};

/// Two skins whose matrices agree to this share are one skin on two skeletons.
const SAME_BINDING: f64 = 1e-5;

pub(super) struct Skin {
    /// In ascending order. `None` is a joint that never moves, since glTF skins every vertex.
    joints: Vec<Option<JointId>>,
    frames: Vec<usize>,
    inverse_binds: Vec<DAffine3>,
    pub part_from_model: DAffine3,
}

impl Skin {
    /// For [`Part::influences`](super::part::Part::influences).
    pub fn influences(&self, group: &Group, weights: &Weights) -> Vec<Vec<(u16, f32)>> {
        let place = |joint| self.joints.partition_point(|&other| other < joint) as u16;
        let row = |&vertex| {
            let all = weights.of(vertex).iter();
            let all = all.map(|&(joint, weight)| (place(Some(joint)), weight as f32));
            let row = Vec::from_iter(all.filter(|pull| pull.1 > 0.0));
            match row.is_empty() {
                true => vec![(place(None), 1.0)],
                false => row,
            }
        };
        group.vertices.iter().map(row).collect()
    }
}

#[derive(Default)]
pub(super) struct Skins {
    pub list: Vec<Skin>,
    by_joints: HashMap<Vec<Option<JointId>>, usize>,
    /// The first skin of each mesh name and number of vertices, which later ones may be copies of.
    by_mesh: HashMap<(String, usize), usize>,
    still: Option<usize>,
}

impl Skins {
    /// The skin that carries a group. A new one takes its vertices through `part_from_model`,
    /// unless other coordinates make them an instance.
    pub fn find(
        &mut self,
        (group, node): (&Group, &Node),
        (rig, weights): (&Rig, &Weights),
        part_from_model: DAffine3,
        frames: &mut Frames,
    ) -> io::Result<usize> {
        let mut joints = BTreeSet::from_iter(node.skin.clone().map(|j| Some(JointId(j as u32))));
        for row in group.vertices.iter().map(|&vertex| weights.of(vertex)) {
            joints.extend(row.iter().map(|pull| Some(pull.0)));
            joints.extend(row.is_empty().then_some(None));
        }
        let joints = Vec::from_iter(joints);
        if let Some(&known) = self.by_joints.get(&joints) {
            return Ok(known);
        }
        if joints.len() > 1 << 16 {
            return Err(io::Error::other("a skin of glTF has at most 65,536 joints"));
        }
        let mut taken = HashSet::new();
        let frame = |joint: &Option<JointId>| match joint.map(|joint| frames.of_joint(joint)) {
            None => *self.still.get_or_insert_with(|| frames.add("still", None)),
            Some(frame) if taken.insert(frame) => frame,
            // A node is in a skin only once.
            Some(frame) => frames.add(frames.list[frame].name.clone(), Some(frame)),
        };
        let nodes = Vec::from_iter(joints.iter().map(frame));

        let bind = |j: &Option<JointId>| j.map(|j| rig.skin.joints[j.index()].inverse_bind);
        let binds = Vec::from_iter(joints.iter().map(|joint| bind(joint).unwrap_or_default()));
        let index = self.list.len();
        let key = (node.mesh_name.clone(), group.vertices.len());
        let original = self.list.get(*self.by_mesh.entry(key).or_insert(index));
        let copy = original.and_then(|original| {
            let found = original.inverse_binds[0].inverse() * binds[0];
            let (theirs, model_from_part) = (&original.inverse_binds, found.inverse());
            let agree = |(own, its): (&DAffine3, &DAffine3)| {
                let size = its
                    .to_cols_array()
                    .into_iter()
                    .fold(0.0, |a, b| b.abs().max(a));
                (*own * model_from_part).abs_diff_eq(*its, SAME_BINDING * size)
            };
            (binds.len() == theirs.len() && binds.iter().zip(theirs).all(agree)).then_some(found)
        });
        let part_from_model = copy.unwrap_or(part_from_model);
        let model_from_part = part_from_model.inverse();
        self.by_joints.insert(joints.clone(), index);
        self.list.push(Skin {
            joints,
            frames: nodes,
            inverse_binds: binds.iter().map(|&bind| bind * model_from_part).collect(),
            part_from_model,
        });
        Ok(index)
    }

    /// The array `skins`.
    pub fn finish(self, frames: &mut Frames, buffer: &mut Buffer) -> Vec<Value> {
        frames.join_trees(self.list.iter().map(|skin| &skin.frames[..]));
        let skin = |skin: Skin| {
            let matrices = skin.inverse_binds.iter().map(|&bind| DMat4::from(bind));
            let numbers = Vec::from_iter(matrices.flat_map(|m| m.as_mat4().to_cols_array()));
            json!({"joints": skin.frames, "inverseBindMatrices": buffer.shared(&numbers, 16)})
        };
        self.list.into_iter().map(skin).collect()
    }
}
