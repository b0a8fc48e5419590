//! One level of sparse Catmull-Clark refinement, and the stencils that make the next.
//!
//! Catmull and Clark 1978, with the semi-sharp creases of DeRose, Kass and Truong 1998 as
//! OpenSubdiv's default rules have them.

use crate::lattice::EdgeShape;
use crate::lattice::cage::{Cage, VertexKind};
use crate::lattice::net::NONE;
use crate::mesh::half_edge::{HalfEdgeId, HalfEdges, NO_TWIN};
use crate::mesh::{FaceId, VertexId};

shared_struct!(
    "kernels/lattice/catmull_clark/refine.wgsl",
    pub(super) struct Stencil {
        slot: u32,
        base: u32,
        first_term: u32,
        end_term: u32,
    }
);

shared_struct!(
    "kernels/lattice/catmull_clark/refine.wgsl",
    pub(super) struct Term {
        slot: u32,
        weight: f32,
    }
);

/// Every refined vertex as a weighted sum.
#[derive(Default)]
pub(super) struct Stencils {
    /// Each list reads only what earlier ones wrote.
    pub passes: Vec<Vec<Stencil>>,
    pub terms: Vec<Term>,
    pub slot_count: u32,
}

impl Stencils {
    fn add(&mut self, base: u32, terms: impl Iterator<Item = (u32, f32)>) -> u32 {
        let (slot, first_term) = (self.slot_count, self.terms.len() as u32);
        let terms = terms.filter(|term| term.1 != 0.0);
        self.terms
            .extend(terms.map(|(slot, weight)| Term { slot, weight }));
        self.slot_count += 1;
        let stencil = Stencil {
            slot,
            base,
            first_term,
            end_term: self.terms.len() as u32,
        };
        self.passes
            .last_mut()
            .into_iter()
            .for_each(|pass| pass.push(stencil));
        slot
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Vertex {
    /// Where its position is among the refined vertices.
    pub slot: u32,
    pub sharpness: f32,
    /// About how long its edges are at rest, as a share of the model's diagonal.
    pub size: f32,
}

/// Faces of one level. Only the vertices of faces that were asked for have all their neighbours.
pub(super) struct Level {
    pub mesh: HalfEdges,
    pub vertices: Vec<Vertex>,
    /// For each half-edge. Boundaries are perfect creases.
    pub sharpness: Vec<f32>,
}

fn softened(sharpness: f32) -> f32 {
    if sharpness >= EdgeShape::CREASE {
        sharpness
    } else {
        (sharpness - 1.0).max(0.0)
    }
}

impl Level {
    /// The cage itself, with each sharpness from `perfect_from` up made a perfect one.
    pub fn new(cage: Cage<'_>, diagonal: f64, perfect_from: f32) -> Self {
        let mesh = cage.half_edges();
        let raised = |sharpness| {
            if sharpness < perfect_from {
                sharpness
            } else {
                EdgeShape::CREASE
            }
        };
        let sharpness = |h| match mesh.twin(h) {
            Some(_) => raised(cage.edge_shape(h).sharpness),
            None => EdgeShape::CREASE,
        };
        let vertex = |v: VertexId| Vertex {
            slot: v.0,
            sharpness: raised(cage.vertex_shape(v).sharpness),
            size: (cage.longest_edge(v) / diagonal) as f32,
        };
        Self {
            mesh: mesh.clone(),
            vertices: mesh.vertices().map(vertex).collect(),
            sharpness: mesh.half_edges().map(sharpness).collect(),
        }
    }

    pub fn origin(&self, h: HalfEdgeId) -> Vertex {
        self.vertices[self.mesh.origin(h).index()]
    }

    /// The slot of the vertex at which a half-edge ends.
    pub fn target(&self, h: HalfEdgeId) -> u32 {
        self.origin(self.mesh.next(h)).slot
    }

    /// The far end and the sharpness of each edge at a vertex.
    fn edges(&self, vertex: VertexId) -> impl Iterator<Item = (u32, f32)> + Clone {
        let fan = self.mesh.fan(vertex);
        let last = self
            .mesh
            .is_boundary(vertex)
            .then(|| fan.clone().last())
            .flatten();
        let last = last.map(|h| (self.origin(self.mesh.prev(h)).slot, EdgeShape::CREASE));
        fan.map(|h| (self.target(h), self.sharpness[h.index()]))
            .chain(last)
    }

    /// The vertex's kind once `change` has been applied to every sharpness.
    fn kind_after(&self, vertex: VertexId, change: fn(f32) -> f32) -> VertexKind {
        let sharp_edges = self
            .edges(vertex)
            .filter(|edge| change(edge.1) > 0.0)
            .count();
        let sharp_vertex = change(self.vertices[vertex.index()].sharpness) > 0.0;
        VertexKind::new(self.mesh.fan(vertex).count(), sharp_edges, sharp_vertex)
    }

    pub fn kind(&self, vertex: VertexId) -> VertexKind {
        self.kind_after(vertex, |sharpness| sharpness)
    }

    /// The sharpness of a vertex and of each of its edges.
    pub fn sharpness_at(&self, vertex: VertexId) -> impl Iterator<Item = f32> + Clone {
        let own = self.vertices[vertex.index()].sharpness;
        self.edges(vertex).map(|edge| edge.1).chain([own])
    }

    /// The next level: a quad at each corner where `wanted` holds for the vertex, starting there.
    ///
    /// Also returns the corner that each of its faces came from.
    pub fn refine(&self, wanted: &[bool], stencils: &mut Stencils) -> (Self, Vec<HalfEdgeId>) {
        let mesh = &self.mesh;
        let parents: Vec<_> = mesh
            .half_edges()
            .filter(|&h| wanted[mesh.origin(h).index()])
            .collect();
        let mut children = vec![NONE; mesh.half_edge_count()];
        (0..)
            .zip(&parents)
            .for_each(|(child, h)| children[h.index()] = child);
        let side = |h: Option<HalfEdgeId>, side: u32| match h.map(|h| children[h.index()]) {
            None | Some(NONE) => NO_TWIN,
            Some(child) => HalfEdgeId(4 * child + side),
        };
        let twins = parents.iter().flat_map(|&h| {
            let (next, prev) = (mesh.next(h), mesh.prev(h));
            let beyond = mesh.twin(h).map(|twin| mesh.next(twin));
            [
                side(beyond, 3),
                side(Some(next), 2),
                side(Some(prev), 1),
                side(mesh.twin(prev), 0),
            ]
        });
        let starts = (0..=parents.len() as u32).map(|face| 4 * face);
        let refined = HalfEdges::new(starts.collect(), twins.collect());

        stencils.passes.push(Vec::new());
        let mut centers = vec![None; mesh.face_count()];
        for face in parents.iter().map(|&h| mesh.face(h)) {
            centers[face.index()].get_or_insert_with(|| self.face_point(face, stencils));
        }
        stencils.passes.push(Vec::new());
        let center = |h: HalfEdgeId| centers[mesh.face(h).index()].unwrap_or_default();
        let vertex = |v| {
            let h = refined.outgoing(v);
            let parent = parents[h.index() / 4];
            match h.0 % 4 {
                0 => self.vertex_point(mesh.origin(parent), &center, stencils),
                1 => self.edge_point(mesh.edge(parent), &center, stencils),
                2 => center(parent),
                _ => self.edge_point(mesh.edge(mesh.prev(parent)), &center, stencils),
            }
        };
        let inherited = |h: HalfEdgeId| softened(self.sharpness[h.index()]);
        let sharpness = parents
            .iter()
            .flat_map(|&h| [inherited(h), 0.0, 0.0, inherited(mesh.prev(h))]);
        let level = Self {
            vertices: refined.vertices().map(vertex).collect(),
            sharpness: sharpness.collect(),
            mesh: refined,
        };
        (level, parents)
    }

    fn face_point(&self, face: FaceId, stencils: &mut Stencils) -> Vertex {
        let corners = self.mesh.sides(face).map(|h| self.origin(h));
        let weight = (corners.len() as f32).recip();
        let mut terms = corners.clone().map(|corner| (corner.slot, weight));
        let base = terms.next().unwrap_or_default().0;
        Vertex {
            slot: stencils.add(base, terms),
            sharpness: 0.0,
            // The distance to the edges: the perimeter over 2 pi, or a little more.
            size: corners.map(|corner| corner.size).sum::<f32>() / 6.0,
        }
    }

    fn edge_point(
        &self,
        h: HalfEdgeId,
        center: &impl Fn(HalfEdgeId) -> Vertex,
        stencils: &mut Stencils,
    ) -> Vertex {
        let of_face = 0.25 * (1.0 - self.sharpness[h.index()].min(1.0));
        let faces = [h].into_iter().chain(self.mesh.twin(h));
        let terms = faces
            .map(|h| (center(h).slot, of_face))
            .chain([(self.target(h), 0.5 - of_face)]);
        let slot = stencils.add(self.origin(h).slot, terms);
        Vertex {
            slot,
            ..Vertex::default()
        }
    }

    fn vertex_point(
        &self,
        vertex: VertexId,
        center: &impl Fn(HalfEdgeId) -> Vertex,
        stencils: &mut Stencils,
    ) -> Vertex {
        // Where sharpness runs out, this level's rule and the next are mixed by what was left of it.
        let fading = self
            .sharpness_at(vertex)
            .filter(|&s| s > 0.0 && softened(s) == 0.0);
        let share = match fading.clone().count() {
            0 => 1.0,
            count => fading.sum::<f32>() / count as f32,
        };
        let rules = [
            (self.kind(vertex), share),
            (self.kind_after(vertex, softened), 1.0 - share),
        ];
        let of_rule = |rule: usize, kind| f32::from(rules[rule].0 == kind) * rules[rule].1;
        let faces = self.mesh.fan(vertex);
        let smooth = of_rule(0, VertexKind::Smooth) + of_rule(1, VertexKind::Smooth);
        let smooth = smooth / (faces.clone().count() as f32).powi(2);
        let edges = self.edges(vertex).map(|(slot, sharpness)| {
            let now = f32::from(sharpness > 0.0) * of_rule(0, VertexKind::Crease);
            let next = f32::from(softened(sharpness) > 0.0) * of_rule(1, VertexKind::Crease);
            (slot, smooth + (now + next) / 8.0)
        });
        let parent = self.vertices[vertex.index()];
        Vertex {
            slot: stencils.add(
                parent.slot,
                edges.chain(faces.map(|h| (center(h).slot, smooth))),
            ),
            sharpness: softened(parent.sharpness),
            size: parent.size / 2.0,
        }
    }
}
