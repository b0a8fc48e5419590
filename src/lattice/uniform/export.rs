//! Reading draws back as one mesh, welded by topology so that coincident sheets stay apart.

use super::{Batch, Uniform};
use crate::Result;
use crate::gpu::Vertex;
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

/// For following the vertices of [`Uniform::read_mesh`] through poses. Vertices are numbered through
/// all draws.
impl Uniform {
    /// Rounds, tessellates and waits.
    pub(crate) fn read_vertices(&self) -> Result<Vec<Vertex>> {
        let (gpu, mut all) = (&self.surface.0.gpu, Vec::new());
        gpu.submit(|encoder| {
            self.surface.round(encoder);
            self.tessellate(encoder);
        });
        for batch in &self.batches {
            all.append(&mut gpu.read(&batch.draw.vertices, batch.vertex_count)?);
        }
        Ok(all)
    }

    /// The vertex at each corner of the mesh.
    pub(crate) fn read_indices(&self) -> Result<Vec<u32>> {
        let mut all = Vec::new();
        for (first, batch) in self.numbered_batches() {
            let indices =
                (self.surface.0.gpu).read::<u32>(&batch.draw.indices, batch.index_count)?;
            all.extend(indices.into_iter().map(|index| first + index));
        }
        Ok(all)
    }

    /// Each lattice vertex with each vertex that stands for it.
    pub(crate) fn lattice_vertices(&self) -> impl Iterator<Item = (VertexId, usize)> {
        self.numbered_batches().flat_map(|(first, batch)| {
            batch.welds.iter().filter_map(move |&(key, own)| match key {
                WeldKey::Vertex(vertex, _) => Some((vertex, (first + own) as usize)),
                WeldKey::Edge(..) => None,
            })
        })
    }

    fn numbered_batches(&self) -> impl Iterator<Item = (u32, &Batch)> {
        self.batches.iter().scan(0, |next, batch| {
            let first = std::mem::replace(next, *next + batch.vertex_count as u32);
            Some((first, batch))
        })
    }
}
