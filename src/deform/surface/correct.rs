//! Corrective morph targets, as in pose space deformation.
//!
//! The residuals of a few thousand *witness* vertices are sampled all along the clips. For each
//! node, a matching pursuit then picks the poses whose residuals span all others. Only those
//! are measured on every vertex, and become targets; each sample's projection on them is a key.

use std::collections::BTreeMap;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::probe::Probe;
use super::residual::{Moment, Residuals};
use super::timeline::Timeline;
use crate::deform::{Keys, MorphTarget, Rig, Track};
use crate::mesh::{Bounds, VertexId};
use crate::{Result, Watch};

/// The shares of the tolerance that go to what the targets do not span, and to straight lines
/// between their keys.
const FOR_BASIS: f32 = 0.5;
const FOR_TIME: f32 = 0.25;
/// A target leaves out the offsets under this share of the former, which makes it sparse.
const SPARSITY: f32 = 0.4;

/// The poses in which every vertex is measured: first to find the witnesses, and last as a check.
const FULL_POSES: usize = 24;
/// The witnesses of each of three kinds.
const WITNESSES: usize = 2_500;
/// The vertices that are tessellated for all samples together, and the limits on their number.
const SAMPLED_VERTICES: usize = 300_000_000;
const SAMPLES: [usize; 2] = [200, 3_000];
/// The most targets of one node and of all, and the most offsets that one node's may have.
const MAX_OF_NODE: usize = 128;
const MAX_TARGETS: usize = 512;
const MAX_OFFSETS: usize = 1 << 23;

/// Adds to `made` what brings it within `tolerance` of the diagonal, as far as the limits allow.
/// Returns the greatest distance that was then found, in the same unit.
pub(super) fn add(
    probe: &Probe,
    source: &Rig,
    made: &mut Rig,
    tolerance: f64,
    watch: Watch<'_>,
) -> Result<f64> {
    let diagonal = probe.lattice.bounds().map_or(0.0, Bounds::diagonal);
    let (residuals, all) = (
        Residuals::new(probe, source, made),
        Vec::from_iter(probe.vertices()),
    );
    let worst_in = |made: &Rig, moments: &[Moment], watch: Watch<'_>| -> Result<_> {
        let mut worst = vec![0.0_f64; all.len()];
        for (k, &moment) in moments.iter().enumerate() {
            watch.report(k as f64 / moments.len() as f64)?;
            let found = residuals.at(made, moment, &all)?;
            let farthest = found.iter().zip(probe.triangles.positions());
            if let Some((r, at)) = farthest.max_by(|a, b| a.0.distance.total_cmp(&b.0.distance)) {
                log::debug!(
                    "in pose {moment:?} the vertex at {at:.3} is off by {:.2e}",
                    r.distance
                );
            }
            (worst.iter_mut().zip(found)).for_each(|(most, r)| *most = r.distance.max(*most));
        }
        Ok(worst)
    };
    let share = |distances: &[f64]| distances.iter().copied().fold(0.0, f64::max) / diagonal;
    let (moments, limit) = (spread(source), (tolerance * diagonal) as f32);
    let worst = worst_in(made, &moments, watch.part(0.0..0.1))?;
    // Other poses are seldom four times as bad. A model of no size gives NaN, which `max` drops.
    let first = share(&worst).max(0.0);
    if first <= tolerance / 4.0 {
        return Ok(first);
    }

    let witnesses = witnesses(probe, &worst, limit);
    let offsets = |moment, vertices: &[VertexId]| -> Result<Vec<Vec3>> {
        let found = residuals.at(made, moment, vertices)?;
        Ok(found.into_iter().map(|residual| residual.offset).collect())
    };
    let budget = (SAMPLED_VERTICES / all.len()).clamp(SAMPLES[0], SAMPLES[1]);
    let (goal, measure) = ((FOR_TIME * limit, budget), |moment| {
        offsets(moment, &witnesses)
    });
    let timeline = Timeline::new(&source.clips, goal, measure, watch.part(0.1..0.7))?;

    let mut nodes = BTreeMap::<_, (Vec<VertexId>, Vec<usize>)>::new();
    (all.iter()).for_each(|&v| nodes.entry(made.nodes.owner(v)).or_default().0.push(v));
    for (k, &vertex) in witnesses.iter().enumerate() {
        nodes.entry(made.nodes.owner(vertex)).or_default().1.push(k);
    }
    let (mut targets, mut left) = (Vec::new(), vec![0.0_f32; timeline.samples.len()]);
    let room = MAX_TARGETS.min(Rig::MAX_PER_VERTEX - made.morphs.len());
    for (k, (vertices, own)) in nodes.values().enumerate() {
        let most = (MAX_OFFSETS / vertices.len()).clamp(4, MAX_OF_NODE);
        let rows = timeline.samples.iter();
        let mut rows = Vec::from_iter(rows.map(|s| own.iter().map(|&w| s.offsets[w]).collect()));
        let pivots = decompose(
            &mut rows,
            FOR_BASIS * limit,
            most.min(room.saturating_sub(targets.len() + 1)),
        );
        (left.iter_mut().zip(&rows)).for_each(|(most, row)| *most = longest(row).max(*most));
        let mut basis = Vec::<Vec<Vec3>>::new();
        for (sample, _) in &pivots {
            let done = k as f64 + basis.len() as f64 / pivots.len() as f64;
            watch.part(0.7..0.9).report(done / nodes.len() as f64)?;
            let mut shape = offsets(timeline.samples[*sample].moment, vertices)?;
            for (earlier, (_, weights)) in basis.iter().zip(&pivots) {
                subtract(&mut shape, earlier, weights[*sample]);
            }
            basis.push(thinned(&shape, FOR_BASIS * limit));
        }
        let weights = pivots.into_iter().map(|pivot| pivot.1);
        targets.extend(correctives(vertices, basis.into_iter().zip(weights)));
    }
    log::info!(
        "{} corrective targets from {} poses of {} vertices",
        targets.len(),
        left.len(),
        witnesses.len()
    );
    install(made, targets, &timeline);

    let mut order = Vec::from_iter(0..left.len());
    order.sort_by(|&a, &b| left[b].total_cmp(&left[a]));
    let spanned_worst = order.iter().map(|&sample| timeline.samples[sample].moment);
    let spans = timeline.spans.iter();
    let keyed_worst = spans.map(|span| Some((span.clip, span.times[0].midpoint(span.times[1]))));
    let suspects = (spanned_worst.take(FULL_POSES / 3)).chain(keyed_worst.take(FULL_POSES / 3));
    let moments = Vec::from_iter(suspects.chain(moments.into_iter().step_by(3)));
    Ok(share(&worst_in(made, &moments, watch.part(0.9..1.0))?))
}

