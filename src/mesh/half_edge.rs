//! The half-edge structure of an oriented manifold of polygons, in flat arrays.
//!
//! ```text
//!        prev ↘       ↗ next          A face's half-edges are numbered in a row, so `next` and
//!   origin o ---- h ----> o           `prev` need no table. Around `origin`, the half-edge after
//!            <-- twin ---             `h` anticlockwise is the twin of `prev`.
//! ```

use std::ops::Range;

pub(crate) use super::ids::HalfEdgeId;
use super::{FaceId, VertexId};

/// Stands in the table of twins for the missing side of a boundary edge.
pub(crate) const NO_TWIN: HalfEdgeId = HalfEdgeId(u32::MAX);

/// Faces glued along edges. A vertex is a fan of corners, so none is pinched or unused.
#[derive(Clone)]
pub(crate) struct HalfEdges {
    face_starts: Vec<u32>,
    faces: Vec<FaceId>,
    twins: Vec<HalfEdgeId>,
    origins: Vec<VertexId>,
    /// Each vertex's first outgoing half-edge: the one on the boundary, or else the lowest.
    outgoing: Vec<HalfEdgeId>,
}

/// The face of each corner, from where each face starts.
pub(crate) fn faces_of_corners(face_starts: &[u32]) -> Vec<FaceId> {
    let mut faces = Vec::with_capacity(face_starts[face_starts.len() - 1] as usize);
    for (face, &end) in (0..).zip(&face_starts[1..]) {
        faces.resize(end as usize, FaceId(face));
    }
    faces
}

impl HalfEdges {
    /// `face_starts` runs from 0 to `twins.len()`, and each twin names its own twin back.
    pub fn new(face_starts: Vec<u32>, twins: Vec<HalfEdgeId>) -> Self {
        const UNSEEN: VertexId = VertexId(u32::MAX);
        let mut mesh = Self {
            faces: faces_of_corners(&face_starts),
            face_starts,
            twins,
            origins: Vec::new(),
            outgoing: Vec::new(),
        };
        let mut origins = vec![UNSEEN; mesh.twins.len()];
        for lowest in mesh.half_edges() {
            if origins[lowest.index()] != UNSEEN {
                continue;
            }
            let vertex = VertexId(mesh.outgoing.len() as u32);
            let mut first = lowest;
            origins[first.index()] = vertex;
            while let Some(twin) = mesh.twin(first) {
                first = mesh.next(twin);
                origins[first.index()] = vertex;
                if first == lowest {
                    break;
                }
            }
            mesh.outgoing.push(first);
            if mesh.twin(first).is_none() {
                mesh.fan(vertex).for_each(|h| origins[h.index()] = vertex);
            }
        }
        mesh.origins = origins;
        mesh
    }

    pub fn vertex_count(&self) -> usize {
        self.outgoing.len()
    }

    pub fn face_count(&self) -> usize {
        self.face_starts.len() - 1
    }

    pub fn half_edge_count(&self) -> usize {
        self.twins.len()
    }

    pub fn vertices(&self) -> impl Iterator<Item = VertexId> + use<> {
        (0..self.vertex_count() as u32).map(VertexId)
    }

    pub fn faces(&self) -> impl Iterator<Item = FaceId> + Clone + use<> {
        (0..self.face_count() as u32).map(FaceId)
    }

    pub fn half_edges(&self) -> impl Iterator<Item = HalfEdgeId> + use<> {
        (0..self.half_edge_count() as u32).map(HalfEdgeId)
    }

    #[inline]
    fn span(&self, face: FaceId) -> Range<u32> {
        self.face_starts[face.index()]..self.face_starts[face.index() + 1]
    }

    /// The half-edges of a face, in order.
    #[inline]
    pub fn sides(&self, face: FaceId) -> impl ExactSizeIterator<Item = HalfEdgeId> + Clone + use<> {
        self.span(face).map(HalfEdgeId)
    }

    #[inline]
    pub fn is_quad(&self, face: FaceId) -> bool {
        self.span(face).len() == 4
    }

    #[inline]
    pub fn face(&self, h: HalfEdgeId) -> FaceId {
        self.faces[h.index()]
    }

    /// How many half-edges of its face come before `h`.
    #[inline]
    pub fn place_in_face(&self, h: HalfEdgeId) -> u32 {
        h.0 - self.span(self.face(h)).start
    }

    #[inline]
    pub fn next(&self, h: HalfEdgeId) -> HalfEdgeId {
        let Range { start, end } = self.span(self.face(h));
        HalfEdgeId(if h.0 + 1 == end { start } else { h.0 + 1 })
    }

    #[inline]
    pub fn prev(&self, h: HalfEdgeId) -> HalfEdgeId {
        let Range { start, end } = self.span(self.face(h));
        HalfEdgeId(if h.0 == start { end } else { h.0 } - 1)
    }

    #[inline]
    pub fn twin(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        Some(self.twins[h.index()]).filter(|&twin| twin != NO_TWIN)
    }

    /// The lower of `h` and its twin, which stands for their edge.
    #[inline]
    pub fn edge(&self, h: HalfEdgeId) -> HalfEdgeId {
        h.min(self.twins[h.index()])
    }

    #[inline]
    pub fn origin(&self, h: HalfEdgeId) -> VertexId {
        self.origins[h.index()]
    }

    /// The first half-edge of [`Self::fan`].
    #[inline]
    pub fn outgoing(&self, vertex: VertexId) -> HalfEdgeId {
        self.outgoing[vertex.index()]
    }

    pub fn is_boundary(&self, vertex: VertexId) -> bool {
        self.twin(self.outgoing(vertex)).is_none()
    }

    /// The half-edges that leave a vertex, anticlockwise: one for each face around it.
    #[inline]
    pub fn fan(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        let first = self.outgoing(vertex);
        let turn = move |&h: &HalfEdgeId| self.twin(self.prev(h)).filter(|&h| h != first);
        std::iter::successors(Some(first), turn)
    }

    /// The faces that share a vertex with any of `faces`, those included, in ascending order.
    pub fn grown(&self, faces: &[FaceId]) -> Vec<FaceId> {
        let mut seen = vec![false; self.vertex_count()];
        let mut taken = vec![false; self.face_count()];
        for h in faces.iter().flat_map(|&face| self.sides(face)) {
            let vertex = self.origin(h);
            if !std::mem::replace(&mut seen[vertex.index()], true) {
                self.fan(vertex)
                    .for_each(|h| taken[self.face(h).index()] = true);
            }
        }
        self.faces().filter(|face| taken[face.index()]).collect()
    }

    /// The mesh of `faces` alone, in that order, and the half-edge here of each of its half-edges.
    pub fn extract(&self, faces: &[FaceId]) -> (Self, Vec<HalfEdgeId>) {
        let (mut face_starts, mut parents) = (vec![0], Vec::new());
        for &face in faces {
            parents.extend(self.sides(face));
            face_starts.push(parents.len() as u32);
        }
        let mut children = vec![NO_TWIN; self.half_edge_count()];
        for (child, parent) in (0..).zip(&parents) {
            children[parent.index()] = HalfEdgeId(child);
        }
        let twin = |&parent| self.twin(parent).map_or(NO_TWIN, |t| children[t.index()]);
        let twins = parents.iter().map(twin).collect();
        (Self::new(face_starts, twins), parents)
    }
}
