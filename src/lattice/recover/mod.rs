//! Recovering what an export to triangles lost: the polygons, and the hard edges as creases.
//!
//! Neither moves, adds or renumbers a vertex. `docs/surfaces.md` has the rules.

mod creases;
mod features;
mod hard_edges;
mod matching;
mod normals;
mod order;
mod quads;
mod remesh;
mod shell;
mod steer;

use std::collections::HashSet;

use super::Lattice;
use crate::mesh::{FaceId, VertexId};
pub use hard_edges::HardEdgeOptions;
pub(crate) use hard_edges::hard_edges;
pub(crate) use quads::quads;

/// A mesh with more faces than this is not examined for [`Losses`]: it is no cage, and would take seconds.
const MAX_EXAMINED: usize = 200_000;

/// Edges that must stay, each as its [`edge_key`].
pub(crate) type Kept = HashSet<[VertexId; 2]>;

/// An edge from its lower vertex.
pub(crate) fn edge_key([a, b]: [VertexId; 2]) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}

/// A lattice over the same vertices as another.
pub(crate) struct Recovered {
    pub lattice: Lattice,
    /// For each face, one of the other's that it covers.
    pub sources: Vec<FaceId>,
}

impl Recovered {
    fn unchanged(lattice: Lattice) -> Self {
        let faces = 0..lattice.mesh().face_count() as u32;
        Self {
            sources: faces.map(FaceId).collect(),
            lattice,
        }
    }

    /// `next`, which was made from this, as if it had been made in one step.
    fn then(&self, mut next: Self) -> Self {
        (next.sources.iter_mut()).for_each(|face| *face = self.sources[face.index()]);
        next
    }
}

/// What a mesh seems to have lost in an export, and would round better with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Losses {
    /// Its triangles look like split quads.
    pub quads: bool,
    /// It has split normals, or the flat faces and sharp folds of CAD, but no crease.
    pub hard_edges: bool,
}

impl Losses {
    /// A scan's triangles can pair up as well as a cage's, so for one that `may_be_scan` only
    /// their order counts.
    pub(crate) fn of(lattice: &Lattice, may_be_scan: bool) -> Self {
        let mesh = lattice.mesh();
        let is_triangles = mesh.corners().len() == 3 * mesh.face_count();
        let says_nothing = !is_triangles && mesh.normals().is_none();
        if lattice.has_controls() || says_nothing || mesh.face_count() > MAX_EXAMINED {
            return Self::default();
        }
        let shell = shell::Shell::new(lattice, &Kept::new());
        Self {
            quads: is_triangles && quads::seem_split(&shell, may_be_scan),
            hard_edges: hard_edges::seem_lost(&shell, is_triangles),
        }
    }
}
