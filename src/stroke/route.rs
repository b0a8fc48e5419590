//! Paths through graphs: chains of successors, and shortest paths along a mesh's edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::mesh::VertexId;
use crate::mesh::edit::{EdgeKind, EditMesh, Map, Set};

/// How many times its length an edge costs where the line has been already.
const RETRACING: f64 = 4.0;

/// Follows `next`, in which no item comes twice, into runs, and says of each whether it is a cycle.
pub(super) fn chains(next: &[Option<usize>]) -> Vec<(Vec<usize>, bool)> {
    let (mut follows, mut taken) = (vec![false; next.len()], vec![false; next.len()]);
    next.iter().flatten().for_each(|&i| follows[i] = true);
    let mut runs = Vec::new();
    for cycles in [false, true] {
        for first in (0..next.len()).filter(|&i| follows[i] == cycles) {
            let run = std::iter::successors(Some(first), |&i| next[i]);
            let run: Vec<_> = run
                .take_while(|&i| !std::mem::replace(&mut taken[i], true))
                .collect();
            if !run.is_empty() {
                runs.push((run, cycles));
            }
        }
    }
    runs
}

/// The vertices after `from` on the shortest path to `to`, by A*; `None` if they are not connected.
///
/// It keeps to the edges of the input's polygons, and away from the vertices in `used`.
pub(super) fn shortest(
    mesh: &EditMesh,
    [from, to]: [VertexId; 2],
    used: &Set<VertexId>,
) -> Option<Vec<VertexId>> {
    let mut best: Map<_, _> = [(from, (0.0, from))].into_iter().collect();
    let mut settled = Set::default();
    // The bits of numbers that are not negative sort as the numbers do.
    let mut queue = BinaryHeap::from([(Reverse(0_u64), from)]);
    while let Some((_, vertex)) = queue.pop() {
        if vertex == to {
            let back = std::iter::successors(Some(to), |v| Some(best[v].1));
            let mut path: Vec<_> = back.take_while(|&v| v != from).collect();
            path.reverse();
            return Some(path);
        }
        if !settled.insert(vertex) {
            continue;
        }
        let so_far = best[&vertex].0;
        for (next, h) in mesh.spokes(vertex) {
            let rate = if next != to && used.contains(&next) {
                RETRACING
            } else {
                1.0
            };
            let cost = so_far + rate * mesh.position(vertex).distance(mesh.position(next));
            if mesh.kind(h) != EdgeKind::Diagonal && best.get(&next).is_none_or(|b| cost < b.0) {
                best.insert(next, (cost, vertex));
                let estimate = cost + mesh.position(next).distance(mesh.position(to));
                queue.push((Reverse(estimate.to_bits()), next));
            }
        }
    }
    None
}
