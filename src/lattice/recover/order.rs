//! Polygons from the order of triangles: an exporter writes those of one polygon in a row.
//!
//! The list is cut into runs by dynamic programming. A cost is a negative log-likelihood: of a face
//! having so many sides, of its shape, and of the pattern that its indices make. Which patterns
//! this exporter writes is learnt from the file, by Viterbi training.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::ops::Range;

use super::quads::Diagonals;
use super::shell::{Shell, angle};
use crate::mesh::FaceId;
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::repair::hides_sides;

/// The ways in which two triangles in a row can share a side.
pub(super) const PATTERNS: usize = 9;

/// Runs of up to this many triangles are all tried. A longer one must be flat.
const MAX_WARPED_RUN: usize = 6;

/// The most sides of a face that the rounding takes.
const MAX_RUN: usize = crate::lattice::cage::MAX_NEIGHBORS - 2;

const PASSES: usize = 3;

/// The cost of a face touching the one before it at just the side that it does.
const TOUCH: f32 = 2.5;

/// The cost of each radian by which a polygon's angles are not a regular one's, or by which it folds.
const IRREGULAR: f64 = 0.55;

/// The pattern of a pentagon from Blender, which true triangles hardly ever make.
const EARS: u64 = 0x1_012_234_240;

/// The patterns of a fan and of Blender's ear clipping, for quads, pentagons and hexagons.
const KNOWN: [u64; 5] = [
    0x1_012_023,
    0x1_012_023_034,
    EARS,
    0x1_012_023_034_045,
    0x1_012_234_450_240,
];

/// The cost of each side of a polygon after the sixth.
const FURTHER_SIDE: f32 = 2.0;

/// What a flat convex polygon of six or more sides gains.
const CAP: f32 = 3.0;

/// What an edge gains that must have been inside a polygon.
const CERTAIN: f32 = 12.0;

/// Triangles in a row that make a polygon.
struct Run {
    faces: Range<usize>,
    /// All but the cost of its pattern.
    cost: f32,
    /// After a 1, a hexadecimal digit for each corner: the vertices numbered as they first appear.
    /// It is 0 for over four triangles.
    pattern: u64,
}

impl Run {
    /// The share of a file's faces that have its pattern, until the file shows more of them.
    fn prior(&self) -> f32 {
        match (self.faces.len(), KNOWN.contains(&self.pattern)) {
            (1, _) => 0.003,
            (2, true) => 0.1,
            (2, false) => 0.0003,
            (3, true) if self.pattern == EARS => 0.1,
            (3, true) => 0.03,
            (3, false) => 0.002,
            (4, true) => 0.001,
            _ => 0.0001,
        }
    }
}

/// Which sides of their triangles an edge is, if those come one after the other.
pub(super) fn pattern(shell: &Shell<'_>, h: HalfEdgeId) -> Option<usize> {
    let mesh = shell.half_edges();
    let twin = mesh.twin(h)?;
    let [first, second] = [h.min(twin), h.max(twin)].map(|h| mesh.place_in_face(h) as usize);
    (shell.face(h).abs_diff(shell.face(twin)) == 1).then_some(3 * first + second)
}

/// For each half-edge, whether it lies inside the likeliest polygons.
pub(super) fn diagonals(shell: &Shell<'_>, diagonals: &Diagonals) -> Vec<bool> {
    let (mesh, runs) = (shell.half_edges(), runs(shell, diagonals));
    // At first, any two triangles in a row that share a side count as a quad.
    let mut chosen = Vec::from_iter(runs.iter().filter(|run| run.faces.len() == 2));
    let mut least_triangles = 0.1;
    for _ in 0..PASSES {
        let mut counts = HashMap::<u64, f32>::new();
        for run in chosen
            .iter()
            .filter(|run| run.faces.len() < 3 || KNOWN.contains(&run.pattern))
        {
            // Counting from 0 keeps a lone run from vouching for itself.
            *counts.entry(run.pattern).or_insert(-1.0) += 1.0;
        }
        let total = chosen.len().max(2) as f32;
        chosen = cheapest(&runs, mesh.face_count(), |run| {
            let share = counts.get(&run.pattern).map_or(0.0, |count| count / total);
            let least = if run.faces.len() == 1 {
                least_triangles
            } else {
                0.0
            };
            run.cost - (share + run.prior()).max(least).ln()
        });
        least_triangles = 0.0;
    }
    let mut removed = vec![false; mesh.half_edge_count()];
    for run in chosen {
        sides(shell, &run.faces).for_each(|h| removed[h.index()] = is_inside(shell, &run.faces, h));
    }
    removed
}

/// The runs that cover all `count` faces at the least cost. `runs` are in the order of their starts.
fn cheapest(runs: &[Run], count: usize, cost: impl Fn(&Run) -> f32) -> Vec<&Run> {
    let mut best: Vec<(f64, Option<&Run>)> = vec![(0.0, None); count + 1];
    for run in runs {
        let total = best[run.faces.start].0 + f64::from(cost(run));
        let known = &mut best[run.faces.end];
        if known.1.is_none() || total < known.0 {
            *known = (total, Some(run));
        }
    }
    std::iter::successors(best[count].1, |run| best[run.faces.start].1).collect()
}

