//! Adding, carving and editing metaballs.

use std::sync::Arc;

use egui::{Key, Slider, Ui};
use marume::metaball::{Ball, BallId, Caster, Metaballs};
use marume::stroke::Sample;
use marume::{Error, Result};

use super::brush::Brush;
use super::canvas::CHOSEN;
use super::{Canvas, Caption, Grab, Modes, Tool};
use crate::studio::desk::Desk;
use crate::studio::object::{Body, Object, ObjectId};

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

fn model(desk: &Desk) -> Result<Arc<Metaballs>> {
    match &desk.object()?.body {
        Body::Balls(model) => Ok(Arc::clone(model)),
        _ => Err(Error::Invalid("this needs metaballs".into())),
    }
}

fn edit(desk: &mut Desk, label: &str, change: impl FnOnce(&mut Vec<Ball>)) -> Result<()> {
    let model = model(desk)?;
    let mut balls = model.balls().to_vec();
    change(&mut balls);
    desk.set_body(label, Metaballs::new(model.threshold(), balls)?)
}

impl Balls {
    fn chosen(&self, desk: &Desk) -> Option<(usize, Ball)> {
        let (_, ball) = self
            .chosen
            .filter(|c| desk.object().is_ok_and(|o| o.id == c.0))?;
        let found = *model(desk).ok()?.balls().get(ball.index())?;
        (self.mode == Mode::Edit).then_some((ball.index(), found))
    }

    fn delete(&mut self, desk: &mut Desk) -> Result<()> {
        let (index, _) = self
            .chosen(desk)
            .ok_or(Error::Invalid("pick a ball in Edit first".into()))?;
        self.chosen = None;
        edit(desk, "Delete a ball", |balls| {
            balls.remove(index);
        })
    }

    fn lay(&mut self, desk: &mut Desk, trail: &[Sample]) -> Result<()> {
        let Some(Held::Stroke(start)) = &self.held else {
            return Ok(());
        };
        let (model, mut laid) = (model(desk)?, Vec::new());
        let sign = if (self.mode == Mode::Carve) != desk.control {
            -1.0
        } else {
            1.0
        };
        for pen in self.brush.dabs(desk, trail, 1.0) {
            let Some(pick) = start.pick(&desk.camera, pen.position_px)? else {
                continue;
            };
            let radius = self.brush.radius_at(pen) * super::point_length(desk, pick.position);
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
            false => edit(desk, "Lay balls", |balls| balls.extend(laid)),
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
        matches!(object.body, Body::Balls(_))
    }

    fn panel(&mut self, ui: &mut Ui, desk: &mut Desk) -> Result<()> {
        super::modes(ui, &mut self.mode, MODES);
        if self.mode != Mode::Edit {
            self.brush.slider(ui);
            ui.add(Slider::new(&mut self.offset, -1.0..=1.0).text("Offset"));
        }
        let Some((index, mut ball)) = self.chosen(desk) else {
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
            edit(desk, "Change a ball", |balls| balls[index] = ball)?;
        }
        if ui
            .add(egui::Button::new("Delete the ball").shortcut_text("Delete"))
            .clicked()
        {
            self.delete(desk)?;
        }
        Ok(())
    }

    fn press(&mut self, desk: &mut Desk, pen: Sample) -> Result<bool> {
        let model = model(desk)?;
        let caster = Caster::new(&desk.stage.gpu, &model)?;
        let Some(pick) = caster.pick(&desk.camera, pen.position_px)? else {
            return Ok(false);
        };
        if self.mode != Mode::Edit {
            self.held = Some(Held::Stroke(Box::new(caster)));
            self.lay(desk, &[pen])?;
        } else if let Some(&(id, _)) = pick
            .shares
            .iter()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        {
            let ball = model.balls()[id.index()];
            self.chosen = Some((desk.object()?.id, id));
            self.held = Some(Held::Ball(Grab::new(ball.center, pen), ball));
        }
        Ok(true)
    }

    fn drag(&mut self, desk: &mut Desk, trail: &[Sample]) -> Result<()> {
        if let (Some((index, _)), Some(Held::Ball(grab, start))) =
            (self.chosen(desk), &mut self.held)
            && let Some(shift) = grab.shift(desk, trail)
        {
            return edit(desk, "Move a ball", |balls| {
                balls[index].center = start.center + shift
            });
        }
        self.lay(desk, trail)
    }

    fn release(&mut self, _: &mut Desk) -> Result<()> {
        self.reset();
        Ok(())
    }

    fn key(&mut self, desk: &mut Desk, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.mode, MODES);
        self.brush.key(key);
        match key {
            Key::Delete | Key::Backspace => self.delete(desk),
            _ => Ok(()),
        }
    }

    fn paint(&mut self, canvas: &Canvas<'_>, desk: &mut Desk) -> Result<()> {
        if self.mode != Mode::Edit {
            self.brush.paint(canvas);
        } else if let Some((_, ball)) = self.chosen(desk)
            && let Some(at_px) = desk.camera.project(ball.center)
        {
            let radius =
                ball.radius * ball.scale.max_element() / super::point_length(desk, ball.center);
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
