//! Cholesky's factorisation with pivoting, which finds the rank of a matrix of inner products.

/// `G = L Lᵀ`, for as many of the vectors behind `G` as are independent.
pub(super) struct Cholesky {
    size: usize,
    /// The independent rows, in the order in which they were chosen, and then the others.
    order: Vec<usize>,
    rank: usize,
    /// `L` by the rows of `G`, with its columns in the order of choice.
    lower: Vec<f64>,
}

impl Cholesky {
    /// Takes the vector that is farthest from the span of those before it, until none is farther
    /// than the root of `least`.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64, least: f64) -> Self {
        let mut left: Vec<_> = (0..size).map(|i| entry(i, i)).collect();
        let (mut order, mut lower) = (Vec::from_iter(0..size), vec![0.0; size * size]);
        let mut rank = 0;
        while rank < size {
            // Rounding must not decide between equals, or a symmetric design would lose that.
            let farther =
                |best: usize, at: usize| left[order[at]] > left[order[best]] * (1.0 + 1e-9);
            let best =
                (rank..size).fold(rank, |best, at| if farther(best, at) { at } else { best });
            let pivot = order[best];
            if left[pivot] <= least {
                break;
            }
            order[rank..=best].rotate_right(1);
            let length = left[pivot].sqrt();
            lower[pivot * size + rank] = length;
            for &row in &order[rank + 1..] {
                let known = dot(&lower[row * size..][..rank], &lower[pivot * size..][..rank]);
                let part = (entry(pivot, row) - known) / length;
                lower[row * size + rank] = part;
                left[row] -= part * part;
            }
            rank += 1;
        }
        Self {
            size,
            order,
            rank,
            lower,
        }
    }

    /// The independent rows. Vectors that go in and out below have a number for each of these.
    pub fn kept(&self) -> &[usize] {
        &self.order[..self.rank]
    }

    pub fn dropped(&self) -> &[usize] {
        &self.order[self.rank..]
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.lower[row * self.size..][..self.rank]
    }

    /// `G⁻¹ b`.
    pub fn solve(&self, mut b: Vec<f64>) -> Vec<f64> {
        // Leading zeros stay zeros, which saves much when an inverse is made column by column.
        let first = b.iter().take_while(|&&value| value == 0.0).count();
        for (i, &row) in self.kept().iter().enumerate().skip(first) {
            let row = self.row(row);
            b[i] = (b[i] - dot(&row[first..i], &b[first..i])) / row[i];
        }
        self.substitute_back(b)
    }

    /// The blend of the kept vectors that is nearest to a dropped one.
    pub fn combination(&self, dropped: usize) -> Vec<f64> {
        self.substitute_back(self.row(dropped).to_vec())
    }

    fn substitute_back(&self, mut b: Vec<f64>) -> Vec<f64> {
        for (i, &row) in self.kept().iter().enumerate().rev() {
            let row = self.row(row);
            b[i] /= row[i];
            let solved = b[i];
            for (value, part) in b[..i].iter_mut().zip(row) {
                *value -= solved * part;
            }
        }
        b
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, so that an addition need not wait for the one before.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums[0] += a[0] * b[0];
        sums[1] += a[1] * b[1];
        sums[2] += a[2] * b[2];
        sums[3] += a[3] * b[3];
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    rest.chain(sums).sum()
}
