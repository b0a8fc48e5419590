//! The nodes of the file: the model's own, and one for each joint that is not among those.

use std::collections::HashSet;

use glam::{DAffine3, DVec3};
use serde_json::{Map, Value, json};

use crate::deform::{JointId, Node, Rig, Track, Transform};

/// One node of the file.
#[derive(Clone, Default)]
pub(super) struct Frame {
    pub name: String,
    pub parent: Option<usize>,
    pub transform: Transform,
    /// Whether a track or a child depends on its place and its transform, or a skin may.
    pub is_fixed: bool,
    /// Its mesh, skin and weights.
    pub content: Map<String, Value>,
}

/// The first frames are the model's nodes, in order.
pub(super) struct Frames {
    pub list: Vec<Frame>,
    of_joints: Vec<usize>,
    /// For each frame that was there at first, where it is, unless a clip moves it.
    world_from_frame: Vec<Option<DAffine3>>,
}

impl Frames {
    pub fn new(rig: &Rig, nodes: &[Node]) -> Self {
        let joints = &rig.skin.joints;
        let mut list = Vec::from_iter(nodes.iter().map(|node| Frame {
            name: node.name.clone(),
            parent: node.parent.map(|parent| parent.index()),
            transform: node.transform,
            ..Frame::default()
        }));
        let mut of_joints = vec![None; joints.len()];
        for (frame, node) in nodes.iter().enumerate() {
            node.joint
                .map(|j| of_joints[j.index()].get_or_insert(frame));
        }
        let (mut is_animated, mut is_parent) =
            (vec![false; joints.len()], vec![false; joints.len()]);
        let tracks = rig.clips.iter().flat_map(|clip| &clip.tracks);
        (tracks.filter_map(Track::joint)).for_each(|joint| is_animated[joint.index()] = true);
        (joints.iter().filter_map(|j| j.parent)).for_each(|joint| is_parent[joint.index()] = true);

        // A joint that only gives its parent another bind matrix needs no node of its own.
        let mut aliases = Vec::new();
        for (j, joint) in joints.iter().enumerate() {
            let is_bare = !is_animated[j] && !is_parent[j] && joint.rest == Transform::IDENTITY;
            let parent = (joint.parent).filter(|p| is_bare && joints[p.index()].name == joint.name);
            match (of_joints[j], parent) {
                (Some(_), _) => {}
                (None, Some(parent)) => aliases.push((j, parent)),
                (None, None) => {
                    of_joints[j] = Some(list.len());
                    list.push(Frame {
                        name: joint.name.clone(),
                        ..Frame::default()
                    });
                }
            }
        }
        let mut moves = vec![false; list.len()];
        for (j, joint) in joints.iter().enumerate() {
            if let Some(frame) = of_joints[j] {
                list[frame].parent = joint.parent.and_then(|parent| of_joints[parent.index()]);
                (list[frame].transform, list[frame].is_fixed) = (joint.rest, is_animated[j]);
                moves[frame] = is_animated[j];
            }
        }
        for (alias, parent) in aliases {
            of_joints[alias] = of_joints[parent.index()];
        }
        let mut frames = Self {
            world_from_frame: vec![None; list.len()],
            of_joints: of_joints.into_iter().flatten().collect(),
            list,
        };
        let mut carries = vec![false; joints.len()];
        (rig.skin.influences.iter()).for_each(|i| carries[i.joint.index()] = true);
        for skin in HashSet::<_>::from_iter(nodes.iter().map(|node| node.skin.clone())) {
            carries[skin.start.min(skin.end)..skin.end].fill(true);
        }
        for joint in (0..joints.len()).filter(|&joint| carries[joint]) {
            let frame = frames.of_joints[joint];
            frames.list[frame].is_fixed = true;
        }
        let (mut pending, children) = frames.links();
        while let Some(frame) = pending.pop() {
            let own = &mut frames.list[frame];
            let above =
                (own.parent).map_or(Some(DAffine3::IDENTITY), |p| frames.world_from_frame[p]);
            let above = above.filter(|_| !moves[frame]);
            frames.world_from_frame[frame] = above.map(|above| above * own.transform.affine());
            own.is_fixed |= !children[frame].is_empty();
            pending.extend(&children[frame]);
        }
        frames
    }

