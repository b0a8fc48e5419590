//! Planes to triangulate caps in, and the way back from them. Both kinds keep angles.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::outline::Outline;

/// About the most seeds for one cap. Beyond that, its triangles grow away from the rim.
const MAX_SEEDS: f64 = 2000.0;

/// The fewest columns of seeds round a tube.
const MIN_COLUMNS: f64 = 12.0;

/// An open wall takes up no more than this angle of its chart, so that its ends stay apart.
const WIDEST: f64 = 5.0;

/// The most that the logarithm of a chart's radius may span, within what the triangulator takes.
const DEEPEST: f64 = 120.0;

pub(super) enum Chart<'a> {
    /// The cone over an outline, in polar coordinates about the eye. A closed one goes once round,
    /// so a tube becomes a ring.
    Wall {
        outline: &'a Outline,
        eye: DVec3,
        /// The swept angle and the logarithm of the distance that map to the point (1, 0).
        middle: DVec2,
        /// The factors from those two to the chart's own.
        rates: DVec2,
    },
    /// The mean plane of one rim, with a surface over it that meets the rim.
    Lid {
        center: DVec3,
        axes: [DVec3; 3],
        /// The rim in those axes.
        rim: Vec<DVec3>,
    },
}

fn bounds(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    let none = [DVec2::INFINITY, DVec2::NEG_INFINITY];
    points.fold(none, |[min, max], p| [min.min(p), max.max(p)])
}

impl<'a> Chart<'a> {
    /// The chart of some rims, given by each point's angle on `outline` and position, and the rims in it.
    pub fn wall(
        outline: &'a Outline,
        eye: DVec3,
        rims: Vec<Vec<(f64, DVec3)>>,
    ) -> (Self, Vec<Vec<DVec2>>) {
        let polar = |&(angle, p): &(f64, DVec3)| {
            DVec2::new(angle, p.distance(eye).max(f64::MIN_POSITIVE).ln())
        };
        let [min, max] = bounds(rims.iter().flatten().map(polar));
        let (middle, span) = (min.midpoint(max), max - min);
        let turn = if outline.closed {
            TAU / outline.total_angle()
        } else {
            (WIDEST / span.x).min(1.0)
        };
        let rates = DVec2::new(turn, turn.min(DEEPEST / span.y));
        let flatten = |point| from_polar((polar(point) - middle) * rates);
        let flat = rims
            .iter()
            .map(|rim| rim.iter().map(flatten).collect())
            .collect();
        (
            Self::Wall {
                outline,
                eye,
                middle,
                rates,
            },
            flat,
        )
    }

    /// The chart of a rim that lies on no wall, and the rim in it.
    pub fn lid(rim: &[DVec3]) -> (Self, Vec<DVec2>) {
        let center = rim.iter().sum::<DVec3>() / rim.len() as f64;
        let sides = rim.iter().zip(rim.iter().cycle().skip(1));
        let area: DVec3 = sides.map(|(&a, &b)| (a - center).cross(b - center)).sum();
        let normal = area.normalize_or(DVec3::Z);
        let (x, y) = normal.any_orthonormal_pair();
        let axes = [x, y, normal];
        let local = |&p: &DVec3| DVec3::from(axes.map(|axis| axis.dot(p - center)));
        let rim: Vec<_> = rim.iter().map(local).collect();
        let flat = rim.iter().map(|p| p.truncate()).collect();
        (Self::Lid { center, axes, rim }, flat)
    }

    /// The point in space for a point of the chart.
    pub fn lift(&self, point: DVec2) -> DVec3 {
        match self {
            Self::Wall {
                outline,
                eye,
                middle,
                rates,
            } => {
                let polar = *middle + to_polar(point) / rates;
                eye + outline.ray(polar.x) * polar.y.exp()
            }
            Self::Lid {
                center,
                axes: [x, y, normal],
                rim,
            } => {
                // Weights of length over distance squared give the harmonic surface over a circle.
                let mut sums = DVec2::ZERO;
                for (a, b) in rim.iter().zip(rim.iter().cycle().skip(1)) {
                    let [p, q] = [a, b].map(|end| end.truncate());
                    let weights = [p, q].map(|end| p.distance(q) / end.distance_squared(point));
                    sums +=
                        DVec2::new(weights[0] * a.z + weights[1] * b.z, weights[0] + weights[1]);
                }
                center + x * point.x + y * point.y + normal * (sums.x / sums.y)
            }
        }
    }

    /// Points in staggered columns over the box of `outer`, and their spacing in space, which is
    /// `spacing` if it can be. A wall has a column at each corner, so that its edge stays sharp.
    pub fn seeds(&self, outer: &[DVec2], spacing: f64) -> (Vec<DVec2>, f64) {
        let Self::Wall {
            outline,
            middle,
            rates,
            ..
        } = self
        else {
            return columns(bounds(outer.iter().copied()), spacing, &[]);
        };
        let [mut min, mut max] = bounds(outer.iter().map(|&p| to_polar(p) / rates));
        let distance = (middle.y + max.y).exp();
        let mut step = spacing / distance;
        let mut corners: Vec<_> = outline
            .corners
            .iter()
            .map(|angle| angle - middle.x)
            .collect();
        if outline.closed {
            let total = outline.total_angle();
            (min.x, max.x) = (-middle.x, total - middle.x);
            step = step.min(total / MIN_COLUMNS);
            // The holes of a ring lie nearer to the eye than all of its outer rim.
            min.y = -max.y.abs().max(min.y.abs());
        }
        corners.retain(|&angle| min.x < angle && angle < max.x);
        let (seeds, step) = columns([min, max], step, &corners);
        (
            seeds.into_iter().map(|p| from_polar(p * rates)).collect(),
            step * distance,
        )
    }
}

fn from_polar(polar: DVec2) -> DVec2 {
    DVec2::from_angle(polar.x) * polar.y.exp()
}

fn to_polar(point: DVec2) -> DVec2 {
    DVec2::new(point.to_angle(), point.length().ln())
}

fn columns([min, max]: [DVec2; 2], step: f64, corners: &[f64]) -> (Vec<DVec2>, f64) {
    let size = max - min;
    let step = step
        .max((size.x * size.y / MAX_SEEDS).sqrt())
        .max(size.max_element() / MAX_SEEDS);
    let mut posts = vec![min.x];
    for &corner in corners {
        if corner - posts[posts.len() - 1] > 0.5 * step {
            posts.push(corner);
        }
    }
    posts.push(max.x);
    let xs = posts.windows(2).flat_map(|span| {
        let count = ((span[1] - span[0]) / step).round().max(1.0);
        (0..count as usize).map(move |i| span[0] + (span[1] - span[0]) * i as f64 / count)
    });
    let column = |(i, x): (usize, f64)| {
        let ys = (0..=(size.y / step) as usize).map(move |j| j as f64 + 0.5 * (i % 2) as f64);
        ys.map(move |y| DVec2::new(x, min.y + y * step))
    };
    (xs.enumerate().flat_map(column).collect(), step)
}
