//! Least-squares surface fitting: moving a lattice's vertices until its real surface lies on the target.
//!
//! Each round measures the gaps between the two and takes one Gauss-Newton step on their normal
//! parts, so that vertices are free to slide to where they serve best. Gaps are weighted to lower
//! their mean and their largest together. A step is taken back wherever it would fold a patch.

use std::collections::BTreeSet;

use glam::{DVec3, Vec3A};

use super::samples::Samples;
use super::shell::{Node, Rank, Shell, area_vector, mark};
use super::solve::Problem;
use super::target::{Gap, Target};
use crate::Result;
use crate::gpu::Vertex;

/// The share of a vertex's own stiffness that holds it back at first, and at least.
const FIRST_DAMPING: f32 = 0.01;
const MIN_DAMPING: f32 = 0.002;

/// Gradients cost more than all the rest of a round, and change slowly.
const ROUNDS_PER_GRADIENT: usize = 3;

/// How far vertices are drawn towards the middle of their neighbours in the first round, where the
/// fit leaves them free. It evens the faces, and fades over the rounds.
const RELAXATION: f64 = 0.2;

/// The longest step, as a share of the edges at its vertex.
const LONGEST_STEP: f64 = 0.4;

/// No step may take a face's soundness below this, unless it was lower.
const SOUND: f32 = 0.4;

/// What a refit reached.
pub(super) struct Refit {
    pub positions: Vec<DVec3>,
    pub gaps: Vec<Gap>,
    pub mean: f32,
    /// The mean and the largest gap and the folds in one figure; lower is better.
    pub score: f32,
    /// The faces that are folded.
    pub folds: usize,
}

/// The faces of a lattice whose vertices are yet to be placed.
pub(super) struct Draft {
    pub shell: Shell,
    pub faces: Vec<Vec<u32>>,
    pub samples: Samples,
}

/// What lies around a vertex.
struct Ring {
    normal: DVec3,
    /// The way to the middle of its neighbours, or of the two along its line.
    inward: DVec3,
    /// A length between that of its shortest edge and their mean.
    size: f64,
}

impl Ring {
    fn sideways(&self) -> DVec3 {
        self.inward.reject_from_normalized(self.normal)
    }
}

impl Draft {
    /// Positions to start from, and the faces that relaxing them has not unfolded.
    pub fn start(&self) -> Result<(Vec<DVec3>, Vec<usize>)> {
        let nodes = &self.shell.nodes;
        let mut positions: Vec<_> = nodes.iter().map(|node| node.position).collect();
        // Rounding shrinks, so start a little outside.
        let rings = self.rings(&positions);
        for v in (0..nodes.len()).filter(|&v| nodes[v].rank == Rank::Free) {
            positions[v] -= 0.25 * (rings[v].inward - rings[v].sideways());
        }
        let mut relaxed = 0;
        loop {
            let soundness = self.soundness(&self.samples.at(&positions)?);
            let below = |limit| {
                (0..soundness.len())
                    .filter(|&f| soundness[f] < limit)
                    .collect::<Vec<_>>()
            };
            let corners: BTreeSet<_> = below(0.1)
                .into_iter()
                .flat_map(|f| self.corners(f))
                .collect();
            if corners.is_empty() || relaxed == 8 {
                return Ok((positions, below(0.0)));
            }
            let rings = self.rings(&positions);
            for vertex in corners {
                // A line that is relaxed far leaves its place, so it is rather made a corner.
                if nodes[vertex].rank == Rank::Free || relaxed < 2 {
                    positions[vertex] +=
                        0.2 * rings[vertex].sideways() + 0.1 * rings[vertex].inward;
                }
            }
            relaxed += 1;
        }
    }

