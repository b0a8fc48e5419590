//! Geometry prediction: what the faces and the values so far say about the next value.
//!
//! The guess is Touma and Gotsman's parallelogram (1998), within the face where that has four sides
//! or more (Isenburg and Alliez 2002). Valences say how to lean it (Váša and Brunnett 2013).

use super::faces::Faces;

pub(super) type Value = [i64; 4];

/// Guesses are made in eighths of a grid step.
pub(super) const FINE: i64 = 8;
/// Terms on each side of a corner, and the weights that they choose from.
pub(super) const TERMS: usize = 7;
pub(super) const WEIGHTS: usize = 16;
/// The experts of each rule.
pub(super) const CHOICES: usize = 6;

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
pub(super) fn rounded(a: i64, b: i64) -> i64 {
    (a + b / 2).div_euclid(b)
}

/// What the values so far say about the next.
#[derive(Default)]
pub(super) struct Guess {
    /// Which rule made it: 0 across a triangle's edge, 1 within a face, 2 straight on, 3 none.
    pub rule: usize,
    pub value: Value,
    /// Where each expert starts from, if it can.
    pub choices: [Option<Value>; CHOICES],
    /// Vectors that may correct it, each with the number of its weight.
    pub terms: [(usize, Value); 2 * TERMS],
    /// The known values beside it.
    pub beside: [Option<usize>; 2],
}

/// Faces with a value's number at each corner. Values are numbered by their first corners.
pub(super) struct Layout<'a> {
    pub faces: &'a Faces,
    ids: &'a [u32],
    pub valences: Vec<i64>,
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
pub(super) struct Known<'a> {
    pub layout: &'a Layout<'a>,
    pub values: Vec<Value>,
}

impl Known<'_> {
    fn id(&self, corner: u32) -> usize {
        self.layout.ids[corner as usize] as usize
    }

    fn at(&self, corner: u32) -> Option<Value> {
        self.values
            .get(self.id(corner))
            .map(|v| v.map(|x| FINE * x))
    }

    /// The twin of an edge, unless that is a seam.
    fn across(&self, edge: u32) -> Option<u32> {
        let (twin, next) = (self.layout.faces.twin(edge)?, |c| self.layout.faces.next(c));
        (self.id(twin) == self.id(next(edge)) && self.id(edge) == self.id(next(twin)))
            .then_some(twin)
    }

    /// The next corner: against the winding on side 0, and with it on side 1.
    fn step(&self, corner: u32, side: usize) -> u32 {
        if side == 0 {
            self.layout.faces.prev(corner)
        } else {
            self.layout.faces.next(corner)
        }
    }

    /// The corner at the same vertex in the face across the edge that [`Self::step`] goes along.
    fn turn(&self, corner: u32, side: usize) -> Option<u32> {
        match side {
            0 => self.across(self.layout.faces.prev(corner)),
            _ => self.across(corner).map(|twin| self.layout.faces.next(twin)),
        }
    }

    /// In the face across that edge, the values that continue it at its near and far end.
    fn beyond(&self, corner: u32, side: usize) -> Option<[Value; 2]> {
        let there = self.turn(corner, side)?;
        let far = self.step(self.step(there, 1 - side), 1 - side);
        Some([self.at(self.step(there, side))?, self.at(far)?])
    }

    /// The parallelogram from the face that is next round a pivot, past the new value.
    fn sideways(&self, pivot: u32, side: usize) -> Option<Value> {
        let there = self.turn(pivot, side)?;
        let far = self.step(there, side);
        let [beside, opposite] = if self.layout.faces.around(there).len() > 3 {
            [self.at(self.step(far, side))?, self.at(far)?]
        } else {
            [self.at(far)?, self.beyond(there, side)?[0]]
        };
        Some(mix([(1, self.at(there)?), (1, beside), (-1, opposite)]))
    }

    /// The guess for the next value.
    pub fn guess(&self) -> Guess {
        let corner = self.layout.first_corners[self.values.len()];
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
        let polygon = self.layout.faces.around(corner).len() > 3;
        if let (Some(p), Some(q)) = (before, self.at(self.layout.faces.prev(pivots[0]))) {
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
        // A second expert on the same guess learns the places where that is exact. Scans and
        // subdivided meshes are often grids whose diagonals go either way, hence the next two.
        let (value, edge) = (guess.value, guess.terms[1].1);
        guess.choices[1] = (guess.rule < 3).then_some(value);
        if guess.rule == 0 {
            guess.choices[2] = Some(minus(value, edge));
            guess.choices[3] = Some(mix([(1, value), (1, edge)]));
        }
        for side in (0..2).filter(|_| guess.rule < 3) {
            guess.choices[4 + side] = self.sideways(pivots[side], 1 - side);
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
        let polygon = self.layout.faces.around(corner).len() > 3;
        let leaning = |v: Value, corner| {
            let excess = self.layout.valences[self.id(corner)] - if polygon { 4 } else { 6 };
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
