//! From a [`Mesh`] to an [`EditMesh`] and back.

use glam::DVec3;

use super::journal::Journaled;
use super::{Channels, Corner, EdgeKind, EditMesh, Face, Vertex};
use crate::mesh::bvh::Bvh;
use crate::mesh::half_edge::{HalfEdgeId, NO_TWIN};
use crate::mesh::repair::{Manifold, Repairs};
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::{Attribute, FaceId, Mesh, VertexId};
use crate::{Error, Result};

/// The largest coordinate, and the inverse of the least size. Fourth powers must stay in range.
pub(super) const LARGEST: f64 = 1e30;

impl EditMesh {
    /// Repairs a mesh, cuts its polygons into triangles and builds the hierarchy for queries.
    ///
    /// A mesh that needs no [repair](Self::repairs) keeps its vertex ids, and its face ids too if
    /// it is all triangles. Vertices are not welded: see [`Mesh::welded`].
    ///
    /// # Errors
    /// If no face has three distinct vertices, a coordinate is beyond 1e30, or the model is smaller
    /// than 1e-30.
    pub fn new(mesh: &Mesh) -> Result<Self> {
        let mut repairs = Repairs::default();
        let manifold = Manifold::new(mesh, false, &mut repairs);
        let polygons = &manifold.half_edges;
        let Some(bounds) = mesh.bounds().filter(|_| polygons.face_count() > 0) else {
            return Err(Error::Invalid("the mesh has no face to draw on".into()));
        };
        let reach = bounds.min.abs().max(bounds.max.abs()).max_element();
        if reach > LARGEST || bounds.diagonal() < LARGEST.recip() {
            return Err(Error::Limit(format!(
                "a mesh to edit must lie within {LARGEST:e} of the origin and be at least 1e-30 across"
            )));
        }

        let source = |v| manifold.source(mesh, polygons.outgoing(v));
        let mut order: Vec<_> = polygons.vertices().map(|v| (source(v), v)).collect();
        order.sort_unstable();
        let mut ids = vec![VertexId(0); order.len()];
        for (id, (_, vertex)) in (0..).zip(&order) {
            ids[vertex.index()] = VertexId(id);
        }
        let positions: Vec<_> = order
            .iter()
            .map(|o| mesh.positions()[o.0.index()])
            .collect();

        let channels = Channels {
            uvs: mesh.uvs().is_some(),
            colors: mesh.colors().is_some(),
            normals: mesh.normals().is_some(),
        };
        let (faces, origins) = triangles(mesh, &manifold, &ids, &positions);
        let corner = |h: HalfEdgeId| {
            let (at, vertex) = (
                manifold.corners[h.index()] as usize,
                manifold.source(mesh, h),
            );
            Corner {
                uv: mesh.uvs().map(|a| a.at(at, vertex)).unwrap_or_default(),
                color: mesh.colors().map(|a| a.at(at, vertex)).unwrap_or_default(),
                normal: mesh.normals().map(|a| a.at(at, vertex)).unwrap_or_default(),
            }
        };
        let mut corners = Vec::new();
        if channels.uvs || channels.colors || channels.normals {
            corners.extend(origins.iter().map(|origins| origins.map(corner)));
        }

        let unused = |&position| Vertex {
            position,
            outgoing: NO_TWIN,
        };
        let mut vertices: Vec<_> = positions.iter().map(unused).collect();
        for (h, vertex) in (0..).zip(faces.iter().flat_map(|face| face.vertices)) {
            vertices[vertex.index()].outgoing = HalfEdgeId(h);
        }
        let triangle = |f: FaceId| faces[f.index()].vertices.map(|v| positions[v.index()]);
        let perimeter = |[a, b, c]: [DVec3; 3]| a.distance(b) + b.distance(c) + c.distance(a);
        let perimeters = (0..faces.len() as u32).map(|f| perimeter(triangle(FaceId(f))));
        Ok(Self {
            mean_edge_length: perimeters.sum::<f64>() / (3 * faces.len()) as f64,
            diagonal: bounds.diagonal(),
            bvh: Bvh::new(faces.len(), &triangle),
            vertices: Journaled::new(vertices),
            faces: Journaled::new(faces),
            corners: Journaled::new(corners),
            channels,
            materials: mesh.materials().to_vec(),
            source_vertices: order.into_iter().map(|o| o.0).collect(),
            repairs: repairs.0,
            done: Vec::new(),
            undone: Vec::new(),
            changed: Vec::new(),
        })
    }

