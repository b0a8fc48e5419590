//! The nodes of the scene graph, and the vertices that each owns.

use glam::DQuat;

use super::Stream;
use super::coder::{Coded, Coder, Real};
use crate::deform::{JointId, Node, NodeId, Nodes, Rig, Transform};
use crate::mesh::VertexId;

impl Stream<'_, '_> {
    /// `rig` is the one in the file.
    pub fn nodes(&mut self, given: Option<&Nodes>, rig: &Rig) -> Coded<Nodes> {
        if self.version < 2 || !self.coder.flag(given.is_some()) {
            return Ok(Nodes::default());
        }
        let (nodes, mut before) = (given.map_or(&[][..], Nodes::list), 0);
        let list = self
            .coder
            .list((nodes, Node::default()), "nodes", |coder, node| {
                before += 1;
                code_node(coder, node, before, rig)
            })?;

        let vertices = self.guide.iter().flat_map(|guide| &guide.given_vertices);
        let owner = |&vertex: &u32| given?.owner(VertexId(vertex));
        let given = Vec::from_iter(vertices.map(owner));
        let (mut runs, mut owners) = (given.chunk_by(|a, b| a == b), Vec::new());
        let mut last = 0;
        while owners.len() < self.faces.vertex_count {
            let run = runs.next().unwrap_or(&[None]);
            let wanted = run[0].map_or(0, |id| id.0 + 1);
            last = self.coder.near(4, last, wanted, list.len() + 1)?;
            let left = self.faces.vertex_count - owners.len();
            let length = 1 + self.coder.index(run.len() - 1, left, "a run of vertices")?;
            owners.resize(owners.len() + length, last.checked_sub(1).map(NodeId));
        }
        Nodes::new(list, self.order.by_vertex(&owners)).map_err(|error| error.to_string())
    }
}

/// `number` counts the node from 1.
fn code_node(coder: &mut Coder<'_>, node: &Node, number: usize, rig: &Rig) -> Coded<Node> {
    let back = node.parent.map_or(0, |parent| number - 1 - parent.index());
    let back = coder.index(back, number, "a node's parent")?;
    let joints = &rig.skin.joints;
    let joint = node.joint.map_or(0, |joint| joint.index() + 1);
    let joint = coder
        .index(joint, joints.len() + 1, "a node's joint")?
        .checked_sub(1);
    let like = joint.map(|joint| (&joints[joint].name, joints[joint].rest));
    let (name, transform) = match like {
        Some(like) if coder.flag(like == (&node.name, node.transform)) => {
            coder.spend(like.0.len() as u64, "bytes of a name")?;
            (like.0.clone(), like.1)
        }
        _ => (
            coder.text(&node.name)?,
            code_transform(coder, node.transform),
        ),
    };
    let mesh_name = coder.text(&node.mesh_name)?;
    let mut range = |given: &std::ops::Range<usize>, count: usize| -> Coded<_> {
        let start = coder.index(given.start, count + 1, "the start of a node's range")?;
        Ok(start..start + coder.index(given.len(), count + 1 - start, "a node's range")?)
    };
    Ok(Node {
        name,
        parent: (back > 0).then(|| NodeId((number - 1 - back) as u32)),
        transform,
        joint: joint.map(|joint| JointId(joint as u32)),
        mesh_name,
        morphs: range(&node.morphs, rig.morphs.len())?,
        skin: range(&node.skin, joints.len())?,
    })
}

pub(super) fn code_transform(coder: &mut Coder<'_>, given: Transform) -> Transform {
    Transform {
        translation: coder.floats(Real::Key, given.translation.into()).into(),
        rotation: DQuat::from_array(coder.floats(Real::Key, given.rotation.into())),
        scale: coder.floats(Real::Key, given.scale.into()).into(),
    }
}
