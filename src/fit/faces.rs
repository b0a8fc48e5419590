//! The faces of the lattice: edge flips for even triangles, then pairs of triangles made quads
//! (Takebe, sections 3.3.2 and 3.3.3).

use std::f64::consts::FRAC_PI_2;

use super::shell::{NONE, Rank, Shell, angle, area_vector, evenness, mark, next, prev};

/// What a valence that is off by one counts, beside a triangle's evenness and a radian of fold.
const VALENCE_STRAIN: f64 = 0.05;

/// The radians by which a flip may turn a triangle.
const MAX_TURN: f64 = 0.5;

/// The widest corner of a quad, in radians.
const WIDEST_CORNER: f64 = 2.7;

/// Pairs that cost less than this, in squared radians of skew and fold, always become quads.
/// Worse ones do until the quads have their share of the faces.
const GOOD_QUAD: f64 = 3.0;
const QUAD_SHARE: f64 = 0.52;

/// The corners of the quad around an inner edge, anticlockwise from the edge's origin.
fn quad(shell: &Shell, h: u32) -> [usize; 4] {
    let twin = shell.twin(h);
    [h, prev(twin), twin, prev(h)].map(|h| shell.origin(h))
}

/// The number of edges at each vertex.
fn valences(shell: &Shell) -> Vec<i32> {
    let count = |vertex| shell.spokes(vertex).count() as i32;
    (0..shell.nodes.len()).map(count).collect()
}

/// Flips the edges where that evens valences and shapes and changes the surface little.
pub(super) fn flip(shell: &mut Shell) {
    let mut valences = valences(shell);
    for _ in 0..4 {
        for h in shell.edges().collect::<Vec<_>>() {
            if shell.has(h, mark::LINE) {
                continue;
            }
            let corners = quad(shell, h);
            let [a, d, b, c] = corners.map(|v| shell.nodes[v].position);
            let (old, new) = ([[a, b, c], [b, a, d]], [[c, d, b], [d, c, a]]);
            let unevenness = |triangles: [_; 2], change: i32| {
                let strain = |i: usize| {
                    let usual = if shell.is_boundary(corners[i]) { 4 } else { 6 };
                    (valences[corners[i]] + [-change, change][i % 2] - usual).pow(2)
                };
                let [x, y] = triangles.map(area_vector);
                VALENCE_STRAIN * f64::from((0..4).map(strain).sum::<i32>())
                    - evenness(triangles[0]).min(evenness(triangles[1]))
                    + angle(x, y)
            };
            let agree = |t| {
                old.iter()
                    .all(|&o| angle(area_vector(o), area_vector(t)) < MAX_TURN)
            };
            if unevenness(new, 1) < unevenness(old, 0) - 1e-3
                && valences[corners[0]].min(valences[corners[2]]) > 3
                && new.into_iter().all(|t| agree(t) && evenness(t) > 0.1)
                && shell.spokes(corners[1]).all(|spoke| spoke.0 != corners[3])
            {
                turn_edge(shell, h);
                (0..4).for_each(|i| valences[corners[i]] += [-1, 1][i % 2]);
            }
        }
    }
}

fn turn_edge(shell: &mut Shell, h: u32) {
    let (twin, [a, d, b, c]) = (shell.twin(h), quad(shell, h));
    let rim = [next(twin), prev(twin), next(h), prev(h)];
    let beyond = rim.map(|side| (shell.twin(side), shell.marks[side as usize]));
    let new_rim = [prev(twin), next(h), prev(h), next(twin)];
    for (side, (other, marks)) in new_rim.into_iter().zip(beyond) {
        shell.join(side, other, marks);
    }
    for (side, vertex) in new_rim
        .into_iter()
        .zip([a, d, b, c])
        .chain([(h, c), (twin, d)])
    {
        shell.origins[side as usize] = vertex as u32;
    }
    new_rim.into_iter().for_each(|side| shell.rewind(side));
}

/// Sharpens the lattice at faces that fold however it is relaxed. Their vertices on lines become
/// corners first; if that was not enough they become facets, with straight sides.
pub(super) fn harden(shell: &mut Shell, folded: &[&Vec<u32>]) {
    let mut pins = Vec::new();
    for face in folded {
        let is_loose = |&v: &usize| shell.nodes[v].rank != Rank::Free && !shell.nodes[v].pinned;
        let corners: Vec<_> = face.iter().map(|&h| shell.origin(h)).collect();
        if corners.iter().any(is_loose) {
            pins.extend(corners.into_iter().filter(is_loose));
        } else {
            pins.extend(corners);
            face.iter().for_each(|&h| shell.mark(h, mark::FACET));
        }
    }
    for vertex in pins {
        let node = &mut shell.nodes[vertex];
        (node.pinned, node.rank) = (true, node.rank.max(Rank::Junction));
    }
}

/// The polygons of the lattice, each as the half-edges along its sides.
pub(super) fn pair(shell: &Shell, quads: bool) -> Vec<Vec<u32>> {
    let cost = |h: u32| {
        let corners = quad(shell, h).map(|v| shell.nodes[v].position);
        let [x, y] = [h, shell.twin(h)].map(|h| area_vector(shell.triangle(h)));
        let mut skew = 0.0;
        for i in 0..4 {
            let [before, here, after] = [3, 0, 1].map(|step| corners[(i + step) % 4]);
            let corner = angle(after - here, before - here);
            if corner > WIDEST_CORNER || area_vector([before, here, after]).dot(x + y) <= 0.0 {
                return None;
            }
            skew += (corner - FRAC_PI_2).powi(2);
        }
        Some((skew + 2.0 * angle(x, y).powi(2), h)).filter(|_| angle(x, y) < 1.2)
    };
    let inner = shell
        .edges()
        .filter(|&h| quads && !shell.has(h, mark::LINE));
    let mut edges: Vec<_> = inner.filter_map(cost).collect();
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut valences = valences(shell);
    let mut diagonals = vec![NONE; shell.origins.len() / 3];
    let mut paired = 0;
    // Valence 3 is a last resort, as are badly shaped quads.
    for least_valence in [4, 3] {
        for &(cost, h) in &edges {
            let (halves, ends) = ([h, shell.twin(h)], [shell.origin(h), shell.target(h)]);
            let share = paired as f64 / (diagonals.len() - paired) as f64;
            let is_wanted = share < QUAD_SHARE || least_valence == 4 && cost < GOOD_QUAD;
            let is_spare = |v: usize| {
                valences[v] > least_valence - i32::from(shell.is_boundary(v) && least_valence == 4)
            };
            if is_wanted
                && halves.iter().all(|h| diagonals[*h as usize / 3] == NONE)
                && ends.into_iter().all(is_spare)
            {
                halves.iter().for_each(|&h| diagonals[h as usize / 3] = h);
                ends.iter().for_each(|&v| valences[v] -= 1);
                paired += 1;
            }
        }
    }
    let polygon = |(first, h): (u32, u32)| match h {
        NONE => Some(vec![first, first + 1, first + 2]),
        _ => {
            let twin = shell.twin(h);
            (h < twin).then(|| vec![next(h), prev(h), next(twin), prev(twin)])
        }
    };
    shell
        .triangles()
        .zip(diagonals)
        .filter_map(polygon)
        .collect()
}
