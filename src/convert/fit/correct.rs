//! Levenberg-Marquardt optimisation of the centres, shapes and densities of all balls at once.
//!
//! These are Levenberg-Marquardt steps, solved by conjugate gradients with each ball's own block as
//! the preconditioner. The paper corrects one radius at a time, which leaves each ball a bump.

use glam::{Mat3A, Vec3A, Vec4};
use rayon::prelude::*;

use super::field::{Ellipsoid, Lens, Probe, falloff, runs, scan};
use super::residual::{Regularizer, Residual};

/// The next step starts afresh, so a step need not be exact.
const ITERATIONS: usize = 12;

/// How often a step that does harm is shortened and tried again.
const ATTEMPTS: usize = 4;

/// The most that one step changes a ball, as a share of its size or density.
const LONGEST_STEP: f32 = 0.3;

const MAX_RADIUS: f32 = 0.8;
const MAX_ASPECT: f32 = 8.0;
const MAX_DENSITY: f32 = 8.0;

/// The unknowns of a ball: three for its centre, one for its density, and then its strain.
const SPHERE: usize = 5;
const ELLIPSOID: usize = 10;

pub(super) struct Corrector {
    spheres: bool,
    least_radius: f32,
    /// Half the sides of the solid's box.
    half: Vec3A,
    /// Kept from step to step for their memory.
    rows: Vec<Rows>,
}

/// The derivatives of a run of probes.
#[derive(Default)]
struct Rows {
    /// Where each probe's balls end.
    ends: Vec<usize>,
    balls: Vec<u32>,
    /// For each of those, the derivative of the probe's residual by each unknown.
    columns: Vec<Vec4>,
}

/// What a run of probes adds to the normal equations.
struct Sums<const N: usize> {
    /// Of each probe.
    losses: Vec<f32>,
    gradient: Vec<[f32; N]>,
    /// The lower triangles.
    blocks: Vec<[[f32; N]; N]>,
}

impl Corrector {
    pub fn new(spheres: bool, least_radius: f32, half: Vec3A) -> Self {
        Self {
            spheres,
            least_radius,
            half,
            rows: Vec::new(),
        }
    }

    /// Takes one step, unless even a short one would raise the loss.
    pub fn step(&mut self, ellipsoids: &mut Vec<Ellipsoid>, probes: &[Probe], residual: Residual) {
        if self.spheres {
            self.step_with::<SPHERE>(ellipsoids, probes, residual)
        } else {
            self.step_with::<ELLIPSOID>(ellipsoids, probes, residual)
        }
    }

    fn step_with<const N: usize>(
        &mut self,
        ellipsoids: &mut Vec<Ellipsoid>,
        probes: &[Probe],
        residual: Residual,
    ) {
        let lenses = Vec::from_iter(ellipsoids.iter().map(Lens::new));
        self.rows.resize_with(runs(probes).len(), Rows::default);
        let each = runs(probes).zip(&mut self.rows);
        let parts: Vec<Sums<N>> = each
            .map(|(run, rows)| rows.fill(&lenses, run, residual))
            .collect();
        let Some(mut sums) = parts.into_iter().reduce(Sums::joined) else {
            return;
        };
        let fitting: f32 = sums.losses.iter().sum();
        let regularizer = Regularizer::new(ellipsoids, fitting, self.half);
        self.regularize(ellipsoids, &regularizer, &mut sums);
        let step = self.solve(ellipsoids, &sums);

        let (costs, mut shares) = (regularizer.loss(ellipsoids), vec![1.0; ellipsoids.len()]);
        for _ in 0..ATTEMPTS {
            let each = ellipsoids.iter().zip(&step).zip(&shares);
            let mut moved = Vec::from_iter(
                each.map(|((ellipsoid, x), &share)| self.moved(ellipsoid, x, share)),
            );
            let (harm, blames) = try_out(&moved, probes, &sums.losses, residual);
            let gain = costs - regularizer.loss(&moved) - harm;
            for (k, blamed) in blames.into_iter().enumerate() {
                let caution = if blamed {
                    4.0
                } else if gain > 0.0 {
                    0.5
                } else {
                    1.0
                };
                ellipsoids[k].damping = (ellipsoids[k].damping * caution).clamp(1e-3, 3.0);
                moved[k].damping = ellipsoids[k].damping;
                shares[k] *= if blamed { 0.25 } else { 0.7 };
            }
            if gain > 0.0 {
                *ellipsoids = moved;
                return;
            }
        }
    }

