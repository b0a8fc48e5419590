//! What moves a lattice: morph targets, a skin, and clips that play them.

use glam::{DAffine3, DVec3};

use super::{Clip, Nodes, Transform};
use crate::mesh::VertexId;
use crate::{Error, Result};

/// Morph targets, a skin and clips for one lattice, with the meanings that glTF gives them.
///
/// Fill it freely; whatever uses it calls [`Self::validate`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rig {
    /// Applied first, to the rest pose.
    pub morphs: Vec<MorphTarget>,
    /// Applied to the morphed vertices. Empty if there is none.
    pub skin: Skin,
    /// Keyframed animations of the joints and the morph weights.
    pub clips: Vec<Clip>,
    /// The scene graph that the lattice was flattened from, which even a still model may have.
    pub nodes: Nodes,
}

/// A named displacement of some vertices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MorphTarget {
    /// May be empty.
    pub name: String,
    /// How far each vertex moves at weight 1, in ascending order of vertex. Others stay.
    pub offsets: Vec<(VertexId, DVec3)>,
    /// The weight that holds where no clip sets one.
    pub weight: f64,
}

impl MorphTarget {
    /// How the names start of the targets that keep a surface's triangles on it.
    pub(crate) const CORRECTIVE: &str = "corrective.";

    /// A target of weight 0, from an offset for every vertex in turn. Zeros are not stored.
    pub fn new(name: impl Into<String>, offsets: impl IntoIterator<Item = DVec3>) -> Self {
        let numbered = (0..).map(VertexId).zip(offsets);
        Self {
            name: name.into(),
            offsets: numbered.filter(|(_, d)| *d != DVec3::ZERO).collect(),
            weight: 0.0,
        }
    }
}

/// Joints, and how strongly each carries each vertex: linear-blend skinning.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Skin {
    /// In any order: a parent may come after its child.
    pub joints: Vec<Joint>,
    /// In any order. A vertex's weights are scaled to add up to 1; with none it stays where it is.
    pub influences: Vec<Influence>,
}

/// A joint of a [`Skin`], counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JointId(pub u32);

impl JointId {
    /// The position in [`Skin::joints`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A frame that carries vertices and other joints.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Joint {
    /// May be empty.
    pub name: String,
    /// `None` for a root, whose transform leads to model coordinates.
    pub parent: Option<JointId>,
    /// From this joint's coordinates to its parent's, where no clip says otherwise.
    pub rest: Transform,
    /// From the lattice's coordinates to this joint's, in the pose that the lattice was bound in.
    pub inverse_bind: DAffine3,
}

/// The pull of one joint on one vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Influence {
    /// The vertex that is carried.
    pub vertex: VertexId,
    /// The joint that carries it.
    pub joint: JointId,
    /// Zero or more.
    pub weight: f32,
}

/// The state of a [`Rig`] at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// Each joint's transform to its parent's coordinates.
    pub joints: Vec<Transform>,
    /// Each morph target's weight.
    pub weights: Vec<f64>,
}

impl Rig {
    /// The most morph targets in a rig, and the most influences on one vertex. It bounds the
    /// loop that a kernel runs for a vertex.
    pub const MAX_PER_VERTEX: usize = 16_384;

    /// The most joints in a skin.
    pub const MAX_JOINTS: usize = 1 << 20;

    /// Whether there is nothing that could move a vertex. Nodes cannot.
    pub fn is_empty(&self) -> bool {
        self.morphs.is_empty() && self.skin.joints.is_empty()
    }

    /// The pose that holds where no clip plays.
    pub fn rest_pose(&self) -> Pose {
        Pose {
            joints: self.skin.joints.iter().map(|joint| joint.rest).collect(),
            weights: self.morphs.iter().map(|target| target.weight).collect(),
        }
    }

