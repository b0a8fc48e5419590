//! The half-edge mesh of the selected object, which strokes and picks of faces share.

use std::sync::Arc;

use marume::Result;
use marume::glam::{DVec2, DVec3};
use marume::mesh::FaceId;
use marume::mesh::edit::EditMesh;

use super::editor::EditorState;

/// Built for the first pick or stroke, and kept while the object is of this revision.
pub struct Editable {
    revision: u64,
    mesh: Arc<EditMesh>,
    /// Whether the model came from it, not it from the model, so that their faces are the same.
    is_stroked: bool,
}

impl EditorState {
    pub fn editable(&mut self) -> Result<Arc<EditMesh>> {
        let revision = self.object()?.revision();
        if let Some(kept) = self
            .editable
            .as_ref()
            .filter(|kept| kept.revision == revision)
        {
            return Ok(Arc::clone(&kept.mesh));
        }
        let (mesh, is_stroked) = (Arc::new(self.lend_editable()?()?), false);
        Ok(Arc::clone(
            &self
                .editable
                .insert(Editable {
                    revision,
                    mesh,
                    is_stroked,
                })
                .mesh,
        ))
    }

    /// What gives a job the mesh to edit, building it there if need be.
    pub fn lend_editable(&mut self) -> Result<impl FnOnce() -> Result<EditMesh> + Send + use<>> {
        let (model, revision) = (self.mesh()?, self.object()?.revision());
        let kept = self
            .editable
            .take()
            .filter(|kept| kept.revision == revision);
        Ok(move || match kept {
            Some(kept) => Ok(Arc::unwrap_or_clone(kept.mesh)),
            None => model.features.on(model.lattice.mesh()),
        })
    }

    /// Keeps the mesh that the selected object's model has just been made from.
    pub fn keep_editable(&mut self, mut mesh: EditMesh) -> Result<()> {
        mesh.clear_history();
        self.editable = Some(Editable {
            revision: self.object()?.revision(),
            mesh: Arc::new(mesh),
            is_stroked: true,
        });
        Ok(())
    }

    /// The face of the selected polygons under a pixel, and the point.
    pub fn pick_face(&mut self, at_px: DVec2) -> Result<Option<(FaceId, DVec3)>> {
        let mesh = self.editable()?;
        let hit = mesh.pick(self.camera.eye(), self.camera.ray(at_px));
        let face = |face| match self.editable.as_ref().is_some_and(|kept| kept.is_stroked) {
            true => Some(face),
            false => mesh.source_face(face),
        };
        Ok(hit.and_then(|hit| Some((face(hit.face)?, hit.position))))
    }
}
