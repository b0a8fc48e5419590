//! Multiresolution design: constraints placed and dragged level by level.

use std::sync::Arc;

use egui::{Key, Slider, SliderClamping, Ui};
use marume::glam::{DVec2, DVec3};
use marume::smooth::{self, Constraint, Demand, Plan};
use marume::stroke::Sample;
use marume::{Error, Result, Watch};

use super::brush::Ink;
use super::canvas::{CHOSEN, HOVERED, MARKING, PLAIN};
use super::{Canvas, Caption, Grab, Modes, Tool};
use crate::studio::editor::EditorState;
use marume::model::MeshModel;
use marume::scene::{Object, Recipe};

const MODES: &Modes<bool> = &[
    (
        false,
        "Point",
        "Press on the surface to hold that point, and drag it. With Ctrl, up pulls it towards you.",
    ),
    (
        true,
        "Curve",
        "Draw on the surface to hold that line. Then drag any of its points.",
    ),
];
/// A design is solved while the pen waits, so the tool keeps it to this many faces.
const MAX_FACES: usize = 100_000;
/// Points of a curve are at least this many points of the screen apart.
const STEP: f64 = 24.0;

#[derive(Default)]
pub struct Design {
    draws_curves: bool,
    level: u32,
    by_axis: bool,
    chosen: Option<usize>,
    /// The chosen constraint's targets when the drag began.
    held: Option<(Grab, Vec<DVec3>)>,
    ink: Option<Ink>,
    solver: Option<smooth::Design>,
}

fn plan(editor: &EditorState) -> Option<Arc<Plan>> {
    match &editor.object().ok()?.recipe {
        Some(Recipe::Designed(plan)) => Some(Arc::clone(plan)),
        _ => None,
    }
}

/// The finest level that the tool offers.
fn finest(plan: &Plan) -> u32 {
    (MAX_FACES / plan.base.faces.len().max(1)).max(1).ilog(4)
}

/// The targets that can be dragged: constraint, level and place.
fn handles(plan: &Plan) -> impl Iterator<Item = (usize, u32, Vec<DVec3>)> {
    let placed = plan.constraints.iter().enumerate();
    let placed =
        placed.filter(|(_, constraint)| !matches!(constraint.demand, Demand::Tangent { .. }));
    placed.map(|(k, constraint)| (k, constraint.level, constraint.targets()))
}

impl Design {
    /// The solver for a plan, with as little as can be made anew.
    fn solver(&mut self, editor: &EditorState, plan: &Plan) -> Result<&mut smooth::Design> {
        let frame = |plan: &Plan| (plan.split, plan.levels, plan.iterations);
        let kept = (self.solver.take())
            .filter(|kept| frame(kept.plan()) == frame(plan) && kept.plan().base == plan.base);
        let Some(mut solver) = kept else {
            return Ok(self.solver.insert(smooth::Design::new(
                editor.gpu_scene.gpu(),
                plan.clone(),
                Watch::NONE,
            )?));
        };
        let is_reweighed = solver.plan().gamma != plan.gamma;
        solver.set_gamma(plan.gamma)?;
        if solver.plan().constraints != plan.constraints {
            solver.set_constraints(plan.constraints.clone(), Watch::NONE)?;
        } else if is_reweighed {
            solver.solve(Watch::NONE)?;
        }
        Ok(self.solver.insert(solver))
    }

    /// Makes the selected object the result of a plan.
    fn put(&mut self, editor: &mut EditorState, label: &str, plan: Plan) -> Result<()> {
        let mut made = MeshModel::polygons(self.solver(editor, &plan)?.mesh()?);
        if let Some(old) = self::plan(editor).and(editor.mesh().ok()) {
            // The same, so that the GPU's copy sees that only the positions differ.
            made.motion = Arc::clone(&old.motion);
        }
        editor.change(label, |object| {
            object.set_model(made.into(), Some(Recipe::Designed(Arc::new(plan))))
        })
    }