    /// Adds the rows of each ball's own costs, by differences.
    fn regularize<const N: usize>(
        &mut self,
        ellipsoids: &[Ellipsoid],
        regularizer: &Regularizer,
        sums: &mut Sums<N>,
    ) {
        const NUDGE: f32 = 0.01;
        let mut rows = std::mem::take(&mut self.rows[0]);
        for (ball, ellipsoid) in ellipsoids.iter().enumerate() {
            let nudged = |k: usize| {
                let step: [f32; N] = std::array::from_fn(|i| if i == k { NUDGE } else { 0.0 });
                regularizer.residuals(&self.moved(ellipsoid, &step, 1.0))
            };
            let nudged: [_; ELLIPSOID] = std::array::from_fn(nudged);
            for (row, residual) in regularizer.residuals(ellipsoid).into_iter().enumerate() {
                let columns = nudged.map(|residuals| (residuals[row] - residual) / NUDGE);
                sums.add(ball, &columns, residual);
                rows.balls.push(ball as u32);
                rows.columns.extend_from_slice(&columns[..N]);
                rows.ends.push(rows.balls.len());
            }
        }
        self.rows[0] = rows;
    }

    fn solve<const N: usize>(&self, ellipsoids: &[Ellipsoid], sums: &Sums<N>) -> Vec<[f32; N]> {
        let trace = |block: &[[f32; N]; N]| (0..N).map(|k| block[k][k]).sum::<f32>() / N as f32;
        let usual = sums.blocks.iter().map(trace).sum::<f32>() / sums.blocks.len() as f32;
        // A ball that hardly any probe feels must not be free to go anywhere.
        let damp = |(block, ellipsoid): (_, &Ellipsoid)| {
            ellipsoid.damping * (trace(block) + 0.02 * usual) + f32::MIN_POSITIVE
        };
        let dampings = Vec::from_iter(sums.blocks.iter().zip(ellipsoids).map(damp));
        let factors = (sums.blocks.iter().zip(&dampings)).map(|(block, &d)| cholesky(*block, d));
        let factors = Vec::from_iter(factors);
        let precondition = |rest: &[[f32; N]]| {
            Vec::from_iter(factors.iter().zip(rest).map(|(l, &b)| substitute(l, b)))
        };
        let dot = |a: &[[f32; N]], b: &[[f32; N]]| -> f64 {
            let pairs = a.as_flattened().iter().zip(b.as_flattened());
            pairs.map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
        };

        let mut step = vec![[0.0; N]; factors.len()];
        let mut rest = Vec::from_iter(sums.gradient.iter().map(|g| g.map(|g| -g)));
        let mut heading = precondition(&rest);
        let mut energy = dot(&rest, &heading);
        for _ in 0..ITERATIONS {
            let parts: Vec<_> = self
                .rows
                .par_iter()
                .map(|rows| rows.squared(&heading))
                .collect();
            let damped = heading.iter().zip(&dampings).map(|(x, d)| x.map(|x| x * d));
            let mut image = Vec::from_iter(damped);
            for part in parts {
                add(image.as_flattened_mut(), 1.0, part.as_flattened());
            }
            let length = (energy / dot(&heading, &image)) as f32;
            if !length.is_normal() {
                break;
            }
            add(step.as_flattened_mut(), length, heading.as_flattened());
            add(rest.as_flattened_mut(), -length, image.as_flattened());
            let mut next = precondition(&rest);
            let before = std::mem::replace(&mut energy, dot(&rest, &next));
            add(
                next.as_flattened_mut(),
                (energy / before) as f32,
                heading.as_flattened(),
            );
            heading = next;
        }
        step
    }

    fn moved(&self, ellipsoid: &Ellipsoid, step: &[f32], share: f32) -> Ellipsoid {
        let longest = step.iter().fold(0.0, |most: f32, x| most.max(x.abs()));
        let x = |k: usize| step[k] * share * (LONGEST_STEP / longest).min(1.0);
        let mut moved = if self.spheres {
            Ellipsoid {
                radii: ellipsoid.radii / (1.0 + x(4)),
                ..*ellipsoid
            }
        } else {
            let [yz, zx, xy] = [7, 8, 9].map(|k| x(k) / 2.0);
            let strain = Mat3A::from_cols_array(&[x(4), xy, zx, xy, x(5), yz, zx, yz, x(6)]);
            ellipsoid.strained(Mat3A::IDENTITY + strain)
        };
        moved.center += ellipsoid.axes * (ellipsoid.radii * Vec3A::new(x(0), x(1), x(2)));
        moved.density = (ellipsoid.density + x(3) * density_unit(ellipsoid.density))
            .clamp(-MAX_DENSITY, MAX_DENSITY);
        let radii = moved.radii.min(Vec3A::splat(MAX_RADIUS));
        moved.radii = radii.max(Vec3A::splat(
            self.least_radius.max(radii.max_element() / MAX_ASPECT),
        ));
        moved
    }
}

