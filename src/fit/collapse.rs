//! Parallel greedy edge collapse by quadric error: each pass takes the cheapest few edges.
//!
//! ```text
//!         c                c
//!       /   \              |        The half-edge runs from a to b, and b is merged into a.
//!      a --- b     ->      a        Each triangle's other two sides become one edge.
//!       \   /              |
//!         d                d
//! ```

use glam::DVec3;
use rayon::prelude::*;

use super::shell::{NONE, Rank, Shell, area_vector, evenness, mark, next, prev};
use crate::Result;

/// What a collapse may do to the triangles around it.
#[derive(Clone, Copy)]
struct Rules {
    /// The least cosine of the angle by which one turns.
    turn: f64,
    /// The least evenness that one may fall to.
    evenness: f64,
    valence: usize,
    /// How many times its cost the collapse counts.
    cost: f64,
}

/// An edge that is refused under one set of rules is offered again under the next.
#[rustfmt::skip]
const RULES: [Rules; 3] = [
    Rules { turn: 0.5, evenness: 0.15, valence: 10, cost: 1.0 },
    Rules { turn: 0.2, evenness: 0.03, valence: 14, cost: 8.0 },
    Rules { turn: 0.0, evenness: 0.001, valence: 64, cost: 200.0 },
];

/// How many times its cost it counts to merge two junctions, which changes how lines meet.
const JUNCTION_PRICE: f64 = 16.0;

#[inline]
fn rules_for(shell: &Shell, h: u32) -> Option<Rules> {
    RULES
        .get(usize::from(shell.marks[h as usize] / mark::REFUSAL))
        .copied()
}

/// Collapses edges until `target` vertices are left, or none can go without harm to the topology,
/// a line or a normal. `progress` is told the number left.
pub(super) fn reduce(
    shell: &mut Shell,
    target: usize,
    coarse: bool,
    progress: &dyn Fn(usize) -> Result<()>,
) -> Result<()> {
    let (mut count_at_pardon, mut scratch) = (0, [Vec::new(), Vec::new()]);
    while shell.nodes.len() > target {
        let count = shell.nodes.len();
        let halves = (0..shell.origins.len() as u32).into_par_iter();
        // Costs are never negative, so their bits sort as they do.
        let with_cost = |h| Some(((plan(shell, h)?.0 as f32).to_bits(), h));
        let mut edges: Vec<_> = halves
            .filter(|&h| h < shell.twin(h))
            .filter_map(with_cost)
            .collect();
        if edges.is_empty() {
            if std::mem::replace(&mut count_at_pardon, count) == count {
                break;
            }
            shell.marks.iter_mut().for_each(|m| *m &= mark::LINE);
            continue;
        }
        // Far from the target the order matters little, and memory is best walked as it lies.
        let hurried = coarse && count > target + target / 2;
        let share = if hurried {
            3
        } else if count > 3 * target {
            9
        } else {
            30
        };
        let last = edges.len() / share;
        let cost_threshold = *edges.clone().select_nth_unstable(last).1;
        edges.retain(|&edge| edge <= cost_threshold);
        if !hurried {
            edges.sort_unstable();
        }
        let (mut moved, mut left) = (vec![false; count], count);
        for (_, h) in edges {
            if left == target {
                break;
            }
            if shell.origins[h as usize] == NONE || moved[shell.origin(h)] || moved[shell.target(h)]
            {
                continue;
            }
            let Some(((_, place), rules)) = plan(shell, h).zip(rules_for(shell, h)) else {
                continue;
            };
            if is_collapse_legal(shell, h, place, rules, &mut scratch) {
                moved[shell.origin(h)] = true;
                collapse(shell, h, place, &scratch);
                left -= 1;
            } else {
                shell.join(h, shell.twin(h), shell.marks[h as usize] + mark::REFUSAL);
            }
        }
        shell.compact();
        progress(left)?;
    }
    shell.marks.iter_mut().for_each(|m| *m &= mark::LINE);
    Ok(())
}

/// The cost of collapsing an edge and the place of the merged vertex, if its lines allow it.
#[inline]
fn plan(shell: &Shell, h: u32) -> Option<(f64, DVec3)> {
    let (i, j) = (shell.origin(h), shell.target(h));
    let (a, b) = (&shell.nodes[i], &shell.nodes[j]);
    let cost = rules_for(shell, h)?.cost
        * match a.rank.min(b.rank) {
            Rank::Free => 1.0,
            Rank::OnLine if shell.has(h, mark::LINE) => 1.0,
            Rank::Junction if shell.has(h, mark::LINE) => JUNCTION_PRICE,
            _ => return None,
        };
    let sum = shell.quadrics[i].plus(&shell.quadrics[j], 1.0);
    let place = match (a.rank, a.bend).cmp(&(b.rank, b.bend)) {
        std::cmp::Ordering::Greater => a.position,
        std::cmp::Ordering::Less => b.position,
        std::cmp::Ordering::Equal => {
            let middle = a.position.midpoint(b.position);
            let reach = a.position.distance_squared(b.position);
            let near = |place: &DVec3| place.distance_squared(middle) <= reach;
            sum.least().filter(near).unwrap_or(middle)
        }
    };
    Some((cost * sum.at(place).abs(), place))
}