    /// The triangles as they are now, under the same ids, with their attributes and materials.
    ///
    /// # Errors
    /// If edits have taken the mesh past the limits of [`Mesh`].
    pub fn to_mesh(&self) -> Result<Mesh> {
        let positions = self.vertices.iter().map(|vertex| vertex.position).collect();
        let mut mesh = Mesh::new(positions, self.faces.iter().map(|face| face.vertices))?;
        let Channels {
            uvs,
            colors,
            normals,
        } = self.channels;
        mesh.set_uvs(uvs.then(|| self.attribute(|corner| corner.uv)))?;
        mesh.set_colors(colors.then(|| self.attribute(|corner| corner.color)))?;
        mesh.set_normals(normals.then(|| self.attribute(|corner| corner.normal)))?;
        if !self.materials.is_empty() {
            let of_faces = self.faces.iter().map(|face| face.material).collect();
            mesh.set_materials(self.materials.clone(), of_faces)?;
        }
        Ok(mesh)
    }

    /// One value for each vertex, and more only at seams.
    fn attribute<T: Copy + PartialEq>(&self, read: impl Fn(Corner) -> T) -> Attribute<T> {
        let at = |h| read(self.corner(h));
        let mut values: Vec<_> = self.vertices.iter().map(|v| at(v.outgoing)).collect();
        let mut indices = vec![0; 3 * self.face_count()];
        for vertex in (0..self.vertex_count() as u32).map(VertexId) {
            // Equal values are neighbours in the fan, except where it wraps round to the first.
            let mut last = vertex.index();
            for h in self.fan(vertex) {
                if values[vertex.index()] == at(h) {
                    last = vertex.index();
                } else if values[last] != at(h) {
                    last = values.len();
                    values.push(at(h));
                }
                indices[h.index()] = last as u32;
            }
        }
        if values.len() == self.vertex_count() {
            return Attribute::PerVertex(values);
        }
        Attribute::PerCorner { values, indices }
    }
}

/// The triangles of a manifold, and for each corner the manifold's half-edge that starts there.
fn triangles(
    mesh: &Mesh,
    manifold: &Manifold,
    ids: &[VertexId],
    positions: &[DVec3],
) -> (Vec<Face>, Vec<[HalfEdgeId; 3]>) {
    let polygons = &manifold.half_edges;
    let (mut faces, mut origins) = (Vec::<Face>::new(), Vec::new());
    let mut new_of_old = vec![NO_TWIN; polygons.half_edge_count()];
    let (mut sides, mut outline, mut ears) = (Vec::new(), Vec::new(), Vec::new());
    let mut diagonals = super::Map::default();
    for (polygon, &source) in polygons.faces().zip(&manifold.faces) {
        sides.clear();
        outline.clear();
        ears.clear();
        sides.extend(polygons.sides(polygon));
        outline.extend(sides.iter().map(|&h| ids[polygons.origin(h).index()]));
        triangulate_face(positions, &outline, &mut ears);
        for ear in &ears {
            let (starts, first) = (ear.map(|k| sides[k as usize]), 3 * faces.len());
            origins.push(starts);
            faces.push(Face {
                vertices: ear.map(|k| outline[k as usize]),
                twins: [NO_TWIN; 3],
                kinds: Default::default(),
                painted: false,
                source: Some(source),
                material: mesh.face_materials().get(source.index()).map_or(0, |&m| m),
            });
            for k in 0..3 {
                let (from, to, h) = (
                    starts[k],
                    starts[(k + 1) % 3],
                    HalfEdgeId((first + k) as u32),
                );
                let (twin, kind) = if polygons.next(from) == to {
                    new_of_old[from.index()] = h;
                    let twin = polygons.twin(from).map(|twin| new_of_old[twin.index()]);
                    (twin.filter(|&twin| twin != NO_TWIN), EdgeKind::Plain)
                } else {
                    let twin = diagonals.remove(&(to, from));
                    if twin.is_none() {
                        diagonals.insert((from, to), h);
                    }
                    (twin, EdgeKind::Diagonal)
                };
                for (h, twin) in twin.into_iter().flat_map(|twin| [(h, twin), (twin, h)]) {
                    let face = &mut faces[h.index() / 3];
                    (face.twins[h.corner()], face.kinds[h.corner()]) = (twin, kind);
                }
            }
        }
    }
    (faces, origins)
}
