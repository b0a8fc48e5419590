//! The moments at which corrective morph targets are keyed: closer where the residual bends in time.

use glam::Vec3;

use super::residual::Moment;
use crate::deform::Clip;
use crate::{Result, Watch};

/// The seconds between samples at first, and the least that are still halved.
const FIRST_STEP: f64 = 0.2;
const LEAST_STEP: f64 = 1.0 / 200.0;

/// The residuals of some vertices at one moment.
pub(super) struct Sample {
    pub moment: Moment,
    pub offsets: Vec<Vec3>,
}

/// A span between two samples, and how far a straight line over it is thought to be off.
pub(super) struct Span {
    pub clip: usize,
    pub times: [f64; 2],
    pub error: f32,
}

pub(super) struct Timeline {
    /// The pose where no clip plays, and then each clip in order of time.
    pub samples: Vec<Sample>,
    /// The worst first.
    pub spans: Vec<Span>,
}

impl Timeline {
    /// Samples until straight lines are within `tolerance`, or about `budget` samples are taken.
    pub fn new(
        clips: &[Clip],
        (tolerance, budget): (f32, usize),
        measure: impl Fn(Moment) -> Result<Vec<Vec3>>,
        watch: Watch<'_>,
    ) -> Result<Self> {
        let seconds: f64 = clips.iter().map(Clip::duration).sum();
        let step = FIRST_STEP.max(1.5 * seconds / budget as f64);
        let keys = Vec::from_iter(clips.iter().map(|clip| {
            let mut keys = Vec::from_iter(clip.tracks.iter().flat_map(|t| t.times()).copied());
            keys.sort_by(f64::total_cmp);
            keys.dedup();
            keys
        }));
        let mut wanted = vec![None];
        for (index, clip) in clips.iter().enumerate() {
            let (end, spans) = (clip.duration(), (clip.duration() / step).ceil().max(2.0));
            let around = |k: u32| [-0.5, 0.5].map(|side| (f64::from(k) + side) * end / spans);
            let inner = (1..spans as u32).map(|k| middle(around(k), &keys[index]));
            let jumps = clip.jumps().take(budget / clips.len()).flatten();
            let mut times =
                Vec::from_iter(inner.chain([0.0, end]).chain(jumps).filter(|&t| t >= 0.0));
            times.sort_by(f64::total_cmp);
            times.dedup();
            wanted.extend(times.into_iter().map(|time| Some((index, time))));
        }
        let (mut samples, mut spans) = (Vec::<Sample>::new(), Vec::new());
        while !wanted.is_empty() {
            for moment in wanted {
                watch.report((samples.len() as f64 / budget as f64).min(1.0))?;
                let offsets = measure(moment)?;
                samples.push(Sample { moment, offsets });
            }
            let order = |sample: &Sample| sample.moment.map(|(clip, t)| (clip, t.abs().to_bits()));
            samples.sort_by_key(order);
            spans = self::spans(&samples);
            let rough = spans.iter().take_while(|span| span.error > tolerance);
            let rough = rough.take(budget.saturating_sub(samples.len()).div_ceil(2));
            wanted = Vec::from_iter(rough.map(|s| Some((s.clip, middle(s.times, &keys[s.clip])))));
        }
        Ok(Self { samples, spans })
    }
}

/// A time well within a span: that of a key if there is one, since motion has its kinks there.
fn middle([start, end]: [f64; 2], keys: &[f64]) -> f64 {
    let half = start.midpoint(end);
    let next = keys.partition_point(|&key| key < half);
    let beside = keys[next.saturating_sub(1)..].iter().take(2).copied();
    let nearest = beside.min_by(|a, b| (a - half).abs().total_cmp(&(b - half).abs()));
    (nearest.filter(|key| (key - half).abs() < 0.4 * (end - start))).unwrap_or(half)
}

/// All that can be halved, with the error that the second divided differences at their ends give.
fn spans(samples: &[Sample]) -> Vec<Span> {
    let between = |pair: &[Sample]| {
        let ((clip, start), (other, end)) = pair[0].moment.zip(pair[1].moment)?;
        (clip == other && end - start > LEAST_STEP / 4.0).then_some((clip, [start, end]))
    };
    let mut bends = vec![0.0; samples.len()];
    for (k, three) in samples.windows(3).enumerate() {
        if let (Some((_, [a, b])), Some((_, [_, c]))) = (between(three), between(&three[1..])) {
            let (share, [before, here, after]) =
                ((b - a) / (c - a), [0, 1, 2].map(|i| &three[i].offsets));
            let lines = before
                .iter()
                .zip(after)
                .map(|(p, q)| p.lerp(*q, share as f32));
            let most = lines
                .zip(here)
                .map(|(p, q)| p.distance_squared(*q))
                .fold(0.0, f32::max);
            bends[k + 1] = f64::from(most.sqrt()) / ((b - a) * (c - b));
        }
    }
    let span = |(pair, bends): (&[Sample], &[f64])| {
        let (clip, times) = between(pair).filter(|(_, [start, end])| end - start > LEAST_STEP)?;
        let error = (bends[0].max(bends[1]) * (times[1] - times[0]).powi(2) / 4.0) as f32;
        Some(Span { clip, times, error })
    };
    let mut spans = Vec::from_iter(samples.windows(2).zip(bends.windows(2)).filter_map(span));
    spans.sort_by(|a, b| b.error.total_cmp(&a.error));
    spans
}
