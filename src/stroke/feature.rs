//! Feature lines and painted regions from a stroke (Takebe, section 3.1).

use glam::{DVec2, DVec3};

use super::embed::snap::try_slide;
use super::embed::{Path, embed};
use super::route::shortest;
use super::trace::{Place, Reach, Trace, Tracer};
use super::view::View;
use super::{Mode, Stroke};
use crate::mesh::bvh::{blend, closest_on, distance_to_segment, foot};
use crate::mesh::edit::{EdgeKind, EditMesh, Map, Set};
use crate::mesh::{FaceId, VertexId};
use crate::{Error, Result};

/// How features are made.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FeatureOptions {
    /// The radius of [`Mode::Paint`]'s brush at full pressure; 12 pixels by default.
    pub radius_px: f64,
}

impl Default for FeatureOptions {
    fn default() -> Self {
        Self { radius_px: 12.0 }
    }
}

/// Vertices that edges join, one after another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The vertices in order. The first is not repeated at the end.
    pub vertices: Vec<VertexId>,
    /// Whether an edge joins the last to the first.
    pub closed: bool,
}

impl Line {
    /// A line through the given vertices.
    pub fn new(vertices: impl IntoIterator<Item: Into<VertexId>>, closed: bool) -> Self {
        let vertices = vertices.into_iter().map(Into::into).collect();
        Self { vertices, closed }
    }

    /// The ends of each edge in turn.
    pub fn edges(&self) -> impl Iterator<Item = [VertexId; 2]> {
        let n = self.vertices.len();
        let count = if self.closed { n } else { n.saturating_sub(1) };
        (0..count).map(move |i| [self.vertices[i], self.vertices[(i + 1) % n]])
    }

    /// The line of a walk, without the dead ends that it went into and came back from.
    pub(super) fn from_walk(walk: impl IntoIterator<Item = VertexId>, prune: bool) -> Self {
        let mut vertices: Vec<VertexId> = Vec::new();
        for vertex in walk {
            match vertices[..] {
                [.., last] if last == vertex => {}
                [.., before, _] if prune && before == vertex => drop(vertices.pop()),
                _ => vertices.push(vertex),
            }
        }
        while prune && matches!(vertices[..], [a, b, .., y, z] if a == z && b == y) {
            vertices.pop();
            vertices.remove(0);
        }
        let closed = vertices.len() > 3 && vertices.first() == vertices.last();
        vertices.truncate(vertices.len() - usize::from(closed));
        Self { vertices, closed }
    }
}

/// What one stroke marked, in the ids of the mesh right after it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Feature {
    /// One line, or more if the stroke passed over parts that are not connected. None for paint.
    pub lines: Vec<Line>,
    /// The painted faces, ascending.
    pub faces: Vec<FaceId>,
}

/// Marks a feature on the visible faces under a stroke, as one step that can be undone.
///
/// Where the stroke crosses a silhouette or leaves the model, the shortest path of edges keeps the
/// line connected. The mesh remembers all features: see [`EditMesh::feature_edges`] and
/// [`EditMesh::painted_faces`]. Later strokes do not drag earlier lines aside.
///
/// # Errors
/// As [`cut`](super::cut()), or if the radius is negative or not finite.
pub fn feature(mesh: &mut EditMesh, stroke: &Stroke, options: &FeatureOptions) -> Result<Feature> {
    if !(0.0..=Stroke::FARTHEST_PX).contains(&options.radius_px) {
        return Err(Error::Invalid(format!(
            "a brush cannot have the radius {}",
            options.radius_px
        )));
    }
    let mut tracer = Tracer::new(mesh, stroke, Reach::Visible)?;
    mesh.transaction(|mesh| {
        let mut feature = Feature::default();
        let runs: Vec<_> = match stroke.mode {
            Mode::Paint => {
                feature.faces = paint(mesh, stroke, &tracer.view, options.radius_px);
                // A thin brush still covers what it passes over, however little of that shows.
                let traces = tracer.trace(mesh)?;
                let steps = traces
                    .iter()
                    .flat_map(|t| &t.nodes[..t.nodes.len() - usize::from(!t.closed)]);
                feature.faces.extend(steps.map(|node| node.face));
                feature.faces.sort_unstable();
                feature.faces.dedup();
                feature
                    .faces
                    .iter()
                    .for_each(|&face| mesh.mark_painted(face));
                return Ok(feature);
            }
            Mode::Split => embed(mesh, &mut tracer)?,
            Mode::Snap | Mode::Pull => {
                let traces = tracer.trace(mesh)?;
                let runs: Vec<_> = traces
                    .iter()
                    .map(|trace| nearest_path(mesh, trace))
                    .collect();
                if stroke.mode == Mode::Pull {
                    pull(mesh, &mut tracer, &traces, &runs);
                }
                runs
            }
        };
        feature.lines = connect(mesh, runs, tracer.line.closed);
        for [from, to] in feature.lines.iter().flat_map(Line::edges) {
            mesh.between(from, to)
                .into_iter()
                .for_each(|h| mesh.mark_feature(h));
        }
        Ok(feature)
    })
}

