//! The curves in which a stroke, swept along the lines of sight, meets a mesh.
//!
//! Each triangle is clipped against the stroke on its own, by exact signs. Two triangles therefore
//! agree on every crossing of their common edge, and the pieces join by name, not by position.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Stroke;
use super::polyline::Polyline;
use super::view::View;
use crate::mesh::FaceId;
use crate::mesh::bvh::blend;
use crate::mesh::edit::{EditMesh, Map};
use crate::mesh::half_edge::HalfEdgeId;
use crate::{Error, Result};

/// The most crossings and points in all the traces of one stroke.
const MAX_NODES: usize = 1 << 22;

/// Wide enough to cover rounding in the search for faces.
const MARGIN_PX: f64 = 1e-3;

/// A vertex is made this far from its point of the polyline, which must stay in general position.
const ASIDE_PX: DVec3 = DVec3::new(3.1e-8, 5.3e-8, 0.0);

/// A surface hides another if it is nearer by this share of the mean edge length.
const HIDING_GAP: f64 = 1e-4;

/// A closed stroke on larger triangles is resolved to this share of its own extent instead.
const LOOP_DETAIL: f64 = 0.45;

/// But to no less than this share of their size, which would only make needles.
const FINEST_DETAIL: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// On a half-edge of the node's face, this share of the way along.
    Edge(HalfEdgeId, f64),
    /// Inside the face, under this point of the polyline.
    Point(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub place: Place,
    pub position: DVec3,
    /// The place on the polyline.
    pub along: f64,
    /// The face that the trace runs through from here to the next node.
    pub face: FaceId,
    segment: usize,
    visible: bool,
}

/// One curve. Seen from outside, the stroke's positive side is on its left.
pub(super) struct Trace {
    pub nodes: Vec<Node>,
    pub closed: bool,
}

/// Which parts of the curves count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Visible,
    /// The whole of every curve that is visible anywhere.
    PartlyVisible,
    Through,
}

impl Reach {
    /// A closed stroke is to part the mesh, so its curves are followed until they close.
    pub fn of_cut(stroke: &Stroke, through: bool) -> Result<Self> {
        Ok(match (through, Polyline::new(stroke)?.closed) {
            (true, _) => Self::Through,
            (false, true) => Self::PartlyVisible,
            (false, false) => Self::Visible,
        })
    }
}

/// A stroke and the faces under it.
pub(super) struct Tracer {
    pub view: View,
    pub line: Polyline,
    pub reach: Reach,
    faces: Vec<FaceId>,
}

/// Six times the signed volume that three vectors span, with the right sign always.
#[inline]
fn volume(a: DVec3, b: DVec3, c: DVec3) -> f64 {
    let (plus, minus) = (a * b.yzx() * c.zxy(), a * b.zxy() * c.yzx());
    let rough = (plus - minus).element_sum();
    // Far more than rounding can amount to, so that the value is good to a few digits as well.
    if rough.abs() > 1e-11 * (plus.abs() + minus.abs()).element_sum() {
        return rough;
    }
    let coord = |DVec3 { x, y, z }| robust::Coord3D { x, y, z };
    robust::orient3d(coord(a), coord(b), coord(c), coord(DVec3::ZERO))
}

impl Tracer {
    pub fn new(mesh: &EditMesh, stroke: &Stroke, reach: Reach) -> Result<Self> {
        let (view, line) = (View::new(&stroke.camera), Polyline::new(stroke)?);
        let mut faces = Vec::new();
        for i in 0..line.segment_count() {
            view.faces_under(mesh, line.segment(i), MARGIN_PX, |face| faces.push(face));
            check_size(faces.len())?;
        }
        Ok(Self {
            view,
            line,
            reach,
            faces,
        })
    }

    /// The finest detail of the stroke that the mesh should follow at a node.
    pub fn size_at(&self, mesh: &EditMesh, node: &Node) -> f64 {
        let [a, b, c] = mesh.triangle(node.face);
        let size =
            ((a.distance(b) + b.distance(c) + c.distance(a)) / 3.0).min(mesh.mean_edge_length());
        if !self.line.closed {
            return size;
        }
        let extent = self.line.extent_px() * self.view.pixel_at(node.position);
        size.min(LOOP_DETAIL * extent).max(FINEST_DETAIL * size)
    }

