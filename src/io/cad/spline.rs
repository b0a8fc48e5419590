//! Gregory patches as polynomial bicubic B-splines.
//!
//! The exact rational form has degree 7 and zero weights at its corners, which CAD kernels refuse.
//! But a Gregory patch is a Bézier patch plus, at each corner, a vector times the one function
//!
//! ```text
//! bump(u, v) = B(u) B(v) u / (u + v),   B(t) = 3 t (1 - t)^2
//! ```
//!
//! So only that function is approximated, once for each knot vector, and its error bounds that of
//! any patch. It is zero on the rim, so edges stay exact. Its mixed derivative jumps at the corner,
//! so the knots crowd towards the ends.

use glam::DVec3;

use crate::lattice::PatchFace;

/// The most spans in each half of a knot vector. The error is then a millionth of a patch's gaps.
pub(super) const MAX_LEVEL: usize = 20;

/// Samples of the error in each span, and the allowance for what lies between them.
const SAMPLES: usize = 12;
const MARGIN: f64 = 1.05;

/// The Bézier curve's blossom, which gives its control points for any knots.
pub(super) fn blossom([a, b, c, d]: [DVec3; 4], [r, s, t]: [f64; 3]) -> DVec3 {
    let [a, b, c] = [a.lerp(b, r), b.lerp(c, r), c.lerp(d, r)];
    a.lerp(b, s).lerp(b.lerp(c, s), t)
}

fn hump(t: f64) -> f64 {
    3.0 * t * (1.0 - t) * (1.0 - t)
}

fn bump(u: f64, v: f64) -> f64 {
    if u == 0.0 {
        0.0
    } else {
        hump(u) * hump(v) * u / (u + v)
    }
}

/// One knot vector, the same along u and v, and the bump as a spline on it.
pub(super) struct Level {
    /// The distinct knots. The first and last count four times.
    pub breaks: Vec<f64>,
    pub knots: Vec<f64>,
    /// Rows of rising v.
    bump: Vec<Vec<f64>>,
    /// The greatest error of a patch whose gaps are at most 1 long.
    error: f64,
}

impl Level {
    /// With `level` spans in each half, or one in all for 0.
    pub fn new(level: usize) -> Self {
        // Short decimals, so that the files hold the very knots that were used.
        let half = (0..level).map(|i| (5e4 * (i as f64 / level as f64).powi(2)).round() / 1e5);
        let mirrored = half.clone().rev().map(|t| 1.0 - t);
        let breaks: Vec<_> = match level {
            0 => vec![0.0, 1.0],
            _ => half.chain([0.5]).chain(mirrored).collect(),
        };
        let knots = [&[0.0; 3], breaks.as_slice(), &[1.0; 3]].concat();
        let mut this = Self {
            breaks,
            knots,
            bump: Vec::new(),
            error: 0.0,
        };

        // Matching the slopes on the rim keeps neighbours tangent. Only across v = 0 is there any;
        // its own slope is 9 at the corner, where across u = 0 it is 0. The spline takes the mean.
        let along_u = |f: &dyn Fn(f64) -> f64, slope| {
            this.interpolate(this.breaks.iter().map(|&u| f(u)), slope)
        };
        let rows: Vec<_> = this
            .breaks
            .iter()
            .map(|&v| along_u(&|u| bump(u, v), 0.0))
            .collect();
        let slopes = along_u(&|u| 3.0 * hump(u), 4.5);
        let columns: Vec<_> = (0..this.size())
            .map(|i| this.interpolate(rows.iter().map(|row| row[i]), slopes[i]))
            .collect();
        this.bump = (0..this.size())
            .map(|j| columns.iter().map(|column| column[j]).collect())
            .collect();
        this.error = MARGIN * this.measure();
        this
    }

    /// The control points along each side.
    pub fn size(&self) -> usize {
        self.knots.len() - 4
    }

    /// The first of the four basis functions that are not zero at `t`, and their values.
    fn basis(&self, t: f64) -> (usize, [f64; 4]) {
        let first = self
            .breaks
            .partition_point(|&b| b <= t)
            .min(self.breaks.len() - 1)
            - 1;
        let mut values = [0.0, 0.0, 0.0, 1.0];
        for degree in 1..4 {
            for i in 4 - degree..4 {
                let (low, high) = (self.knots[first + i], self.knots[first + i + degree]);
                let rising = values[i] * (t - low) / (high - low);
                values[i - 1] += values[i] - rising;
                values[i] = rising;
            }
        }
        (first, values)
    }

    /// The spline through `values` at the breaks, with `slope` at its start and none at its end.
    fn interpolate(&self, values: impl Iterator<Item = f64>, slope: f64) -> Vec<f64> {
        let values: Vec<_> = values.collect();
        let last = values.len() - 1;
        let second = values[0] + slope * self.breaks[1] / 3.0;
        // The system is tridiagonal. Going up, each point is `constant - share * the next`.
        let mut rows = vec![(values[0], 0.0), (second, 0.0)];
        for i in 1..last {
            let (_, [before, own, after, _]) = self.basis(self.breaks[i]);
            let (constant, share) = rows[i];
            let pivot = own - before * share;
            rows.push(((values[i] - before * constant) / pivot, after / pivot));
        }
        let mut points = vec![values[last]; self.size()];
        for (i, (constant, share)) in rows.into_iter().enumerate().rev() {
            points[i] = constant - share * points[i + 1];
        }
        points
    }

    /// The greatest sum of the errors of the four corners' bumps.
    fn measure(&self) -> f64 {
        let spans = self.breaks.windows(2);
        let places = spans
            .flat_map(|s| (0..=SAMPLES).map(|i| s[0] + (s[1] - s[0]) * i as f64 / SAMPLES as f64));
        let places: Vec<_> = places.map(|t| (t, self.basis(t))).collect();
        let miss = |i: usize, j: usize| {
            let ((u, (left, by_u)), (v, (low, by_v))) = (places[i], places[j]);
            let row = |j: usize| {
                (0..4)
                    .map(|i| by_u[i] * self.bump[low + j][left + i])
                    .sum::<f64>()
            };
            ((0..4).map(|j| by_v[j] * row(j)).sum::<f64>() - bump(u, v)).abs()
        };
        let (last, half) = (places.len() - 1, 0..places.len().div_ceil(2));
        let pairs = half.clone().flat_map(|i| half.clone().map(move |j| (i, j)));
        pairs
            .map(|(i, j)| {
                miss(i, j) + miss(last - i, j) + miss(i, last - j) + miss(last - i, last - j)
            })
            .fold(0.0, f64::max)
    }

    /// A bound on the distance between `patch` and [`Self::convert`] of it, at equal parameters.
    pub fn error(&self, patch: &PatchFace) -> f64 {
        self.error
            * patch
                .gaps
                .iter()
                .map(|gap| gap.length())
                .fold(0.0, f64::max)
    }

    /// The control point in column `i` (along u) and row `j`.
    pub fn convert(&self, patch: &PatchFace, i: usize, j: usize) -> DVec3 {
        let at = |i: usize| [1, 2, 3].map(|k| self.knots[i + k]);
        let bezier = blossom(patch.rows.map(|row| blossom(row, at(i))), at(j));
        let (right, top) = (self.size() - 1 - i, self.size() - 1 - j);
        let corners = [(i, j), (right, j), (right, top), (i, top)]
            .into_iter()
            .zip(patch.gaps);
        bezier
            + corners
                .map(|((i, j), gap)| self.bump[j][i] * gap)
                .sum::<DVec3>()
    }
}
