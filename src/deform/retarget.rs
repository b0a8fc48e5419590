//! Keeping a rig right for a lattice that has gained vertices, been moved or been joined to another.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::DVec3;

use super::{Clip, Influence, Joint, JointId, Rig, Track, Transform};
use crate::lattice::Unrounded;
use crate::lattice::edit::Reshaped;
use crate::mesh::VertexId;
use crate::mesh::edit::Map;

impl Reshaped {
    /// The old lattice's rig, in which new vertices move as their parents do.
    pub fn rig(&self, old: &Rig) -> Rig {
        old.with_children(self.lattice.mesh().positions().len(), &self.parents)
    }
}

impl Unrounded {
    /// The given mesh's rig, in which each added vertex moves as the one that it is a copy of.
    pub fn rig(&self, old: &Rig) -> Rig {
        let parents = Vec::from_iter(self.copies.iter().map(|&source| [source; 2]));
        old.with_children(self.lattice.mesh().positions().len(), &parents)
    }
}

impl Rig {
    /// The rig for `vertex_count` vertices, of which the last are new and lie between `parents`.
    fn with_children(&self, vertex_count: usize, parents: &[[VertexId; 2]]) -> Self {
        let mut children = Map::<VertexId, Vec<VertexId>>::default();
        for (child, parents) in ((vertex_count - parents.len()) as u32..).zip(parents) {
            for &parent in parents {
                children.entry(parent).or_default().push(VertexId(child));
            }
        }
        let of = |parent: VertexId| children.get(&parent).into_iter().flatten().copied();
        let (mut rig, old_count) = (self.clone(), vertex_count - parents.len());
        let sources = (0..old_count as u32).map(VertexId);
        let sources = sources.chain(parents.iter().map(|pair| pair[0]));
        let nodes = self.nodes_for(old_count);
        rig.nodes = nodes.map(|n| n.inherited(sources)).unwrap_or_default();
        for morph in &mut rig.morphs {
            let mut added = BTreeMap::<_, DVec3>::new();
            for &(parent, offset) in &morph.offsets {
                of(parent).for_each(|child| *added.entry(child).or_default() += offset / 2.0);
            }
            morph.offsets.extend(added);
        }
        let mut added = BTreeMap::<_, f32>::new();
        for influence in &self.skin.influences {
            for child in of(influence.vertex) {
                *added.entry((child, influence.joint)).or_default() += influence.weight / 2.0;
            }
        }
        let added = added
            .into_iter()
            .map(|((vertex, joint), weight)| Influence {
                vertex,
                joint,
                weight,
            });
        rig.skin.influences.extend(added);
        rig
    }

    /// The rig for the same vertices after a transform, which becomes that of its root.
    pub(crate) fn transformed(&self, transform: Transform) -> Self {
        let (mut rig, affine) = (self.clone(), transform.affine());
        for (_, offset) in rig.morphs.iter_mut().flat_map(|morph| &mut morph.offsets) {
            *offset = affine.transform_vector3(*offset);
        }
        rig.move_root(transform);
        let inverse = affine.inverse();
        (rig.skin.joints.iter_mut()).for_each(|joint| joint.inverse_bind *= inverse);
        rig
    }

    /// The rig for the same vertices in another unit. Unlike a transform, that adds no scaled root.
    pub(crate) fn rescaled(&self, factor: f64) -> Self {
        let mut rig = self.clone();
        let offsets = rig.morphs.iter_mut().flat_map(|morph| &mut morph.offsets);
        offsets.for_each(|(_, offset)| *offset *= factor);
        for joint in &mut rig.skin.joints {
            joint.rest.translation *= factor;
            joint.inverse_bind.translation *= factor;
        }
        for track in rig.clips.iter_mut().flat_map(|clip| &mut clip.tracks) {
            if let Track::Translation(_, keys) = track {
                keys.values.iter_mut().for_each(|value| *value *= factor);
            }
        }
        rig.nodes.rescale(factor);
        rig
    }

    /// Adds the morph targets, joints and nodes of a rig whose vertices are now numbered `vertices`.
    /// Returns its clips as clips of this one.
    pub(crate) fn append(&mut self, other: &Self, vertices: Range<usize>) -> Vec<Clip> {
        let (first_morph, first_joint) = (self.morphs.len(), self.skin.joints.len() as u32);
        if let Some(nodes) = other.nodes_for(vertices.len()) {
            let firsts = [vertices.start, first_morph, first_joint as usize];
            self.nodes.append(nodes, firsts);
        }
        self.nodes.extend_to(vertices.end);
        let first_vertex = vertices.start as u32;
        let vertex = |old: VertexId| VertexId(first_vertex + old.0);
        let joint = |old: JointId| JointId(first_joint + old.0);
        for mut morph in other.morphs.iter().cloned() {
            (morph.offsets.iter_mut()).for_each(|offset| offset.0 = vertex(offset.0));
            self.morphs.push(morph);
        }
        let joints = other.skin.joints.iter().map(|old| Joint {
            parent: old.parent.map(joint),
            ..old.clone()
        });
        self.skin.joints.extend(joints);
        let influences = other.skin.influences.iter().map(|old| Influence {
            vertex: vertex(old.vertex),
            joint: joint(old.joint),
            weight: old.weight,
        });
        self.skin.influences.extend(influences);
        let mut clips = other.clips.clone();
        for track in clips.iter_mut().flat_map(|clip| &mut clip.tracks) {
            match track {
                Track::Translation(id, _) | Track::Rotation(id, _) | Track::Scale(id, _) => {
                    *id = joint(*id);
                }
                Track::Weight(morph, _) => *morph += first_morph,
            }
        }
        clips
    }
}
