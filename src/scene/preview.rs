//! What an editor shows of an object before, or instead of, changing it.

use glam::DVec3;

use super::drawable::Drawable;
use super::entry::Entry;
use super::object::next_revision;
use super::{GpuScene, Object, ObjectId};
use crate::model::Model;
use crate::voxel::Voxels;
use crate::{Error, Result};

impl GpuScene {
    /// Shows a mesh with its vertices elsewhere, until its object changes or previews are dropped.
    ///
    /// # Errors
    /// If no such mesh is shown, or the count is not that of its vertices.
    pub fn preview_positions(&mut self, id: ObjectId, positions: &[DVec3]) -> Result<()> {
        let entry = self.changing(id)?;
        let Some(Drawable::Surface(surface)) = &mut entry.drawable else {
            return Err(Error::Invalid("this needs a mesh or a lattice".into()));
        };
        entry.is_ahead = true;
        surface.set_positions(positions)
    }

    /// A shown volume's voxels, in its own coordinates.
    pub fn voxels(&self, id: ObjectId) -> Option<&Voxels> {
        match &self.entries.iter().find(|entry| entry.id == id)?.drawable {
            Some(Drawable::Volume(volume)) => Some(&volume.voxels),
            _ => None,
        }
    }

    /// The same for sculpting. Hand the stroke's end to [`Object::sculpt`], which then uploads
    /// nothing, or else drop the previews.
    ///
    /// # Errors
    /// If no such volume is shown.
    pub fn preview_voxels(&mut self, id: ObjectId) -> Result<&mut Voxels> {
        let entry = self.changing(id)?;
        let Some(Drawable::Volume(volume)) = &mut entry.drawable else {
            return Err(Error::Invalid("this needs a volume".into()));
        };
        entry.is_ahead = true;
        Ok(&mut volume.voxels)
    }

    /// Shows a volume as other voxels, until its object changes or previews are dropped.
    ///
    /// # Errors
    /// If the object is not in the scene.
    pub fn preview_instead(&mut self, id: ObjectId, voxels: Voxels) -> Result<()> {
        let drawable = Drawable::of_voxels(&self.gpu, voxels);
        let entry = self.changing(id)?;
        entry.stand_in = Some((entry.revision, drawable));
        Ok(())
    }

    /// Forgets the three kinds of preview. The next update shows their objects as they are.
    pub fn drop_previews(&mut self) {
        for entry in &mut self.entries {
            (entry.stand_in).take_if(|stand_in| matches!(stand_in.1, Drawable::Volume(_)));
            if std::mem::take(&mut entry.is_ahead) {
                (entry.drawable, entry.revision) = (None, 0);
            }
        }
        self.changes = next_revision();
    }

    /// Draws another model, such as a heat map, in an object's place for as long as the object is
    /// of this revision. Its own lattice and marks are drawn over that. `None` ends it.
    ///
    /// # Errors
    /// If the model cannot be drawn.
    pub fn set_stand_in(&mut self, id: ObjectId, stand_in: Option<(u64, Model)>) -> Result<()> {
        let made = stand_in.map(|(revision, model)| {
            let object = Object::new("", model);
            Drawable::new(&self.gpu, &object, &self.options, &mut Vec::new())
                .map(|drawable| (revision, drawable))
        });
        let made = made.transpose()?;
        if let Ok(entry) = self.changing(id) {
            entry.stand_in = made;
        }
        Ok(())
    }

    fn changing(&mut self, id: ObjectId) -> Result<&mut Entry> {
        self.changes = next_revision();
        let entry = self.entries.iter_mut().find(|entry| entry.id == id);
        entry.ok_or_else(|| Error::Invalid("the object is not in the scene".into()))
    }
}