/// How much the loss rises from `before`, and the balls under which it rises.
fn try_out(
    ellipsoids: &[Ellipsoid],
    probes: &[Probe],
    before: &[f32],
    residual: Residual,
) -> (f32, Vec<bool>) {
    let lenses = Vec::from_iter(ellipsoids.iter().map(Lens::new));
    let of_run = |(run, before): (&[Probe], &[f32])| {
        let (mut harm, mut blames, mut before) = (0.0, vec![0.0; ellipsoids.len()], before.iter());
        scan(&lenses, run, |probe, field, touches| {
            let was = before.next().unwrap_or(&0.0);
            let rise = residual.loss(probe, field) - was;
            harm += rise;
            for &(ball, unit) in touches {
                blames[ball] += (rise - 0.05 * was) * falloff(unit.length_squared())[0];
            }
        });
        (harm, blames)
    };
    let parts: Vec<_> = runs(probes).zip(runs(before)).map(of_run).collect();
    let blamed = |ball: usize| parts.iter().map(|part| part.1[ball]).sum::<f32>() > 0.0;
    (
        parts.iter().map(|part| part.0).sum(),
        (0..ellipsoids.len()).map(blamed).collect(),
    )
}

/// The change of density that is as large a step as a move by the radius.
#[inline(always)]
fn density_unit(density: f32) -> f32 {
    2.0 * density.abs() + 0.05
}

