//! The topological operators that edits are made of. Each keeps the mesh a manifold; shape is the caller's care.

use glam::DVec3;

use super::{Corner, EdgeKind, EditMesh, Face, Map, Motion, Vertex};
use crate::mesh::bvh::{Hit, closest_on};
use crate::mesh::half_edge::{HalfEdgeId, NO_TWIN};
use crate::mesh::{FaceId, VertexId};

/// One of the triangles that a face is divided into.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub parent: FaceId,
    /// Each vertex, and its share of the parent's corners: exactly zero for the corner opposite a
    /// side that it lies on.
    pub corners: [(VertexId, DVec3); 3],
}

impl Corner {
    /// Normals do not count: in a flat-shaded mesh they would make a seam of every edge.
    pub(super) fn looks_like(self, other: Self) -> bool {
        (self.uv, self.color) == (other.uv, other.color)
    }

    /// Both faces at an edge get the same bits for a point on it, so no seam opens.
    fn blend([a, b, c]: [Self; 3], weights: DVec3) -> Self {
        let [x, y, z] = weights.as_vec3().to_array();
        if let Some(whole) = [x, y, z].iter().position(|&weight| weight == 1.0) {
            return [a, b, c][whole];
        }
        Self {
            uv: a.uv * x + b.uv * y + c.uv * z,
            color: a.color * x + b.color * y + c.color * z,
            normal: (a.normal * x + b.normal * y + c.normal * z).normalize_or(a.normal),
        }
    }
}

impl EditMesh {
    /// Adds a vertex, which a face must use before the transaction ends.
    pub(crate) fn add_vertex(&mut self, position: DVec3) -> VertexId {
        let (index, outgoing) = (self.vertices.len(), NO_TWIN);
        self.vertices.put(index, Vertex { position, outgoing });
        VertexId(index as u32)
    }

    pub(crate) fn mark_feature(&mut self, h: HalfEdgeId) {
        for h in std::iter::once(h).chain(self.twin(h)) {
            self.faces.edit(h.index() / 3).kinds[h.corner()] = EdgeKind::Feature;
        }
    }

    pub(crate) fn mark_painted(&mut self, face: FaceId) {
        self.faces.edit(face.index()).painted = true;
    }

    fn set_twin(&mut self, h: HalfEdgeId, twin: HalfEdgeId) {
        self.faces.edit(h.index() / 3).twins[h.corner()] = twin;
    }

    fn glue(&mut self, a: HalfEdgeId, b: HalfEdgeId) {
        self.set_twin(a, b);
        self.set_twin(b, a);
    }

    fn put_face(&mut self, id: FaceId, face: Face, corners: impl FnOnce() -> [Corner; 3]) {
        self.faces.put(id.index(), face);
        if !self.corners.is_empty() {
            self.corners.put(id.index(), corners());
        }
        for (h, vertex) in self.sides(id).into_iter().zip(face.vertices) {
            self.vertices.edit(vertex.index()).outgoing = h;
        }
    }

    /// Moves a vertex to a point near its faces. It takes the texture coordinates and the colour
    /// that were there, on each side of a seam.
    pub(crate) fn slide(&mut self, vertex: VertexId, to: DVec3) {
        let fan: Vec<_> = self.fan(vertex).collect();
        if !self.corners.is_empty() {
            let sample = |&h: &HalfEdgeId| {
                let face = self.face_of(h);
                let Hit {
                    weights, distance, ..
                } = closest_on(face, self.triangle(face), to);
                let there = Corner::blend(self.corners[face.index()], weights);
                (self.corner(h), distance, there)
            };
            let mut samples: Vec<_> = fan.iter().map(sample).collect();
            samples.sort_by(|a, b| a.1.total_cmp(&b.1));
            for h in &fan {
                let corner = &mut self.corners.edit(h.index() / 3)[h.corner()];
                if let Some((.., there)) = samples.iter().find(|s| s.0.looks_like(*corner)) {
                    (corner.uv, corner.color) = (there.uv, there.color);
                }
            }
        }
        for h in fan {
            // The journal of faces is what tells the hierarchy to refit.
            self.faces.edit(h.index() / 3);
        }
        self.vertices.edit(vertex.index()).position = to;
    }

    /// Replaces faces by their parts, which come parent by parent. Where an edge is divided, both
    /// of its faces must be there, with the same vertices on it.
    pub(crate) fn subdivide(&mut self, parts: &[Part]) {
        let groups = || parts.chunk_by(|a, b| a.parent == b.parent);
        let old = |parts: &[Part]| (parts[0].parent, self.faces[parts[0].parent.index()]);
        let parents: Map<_, _> = groups().map(old).collect();
        // Half-edges that wait for their twin, by their ends and the old edge or face they lie in.
        let mut waiting: Map<_, HalfEdgeId> = Map::default();
        for group in groups() {
            let parent = group[0].parent;
            let old = parents[&parent];
            let old_corners = self
                .corners
                .get(parent.index())
                .copied()
                .unwrap_or_default();
            for (i, part) in group.iter().enumerate() {
                let fresh = FaceId(self.faces.len() as u32);
                let id = if i == 0 { parent } else { fresh };
                let on_side = [0, 1, 2].map(|k| {
                    let shares = part.corners[k].1 + part.corners[(k + 1) % 3].1;
                    (0..3).find(|side| shares[(side + 2) % 3] == 0.0)
                });
                let face = Face {
                    vertices: part.corners.map(|corner| corner.0),
                    twins: [NO_TWIN; 3],
                    kinds: on_side.map(|side| side.map(|k| old.kinds[k]).unwrap_or_default()),
                    ..old
                };
                let blended = || part.corners.map(|c| Corner::blend(old_corners, c.1));
                self.put_face(id, face, blended);
                for (h, side) in self.sides(id).into_iter().zip(on_side) {
                    let home = match side.map(|k| (self.sides(parent)[k], old.twins[k])) {
                        Some((_, NO_TWIN)) => continue,
                        Some((_, twin)) if !parents.contains_key(&self.face_of(twin)) => {
                            self.glue(h, twin);
                            continue;
                        }
                        Some((side, twin)) => (true, side.min(twin).0),
                        None => (false, parent.0),
                    };
                    let [from, to] = self.ends(h);
                    if let Some(twin) = waiting.remove(&(to, from, home)) {
                        self.glue(h, twin);
                    } else {
                        waiting.insert((from, to, home), h);
                    }
                }
            }
        }
        debug_assert!(waiting.is_empty(), "the parts do not fit together");
    }