    /// Takes `rounds` steps from `positions`, and tells `progress` of each. `tail` is how much the
    /// largest gaps count beside the mean.
    pub fn run(
        &self,
        (target, tail): (&Target<'_>, f32),
        mut positions: Vec<DVec3>,
        rounds: usize,
        progress: &dyn Fn(usize) -> Result<()>,
    ) -> Result<Refit> {
        let nodes = &self.shell.nodes;
        let mut damping = vec![FIRST_DAMPING; nodes.len()];
        let mut best: Option<Refit> = None;
        let mut last_errors = vec![f32::INFINITY; nodes.len()];
        let mut points = self.samples.at(&positions)?;
        let mut gradients = Vec::new();
        for round in 0..=rounds {
            let soundness = self.soundness(&points);
            let projections = self.samples.projections(&positions, &points);
            let gaps = target.gaps(&self.samples, &points, &projections)?;
            let total = |of: &dyn Fn(&Gap) -> f32| {
                gaps.iter()
                    .map(|g| f64::from(of(g) * g.weight))
                    .sum::<f64>()
            };
            let area = total(&|_| 1.0).max(f64::MIN_POSITIVE);
            let mean = ((total(&|gap| gap.length) / area) as f32).max(1e-7);
            let max = gaps.iter().map(|gap| gap.length).fold(0.0, f32::max);
            let folds = soundness.iter().filter(|&&s| s < 0.0).count();

            let [stiffness, pulls, errors] = weigh(&gaps, projections.len(), area, mean, tail);
            let score = (mean + 5.0 * tail * max) * (1.0 + folds as f32);
            if best.as_ref().is_none_or(|best| score < best.score) {
                let positions = positions.clone();
                best = Some(Refit {
                    positions,
                    gaps,
                    mean,
                    score,
                    folds,
                });
            }
            progress(round)?;
            if round == rounds {
                break;
            }

            self.adapt(&mut damping, &errors, &mut last_errors);
            let rings = self.rings(&positions);
            if round.is_multiple_of(ROUNDS_PER_GRADIENT) {
                let nudges: Vec<_> = rings.iter().map(|r| (0.01 * r.size).max(2e-5)).collect();
                gradients = self.samples.gradients(&positions, &nudges, &projections)?;
            }
            let problem = Problem {
                blocks: &self.samples.blocks,
                gradients: &gradients,
                stiffness: &stiffness,
                pulls: &pulls,
            };
            let relax = RELAXATION * (1.0 - (round + 1) as f64 / rounds as f64);
            let drift = |(ring, node): (&Ring, &Node)| match node.rank {
                Rank::Free => (ring.sideways() * relax).as_vec3a(),
                _ => Vec3A::ZERO,
            };
            let drift: Vec<_> = rings.iter().zip(nodes).map(drift).collect();
            let steps = problem.solve(&damping, &drift);
            let limited = |(step, ring): (&Vec3A, &Ring)| {
                step.as_dvec3().clamp_length_max(LONGEST_STEP * ring.size)
            };
            let steps = steps.iter().zip(&rings).map(limited).collect();
            points = self.advance(&mut positions, steps, &soundness, &mut damping)?;
        }
        Ok(best.expect("the first round is the best so far"))
    }

    fn corners(&self, face: usize) -> impl Iterator<Item = usize> {
        self.faces[face].iter().map(|&h| self.shell.origin(h))
    }

    /// Damps the vertices around which the rows' `errors` have grown, and frees the others.
    fn adapt(&self, damping: &mut [f32], errors: &[f32], last: &mut Vec<f32>) {
        let mut sums = vec![0.0; damping.len()];
        for (face, block) in self.samples.blocks.iter().enumerate() {
            let error: f32 = errors[block.rows.clone()].iter().sum();
            self.corners(face).for_each(|v| sums[v] += error);
        }
        for ((damping, sum), last) in damping.iter_mut().zip(&sums).zip(&*last) {
            let factor = if *sum > 1.15 * last { 3.0 } else { 0.6 };
            *damping = (*damping * factor).clamp(MIN_DAMPING, 10.0);
        }
        *last = sums;
    }

    fn rings(&self, positions: &[DVec3]) -> Vec<Ring> {
        let shell = &self.shell;
        let ring = |vertex: usize| {
            let at = |h: u32| positions[shell.origin(h)];
            let area = |h: u32| area_vector([0, 1, 2].map(|i| at(h / 3 * 3 + i)));
            let rank = shell.nodes[vertex].rank;
            let (mut inward, mut count, mut inverse, mut edges) = (DVec3::ZERO, 0.0, 0.0, 0.0);
            for (other, h) in shell.spokes(vertex) {
                let edge = positions[other] - positions[vertex];
                inverse += edge.length().max(1e-9).recip();
                edges += 1.0;
                if rank == Rank::Free || rank == Rank::OnLine && shell.has(h, mark::LINE) {
                    inward += edge;
                    count += 1.0;
                }
            }
            Ring {
                normal: shell
                    .fan(vertex)
                    .map(area)
                    .sum::<DVec3>()
                    .normalize_or(DVec3::X),
                inward: inward / f64::max(count, 1.0),
                size: edges / inverse,
            }
        };
        (0..positions.len()).map(ring).collect()
    }

    /// For each face, the least cosine between a normal of the surface and that of a triangle of
    /// samples there. It is negative at a fold.
    fn soundness(&self, points: &[Vertex]) -> Vec<f32> {
        let mut least = vec![1.0_f32; self.faces.len()];
        for (&[a, b, c], &face) in self
            .samples
            .triangles
            .iter()
            .zip(&self.samples.face_of_triangle)
        {
            let (a, b, c) = (
                &points[a as usize],
                &points[b as usize],
                &points[c as usize],
            );
            let normal = (b.position - a.position).cross(c.position - a.position);
            let cosine = normal
                .dot(a.normal)
                .min(normal.dot(b.normal))
                .min(normal.dot(c.normal));
            let least = &mut least[face as usize];
            *least = least.min(cosine / normal.length().max(1e-30));
        }
        least
    }

    /// Takes as much of the steps as brings no face nearer to folding, and returns the samples.
    fn advance(
        &self,
        positions: &mut Vec<DVec3>,
        mut steps: Vec<DVec3>,
        before: &[f32],
        damping: &mut [f32],
    ) -> Result<Vec<Vertex>> {
        for attempt in 0.. {
            let moved: Vec<_> = positions.iter().zip(&steps).map(|(p, s)| p + s).collect();
            let points = self.samples.at(&moved)?;
            let after = self.soundness(&points);
            let harmed = |&f: &usize| {
                after[f] < SOUND.min(before[f] - 0.02) || after[f] < 0.0 && before[f] >= 0.0
            };
            let mut blamed = BTreeSet::new();
            for face in (0..after.len()).filter(harmed) {
                match attempt {
                    0..3 => blamed.extend(self.corners(face)),
                    _ => blamed.extend(&self.samples.blocks[face].support),
                }
            }
            if blamed.is_empty() || attempt == 16 {
                *positions = moved;
                return Ok(points);
            }
            for vertex in blamed {
                steps[vertex] *= if attempt < 4 { 0.4 } else { 0.0 };
                damping[vertex] *= 2.0;
            }
        }
        unreachable!("the last attempt returns")
    }
}

/// For each row its stiffness, its pull and its squared error, from gaps that cover `area`.
fn weigh(gaps: &[Gap], rows: usize, area: f64, mean: f32, tail: f32) -> [Vec<f32>; 3] {
    let [mut stiffness, mut pulls, mut errors] = [(); 3].map(|()| vec![0.0; rows]);
    for gap in gaps {
        let square = (gap.length / mean).powi(2);
        // The weights of a softened absolute value and of a fourth power.
        let (body, peak) = ((square + 1.0).sqrt().recip(), (tail * square).min(30.0));
        for (row, share) in gap.rows {
            let weight = share * gap.weight * (rows as f64 / area) as f32;
            stiffness[row as usize] += weight * (body + 2.0 * peak);
            pulls[row as usize] += weight * (body + peak) * gap.signed;
            errors[row as usize] += share * gap.weight * gap.length.powi(2);
        }
    }
    [stiffness, pulls, errors]
}
