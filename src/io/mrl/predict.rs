//! Predictive coding: grid values by their residual from a prediction.
//!
//! Several experts each correct a guess with weights that they learn as they go, and the writer
//! names the best for each value. A position's third coordinate is coded as a height above the
//! surface so far, which is far easier to predict than the other two. Every number that a reader
//! computes is an integer under 2^53, so JavaScript gets the same ones.

use super::coder::{Coded, Coder, Name, rough_log2};
use super::guess::{CHOICES, FINE, Guess, Known, Layout, TERMS, Value, WEIGHTS, rounded};
use super::mirror::Mirror;

/// The greatest grid value.
pub(super) const TOP: i64 = 1 << 25;

/// A weight of 1.
const ONE: i64 = 1 << 16;
/// Clues to the size of a miss.
const CLUES: usize = 5;
/// How much the writer minds the bits that name an expert. At full price the first expert tends to
/// starve the others before they have learnt anything, which is right only for irregular meshes.
const THRIFTS: [f32; 2] = [1.0, 0.55];
/// The values on which the writer tries each.
const TRIAL_VALUES: usize = 8192;
/// Buckets that are counted in unary.
const BUCKETS: usize = 20;

/// The axes with the normal's greatest last, and the normal's slopes along the others in 256ths.
fn tilt(a: Value, b: Value) -> ([usize; 4], [i64; 2]) {
    let [a, b] = [a, b].map(|v| v.map(|x| x >> 3));
    let normal =
        [0, 1, 2].map(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
    let up = (1..3).fold(0, |up, k| {
        if normal[k].abs() > normal[up].abs() {
            k
        } else {
            up
        }
    });
    let axes = [(up + 1) % 3, (up + 2) % 3, up, 3];
    let shrink = (normal[up].abs() >> 20) + 1;
    let slope = |k: usize| {
        let run = (normal[up].abs() / shrink).max(1);
        rounded(
            256 * (normal[axes[k]] * normal[up].signum()).div_euclid(shrink),
            run,
        )
    };
    (axes, [slope(0), slope(1)])
}

/// Weights that follow the gradient of their error, quickly at first.
#[derive(Clone, Copy)]
struct Learner<const N: usize> {
    weights: [i64; N],
    lessons: i64,
}

impl<const N: usize> Learner<N> {
    fn sum(&self, terms: &[(usize, i64)]) -> i64 {
        rounded(terms.iter().map(|&(w, x)| self.weights[w] * x).sum(), ONE)
    }

    /// `size` is at least that of any term. A miss counts for at most a sixteenth of it, which
    /// keeps outliers from undoing what has been learnt.
    fn learn(&mut self, terms: &[(usize, i64)], miss: i64, size: i64, rate: i64, least: i64) {
        let miss = rounded(miss * 4096, size).clamp(-256, 256);
        self.lessons = (self.lessons + 1).min(64);
        let pace = rounded(miss * rate, self.lessons + 16);
        for &(w, x) in terms {
            self.weights[w] = (self.weights[w] + rounded(pace * x, size)).clamp(least, 2 * ONE);
        }
    }
}

/// A miss of about `expected` eighths: whether it is zero, its sign, its bucket and its place there.
fn code_miss(coder: &mut Coder<'_>, kind: usize, expected: i64, was_zero: bool, miss: i64) -> i64 {
    let level = (expected + 1).ilog2().min(9) as usize;
    if coder.bit(
        Name::Zero,
        (kind * 10 + level) * 2 + usize::from(was_zero),
        miss == 0,
    ) {
        return 0;
    }
    let negative = coder.raw(1, u64::from(miss < 0)) == 1;
    let (width, rest) = (
        rounded(expected, 2 * FINE).max(1) as u64,
        miss.unsigned_abs().max(1) - 1,
    );
    let first = (kind * 3 + level.clamp(2, 4) - 2) * BUCKETS;
    let mut bucket = 0;
    while bucket < BUCKETS && coder.bit(Name::Bucket, first + bucket, rest / width > bucket as u64)
    {
        bucket += 1;
    }
    let start = bucket as u64 * width;
    let more = match bucket {
        BUCKETS => coder
            .number(Name::Escape, 0, rest.saturating_sub(start))
            .min(1 << 30),
        _ => coder.uniform(width, rest % width),
    };
    (1 + start + more) as i64 * if negative { -1 } else { 1 }
}

/// What a set of values is. Each has its own models.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Channel {
    Positions,
    Uvs,
    Colors,
    Normals,
    Offsets,
}