    pub fn of_joint(&self, joint: JointId) -> usize {
        self.of_joints[joint.index()]
    }

    /// Where one of the model's nodes is, unless a clip moves it.
    pub fn world_from(&self, frame: usize) -> Option<DAffine3> {
        self.world_from_frame[frame]
    }

    pub fn add(&mut self, name: impl Into<String>, parent: Option<usize>) -> usize {
        self.list.push(Frame {
            name: name.into(),
            parent,
            ..Frame::default()
        });
        self.list.len() - 1
    }

    /// A root without a transform, to stand in for `frame`: itself if nothing depends on it.
    pub fn detach(&mut self, frame: Option<usize>) -> usize {
        let Some(frame) = frame else {
            return self.add("", None);
        };
        let own = &mut self.list[frame];
        if own.is_fixed {
            let name = own.name.clone();
            return self.add(name, None);
        }
        (own.parent, own.transform) = (None, Transform::IDENTITY);
        frame
    }

    /// A frame whose coordinates are those of `frame` less `origin`: itself, if it is free to move.
    pub fn shifted(&mut self, mut frame: usize, origin: DVec3) -> usize {
        if origin != DVec3::ZERO && self.list[frame].is_fixed {
            frame = self.add("", Some(frame));
        }
        let own = &mut self.list[frame].transform;
        own.translation = own.affine().transform_point3(origin);
        frame
    }

    /// glTF wants the joints of a skin in one tree, so one new root is put over those that are not.
    pub fn join_trees<'a>(&mut self, skins: impl Iterator<Item = &'a [usize]>) {
        let (mut pending, children) = self.links();
        let mut roots = Vec::from_iter(0..self.list.len());
        while let Some(frame) = pending.pop() {
            (children[frame].iter()).for_each(|&child| roots[child] = roots[frame]);
            pending.extend(&children[frame]);
        }
        let mut common = None;
        for joints in skins.filter(|joints| joints.iter().any(|&j| roots[j] != roots[joints[0]])) {
            let common = *common.get_or_insert_with(|| self.add("skeleton", None));
            (joints.iter()).for_each(|&joint| self.list[roots[joint]].parent = Some(common));
        }
    }

    /// The roots, and the children of each frame.
    fn links(&self) -> (Vec<usize>, Vec<Vec<usize>>) {
        let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); self.list.len()]);
        for (index, frame) in self.list.iter().enumerate() {
            (frame.parent.map_or(&mut roots, |p| &mut children[p])).push(index);
        }
        (roots, children)
    }

    /// The scene's roots, and the array `nodes`.
    pub fn finish(self) -> (Vec<usize>, Vec<Value>) {
        let (roots, children) = self.links();
        let node = |(frame, children): (Frame, Vec<usize>)| {
            let (own, usual) = (frame.transform, Transform::IDENTITY);
            let rotation = own.rotation.normalize();
            let fields = [
                ("name", !frame.name.is_empty(), json!(frame.name)),
                ("children", !children.is_empty(), json!(children)),
                (
                    "translation",
                    own.translation != usual.translation,
                    json!(own.translation),
                ),
                ("rotation", rotation != usual.rotation, json!(rotation)),
                ("scale", own.scale != usual.scale, json!(own.scale)),
            ];
            let fields = fields.into_iter().filter(|field| field.1);
            let fields = fields.map(|(key, _, value)| (key.to_owned(), value));
            Value::Object(fields.chain(frame.content).collect())
        };
        (
            roots,
            self.list.into_iter().zip(children).map(node).collect(),
        )
    }
}
