//! One damped least-squares (Levenberg-Marquardt) step, by conjugate gradients.

use glam::{Mat3A, Vec3A};
use rayon::prelude::*;

use super::samples::Block;

/// The next round starts afresh, so a step need not be exact.
const ITERATIONS: usize = 16;

/// The blocks are summed in this many runs whatever the threads, so that results repeat.
const RUNS: usize = 8;

/// The rows of a problem: each wants `gradient · step` to be `pull / stiffness`.
pub(super) struct Problem<'a> {
    pub blocks: &'a [Block],
    pub gradients: &'a [Vec<Vec3A>],
    pub stiffness: &'a [f32],
    pub pulls: &'a [f32],
}

impl Problem<'_> {
    /// The sum of each row's gradients times `factor` of the row, its gradients and its vertices' `x`.
    fn gather(
        &self,
        x: &[Vec3A],
        factor: impl Fn(usize, &[Vec3A], &[Vec3A]) -> f32 + Sync,
    ) -> Vec<Vec3A> {
        let run = |(blocks, gradients): (&[Block], &[Vec<Vec3A>])| {
            let mut sums = vec![Vec3A::ZERO; x.len()];
            let (mut given, mut local) = (Vec::new(), Vec::new());
            for (block, gradients) in blocks.iter().zip(gradients) {
                given.clear();
                given.extend(block.support.iter().map(|&v| x[v]));
                local.clear();
                local.resize(given.len(), Vec3A::ZERO);
                for (row, gradients) in block.rows.clone().zip(gradients.chunks_exact(given.len()))
                {
                    let factor = Vec3A::splat(factor(row, gradients, &given));
                    for (sum, &gradient) in local.iter_mut().zip(gradients) {
                        *sum += gradient * factor;
                    }
                }
                for (&vertex, &sum) in block.support.iter().zip(&local) {
                    sums[vertex] += sum;
                }
            }
            sums
        };
        let length = self.blocks.len().div_ceil(RUNS);
        let runs = self
            .blocks
            .par_chunks(length)
            .zip(self.gradients.par_chunks(length));
        let runs: Vec<_> = runs.map(run).collect();
        (0..x.len())
            .map(|v| runs.iter().map(|run| run[v]).sum())
            .collect()
    }

    /// The step of each vertex. `damping` is a share of the vertex's own stiffness that draws its
    /// step to `drift`; a vertex whose damping is infinite stays.
    pub fn solve(&self, damping: &[f32], drift: &[Vec3A]) -> Vec<Vec3A> {
        let mut own = vec![Mat3A::ZERO; damping.len()];
        for (block, gradients) in self.blocks.iter().zip(self.gradients) {
            for (row, gradients) in block
                .rows
                .clone()
                .zip(gradients.chunks_exact(block.support.len()))
            {
                for (&vertex, &g) in block.support.iter().zip(gradients) {
                    let scaled = g * self.stiffness[row];
                    own[vertex] += Mat3A::from_cols(scaled * g.x, scaled * g.y, scaled * g.z);
                }
            }
        }
        let mut springs = vec![0.0; damping.len()];
        for ((own, spring), &damping) in own.iter_mut().zip(&mut springs).zip(damping) {
            let trace = own.x_axis.x + own.y_axis.y + own.z_axis.z;
            *own = if damping.is_finite() && trace > 1e-20 {
                *spring = damping * trace;
                (*own / trace + Mat3A::IDENTITY * damping).inverse() / trace
            } else {
                Mat3A::ZERO
            };
        }
        let dot = |a: &[Vec3A], b: &[Vec3A]| {
            a.iter()
                .zip(b)
                .map(|(a, b)| f64::from(a.dot(*b)))
                .sum::<f64>()
        };
        let mut step = vec![Vec3A::ZERO; damping.len()];
        let mut residual = self.gather(&step, |row, _, _| self.pulls[row]);
        (0..step.len()).for_each(|v| residual[v] += drift[v] * springs[v]);
        let (mut direction, mut last) = (step.clone(), f64::INFINITY);
        for _ in 0..ITERATIONS {
            let eased: Vec<_> = own.iter().zip(&residual).map(|(m, r)| *m * *r).collect();
            let size = dot(&eased, &residual);
            for (direction, eased) in direction.iter_mut().zip(eased) {
                *direction = eased + *direction * (size / last) as f32;
            }
            let mut image = self.gather(&direction, |row, gradients, given| {
                let mut sum = Vec3A::ZERO;
                for (&gradient, &x) in gradients.iter().zip(given) {
                    sum += gradient * x;
                }
                sum.element_sum() * self.stiffness[row]
            });
            (0..step.len()).for_each(|v| image[v] += direction[v] * springs[v]);
            let length = (size / dot(&direction, &image)) as f32;
            if !(length.is_finite() && length > 0.0) {
                break;
            }
            for v in 0..step.len() {
                step[v] += direction[v] * length;
                residual[v] -= image[v] * length;
            }
            last = size;
        }
        step
    }
}