    /// Checks the rig for a lattice of `vertex_count` vertices.
    ///
    /// # Errors
    /// If an index is out of range, a number is not finite, joints form a loop, keys are out of
    /// order or a limit is passed. The message names the part at fault.
    pub fn validate(&self, vertex_count: usize) -> Result<()> {
        if self.morphs.len() > Self::MAX_PER_VERTEX || self.skin.joints.len() > Self::MAX_JOINTS {
            return Err(Error::Limit(format!(
                "a rig has at most {} morph targets and {} joints",
                Self::MAX_PER_VERTEX,
                Self::MAX_JOINTS
            )));
        }
        for (i, target) in self.morphs.iter().enumerate() {
            let checked = target.check(vertex_count);
            checked.map_err(|cause| fault("morph target", i, &target.name, &cause))?;
        }
        self.skin.check_influences(vertex_count)?;
        let pose = self.rest_pose();
        self.skin.matrices(&pose.joints)?;
        for (i, clip) in self.clips.iter().enumerate() {
            let checked = clip.check(&pose);
            checked.map_err(|cause| fault("clip", i, &clip.name, &cause))?;
        }
        Ok(())
    }
}

impl MorphTarget {
    fn check(&self, vertex_count: usize) -> Result<(), String> {
        let last = self.offsets.last().map(|(vertex, _)| vertex.index());
        if !self.offsets.is_sorted_by(|a, b| a.0 < b.0) {
            Err("its vertices are not in ascending order".into())
        } else if let Some(last) = last.filter(|&last| last >= vertex_count) {
            Err(format!("it moves vertex {last} of only {vertex_count}"))
        } else if let Some((v, _)) = self.offsets.iter().find(|o| !o.1.as_vec3().is_finite()) {
            Err(format!("the offset of vertex {} is not finite", v.0))
        } else if !self.weight.is_finite() {
            Err("its weight is not finite".into())
        } else {
            Ok(())
        }
    }
}

impl Skin {
    /// For each joint, the map from the lattice's coordinates to where the joint carries them.
    pub(super) fn matrices(&self, pose: &[Transform]) -> Result<Vec<DAffine3>> {
        let count = self.joints.len();
        let bad = |i: usize, cause: &str| Err(fault("joint", i, &self.joints[i].name, cause));
        let mut model_from_joint: Vec<Option<DAffine3>> = vec![None; count];
        let mut chain = Vec::new();
        for start in 0..count {
            // Climb to a joint that is done and come back down, so that depth needs no recursion.
            let mut next = Some(start);
            while let Some(joint) = next.filter(|&j| model_from_joint[j].is_none()) {
                next = self.joints[joint].parent.map(JointId::index);
                if next.is_some_and(|parent| parent >= count) {
                    return bad(joint, "its parent is not a joint of the skin");
                } else if chain.len() == count {
                    return bad(joint, "it is its own ancestor");
                }
                chain.push(joint);
            }
            let mut above = next.and_then(|j| model_from_joint[j]).unwrap_or_default();
            while let Some(joint) = chain.pop() {
                above *= pose[joint].affine();
                model_from_joint[joint] = Some(above);
            }
        }
        let matrices: Vec<_> = (model_from_joint.into_iter().flatten().zip(&self.joints))
            .map(|(placed, joint)| placed * joint.inverse_bind)
            .collect();
        match matrices.iter().position(|matrix| !matrix.is_finite()) {
            Some(joint) => bad(
                joint,
                "its transform is not finite, or its rotation is zero",
            ),
            None => Ok(matrices),
        }
    }

    fn check_influences(&self, vertex_count: usize) -> Result<()> {
        let mut counts = vec![0; vertex_count];
        for influence in &self.influences {
            let (vertex, joint) = (influence.vertex.index(), influence.joint.index());
            let cause = if vertex >= vertex_count {
                format!("the lattice has only {vertex_count} vertices")
            } else if joint >= self.joints.len() {
                format!("the skin has only {} joints", self.joints.len())
            } else if !(0.0..f32::INFINITY).contains(&influence.weight) {
                format!("the weight {} is not 0 or more", influence.weight)
            } else if counts[vertex] == Rig::MAX_PER_VERTEX {
                format!("a vertex has at most {} influences", Rig::MAX_PER_VERTEX)
            } else {
                counts[vertex] += 1;
                continue;
            };
            return Err(Error::Invalid(format!(
                "the influence of joint {joint} on vertex {vertex}: {cause}"
            )));
        }
        Ok(())
    }
}

fn fault(kind: &str, index: usize, name: &str, cause: &str) -> Error {
    Error::Invalid(match name {
        "" => format!("{kind} {index}: {cause}"),
        name => format!("{kind} {index} ({name:?}): {cause}"),
    })
}
