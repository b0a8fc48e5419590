//! The least change to a level's vertices that meets all constraints up to that level (18), (30).

use glam::DVec3;

use super::cholesky::Cholesky;
use super::matrix::{Matrix, Onto};
use super::refine::{Lifting, blend};
use crate::gpu::{Gpu, Stages};
use crate::smooth::array::Array;
use crate::smooth::rows::{Entry, Rows};
use crate::{Error, Result};

/// A unit row whose squared distance from the span of the others is less than this follows from
/// them. Any nearer, and the inverse would be more than f32 can apply.
const MIN_PIVOT: f64 = 1e-5;

/// A coarse constraint reaches much of a fine level, so its sum is shared out in pieces this long.
const PIECE: usize = 128;

/// The most weights in all the equations on a level.
const MAX_WEIGHTS: usize = 1 << 26;

/// Equations on one level as equations on the next: the rows times the analysis filter A.
pub(super) fn carry(rows: &Rows<Entry>, lifting: &Lifting) -> Result<Rows<Entry>> {
    if 4 * rows.items().len() > MAX_WEIGHTS {
        return Err(Error::Limit(format!(
            "the constraints would need over {MAX_WEIGHTS} weights; take fewer, or fewer levels"
        )));
    }
    let scratch = || Sums {
        values: vec![None; lifting.predict.len()],
        columns: Vec::new(),
    };
    Ok(Rows::build(rows.len(), scratch, |sums, row, carried| {
        for &(coarse, weight) in &rows[row] {
            for &(fine, share) in &lifting.update[coarse as usize] {
                sums.add(fine, weight * share);
            }
        }
        sums.drain_into(carried);
        for &(fine, weight) in carried.iter() {
            for &(coarse, share) in &lifting.predict[fine as usize] {
                sums.add(coarse, -weight * share);
            }
        }
        (rows[row].iter()).for_each(|&(coarse, weight)| sums.add(coarse, weight));
        sums.drain_into(carried);
    }))
}

/// A sparse row that is being added up.
struct Sums {
    values: Vec<Option<f64>>,
    columns: Vec<u32>,
}

impl Sums {
    #[inline]
    fn add(&mut self, column: u32, value: f64) {
        match &mut self.values[column as usize] {
            Some(sum) => *sum += value,
            unseen => {
                *unseen = Some(value);
                self.columns.push(column);
            }
        }
    }

    fn drain_into(&mut self, row: &mut Vec<Entry>) {
        self.columns.sort_unstable();
        let take = |column: u32| Some((column, self.values[column as usize].take()?));
        row.extend(self.columns.drain(..).filter_map(take));
    }
}

/// `c + Mᵀ (M Mᵀ)⁻¹ (r - M c)` for the independent rows of M, as four products.
pub(super) struct Projection {
    /// The equations that are kept.
    kept: Vec<usize>,
    /// Each other equation, and the blend of kept ones that it follows from.
    implied: Vec<(usize, Vec<Entry>)>,
    pieces: Matrix,
    totals: Matrix,
    inverse: Matrix,
    spread: Matrix,
    partial_sums: Array,
    misses: Array,
    multipliers: Array,
    /// r.
    pub goals: Array,
}

