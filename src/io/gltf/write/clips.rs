//! The file's animations.

use std::collections::BTreeMap;
use std::ops::{Add, Mul};

use glam::{DQuat, DVec3};
use serde_json::{Value, json};

use super::super::buffer::Buffer;
use super::frames::Frames;
use crate::deform::{Clip, Interpolation, Keys, Rig, Track};

/// The straight pieces that stand for one span of a spline, where it cannot stay one.
const PIECES: u32 = 24;

/// A wider turn gets more keys on the same arc. Blender blends quaternions along the chord, which
/// at this angle strays from the arc by 0.002 degrees.
const MAX_TURN_DEGREES: f64 = 12.0;

/// A node whose mesh has morph targets, and which of the rig's those are.
pub(super) type Morphed = (usize, Vec<usize>);

/// `None` if the clip moves nothing in the file.
pub(super) fn animation(
    clip: &Clip,
    rig: &Rig,
    frames: &Frames,
    morphed: &[Morphed],
    buffer: &mut Buffer,
) -> Option<Value> {
    // Of two tracks for one thing the later holds.
    let (mut channels, mut weights) = (BTreeMap::new(), BTreeMap::new());
    for track in &clip.tracks {
        let vectors = |keys| flat(&from_zero(keys, DVec3::lerp), |v| v.to_array());
        let (joint, path, keys) = match track {
            Track::Translation(joint, keys) => (joint, "translation", vectors(keys)),
            Track::Scale(joint, keys) => (joint, "scale", vectors(keys)),
            Track::Rotation(joint, keys) => (joint, "rotation", rotations(keys)),
            Track::Weight(target, keys) => {
                weights.insert(*target, keys);
                continue;
            }
        };
        channels.insert((frames.of_joint(*joint), path), keys);
    }
    for (node, targets) in morphed {
        let tracks = targets.iter();
        let tracks =
            Vec::from_iter(tracks.map(|t| (weights.get(t).copied(), rig.morphs[*t].weight)));
        channels.extend(interleaved(&tracks).map(|keys| ((*node, "weights"), keys)));
    }

    let (mut targets, mut samplers) = (Vec::new(), Vec::new());
    for ((node, path), keys) in channels {
        let width = match path {
            "weights" => 1,
            "rotation" => 4,
            _ => 3,
        };
        targets.push(json!({"sampler": samplers.len(), "target": {"node": node, "path": path}}));
        samplers.push(sampler(keys, width, buffer));
    }
    let mut animation = json!({"channels": targets, "samplers": samplers});
    if !clip.name.is_empty() {
        animation["name"] = json!(clip.name);
    }
    (!targets.is_empty()).then_some(animation)
}

/// `width` numbers make one element of the output.
fn sampler(mut keys: Keys<f32>, width: usize, buffer: &mut Buffer) -> Value {
    if keys.interpolation == Interpolation::Cubic && keys.times.len() == 1 {
        // A spline needs two keys.
        let third = keys.values.len() / 3;
        keys.values = keys.values[third..2 * third].to_vec();
        keys.interpolation = Interpolation::Linear;
    }
    // Times must rise, so the first of two keys at one moment comes just before it.
    let mut times = Vec::from_iter(keys.times.iter().map(|&time| time as f32));
    for k in (1..times.len()).rev() {
        times[k - 1] = times[k - 1].min(times[k].next_down()).max(0.0);
    }
    for k in 1..times.len() {
        times[k] = times[k].max(times[k - 1].next_up());
    }
    let input = buffer.shared(&times, 1);
    buffer.bound(input, &times[..1], &times[times.len() - 1..]);
    let interpolation = match keys.interpolation {
        Interpolation::Step => "STEP",
        Interpolation::Linear => "LINEAR",
        Interpolation::Cubic => "CUBICSPLINE",
    };
    json!({"input": input, "output": buffer.shared(&keys.values, width), "interpolation": interpolation})
}

fn flat<T: Copy, const N: usize>(keys: &Keys<T>, parts: fn(T) -> [f64; N]) -> Keys<f32> {
    let numbers = keys.values.iter().flat_map(|&value| parts(value));
    Keys {
        interpolation: keys.interpolation,
        times: keys.times.clone(),
        values: numbers.map(|number| number as f32).collect(),
    }
}

