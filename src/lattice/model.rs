//! A lattice as users hold it: a polygon mesh and the controls on its vertices and edges.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::mesh::{Material, Mesh, VertexId};
use crate::{Error, Result};

/// The rule that makes a surface of a lattice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Rounding into one Gregory patch a quad, with weights and rounding vectors.
    #[default]
    Lattice,
    /// The Catmull-Clark limit surface. It heeds sharpness, not weights or rounding vectors.
    CatmullClark,
}

/// The controls on one vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "corner", alias = "vertex weight")]
pub struct VertexShape {
    /// From 0 to 1: how far the surface vertex is pulled to the lattice vertex.
    pub weight: f32,
    /// As [`EdgeShape::sharpness`], making the vertex a corner that stays put.
    pub sharpness: f32,
}

/// The controls on one edge, seen from its start to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "crease", alias = "edge weight")]
pub struct EdgeShape {
    /// From 0 to 1: how far the curve's inner control points are pulled to the edge's thirds.
    pub weight: f32,
    /// From 0 to [`Self::CREASE`]. [`Scheme::CatmullClark`] keeps the edge sharp for that many
    /// levels; [`Scheme::Lattice`] makes it a crease from 1 up.
    pub sharpness: f32,
    /// Unless zero, the vector from the curve's start to the control point next to it.
    pub start: DVec3,
    /// Unless zero, the vector from the curve's end to the control point next to it.
    pub end: DVec3,
}

impl EdgeShape {
    /// The sharpness of a perfect crease. Larger values are stored as this.
    pub const CREASE: f32 = 10.0;

    fn reversed(self) -> Self {
        let (start, end) = (self.end, self.start);
        Self { start, end, ..self }
    }
}

/// A control mesh. Any polygon mesh will do: what is wrong with it is mended when it is rounded.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "control mesh", alias = "cage")]
pub struct Lattice {
    mesh: Mesh,
    scheme: Scheme,
    vertices: BTreeMap<VertexId, VertexShape>,
    /// Keyed and oriented from the lower vertex to the higher.
    edges: BTreeMap<[VertexId; 2], EdgeShape>,
}

impl Lattice {
    /// A lattice with no weights or creases, of [`Scheme::Lattice`].
    pub fn new(mesh: Mesh) -> Self {
        Self {
            mesh,
            scheme: Scheme::default(),
            vertices: BTreeMap::new(),
            edges: BTreeMap::new(),
        }
    }

    /// The polygons.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The polygons without the controls.
    pub fn into_mesh(self) -> Mesh {
        self.mesh
    }

    /// Moves every vertex, as [`Mesh::set_positions`].
    ///
    /// # Errors
    /// If the count differs or a position is not finite.
    pub fn set_positions(&mut self, positions: Vec<DVec3>) -> Result<()> {
        self.mesh.set_positions(positions)
    }

    /// Sets the materials and each face's index into them, as [`Mesh::set_materials`].
    ///
    /// # Errors
    /// Unless there is one index in range for each face.
    pub fn set_materials(&mut self, materials: Vec<Material>, of_faces: Vec<u32>) -> Result<()> {
        self.mesh.set_materials(materials, of_faces)
    }

    /// Replaces the polygons by others over as many vertices, and keeps the controls.
    ///
    /// # Errors
    /// If the count differs.
    pub fn set_mesh(&mut self, mesh: Mesh) -> Result<()> {
        let (given, count) = (mesh.positions().len(), self.mesh.positions().len());
        if given != count {
            return Err(Error::Invalid(format!(
                "a mesh of {given} vertices for a lattice of {count}"
            )));
        }
        self.mesh = mesh;
        Ok(())
    }

    /// Whether any vertex or edge has a weight, a crease or a rounding vector.
    pub fn has_controls(&self) -> bool {
        !(self.vertices.is_empty() && self.edges.is_empty())
    }

    /// The same controls on another mesh over the same vertices.
    pub(crate) fn with_mesh(self, mesh: Mesh) -> Self {
        Self { mesh, ..self }
    }

