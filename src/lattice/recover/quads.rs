//! Quad recovery: which edges an exporter added when it cut polygons into triangles.
//!
//! The order of the triangles says so if it is still the exporter's, and otherwise their shapes do.

use std::f64::consts::{FRAC_PI_2, PI};

use super::creases::CONE;
use super::hard_edges::DEFAULT_ANGLE;
use super::shell::{Shading, Shell, angle};
use super::{Kept, Recovered, matching, order};
use crate::lattice::Lattice;
use crate::mesh::half_edge::HalfEdgeId;
use crate::{Result, Watch};

/// A connected part with more than this share of other faces was never cut into triangles.
const MAX_POLYGON_SHARE: f64 = 0.1;

/// Parts with fewer triangles than this are judged together, since chance can mislead on each.
const MIN_JUDGED: usize = 200;

/// From this many triangles on, an order that pairs them all alike is believed whatever their shapes.
const MIN_PERFECT: f32 = 32.0;

/// The mean [`Quad::shape`] that a part's quads must have if their order speaks for them, if only
/// their shapes do, and to be beyond doubt. Modellers' cages have -0.5 to -2, matched triangles of a
/// scan about -2.1, and equilateral ones -2.6.
const MIN_ORDERED_SHAPE: f32 = -2.4;
const MIN_MATCHED_SHAPE: f32 = -1.9;
const MIN_CLEAR_SHAPE: f32 = -1.5;

/// A pointed vertex with so many corners, none of them wider than this, is the tip of a fan of true triangles.
const MIN_FAN: usize = 9;
const MAX_FAN_ANGLE: f64 = 0.7;

/// A polygon that folds by less than this, in radians, is flat.
const FLAT: f64 = 0.03;

/// What speaks for each edge having been a diagonal.
pub(super) struct Diagonals {
    /// For each half-edge, the quad around it, if it may be taken out.
    pub quads: Vec<Option<Quad>>,
}

/// The quad that two triangles would make.
#[derive(Clone, Copy)]
pub(super) struct Quad {
    /// 0 for a rectangle, and lower the less it is like one.
    pub shape: f32,
    /// The greater of the folds along its two diagonals.
    pub warp: f32,
    /// The greater of its angles at the ends of the edge.
    pub widest: f32,
    /// Flat shading gave both triangles one normal although they fold: they were one polygon.
    pub is_certain: bool,
}

impl Quad {
    pub fn around(shell: &Shell<'_>, [h, twin]: [HalfEdgeId; 2]) -> Self {
        let mesh = shell.half_edges();
        let [a, b, c, d] = [h, mesh.prev(twin), twin, mesh.prev(h)].map(|h| shell.point(h));
        let at_a = angle(b - a, c - a) + angle(d - a, c - a);
        let at_c = angle(b - c, a - c) + angle(d - c, a - c);
        let (at_b, at_d) = (angle(a - b, c - b), angle(a - d, c - d));
        let skew: f64 = [at_a, at_b, at_c, at_d]
            .iter()
            .map(|a| (a - FRAC_PI_2).abs())
            .sum();
        let taper = (at_a - at_c).abs() + (at_b - at_d).abs();
        let other_fold = angle((c - b).cross(d - b), (d - b).cross(a - b));
        Self {
            // The weights are those of a logistic regression on modellers' cages.
            shape: (0.5 * (at_b + at_d - PI).min(0.5) - skew - 0.25 * taper) as f32,
            warp: shell.fold(h).max(other_fold) as f32,
            widest: at_a.max(at_c) as f32,
            is_certain: false,
        }
    }

    /// The log-odds of the edge having been a diagonal, but for a constant.
    pub fn score(self) -> f32 {
        self.shape - (self.warp + 0.02).ln() + if self.is_certain { 12.0 } else { 0.0 }
    }
}

