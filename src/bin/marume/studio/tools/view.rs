//! Looking, and choosing an object by clicking on it.

use egui::{Key, Ui};
use marume::Result;
use marume::stroke::Sample;

use super::{Caption, Tool};
use crate::studio::desk::Desk;
use crate::studio::object::Object;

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

    fn is_ready(&self, _: &Desk) -> bool {
        true
    }

    fn panel(&mut self, ui: &mut Ui, desk: &mut Desk) -> Result<()> {
        shown(ui, desk);
        ui.weak("In every tool the right button orbits and the middle one pans.");
        Ok(())
    }

    fn press(&mut self, desk: &mut Desk, pen: Sample) -> Result<bool> {
        // With one object there is no choice, and a first pick on a large scan takes a while.
        if desk
            .document
            .objects()
            .iter()
            .filter(|object| object.visible)
            .count()
            > 1
            && let Some((id, _)) = desk.pick(pen.position_px, |_| true)?
        {
            desk.document.select(id);
        }
        Ok(false)
    }
}

/// The overlays of rounded surfaces.
pub fn shown(ui: &mut Ui, desk: &mut Desk) {
    ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut desk.look.lattice, "Lattice");
        ui.checkbox(&mut desk.look.outlines, "Patches");
        ui.checkbox(&mut desk.look.wireframe, "Detail");
    });
}
