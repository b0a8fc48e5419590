//! Keyframed clips, interpolated as appendix C of the glTF 2.0 specification lays down.

use std::ops::{Add, Mul};

use glam::{DQuat, DVec3};

use super::{JointId, Pose};
use crate::{Error, Result};

/// How long a jump takes among linear keys. Blender merges keys that are half as far apart.
const JUMP_SECONDS: f64 = 1e-3;

/// An animation: tracks that play together from time 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Clip {
    /// May be empty.
    pub name: String,
    /// What moves. Of two tracks for one thing the later holds.
    pub tracks: Vec<Track>,
}

/// The keys of one property.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Track {
    /// A joint's translation.
    Translation(JointId, Keys<DVec3>),
    /// A joint's rotation.
    Rotation(JointId, Keys<DQuat>),
    /// A joint's scale.
    Scale(JointId, Keys<DVec3>),
    /// The weight of the morph target at this index.
    Weight(usize, Keys<f64>),
}

/// Values at moments in time. Before the first key and after the last, that key's value holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Keys<T> {
    /// How to get from one key to the next.
    pub interpolation: Interpolation,
    /// Seconds, never decreasing; at least one.
    pub times: Vec<f64>,
    /// One for each time; for [`Interpolation::Cubic`] three: tangent in, value, tangent out.
    pub values: Vec<T>,
}

/// How a value gets from one key to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// It jumps at the next key.
    Step,
    /// At a steady rate; a rotation along the shorter arc.
    #[default]
    Linear,
    /// Along a cubic Hermite spline, whose tangents are changes per second.
    Cubic,
}

impl Clip {
    /// A clip of these tracks.
    pub fn new(name: impl Into<String>, tracks: Vec<Track>) -> Self {
        let name = name.into();
        Self { name, tracks }
    }

    /// The time of the last key, in seconds.
    pub fn duration(&self) -> f64 {
        let ends = self.tracks.iter().filter_map(|track| track.times().last());
        ends.copied().fold(0.0, f64::max)
    }

    /// Sets what the clip moves to its state at `seconds`, and leaves the rest of `pose` alone.
    ///
    /// # Errors
    /// If a track names what the pose lacks or its keys are miscounted. The pose is then unchanged.
    pub fn apply(&self, seconds: f64, pose: &mut Pose) -> Result<()> {
        let fits = self.each_track(|track| track.check_counts(pose));
        fits.map_err(|cause| Error::Invalid(format!("clip {:?}: {cause}", self.name)))?;
        for track in &self.tracks {
            let joints = &mut pose.joints;
            match track {
                Track::Translation(j, keys) => {
                    joints[j.index()].translation = keys.at(seconds, DVec3::lerp);
                }
                Track::Rotation(j, keys) => {
                    // A spline between opposite quaternions passes through zero.
                    let rotation = Some(keys.at(seconds, slerp)).filter(|q| q.length() > 0.0);
                    let held = &mut joints[j.index()].rotation;
                    *held = rotation.map_or(*held, DQuat::normalize);
                }
                Track::Scale(j, keys) => joints[j.index()].scale = keys.at(seconds, DVec3::lerp),
                Track::Weight(target, keys) => {
                    pose.weights[*target] = keys.at(seconds, |a, b, t| a + (b - a) * t);
                }
            }
        }
        Ok(())
    }

    /// The moments just before and at each jump of a track, in order.
    pub(super) fn jumps(&self) -> impl Iterator<Item = [f64; 2]> {
        let mut all = Vec::new();
        for track in &self.tracks {
            match track {
                Track::Translation(_, keys) | Track::Scale(_, keys) => all.extend(keys.jumps()),
                Track::Rotation(_, keys) => all.extend(keys.jumps()),
                Track::Weight(_, keys) => all.extend(keys.jumps()),
            }
        }
        all.sort_by(|a, b| a[1].total_cmp(&b[1]));
        all.dedup();
        all.into_iter()
    }

    pub(super) fn check(&self, pose: &Pose) -> Result<(), String> {
        self.each_track(|track| {
            track.check_counts(pose)?;
            match track {
                Track::Translation(_, keys) | Track::Scale(_, keys) => keys.check(DVec3::is_finite),
                Track::Weight(_, keys) => keys.check(f64::is_finite),
                Track::Rotation(_, keys) => {
                    match (0..keys.times.len()).find(|&key| keys.value(key).length() == 0.0) {
                        Some(key) => Err(format!("the rotation of key {key} is zero")),
                        None => keys.check(DQuat::is_finite),
                    }
                }
            }
        })
    }

    fn each_track(&self, check: impl Fn(&Track) -> Result<(), String>) -> Result<(), String> {
        let mut tracks = self.tracks.iter().enumerate();
        tracks.try_for_each(|(i, track)| check(track).map_err(|e| format!("track {i}: {e}")))
    }
}