impl Diagonals {
    /// Of the connected parts that are `wanted`.
    pub fn new(shell: &Shell<'_>, wanted: impl Fn(usize) -> bool) -> Self {
        let mesh = shell.half_edges();
        let mut counts = vec![[0.0; 2]; shell.part_count];
        for face in mesh.faces() {
            counts[shell.parts[face.index()]][usize::from(shell.is_triangle(face))] += 1.0;
        }
        let is_cut = |[others, triangles]: [f64; 2]| others <= MAX_POLYGON_SHARE * triangles;
        let is_faceted = shell.shading == Shading::Faceted;
        let is_shared = |h| shell.normal_jumps(h)[0] < 2e-4;
        let is_certain = |h| is_faceted && is_shared(h) && shell.fold(h) > FLAT;
        let certain = shell.inner_edges().filter(|&[h, _]| is_certain(h)).count();
        let has_polygon_normals = 20 * certain > mesh.face_count();

        let is_tip = Vec::from_iter(mesh.vertices().map(|vertex| {
            let is_fan = !mesh.is_boundary(vertex) && mesh.fan(vertex).count() >= MIN_FAN;
            let corners = mesh.fan(vertex).map(|h| shell.corner_angle(h));
            is_fan
                && corners.clone().all(|angle| angle < MAX_FAN_ANGLE)
                && corners.sum::<f64>() < CONE
        }));

        let mut quads = vec![None; mesh.half_edge_count()];
        for [h, twin] in shell.inner_edges() {
            let part = shell.part(h);
            if shell.fixed[h.index()] || !wanted(part) || !is_cut(counts[part]) {
                continue;
            }
            let is_hard = match shell.shading {
                _ if has_polygon_normals => !is_shared(h),
                Shading::Faceted => !is_shared(h) && shell.fold(h) > DEFAULT_ANGLE.to_radians(),
                Shading::Split => shell.splits(h).contains(&true),
                Shading::Absent | Shading::Smooth => false,
            };
            let is_certain = has_polygon_normals && is_certain(h);
            let [apex, other] = [h, twin].map(|h| shell.source(mesh.prev(h)));
            let is_in_cone =
                !is_certain && [h, twin].iter().any(|&h| is_tip[mesh.origin(h).index()]);
            if !is_hard && !is_in_cone && apex != other {
                let quad = Quad {
                    is_certain,
                    ..Quad::around(shell, [h, twin])
                };
                (quads[h.index()], quads[twin.index()]) = (Some(quad), Some(quad));
            }
        }
        Self { quads }
    }
}

/// What one way of joining comes to on a connected part, or on several.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    triangles: f32,
    /// Those that are half of a quad.
    halves: f32,
    /// Those that are part of a flat polygon of five or more sides, whose triangles may be any shape.
    capped: f32,
    /// Those that are joined to another, and not `capped`.
    joined: f32,
    /// Of those, the ones whose indices follow the commonest pattern, and the ones that are warped.
    patterned: f32,
    warped: f32,
    /// The sum of their [`Quad::shape`].
    shape: f32,
    /// The sum of their [`Quad::score`].
    score: f32,
}

impl Tally {
    /// For each part, its own or else that of all the small ones.
    pub fn of(shell: &Shell<'_>, diagonals: &Diagonals, removed: &[bool]) -> Vec<Self> {
        let mesh = shell.half_edges();
        let mut sizes = vec![0; shell.part_count];
        shell.parts.iter().for_each(|&part| sizes[part] += 1);
        let pool = |part: usize| match sizes[part] {
            MIN_JUDGED.. => part,
            _ => shell.part_count,
        };
        let mut tallies = vec![(Self::default(), [0.0_f32; order::PATTERNS]); shell.part_count + 1];
        for face in mesh.faces() {
            let (tally, patterns) = &mut tallies[pool(shell.parts[face.index()])];
            let mut open = mesh
                .sides(face)
                .filter_map(|h| Some((h, diagonals.quads[h.index()]?)));
            tally.triangles += f32::from(open.clone().next().is_some());
            let Some((h, quad)) = open.find(|(h, _)| removed[h.index()]) else {
                continue;
            };
            let inner = |h| {
                mesh.sides(mesh.face(h))
                    .filter(|h| removed[h.index()])
                    .count()
            };
            let is_half = inner(h) + mesh.twin(h).map_or(0, inner) == 2;
            tally.halves += f32::from(is_half);
            if shell.fold(h) < FLAT && !is_half {
                tally.capped += 1.0;
            } else {
                tally.joined += 1.0;
                tally.warped += f32::from(f64::from(quad.warp) > FLAT);
                tally.shape += quad.shape;
                tally.score += quad.score();
                order::pattern(shell, h).inspect(|&pattern| patterns[pattern] += 1.0);
            }
        }
        let finish = |(tally, patterns): (Self, [f32; order::PATTERNS])| Self {
            patterned: patterns.into_iter().fold(0.0, f32::max),
            ..tally
        };
        (0..shell.part_count)
            .map(|part| finish(tallies[pool(part)]))
            .collect()
    }