impl Channel {
    pub fn width(self) -> usize {
        match self {
            Self::Uvs => 2,
            Self::Colors => 4,
            _ => 3,
        }
    }
}

/// One way to predict a value: for heights and for everything else, how to lean the guess and how
/// large a miss to expect.
#[derive(Clone, Copy)]
struct Expert {
    leans: [Learner<WEIGHTS>; 2],
    sizes: [Learner<CLUES>; 2],
}

/// What the experts are told about a value.
struct Situation {
    width: usize,
    /// Whether its third component, in the order of `axes`, is taken as a height.
    upright: bool,
    axes: [usize; 4],
    slopes: [i64; 2],
    terms: [(usize, Value); 2 * TERMS],
    /// The sum of the terms' sizes along each axis.
    lengths: Value,
    /// How much the neighbours were missed by.
    nearby: [i64; 2],
}

impl Situation {
    fn new(channel: Channel, guess: &Guess, nearby: [i64; 2]) -> Self {
        let (upright, mut terms) = (channel == Channel::Positions && guess.rule < 3, guess.terms);
        let (axes, slopes) = if upright {
            tilt(terms[0].1, terms[1].1)
        } else {
            ([0, 1, 2, 3], [0; 2])
        };
        let mut this = Self {
            width: channel.width(),
            upright,
            axes,
            slopes,
            terms,
            lengths: [0; 4],
            nearby,
        };
        terms
            .iter_mut()
            .for_each(|(_, v)| v[axes[2]] += this.rise(v));
        this.lengths = std::array::from_fn(|k| terms.iter().map(|(_, v)| v[k].abs()).sum());
        Self { terms, ..this }
    }

    fn rise(&self, v: &Value) -> i64 {
        rounded(
            self.slopes[0] * v[self.axes[0]] + self.slopes[1] * v[self.axes[1]],
            256,
        )
    }
}

/// What an expert says of one component.
struct Forecast {
    axis: usize,
    /// 1 for a height.
    set: usize,
    value: i64,
    /// The size of miss to expect, in eighths.
    expected: i64,
    /// Whether the components before it were hit.
    calm: bool,
}

impl Expert {
    const UNTAUGHT: Self = Self {
        leans: [Learner {
            weights: [0; WEIGHTS],
            lessons: 0,
        }; 2],
        sizes: [Learner {
            weights: [ONE / 8; CLUES],
            lessons: 0,
        }; 2],
    };

    /// Forecasts each component and has `settle` give it. Returns the value and the misses of
    /// each set, or nothing if the value is off the grid.
    fn predict<const LEARN: bool>(
        &mut self,
        at: &Situation,
        guess: Value,
        mut settle: impl FnMut(Forecast) -> i64,
    ) -> Option<(Value, [i64; 2])> {
        let (mut value, mut moved, mut missed) = (Value::default(), Value::default(), [0; 2]);
        let reach: i64 = at.lengths.iter().sum();
        for (i, &axis) in at.axes[..at.width].iter().enumerate() {
            let (set, length) = (usize::from(at.upright && i == 2), at.lengths[axis]);
            let parts = at.terms.map(|(w, v)| (w, v[axis]));
            let lift = if set == 1 { at.rise(&moved) } else { 0 };
            let fine = (guess[axis] - lift + self.leans[set].sum(&parts)).clamp(0, FINE * TOP);
            let clues = [reach / 8, length / 4, at.nearby[set], missed[0], FINE];
            let clues: [_; CLUES] = std::array::from_fn(|w| (w, clues[w]));
            let expected = self.sizes[set].sum(&clues).min(FINE * TOP);
            let calm = i > 0 && missed[0] < FINE / 2;
            value[axis] = settle(Forecast {
                axis,
                set,
                value: rounded(fine, FINE),
                expected,
                calm,
            });
            if !(0..=TOP).contains(&value[axis]) {
                return None;
            }
            let miss = FINE * value[axis] - fine;
            if LEARN {
                let (floor, rate) = [(reach / 32, 1024), (8 * expected, 512)][set];
                self.leans[set].learn(&parts, miss, length + floor + FINE, rate, -2 * ONE);
                let size = clues.iter().map(|clue| clue.1).sum();
                self.sizes[set].learn(&clues, miss.abs() - expected, size, 256, 0);
            }
            moved[axis] = FINE * value[axis] - guess[axis];
            missed[set] += miss.abs();
        }
        Some((value, missed))
    }

