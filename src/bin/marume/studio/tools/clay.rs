//! Sculpting a volume.

use egui::{Key, Slider, Ui};
use marume::Result;
use marume::glam::DVec3;
use marume::stroke::Sample;
use marume::voxel::{Dab, Tool as Mode};

use super::brush::Brush;
use super::{Canvas, Caption, Modes, Tool};
use crate::studio::editor::EditorState;
use marume::model::Model;
use marume::scene::Object;

const MODES: &Modes<Mode> = &[
    (
        Mode::Add,
        "Add",
        "Presses on clay. Pressure sets the size. The volume grows as needed.",
    ),
    (
        Mode::Carve,
        "Carve",
        "Scoops clay away. Pressure sets the size.",
    ),
    (
        Mode::Smooth,
        "Smooth",
        "Evens the surface out. Pressure sets the strength.",
    ),
];

/// Dabs lie this many radii apart.
const SPACING: f64 = 0.35;

pub struct Clay {
    mode: Mode,
    brush: Brush,
    /// How much a dab adds or takes, in radii.
    depth: f64,
    /// The spheres of the stroke so far, and the point of the old surface that the last was made at.
    laid: Vec<(DVec3, f64)>,
    last: Option<(DVec3, DVec3)>,
}

impl Default for Clay {
    fn default() -> Self {
        Self {
            mode: Mode::Add,
            brush: Brush::new(24.0),
            depth: 0.5,
            laid: Vec::new(),
            last: None,
        }
    }
}

impl Clay {
    /// Where the ray through a pen met the surface before this stroke, and the normal there.
    ///
    /// A dab placed on the last one would climb to the eye or bore through. So the ray is followed
    /// only where it meets clay that the stroke has not touched, and elsewhere the old plane serves.
    fn ground(
        &mut self,
        editor: &mut EditorState,
        pen: Sample,
        radius_px: f64,
    ) -> Result<Option<(DVec3, DVec3)>> {
        editor.sync();
        let (camera, object) = (editor.camera, editor.object()?);
        let Some(voxels) = editor.gpu_scene.voxels(object.id) else {
            return Ok(None);
        };
        let section = object.display.plane();
        let heading = self.last.and_then(|(point, _)| camera.project(point));
        let heading = heading.map(|last_px| (pen.position_px - last_px).normalize_or_zero());
        // Just ahead of the brush the surface is still as it was.
        for at_px in [
            pen.position_px,
            pen.position_px + heading.unwrap_or_default() * radius_px,
        ] {
            let pick = voxels.pick(&camera, at_px, section)?;
            let is_old = |point: DVec3| {
                self.laid
                    .iter()
                    .all(|&(center, radius)| center.distance(point) > 1.05 * radius)
            };
            if let Some(pick) = pick.filter(|pick| is_old(pick.position)) {
                self.last = Some((pick.position, pick.normal));
                break;
            }
        }
        let Some((point, normal)) = self.last else {
            return Ok(None);
        };
        let ray = camera.ray(pen.position_px);
        let on_plane = match ray.dot(normal) {
            slope @ ..-0.3 => camera.eye() + ray * (point - camera.eye()).dot(normal) / slope,
            _ => super::beside(&camera, point, pen.position_px),
        };
        Ok(Some(*self.last.insert((on_plane, normal))))
    }

    fn dab(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<bool> {
        let mode = match (self.mode, editor.control) {
            (Mode::Add, true) => Mode::Carve,
            (Mode::Carve, true) => Mode::Add,
            (mode, _) => mode,
        };
        for pen in self.brush.dabs(editor, trail, SPACING) {
            let size = if mode == Mode::Smooth {
                self.brush.radius
            } else {
                self.brush.radius_at(pen)
            };
            let Some((point, normal)) = self.ground(editor, pen, size * editor.pixels_per_point)?
            else {
                continue;
            };
            let radius = size * super::point_length(editor, point);
            let offset = match mode {
                Mode::Add => self.depth - 1.0,
                Mode::Carve => 1.0 - self.depth,
                _ => 0.0,
            };
            let mut dab = Dab::new(mode, point + offset * radius * normal, radius);
            match mode {
                Mode::Smooth => dab.strength = pen.pressure,
                _ => self.laid.push((dab.center, radius)),
            }
            let id = editor.object()?.id;
            editor.gpu_scene.preview_voxels(id)?.dab(&dab)?;
        }
        Ok(self.last.is_some())
    }
}

impl Tool for Clay {
    fn caption(&self) -> Caption {
        Caption {
            name: "Clay",
            key: Key::Y,
            hint: "Draw on a volume to add clay, or with Ctrl to carve it.",
            needs: "a volume",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        matches!(object.model(), Model::Volume(_))
    }

    fn panel(&mut self, ui: &mut Ui, _: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.mode, MODES);
        self.brush.slider(ui);
        let depth = Slider::new(&mut self.depth, 0.05..=1.8).text("Depth");
        ui.add_enabled(self.mode != Mode::Smooth, depth)
            .on_hover_text("In radii of the brush");
        Ok(())
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        self.reset();
        self.dab(editor, &[pen])
    }

    fn drag(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        self.dab(editor, trail).map(drop)
    }

    fn release(&mut self, editor: &mut EditorState) -> Result<()> {
        let object = editor
            .document
            .selected()
            .map(|object| (object.id, object.model()));
        if let Some((id, Model::Volume(before))) = object {
            let change = editor.gpu_scene.preview_voxels(id)?.end_stroke(before)?;
            match change.is_empty() {
                true => editor.gpu_scene.drop_previews(),
                false => editor.document.sculpt("Sculpt", id, change)?,
            }
            // At once, before an undo could make the GPU's copy mistake this stroke for another.
            editor.sync();
        }
        Ok(())
    }

    fn key(&mut self, _: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.mode, MODES);
        self.brush.key(key);
        Ok(())
    }

    fn paint(&mut self, canvas: &Canvas<'_>, _: &mut EditorState) -> Result<()> {
        self.brush.paint(canvas);
        Ok(())
    }

    fn reset(&mut self) {
        (self.laid, self.last) = (Vec::new(), None);
        self.brush.lift();
    }
}
