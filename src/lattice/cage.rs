//! A repaired lattice, or a piece of one, with its controls looked up by half-edge.

use super::{EdgeShape, Lattice, Scheme, VertexShape};
use crate::mesh::VertexId;
use crate::mesh::half_edge::{HalfEdgeId, HalfEdges};
use crate::mesh::repair::Manifold;

/// The most faces at a vertex and the most sides of a face. Kernels walk both in loops, several
/// times over, and lavapipe silently ends an invocation's loops after 65,535 rounds in all.
pub(super) const MAX_NEIGHBORS: usize = 2048;

/// How the surface behaves at a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum VertexKind {
    /// One tangent plane. A crease may fade out here.
    Smooth,
    /// A boundary or a crease passes through.
    Crease,
    /// The surface meets the lattice vertex.
    Corner,
}

impl VertexKind {
    /// The rule of both schemes. Boundary edges count as sharp.
    pub fn new(faces: usize, sharp_edges: usize, sharp_vertex: bool) -> Self {
        match sharp_edges {
            _ if sharp_vertex || faces == 1 => Self::Corner,
            0 | 1 => Self::Smooth,
            2 => Self::Crease,
            _ => Self::Corner,
        }
    }
}

/// A manifold and the lattice that it came from.
#[derive(Clone, Copy)]
pub(super) struct Cage<'a> {
    pub lattice: &'a Lattice,
    pub manifold: &'a Manifold,
}

impl<'a> Cage<'a> {
    pub fn half_edges(self) -> &'a HalfEdges {
        &self.manifold.half_edges
    }

    /// The lattice vertex at which a half-edge starts.
    #[inline]
    pub fn source(self, h: HalfEdgeId) -> VertexId {
        self.manifold.source(self.lattice.mesh(), h)
    }

    /// The lattice vertex at which a half-edge ends.
    #[inline]
    pub fn target(self, h: HalfEdgeId) -> VertexId {
        self.source(self.half_edges().next(h))
    }

    #[inline]
    pub fn edge_shape(self, h: HalfEdgeId) -> EdgeShape {
        if self.lattice.shaped_edges().len() == 0 {
            return EdgeShape::default();
        }
        self.lattice.edge(self.source(h), self.target(h))
    }

    #[inline]
    pub fn vertex_shape(self, vertex: VertexId) -> VertexShape {
        let source = self.source(self.half_edges().outgoing(vertex));
        self.lattice.vertex(source)
    }

    /// The length at rest of the longest edge that leaves a vertex.
    pub fn longest_edge(self, vertex: VertexId) -> f64 {
        let at = |v: VertexId| self.lattice.mesh().positions()[v.index()];
        let length = |h| at(self.source(h)).distance(at(self.target(h)));
        self.half_edges()
            .fan(vertex)
            .map(length)
            .fold(0.0, f64::max)
    }

    /// Whether a sharpness makes a crease or a corner in [`Scheme::Lattice`].
    pub fn rounds_sharp(sharpness: f32) -> bool {
        sharpness >= 1.0
    }

    /// Whether the edge is a boundary or a crease in [`Scheme::Lattice`].
    #[inline]
    pub fn is_sharp(self, h: HalfEdgeId) -> bool {
        self.half_edges().twin(h).is_none() || Self::rounds_sharp(self.edge_shape(h).sharpness)
    }

    /// The kind of a vertex in [`Scheme::Lattice`].
    pub fn kind(self, vertex: VertexId) -> VertexKind {
        let mesh = self.half_edges();
        let (mut faces, mut sharp) = (0, usize::from(mesh.is_boundary(vertex)));
        for h in mesh.fan(vertex) {
            faces += 1;
            sharp += usize::from(self.is_sharp(h));
        }
        let sharp_vertex = Self::rounds_sharp(self.vertex_shape(vertex).sharpness);
        VertexKind::new(faces, sharp, sharp_vertex)
    }

    /// For each half-edge, whether the faces beside it are sure to have equal normals along it.
    pub fn smooth_edges(self) -> Vec<bool> {
        let mesh = self.half_edges();
        let rounded = self.lattice.scheme() == Scheme::Lattice;
        let crease = |sharpness: f32| Self::rounds_sharp(sharpness) || !rounded && sharpness > 0.0;
        let mut smooth: Vec<_> = mesh.half_edges().map(|h| mesh.twin(h).is_some()).collect();
        let mut mark = |h: HalfEdgeId| {
            smooth[h.index()] = false;
            mesh.twin(h).inspect(|twin| smooth[twin.index()] = false);
        };
        for vertex in mesh.vertices() {
            let shape = self.vertex_shape(vertex);
            let (mut faces, mut sharp, mut steered) = (0, 0, shape.weight > 0.0);
            for h in mesh.fan(vertex) {
                let edge = self.edge_shape(h);
                faces += 1;
                steered |= edge.weight > 0.0 || edge.start != glam::DVec3::ZERO;
                if crease(edge.sharpness) || mesh.twin(h).is_none() {
                    sharp += 1;
                    mark(h);
                }
            }
            if mesh.is_boundary(vertex) {
                let last = mesh
                    .fan(vertex)
                    .last()
                    .map(|h| self.edge_shape(mesh.prev(h)));
                steered |= last.is_some_and(|e| e.weight > 0.0 || e.end != glam::DVec3::ZERO);
                sharp += 1;
            }
            let kind = VertexKind::new(faces, sharp, crease(shape.sharpness));
            // With two edges the normal is only a limit, and each side takes its own.
            let two_edges = faces == 2 && kind == VertexKind::Smooth;
            if kind == VertexKind::Corner || two_edges || rounded && steered {
                mesh.fan(vertex).for_each(&mut mark);
            }
        }
        smooth
    }
}
