//! The hierarchy of a file's nodes.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::schema::{Node, Root, fault, item};
use crate::deform::Transform;
use crate::io::source::Parsed;

/// An animated scale below this hides a part until the animation brings it in.
const VANISHED: f64 = 1e-4;

pub(super) fn affine(columns: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(columns))
}

pub(super) fn rest(node: &Node) -> Transform {
    let (scale, rotation, translation) = match &node.matrix {
        Some(matrix) => affine(matrix).to_scale_rotation_translation(),
        None => (
            node.scale.map_or(DVec3::ONE, DVec3::from),
            node.rotation.map_or(DQuat::IDENTITY, DQuat::from_array),
            node.translation.map_or(DVec3::ZERO, DVec3::from),
        ),
    };
    let rotation = DVec4::from(rotation)
        .try_normalize()
        .map_or(DQuat::IDENTITY, DQuat::from_vec4);
    Transform {
        translation,
        rotation,
        scale,
    }
}

fn parent_from_node(node: &Node) -> DAffine3 {
    (node.matrix.as_ref().map(affine)).unwrap_or_else(|| rest(node).affine())
}

pub(super) struct Tree {
    pub parents: Vec<Option<usize>>,
    /// Where each node is in the lattice. A part that an animation scales up from nothing is there
    /// at full size, or there would be nothing to scale.
    pub world_from_node: Vec<DAffine3>,
    /// The nodes of the default scene, each before its children.
    pub shown: Vec<usize>,
    /// Whether an animation moves the node or one above it.
    pub moves: Vec<bool>,
}

impl Tree {
    pub fn new(root: &Root) -> Parsed<Self> {
        let nodes = &root.nodes;
        let mut parents = vec![None; nodes.len()];
        for (parent, node) in nodes.iter().enumerate() {
            for &child in &node.children {
                item(nodes, "nodes", child)?;
                if parents[child].replace(parent).is_some() {
                    return Err(fault("nodes", child, "it has more than one parent"));
                }
            }
        }
        let (mut moves, mut grows) = (vec![false; nodes.len()], vec![false; nodes.len()]);
        for channel in root.animations.iter().flat_map(|a| &a.channels) {
            if let Some(node) = channel.target.node.filter(|&node| node < nodes.len()) {
                moves[node] |= channel.target.path != "weights";
                grows[node] |= channel.target.path == "scale";
            }
        }

        // No recursion: a skeleton may be a chain of any length.
        let descend = |mut pending: Vec<usize>| -> Parsed<_> {
            let (mut order, mut seen) = (Vec::new(), vec![false; nodes.len()]);
            pending.reverse();
            while let Some(node) = pending.pop() {
                let children = &item(nodes, "nodes", node)?.children;
                if !std::mem::replace(&mut seen[node], true) {
                    order.push(node);
                    pending.extend(children.iter().rev());
                }
            }
            Ok((order, seen))
        };
        let (all, seen) = descend(
            (0..nodes.len())
                .filter(|&node| parents[node].is_none())
                .collect(),
        )?;
        if let Some(node) = seen.iter().position(|seen| !seen) {
            return Err(fault("nodes", node, "its ancestors form a loop"));
        }
        let mut world_from_node = vec![DAffine3::IDENTITY; nodes.len()];
        for &node in &all {
            let above = parents[node].map_or(DAffine3::IDENTITY, |parent| world_from_node[parent]);
            let own = rest(&nodes[node]);
            let vanished = own.scale.abs().cmplt(DVec3::splat(VANISHED));
            let scale = DVec3::select(vanished, DVec3::ONE, own.scale);
            world_from_node[node] = match grows[node] && vanished.any() {
                true => above * Transform { scale, ..own }.affine(),
                false => above * parent_from_node(&nodes[node]),
            };
            moves[node] |= parents[node].is_some_and(|parent| moves[parent]);
        }
        let shown = match &root.scenes[..] {
            [] => all,
            scenes => {
                descend(
                    item(scenes, "scenes", root.scene.unwrap_or(0))?
                        .nodes
                        .clone(),
                )?
                .0
            }
        };
        Ok(Self {
            parents,
            world_from_node,
            shown,
            moves,
        })
    }
}
