//! Closing the pieces of a cut, which the papers leave open.
//!
//! A stroke sweeps a cone from the eye, and a cap is the part of that cone inside the model. The
//! cone unrolls into a plane ([`chart`]), where rims nest as plain polygons do and a constrained
//! Delaunay triangulation fills them ([`fill`]). Where two pieces face each other across a whole
//! cap they share its triangles, so their volumes add up exactly.

mod chart;
mod fill;
mod outline;
mod patch;

use glam::{DVec2, DVec3};

use super::cut::CutSide;
use super::trace::Tracer;
use crate::mesh::edit::{Corner, EditMesh, area_vector};
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::{FaceId, VertexId};
use crate::{Error, Result};
use chart::Chart;
use outline::Outline;
use patch::Patch;

/// A rim is closed across holes in the surface if they take up less than this share of it.
const MAX_GAP: f64 = 0.4;

/// A gap under this share of the edge before it is a seam or a slit, not a hole.
const SEAM: f64 = 0.05;

/// The share of the model's volume that the caps of one stroke may add or take.
const MAX_VOLUME: f64 = 3e-3;

/// The share of a hole's points that must lie inside a rim. Parts that overlap do not nest.
const NESTED: f64 = 0.9;

/// A corner of a rim and the side that leaves it.
#[derive(Clone, Copy)]
struct RimPoint {
    vertex: VertexId,
    /// A half-edge that starts at the vertex, for its attributes.
    corner: HalfEdgeId,
    /// The side's bank; `None` where the side spans a hole in the surface.
    bank: Option<usize>,
    /// Its place on the polyline.
    along: f64,
    /// Whether neither side at it is a bank, so that the cap needs a vertex of its own.
    loose: bool,
}

type Rim = Vec<RimPoint>;

struct Capper<'a> {
    banks: &'a [CutSide],
    rims: Vec<Rim>,
    /// For each bank, its rim and its place in it.
    homes: Vec<Option<(usize, usize)>>,
    capped: Vec<bool>,
}

pub(super) struct Capping {
    /// How many runs of banks were left open.
    pub open_rims: usize,
    /// The volume between the caps of the two sides. Where lines touch, their rims differ, and so
    /// they cannot share one.
    pub mismatch: f64,
}

/// Caps the rims of a cut that was just opened, given as runs of banks.
pub(super) fn cap(
    mesh: &mut EditMesh,
    tracer: &Tracer,
    banks: &[CutSide],
    runs: Vec<(Vec<usize>, bool)>,
) -> Result<Capping> {
    let mut runs_of = [Vec::new(), Vec::new()];
    for run in runs {
        let positive = run.0.iter().filter(|&&i| banks[i].positive).count();
        runs_of[usize::from(2 * positive > run.0.len())].push(run);
    }
    let (mut rims, mut rims_of, mut open) = (Vec::new(), Vec::new(), 0);
    for runs in runs_of {
        let first = rims.len();
        open += close(mesh, banks, &runs, &mut rims);
        rims_of.push(first..rims.len());
    }
    let mut homes = vec![None; banks.len()];
    for (r, rim) in rims.iter().enumerate() {
        for (i, bank) in rim
            .iter()
            .enumerate()
            .filter_map(|(i, p)| Some((i, p.bank?)))
        {
            homes[bank] = Some((r, i));
        }
    }
    let mut capper = Capper {
        banks,
        capped: vec![false; rims.len()],
        rims,
        homes,
    };

    let (outline, eye, first_cap) = (Outline::new(tracer), tracer.view.eye, mesh.face_count());
    for side in rims_of {
        let ids: Vec<_> = side.filter(|&r| !capper.capped[r]).collect();
        if ids.is_empty() {
            continue;
        }
        let place = |point: &RimPoint| {
            let position = mesh.position(point.vertex);
            (
                outline.angle(point.along, (position - eye).normalize_or_zero()),
                position,
            )
        };
        let unrolled = ids
            .iter()
            .map(|&r| capper.rims[r].iter().map(place).collect());
        let (wall, loops) = Chart::wall(&outline, eye, unrolled.collect());
        for group in nest(&loops) {
            let flat: Vec<_> = group.iter().map(|&i| loops[i].clone()).collect();
            let group: Vec<_> = group.iter().map(|&i| ids[i]).collect();
            capper.cap_group(mesh, &group, &wall, &flat)?;
        }
    }
    let sealed = open == 0 && capper.rims.iter().flatten().all(|p| p.bank.is_some());
    let mismatch = if sealed {
        volume_from(mesh, first_cap)
    } else {
        0.0
    };
    Ok(Capping {
        open_rims: open,
        mismatch,
    })
}

