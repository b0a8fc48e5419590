//! The polygon mesh that files are read into and written from.

use std::borrow::Cow;
use std::ops::Range;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::{Attribute, FaceId, Material, VertexId};
use crate::{Error, Result};

/// Polygons over shared vertices, in the model's own coordinates.
///
/// Every index is in range, every face has at least three corners and every number is finite.
/// Nothing else is promised: faces may be degenerate, non-manifold or wound either way.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    positions: Vec<DVec3>,
    /// Where each face starts in `corners`, and then the total.
    face_starts: Vec<u32>,
    corners: Vec<VertexId>,
    normals: Option<Attribute<Vec3>>,
    uvs: Option<Attribute<Vec2>>,
    colors: Option<Attribute<Vec4>>,
    materials: Vec<Material>,
    /// Empty when `materials` is.
    face_materials: Vec<u32>,
}

impl Mesh {
    /// Builds a mesh from positions and each face's vertex indices, anticlockwise from outside.
    ///
    /// # Errors
    /// If a position is not finite, an index is out of range or a face has under three corners.
    pub fn new<F>(positions: Vec<DVec3>, faces: impl IntoIterator<Item = F>) -> Result<Self>
    where
        F: IntoIterator<Item: Into<VertexId>>,
    {
        let (mut face_starts, mut corners) = (vec![0], Vec::new());
        for face in faces {
            corners.extend(face.into_iter().map(Into::into));
            face_starts.push(corners.len() as u32);
        }
        Self::from_arrays(positions, face_starts, corners)
    }

    /// As [`Self::new`], without copying. `face_starts` runs from 0 to `corners.len()`.
    pub(crate) fn from_arrays(
        positions: Vec<DVec3>,
        face_starts: Vec<u32>,
        corners: Vec<VertexId>,
    ) -> Result<Self> {
        if positions.len().max(corners.len()) > i32::MAX as usize {
            let limit = i32::MAX;
            return Err(Error::Limit(format!(
                "a mesh has at most {limit} vertices and as many face corners"
            )));
        }
        check_positions(&positions)?;
        assert!(face_starts.first() == Some(&0));
        assert!(face_starts.last() == Some(&(corners.len() as u32)));
        if let Some(face) = face_starts.windows(2).position(|w| w[1] < w[0] + 3) {
            return Err(Error::Invalid(format!(
                "face {face} has fewer than three corners"
            )));
        }
        if let Some(corner) = corners.iter().position(|v| v.index() >= positions.len()) {
            return Err(Error::Invalid(format!(
                "face {} uses vertex {}, but there are only {}",
                face_starts.partition_point(|&start| start as usize <= corner) - 1,
                corners[corner].0,
                positions.len()
            )));
        }
        Ok(Self {
            positions,
            face_starts,
            corners,
            normals: None,
            uvs: None,
            colors: None,
            materials: Vec::new(),
            face_materials: Vec::new(),
        })
    }

    /// The position of every vertex, used by a face or not.
    pub fn positions(&self) -> &[DVec3] {
        &self.positions
    }

    /// Moves every vertex. Normals, which would be stale, are dropped.
    ///
    /// # Errors
    /// If the count differs or a position is not finite. The mesh is then unchanged.
    pub fn set_positions(&mut self, positions: Vec<DVec3>) -> Result<()> {
        if positions.len() != self.positions.len() {
            return Err(Error::Invalid(format!(
                "{} positions for a mesh of {} vertices",
                positions.len(),
                self.positions.len()
            )));
        }
        check_positions(&positions)?;
        self.positions = positions;
        self.normals = None;
        Ok(())
    }

    /// The number of faces.
    pub fn face_count(&self) -> usize {
        self.face_starts.len() - 1
    }

    /// Checks that it is no point cloud, for work that needs a surface.
    ///
    /// # Errors
    /// If it has vertices but no face.
    pub fn require_faces(&self) -> Result<()> {
        if self.corners.is_empty() && !self.positions.is_empty() {
            let cause = "this is a point cloud, with no faces; it must be meshed first, as by \
                         Poisson reconstruction in MeshLab or CloudCompare";
            return Err(Error::Invalid(cause.into()));
        }
        Ok(())
    }

