//! Making an oriented manifold of any polygon mesh, and saying what that took.
//!
//! Vertices never move and are never merged: a repair drops, cuts or turns faces, or parts them
//! where they may not be joined.

mod edges;
mod faces;

use std::fmt;

use super::half_edge::{HalfEdgeId, HalfEdges};
use super::{FaceId, Mesh, VertexId};
pub(crate) use faces::hides_sides;

/// What was wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fault {
    /// No face uses the vertex. It is left out.
    UnusedVertex,
    /// The face has fewer than three distinct vertices. It is dropped.
    DegenerateFace,
    /// The face names a vertex twice. A repeat in a row is dropped; otherwise the face is cut up.
    RepeatedVertex,
    /// An earlier face has the same vertices in the same order. It is dropped.
    DuplicateFace,
    /// The face is flat, has five or more sides and hides some of them from its centre. It is cut up.
    ConcaveFace,
    /// More than two faces meet at the edge. They are parted there.
    NonManifoldEdge,
    /// The face is wound against most of its part. It is turned over.
    FlippedFace,
    /// The surface is one-sided, as a Möbius strip is. It is cut along the edge.
    OneSidedEdge,
    /// Separate fans of faces meet at the vertex. Each gets its own.
    PinchedVertex,
    /// A weight, crease or rounding vector names two vertices that no edge joins. It is ignored.
    StrayEdgeShape,
}

/// All the repairs of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// What was wrong.
    pub fault: Fault,
    /// How often.
    pub count: usize,
    /// The first such face or vertex, or a vertex of the first such edge, counted from 0.
    pub first: u32,
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verb, one, many, place) = match self.fault {
            Fault::UnusedVertex => ("left out", "unused vertex", "unused vertices", "vertex"),
            Fault::DegenerateFace => ("dropped", "degenerate face", "degenerate faces", "face"),
            Fault::RepeatedVertex => (
                "mended",
                "face that repeats a vertex",
                "faces that repeat a vertex",
                "face",
            ),
            Fault::DuplicateFace => ("dropped", "duplicate face", "duplicate faces", "face"),
            Fault::ConcaveFace => ("cut up", "concave face", "concave faces", "face"),
            Fault::NonManifoldEdge => {
                ("split", "non-manifold edge", "non-manifold edges", "vertex")
            }
            Fault::FlippedFace => (
                "turned over",
                "inconsistently wound face",
                "inconsistently wound faces",
                "face",
            ),
            Fault::OneSidedEdge => (
                "cut",
                "edge of a one-sided surface",
                "edges of one-sided surfaces",
                "vertex",
            ),
            Fault::PinchedVertex => ("split", "pinched vertex", "pinched vertices", "vertex"),
            Fault::StrayEdgeShape => (
                "ignored",
                "weight or crease that is on no edge",
                "weights or creases that are on no edge",
                "vertex",
            ),
        };
        match self.count {
            1 => write!(f, "{verb} 1 {one} (at {place} {})", self.first),
            n => write!(f, "{verb} {n} {many} (first at {place} {})", self.first),
        }
    }
}

/// The repairs so far, in the order of [`Fault`].
#[derive(Default)]
pub(crate) struct Repairs(pub Vec<Repair>);

impl Repairs {
    pub fn note(&mut self, fault: Fault, place: u32) {
        match self.0.binary_search_by_key(&fault, |repair| repair.fault) {
            Ok(known) => {
                let repair = &mut self.0[known];
                (repair.count, repair.first) = (repair.count + 1, repair.first.min(place));
            }
            Err(at) => {
                let (count, first) = (1, place);
                self.0.insert(
                    at,
                    Repair {
                        fault,
                        count,
                        first,
                    },
                );
            }
        }
    }
}

/// What is left of a mesh after repair, tied to the mesh that it came from.
pub(crate) struct Manifold {
    pub half_edges: HalfEdges,
    /// For each half-edge, the corner of the mesh at its origin.
    pub corners: Vec<u32>,
    /// For each face, the face of the mesh that it is or is part of.
    pub faces: Vec<FaceId>,
}

impl Manifold {
    /// Repairs `mesh`. With `cut_concave`, faces that [`Fault::ConcaveFace`] describes are cut up.
    pub fn new(mesh: &Mesh, cut_concave: bool, repairs: &mut Repairs) -> Self {
        let mut polygons = faces::simple_faces(mesh, cut_concave, repairs);
        let mut groups = edges::EdgeGroups::new(mesh, &polygons);
        if groups.may_hide_duplicates() {
            polygons = faces::without_duplicates(mesh, &polygons, repairs);
            groups = edges::EdgeGroups::new(mesh, &polygons);
        }
        let twins = groups.glue(&mut polygons, repairs);
        let manifold = Self {
            half_edges: HalfEdges::new(polygons.starts, twins),
            corners: polygons.corners,
            faces: polygons.sources,
        };

        let mut fans = vec![0_u32; mesh.positions().len()];
        for vertex in manifold.half_edges.vertices() {
            fans[manifold
                .source(mesh, manifold.half_edges.outgoing(vertex))
                .index()] += 1;
        }
        for (vertex, fans) in (0..).zip(fans) {
            match fans {
                0 => repairs.note(Fault::UnusedVertex, vertex),
                1 => {}
                _ => repairs.note(Fault::PinchedVertex, vertex),
            }
        }
        manifold
    }

    /// The vertex of `mesh` at which a half-edge starts.
    #[inline]
    pub fn source(&self, mesh: &Mesh, h: HalfEdgeId) -> VertexId {
        mesh.corners()[self.corners[h.index()] as usize]
    }

    /// As [`HalfEdges::extract`].
    pub fn extract(&self, faces: &[FaceId]) -> (Self, Vec<HalfEdgeId>) {
        let (half_edges, parents) = self.half_edges.extract(faces);
        let manifold = Self {
            half_edges,
            corners: parents.iter().map(|h| self.corners[h.index()]).collect(),
            faces: faces.iter().map(|face| self.faces[face.index()]).collect(),
        };
        (manifold, parents)
    }
}
