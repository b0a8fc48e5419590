//! Vertices for the points of a stroke that crossing edges alone would lose.

use glam::DVec3;

use super::snap::try_slide;
use crate::mesh::bvh::{Hit, closest_on, distance_to_segment, foot};
use crate::mesh::edit::{EditMesh, Set, least_sine};
use crate::mesh::{FaceId, VertexId};
use crate::stroke::trace::{Node, Place, Trace, Tracer};

/// Inside a large triangle the stroke may stray from a straight line by this share of the mean edge.
const MAX_STRAY: f64 = 0.25;

/// A pinned vertex stands for every point within this share of the size there.
const SPACING: f64 = 0.35;

/// A vertex is moved to a point that has this share of it.
const NEAR_CORNER: f64 = 0.5;

/// A point with less than this share of the opposite corner is made by dividing the edge.
const NEAR_EDGE: f64 = 0.2;

/// Nothing is divided nearer to an edge or a vertex than this share, or inside a thinner triangle.
const HAIR: f64 = 0.02;
const THINNEST_SINE: f64 = 1e-4;

/// How many faces to look through for a point whose own face has been divided.
const SEARCH: usize = 48;

/// The nodes of a trace that need a vertex, ascending.
pub(super) fn wanted(mesh: &EditMesh, tracer: &Tracer, trace: &Trace) -> Vec<usize> {
    let nodes = &trace.nodes;
    let landmark =
        |&i: &usize| matches!(nodes[i].place, Place::Point(p) if tracer.line.is_landmark(p));
    let anchor = |i: &usize| landmark(i) || matches!(nodes[*i].place, Place::Edge(..));
    let mut wanted: Vec<_> = (0..nodes.len()).filter(landmark).collect();
    let mut anchors: Vec<_> = (0..nodes.len()).filter(anchor).collect();
    if let Some(&first) = anchors.first().filter(|_| trace.closed) {
        anchors.push(first + nodes.len());
    }
    let spans = anchors.windows(2).map(|pair| (pair[0], pair[1]));
    let mut spans: Vec<_> = spans.filter(|(from, to)| from + 1 < *to).collect();
    let at = |i: usize| nodes[i % nodes.len()].position;
    while let Some((from, to)) = spans.pop() {
        let gaps = (from + 1..to).map(|i| (distance_to_segment(at(from), at(to), at(i)), i));
        if let Some((gap, i)) = gaps.max_by(|a, b| a.0.total_cmp(&b.0))
            && gap > MAX_STRAY * mesh.mean_edge_length()
        {
            wanted.push(i % nodes.len());
            spans.extend([(from, i), (i, to)]);
        }
    }
    wanted.sort_unstable();
    wanted
}

/// The fixed corner of a face that stands for a point, if one is near enough.
pub(super) fn stand_in(
    mesh: &EditMesh,
    face: FaceId,
    point: DVec3,
    size: f64,
    fixed: &Set<VertexId>,
) -> Option<VertexId> {
    let corners = mesh.face(face).into_iter().filter(|v| fixed.contains(v));
    let nearest = corners.map(|v| (mesh.position(v).distance(point), v));
    let (distance, vertex) = nearest.min_by(|a, b| a.0.total_cmp(&b.0))?;
    (distance <= SPACING * size).then_some(vertex)
}

/// Gives each wanted node a vertex. True if the mesh changed.
pub(super) fn pin(
    mesh: &mut EditMesh,
    tracer: &Tracer,
    traces: &[Trace],
    fixed: &mut Set<VertexId>,
) -> bool {
    let mut pins: Vec<(Node, f64)> = Vec::new();
    for trace in traces {
        let nodes = wanted(mesh, tracer, trace)
            .into_iter()
            .map(|i| trace.nodes[i]);
        let nodes: Vec<_> = nodes
            .map(|node| (node, tracer.size_at(mesh, &node)))
            .collect();
        // A dot is no line, and leaves the mesh alone.
        let start = trace.nodes[0].position;
        let longer = |size: f64| {
            trace
                .nodes
                .iter()
                .any(|n| n.position.distance(start) > SPACING * size)
        };
        pins.extend(nodes.into_iter().filter(|&(_, size)| longer(size)));
    }
    let mut changed = false;
    for (node, size) in pins {
        let hit = locate(mesh, node.face, node.position);
        if stand_in(mesh, hit.face, node.position, size, fixed).is_none() {
            changed |= place(mesh, &hit, size, fixed);
        }
    }
    changed
}

/// Finds a point again after earlier pins have moved and divided the faces around `start`.
fn locate(mesh: &EditMesh, start: FaceId, point: DVec3) -> Hit {
    let on = |face| closest_on(face, mesh.triangle(face), point);
    let mut best = on(start);
    let (mut seen, mut frontier) = (vec![start], vec![best]);
    while best.distance > 1e-9 * mesh.mean_edge_length() && seen.len() < SEARCH {
        frontier.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        let Some(hit) = frontier.pop() else { break };
        if hit.distance < best.distance {
            best = hit;
        }
        for twin in mesh
            .sides(hit.face)
            .into_iter()
            .filter_map(|h| mesh.twin(h))
        {
            if !seen.contains(&mesh.face_of(twin)) {
                seen.push(mesh.face_of(twin));
                frontier.push(on(mesh.face_of(twin)));
            }
        }
    }
    best
}

/// Moves a corner to the point if it can, and else divides an edge or the face.
fn place(mesh: &mut EditMesh, hit: &Hit, size: f64, fixed: &mut Set<VertexId>) -> bool {
    let Hit {
        face,
        position,
        weights,
        ..
    } = *hit;
    let nearest = mesh.face(face)[weights.max_position()];
    let free = !fixed.contains(&nearest);
    if free && weights.max_element() > NEAR_CORNER && try_slide(mesh, nearest, position) {
        fixed.insert(nearest);
        return true;
    }
    let side = mesh.sides(face)[(weights.min_position() + 1) % 3];
    let [from, to] = mesh.segment(side);
    let t = foot(from, to, position);
    let beyond = mesh.twin(side).map(|twin| mesh.face_of(twin));
    let thin = |face| least_sine(mesh.triangle(face)) < THINNEST_SINE;
    let at_corner = mesh.position(nearest).distance(position) < 5.0 * HAIR * size;
    let share = weights.min_element();
    let off_edge = distance_to_segment(from, to, position);
    // On an edge far longer than the detail, the new vertex would be too hemmed in to leave it.
    let reach = if from.distance(to) < 2.5 * size {
        SPACING
    } else {
        2.0 * HAIR
    };
    let edge_serves = share < NEAR_EDGE && off_edge < reach * size && t.min(1.0 - t) > HAIR;
    // Only an edge that the new vertex can leave again is worth dividing for a point beside it.
    let bent = |beyond| {
        let [a, b] = [face, beyond].map(|f| crate::mesh::edit::area_vector(mesh.triangle(f)));
        a.angle_between(b) > 0.5
    };
    let rigid = mesh.is_border(side) || beyond.is_some_and(bent);
    let vertex = if at_corner || thin(face) {
        None
    } else if edge_serves && (!rigid || share < 3.0 * HAIR) && !beyond.is_some_and(thin) {
        let vertex = mesh.split_edge(side, t);
        try_slide(mesh, vertex, position);
        Some(vertex)
    } else {
        (share > 0.1 * HAIR).then(|| mesh.split_face(face, weights))
    };
    fixed.insert(vertex.unwrap_or(nearest));
    vertex.is_some()
}