/// The volume that the faces from `first` on enclose.
fn volume_from(mesh: &EditMesh, first: usize) -> f64 {
    let origin = mesh.triangle(FaceId(mesh.face_count() as u32 - 1))[0];
    let triangles = (first..mesh.face_count()).map(|face| mesh.triangle(FaceId(face as u32)));
    triangles
        .map(|t| area_vector(t).dot(t[0] - origin) / 6.0)
        .sum()
}

/// Refuses caps that have changed the model's volume. Most are shared, and never measure the model.
pub(super) fn check_volume(mesh: &EditMesh, mismatch: f64) -> Result<()> {
    let tiny = mismatch.abs() <= 1e-6 * mesh.mean_edge_length().powi(3);
    if tiny || mismatch.abs() < MAX_VOLUME * volume_from(mesh, 0).abs() {
        return Ok(());
    }
    Err(Error::Invalid(
        "its caps would not fit each other; draw it farther from itself and from earlier cuts"
            .into(),
    ))
}

/// Makes rims of runs of banks, joining those that end at holes. Returns how many it gave up on.
fn close(
    mesh: &EditMesh,
    banks: &[CutSide],
    runs: &[(Vec<usize>, bool)],
    rims: &mut Vec<Rim>,
) -> usize {
    let point = |bank: usize, end: usize| {
        let h = banks[bank].half_edge;
        let corner = [h, mesh.next(h)][end];
        RimPoint {
            vertex: mesh.origin(corner),
            corner,
            bank: (end == 0).then_some(bank),
            along: banks[bank].along[end],
            loose: false,
        }
    };
    let at = |point: RimPoint| mesh.position(point.vertex);
    let ends = |i: usize| {
        [
            point(runs[i].0[0], 0),
            point(runs[i].0[runs[i].0.len() - 1], 1),
        ]
    };
    let loose: Vec<_> = (0..runs.len()).filter(|&i| !runs[i].1).collect();
    // The shortest gaps are spanned first. A run only looks at its few nearest starts.
    let mut gaps = Vec::new();
    for &i in &loose {
        let gap = |&j: &usize| (at(ends(i)[1]).distance(at(ends(j)[0])), i, j);
        let mut near: Vec<_> = loose.iter().map(gap).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        gaps.extend(near.into_iter().take(8));
    }
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut next: Vec<_> = (0..runs.len()).map(|i| runs[i].1.then_some(i)).collect();
    let mut entered = vec![false; runs.len()];
    for (_, i, j) in gaps {
        if next[i].is_none() && !std::mem::replace(&mut entered[j], true) {
            next[i] = Some(j);
        }
    }

    let mut open = 0;
    for (members, closed) in super::route::chains(&next) {
        let mut rim = Rim::new();
        for (&i, &j) in members.iter().zip(members.iter().cycle().skip(1)) {
            rim.extend(runs[i].0.iter().map(|&bank| point(bank, 0)));
            if runs[i].1 {
                continue;
            }
            // Across a seam the gap has no length, so the cap spans the last edge with it.
            let (last, end) = (rim.len() - 1, ends(i)[1]);
            if at(end).distance(at(ends(j)[0])) > SEAM * at(end).distance(at(rim[last])) {
                rim.push(end);
            } else {
                (rim[last].bank, rim[last].loose) = (None, runs[i].0.len() == 1);
            }
        }
        let (mut length, mut gap) = (0.0, 0.0);
        for (&from, &to) in rim.iter().zip(rim.iter().cycle().skip(1)) {
            length += at(from).distance(at(to));
            gap += from.bank.map_or(at(from).distance(at(to)), |_| 0.0);
        }
        if closed && rim.len() > 2 && gap < MAX_GAP * length {
            rims.push(rim);
        } else {
            open += members.len();
        }
    }
    open
}

