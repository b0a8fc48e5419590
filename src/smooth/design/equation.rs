//! Constraints as linear equations in the vertices of their own level (12) to (14).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

use super::cholesky::Cholesky;
use super::refine::blend;
use super::{Constraint, Demand, Place, Wavelets};
use crate::mesh::Mesh;
use crate::mesh::edit::Map;
use crate::smooth::rows::{Entry, merge, weight_of};
use crate::smooth::taubin::Rings;
use crate::{Error, Result};

/// The most equations in a design. Factoring takes cubic time in their number.
const MAX_EQUATIONS: usize = 2048;

/// A hat function along a curve gets an equation if this share of its square is left when those of
/// the others are taken out. One that the curve only grazes would throw its vertex far out.
const MIN_INDEPENDENCE: f64 = 0.25;

/// A blend of vertices that is to equal a blend of one constraint's targets. Both sides are lengths.
pub(super) struct Equation {
    pub constraint: usize,
    pub level: usize,
    pub vertices: Vec<Entry>,
    pub targets: Vec<Entry>,
}

impl Equation {
    /// The right-hand side for vertices that are measured from `origin`.
    pub fn goal(&self, targets: &[Vec<DVec3>], origin: DVec3) -> DVec3 {
        let share: f64 = self.vertices.iter().map(|entry| entry.1).sum();
        // It is one, or for a tangent zero.
        let origin = origin * share.round();
        let targets = &targets[self.constraint];
        (self
            .targets
            .iter()
            .map(|&(i, w)| w * (targets[i as usize] - origin)))
        .sum()
    }
}

/// The equations of all constraints, from the coarsest level to the finest.
pub(super) fn equations(wavelets: &Wavelets, constraints: &[Constraint]) -> Result<Vec<Equation>> {
    let mut all = Vec::new();
    for (constraint, given) in constraints.iter().enumerate() {
        let level = given.level as usize;
        let sides = wavelets.flat(given.level).and_then(|mesh| {
            sides(&given.demand, mesh, &wavelets.rings[level])
                .map_err(|error| Error::Invalid(format!("on level {level}, {error}")))
        });
        let sides = sides.map_err(|e| Error::Invalid(format!("constraint {constraint}: {e}")))?;
        all.extend(sides.into_iter().map(|[vertices, targets]| Equation {
            constraint,
            level,
            vertices,
            targets,
        }));
        if all.len() > MAX_EQUATIONS {
            return Err(Error::Limit(format!(
                "constraint {constraint}: a design has at most {MAX_EQUATIONS} equations, \
                 one for each point or tangent and for each vertex along a curve"
            )));
        }
    }
    all.sort_by_key(|equation| equation.level);
    Ok(all)
}

/// A blend of vertices, and one of targets.
type Sides = [Vec<Entry>; 2];

fn sides(demand: &Demand, mesh: &Mesh, rings: &Rings) -> Result<Vec<Sides>> {
    match demand {
        Demand::Point { place, .. } => Ok(vec![[place.entries(mesh)?, vec![(0, 1.0)]]]),
        Demand::Tangent { place, toward, .. } => {
            let step = mix(&place.entries(mesh)?, -1.0, &toward.entries(mesh)?, 1.0);
            if length(&step) < 1e-6 {
                return Err(Error::Invalid(
                    "a tangent needs two different places".into(),
                ));
            }
            Ok(vec![[step, vec![(0, 1.0)]]])
        }
        Demand::Curve { points, closed } => curve(&knots(points, *closed, mesh, rings)?),
    }
}

fn mix(a: &[Entry], of_a: f64, b: &[Entry], of_b: f64) -> Vec<Entry> {
    let (a, b) = (
        a.iter().map(|e| (e.0, e.1 * of_a)),
        b.iter().map(|e| (e.0, e.1 * of_b)),
    );
    let mut sum = a.chain(b).collect();
    merge(&mut sum);
    sum
}

/// The length of a step between two places, where an edge has length one.
fn length(step: &[Entry]) -> f64 {
    (0.5 * step.iter().map(|entry| entry.1 * entry.1).sum::<f64>()).sqrt()
}