    /// Whether most triangles are joined, with a mean [`Quad::shape`] of over `least`.
    fn has_shapes(self, least: f32) -> bool {
        self.joined + self.capped > 0.5 * self.triangles && self.shape >= least * self.joined
    }

    /// Whether polygons that were read off the order are too regular to be there by chance.
    pub fn shows_order(self) -> bool {
        self.patterned >= 0.7 * self.joined && self.has_shapes(MIN_ORDERED_SHAPE)
    }

    /// Whether they are so regular that the matching need not be tried.
    fn leaves_no_doubt(self) -> bool {
        let is_perfect = self.patterned > 0.98 * self.triangles.max(MIN_PERFECT);
        is_perfect || self.patterned > 0.9 * self.joined && self.has_shapes(MIN_CLEAR_SHAPE)
    }

    /// Whether these polygons from the order are to be believed, although those from the shapes are
    /// `matched`. A compressor's order is regular too, but gives worse shapes.
    fn outweighs(self, matched: Self) -> bool {
        let margin = if self.patterned > 0.9 * self.joined {
            1.5
        } else {
            0.5
        };
        self.shows_order()
            && self.score / self.joined.max(1.0) + margin > matched.score / matched.joined.max(1.0)
    }

    /// Whether most are not flat, as in a modeller's cage and not in CAD's tessellation.
    pub fn is_warped(self) -> bool {
        self.warped > 0.5 * self.joined
    }
}

/// Joins triangles into the polygons that they were cut from.
pub(crate) fn quads(lattice: &Lattice, kept: &Kept, watch: Watch<'_>) -> Result<Recovered> {
    let shell = Shell::new(lattice, kept);
    Ok(shell.joined(&diagonals(&shell, |_| true, watch)?))
}

/// For each half-edge of the `wanted` parts, whether it was a diagonal.
pub(super) fn diagonals(
    shell: &Shell<'_>,
    wanted: impl Fn(usize) -> bool,
    watch: Watch<'_>,
) -> Result<Vec<bool>> {
    let mut diagonals = Diagonals::new(shell, wanted);
    let by_order = order::diagonals(shell, &diagonals);
    let ordered = Tally::of(shell, &diagonals, &by_order);
    let is_settled = |h: HalfEdgeId| ordered[shell.part(h)].leaves_no_doubt();
    let mesh = shell.half_edges();
    (mesh.half_edges().filter(|&h| is_settled(h))).for_each(|h| diagonals.quads[h.index()] = None);
    let by_shape = matching::diagonals(shell, &diagonals, watch)?;
    let matched = Tally::of(shell, &diagonals, &by_shape);
    let is_removed = |h: HalfEdgeId| {
        let (ordered, matched) = (ordered[shell.part(h)], matched[shell.part(h)]);
        match is_settled(h) || ordered.outweighs(matched) {
            true => by_order[h.index()],
            false => matched.has_shapes(MIN_MATCHED_SHAPE) && by_shape[h.index()],
        }
    };
    Ok(mesh.half_edges().map(is_removed).collect())
}

/// Whether most triangles look like halves of quads, by a test that is quicker than the matching.
pub(super) fn seem_split(shell: &Shell<'_>, may_be_scan: bool) -> bool {
    let (mesh, diagonals) = (shell.half_edges(), Diagonals::new(shell, |_| true));
    let ordered = Tally::of(shell, &diagonals, &order::diagonals(shell, &diagonals));
    let paired = matching::greedy(shell, |h| Some(diagonals.quads[h.index()]?.score()));
    let paired = Tally::of(shell, &diagonals, &paired);
    let is_split = |&&part: &&usize| {
        let (ordered, paired) = (ordered[part], paired[part]);
        match may_be_scan {
            // Marching cubes writes polygons in order too, but fewer of them are quads.
            true => ordered.shows_order() && ordered.halves > 0.9 * ordered.triangles,
            false => ordered.shows_order() || paired.has_shapes(MIN_CLEAR_SHAPE),
        }
    };
    2 * shell.parts.iter().filter(is_split).count() > mesh.face_count()
}
