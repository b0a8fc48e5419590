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
use crate::studio::desk::Desk;
use crate::studio::object::{Object, ObjectId, Polygonal};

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
    start: Arc<Polygonal>,
    pieces: Pieces,
    piece: usize,
}

impl Piece {
    fn face(&self, desk: &Desk) -> Option<FaceId> {
        let (object, (id, count, face)) = (desk.object().ok()?, self.chosen?);
        (object.id == id && object.polygonal()?.lattice.mesh().face_count() == count)
            .then_some(face)
    }

    /// Removes the chosen piece, or else all the others.
    fn remove(&mut self, desk: &mut Desk, others: bool) -> Result<()> {
        let face = self
            .face(desk)
            .ok_or(Error::Invalid("click on a piece first".into()))?;
        let model = desk.polygonal()?;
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
        super::cut::keep(desk, "Remove pieces", model.renumbered(left), None)
    }
}

fn find(model: &Polygonal, face: FaceId) -> (Pieces, usize) {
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
        object.polygonal().is_some()
    }

    fn panel(&mut self, ui: &mut Ui, desk: &mut Desk) -> Result<()> {
        super::modes(ui, &mut self.turns, MODES);
        if self.face(desk).is_none() {
            ui.disable();
        }
        if ui
            .add(egui::Button::new("Remove the piece").shortcut_text("Delete"))
            .clicked()
        {
            self.remove(desk, false)?;
        }
        if super::action(ui, "Keep only this piece") {
            self.remove(desk, true)?;
        }
        Ok(())
    }

    fn press(&mut self, desk: &mut Desk, pen: Sample) -> Result<bool> {
        let (camera, start) = (desk.camera, desk.polygonal()?);
        let Some((face, point)) = desk.view()?.shell()?.pick(&camera, pen.position_px)? else {
            return Ok(false);
        };
        self.chosen = Some((desk.object()?.id, start.lattice.mesh().face_count(), face));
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

    fn drag(&mut self, desk: &mut Desk, trail: &[Sample]) -> Result<()> {
        let Some(Held {
            grab,
            start,
            pieces,
            piece,
        }) = &mut self.held
        else {
            return Ok(());
        };
        let Some((drag_px, shift)) = grab.drag_px(desk, trail).zip(grab.shift(desk, trail)) else {
            return Ok(());
        };
        let mut motion = Motion::default();
        if self.turns != desk.control {
            let axis = (desk.camera.eye() - desk.camera.target())
                .cross(shift)
                .normalize_or_zero();
            let angle = drag_px.length() / desk.pixels_per_point / POINTS_PER_RADIAN;
            motion.rotation = DQuat::from_scaled_axis(axis * angle);
            motion.pivot = pieces.bounds()[*piece].center();
        } else {
            motion.translation = shift;
        }
        let moved = pieces.moved(&start.lattice, *piece, &motion)?;
        desk.set_body("Move a piece", start.with(moved))
    }

    fn release(&mut self, _: &mut Desk) -> Result<()> {
        self.reset();
        Ok(())
    }

    fn key(&mut self, desk: &mut Desk, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.turns, MODES);
        match key {
            Key::Delete | Key::Backspace => self.remove(desk, false),
            Key::Enter => self.remove(desk, true),
            _ => Ok(()),
        }
    }

    fn paint(&mut self, canvas: &Canvas<'_>, desk: &mut Desk) -> Result<()> {
        if let Some(face) = self.face(desk) {
            canvas.face_dot(desk.polygonal()?.lattice.mesh(), face, 6.0, CHOSEN);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.held = None;
    }
}