    fn begin(&mut self, editor: &mut EditorState) -> Result<()> {
        let model = editor.mesh()?;
        let (faces, most) = (model.lattice.mesh().face_count(), MAX_FACES / 16);
        if faces > most {
            return Err(Error::Invalid(format!(
                "a base has at most {most} faces here, not {faces}; Fit makes a smaller one"
            )));
        }
        let mut plan = Plan::new(model.lattice.mesh());
        plan.levels = plan.levels.min(finest(&plan));
        self.put(editor, "Start a design", plan)
    }

    /// The place on the chosen level that lies under a pixel, and where it is.
    fn locate(
        &mut self,
        editor: &mut EditorState,
        plan: &Plan,
        pen: Sample,
    ) -> Result<Option<(smooth::Place, DVec3)>> {
        let level = self.level.min(plan.levels);
        let hit = editor.pick_face(pen.position_px)?;
        hit.map(|(face, point)| self.solver(editor, plan)?.locate(face, point, level))
            .transpose()
    }

    fn add(&mut self, editor: &mut EditorState, plan: &Plan, constraint: Constraint) -> Result<()> {
        let mut plan = plan.clone();
        self.chosen = Some(plan.constraints.len());
        plan.constraints.push(constraint);
        self.put(editor, "Add a constraint", plan)
    }

    fn handle_at(
        &self,
        editor: &EditorState,
        plan: &Plan,
        pen_px: DVec2,
    ) -> Option<(usize, DVec3)> {
        let own = handles(plan).filter(|handle| handle.1 == self.level.min(plan.levels));
        super::handle_at(
            editor,
            pen_px,
            own.flat_map(|(k, _, targets)| targets.into_iter().map(move |at| (k, at))),
        )
    }
}

