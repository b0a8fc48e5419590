//! The scene graph that a mesh was flattened from.

use std::ops::Range;

use super::{Joint, JointId, Pose, Rig, Transform};
use crate::mesh::VertexId;
use crate::{Error, Result};

/// A node of [`Nodes`], counted from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The position in [`Nodes::list`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A named frame, which may own vertices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// May be empty.
    pub name: String,
    /// An earlier node; `None` for a root.
    pub parent: Option<NodeId>,
    /// From this node's coordinates to its parent's.
    pub transform: Transform,
    /// The joint that this node is. That joint's parent and rest transform then hold.
    pub joint: Option<JointId>,
    /// The name of its mesh, which instances share. May be empty.
    pub mesh_name: String,
    /// The morph targets of its mesh, even those that move nothing.
    pub morphs: Range<usize>,
    /// The joints of its skin, even those that carry nothing.
    pub skin: Range<usize>,
}

/// A hierarchy of nodes, and the node that owns each vertex.
///
/// Nodes move nothing: vertices are in the model's coordinates whoever owns them. A writer takes
/// each node's faces back into that node's coordinates, and finds instances by comparing them. So
/// no edit of positions or faces can make nodes wrong. Those of a mesh with another number of
/// vertices are ignored.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(alias = "scene graph", alias = "hierarchy", alias = "instances")]
pub struct Nodes {
    list: Vec<Node>,
    /// Empty when `list` is.
    owners: Vec<Option<NodeId>>,
}

impl Nodes {
    /// Takes the nodes, each after its parent, and an owner for each vertex in turn.
    ///
    /// # Errors
    /// If a parent does not come first, a transform is not finite or an owner is not in the list.
    pub fn new(list: Vec<Node>, mut owners: Vec<Option<NodeId>>) -> Result<Self> {
        for (i, node) in list.iter().enumerate() {
            let cause = if node.parent.is_some_and(|parent| parent.index() >= i) {
                "its parent must come before it"
            } else if !node.transform.affine().is_finite() {
                "its transform is not finite, or its rotation is zero"
            } else {
                continue;
            };
            return Err(Error::Invalid(format!("node {i}: {cause}")));
        }
        if let Some(stray) = (owners.iter().flatten()).find(|id| id.index() >= list.len()) {
            let (node, count) = (stray.0, list.len());
            return Err(Error::Invalid(format!(
                "a vertex belongs to node {node} of only {count}"
            )));
        }
        if list.is_empty() {
            owners = Vec::new();
        }
        Ok(Self { list, owners })
    }

    /// The nodes, each after its parent.
    pub fn list(&self) -> &[Node] {
        &self.list
    }

    /// The node that owns a vertex.
    pub fn owner(&self, vertex: VertexId) -> Option<NodeId> {
        *self.owners.get(vertex.index())?
    }

    /// Whether there is no node.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Whether several nodes own vertices, and one of those has a name.
    pub fn has_named_parts(&self) -> bool {
        let mut owners = self.owners.iter().flatten();
        self.owners.windows(2).any(|pair| pair[0] != pair[1])
            && owners.any(|id| !self.list[id.index()].name.is_empty())
    }

    /// The same nodes over other vertices, each of which goes where its source is.
    pub(crate) fn inherited(&self, sources: impl Iterator<Item = VertexId>) -> Self {
        let sources = sources.take_while(|_| !self.is_empty());
        Self {
            list: self.list.clone(),
            owners: sources.map(|source| self.owner(source)).collect(),
        }
    }

    /// Adds the nodes of a rig whose vertices, morph targets and joints are now numbered from these.
    pub(super) fn append(&mut self, other: &Self, [vertex, morph, joint]: [usize; 3]) {
        let first = self.list.len() as u32;
        let shifted = |old: NodeId| NodeId(first + old.0);
        self.list.extend(other.list.iter().map(|old| Node {
            parent: old.parent.map(shifted),
            joint: old.joint.map(|old| JointId(joint as u32 + old.0)),
            morphs: morph + old.morphs.start..morph + old.morphs.end,
            skin: joint + old.skin.start..joint + old.skin.end,
            ..old.clone()
        }));
        if !other.is_empty() {
            self.owners.resize(vertex, None);
            (self.owners).extend(other.owners.iter().map(|owner| owner.map(shifted)));
        }
    }

