//! Reading draws back as one mesh, welded by topology so that coincident sheets stay apart.

use super::Batch;
use crate::Result;
use crate::lattice::read_back::ReadBack;
use crate::lattice::surface::Resident;
use crate::mesh::{Mesh, VertexId};

/// A place on the lattice that several vertices of the draws may stand for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::lattice) enum WeldKey {
    /// A lattice vertex, and which of its fans if it is pinched.
    Vertex(VertexId, u32),
    /// An edge, and a step along it.
    Edge(u32, u32),
}

/// A vertex of a draw, and the place that it stands for.
pub(in crate::lattice) type Weld = (WeldKey, u32);

pub(super) fn read_mesh(surface: &Resident, batches: &[Batch]) -> Result<Mesh> {
    let (mut read, mut welds) = (ReadBack::default(), Vec::new());
    for batch in batches {
        let first = read.vertices.len() as u32;
        welds.extend(
            batch
                .welds
                .iter()
                .map(|&(key, vertex)| (key, first + vertex)),
        );
        read.append(
            &surface.gpu,
            &batch.draw,
            batch.vertex_count,
            batch.index_count,
        )?;
    }
    read.into_mesh(surface, welds)
}