pub(super) fn sides(polygon: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    polygon
        .iter()
        .copied()
        .zip(polygon.iter().copied().cycle().skip(1))
}

/// Twice the area, positive for a polygon that runs anticlockwise.
pub(super) fn signed_area(polygon: &[DVec2]) -> f64 {
    sides(polygon)
        .map(|(a, b)| (a - polygon[0]).perp_dot(b - polygon[0]))
        .sum()
}

fn winding(polygon: &[DVec2], point: DVec2) -> i32 {
    let crossing = sides(polygon).filter(|(a, b)| (a.y <= point.y) != (b.y <= point.y));
    let turn = |(a, b): (DVec2, DVec2)| match (a.y < b.y, (b - a).perp_dot(point - a) > 0.0) {
        (true, true) => 1,
        (false, false) => -1,
        _ => 0,
    };
    crossing.map(turn).sum()
}

/// Groups polygons into outer ones, each followed by its holes, which run the other way.
fn nest(loops: &[Vec<DVec2>]) -> Vec<Vec<usize>> {
    let areas: Vec<_> = loops.iter().map(|polygon| signed_area(polygon)).collect();
    let mut order: Vec<_> = (0..loops.len()).collect();
    order.sort_by(|&a, &b| areas[b].abs().total_cmp(&areas[a].abs()));
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for i in order {
        let probes = loops[i].iter().step_by(1 + loops[i].len() / 16);
        let within = |&other: &usize| {
            let inside = probes.clone().filter(|&&p| winding(&loops[other], p) != 0);
            inside.count() as f64 >= NESTED * probes.len() as f64
        };
        let holds = |group: &&mut Vec<usize>| {
            areas[group[0]] * areas[i] < 0.0 && within(&group[0]) && !group[1..].iter().any(within)
        };
        match groups.iter_mut().rev().find(holds) {
            Some(group) => group.push(i),
            None => groups.push(vec![i]),
        }
    }
    groups
}

