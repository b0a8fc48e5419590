//! Adding, carving and editing metaballs.

use std::sync::Arc;

use egui::{Key, Slider, Ui};
use marume::metaball::{Ball, BallId, Caster, Metaballs};
use marume::stroke::Sample;
use marume::{Error, Result};

use super::brush::Brush;
use super::canvas::CHOSEN;
use super::{Canvas, Caption, Grab, Modes, Tool};
use crate::studio::editor::EditorState;
use marume::model::Model;
use marume::scene::{Object, ObjectId};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Add,
    Carve,
    Edit,
}

const MODES: &Modes<Mode> = &[
    (
        Mode::Add,
        "Add",
        "Lays balls on the surface. Pressure sets their size.",
    ),
    (
        Mode::Carve,
        "Carve",
        "Lays negative balls, which hollow the others.",
    ),
    (
        Mode::Edit,
        "Edit",
        "Picks the ball that does most at a point, to drag or change.",
    ),
];

/// A ball of twice the threshold's density looks half as large as it reaches.
const REACH_PER_LOOK: f64 = 2.0;

pub struct Balls {
    mode: Mode,
    brush: Brush,
    /// How far out from the surface a ball is laid, in its visible radii.
    offset: f64,
    chosen: Option<(ObjectId, BallId)>,
    held: Option<Held>,
}

enum Held {
    Ball(Grab, Ball),
    /// The model as the stroke found it. Balls laid on the growing one would climb to the eye.
    Stroke(Box<Caster>),
}

impl Default for Balls {
    fn default() -> Self {
        Self {
            mode: Mode::Add,
            brush: Brush::new(18.0),
            offset: 0.0,
            chosen: None,
            held: None,
        }
    }
}

fn model(editor: &EditorState) -> Result<Arc<Metaballs>> {
    match editor.object()?.model() {
        Model::Metaballs(model) => Ok(Arc::clone(model)),
        _ => Err(Error::Invalid("this needs metaballs".into())),
    }
}

fn edit(editor: &mut EditorState, label: &str, change: impl FnOnce(&mut Vec<Ball>)) -> Result<()> {
    let model = model(editor)?;
    let mut balls = model.balls().to_vec();
    change(&mut balls);
    editor.set_model(label, Metaballs::new(model.threshold(), balls)?)
}

impl Balls {
    fn chosen(&self, editor: &EditorState) -> Option<(usize, Ball)> {
        let (_, ball) = self
            .chosen
            .filter(|c| editor.object().is_ok_and(|o| o.id == c.0))?;
        let found = *model(editor).ok()?.balls().get(ball.index())?;
        (self.mode == Mode::Edit).then_some((ball.index(), found))
    }

    fn delete(&mut self, editor: &mut EditorState) -> Result<()> {
        let (index, _) = self
            .chosen(editor)
            .ok_or(Error::Invalid("pick a ball in Edit first".into()))?;
        self.chosen = None;
        edit(editor, "Delete a ball", |balls| {
            balls.remove(index);
        })
    }

    fn lay(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        let Some(Held::Stroke(start)) = &self.held else {
            return Ok(());
        };
        let (model, mut laid) = (model(editor)?, Vec::new());
        let sign = if (self.mode == Mode::Carve) != editor.control {
            -1.0
        } else {
            1.0
        };
        for pen in self.brush.dabs(editor, trail, 1.0) {
            let Some(pick) = start.pick(&editor.camera, pen.position_px)? else {
                continue;
            };
            let radius = self.brush.radius_at(pen) * super::point_length(editor, pick.position);
            let center = pick.position + self.offset * radius * pick.normal;
            let mut ball = Ball::new(center, REACH_PER_LOOK * radius);
            // The surface already holds the threshold, and neighbours add theirs.
            ball.density = sign * model.threshold();
            ball.color = pick
                .shares
                .first()
                .map_or(ball.color, |s| model.balls()[s.0.index()].color);
            laid.push(ball);
        }
        match laid.is_empty() {
            true => Ok(()),
            false => edit(editor, "Lay balls", |balls| balls.extend(laid)),
        }
    }
}

impl Tool for Balls {
    fn caption(&self) -> Caption {
        Caption {
            name: "Balls",
            key: Key::B,
            hint: "Draw on metaballs to add, or with Ctrl to carve. In Edit, drag a ball.",
            needs: "metaballs",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        matches!(object.model(), Model::Metaballs(_))
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.mode, MODES);
        if self.mode != Mode::Edit {
            self.brush.slider(ui);
            ui.add(Slider::new(&mut self.offset, -1.0..=1.0).text("Offset"));
        }
        let Some((index, mut ball)) = self.chosen(editor) else {
            return Ok(());
        };
        let (mut color, speed) = (
            ball.color.to_array().map(|c| (255.0 * c).round() as u8),
            0.005,
        );
        let mut changed = false;
        egui::Grid::new("ball").show(ui, |ui| {
            ui.label("Radius");
            let step = speed * ball.radius;
            let radius = egui::DragValue::new(&mut ball.radius).range(1e-12..=1e12);
            changed |= ui.add(radius.speed(step)).changed();
            ui.end_row();
            ui.label("Density");
            changed |= ui
                .add(egui::DragValue::new(&mut ball.density).speed(speed))
                .changed();
            ui.end_row();
            ui.label("Colour");
            if ui.color_edit_button_srgb(&mut color).changed() {
                (ball.color, changed) = (color.map(|c| f32::from(c) / 255.0).into(), true);
            }
        });
        if changed {
            edit(editor, "Change a ball", |balls| balls[index] = ball)?;
        }
        if ui
            .add(egui::Button::new("Delete the ball").shortcut_text("Delete"))
            .clicked()
        {
            self.delete(editor)?;
        }
        Ok(())
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let model = model(editor)?;
        let caster = Caster::new(editor.gpu_scene.gpu(), &model)?;
        let Some(pick) = caster.pick(&editor.camera, pen.position_px)? else {
            return Ok(false);
        };
        if self.mode != Mode::Edit {
            self.held = Some(Held::Stroke(Box::new(caster)));
            self.lay(editor, &[pen])?;
        } else if let Some(&(id, _)) = pick
            .shares
            .iter()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        {
            let ball = model.balls()[id.index()];
            self.chosen = Some((editor.object()?.id, id));
            self.held = Some(Held::Ball(Grab::new(ball.center, pen), ball));
        }
        Ok(true)
    }

    fn drag(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        if let (Some((index, _)), Some(Held::Ball(grab, start))) =
            (self.chosen(editor), &mut self.held)
            && let Some(shift) = grab.shift(editor, trail)
        {
            return edit(editor, "Move a ball", |balls| {
                balls[index].center = start.center + shift
            });
        }
        self.lay(editor, trail)
    }

    fn release(&mut self, _: &mut EditorState) -> Result<()> {
        self.reset();
        Ok(())
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.mode, MODES);
        self.brush.key(key);
        match key {
            Key::Delete | Key::Backspace => self.delete(editor),
            _ => Ok(()),
        }
    }

    fn paint(&mut self, canvas: &Canvas<'_>, editor: &mut EditorState) -> Result<()> {
        if self.mode != Mode::Edit {
            self.brush.paint(canvas);
        } else if let Some((_, ball)) = self.chosen(editor)
            && let Some(at_px) = editor.camera.project(ball.center)
        {
            let radius =
                ball.radius * ball.scale.max_element() / super::point_length(editor, ball.center);
            canvas.ring(at_px, radius.min(1e4), CHOSEN);
            canvas.dot(ball.center, 4.0, CHOSEN);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.held = None;
        self.brush.lift();
    }
}