/// The path of the input's own edges that is nearest to a trace. A closed one ends where it began.
pub(super) fn nearest_path(mesh: &EditMesh, trace: &Trace) -> Path {
    let last = trace.nodes.len() - 1;
    let nodes = trace.nodes.iter().enumerate();
    let mut goals: Path = nodes
        .filter_map(|(i, node)| {
            let gap = |v: &VertexId| mesh.position(*v).distance(node.position);
            let vertex = match node.place {
                Place::Edge(h, t) if mesh.kind(h) != EdgeKind::Diagonal => {
                    mesh.ends(h)[usize::from(t > 0.5)]
                }
                _ if !trace.closed && (i == 0 || i == last) => mesh
                    .face(node.face)
                    .into_iter()
                    .min_by(|a, b| gap(a).total_cmp(&gap(b)))?,
                _ => return None,
            };
            Some((vertex, node.along))
        })
        .collect();
    goals.extend(goals.first().copied().filter(|_| trace.closed));

    let is_edge = |a, b| {
        mesh.between(a, b)
            .is_some_and(|h| mesh.kind(h) != EdgeKind::Diagonal)
    };
    let in_one_face = |a, b, c| {
        let mut faces = mesh.fan(b).map(|h| mesh.face(mesh.face_of(h)));
        faces.any(|face| face.contains(&a) && face.contains(&c))
    };
    let (mut path, mut anchored) = (Path::new(), 0);
    for (goal, along) in goals {
        let way = path
            .last()
            .and_then(|last| shortest(mesh, [last.0, goal], &Set::default()));
        for vertex in way.unwrap_or(vec![goal]) {
            // One side of a triangle will do for two. A shortcut is not cut short again, or a
            // hairpin would unravel.
            if let [.., (before, _), (middle, _)] = path[anchored..]
                && before != vertex
                && is_edge(before, vertex)
                && in_one_face(before, middle, vertex)
            {
                path.pop();
                anchored = path.len();
            }
            path.push((vertex, along));
        }
    }
    path
}

/// Moves each vertex of the runs to the nearest point of its trace, or as far as its faces allow.
fn pull(mesh: &mut EditMesh, tracer: &mut Tracer, traces: &[Trace], runs: &[Path]) {
    tracer.find_corners(mesh, traces);
    let mut moved = Set::default();
    for (trace, run) in traces.iter().zip(runs) {
        let mut steps_in: Map<FaceId, Vec<usize>> = Map::default();
        for i in 0..trace.nodes.len() - usize::from(!trace.closed) {
            steps_in.entry(trace.nodes[i].face).or_default().push(i);
        }
        for &(vertex, _) in run.iter().filter(|stop| moved.insert(stop.0)) {
            let from = mesh.position(vertex);
            let faces = mesh
                .fan(vertex)
                .filter_map(|h| steps_in.get(&mesh.face_of(h)));
            // An end or a corner counts as nearer than it is, so that the line reaches it.
            let offers = faces.flatten().flat_map(|&i| {
                let [a, b] = [i, (i + 1) % trace.nodes.len()].map(|i| trace.nodes[i]);
                let marked = [a, b].into_iter().filter(|node| {
                    matches!(node.place, Place::Point(p) if tracer.line.is_landmark(p))
                        && mesh.face(a.face).iter().all(|&v| {
                            mesh.position(v).distance(node.position) >= from.distance(node.position)
                        })
                });
                let nearest = a
                    .position
                    .lerp(b.position, foot(a.position, b.position, from));
                let marked = marked.map(|node| (0.1 * from.distance(node.position), node.position));
                marked
                    .chain([(from.distance(nearest), nearest)])
                    .collect::<Vec<_>>()
            });
            if let Some((_, to)) = offers.min_by(|a, b| a.0.total_cmp(&b.0)) {
                [1.0, 0.75, 0.5, 0.25]
                    .into_iter()
                    .find(|&t| try_slide(mesh, vertex, from.lerp(to, t)));
            }
        }
    }
}

