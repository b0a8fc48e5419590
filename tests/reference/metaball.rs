//! The metaball field from its definition, and its first root on a ray by the roots of derivatives.
//!
//! Nothing here is shared with the kernels: no Bézier form, no bound, no bin.

use marume::glam::DVec3;
use marume::metaball::{Ball, Metaballs};

/// f as a polynomial in s = r² / R².
const FALLOFF: [f64; 4] = [1.0, -22.0 / 9.0, 17.0 / 9.0, -4.0 / 9.0];

fn local(ball: &Ball, offset: DVec3) -> DVec3 {
    ball.rotation.normalize().inverse() * offset / ball.scale / ball.radius
}

fn value(polynomial: &[f64], x: f64) -> f64 {
    polynomial.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

pub fn contribution(ball: &Ball, point: DVec3) -> f64 {
    let s = local(ball, point - ball.center).length_squared();
    if s < 1.0 {
        ball.density * value(&FALLOFF, s)
    } else {
        0.0
    }
}

/// The field less the threshold.
pub fn field(model: &Metaballs, point: DVec3) -> f64 {
    let sum: f64 = model
        .balls()
        .iter()
        .map(|ball| contribution(ball, point))
        .sum();
    sum - model.threshold()
}

/// The outward normal, by central differences.
pub fn normal(model: &Metaballs, point: DVec3, step: f64) -> DVec3 {
    let fall = |axis: DVec3| field(model, point - axis * step) - field(model, point + axis * step);
    DVec3::from(DVec3::AXES.map(fall)).normalize()
}

/// Where a polynomial changes sign in 0..end: at most once between two such places of its derivative.
fn roots(polynomial: &[f64], end: f64) -> Vec<f64> {
    let terms = polynomial.iter().zip(0..).skip(1);
    let derivative = Vec::from_iter(terms.map(|(c, power)| c * f64::from(power)));
    if derivative.is_empty() {
        return Vec::new();
    }
    let stops = [vec![0.0], roots(&derivative, end), vec![end]].concat();
    let positive = |x: f64| value(polynomial, x) > 0.0;
    let changes = stops
        .windows(2)
        .filter(|w| positive(w[0]) != positive(w[1]));
    let bisected = changes.map(|w| {
        let halve = |[low, high]: [f64; 2], _| match low.midpoint(high) {
            middle if positive(middle) == positive(low) => [middle, high],
            middle => [low, middle],
        };
        (0..44).fold([w[0], w[1]], halve)[0]
    });
    bisected.collect()
}

/// Where a ray enters a ball and leaves it.
pub fn chord(ball: &Ball, from: DVec3, ray: DVec3) -> Option<[f64; 2]> {
    let (p, d) = (local(ball, from - ball.center), local(ball, ray));
    let discriminant = p.dot(d).powi(2) - d.dot(d) * (p.dot(p) - 1.0);
    let ends = [-1.0, 1.0].map(|sign| (sign * discriminant.sqrt() - p.dot(d)) / d.dot(d));
    (discriminant > 0.0 && ends[1] > 0.0).then_some(ends)
}

/// The distance to the first crossing of the surface, or infinity.
pub fn first_root(model: &Metaballs, from: DVec3, ray: DVec3) -> f64 {
    let mut events = Vec::new();
    for ball in model.balls() {
        if let Some([enters, leaves]) = chord(ball, from, ray) {
            events.extend([(enters.max(0.0), ball, 1.0), (leaves, ball, -1.0)]);
        }
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The field on the current span, in powers of the distance from the span's start.
    let mut sum = [0.0; 7];
    let mut inside: Vec<&Ball> = Vec::new();
    for pair in events.windows(2) {
        let ((start, ball, sign), length) = (pair[0], pair[1].0 - pair[0].0);
        let add = |sum: &mut [f64; 7], ball: &Ball, sign: f64| {
            let (p, d) = (
                local(ball, from - ball.center + ray * start),
                local(ball, ray),
            );
            let s = [p.dot(p), 2.0 * p.dot(d), d.dot(d)];
            let mut term = [0.0; 7];
            for coefficient in FALLOFF.iter().rev() {
                term = std::array::from_fn(|i| (0..=i.min(2)).map(|j| s[j] * term[i - j]).sum());
                term[0] += coefficient;
            }
            (0..7).for_each(|i| sum[i] += sign * ball.density * term[i]);
        };
        if sign > 0.0 {
            inside.push(ball);
        } else {
            inside.retain(|&other| !std::ptr::eq(other, ball));
        }
        // A running sum carries rounding errors along, so it is kept only among very many balls.
        if inside.len() > 40 {
            add(&mut sum, ball, sign);
        } else {
            sum = [-model.threshold(), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
            inside.iter().for_each(|ball| add(&mut sum, ball, 1.0));
        }
        let swing = value(&sum.map(f64::abs), length) - sum[0].abs();
        if swing >= sum[0].abs()
            && let Some(root) = roots(&sum, length).first()
        {
            return start + root;
        }
        for i in (0..6).flat_map(|low| (low..6).rev()) {
            sum[i] += sum[i + 1] * length;
        }
    }
    f64::INFINITY
}
