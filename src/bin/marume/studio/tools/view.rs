//! Looking, and choosing an object by clicking on it.

use egui::{Key, Ui};
use marume::Result;
use marume::stroke::Sample;

use super::{Caption, Tool};
use crate::studio::editor::EditorState;
use marume::scene::Object;

pub struct View;

impl Tool for View {
    fn caption(&self) -> Caption {
        Caption {
            name: "View",
            key: Key::V,
            hint: "Drag to orbit, Shift+drag to pan, scroll to zoom. Click on an object to select it. U stands a z-up scan upright.",
            needs: "an object",
        }
    }

    fn suits(&self, _: &Object) -> bool {
        true
    }

    fn is_ready(&self, _: &EditorState) -> bool {
        true
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        shown(ui, editor);
        ui.weak("In every tool the right button orbits and the middle one pans.");
        Ok(())
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        // With one object there is no choice.
        if editor
            .document
            .objects()
            .iter()
            .filter(|object| object.visible)
            .count()
            > 1
            && let Some((id, _)) = editor.pick(pen.position_px, |_| true)?
        {
            editor.document.select(id);
        }
        Ok(false)
    }
}

/// The overlays of rounded surfaces.
pub fn shown(ui: &mut Ui, editor: &mut EditorState) {
    ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut editor.settings.lattice, "Lattice");
        ui.checkbox(&mut editor.settings.outlines, "Patches");
        ui.checkbox(&mut editor.settings.wireframe, "Detail");
    });
}