    /// Finds the stroke's corners at the scale of the triangles under `traces`.
    pub fn find_corners(&mut self, mesh: &EditMesh, traces: &[Trace]) {
        let mut sizes_px = vec![f64::INFINITY; self.line.points.len()];
        for node in traces.iter().flat_map(|trace| &trace.nodes) {
            if let Place::Point(i) = node.place {
                let size_px = self.size_at(mesh, node) / self.view.pixel_at(node.position);
                sizes_px[i] = sizes_px[i].min(size_px);
            }
        }
        // Points off the model still shape the legs of the corners on it.
        let least = sizes_px.iter().copied().fold(f64::INFINITY, f64::min);
        sizes_px
            .iter_mut()
            .filter(|size| size.is_infinite())
            .for_each(|size| *size = least);
        self.line.find_corners(&sizes_px);
    }

    /// The curves on the mesh as it is now, part way through a transaction.
    pub fn trace(&mut self, mesh: &EditMesh) -> Result<Vec<Trace>> {
        self.faces.extend(mesh.pending_faces());
        self.faces.sort_unstable();
        self.faces.dedup();
        let (mut chords, mut near) = (Chords::default(), Vec::new());
        for &face in &self.faces {
            self.clip(mesh, face, &mut near, &mut chords);
            check_size(chords.nodes.len())?;
        }
        if self.reach != Reach::Through {
            chords.hide(&self.view, HIDING_GAP * mesh.mean_edge_length());
        }
        let mut traces = chords.join(mesh, self.line.closed);
        match self.reach {
            Reach::Visible => traces = traces.into_iter().flat_map(visible_runs).collect(),
            Reach::PartlyVisible => traces.retain(|t| t.nodes.iter().any(|node| node.visible)),
            Reach::Through => {}
        }
        Ok(traces)
    }

    /// Adds the parts of the stroke that lie over one face.
    fn clip(&self, mesh: &EditMesh, face: FaceId, near: &mut Vec<usize>, chords: &mut Chords) {
        let corners = mesh.triangle(face);
        let seen @ [a, b, c] = corners.map(|p| self.view.homogeneous(p));
        let bounds = if a.z.min(b.z).min(c.z) > 0.0 {
            let [a, b, c] = seen.map(|q| q.truncate() / q.z);
            [a.min(b).min(c), a.max(b).max(c)]
        } else {
            [DVec2::MIN, DVec2::MAX]
        };
        self.line.segments_in(bounds, near);

        let ray = |i: usize| self.line.points[i].extend(1.0);
        let shares = |r| DVec3::new(volume(b, c, r), volume(c, a, r), volume(a, b, r));
        let node = |place, position, along, segment| Node {
            place,
            position,
            along,
            face,
            segment,
            visible: false,
        };
        let point = |i: usize| {
            let shares = shares(ray(i) + ASIDE_PX);
            let weights = (shares / shares.element_sum())
                .max(DVec3::splat(f64::MIN_POSITIVE))
                .min(DVec3::ONE);
            let position = blend(corners, weights / weights.element_sum());
            node(Place::Point(i), position, i as f64, i)
        };
        // Where the chord that the stroke is in began, and whether it runs with the stroke.
        let mut inside = None;
        if near.first() == Some(&0) {
            let facing = volume(a, b, c);
            if facing != 0.0 && (shares(ray(0)) * facing.signum()).min_element() > 0.0 {
                inside = Some((chords.nodes.len(), facing > 0.0));
                chords.nodes.push(point(0));
            }
        }
        for &i in near.iter() {
            let (p, q) = (ray(i), ray(i + 1));
            let sides = [volume(p, q, a), volume(p, q, b), volume(p, q, c)];
            // A trace enters by the half-edge that starts on the positive side.
            let (mut entry, mut exit) = (None, None);
            for (k, h) in mesh.sides(face).into_iter().enumerate() {
                let (l, positive) = ((k + 1) % 3, sides[k] > 0.0);
                if positive == (sides[l] > 0.0) {
                    continue;
                }
                let (at_p, at_q) = (volume(seen[k], seen[l], p), volume(seen[k], seen[l], q));
                if if positive {
                    at_p < 0.0 && at_q > 0.0
                } else {
                    at_p > 0.0 && at_q < 0.0
                } {
                    let t = sides[k] / (sides[k] - sides[l]);
                    let position = corners[k] + (corners[l] - corners[k]) * t;
                    let crossing = node(
                        Place::Edge(h, t),
                        position,
                        i as f64 + at_p / (at_p - at_q),
                        i,
                    );
                    *(if positive { &mut entry } else { &mut exit }) = Some(crossing);
                }
            }
            match (entry, exit, inside) {
                (Some(entry), Some(exit), None) => {
                    chords.nodes.extend([entry, exit]);
                    chords.finish(chords.nodes.len() - 2, true);
                }
                (Some(crossing), _, None) | (_, Some(crossing), None) => {
                    inside = Some((chords.nodes.len(), entry.is_some()));
                    chords.nodes.extend([crossing, point(i + 1)]);
                }
                (Some(crossing), _, Some((start, _))) | (_, Some(crossing), Some((start, _))) => {
                    chords.nodes.push(crossing);
                    chords.finish(start, exit.is_some());
                    inside = None;
                }
                (None, None, Some(_)) => chords.nodes.push(point(i + 1)),
                (None, None, None) => {}
            }
        }
        if let Some((start, forward)) = inside {
            chords.finish(start, forward);
        }
    }
}

