//! Grid values over faces: a parallelogram guess, corrected by weights that learn as they go.
//!
//! The guess is Touma and Gotsman's, within the face where that has four sides or more (Isenburg
//! and Alliez 2002). Valences say how to lean it (Váša and Brunnett 2013). A position's third
//! coordinate is coded as a height above the surface so far, which is far easier to guess than the
//! other two. Every number is an integer under 2^53, so JavaScript gets the same ones.

use super::coder::{Coded, Coder, Name};
use super::faces::Faces;
use super::mirror::Mirror;

/// The greatest grid value.
pub(super) const TOP: i64 = 1 << 25;

pub(super) type Value = [i64; 4];

/// Guesses are made in eighths of a grid step.
const FINE: i64 = 8;
/// A weight of 1.
const ONE: i64 = 1 << 16;
/// Terms on each side of a corner, and the weights that they choose from.
const TERMS: usize = 7;
const WEIGHTS: usize = 16;
/// Clues to the size of a miss.
const CLUES: usize = 5;
/// Buckets that are counted in unary.
const BUCKETS: usize = 20;

/// Where a neighbour 1, 2 or 3 faces round a pivot lies in a regular mesh of triangles or quads,
/// as multiples of the vectors from the pivot to the guess and to its other neighbour in the face.
const REGULAR: [[[i64; 2]; 3]; 2] = [[[1, -1], [0, -1], [-1, 0]], [[0, -1], [-1, 0], [0, 1]]];

fn mix<const N: usize>(parts: [(i64, Value); N]) -> Value {
    std::array::from_fn(|k| parts.iter().map(|(times, v)| times * v[k]).sum())
}

fn minus(a: Value, b: Value) -> Value {
    mix([(1, a), (-1, b)])
}

/// `a / b` to the nearest, for a positive `b`.
fn rounded(a: i64, b: i64) -> i64 {
    (a + b / 2).div_euclid(b)
}

/// What the values so far say about the next.
#[derive(Default)]
struct Guess {
    /// Which rule made it: 0 across a triangle's edge, 1 within a face, 2 straight on, 3 none.
    rule: usize,
    value: Value,
    /// Vectors that may correct it, each with the number of its weight.
    terms: [(usize, Value); 2 * TERMS],
    /// The known values beside it.
    beside: [Option<usize>; 2],
}

/// Faces with a value's number at each corner. Values are numbered by their first corners.
pub(super) struct Layout<'a> {
    pub faces: &'a Faces,
    ids: &'a [u32],
    valences: Vec<i64>,
    first_corners: Vec<Option<u32>>,
}

impl<'a> Layout<'a> {
    pub fn new(faces: &'a Faces, ids: &'a [u32], count: usize) -> Self {
        let (mut valences, mut first_corners) = (vec![0; count], vec![None; count]);
        for (corner, &id) in (0..).zip(ids) {
            valences[id as usize] += 1;
            first_corners[id as usize].get_or_insert(corner);
        }
        Self {
            faces,
            ids,
            valences,
            first_corners,
        }
    }

    pub fn count(&self) -> usize {
        self.valences.len()
    }

    /// The number of values that some corner has. They come first.
    pub fn used(&self) -> usize {
        self.first_corners.partition_point(Option::is_some)
    }
}

/// A layout, and the values so far.
struct Known<'a> {
    faces: &'a Faces,
    ids: &'a [u32],
    valences: &'a [i64],
    values: Vec<Value>,
}