impl Projection {
    /// Factors the equations on a level of so many vertices.
    pub fn new(gpu: &Gpu, rows: &Rows<Entry>, vertices: usize) -> Result<Self> {
        let count = rows.len();
        let columns = rows.transposed(vertices);
        let products = |(): &mut (), row: usize, sums: &mut Vec<f64>| {
            sums.resize(count, 0.0);
            for &(vertex, weight) in &rows[row] {
                for &(other, share) in &columns[vertex as usize] {
                    sums[other as usize] += weight * share;
                }
            }
        };
        let gram = Rows::build(count, || (), products);
        let norms: Vec<_> = (0..count).map(|i| gram[i][i].sqrt()).collect();
        let cosine = |i: usize, j: usize| gram[i][j] / (norms[i] * norms[j]);
        let factor = Cholesky::new(count, cosine, MIN_PIVOT);
        let kept = factor.kept().to_vec();

        let implied = factor.dropped().iter().map(|&row| {
            let shares = factor.combination(row).into_iter().zip(&kept);
            let shares = shares.filter(|(share, _)| share.abs() > 1e-12);
            let shares = shares.map(|(share, &i)| (i as u32, share * norms[row] / norms[i]));
            (row, shares.collect())
        });
        let inverse_row = |(): &mut (), i: usize, row: &mut Vec<Entry>| {
            let column = factor.solve((0..kept.len()).map(|j| f64::from(i == j)).collect());
            // Constraints that are far apart hardly meet, and the next projection mends the rest.
            let felt = (0..).zip(column).filter(|entry| entry.1.abs() > 1e-9);
            row.extend(felt.map(|(j, x)| (j, x / (norms[kept[i]] * norms[kept[j as usize]]))));
        };
        let inverse = Rows::build(kept.len(), || (), inverse_row);

        let (mut totals, mut slots) = (Rows::default(), vec![None; count]);
        for (slot, &row) in (0..).zip(&kept) {
            let first = totals.items().len();
            let pieces = first..first + rows[row].len().div_ceil(PIECE);
            totals.push(&Vec::from_iter(pieces.map(|piece| (piece as u32, 1.0))));
            slots[row] = Some(slot);
        }
        let pieces = kept.iter().flat_map(|&row| rows[row].chunks(PIECE));
        let in_slots = |(): &mut (), vertex: usize, row: &mut Vec<Entry>| {
            let slot = |&(equation, weight): &Entry| Some((slots[equation as usize]?, weight));
            row.extend(columns[vertex].iter().filter_map(slot));
        };
        let spread = Rows::build(vertices, || (), in_slots);
        let (label, rank) = ("constraints", kept.len());
        Ok(Self {
            implied: implied.collect(),
            pieces: Matrix::new(gpu, label, pieces)?,
            totals: Matrix::new(gpu, label, totals.iter())?,
            inverse: Matrix::new(gpu, label, inverse.iter())?,
            spread: Matrix::new(gpu, label, spread.iter())?,
            partial_sums: Array::zeros(gpu, label, totals.items().len())?,
            misses: Array::zeros(gpu, label, rank)?,
            multipliers: Array::zeros(gpu, label, rank)?,
            goals: Array::zeros(gpu, label, rank)?,
            kept,
        })
    }

    /// The first equation that the others would make miss its goal by over `tolerance`: it and
    /// they, and by how much.
    pub fn conflict(&self, goals: &[DVec3], tolerance: f64) -> Option<(Vec<usize>, f64)> {
        self.implied.iter().find_map(|(row, shares)| {
            let miss = goals[*row].distance(blend(shares, goals));
            let largest = shares.iter().map(|entry| entry.1.abs()).fold(0.0, f64::max);
            let others = shares.iter().filter(|entry| entry.1.abs() > 0.01 * largest);
            let all = others.map(|entry| entry.0 as usize).chain([*row]);
            (miss > tolerance).then(|| (all.collect(), miss))
        })
    }

    /// Uploads the right-hand sides, of which `goals` has one for every equation.
    pub fn aim(&self, gpu: &Gpu, goals: &[DVec3]) {
        let kept = self.kept.iter().map(|&i| goals[i].as_vec3().extend(0.0));
        self.goals.write(gpu, &kept.collect::<Vec<_>>());
    }

    /// Appends `misses = goals - M points`.
    pub fn push_misses(
        &self,
        gpu: &Gpu,
        stages: &mut Stages,
        [points, misses]: [&Array; 2],
        goals: &Array,
    ) {
        let sums = &self.partial_sums;
        self.pieces.push(gpu, stages, [points, sums], Onto::Nothing);
        self.totals
            .push(gpu, stages, [sums, misses], Onto::Minus(goals));
    }

    /// Appends the projection of `from` onto `M to = goals`.
    pub fn push(&self, gpu: &Gpu, stages: &mut Stages, [from, to]: [&Array; 2], goals: &Array) {
        let (misses, multipliers) = (&self.misses, &self.multipliers);
        self.push_misses(gpu, stages, [from, misses], goals);
        self.inverse
            .push(gpu, stages, [misses, multipliers], Onto::Nothing);
        self.spread
            .push(gpu, stages, [multipliers, to], Onto::Plus(from));
    }

    pub fn loads(&self) -> usize {
        self.pieces.loads() + self.inverse.loads() + self.spread.loads()
    }
}