impl Capper<'_> {
    /// Caps an outer rim and its holes on the wall, or failing that each rim with a lid of its own.
    fn cap_group(
        &mut self,
        mesh: &mut EditMesh,
        group: &[usize],
        wall: &Chart,
        flat: &[Vec<DVec2>],
    ) -> Result<()> {
        // The chart's origin is the eye. A cap that covered it would be a cone up to the camera.
        let reaches_eye = flat.iter().map(|l| winding(l, DVec2::ZERO)).sum::<i32>() != 0;
        if !reaches_eye {
            let positions = self.positions(mesh, group);
            let filled = fill::delaunay(wall, flat, &positions);
            if filled.is_some_and(|patch| self.attach(mesh, group, patch)) {
                return Ok(());
            }
        }
        for &rim in group {
            if self.capped[rim] {
                continue;
            }
            let positions = self.positions(mesh, &[rim]);
            let (lid, flat) = Chart::lid(&positions);
            let mut attach = |patch| self.attach(mesh, &[rim], patch);
            let done = fill::delaunay(&lid, std::slice::from_ref(&flat), &positions)
                .is_some_and(&mut attach)
                || attach(fill::ears(&flat, &positions))
                || attach(fill::fan(&positions));
            if !done {
                return Err(Error::Invalid(format!(
                    "the rim near {:.6} is too thin to cap; draw a little to one side",
                    positions[0]
                )));
            }
        }
        Ok(())
    }

    fn points(&self, group: &[usize]) -> Rim {
        group
            .iter()
            .flat_map(|&rim| &self.rims[rim])
            .copied()
            .collect()
    }

    fn positions(&self, mesh: &EditMesh, group: &[usize]) -> Vec<DVec3> {
        self.points(group)
            .iter()
            .map(|point| mesh.position(point.vertex))
            .collect()
    }

    /// The rim across the cut, if it is all one and still open, and its point for each of this one's.
    fn opposite(&self, rim: usize) -> Option<(usize, Rim)> {
        let (points, n) = (&self.rims[rim], self.rims[rim].len());
        let (first, bank) = (0..n).find_map(|i| Some((i, points[i].bank?)))?;
        let (other, place) = self.homes[bank ^ 1]?;
        let start = (place + first) % n;
        let others = &self.rims[other];
        let faces =
            |i: usize| others[(start + n - i) % n].bank == points[i].bank.map(|bank| bank ^ 1);
        let whole = !self.capped[other] && others.len() == n && (0..n).all(faces);
        whole.then(|| {
            (
                other,
                (0..n).map(|i| others[(start + n + 1 - i) % n]).collect(),
            )
        })
    }

    /// Adds a patch to some rims, and to those across the cut if it fits them. False if it is unsound.
    fn attach(&mut self, mesh: &mut EditMesh, group: &[usize], mut patch: Patch) -> bool {
        let mut sides = vec![self.points(group)];
        let across: Option<Vec<_>> = group.iter().map(|&rim| self.opposite(rim)).collect();
        let across = across.filter(|rims| rims.iter().all(|rim| !group.contains(&rim.0)));
        sides.extend(
            across
                .iter()
                .map(|rims| rims.iter().flat_map(|rim| rim.1.clone()).collect::<Rim>()),
        );
        let taken = |a: usize, b: usize| {
            let joined = |side: &Rim| {
                let (a, b) = (side.get(a)?, side.get(b)?);
                let h = mesh.between(a.vertex, b.vertex)?;
                let banks = [a.bank, b.bank].into_iter().flatten();
                Some(
                    banks
                        .map(|bank| self.banks[bank].half_edge)
                        .all(|rim| rim != h),
                )
            };
            sides.iter().any(|side| joined(side) == Some(true))
        };
        if !patch.polish(taken) {
            return false;
        }
        for (i, side) in sides.iter().enumerate() {
            self.add(mesh, side, &patch, i == 0);
        }
        let across = across.iter().flatten().map(|rim| rim.0);
        group
            .iter()
            .copied()
            .chain(across)
            .for_each(|rim| self.capped[rim] = true);
        true
    }

    /// A cap takes the colour of the nearest rim, and one texel: no part of the texture depicts it.
    fn add(&self, mesh: &mut EditMesh, rim: &Rim, patch: &Patch, reversed: bool) {
        let vertex = |(point, &position): (&RimPoint, _)| {
            if point.loose {
                mesh.add_vertex(position)
            } else {
                point.vertex
            }
        };
        let mut vertices: Vec<_> = rim.iter().zip(&patch.points).map(vertex).collect();
        vertices.extend(
            patch.points[rim.len()..]
                .iter()
                .map(|&p| mesh.add_vertex(p)),
        );
        let looks: Vec<_> = rim.iter().map(|point| mesh.corner(point.corner)).collect();
        let nearest = patch.nearest_rim_points(rim.len());
        let turned = |&[a, b, c]: &[usize; 3]| if reversed { [a, c, b] } else { [a, b, c] };
        let mut normals = vec![DVec3::ZERO; vertices.len()];
        for triangle in patch.triangles.iter().map(turned) {
            let normal = area_vector(triangle.map(|i| patch.points[i]));
            triangle.into_iter().for_each(|i| normals[i] += normal);
        }
        let corner = |i: usize| Corner {
            uv: looks[0].uv,
            color: looks[nearest[i]].color,
            normal: normals[i].normalize_or(DVec3::Z).as_vec3(),
        };
        let edges: Vec<_> = rim
            .iter()
            .filter_map(|p| Some(self.banks[p.bank?].half_edge))
            .collect();
        let triangles = patch.triangles.iter().map(turned);
        mesh.add_faces(
            &edges,
            triangles.map(|t| (t.map(|i| vertices[i]), t.map(corner))),
        );
    }
}