impl Tool for Design {
    fn caption(&self) -> Caption {
        Caption {
            name: "Design",
            key: Key::D,
            hint: "Choose a level with [ and ], then drag a constraint or the surface. Coarse levels move much, fine ones little.",
            needs: "a small mesh, or the sample Pebble",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object.as_mesh().is_some()
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        let Some(old) = plan(editor) else {
            ui.weak("The polygons become level 0 of a surface that constraints shape.");
            return if super::action(ui, "Start a design") {
                self.begin(editor)
            } else {
                Ok(())
            };
        };
        super::modes(ui, &mut self.draws_curves, MODES);
        ui.add(Slider::new(&mut self.level, 0..=old.levels).text("Level"))
            .on_hover_text("Keys [ and ]");
        let on_level = old
            .constraints
            .iter()
            .filter(|constraint| constraint.level == self.level)
            .count();
        ui.weak(format!(
            "Constraints: {on_level} here, {} in all",
            old.constraints.len()
        ));
        let (mut gamma, mut levels) = (old.gamma, old.levels);
        self.by_axis |= gamma != DVec3::splat(gamma.x);
        let mut slider = |value: &mut f64, name: &str| {
            let slider = Slider::new(value, 0.05..=100.0)
                .logarithmic(true)
                .clamping(SliderClamping::Edits);
            ui.add(slider.text(name)).on_hover_text(
                "How much more each level weighs than the one before: larger is rounder",
            );
        };
        if self.by_axis {
            gamma
                .as_mut()
                .iter_mut()
                .zip(["γ in x", "γ in y", "γ in z"])
                .for_each(|(value, name)| slider(value, name));
        } else {
            slider(&mut gamma.x, "γ");
        }
        ui.checkbox(&mut self.by_axis, "For each axis");
        gamma = if self.by_axis {
            gamma
        } else {
            DVec3::splat(gamma.x)
        };
        let least = old
            .constraints
            .iter()
            .map(|constraint| constraint.level)
            .max()
            .unwrap_or(0);
        ui.add(Slider::new(&mut levels, least..=finest(&old).max(old.levels)).text("Finest level"));
        if (gamma, levels) != (old.gamma, old.levels) {
            let mut plan = (*old).clone();
            (plan.gamma, plan.levels) = (gamma, levels);
            self.put(editor, "Change the design", plan)?;
        }
        let remove = egui::Button::new("Remove the constraint").shortcut_text("Delete");
        match ui.add_enabled(self.chosen.is_some(), remove).clicked() {
            true => self.key(editor, Key::Delete),
            false => Ok(()),
        }
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let Some(plan) = plan(editor) else {
            return Ok(false);
        };
        if let Some((constraint, at)) = self.handle_at(editor, &plan, pen.position_px) {
            self.chosen = Some(constraint);
            self.held = Some((Grab::new(at, pen), plan.constraints[constraint].targets()));
            return Ok(true);
        }
        let Some((place, at)) = self.locate(editor, &plan, pen)? else {
            return Ok(false);
        };
        if self.draws_curves {
            self.ink.insert(Ink::default()).extend(&[pen]);
        } else {
            self.add(
                editor,
                &plan,
                Constraint::point(self.level.min(plan.levels), place, at),
            )?;
            self.held = Some((Grab::new(at, pen), vec![at]));
        }
        Ok(true)
    }

    fn drag(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        self.ink.iter_mut().for_each(|ink| ink.extend(trail));
        let (Some((grab, start)), Some(constraint), Some(plan)) =
            (&mut self.held, self.chosen, plan(editor))
        else {
            return Ok(());
        };
        let Some(shift) = grab.shift(editor, trail) else {
            return Ok(());
        };
        let ahead = (editor.camera.eye() - grab.anchor).normalize_or_zero();
        let outwards = ahead * shift.length().copysign(shift.dot(editor.camera.up()));
        let shift = if editor.control { outwards } else { shift };
        let targets = Vec::from_iter(start.iter().map(|&target| target + shift));
        let solver = self.solver(editor, &plan)?;
        solver.set_targets(constraint, &targets)?;
        solver.solve(Watch::NONE)?;
        let moved = solver.plan().clone();
        self.put(editor, "Drag a constraint", moved)
    }

    fn release(&mut self, editor: &mut EditorState) -> Result<()> {
        self.held = None;
        let (Some(mut stroke), Some(plan)) = (
            self.ink.take().and_then(|mut ink| ink.take(editor)),
            plan(editor),
        ) else {
            return Ok(());
        };
        let step = STEP * editor.pixels_per_point;
        stroke
            .points
            .dedup_by(|next, kept| next.position_px.distance(kept.position_px) < step);
        let mut points = Vec::new();
        for &pen in &stroke.points {
            points.extend(self.locate(editor, &plan, pen)?);
        }
        self.add(
            editor,
            &plan,
            Constraint::curve(self.level.min(plan.levels), points, stroke.closed),
        )
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.draws_curves, MODES);
        match (key, plan(editor)) {
            (Key::Enter, None) => self.begin(editor)?,
            (Key::OpenBracket, _) => self.level = self.level.saturating_sub(1),
            (Key::CloseBracket, Some(plan)) => self.level = (self.level + 1).min(plan.levels),
            (Key::Delete | Key::Backspace, Some(plan)) => {
                if let Some(constraint) = self.chosen.take().filter(|&k| k < plan.constraints.len())
                {
                    let mut plan = (*plan).clone();
                    plan.constraints.remove(constraint);
                    self.put(editor, "Remove a constraint", plan)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn paint(&mut self, canvas: &Canvas<'_>, editor: &mut EditorState) -> Result<()> {
        let Some(plan) = plan(editor) else {
            return Ok(());
        };
        let hovered = canvas
            .hover_px
            .and_then(|at| self.handle_at(editor, &plan, at))
            .map(|under| under.0);
        for (k, _, targets) in
            handles(&plan).filter(|handle| handle.1 == self.level.min(plan.levels))
        {
            let color = match Some(k) {
                k if k == self.chosen => CHOSEN,
                k if k == hovered => HOVERED,
                _ => PLAIN,
            };
            targets
                .windows(2)
                .for_each(|pair| canvas.line([pair[0], pair[1]], 2.0, color));
            let radius = if targets.len() > 1 { 3.5 } else { 5.5 };
            targets
                .iter()
                .for_each(|&target| canvas.dot(target, radius, color));
        }
        self.ink
            .iter()
            .for_each(|ink| ink.paint(canvas, 3.0, MARKING));
        Ok(())
    }

    fn reset(&mut self) {
        (self.chosen, self.held, self.ink, self.solver) = (None, None, None, None);
    }
}