impl Track {
    /// The joint that it moves, if it is no morph weight's.
    pub(crate) fn joint(&self) -> Option<JointId> {
        match *self {
            Self::Translation(j, _) | Self::Rotation(j, _) | Self::Scale(j, _) => Some(j),
            Self::Weight(..) => None,
        }
    }

    pub(crate) fn times(&self) -> &[f64] {
        match self {
            Self::Translation(_, keys) | Self::Scale(_, keys) => &keys.times,
            Self::Rotation(_, keys) => &keys.times,
            Self::Weight(_, keys) => &keys.times,
        }
    }

    /// What must hold for sampling to stay inside its arrays.
    fn check_counts(&self, pose: &Pose) -> Result<(), String> {
        let joint = |j: &JointId| ("joint", j.index(), pose.joints.len());
        let ((kind, index, count), keys) = match self {
            Self::Translation(j, keys) | Self::Scale(j, keys) => (joint(j), keys.check_count()),
            Self::Rotation(j, keys) => (joint(j), keys.check_count()),
            Self::Weight(target, keys) => {
                let target = ("morph target", *target, pose.weights.len());
                (target, keys.check_count())
            }
        };
        if index >= count {
            return Err(format!("it moves {kind} {index} of only {count}"));
        }
        keys
    }
}

impl<T: Copy + Add<Output = T> + Mul<f64, Output = T>> Keys<T> {
    /// Linearly interpolated keys from pairs of seconds and value.
    pub fn linear(keys: impl IntoIterator<Item = (f64, T)>) -> Self {
        let (times, values) = keys.into_iter().unzip();
        Self {
            interpolation: Interpolation::Linear,
            times,
            values,
        }
    }

    pub(crate) fn values_per_key(&self) -> usize {
        match self.interpolation {
            Interpolation::Step | Interpolation::Linear => 1,
            Interpolation::Cubic => 3,
        }
    }

    pub(crate) fn value(&self, key: usize) -> T {
        self.values[key * self.values_per_key() + self.values_per_key() / 2]
    }

    pub(crate) fn at(&self, seconds: f64, blend: impl Fn(T, T, f64) -> T) -> T {
        let (key, t) = locate(&self.times, seconds);
        if t == 0.0 {
            return self.value(key);
        }
        let (from, to) = (self.value(key), self.value(key + 1));
        match self.interpolation {
            Interpolation::Step => from,
            Interpolation::Linear => blend(from, to, t),
            Interpolation::Cubic => {
                let span = self.times[key + 1] - self.times[key];
                let (leaving, arriving) = (self.values[3 * key + 2], self.values[3 * key + 3]);
                let (eased, s) = (t * t * (3.0 - 2.0 * t), 1.0 - t);
                from * (1.0 - eased)
                    + to * eased
                    + leaving * (span * t * s * s)
                    + arriving * (-span * t * t * s)
            }
        }
    }

    /// The moments just before and at each jump.
    pub(crate) fn jumps(&self) -> impl Iterator<Item = [f64; 2]>
    where
        T: PartialEq,
    {
        let jumps = |&key: &usize| {
            let is_sudden = self.times[key - 1] == self.times[key];
            (is_sudden || self.interpolation == Interpolation::Step)
                && self.value(key - 1) != self.value(key)
        };
        let times = (1..self.times.len())
            .filter(jumps)
            .map(|key| self.times[key]);
        times.map(|time| [time - JUMP_SECONDS, time])
    }

    fn check_count(&self) -> Result<(), String> {
        let (times, values) = (self.times.len(), self.values.len());
        if times > 0 && values == times * self.values_per_key() {
            return Ok(());
        }
        Err(format!(
            "it has {times} times and {values} values, but needs {} for each of one or more times",
            self.values_per_key()
        ))
    }

    fn check(&self, is_finite: impl Fn(T) -> bool) -> Result<(), String> {
        check_times(&self.times)?;
        match self.values.iter().position(|&value| !is_finite(value)) {
            Some(i) => Err(format!("key {} is not finite", i / self.values_per_key())),
            None => Ok(()),
        }
    }
}

fn slerp(from: DQuat, to: DQuat, t: f64) -> DQuat {
    from.normalize().slerp(to.normalize(), t)
}

pub(super) fn check_times(times: &[f64]) -> Result<(), String> {
    if let Some(i) = times.iter().position(|time| !time.is_finite()) {
        Err(format!("time {i} is not finite"))
    } else if let Some(i) = times.windows(2).position(|pair| pair[1] < pair[0]) {
        Err(format!("time {} is earlier than the one before", i + 1))
    } else {
        Ok(())
    }
}

/// The key at or before `seconds`, and how much of the way to the next has passed: 0 off the ends.
pub(super) fn locate(times: &[f64], seconds: f64) -> (usize, f64) {
    match times.partition_point(|&time| time <= seconds) {
        0 => (0, 0.0),
        next if next == times.len() => (next - 1, 0.0),
        next => {
            let (start, end) = (times[next - 1], times[next]);
            (next - 1, (seconds - start) / (end - start))
        }
    }
}
