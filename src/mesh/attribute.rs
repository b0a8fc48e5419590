//! Values that vary over a mesh: normals, texture coordinates and colours.

use std::borrow::Cow;

use super::{Mesh, VertexId};

/// One value at every corner of every face.
#[derive(Clone, Debug, PartialEq)]
pub enum Attribute<T> {
    /// A value for each vertex, shared by the faces around it.
    PerVertex(Vec<T>),
    /// Values that may jump across an edge (a seam).
    PerCorner {
        /// The distinct values.
        values: Vec<T>,
        /// An index into `values` for each corner, in the order of [`Mesh::corners`].
        indices: Vec<u32>,
    },
}

impl<T: Copy> Attribute<T> {
    /// The stored values.
    pub fn values(&self) -> &[T] {
        match self {
            Self::PerVertex(values) | Self::PerCorner { values, .. } => values,
        }
    }

    /// Where in [`Self::values`] the value of `corner`, which lies at `vertex`, is.
    #[inline]
    pub fn index_at(&self, corner: usize, vertex: VertexId) -> usize {
        match self {
            Self::PerVertex(_) => vertex.index(),
            Self::PerCorner { indices, .. } => indices[corner] as usize,
        }
    }

    /// The value at `corner`, which lies at `vertex`.
    #[inline]
    pub fn at(&self, corner: usize, vertex: VertexId) -> T {
        self.values()[self.index_at(corner, vertex)]
    }

    /// One value for each vertex of `mesh`, and whether that is all there was: at a seam the
    /// vertex's first corner wins. Unused vertices get `unused`.
    pub(crate) fn per_vertex(&self, mesh: &Mesh, unused: T) -> (Cow<'_, [T]>, bool)
    where
        T: PartialEq,
    {
        if let Self::PerVertex(values) = self {
            return (values.into(), true);
        }
        let (mut values, mut whole) = (vec![None; mesh.positions().len()], true);
        for (corner, &vertex) in mesh.corners().iter().enumerate() {
            let value = self.at(corner, vertex);
            whole &= *values[vertex.index()].get_or_insert(value) == value;
        }
        (
            values.into_iter().map(|v| v.unwrap_or(unused)).collect(),
            whole,
        )
    }

    /// This attribute on a mesh over the same vertices whose corners are copies of `corners`.
    pub(super) fn at_corners(&self, corners: &[u32]) -> Self {
        match self {
            Self::PerVertex(_) => self.clone(),
            Self::PerCorner { values, indices } => Self::PerCorner {
                values: values.clone(),
                indices: corners.iter().map(|&c| indices[c as usize]).collect(),
            },
        }
    }

    /// Why this does not fit a mesh of the given size, if it does not.
    pub(super) fn mismatch(&self, vertices: usize, corners: usize) -> Option<String> {
        match self {
            Self::PerVertex(values) => (values.len() != vertices)
                .then(|| format!("{} values for {vertices} vertices", values.len())),
            Self::PerCorner { indices, .. } if indices.len() != corners => {
                Some(format!("{} indices for {corners} corners", indices.len()))
            }
            Self::PerCorner { values, indices } => indices
                .iter()
                .find(|&&i| i as usize >= values.len())
                .map(|i| format!("index {i} into {} values", values.len())),
        }
    }
}