    pub(super) fn rescale(&mut self, factor: f64) {
        (self.list.iter_mut()).for_each(|node| node.transform.translation *= factor);
    }

    /// Leaves the vertices that follow those of the last nodes without an owner.
    pub(super) fn extend_to(&mut self, vertex_count: usize) {
        if !self.is_empty() {
            self.owners.resize(vertex_count, None);
        }
    }

    /// Puts a node above all roots, and gives it the vertices that had no owner.
    fn add_root(&mut self, root: Node) {
        let below = |old: Option<NodeId>| Some(NodeId(old.map_or(0, |old| old.0 + 1)));
        (self.list.iter_mut()).for_each(|node| node.parent = below(node.parent));
        (self.owners.iter_mut()).for_each(|owner| *owner = below(*owner));
        self.list.insert(0, root);
    }
}

impl Rig {
    /// Its nodes, if they are those of this rig and of so many vertices.
    pub(crate) fn nodes_for(&self, vertex_count: usize) -> Option<&Nodes> {
        let joints = self.skin.joints.len();
        let fits = |node: &Node| {
            node.joint.is_none_or(|joint| joint.index() < joints)
                && node.morphs.start.max(node.morphs.end) <= self.morphs.len()
                && node.skin.start.max(node.skin.end) <= joints
        };
        Some(&self.nodes).filter(|nodes| {
            !nodes.is_empty() && nodes.owners.len() == vertex_count && nodes.list.iter().all(fits)
        })
    }

    /// A rig of its nodes alone, standing as they do in `pose`.
    pub(crate) fn frozen(&self, pose: &Pose) -> Self {
        let mut nodes = self.nodes.clone();
        for node in &mut nodes.list {
            let posed = (node.joint.take()).and_then(|joint| pose.joints.get(joint.index()));
            node.transform = posed.copied().unwrap_or(node.transform);
            (node.morphs, node.skin) = (0..0, 0..0);
        }
        Self {
            nodes,
            ..Self::default()
        }
    }

    /// Puts all nodes, joints and vertices under a root of this name. Nothing moves.
    pub(crate) fn group(&mut self, name: &str, vertex_count: usize) {
        if self.nodes_for(vertex_count).is_none() {
            self.nodes = Nodes {
                list: Vec::new(),
                owners: vec![None; vertex_count],
            };
        }
        self.add_root(name, Transform::IDENTITY);
    }

    /// The root carries the joints along; the caller sees to their inverse bind matrices.
    fn add_root(&mut self, name: &str, transform: Transform) {
        let joints = &mut self.skin.joints;
        let joint = (!joints.is_empty()).then_some(JointId(joints.len() as u32));
        (joints.iter_mut()).for_each(|below| below.parent = below.parent.or(joint));
        joints.extend(joint.map(|_| Joint {
            name: name.into(),
            rest: transform,
            ..Joint::default()
        }));
        if !self.nodes.is_empty() || !self.nodes.owners.is_empty() {
            self.nodes.add_root(Node {
                name: name.into(),
                transform,
                joint,
                ..Node::default()
            });
        }
    }

    /// Moves all nodes and joints: by their one root if that is free to, or else by a new one.
    pub(super) fn move_root(&mut self, transform: Transform) {
        let list = &self.nodes.list;
        let is_free = list.first().is_some_and(|root| {
            let mut joints = (0..).map(JointId).zip(&self.skin.joints);
            let mut tracks = self.clips.iter().flat_map(|clip| &clip.tracks);
            root.transform == Transform::IDENTITY
                && list[1..].iter().all(|node| node.parent.is_some())
                && joints.all(|(id, joint)| match Some(id) == root.joint {
                    true => joint.parent.is_none() && joint.rest == Transform::IDENTITY,
                    false => joint.parent.is_some(),
                })
                && (root.joint.is_none() || tracks.all(|track| track.joint() != root.joint))
        });
        if !is_free {
            return self.add_root("", transform);
        }
        let root = &mut self.nodes.list[0];
        root.transform = transform;
        if let Some(joint) = root.joint.and_then(|j| self.skin.joints.get_mut(j.index())) {
            joint.rest = transform;
        }
    }
}