    /// The vertices of one face.
    #[inline]
    pub fn face(&self, face: FaceId) -> &[VertexId] {
        &self.corners[self.face_corners(face)]
    }

    /// The vertices of each face in turn.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = &[VertexId]> + Clone {
        (0..self.face_count() as u32).map(|face| self.face(FaceId(face)))
    }

    /// The vertex at every corner, face after face.
    pub fn corners(&self) -> &[VertexId] {
        &self.corners
    }

    /// Where a face lies in [`Self::corners`].
    #[inline]
    pub fn face_corners(&self, face: FaceId) -> Range<usize> {
        self.face_starts[face.index()] as usize..self.face_starts[face.index() + 1] as usize
    }

    /// The ends of each side of a face, in order.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn face_edges(&self, face: FaceId) -> impl Iterator<Item = [VertexId; 2]> {
        let starts = self.face(face).iter();
        (starts.clone().zip(starts.cycle().skip(1))).map(|(&a, &b)| [a, b])
    }

    /// Of a point for each vertex, those of the vertices that faces use.
    pub(crate) fn used(&self, points: &[DVec3]) -> Vec<DVec3> {
        let mut is_used = vec![false; points.len()];
        (self.corners.iter()).for_each(|v| is_used[v.index()] = true);
        let used = points.iter().zip(is_used).filter(|pair| pair.1);
        used.map(|pair| *pair.0).collect()
    }

    /// Whether it has texture coordinates, colours or materials.
    pub(crate) fn is_painted(&self) -> bool {
        self.uvs.is_some() || self.colors.is_some() || !self.materials.is_empty()
    }

    /// Whether any of its colours is less than opaque.
    pub(crate) fn has_vertex_alpha(&self) -> bool {
        (self.colors.iter().flat_map(Attribute::values)).any(|color| color.w < 1.0)
    }

    /// What it is drawn with: its materials, or else one for its colours alone, or else clay.
    pub(crate) fn shown_materials(&self) -> Cow<'_, [Material]> {
        match (&self.materials[..], &self.colors) {
            ([], Some(_)) => vec![Material::default()].into(),
            ([], None) => vec![Material::clay()].into(),
            (own, _) => own.into(),
        }
    }

    /// The bounding box of the vertices that faces use, or of all of them if there is no face.
    /// `None` if there is no vertex.
    pub fn bounds(&self) -> Option<Bounds> {
        if self.corners.is_empty() {
            Bounds::around(self.positions.iter().copied())
        } else {
            Bounds::around(self.corners.iter().map(|v| self.positions[v.index()]))
        }
    }

    /// Unit normals.
    pub fn normals(&self) -> Option<&Attribute<Vec3>> {
        self.normals.as_ref()
    }

    /// Texture coordinates, with (0, 0) at the image's bottom left.
    pub fn uvs(&self) -> Option<&Attribute<Vec2>> {
        self.uvs.as_ref()
    }

    /// Colours as sRGB and alpha, each from 0 to 1.
    pub fn colors(&self) -> Option<&Attribute<Vec4>> {
        self.colors.as_ref()
    }

    /// Sets or removes the normals.
    ///
    /// # Errors
    /// If they do not fit the mesh or are not finite.
    pub fn set_normals(&mut self, normals: Option<Attribute<Vec3>>) -> Result<()> {
        self.normals = self.checked("normals", normals, Vec3::is_finite)?;
        Ok(())
    }

    /// Sets or removes the texture coordinates.
    ///
    /// # Errors
    /// If they do not fit the mesh or are not finite.
    pub fn set_uvs(&mut self, uvs: Option<Attribute<Vec2>>) -> Result<()> {
        self.uvs = self.checked("texture coordinates", uvs, Vec2::is_finite)?;
        Ok(())
    }

    /// Sets or removes the colours.
    ///
    /// # Errors
    /// If they do not fit the mesh or are not finite.
    pub fn set_colors(&mut self, colors: Option<Attribute<Vec4>>) -> Result<()> {
        self.colors = self.checked("colours", colors, Vec4::is_finite)?;
        Ok(())
    }

    /// The materials; empty if the mesh has none.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// Each face's index into [`Self::materials`]; empty if there are none.
    pub fn face_materials(&self) -> &[u32] {
        &self.face_materials
    }

    /// Sets the materials and each face's index into them. Two empty lists remove them.
    ///
    /// # Errors
    /// Unless there is one index in range for each face.
    pub fn set_materials(&mut self, materials: Vec<Material>, of_faces: Vec<u32>) -> Result<()> {
        let removed = materials.is_empty() && of_faces.is_empty();
        let in_range = of_faces.iter().all(|&m| (m as usize) < materials.len());
        if !(removed || in_range && of_faces.len() == self.face_count()) {
            return Err(Error::Invalid(format!(
                "each of the {} faces needs the index of one of the {} materials",
                self.face_count(),
                materials.len()
            )));
        }
        (self.materials, self.face_materials) = (materials, of_faces);
        Ok(())
    }

    /// A mesh over the same vertices whose corners and faces are copies of the given ones.
    pub(crate) fn rearranged(
        &self,
        face_starts: Vec<u32>,
        corners: &[u32],
        faces: &[FaceId],
    ) -> Self {
        let material = |face: &FaceId| self.face_materials.get(face.index()).copied();
        Self {
            positions: self.positions.clone(),
            face_starts,
            corners: corners.iter().map(|&c| self.corners[c as usize]).collect(),
            normals: self.normals.as_ref().map(|a| a.at_corners(corners)),
            uvs: self.uvs.as_ref().map(|a| a.at_corners(corners)),
            colors: self.colors.as_ref().map(|a| a.at_corners(corners)),
            materials: self.materials.clone(),
            face_materials: faces.iter().filter_map(material).collect(),
        }
    }

    fn checked<T: Copy>(
        &self,
        name: &str,
        attribute: Option<Attribute<T>>,
        is_finite: impl Fn(T) -> bool,
    ) -> Result<Option<Attribute<T>>> {
        let fault = attribute.as_ref().and_then(|a| {
            let infinite = a.values().iter().position(|&value| !is_finite(value));
            a.mismatch(self.positions.len(), self.corners.len())
                .or(infinite.map(|i| format!("value {i} is not finite")))
        });
        match fault {
            Some(fault) => Err(Error::Invalid(format!("{name}: {fault}"))),
            None => Ok(attribute),
        }
    }
}

fn check_positions(positions: &[DVec3]) -> Result<()> {
    match positions.iter().position(|p| !p.is_finite()) {
        Some(vertex) => Err(Error::Invalid(format!(
            "the position of vertex {vertex} is not finite"
        ))),
        None => Ok(()),
    }
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "bounding box", alias = "AABB")]
pub struct Bounds {
    /// The least coordinate on each axis.
    pub min: DVec3,
    /// The greatest coordinate on each axis.
    pub max: DVec3,
}

impl Bounds {
    /// The bounding box of some points; `None` if there are none.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        let boxes = points.into_iter().map(|p| Self { min: p, max: p });
        boxes.reduce(Self::union)
    }

    /// The bounding box of both.
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// The middle of the box.
    pub fn center(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// The length of the box's diagonal, which tolerances scale with.
    pub fn diagonal(self) -> f64 {
        self.min.distance(self.max)
    }

    /// The point that f32 coordinates of a model with these bounds are measured from.
    ///
    /// It is zero wherever that loses little, so that most models keep their coordinates exactly.
    pub(crate) fn origin(self) -> DVec3 {
        let (center, size) = (self.center(), self.diagonal());
        if center.length() <= 2.0 * size {
            DVec3::ZERO
        } else {
            center
        }
    }
}
