//! Where the vertices of a tessellation go when the lattice moves.

use std::collections::VecDeque;

use glam::DVec3;

use crate::Result;
use crate::gpu::Vertex;
use crate::lattice::{Surface, Uniform};
use crate::mesh::{FaceId, Mesh, VertexId};

pub(super) struct Probe<'a> {
    surface: &'a Surface,
    uniform: &'a Uniform,
    pub lattice: &'a Mesh,
    pub triangles: &'a Mesh,
    /// For each vertex of the triangles, one of the draws' that it was welded from.
    slots: Vec<u32>,
    /// For each vertex of the triangles, the lattice vertex that is the fewest edges away.
    pub nearest: Vec<VertexId>,
}

/// The surface of one pose.
pub(super) struct Rounded<'a> {
    vertices: Vec<Vertex>,
    slots: &'a [u32],
    origin: DVec3,
}

impl Rounded<'_> {
    pub fn at(&self, vertex: VertexId) -> DVec3 {
        let slot = self.slots[vertex.index()] as usize;
        self.origin + self.vertices[slot].position.as_dvec3()
    }
}

impl<'a> Probe<'a> {
    pub fn new(
        surface: &'a Surface,
        uniform: &'a Uniform,
        [lattice, triangles]: [&'a Mesh; 2],
    ) -> Result<Self> {
        let count = triangles.positions().len();
        let (mut slots, mut welded) = (vec![0; count], vec![None; uniform.vertex_count() as usize]);
        for (&vertex, slot) in triangles.corners().iter().zip(uniform.read_indices()?) {
            (slots[vertex.index()], welded[slot as usize]) = (slot, Some(vertex));
        }
        // The corners at each vertex, as linked lists.
        let corners = triangles.corners();
        let (mut firsts, mut nexts) = (vec![None; count], Vec::with_capacity(corners.len()));
        for (corner, vertex) in (0_u32..).zip(corners) {
            nexts.push(firsts[vertex.index()].replace(corner));
        }
        let (mut nearest, mut pending) = (vec![None; count], VecDeque::new());
        let sources = uniform.lattice_vertices();
        for (vertex, source) in sources.filter_map(|(source, slot)| Some((welded[slot]?, source))) {
            nearest[vertex.index()] = Some(source);
            pending.push_back(vertex);
        }
        while let Some(vertex) = pending.pop_front() {
            for corner in std::iter::successors(firsts[vertex.index()], |&c| nexts[c as usize]) {
                for &other in triangles.face(FaceId(corner / 3)) {
                    if nearest[other.index()].is_none() {
                        nearest[other.index()] = nearest[vertex.index()];
                        pending.push_back(other);
                    }
                }
            }
        }
        Ok(Self {
            surface,
            uniform,
            lattice,
            triangles,
            slots,
            nearest: Vec::from_iter(nearest.into_iter().map(|v| v.unwrap_or(VertexId(0)))),
        })
    }

    pub fn vertices(&self) -> impl Iterator<Item = VertexId> + Clone + use<> {
        (0..self.slots.len() as u32).map(VertexId)
    }

    /// Rounds and tessellates the lattice with its vertices at `positions`.
    pub fn round(&self, positions: &[DVec3]) -> Result<Rounded<'_>> {
        self.surface.set_positions(positions)?;
        Ok(Rounded {
            vertices: self.uniform.read_vertices()?,
            slots: &self.slots,
            origin: self.surface.origin(),
        })
    }
}