/// Whether a collapse keeps the topology and the rules. It leaves the fans of both ends in `fans`.
fn is_collapse_legal(
    shell: &Shell,
    h: u32,
    place: DVec3,
    rules: Rules,
    fans: &mut [Vec<u32>; 2],
) -> bool {
    let (ends, twin) = ([shell.origin(h), shell.target(h)], shell.twin(h));
    if twin != NONE && ends.iter().all(|&end| shell.is_boundary(end)) {
        return false;
    }
    let sides = &[h, twin][..if twin == NONE { 1 } else { 2 }];
    for &side in sides {
        let (tip, [x, y]) = (shell.origin(prev(side)), [next(side), prev(side)]);
        let least = if shell.is_boundary(tip) { 2 } else { 4 };
        let merges_lines = shell.has(x, mark::LINE) && shell.has(y, mark::LINE);
        if merges_lines || shell.fan(tip).nth(least - 1).is_none() {
            return false;
        }
    }
    let mut sizes = [0; 2];
    for ((fan, vertex), size) in fans.iter_mut().zip(ends).zip(&mut sizes) {
        fan.clear();
        fan.extend(shell.fan(vertex));
        *size = fan.len();
    }
    if sizes[0] + sizes[1] - 2 * sides.len() > rules.valence.max(sizes[0]).max(sizes[1]) {
        return false;
    }
    // The ends may share no neighbour but the tips, or the surface would be pinched.
    let is_tip = |vertex| sides.iter().any(|&side| shell.origin(prev(side)) == vertex);
    let last = |fan: &[u32]| shell.origin(prev(fan[fan.len() - 1]));
    let is_shared = |vertex: usize| {
        let beside_b =
            last(&fans[1]) == vertex || fans[1].iter().any(|&g| shell.target(g) == vertex);
        beside_b && !is_tip(vertex)
    };
    if is_shared(last(&fans[0])) || fans[0].iter().any(|&g| is_shared(shell.target(g))) {
        return false;
    }
    // Parting a non-manifold edge can leave two edges between one pair of vertices.
    let around_a = fans[0].iter().map(|&g| shell.target(g));
    let around_a = around_a.chain(shell.is_boundary(ends[0]).then(|| last(&fans[0])));
    let is_near = |&vertex: &usize| vertex == ends[1] || is_tip(vertex);
    let one_tip = twin != NONE && shell.origin(prev(h)) == shell.origin(prev(twin));
    if one_tip || around_a.filter(is_near).count() != 1 + sides.len() {
        return false;
    }
    let stays = |&&g: &&u32| g / 3 != h / 3 && g / 3 != twin / 3;
    fans.iter().flatten().filter(stays).all(|&g| {
        let old = shell.triangle(g);
        let new = [place, old[1], old[2]];
        let (before, after) = (area_vector(old), area_vector(new));
        let lengths = (before.length_squared() * after.length_squared()).sqrt();
        // A sliver's normal is noise, and need not be kept.
        (before.dot(after) > rules.turn * lengths || evenness(old) < 1e-4)
            && (evenness(new) >= rules.evenness || evenness(new) >= evenness(old) - 1e-9)
    })
}

fn collapse(shell: &mut Shell, h: u32, place: DVec3, fans: &[Vec<u32>; 2]) {
    let (a, b) = (shell.origin(h), shell.target(h));
    for &g in &fans[1] {
        shell.origins[g as usize] = a as u32;
    }
    for side in [h, shell.twin(h)] {
        if side == NONE {
            continue;
        }
        let (x, y) = (next(side), prev(side));
        let (from_tip, to_tip) = (shell.twin(x), shell.twin(y));
        let marks = shell.marks[x as usize] | shell.marks[y as usize];
        shell.join(from_tip, to_tip, marks & mark::LINE);
        let tip = shell.origin(y);
        if shell.nodes[tip].outgoing == y {
            shell.nodes[tip].outgoing = if from_tip == NONE {
                next(to_tip)
            } else {
                from_tip
            };
        }
        for gone in [side, x, y] {
            shell.origins[gone as usize] = NONE;
        }
    }
    let mut survivor = NONE;
    for &g in fans.iter().flatten() {
        if shell.origins[g as usize] != NONE {
            survivor = g;
            for side in [g, next(g)] {
                if shell.has(side, !mark::LINE) {
                    let marks = shell.marks[side as usize] & mark::LINE;
                    shell.join(side, shell.twin(side), marks);
                }
            }
        }
    }
    shell.rewind(survivor);

    let gone = shell.nodes[b];
    shell.nodes[b].outgoing = NONE;
    let kept = &mut shell.nodes[a];
    (kept.position, kept.rank) = (place, kept.rank.max(gone.rank));
    kept.bend |= gone.bend;
    kept.importance = kept.importance.midpoint(gone.importance);
    shell.quadrics[a] = shell.quadrics[a].plus(&shell.quadrics[b], 1.0);
    if let Some(&(color, area)) = shell.colors.get(b) {
        let mean = &mut shell.colors[a];
        *mean = (mean.0.lerp(color, area / (area + mean.1)), area + mean.1);
    }
}
