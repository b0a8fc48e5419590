//! Morph targets, the skin and the clips that play them.

use glam::{DAffine3, DQuat, DVec3};

use super::Stream;
use super::coder::{Coded, Coder, Real};
use super::grid::Precision;
use super::nodes::code_transform;
use super::predict::Channel;
use crate::deform::{
    Clip, Influence, Interpolation, Joint, JointId, Keys, MorphTarget, Rig, Skin, Track,
};
use crate::mesh::VertexId;

const INTERPOLATIONS: [Interpolation; 3] = [
    Interpolation::Step,
    Interpolation::Linear,
    Interpolation::Cubic,
];

impl Stream<'_, '_> {
    /// `precision` is that of the positions.
    pub fn rig(&mut self, given: &Rig, precision: Precision) -> Coded<Rig> {
        let mut rig = Rig::default();
        for i in 0..self.coder.count(given.morphs.len(), "morph targets")? {
            rig.morphs.push(self.morph(given.morphs.get(i), precision)?);
        }
        rig.skin = self.skin(&given.skin)?;
        let blank = Track::Weight(0, Keys::linear([]));
        rig.clips = self
            .coder
            .list((&given.clips, Clip::default()), "clips", |coder, clip| {
                let name = coder.text(&clip.name)?;
                let tracks = coder.list((&clip.tracks, blank.clone()), "tracks", code_track)?;
                Ok(Clip::new(name, tracks))
            })?;
        rig.validate(self.faces.vertex_count)
            .map_err(|e| e.to_string())?;
        Ok(rig)
    }

    fn morph(&mut self, given: Option<&MorphTarget>, precision: Precision) -> Coded<MorphTarget> {
        let name = self.coder.text(given.map_or("", |target| &target.name))?;
        let weight = self
            .coder
            .float(Real::Weight, given.map_or(0.0, |target| target.weight));
        let mut offsets = Vec::new();
        if let Some((target, guide)) = given.zip(self.guide) {
            offsets.resize(self.faces.vertex_count, [0.0; 4]);
            for (vertex, offset) in &target.offsets {
                offsets[guide.coded_vertices[vertex.index()] as usize] = offset.extend(0.0).into();
            }
        }
        let offsets = self.at_vertices(Channel::Offsets, &offsets, precision)?;
        let offsets = offsets.iter().map(|v| DVec3::from_slice(v));
        Ok(MorphTarget {
            weight,
            ..MorphTarget::new(name, offsets)
        })
    }

    fn skin(&mut self, given: &Skin) -> Coded<Skin> {
        let joints = self.coder.list(
            (&given.joints, Joint::default()),
            "joints",
            |coder, joint| {
                let name = coder.text(&joint.name)?;
                let parent = joint.parent.map_or(0, |parent| parent.index() + 1);
                let parent = coder.index(parent, Rig::MAX_JOINTS + 1, "a joint's parent")?;
                let rest = code_transform(coder, joint.rest);
                let columns = coder.floats(Real::Key, joint.inverse_bind.to_cols_array());
                Ok(Joint {
                    name,
                    parent: parent.checked_sub(1).map(|parent| JointId(parent as u32)),
                    rest,
                    inverse_bind: DAffine3::from_cols_array(&columns),
                })
            },
        )?;

        let mut influences = given.influences.clone();
        if let Some(guide) = self.guide {
            for influence in &mut influences {
                let coded = guide.coded_vertices[influence.vertex.index()];
                influence.vertex = VertexId(self.order.vertices[coded as usize]);
                influence.weight = self.shortened(influence.weight.into()) as f32;
            }
        }
        if self.bits.is_some() {
            influences.sort_by_key(|influence| (influence.vertex, influence.joint));
        }
        let mut last = Influence {
            vertex: VertexId(0),
            joint: JointId(0),
            weight: 0.0,
        };
        let counts = (self.faces.vertex_count, joints.len());
        let influences = self
            .coder
            .list((&influences, last), "influences", |coder, next| {
                last = Influence {
                    vertex: VertexId(coder.near(2, last.vertex.0, next.vertex.0, counts.0)?),
                    joint: JointId(coder.near(3, last.joint.0, next.joint.0, counts.1)?),
                    weight: coder.single(Real::Weight, next.weight),
                };
                Ok(last)
            })?;
        Ok(Skin { joints, influences })
    }
}

/// Keys whose values are lists of numbers, one after another.
type Flat = Keys<f64>;

fn flat<T: Copy, const N: usize>(keys: &Keys<T>, parts: impl Fn(T) -> [f64; N]) -> Flat {
    Keys {
        interpolation: keys.interpolation,
        times: keys.times.clone(),
        values: keys.values.iter().flat_map(|&value| parts(value)).collect(),
    }
}

fn typed<T, const N: usize>(keys: Flat, whole: impl Fn([f64; N]) -> T) -> Keys<T> {
    Keys {
        interpolation: keys.interpolation,
        values: keys
            .values
            .as_chunks()
            .0
            .iter()
            .map(|&parts| whole(parts))
            .collect(),
        times: keys.times,
    }
}

fn code_track(coder: &mut Coder<'_>, track: &Track) -> Coded<Track> {
    let (kind, target, given) = match track {
        Track::Weight(target, keys) => (0, *target, keys.clone()),
        Track::Translation(joint, keys) => (1, joint.index(), flat(keys, <[f64; 3]>::from)),
        Track::Scale(joint, keys) => (2, joint.index(), flat(keys, <[f64; 3]>::from)),
        Track::Rotation(joint, keys) => (3, joint.index(), flat(keys, <[f64; 4]>::from)),
    };
    let kind = coder.index(kind, 4, "the kind of a track")?;
    let target = coder.index(target, Rig::MAX_JOINTS, "a track's target")?;
    let between = INTERPOLATIONS
        .iter()
        .position(|&i| i == given.interpolation);
    let between = coder.index(between.unwrap_or(0), 3, "a track's interpolation")?;
    let times = coder.list((&given.times, 0.0), "keys", |c, &t| {
        Ok(c.float(Real::Time, t))
    })?;
    let count = times.len() * [1, 3, 3, 4][kind] * [1, 1, 3][between];
    let values = (0..coder.spend(count as u64, "key values")?)
        .map(|i| coder.float(Real::Key, given.values.get(i).copied().unwrap_or(0.0)));
    let keys = Keys {
        interpolation: INTERPOLATIONS[between],
        times,
        values: values.collect(),
    };
    let joint = JointId(target as u32);
    Ok(match kind {
        0 => Track::Weight(target, keys),
        1 => Track::Translation(joint, typed(keys, DVec3::from_array)),
        2 => Track::Scale(joint, typed(keys, DVec3::from_array)),
        _ => Track::Rotation(joint, typed(keys, DQuat::from_array)),
    })
}
