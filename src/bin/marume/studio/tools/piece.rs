//! Moving, turning and removing the pieces of a mesh or a lattice.

use std::sync::Arc;

use egui::{Key, Ui};
use marume::glam::DQuat;
use marume::mesh::FaceId;
use marume::mesh::edit::Motion;
use marume::stroke::{Pieces, Sample};
use marume::{Error, Result};

use super::canvas::CHOSEN;
use super::{Canvas, Caption, Grab, Modes, Tool};
use crate::studio::editor::EditorState;
use marume::model::MeshModel;
use marume::scene::{Object, ObjectId};

/// A drag of this many points turns a piece by a radian.
const POINTS_PER_RADIAN: f64 = 150.0;

const MODES: &Modes<bool> = &[
    (false, "Slide", "The piece follows the pen."),
    (true, "Turn", "The piece turns about its middle."),
];

#[derive(Default)]
pub struct Piece {
    turns: bool,
    /// A face of the chosen piece, with the object and its count of faces at the time.
    chosen: Option<(ObjectId, usize, FaceId)>,
    held: Option<Held>,
}

struct Held {
    grab: Grab,
    start: Arc<MeshModel>,
    pieces: Pieces,
    piece: usize,
}

impl Piece {
    fn face(&self, editor: &EditorState) -> Option<FaceId> {
        let (object, (id, count, face)) = (editor.object().ok()?, self.chosen?);
        (object.id == id && object.as_mesh()?.lattice.mesh().face_count() == count).then_some(face)
    }

    /// Removes the chosen piece, or else all the others.
    fn remove(&mut self, editor: &mut EditorState, others: bool) -> Result<()> {
        let face = self
            .face(editor)
            .ok_or(Error::Invalid("click on a piece first".into()))?;
        let model = editor.mesh()?;
        let (pieces, piece) = find(&model, face);
        if pieces.faces().len() == 1 {
            return Err(Error::Invalid(
                "the model is all one piece; cut it first".into(),
            ));
        }
        let left = match others {
            true => pieces.extract(&model.lattice, piece)?,
            false => pieces.without(&model.lattice, piece)?,
        };
        super::cut::keep(editor, "Remove pieces", model.renumbered(left), None)
    }
}

fn find(model: &MeshModel, face: FaceId) -> (Pieces, usize) {
    let pieces = Pieces::new(model.lattice.mesh());
    let piece = pieces
        .faces()
        .iter()
        .position(|faces| faces.binary_search(&face).is_ok());
    (pieces, piece.unwrap_or_default())
}

impl Tool for Piece {
    fn caption(&self) -> Caption {
        Caption {
            name: "Move",
            key: Key::M,
            hint: "Drag a piece to move it, or with Ctrl to turn it. Click on one and press Delete to remove it.",
            needs: "a mesh or a lattice",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object.as_mesh().is_some()
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.turns, MODES);
        if self.face(editor).is_none() {
            ui.disable();
        }
        if ui
            .add(egui::Button::new("Remove the piece").shortcut_text("Delete"))
            .clicked()
        {
            self.remove(editor, false)?;
        }
        if super::action(ui, "Keep only this piece") {
            self.remove(editor, true)?;
        }
        Ok(())
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let start = editor.mesh()?;
        let Some((face, point)) = editor.pick_face(pen.position_px)? else {
            return Ok(false);
        };
        self.chosen = Some((editor.object()?.id, start.lattice.mesh().face_count(), face));
        let (pieces, piece) = find(&start, face);
        let grab = Grab::new(point, pen);
        self.held = Some(Held {
            grab,
            start,
            pieces,
            piece,
        });
        Ok(true)
    }

    fn drag(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        let Some(Held {
            grab,
            start,
            pieces,
            piece,
        }) = &mut self.held
        else {
            return Ok(());
        };
        let Some((drag_px, shift)) = grab.drag_px(editor, trail).zip(grab.shift(editor, trail))
        else {
            return Ok(());
        };
        let mut motion = Motion::default();
        if self.turns != editor.control {
            let axis = (editor.camera.eye() - editor.camera.target())
                .cross(shift)
                .normalize_or_zero();
            let angle = drag_px.length() / editor.pixels_per_point / POINTS_PER_RADIAN;
            motion.rotation = DQuat::from_scaled_axis(axis * angle);
            motion.pivot = pieces.bounds()[*piece].center();
        } else {
            motion.translation = shift;
        }
        let moved = pieces.moved(&start.lattice, *piece, &motion)?;
        editor.set_model("Move a piece", start.with(moved))
    }

    fn release(&mut self, _: &mut EditorState) -> Result<()> {
        self.reset();
        Ok(())
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.turns, MODES);
        match key {
            Key::Delete | Key::Backspace => self.remove(editor, false),
            Key::Enter => self.remove(editor, true),
            _ => Ok(()),
        }
    }

    fn paint(&mut self, canvas: &Canvas<'_>, editor: &mut EditorState) -> Result<()> {
        if let Some(face) = self.face(editor) {
            canvas.face_dot(editor.mesh()?.lattice.mesh(), face, 6.0, CHOSEN);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.held = None;
    }
}