fn check_size(count: usize) -> Result<()> {
    if count <= MAX_NODES {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "it passes over faces more than {MAX_NODES} times; draw it as several strokes"
    )))
}

/// The parts of the traces that lie in one face each.
#[derive(Default)]
struct Chords {
    nodes: Vec<Node>,
    chords: Vec<Range<usize>>,
}

impl Chords {
    /// Makes a chord of the nodes from `start` on.
    fn finish(&mut self, start: usize, forward: bool) {
        if !forward {
            self.nodes[start..].reverse();
        }
        self.chords.push(start..self.nodes.len());
    }

    /// Marks each step between two nodes whose middle is visible. Whatever could hide it lies under
    /// the stroke too, so one sweep along the stroke does the work of a ray for each.
    fn hide(&mut self, view: &View, gap: f64) {
        let mut steps = Vec::with_capacity(self.nodes.len());
        for i in self
            .chords
            .iter()
            .flat_map(|chord| chord.start..chord.end - 1)
        {
            // The inverse of the depth is linear in the picture.
            let [a, b] = [&self.nodes[i], &self.nodes[i + 1]]
                .map(|node| DVec2::new(node.along, view.homogeneous(node.position).z.recip()));
            steps.push(if a.x <= b.x { (a, b, i) } else { (b, a, i) });
        }
        let mut middles: Vec<_> = steps.iter().map(|&(a, b, i)| (a.midpoint(b), i)).collect();
        steps.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x));
        middles.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let (mut ahead, mut open) = (
            steps.iter().peekable(),
            Vec::<&(DVec2, DVec2, usize)>::new(),
        );
        for (middle, i) in middles {
            open.extend(std::iter::from_fn(|| {
                ahead.next_if(|step| step.0.x <= middle.x)
            }));
            open.retain(|step| step.1.x >= middle.x);
            let hides = |&&(a, b, _): &&(DVec2, DVec2, usize)| {
                let nearness = a.y + (b.y - a.y) * (middle.x - a.x) / (b.x - a.x);
                nearness.recip() < middle.y.recip() - gap
            };
            self.nodes[i].visible = !open.iter().any(hides);
        }
    }

    fn join(&self, mesh: &EditMesh, closed: bool) -> Vec<Trace> {
        // A closed stroke's first and last points are one, and are named by their face.
        let name = |node: &Node, leaving: bool| match node.place {
            Place::Edge(h, _) if leaving => mesh.twin(h).map(|twin| (twin.0, node.segment)),
            Place::Edge(h, _) => Some((h.0, node.segment)),
            Place::Point(_) => closed.then_some((node.face.0, usize::MAX)),
        };
        let starts = self.chords.iter().enumerate();
        let starts: Map<_, _> = starts
            .filter_map(|(i, chord)| Some((name(&self.nodes[chord.start], false)?, i)))
            .collect();
        let after = |chord: &Range<usize>| starts.get(&name(&self.nodes[chord.end - 1], true)?);
        let next: Vec<_> = self
            .chords
            .iter()
            .map(|chord| after(chord).copied())
            .collect();
        let runs = super::route::chains(&next).into_iter();
        let trace = |(run, closed): (Vec<usize>, bool)| {
            let chords = run.iter().map(|&i| &self.chords[i]);
            let mut nodes: Vec<_> = chords
                .flat_map(|c| &self.nodes[c.start..c.end - 1])
                .copied()
                .collect();
            if !closed {
                nodes.push(self.nodes[self.chords[run[run.len() - 1]].end - 1]);
            }
            Trace { nodes, closed }
        };
        runs.map(trace).collect()
    }
}

/// The stretches of a trace that are visible.
fn visible_runs(mut trace: Trace) -> Vec<Trace> {
    if trace.closed {
        let Some(hidden) = trace.nodes.iter().position(|node| !node.visible) else {
            return vec![trace];
        };
        trace.nodes.rotate_left(hidden + 1);
    }
    let runs = trace.nodes.split_inclusive(|node| !node.visible);
    let runs = runs.filter(|run| run.len() > 1);
    runs.map(|run| Trace {
        nodes: run.to_vec(),
        closed: false,
    })
    .collect()
}