/// The points of a curve, with vertices put in between those that have none in common.
fn knots(
    points: &[(Place, DVec3)],
    closed: bool,
    mesh: &Mesh,
    rings: &Rings,
) -> Result<Vec<Sides>> {
    let mut knots: Vec<Sides> = Vec::new();
    for i in (0..points.len()).chain(points.first().filter(|_| closed).map(|_| 0)) {
        let fault = |cause: &dyn std::fmt::Display| Error::Invalid(format!("point {i}: {cause}"));
        let place = points[i].0.entries(mesh).map_err(|error| fault(&error))?;
        let target = vec![(i as u32, 1.0)];
        if let Some([last, last_target]) = knots.last().cloned()
            && last.iter().all(|entry| weight_of(&place, entry.0) == 0.0)
        {
            let path = route(mesh, rings, &last, &place);
            let (path, total) =
                path.ok_or_else(|| fault(&"no edges lead there from the one before"))?;
            knots.extend(path.into_iter().map(|(vertex, along)| {
                let t = along / total.max(f64::MIN_POSITIVE);
                [vec![(vertex, 1.0)], mix(&last_target, 1.0 - t, &target, t)]
            }));
        }
        knots.push([place, target]);
        if knots.len() > 64 * MAX_EQUATIONS {
            return Err(fault(&"the curve is too long"));
        }
    }
    Ok(knots)
}

/// The vertices of the shortest way along edges from one place to another, each with how far along
/// it is, and the whole length.
fn route(mesh: &Mesh, rings: &Rings, from: &[Entry], to: &[Entry]) -> Option<(Vec<Entry>, f64)> {
    let at = |vertex: u32| mesh.positions()[vertex as usize];
    let [start, end] = [from, to].map(|place| blend(place, mesh.positions()));
    // Lengths are not negative, so their bits sort as they do.
    let offer = |length: f64, vertex: u32, before| Reverse((length.to_bits(), vertex, before));
    let firsts = from
        .iter()
        .map(|e| offer(start.distance(at(e.0)), e.0, None));
    let (mut queue, mut reached) = (BinaryHeap::from_iter(firsts), Map::default());
    while let Some(Reverse((bits, vertex, before))) = queue.pop() {
        if reached.contains_key(&vertex) {
            continue;
        }
        let along = f64::from_bits(bits);
        reached.insert(vertex, (along, before));
        if weight_of(to, vertex) > 0.0 {
            let back = std::iter::successors(Some(vertex), |vertex| reached[vertex].1);
            let mut path: Vec<_> = back.map(|vertex| (vertex, reached[&vertex].0)).collect();
            path.reverse();
            return Some((path, along + at(vertex).distance(end)));
        }
        let onward = |next| offer(along + at(vertex).distance(at(next)), next, Some(vertex));
        queue.extend(rings.of(vertex).map(onward));
    }
    None
}

/// The normal equations (13) of a least-squares fit along a line of knots.
fn curve(knots: &[Sides]) -> Result<Vec<Sides>> {
    let mut integrals: std::collections::BTreeMap<u32, Sides> = Default::default();
    for [a, b] in knots.array_windows() {
        let length = length(&mix(&a[0], -1.0, &b[0], 1.0));
        // Everything is linear along the step, so these are the exact integrals of products.
        for (near, far) in [(a, b), (b, a)].into_iter().filter(|_| length > 1e-9) {
            for &(vertex, weight) in &near[0] {
                for (side, sum) in integrals.entry(vertex).or_default().iter_mut().enumerate() {
                    let share = weight * length / 6.0;
                    sum.extend(mix(&near[side], 2.0 * share, &far[side], share));
                }
            }
        }
    }
    if !(1..=MAX_EQUATIONS).contains(&integrals.len()) {
        return Err(Error::Invalid(format!(
            "a curve needs two different places, and passes at most {MAX_EQUATIONS} vertices"
        )));
    }
    let (vertices, mut rows): (Vec<_>, Vec<_>) = integrals.into_iter().unzip();
    rows.iter_mut().flatten().for_each(merge);
    let product = |i: usize, j: usize| weight_of(&rows[i][0], vertices[j]);
    // A hat that the curve runs right over has the square 2/3.
    let largest = (0..rows.len()).map(|i| product(i, i)).fold(0.0, f64::max);
    let least = MIN_INDEPENDENCE * largest.min(2.0 / 3.0);
    let factor = Cholesky::new(rows.len(), product, least);
    let mean = |&i: &usize| {
        let total: f64 = rows[i][0].iter().map(|entry| entry.1).sum();
        rows[i]
            .each_ref()
            .map(|side| mix(side, 1.0 / total, &[], 0.0))
    };
    Ok(factor.kept().iter().map(mean).collect())
}