/// The moments from 0 on between which a track is straight, or nearly. A jump has two.
fn breakpoints<T>(keys: &Keys<T>) -> impl Iterator<Item = f64>
where
    T: Copy + PartialEq + Add<Output = T> + Mul<f64, Output = T>,
{
    let spans = (keys.times.windows(2)).filter(|_| keys.interpolation == Interpolation::Cubic);
    let inner = spans.flat_map(|span| {
        (1..PIECES).map(|k| span[0] + (span[1] - span[0]) * f64::from(k) / f64::from(PIECES))
    });
    let all = keys.times.iter().copied().chain(inner);
    all.chain(keys.jumps().flatten()).map(|time| time.max(0.0))
}

fn sorted(times: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut times = Vec::from_iter(times);
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

/// glTF has no time before 0, so a track that starts earlier is resampled.
fn from_zero<T>(keys: &Keys<T>, blend: fn(T, T, f64) -> T) -> Keys<T>
where
    T: Copy + PartialEq + Add<Output = T> + Mul<f64, Output = T>,
{
    if keys.times[0] >= 0.0 {
        return keys.clone();
    }
    let times = sorted(breakpoints(keys)).into_iter();
    Keys::linear(times.map(|time| (time, keys.at(time, blend))))
}

fn rotations(keys: &Keys<DQuat>) -> Keys<f32> {
    let mut keys = from_zero(keys, |a, b, t| a.normalize().slerp(b.normalize(), t));
    let each = keys.values_per_key();
    for value in keys.values.iter_mut().skip(each / 2).step_by(each) {
        *value = Some(value.normalize())
            .filter(|q| q.is_finite())
            .unwrap_or_default();
    }
    if keys.interpolation == Interpolation::Linear {
        let mut dense = vec![(keys.times[0], keys.values[0])];
        for (span, ends) in keys.times.windows(2).zip(keys.values.windows(2)) {
            let degrees = 2.0 * ends[0].dot(ends[1]).abs().min(1.0).acos().to_degrees();
            // The margin keeps a second export from splitting the pieces again.
            let pieces = (degrees / MAX_TURN_DEGREES - 0.01).ceil() as u32;
            dense.extend((1..pieces).filter(|_| span[0] < span[1]).map(|k| {
                let t = f64::from(k) / f64::from(pieces);
                (span[0] + (span[1] - span[0]) * t, ends[0].slerp(ends[1], t))
            }));
            dense.push((span[1], ends[1]));
        }
        keys = Keys::linear(dense);
    }
    flat(&keys, |q| q.to_array())
}

/// The one track that glTF has for all weights of a mesh, from each target's own and its default.
fn interleaved(tracks: &[(Option<&Keys<f64>>, f64)]) -> Option<Keys<f32>> {
    let keyed = tracks.iter().filter_map(|track| track.0);
    let first = keyed.clone().next()?;
    let is_alike =
        |keys: &Keys<f64>| (keys.interpolation, &keys.times) == (first.interpolation, &first.times);
    if first.times[0] >= 0.0 && keyed.clone().all(is_alike) {
        let each = first.values_per_key();
        let values = (0..first.values.len()).flat_map(|k| {
            // A spline that stays has tangents of zero.
            let held = move |weight| if k % each == each / 2 { weight } else { 0.0 };
            let tracks = tracks.iter();
            tracks
                .map(move |&(keys, weight)| keys.map_or(held(weight), |keys| keys.values[k]) as f32)
        });
        return Some(Keys {
            interpolation: first.interpolation,
            times: first.times.clone(),
            values: values.collect(),
        });
    }
    let times = sorted(keyed.flat_map(breakpoints));
    let values = times.iter().flat_map(|&time| {
        let at = move |keys: &Keys<f64>| keys.at(time, |a, b, t| a + (b - a) * t);
        (tracks.iter()).map(move |&(keys, weight)| keys.map_or(weight, at) as f32)
    });
    Some(Keys {
        interpolation: Interpolation::Linear,
        values: values.collect(),
        times,
    })
}