    /// Makes three triangles of one, around a new vertex inside it.
    pub(crate) fn split_face(&mut self, parent: FaceId, weights: DVec3) -> VertexId {
        let position = crate::mesh::bvh::blend(self.triangle(parent), weights);
        let center = (self.add_vertex(position), weights);
        let corner = |k: usize| (self.face(parent)[k % 3], DVec3::AXES[k % 3]);
        let parts = [0, 1, 2].map(|k| Part {
            parent,
            corners: [corner(k), corner(k + 1), center],
        });
        self.subdivide(&parts);
        center.0
    }

    /// Halves both faces at an edge, at a new vertex that is `t` of the way along `h`.
    pub(crate) fn split_edge(&mut self, h: HalfEdgeId, t: f64) -> VertexId {
        let [from, to] = self.segment(h);
        let vertex = self.add_vertex(from + (to - from) * t);
        let mut parts = Vec::new();
        for (side, shares) in [(Some(h), [1.0 - t, t]), (self.twin(h), [t, 1.0 - t])] {
            let Some(side) = side else { continue };
            let [a, b, c] = [side, self.next(side), self.prev(side)]
                .map(|h| (self.origin(h), DVec3::AXES[h.corner()]));
            let (parent, middle) = (
                self.face_of(side),
                (vertex, a.1 * shares[0] + b.1 * shares[1]),
            );
            parts.extend([[a, middle, c], [middle, b, c]].map(|corners| Part { parent, corners }));
        }
        self.subdivide(&parts);
        vertex
    }

    /// Parts the faces at some edges, and gives each fan that this makes a vertex of its own.
    pub(crate) fn open(&mut self, edges: &[HalfEdgeId]) {
        let pairs = edges.iter().filter_map(|&h| Some([h, self.twin(h)?]));
        let sides: Vec<_> = pairs.flatten().collect();
        sides.iter().for_each(|&h| self.set_twin(h, NO_TWIN));
        // Every new fan starts or ends at a side. The one with the vertex's own half-edge keeps it.
        let corners: Vec<_> = sides.iter().flat_map(|&h| [h, self.next(h)]).collect();
        for h in corners {
            let Vertex { position, outgoing } = self.vertices[self.origin(h).index()];
            if self.fan_from(h).any(|spoke| spoke == outgoing) {
                continue;
            }
            let copy = self.add_vertex(position);
            self.vertices.edit(copy.index()).outgoing = h;
            for spoke in self.fan_from(h).collect::<Vec<_>>() {
                self.faces.edit(spoke.index() / 3).vertices[spoke.corner()] = copy;
            }
        }
    }

    /// Adds triangles, glued to each other and to the boundary half-edges `rim`, whose first lends
    /// its material.
    pub(crate) fn add_faces(
        &mut self,
        rim: &[HalfEdgeId],
        triangles: impl Iterator<Item = ([VertexId; 3], [Corner; 3])>,
    ) {
        let mut waiting: Map<_, _> = rim.iter().map(|&h| (self.ends(h), h)).collect();
        let material = self.faces[rim[0].index() / 3].material;
        for (vertices, corners) in triangles {
            let id = FaceId(self.faces.len() as u32);
            let face = Face {
                vertices,
                twins: [NO_TWIN; 3],
                kinds: Default::default(),
                painted: false,
                source: None,
                material,
            };
            self.put_face(id, face, || corners);
            for h in self.sides(id) {
                let [from, to] = self.ends(h);
                if let Some(twin) = waiting.remove(&[to, from]) {
                    self.glue(h, twin);
                    self.faces.edit(id.index()).kinds[h.corner()] = self.kind(twin);
                } else {
                    waiting.insert([from, to], h);
                }
            }
        }
    }

    pub(super) fn move_connected(&mut self, seed: FaceId, motion: &Motion) {
        let mut reached = vec![false; self.face_count()];
        let mut moved = vec![false; self.vertex_count()];
        let (mut stack, rotation) = (vec![seed], motion.rotation.as_quat());
        while let Some(id) = stack.pop() {
            if std::mem::replace(&mut reached[id.index()], true) {
                continue;
            }
            let face = *self.faces.edit(id.index());
            for vertex in face.vertices {
                if !std::mem::replace(&mut moved[vertex.index()], true) {
                    let position = &mut self.vertices.edit(vertex.index()).position;
                    *position = motion.apply(*position);
                }
            }
            if self.channels.normals {
                for corner in self.corners.edit(id.index()) {
                    corner.normal = rotation * corner.normal;
                }
            }
            let twins = face.twins.into_iter().filter(|&twin| twin != NO_TWIN);
            stack.extend(twins.map(|twin| self.face_of(twin)));
        }
    }
}