/// Puts runs in the order in which they were drawn, and bridges the gaps between them.
fn connect(mesh: &EditMesh, mut runs: Vec<Path>, closed: bool) -> Vec<Line> {
    runs.retain(|run| !run.is_empty());
    for run in &mut runs {
        let backwards = |pair: &[(VertexId, f64)]| {
            i64::from(pair[1].1 < pair[0].1) - i64::from(pair[1].1 > pair[0].1)
        };
        if run.windows(2).map(backwards).sum::<i64>() > 0 {
            run.reverse();
        }
    }
    runs.sort_by(|a, b| a[0].1.total_cmp(&b[0].1));
    let used: Set<_> = runs.iter().flatten().map(|stop| stop.0).collect();
    let bridge = |walk: &[VertexId], to| shortest(mesh, [walk[walk.len() - 1], to], &used);
    let mut walks: Vec<Vec<VertexId>> = Vec::new();
    for run in runs {
        let vertices = run.iter().map(|stop| stop.0);
        let mut reachable = walks
            .iter_mut()
            .rev()
            .filter_map(|w| Some((bridge(w, run[0].0)?, w)));
        match reachable.next() {
            Some((way, walk)) => walk.extend(way.into_iter().chain(vertices)),
            None => walks.push(vertices.collect()),
        }
    }
    for walk in walks.iter_mut().filter(|_| closed) {
        walk.extend(bridge(walk, walk[0]).unwrap_or_default());
    }
    let lines = walks.into_iter().map(|walk| Line::from_walk(walk, false));
    lines.filter(|line| line.vertices.len() > 1).collect()
}

/// The faces whose nearest point to the stroke is within the brush, and visible.
fn paint(mesh: &EditMesh, stroke: &Stroke, view: &View, radius_px: f64) -> Vec<FaceId> {
    // A tablet reports far more often than a wide brush needs.
    let mut points = stroke.points.clone();
    points.dedup_by(|next, kept| {
        let change = next.position_px.distance(kept.position_px)
            + radius_px * (next.pressure - kept.pressure).abs();
        change < 0.25 * radius_px * kept.pressure
    });
    points.extend(stroke.points.last());
    let (mut faces, mut reached) = (Vec::new(), Set::default());
    for (i, from) in points.iter().enumerate() {
        let to = points
            .get(i + 1)
            .unwrap_or(if stroke.closed { &points[0] } else { from });
        let [a, b] = [from, to].map(|sample| sample.position_px.extend(0.0));
        let reach = radius_px * from.pressure.max(to.pressure);
        view.faces_under(mesh, [from.position_px, to.position_px], reach, |face| {
            if reached.contains(&face) {
                return;
            }
            let corners = mesh.triangle(face);
            let [Some(p), Some(q), Some(r)] =
                corners.map(|c| view.project(c).map(|p: DVec2| p.extend(0.0)))
            else {
                return;
            };
            // If the two do not cross, they are nearest at an end of one or a corner of the other.
            let from_ends = [a, b].map(|end| closest_on(face, [p, q, r], end).weights);
            let margin = |&weights: &DVec3| {
                let point = blend([p, q, r], weights);
                let pressure = from.pressure + (to.pressure - from.pressure) * foot(a, b, point);
                (
                    radius_px * pressure - distance_to_segment(a, b, point),
                    weights,
                )
            };
            let margins = from_ends.iter().chain(&DVec3::AXES).map(margin);
            if let Some((0.0.., weights)) = margins.max_by(|a, b| a.0.total_cmp(&b.0)) {
                reached.insert(face);
                // A point just inside, since a corner shows even if the face is turned away.
                let probe = blend(corners, weights.lerp(DVec3::splat(1.0 / 3.0), 0.1));
                if mesh
                    .pick(view.eye, probe - view.eye)
                    .is_some_and(|hit| hit.face == face)
                {
                    faces.push(face);
                }
            }
        });
    }
    faces
}
