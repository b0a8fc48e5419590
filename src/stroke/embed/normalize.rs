//! The paper's two normalisations, which leave a stroke that divides most triangles only once.

use glam::DVec3;

use super::pin;
use crate::mesh::bvh::distance_to_segment;
use crate::mesh::edit::{EditMesh, Set};
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::{FaceId, VertexId};
use crate::stroke::trace::{Node, Place, Trace, Tracer};

/// Where a vertex could not come to the stroke, the stroke goes to the vertex: over this share of
/// an edge and this many pixels, which no hand resolves, or over `SLIVER` of the edge at any zoom.
const BEND: f64 = 0.35;
const BEND_PX: f64 = 3.0;
const SLIVER: f64 = 0.03;

/// Nearer than this share of an edge, two points are always one.
const TOUCHING: f64 = 1e-3;

/// Each simplification may move the line by this share of the size there.
const MAX_SHIFT: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    Vertex(VertexId),
    /// An edge by its lower half-edge, and a share of the way along that.
    Edge(HalfEdgeId, f64),
}

#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub site: Site,
    pub along: f64,
    /// A face that holds both this stop and the one before.
    pub face: FaceId,
    /// On an edge, the share of it within which another point is the same as this one.
    pub slack: f64,
    position: DVec3,
    pinned: bool,
    /// How far the line may be moved here, and how far it has been on the way from the stop before.
    allowance: f64,
    strayed: f64,
}

/// A trace that runs straight through each face. If closed, it repeats its first stop at the end.
pub(super) type Course = Vec<Stop>;

pub(super) fn normalize(
    mesh: &EditMesh,
    tracer: &Tracer,
    trace: &Trace,
    fixed: &Set<VertexId>,
) -> Course {
    // First: only crossings and pinned points are kept.
    let wanted = pin::wanted(mesh, tracer, trace);
    let (mut stops, mut face) = (Vec::new(), trace.nodes[trace.nodes.len() - 1].face);
    for (i, node) in trace.nodes.iter().enumerate() {
        if matches!(node.place, Place::Edge(..)) || wanted.binary_search(&i).is_ok() {
            stops.extend(stop(mesh, tracer, node, face, fixed));
        }
        face = node.face;
    }
    if !trace.closed || stops.is_empty() {
        return straighten(mesh, stops);
    }
    // A loop has no end to hold on to, so it is straightened from two different starts.
    stops.push(stops[0]);
    stops = straighten(mesh, stops);
    if stops.len() > 2 {
        stops.remove(0);
        let half = stops.len() / 2;
        stops.rotate_left(half);
        stops.push(stops[0]);
        stops = straighten(mesh, stops);
    }
    stops
}

fn stop(
    mesh: &EditMesh,
    tracer: &Tracer,
    node: &Node,
    face: FaceId,
    fixed: &Set<VertexId>,
) -> Option<Stop> {
    let size = tracer.size_at(mesh, node);
    let allowance = MAX_SHIFT * size;
    let (site, slack) = match node.place {
        Place::Point(_) => {
            let vertex = pin::stand_in(mesh, node.face, node.position, size, fixed)?;
            (Site::Vertex(vertex), 0.0)
        }
        Place::Edge(h, t) => {
            let [from, to] = mesh.segment(h);
            let length = from.distance(to).max(f64::MIN_POSITIVE);
            let unseen = BEND_PX * tracer.view.pixel_at(node.position) / length;
            let slack = unseen
                .clamp(SLIVER, BEND)
                .min(allowance / length)
                .max(TOUCHING);
            let site = if t.min(1.0 - t) <= slack {
                Site::Vertex(mesh.ends(h)[usize::from(t > 0.5)])
            } else {
                Site::Edge(mesh.edge(h), if mesh.edge(h) == h { t } else { 1.0 - t })
            };
            (site, slack)
        }
    };
    let position = match site {
        Site::Vertex(vertex) => mesh.position(vertex),
        Site::Edge(..) => node.position,
    };
    Some(Stop {
        site,
        along: node.along,
        face,
        slack,
        position,
        pinned: matches!(node.place, Place::Point(_)),
        allowance,
        strayed: 0.0,
    })
}

/// Second: where one triangle holds three stops in a row, the middle one goes.
///
/// As printed, everything between a triangle's first and last stop goes, which erases any loop that
/// returns to it. Dropping one stop at a time, while the line stays near, erases only wiggles.
fn straighten(mesh: &EditMesh, stops: Vec<Stop>) -> Vec<Stop> {
    let mut kept: Vec<Stop> = Vec::with_capacity(stops.len());
    for mut next in stops {
        while let [.., before, middle] = kept[..]
            && middle.site != next.site
            && !middle.pinned
            && let Some(face) = common_face(mesh, [before.site, middle.site, next.site])
        {
            let shift = distance_to_segment(before.position, next.position, middle.position);
            let strayed = shift + middle.strayed.max(next.strayed);
            if strayed > middle.allowance {
                break;
            }
            (next.face, next.strayed) = (face, strayed);
            kept.pop();
        }
        match kept.last_mut() {
            Some(last) if last.site == next.site => last.pinned |= next.pinned,
            _ => kept.push(next),
        }
    }
    kept
}

fn common_face(mesh: &EditMesh, sites: [Site; 3]) -> Option<FaceId> {
    let holds = |&face: &FaceId| {
        sites.iter().all(|&site| match site {
            Site::Vertex(vertex) => mesh.face(face).contains(&vertex),
            Site::Edge(edge, _) => mesh.sides(face).iter().any(|&h| mesh.edge(h) == edge),
        })
    };
    let face = |h| mesh.face_of(h);
    match sites {
        [Site::Edge(h, _), ..] | [_, Site::Edge(h, _), _] | [.., Site::Edge(h, _)] => {
            std::iter::once(h).chain(mesh.twin(h)).map(face).find(holds)
        }
        [Site::Vertex(vertex), ..] => mesh.fan(vertex).map(face).find(holds),
    }
}
