//! Moving vertices onto a stroke, which spares the slivers that cutting beside them would make.
//!
//! The paper moves them parallel to the screen. That lifts them off a surface that is seen at a
//! slant, so here they slide over the surface instead, to a point that is under the stroke as well.

use glam::DVec3;

use crate::mesh::VertexId;
use crate::mesh::bvh::distance_to_segment;
use crate::mesh::edit::{EditMesh, Set, area_vector, is_flat, least_sine};
use crate::stroke::trace::{Place, Trace};

/// A vertex slides at most this share of an edge.
const REACH: f64 = 0.4;

/// No face may turn by 29 degrees, so that none flips even if all three of its corners move.
const MIN_TURN_COSINE: f64 = 0.875;

/// A vertex may leave the plane of a face by this share of its move. Sharp edges stay sharp.
const MAX_RISE: f64 = 0.6;

/// And by this share of the model's diagonal, so that a coarse mesh keeps its shape and volume.
const MAX_HEIGHT: f64 = 1.5e-3;

/// A move may bring an angle down to 12 degrees, or a smaller one down to `WORSENING` of itself.
const FAIR_SINE: f64 = 0.21;
const WORSENING: f64 = 0.8;

/// Slides the nearer end of each crossed edge to the crossing. True if any vertex moved.
pub(super) fn snap(mesh: &mut EditMesh, traces: &[Trace], fixed: &mut Set<VertexId>) -> bool {
    let mut offers = Vec::new();
    for node in traces.iter().flat_map(|trace| &trace.nodes) {
        if let Place::Edge(h, t) = node.place
            && t.min(1.0 - t) < REACH
        {
            let [from, to] = mesh.ends(h);
            let (near, far) = if t < 0.5 { (from, to) } else { (to, from) };
            offers.push((
                mesh.position(near).distance(node.position),
                near,
                far,
                node.position,
            ));
        }
    }
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut moved = false;
    for (distance, near, far, to) in offers {
        // Once its far end is on the stroke, the edge is no longer crossed.
        if fixed.contains(&near) || fixed.contains(&far) {
            continue;
        }
        let there = distance <= 1e-6 * mesh.position(far).distance(to);
        if there || try_slide(mesh, near, to) {
            fixed.insert(near);
            moved |= !there;
        }
    }
    moved
}

/// Moves a vertex unless that would spoil a triangle, the shape or a border.
pub(in crate::stroke) fn try_slide(mesh: &mut EditMesh, vertex: VertexId, to: DVec3) -> bool {
    let allowed = keeps_faces(mesh, vertex, to) && keeps_borders(mesh, vertex, to);
    if allowed {
        mesh.slide(vertex, to);
    }
    allowed
}

fn height_limit(mesh: &EditMesh, shift: DVec3) -> f64 {
    (MAX_RISE * shift.length()).min(MAX_HEIGHT * mesh.diagonal())
}

fn keeps_faces(mesh: &EditMesh, vertex: VertexId, to: DVec3) -> bool {
    let from = mesh.position(vertex);
    let limit = height_limit(mesh, to - from);
    mesh.fan(vertex).all(|h| {
        let [b, c] = mesh.segment(mesh.next(h));
        let (before, after) = ([from, b, c], [to, b, c]);
        let (normal, sine) = (area_vector(before).normalize_or_zero(), least_sine(after));
        normal.dot(to - from).abs() <= limit
            && normal.dot(area_vector(after).normalize_or_zero()) > MIN_TURN_COSINE
            && (sine >= FAIR_SINE || sine >= WORSENING * least_sine(before) && !is_flat(after))
    })
}

/// On a boundary, a seam or a feature line a vertex may only slide along it, where it is straight.
fn keeps_borders(mesh: &EditMesh, vertex: VertexId, to: DVec3) -> bool {
    let borders = mesh.spokes(vertex).filter(|&(_, h)| mesh.is_border(h));
    let ends: Vec<_> = borders.map(|(end, _)| mesh.position(end)).collect();
    let from = mesh.position(vertex);
    let along = |ahead, behind| {
        distance_to_segment(from, ahead, to) <= 0.01 * from.distance(to)
            && distance_to_segment(behind, to, from) <= 0.5 * height_limit(mesh, to - from)
    };
    match ends[..] {
        [] => true,
        [a, b] => along(a, b) || along(b, a),
        _ => false,
    }
}