/// The pose where no clip plays, and moments all over the clips, out of step with their keys.
fn spread(rig: &Rig) -> Vec<Moment> {
    let golden = (5.0_f64.sqrt() - 1.0) / 2.0;
    let moment = |k: usize| {
        let clip = k * rig.clips.len() / FULL_POSES;
        Some((
            clip,
            rig.clips.get(clip)?.duration() * ((k + 1) as f64 * golden).fract(),
        ))
    };
    let moments = (0..FULL_POSES).filter_map(moment).map(Some);
    [None].into_iter().chain(moments).collect()
}

/// The worst vertex around each of the worst lattice vertices, and an even sample of those that are
/// off at all and of all.
fn witnesses(probe: &Probe, worst: &[f64], tolerance: f32) -> Vec<VertexId> {
    let mut peaks = vec![None::<VertexId>; probe.lattice.positions().len()];
    for (vertex, source) in probe.vertices().zip(&probe.nearest) {
        let peak = peaks[source.index()].get_or_insert(vertex);
        if worst[vertex.index()] > worst[peak.index()] {
            *peak = vertex;
        }
    }
    let mut chosen = Vec::from_iter(peaks.into_iter().flatten());
    chosen.sort_by(|a, b| worst[b.index()].total_cmp(&worst[a.index()]));
    chosen.truncate(WITNESSES);
    for least in [f64::from(FOR_BASIS * tolerance), 0.0] {
        let pool = Vec::from_iter(probe.vertices().filter(|v| worst[v.index()] >= least));
        // A step that is no whole number does not keep to the same place in each patch.
        let step = (pool.len() as f64 / WITNESSES as f64 + 0.382).max(1.0);
        chosen.extend((0..).map_while(|k| pool.get((f64::from(k) * step) as usize)));
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

fn longest(row: &[Vec3]) -> f32 {
    let squares = row.iter().map(|offset| offset.length_squared());
    squares.fold(0.0, f32::max).sqrt()
}

/// Short offsets fade out, since a step would show in the shading.
fn thinned(row: &[Vec3], tolerance: f32) -> Vec<Vec3> {
    let kept = |offset: Vec3| (offset.length() / (SPARSITY * tolerance) - 1.0).clamp(0.0, 1.0);
    row.iter().map(|&offset| offset * kept(offset)).collect()
}

fn subtract(row: &mut [Vec3], other: &[Vec3], times: f32) {
    (row.iter_mut().zip(other)).for_each(|(own, &its)| *own -= its * times);
}

/// Takes the worst row out of all rows, until none has an offset over `tolerance`. Returns each row
/// that was taken, and how much of it came out of every row.
fn decompose(rows: &mut [Vec<Vec3>], tolerance: f32, most: usize) -> Vec<(usize, Vec<f32>)> {
    let dot = |a: &[Vec3], b: &[Vec3]| -> f64 {
        (a.iter().zip(b).map(|(a, b)| a.as_dvec3().dot(b.as_dvec3()))).sum()
    };
    let mut pivots = Vec::new();
    while pivots.len() < most {
        let lengths = rows.par_iter().map(|row| longest(row)).enumerate();
        let worst = lengths.max_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        let Some((sample, _)) = worst.filter(|worst| worst.1 > tolerance) else {
            break;
        };
        let pivot = thinned(&rows[sample], tolerance);
        let norm = dot(&pivot, &pivot);
        let weights = rows.par_iter_mut().map(|row| {
            let weight = (dot(row, &pivot) / norm) as f32;
            subtract(row, &pivot, weight);
            weight
        });
        pivots.push((sample, weights.collect()));
    }
    pivots
}

/// The offsets of a target, and its weight in each sample.
type Corrective = (Vec<(VertexId, DVec3)>, Vec<f64>);

/// Sparse targets for shapes and their weights. Blender and others hold weights between 0 and 1, so
/// each is shifted into that range, and a last target, which is always on, takes the shifts back.
fn correctives(
    vertices: &[VertexId],
    basis: impl Iterator<Item = (Vec<Vec3>, Vec<f32>)>,
) -> Vec<Corrective> {
    let sparse = |shape: &[Vec3], scale: f32| {
        let moved = vertices
            .iter()
            .zip(shape)
            .filter(|pair| *pair.1 != Vec3::ZERO);
        Vec::from_iter(moved.map(|(&vertex, &offset)| (vertex, (offset * scale).as_dvec3())))
    };
    let (mut targets, mut shifts) = (Vec::new(), vec![Vec3::ZERO; vertices.len()]);
    for (shape, weights) in basis {
        let (low, high) = (weights.iter()).fold((0.0, 1.0), |(a, b), w| (w.min(a), w.max(b)));
        subtract(&mut shifts, &shape, -low);
        let weights = weights.iter().map(|w| f64::from((w - low) / (high - low)));
        targets.push((sparse(&shape, high - low), Vec::from_iter(weights)));
    }
    let always = targets.first().map(|first| vec![1.0; first.1.len()]);
    targets.extend(always.map(|weights| (sparse(&shifts, 1.0), weights)));
    targets
}

fn install(made: &mut Rig, targets: Vec<Corrective>, timeline: &Timeline) {
    for (k, (offsets, weights)) in targets.into_iter().enumerate() {
        let keys = timeline.samples.iter().zip(&weights);
        let keys = Vec::from_iter(keys.filter_map(|(s, &weight)| Some((s.moment?, weight))));
        for keys in keys.chunk_by(|a, b| a.0.0 == b.0.0) {
            let clip = &mut made.clips[keys[0].0.0];
            let keys = Keys::linear(keys.iter().map(|&((_, time), weight)| (time, weight)));
            clip.tracks.push(Track::Weight(made.morphs.len(), keys));
        }
        made.morphs.push(MorphTarget {
            name: format!("{}{k}", MorphTarget::CORRECTIVE),
            offsets,
            weight: weights[0],
        });
    }
}