    /// The rule that makes the surface.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Picks the rule that makes the surface.
    pub fn set_scheme(&mut self, scheme: Scheme) {
        self.scheme = scheme;
    }

    /// The controls on a vertex.
    pub fn vertex(&self, vertex: VertexId) -> VertexShape {
        self.vertices.get(&vertex).copied().unwrap_or_default()
    }

    /// The controls on the edge from `start` to `end`.
    pub fn edge(&self, start: VertexId, end: VertexId) -> EdgeShape {
        let stored = self.edges.get(&[start.min(end), start.max(end)]);
        let shape = stored.copied().unwrap_or_default();
        if start < end { shape } else { shape.reversed() }
    }

    /// The vertices whose controls are not the default, in ascending order.
    pub fn shaped_vertices(&self) -> impl ExactSizeIterator<Item = (VertexId, VertexShape)> {
        self.vertices.iter().map(|(&v, &shape)| (v, shape))
    }

    /// The edges whose controls are not the default, each from its lower vertex, in ascending order.
    pub fn shaped_edges(&self) -> impl ExactSizeIterator<Item = ([VertexId; 2], EdgeShape)> {
        self.edges.iter().map(|(&ends, &shape)| (ends, shape))
    }

    /// Changes the controls on a vertex.
    ///
    /// # Errors
    /// If there is no such vertex or a value is out of range. The lattice is then unchanged.
    pub fn edit_vertex(
        &mut self,
        vertex: VertexId,
        edit: impl FnOnce(&mut VertexShape),
    ) -> Result<()> {
        let mut shape = self.vertex(vertex);
        edit(&mut shape);
        self.check(&[vertex], shape.weight, shape.sharpness)
            .map_err(|cause| Error::Invalid(format!("vertex {}: {cause}", vertex.0)))?;
        shape.sharpness = shape.sharpness.min(EdgeShape::CREASE);
        if shape == VertexShape::default() {
            self.vertices.remove(&vertex);
        } else {
            self.vertices.insert(vertex, shape);
        }
        Ok(())
    }

    /// Changes the controls on the edge from `start` to `end`.
    ///
    /// Controls between vertices that no edge joins are kept, and reported when rounding.
    ///
    /// # Errors
    /// If there is no such vertex or a value is out of range. The lattice is then unchanged.
    pub fn edit_edge(
        &mut self,
        start: VertexId,
        end: VertexId,
        edit: impl FnOnce(&mut EdgeShape),
    ) -> Result<()> {
        let mut shape = self.edge(start, end);
        edit(&mut shape);
        let checked = if start == end {
            Err("its ends are one vertex".to_owned())
        } else if !(shape.start.is_finite() && shape.end.is_finite()) {
            Err("a rounding vector is not finite".to_owned())
        } else {
            self.check(&[start, end], shape.weight, shape.sharpness)
        };
        checked.map_err(|cause| Error::Invalid(format!("edge {}-{}: {cause}", start.0, end.0)))?;
        shape.sharpness = shape.sharpness.min(EdgeShape::CREASE);
        let key = [start.min(end), start.max(end)];
        if shape == EdgeShape::default() {
            self.edges.remove(&key);
        } else {
            let stored = if start < end { shape } else { shape.reversed() };
            self.edges.insert(key, stored);
        }
        Ok(())
    }

    fn check(&self, vertices: &[VertexId], weight: f32, sharpness: f32) -> Result<(), String> {
        let count = self.mesh.positions().len();
        if vertices.iter().any(|v| v.index() >= count) {
            Err(format!("the lattice has only {count} vertices"))
        } else if !(0.0..=1.0).contains(&weight) {
            Err(format!("the weight {weight} is not between 0 and 1"))
        } else if sharpness.is_nan() || sharpness < 0.0 {
            Err(format!("the sharpness {sharpness} is not 0 or more"))
        } else {
            Ok(())
        }
    }
}

impl From<Mesh> for Lattice {
    fn from(mesh: Mesh) -> Self {
        Self::new(mesh)
    }
}