fn sides(shell: &Shell<'_>, faces: &Range<usize>) -> impl Iterator<Item = HalfEdgeId> + Clone {
    (faces.clone()).flat_map(|face| shell.half_edges().sides(FaceId(face as u32)))
}

fn is_inside(shell: &Shell<'_>, faces: &Range<usize>, h: HalfEdgeId) -> bool {
    (shell.half_edges().twin(h)).is_some_and(|twin| faces.contains(&shell.face(twin)))
}

fn runs(shell: &Shell<'_>, diagonals: &Diagonals) -> Vec<Run> {
    let count = shell.half_edges().face_count();
    let (mut runs, mut flat_end) = (Vec::new(), 0);
    for start in 0..count {
        let mut inner = 0;
        let is_new_plane = start >= flat_end;
        if is_new_plane {
            flat_end = end_of_plane(shell, start);
        }
        let last = (start + MAX_WARPED_RUN).min(count);
        let last = if is_new_plane {
            last.max(flat_end)
        } else {
            last
        };
        for end in start + 1..=last {
            let (faces, newest) = (start..end, end - 1..end);
            let mut shared = sides(shell, &newest).filter(|&h| is_inside(shell, &faces, h));
            if !shared.all(|h| {
                inner += 1;
                diagonals.quads[h.index()].is_some()
            }) {
                break;
            }
            if inner + 1 == faces.len() && (faces.len() <= MAX_WARPED_RUN || end == flat_end) {
                runs.extend(run(shell, diagonals, faces));
            }
        }
    }
    runs
}

/// The first face after `start` that is not in its plane, or not in its part.
fn end_of_plane(shell: &Shell<'_>, start: usize) -> usize {
    let (normal, origin) = (
        shell.normals[start],
        shell.point(shell.first_side(FaceId(start as u32))),
    );
    let is_in_plane = |h| {
        let offset = shell.point(h) - origin;
        shell.part(h) == shell.parts[start] && offset.dot(normal).abs() <= 0.01 * offset.length()
    };
    let last = (start + MAX_RUN).min(shell.normals.len());
    let leaves = |&face: &usize| !sides(shell, &(face..face + 1)).all(is_in_plane);
    (start + 1..last).find(leaves).unwrap_or(last)
}

/// `None` unless the faces make one polygon, with no vertex inside it and none twice.
fn run(shell: &Shell<'_>, diagonals: &Diagonals, faces: Range<usize>) -> Option<Run> {
    let (all, inside) = (sides(shell, &faces), |h| is_inside(shell, &faces, h));
    let outline = Vec::from_iter(shell.outline(all.clone().find(|&h| !inside(h))?, inside));
    let polygon = Vec::from_iter(outline.iter().map(|&h| shell.source(h)));
    let mut vertices = polygon.clone();
    vertices.sort_unstable();
    vertices.dedup();
    let count = faces.len();
    if count > 1 && (vertices.len() != count + 2 || outline.len() != count + 2) {
        return None;
    }

    if count > 2 && hides_sides(shell.lattice.mesh().positions(), &polygon) {
        return None;
    }

    let normal = (faces.clone())
        .map(|f| shell.areas[f] * shell.normals[f])
        .sum();
    let regular = 2.0 * PI / outline.len() as f64;
    let turns = (outline.iter().zip(outline.iter().cycle().skip(1))).map(|(&h, &next)| {
        let (a, b) = (shell.vector(h), shell.vector(next));
        angle(a, b).copysign(a.cross(b).dot(normal))
    });
    let irregular: f64 = turns.clone().map(|turn| (turn - regular).abs()).sum();
    let mut cost = (IRREGULAR * irregular) as f32;
    for h in all.clone().filter(|&h| inside(h)) {
        let is_certain = diagonals.quads[h.index()]?.is_certain;
        cost += 0.5
            * if is_certain {
                -CERTAIN
            } else {
                (IRREGULAR * shell.fold(h)) as f32
            };
    }
    let before = faces.start.saturating_sub(2)..faces.start;
    if all.clone().any(|h| is_inside(shell, &before, h)) {
        cost += TOUCH;
    }
    // The cap of a cylinder may have any number of sides, but a strip of quads is no face.
    let is_flat = || all.clone().all(|h| !inside(h) || shell.fold(h) < 0.05);
    if count > 3 && turns.into_iter().all(|turn| turn > 0.25 * regular) && is_flat() {
        cost -= CAP;
    } else {
        cost += FURTHER_SIDE * count.saturating_sub(4) as f32;
    }
    let mut seen = Vec::new();
    let digit = |pattern: u64, h| {
        let vertex = shell.source(h);
        if !seen.contains(&vertex) {
            seen.push(vertex);
        }
        pattern << 4 | seen.iter().take_while(|&&v| v != vertex).count() as u64
    };
    Some(Run {
        pattern: if count <= 4 { all.fold(1, digit) } else { 0 },
        faces: faces.clone(),
        cost,
    })
}