impl Known<'_> {
    fn id(&self, corner: u32) -> usize {
        self.ids[corner as usize] as usize
    }

    fn at(&self, corner: u32) -> Option<Value> {
        self.values
            .get(self.id(corner))
            .map(|v| v.map(|x| FINE * x))
    }

    /// The twin of an edge, unless that is a seam.
    fn across(&self, edge: u32) -> Option<u32> {
        let (twin, next) = (self.faces.twin(edge)?, |c| self.faces.next(c));
        (self.id(twin) == self.id(next(edge)) && self.id(edge) == self.id(next(twin)))
            .then_some(twin)
    }

    /// The next corner: against the winding on side 0, and with it on side 1.
    fn step(&self, corner: u32, side: usize) -> u32 {
        if side == 0 {
            self.faces.prev(corner)
        } else {
            self.faces.next(corner)
        }
    }

    /// The corner at the same vertex in the face across the edge that [`Self::step`] goes along.
    fn turn(&self, corner: u32, side: usize) -> Option<u32> {
        match side {
            0 => self.across(self.faces.prev(corner)),
            _ => self.across(corner).map(|twin| self.faces.next(twin)),
        }
    }

    /// In the face across that edge, the values that continue it at its near and far end.
    fn beyond(&self, corner: u32, side: usize) -> Option<[Value; 2]> {
        let there = self.turn(corner, side)?;
        let far = self.step(self.step(there, 1 - side), 1 - side);
        Some([self.at(self.step(there, side))?, self.at(far)?])
    }

    fn guess(&self, corner: Option<u32>) -> Guess {
        let last = self.values.last().map(|v| v.map(|x| FINE * x));
        let mut guess = Guess {
            rule: 3,
            value: last.unwrap_or_default(),
            ..Guess::default()
        };
        let Some(corner) = corner else { return guess };
        let pivots = [0, 1].map(|side| self.step(corner, side));
        let [before, after] = pivots.map(|pivot| self.at(pivot));
        guess.beside = pivots.map(|pivot| self.at(pivot).map(|_| self.id(pivot)));
        guess.value = before.or(after).unwrap_or(guess.value);
        let polygon = self.faces.around(corner).len() > 3;
        if let (Some(p), Some(q)) = (before, self.at(self.faces.prev(pivots[0]))) {
            (guess.rule, guess.value) = match (polygon, after, self.beyond(pivots[0], 0)) {
                (false, _, Some([a, b])) => {
                    (0, mix([(2, p), (2, q), (-1, a), (-1, b)]).map(|x| x / 2))
                }
                (true, Some(n), _) => (1, mix([(1, p), (1, n), (-1, q)])),
                (true, None, Some([a, _])) => (2, mix([(2, p), (-1, a)])),
                _ => (3, p),
            };
        }
        for (side, pivot) in pivots.into_iter().enumerate() {
            if let Some(terms) = self.terms(corner, pivot, side, guess.value) {
                guess.terms[side * TERMS..][..TERMS].copy_from_slice(&terms);
            }
        }
        guess
    }

    fn terms(
        &self,
        corner: u32,
        pivot: u32,
        side: usize,
        guess: Value,
    ) -> Option<[(usize, Value); TERMS]> {
        let (p, q) = (self.at(pivot)?, self.at(self.step(pivot, side))?);
        let (out, edge) = (minus(guess, p), minus(q, p));
        let polygon = self.faces.around(corner).len() > 3;
        let leaning = |v: Value, corner| {
            let excess = self.valences[self.id(corner)] - if polygon { 4 } else { 6 };
            v.map(|x| x * excess.clamp(-2, 2) / 2)
        };

        // The first known neighbour of the pivot, going round it past the new value.
        let (mut there, mut found) = (pivot, (3, Value::default()));
        for (turns, [a, b]) in REGULAR[usize::from(polygon)].into_iter().enumerate() {
            let Some(turned) = self.turn(there, 1 - side) else {
                break;
            };
            there = turned;
            if let Some(v) = self.at(self.step(there, 1 - side)) {
                found = (turns, mix([(1, v), (-1, p), (-a, out), (-b, edge)]));
                break;
            }
        }
        // How far the surface behind the edge is from a parallelogram.
        let twist = if polygon {
            self.beyond(pivot, side)
                .map(|[a, b]| mix([(1, a), (-1, b), (1, edge)]))
        } else {
            self.turn(pivot, side).and_then(|there| {
                let ([far, _], apex) =
                    (self.beyond(there, side)?, self.at(self.step(there, side))?);
                Some(mix([(1, far), (-1, apex), (1, edge)]))
            })
        };
        Some([
            (found.0, out),
            (4 + found.0, edge),
            (8 + found.0, found.1),
            (12, twist.unwrap_or_default()),
            (13, leaning(out, pivot)),
            (14, leaning(edge, pivot)),
            (15, leaning(out, corner)),
        ])
    }
}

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