    /// About how many bits `wanted` would take, if misses fell off a little slower than exponentially.
    fn price(&mut self, at: &Situation, guess: Value, wanted: &Value) -> f32 {
        let mut bits = 0.0;
        self.predict::<false>(at, guess, |forecast| {
            let miss = (FINE * (wanted[forecast.axis] - forecast.value)).abs() as f32;
            let spread = (forecast.expected + 3) as f32;
            bits += rough_log2(spread) + 6.0 * rough_log2(1.0 + miss / spread / 4.0);
            wanted[forecast.axis]
        });
        bits
    }
}

/// Codes values from 0 to [`TOP`].
pub(super) fn code(
    coder: &mut Coder<'_>,
    channel: Channel,
    layout: &Layout<'_>,
    given: &[Value],
    mirror: Option<Mirror>,
) -> Coded<Vec<Value>> {
    let size = |&rate_weight: &f32| {
        let (mut trial, count) = (Coder::new(None), given.len().min(TRIAL_VALUES));
        code_first(
            &mut trial,
            channel,
            (layout, count),
            given,
            mirror.clone(),
            rate_weight,
        )
        .map(|_| trial.place())
    };
    let rate_weight = match given {
        [] => None,
        _ => THRIFTS.into_iter().min_by_key(size),
    };
    code_first(
        coder,
        channel,
        (layout, layout.count()),
        given,
        mirror,
        rate_weight.unwrap_or_default(),
    )
}

fn code_first(
    coder: &mut Coder<'_>,
    channel: Channel,
    (layout, count): (&Layout<'_>, usize),
    given: &[Value],
    mut mirror: Option<Mirror>,
    rate_weight: f32,
) -> Coded<Vec<Value>> {
    let mut known = Known {
        layout,
        values: Vec::new(),
    };
    let mut experts = [[Expert::UNTAUGHT; CHOICES]; 4];
    // For each value, its misses and the choice that it was coded with.
    let mut history: Vec<([i64; 2], usize)> = Vec::new();
    for id in 0..count {
        let (guess, wanted) = (known.guess(), given.get(id));
        if let Some(mirror) = &mut mirror {
            let context = (known.values.as_slice(), layout.valences.as_slice());
            let near = guess.value.map(|x| rounded(x, FINE));
            if let Some((twin, value)) = mirror.offer(coder, context, guess.beside, near, wanted) {
                known.values.push(value);
                history.push(history[twin]);
                continue;
            }
        }
        let [before, after] = guess.beside;
        let [before, after] = [before.or(id.checked_sub(1)), after.or(before)]
            .map(|id| id.map_or(([0; 2], 0), |id| history[id]));
        let at = Situation::new(
            channel,
            &guess,
            [0, 1].map(|set| before.0[set] + after.0[set]),
        );
        let experts = &mut experts[guess.rule];

        let others = guess
            .choices
            .iter()
            .enumerate()
            .filter_map(|(i, start)| Some((i, (*start)?)));
        let choices = [(0, guess.value)].into_iter().chain(others);
        let last = choices.clone().next_back().map_or(0, |choice| choice.0);
        let situation =
            ((channel as usize * 4 + guess.rule) * CHOICES + before.1) * CHOICES + after.1;
        let model = |choice: usize| situation * CHOICES + choice;
        let (mut best, mut passing) = ((f32::INFINITY, 0), 0.0);
        for (i, start) in choices.clone() {
            let Some(wanted) = wanted.filter(|_| last > 0) else {
                break;
            };
            let [pass, take] = if i == last {
                [0.0; 2]
            } else {
                coder.prices(Name::Choice, model(i))
            };
            let price = rate_weight * (passing + take) + experts[i].price(&at, start, wanted);
            if price < best.0 {
                best = (price, i);
            }
            passing += pass;
        }
        let taken = choices
            .clone()
            .find(|&(i, _)| i == last || coder.bit(Name::Choice, model(i), i == best.1));
        let (choice, start) = taken.unwrap_or((0, guess.value));

        let settled = experts[choice].predict::<true>(&at, start, |forecast| {
            let miss = wanted.map_or(0, |v| v[forecast.axis] - forecast.value);
            let kind = 2 * channel as usize + forecast.set;
            forecast.value + code_miss(coder, kind, forecast.expected, forecast.calm, miss)
        });
        let (value, missed) = settled.ok_or_else(|| format!("value {id} is off its grid"))?;
        mirror.iter_mut().for_each(|mirror| mirror.note(value));
        known.values.push(value);
        history.push((missed, choice));
    }
    Ok(known.values)
}
