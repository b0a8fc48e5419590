//! Recovering a model's polygons and hard edges, with its marks and its motion.

use std::collections::HashSet;

use super::MeshModel;
use crate::lattice::recover::{self, Kept, Recovered, edge_key};
use crate::lattice::{HardEdgeOptions, Losses};
use crate::mesh::FaceId;
use crate::{Result, Watch};

impl MeshModel {
    /// The same with its triangles joined into the quads and other polygons that an exporter split.
    ///
    /// Vertices keep their numbers, and so any rig holds. No polygon covers a seam, a border between
    /// materials, a hard edge or an edge with controls. True triangles are left alone.
    ///
    /// ```
    /// use marume::{Watch, lattice::shapes, model::MeshModel};
    ///
    /// let cage = shapes::torus(12, 8)?;
    /// let exported = MeshModel::surface(cage.mesh().triangulated().into());
    /// assert_eq!(exported.with_quads(Watch::NONE)?.lattice, cage);
    /// # Ok::<(), marume::Error>(())
    /// ```
    ///
    /// # Errors
    /// If its marks or its motion are not for its polygons, or `watch` cancels.
    #[doc(
        alias = "tris to quads",
        alias = "recover quads",
        alias = "untriangulate"
    )]
    pub fn with_quads(&self, watch: Watch<'_>) -> Result<Self> {
        self.check()?;
        Ok(self.with_faces(recover::quads(&self.lattice, &self.marked_edges(), watch)?))
    }

    /// The same with creases along its hard edges, and with its flat faces kept flat.
    ///
    /// Vertices keep their numbers, but triangles are joined where they were one polygon or lie in one
    /// plane. The controls are chosen for the lattice's scheme, so set that first.
    ///
    /// # Errors
    /// As [`Self::with_quads`], or if the angle is out of range.
    pub fn with_hard_edges(&self, options: &HardEdgeOptions, watch: Watch<'_>) -> Result<Self> {
        self.check()?;
        let mut moved = (self.motion).moved_vertices(self.lattice.mesh().positions().len());
        moved.iter_mut().for_each(|moves| *moves |= options.deforms);
        let kept = self.marked_edges();
        Ok(self.with_faces(recover::hard_edges(
            &self.lattice,
            (&kept, &moved),
            options,
            watch,
        )?))
    }

    /// Which of [`Self::with_quads`] and [`Self::with_hard_edges`] it seems to need before it is rounded.
    pub fn losses(&self) -> Losses {
        Losses::of(&self.lattice, super::rounding::is_scan(self))
    }

    /// The feature lines, and the outlines of the painted regions.
    fn marked_edges(&self) -> Kept {
        let mut kept = Kept::new();
        let faces = HashSet::<_>::from_iter(&self.features.faces);
        let sides = faces
            .into_iter()
            .flat_map(|&face| self.lattice.mesh().face_edges(face));
        for edge in sides.map(edge_key) {
            if !kept.remove(&edge) {
                kept.insert(edge);
            }
        }
        kept.extend(self.features.edges.iter().copied().map(edge_key));
        kept
    }

    fn with_faces(&self, recovered: Recovered) -> Self {
        let painted = HashSet::<_>::from_iter(&self.features.faces);
        let faces = (0..).map(FaceId).zip(&recovered.sources);
        let faces = faces.filter(|(_, source)| painted.contains(source));
        let mut model = self.with(recovered.lattice);
        model.features.faces = faces.map(|(face, _)| face).collect();
        model
    }
}