fn add(sum: &mut [f32], factor: f32, terms: &[f32]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

/// Repeats a statement for each unknown. Written out, the sums stay in registers at any level of
/// optimisation.
macro_rules! each_unknown {
    ($k:ident < $count:expr => $body:expr) => {
        each_unknown!($k, $count, $body, 0 1 2 3 4 5 6 7 8 9)
    };
    ($k:ident, $count:expr, $body:expr, $($value:literal)*) => {
        $({
            let $k: usize = $value;
            if $k < $count {
                $body
            }
        })*
    };
}

impl Rows {
    fn fill<const N: usize>(
        &mut self,
        lenses: &[Lens],
        probes: &[Probe],
        residual: Residual,
    ) -> Sums<N> {
        self.ends.clear();
        self.balls.clear();
        self.columns.clear();
        let mut sums = Sums {
            losses: Vec::with_capacity(probes.len()),
            gradient: vec![[0.0; N]; lenses.len()],
            blocks: vec![[[0.0; N]; N]; lenses.len()],
        };
        scan(lenses, probes, |probe, field, touches| {
            let (value, derivative) = residual.linear(probe, field);
            sums.losses.push(residual.loss(probe, field));
            if derivative.w_axis == Vec4::ZERO {
                return;
            }
            for &(ball, unit) in touches {
                let columns = columns(&lenses[ball], unit, &derivative, N == SPHERE);
                sums.add(ball, &columns, value);
                self.balls.push(ball as u32);
                self.columns.extend_from_slice(&columns[..N]);
            }
            self.ends.push(self.balls.len());
        });
        sums
    }

    /// The product of the transposed derivatives, the derivatives and `x`.
    fn squared<const N: usize>(&self, x: &[[f32; N]]) -> Vec<[f32; N]> {
        let (columns, _) = self.columns.as_chunks::<N>();
        let (mut sums, mut start) = (vec![[Vec4::ZERO; N]; x.len()], 0);
        for &end in &self.ends {
            let (balls, columns) = (&self.balls[start..end], &columns[start..end]);
            let mut change = Vec4::ZERO;
            for (&ball, columns) in balls.iter().zip(columns) {
                let (x, mut own) = (&x[ball as usize], Vec4::ZERO);
                each_unknown!(k < N => own += columns[k] * x[k]);
                change += own;
            }
            for (&ball, columns) in balls.iter().zip(columns) {
                let sums = &mut sums[ball as usize];
                each_unknown!(k < N => sums[k] += columns[k] * change);
            }
            start = end;
        }
        sums.iter()
            .map(|sums| sums.map(Vec4::element_sum))
            .collect()
    }
}

/// The derivatives of a residual by a ball's unknowns. They are in its unit space: a move of its
/// centre, and a strain along each axis and then across each.
#[inline(always)]
fn columns(lens: &Lens, u: Vec3A, by_field: &glam::Mat4, sphere: bool) -> [Vec4; ELLIPSOID] {
    let ([f, slope, bend], q) = (falloff(u.length_squared()), lens.density);
    // What a unit gradient along each axis of that space does to the residual.
    let by = |axis: Vec3A| {
        by_field.x_axis * axis.x + by_field.y_axis * axis.y + by_field.z_axis * axis.z
    };
    let (x, y, z) = (
        by(lens.back.x_axis),
        by(lens.back.y_axis),
        by(lens.back.z_axis),
    );
    let outward = x * u.x + y * u.y + z * u.z;
    // Twice the derivative by r² / R².
    let v = by_field.w_axis * (2.0 * q * slope) + outward * (4.0 * q * bend);
    let k = 2.0 * q * slope;
    let (x, y, z) = (x * k, y * k, z * k);
    let (a, b, c) = (v * u.x + x, v * u.y + y, v * u.z + z);
    let (xx, yy, zz) = ((a + x) * u.x, (b + y) * u.y, (c + z) * u.z);
    [
        -a,
        -b,
        -c,
        (by_field.w_axis * f + outward * (2.0 * slope)) * density_unit(q),
        if sphere { xx + yy + zz } else { xx },
        yy,
        zz,
        b * u.z + z * u.y,
        c * u.x + x * u.z,
        a * u.y + y * u.x,
    ]
}

impl<const N: usize> Sums<N> {
    #[inline(always)]
    fn add(&mut self, ball: usize, columns: &[Vec4; ELLIPSOID], residual: Vec4) {
        let (gradient, block) = (&mut self.gradient[ball], &mut self.blocks[ball]);
        each_unknown!(i < N => {
            gradient[i] += columns[i].dot(residual);
            each_unknown!(j < i + 1 => block[i][j] += columns[i].dot(columns[j]));
        });
    }

    fn joined(mut self, other: Self) -> Self {
        self.losses.extend(other.losses);
        add(
            self.gradient.as_flattened_mut(),
            1.0,
            other.gradient.as_flattened(),
        );
        let blocks = self.blocks.as_flattened_mut().as_flattened_mut();
        add(blocks, 1.0, other.blocks.as_flattened().as_flattened());
        self
    }
}

/// The lower factor of a block with `damping` added to its diagonal.
fn cholesky<const N: usize>(mut l: [[f32; N]; N], damping: f32) -> [[f32; N]; N] {
    for i in 0..N {
        for j in 0..=i {
            let rest = l[i][j] - (0..j).map(|k| l[i][k] * l[j][k]).sum::<f32>();
            l[i][j] = if i == j {
                (rest.max(0.0) + damping).sqrt()
            } else {
                rest / l[j][j]
            };
        }
    }
    l
}

fn substitute<const N: usize>(l: &[[f32; N]; N], mut x: [f32; N]) -> [f32; N] {
    for i in 0..N {
        x[i] = (x[i] - (0..i).map(|k| l[i][k] * x[k]).sum::<f32>()) / l[i][i];
    }
    for i in (0..N).rev() {
        x[i] = (x[i] - (i + 1..N).map(|k| l[k][i] * x[k]).sum::<f32>()) / l[i][i];
    }
    x
}

#[test]
fn derivatives_match_differences() {
    let strain = Mat3A::from_cols_array(&[1.2, 0.1, -0.2, 0.1, 0.7, 0.15, -0.2, 0.15, 1.0]);
    let sphere = Ellipsoid::sphere(Vec3A::new(0.1, 0.0, -0.1), 0.4, -0.7);
    let point = Vec3A::new(0.2, 0.12, 0.05);
    for (ellipsoid, unknowns) in [(sphere, SPHERE), (sphere.strained(strain), ELLIPSOID)] {
        let (lens, corrector) = (
            Lens::new(&ellipsoid),
            Corrector::new(unknowns == SPHERE, 0.0, Vec3A::ONE),
        );
        let found = columns(
            &lens,
            lens.unit(point),
            &glam::Mat4::IDENTITY,
            corrector.spheres,
        );
        for k in 0..unknowns {
            let [ahead, behind] = [0.01, -0.01].map(|change| {
                let mut step = [0.0; ELLIPSOID];
                step[k] = change;
                let lens = Lens::new(&corrector.moved(&ellipsoid, &step, 1.0));
                lens.field(lens.unit(point))
            });
            let expected = (ahead - behind) / 0.02;
            assert!(
                found[k].abs_diff_eq(expected, 0.01),
                "{k}: {} {expected}",
                found[k]
            );
        }
    }
}
