//! Hole filling and zippering: closing the holes and cracks of a surface.
//!
//! The nearest two vertices of the rim are merged, again and again, and the triangles that their
//! edges sweep are the patch. The two need not be neighbours: across a crack they zip it shut, and
//! along a hole they clip its ears. Filling each loop by itself would turn a model of loose patches
//! into as many empty lenses.

use std::collections::HashMap;

use glam::{DVec3, IVec3};

use crate::mesh::Bounds;

/// Each round leaves vertices a radius apart, so only the first can find more in a cell than this.
const MAX_IN_CELL: usize = 64;

/// For each triangle of a patch.
const MAX_FLIPS: usize = 20;

/// An edge that a surface runs along `times` more often forwards than backwards.
pub(super) struct RimEdge {
    pub from: u32,
    pub to: u32,
    pub times: i32,
}

/// For each vertex, the other end of each edge and the times that the rim runs there.
struct Rim(Vec<Vec<(u32, i32)>>);

impl Rim {
    fn add(&mut self, from: u32, to: u32, times: i32) {
        for (at, other, times) in [(from, to, times), (to, from, -times)] {
            let edges = &mut self.0[at as usize];
            match edges.iter().position(|edge| edge.0 == other) {
                Some(k) if edges[k].1 == -times => drop(edges.swap_remove(k)),
                Some(k) => edges[k].1 += times,
                None => edges.push((other, times)),
            }
        }
    }

    fn holds(&self, vertex: u32) -> bool {
        !self.0[vertex as usize].is_empty()
    }

    fn merge(&mut self, gone: u32, kept: u32, patch: &mut Vec<[u32; 3]>) {
        for (other, times) in self.0[gone as usize].clone() {
            self.add(gone, other, -times);
            if other != kept {
                self.add(kept, other, times);
                let [a, b] = if times > 0 {
                    [gone, kept]
                } else {
                    [kept, gone]
                };
                patch.extend((0..times.abs()).map(|_| [other, a, b]));
            }
        }
    }
}

/// Triangles that run along the rim the other way, and have no other rim.
pub(super) fn zip(positions: &[DVec3], edges: &[RimEdge], bounds: Bounds) -> Vec<[u32; 3]> {
    let mut rim = Rim(vec![Vec::new(); positions.len()]);
    for edge in edges {
        rim.add(edge.from, edge.to, edge.times);
    }
    let at = |vertex: u32| (positions[vertex as usize] - bounds.min) / bounds.diagonal();
    let swept = |rim: &Rim, gone: u32, kept: u32| -> f64 {
        let area = |edge: &(u32, i32)| (at(edge.0) - at(gone)).cross(at(kept) - at(gone)).length();
        rim.0[gone as usize].iter().map(area).sum()
    };
    let (mut left, mut patch) = (Vec::from_iter(0..positions.len() as u32), Vec::new());
    let mut radius = 1e-6;
    loop {
        left.retain(|&vertex| rim.holds(vertex));
        if left.is_empty() {
            tighten(&mut patch, at);
            return patch;
        }
        for (a, b) in pairs_within(&left, at, radius) {
            if rim.holds(a) && rim.holds(b) {
                let first_goes = swept(&rim, a, b) <= swept(&rim, b, a);
                let (gone, kept) = if first_goes { (a, b) } else { (b, a) };
                rim.merge(gone, kept, &mut patch);
            }
        }
        radius = f64::min(2.0 * radius, 2.0);
    }
}

/// Flips the edges of a patch while that shrinks it, which takes out its folds and keeps its rim.
fn tighten(patch: &mut [[u32; 3]], at: impl Fn(u32) -> DVec3) {
    let area = |[a, b, c]: [u32; 3]| (at(b) - at(a)).cross(at(c) - at(a)).length();
    let sides = |[a, b, c]: [u32; 3]| [[a, b, c], [b, c, a], [c, a, b]];
    let mut owners: HashMap<[u32; 2], usize, foldhash::fast::RandomState> = HashMap::default();
    for (face, &triangle) in patch.iter().enumerate() {
        owners.extend(sides(triangle).map(|[a, b, _]| ([a, b], face)));
    }
    let (mut waiting, mut flips_left) = (Vec::from_iter(0..patch.len()), MAX_FLIPS * patch.len());
    while let Some(face) = waiting.pop().filter(|_| flips_left > 0) {
        let flip = sides(patch[face]).into_iter().find_map(|[a, b, c]| {
            let other = *owners.get(&[b, a])?;
            // An owner may have been flipped since.
            let [.., d] = sides(patch[other])
                .into_iter()
                .find(|side| side[..2] == [b, a])?;
            let flipped = [[c, a, d], [d, b, c]];
            let shrinks =
                area(flipped[0]) + area(flipped[1]) < 0.9999 * (area([a, b, c]) + area([b, a, d]));
            (shrinks && c != d).then_some([(face, flipped[0]), (other, flipped[1])])
        });
        for (face, triangle) in flip.into_iter().flatten() {
            patch[face] = triangle;
            owners.extend(sides(triangle).map(|[a, b, _]| ([a, b], face)));
            waiting.push(face);
        }
        flips_left -= usize::from(flip.is_some());
    }
}

/// The pairs of vertices no farther apart than `radius`, nearest first.
fn pairs_within(vertices: &[u32], at: impl Fn(u32) -> DVec3, radius: f64) -> Vec<(u32, u32)> {
    let mut cells: HashMap<IVec3, Vec<u32>, foldhash::fast::RandomState> = HashMap::default();
    let mut pairs = Vec::new();
    for &vertex in vertices {
        let place = at(vertex) / (2.0 * radius);
        let first = (place - 0.5).floor().as_ivec3();
        let around = (0..8).map(|k| first + IVec3::new(k & 1, k >> 1 & 1, k >> 2));
        for others in around.filter_map(|cell| cells.get(&cell)) {
            let latest = others.iter().rev().take(MAX_IN_CELL);
            let apart = latest.map(|&other| (at(other).distance(at(vertex)), other, vertex));
            pairs.extend(apart.filter(|pair| pair.0 <= radius));
        }
        (cells.entry(place.floor().as_ivec3()).or_default()).push(vertex);
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs.into_iter().map(|(_, a, b)| (a, b)).collect()
}