/// Codes values from 0 to [`TOP`].
pub(super) fn code(
    coder: &mut Coder<'_>,
    channel: Channel,
    layout: &Layout<'_>,
    given: &[Value],
    mut mirror: Option<Mirror>,
) -> Coded<Vec<Value>> {
    let mut known = Known {
        faces: layout.faces,
        ids: layout.ids,
        valences: &layout.valences,
        values: Vec::new(),
    };
    // For each rule, one for heights and one for everything else.
    let mut leans = [[Learner {
        weights: [0; WEIGHTS],
        lessons: 0,
    }; 2]; 4];
    let mut sizes = [[Learner {
        weights: [ONE / 8; CLUES],
        lessons: 0,
    }; 2]; 4];
    let mut misses: Vec<[i64; 2]> = Vec::new();
    let width = channel.width();

    for (id, &corner) in layout.first_corners.iter().enumerate() {
        let Guess {
            rule,
            value: guess,
            mut terms,
            beside,
        } = known.guess(corner);
        if let Some(mirror) = &mut mirror {
            let context = (known.values.as_slice(), known.valences);
            let near = guess.map(|x| rounded(x, FINE));
            if let Some((twin, value)) = mirror.offer(coder, context, beside, near, given.get(id)) {
                known.values.push(value);
                misses.push(misses[twin]);
                continue;
            }
        }
        let upright = channel == Channel::Positions && rule < 3;
        let (mut axes, mut slopes) = ([0, 1, 2, 3], [0; 2]);
        if upright {
            (axes, slopes) = tilt(terms[0].1, terms[1].1);
        }
        let rise = |v: &Value| rounded(slopes[0] * v[axes[0]] + slopes[1] * v[axes[1]], 256);
        terms.iter_mut().for_each(|(_, v)| v[axes[2]] += rise(v));
        let length = |k: usize| terms.iter().map(|(_, v)| v[k].abs()).sum::<i64>();
        let reach = (0..width).map(length).sum::<i64>();

        let (mut value, mut moved, mut missed) = (Value::default(), Value::default(), [0; 2]);
        for (i, &k) in axes[..width].iter().enumerate() {
            let set = usize::from(upright && i == 2);
            let parts = terms.map(|(w, v)| (w, v[k]));
            let lift = if set == 1 { rise(&moved) } else { 0 };
            let fine = (guess[k] - lift + leans[rule][set].sum(&parts)).clamp(0, FINE * TOP);
            let near = |id: Option<usize>| id.map_or(0, |id| misses[id][set]);
            let nearby = near(beside[0].or(id.checked_sub(1))) + near(beside[1].or(beside[0]));
            let clues = [reach / 8, length(k) / 4, nearby, missed[0], FINE];
            let clues: [_; CLUES] = std::array::from_fn(|w| (w, clues[w]));
            let expected = sizes[rule][set].sum(&clues).min(FINE * TOP);

            let (predicted, kind) = (rounded(fine, FINE), 2 * channel as usize + set);
            let wanted = given.get(id).map_or(0, |v| v[k] - predicted);
            value[k] =
                predicted + code_miss(coder, kind, expected, i > 0 && missed[0] < FINE / 2, wanted);
            if !(0..=TOP).contains(&value[k]) {
                return Err(format!("value {id} is off its grid"));
            }

            let miss = FINE * value[k] - fine;
            let (floor, rate) = [(reach / 32, 1024), (8 * expected, 512)][set];
            leans[rule][set].learn(&parts, miss, length(k) + floor + FINE, rate, -2 * ONE);
            let size = clues.iter().map(|clue| clue.1).sum();
            sizes[rule][set].learn(&clues, miss.abs() - expected, size, 256, 0);
            moved[k] = FINE * value[k] - guess[k];
            missed[set] += miss.abs();
        }
        mirror.iter_mut().for_each(|mirror| mirror.note(value));
        known.values.push(value);
        misses.push(missed);
    }
    Ok(known.values)
}
