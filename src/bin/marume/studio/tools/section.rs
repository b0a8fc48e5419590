//! Looking inside metaballs and volumes: a section through three points, and contour lines.

use egui::{Key, Ui};
use marume::glam::DVec3;
use marume::stroke::Sample;
use marume::{Result, metaball};

use super::canvas::{CHOSEN, HOVERED};
use super::{Canvas, Caption, Tool};
use crate::studio::editor::EditorState;
use marume::scene::Object;

const FIRST_LINES: f64 = 40.0;

#[derive(Default)]
pub struct Section {
    points: Vec<DVec3>,
}

impl Tool for Section {
    fn caption(&self) -> Caption {
        Caption {
            name: "Section",
            key: Key::X,
            hint: "Click three points of the surface to open the model along their plane. Delete closes it.",
            needs: "metaballs or a volume",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object.as_mesh().is_none()
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        let mut display = editor.object()?.display;
        let Some(bounds) = editor.bounds()? else {
            return Ok(());
        };
        let diagonal = bounds.diagonal();
        ui.label(format!("Points: {} of 3", self.points.len()));
        ui.add_enabled_ui(display.section.is_some(), |ui| {
            ui.horizontal(|ui| {
                if let (true, Some([a, .., eye])) =
                    (ui.button("Other side").clicked(), &mut display.section)
                {
                    *eye = 2.0 * *a - *eye;
                }
                if ui.button("Close it").clicked() {
                    display.section = None;
                }
            });
        });
        if let Some(points) = &mut display.section {
            let [a, b, c, eye] = *points;
            let normal = (b - a).cross(c - a).normalize_or_zero();
            let inwards = normal * 1f64.copysign(normal.dot(a - eye));
            let was = inwards.dot(a - bounds.center());
            let mut depth = was;
            let slider = egui::Slider::new(&mut depth, -diagonal / 2.0..=diagonal / 2.0);
            let slider = slider
                .clamping(egui::SliderClamping::Edits)
                .show_value(false);
            if ui.add(slider.text("Depth")).changed() {
                *points = points.map(|point| point + (depth - was) * inwards);
            }
        }
        let mut has_contours = display.contours.is_some();
        if ui.checkbox(&mut has_contours, "Contour lines").changed() {
            display.contours = has_contours.then_some(diagonal / FIRST_LINES);
        }
        if let Some(spacing) = &mut display.contours {
            let slider =
                egui::Slider::new(spacing, diagonal / 300.0..=diagonal / 5.0).logarithmic(true);
            ui.add(slider.clamping(egui::SliderClamping::Edits).text("Spacing"));
        }
        match display == editor.object()?.display {
            true => Ok(()),
            false => editor.change("Section", |object| object.display = display),
        }
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let camera = editor.camera;
        let Some(point) = editor.pick_selected(pen.position_px)? else {
            return Ok(false);
        };
        self.points.push(point);
        if let [a, b, c] = self.points[..] {
            self.points.clear();
            metaball::Section::through([a, b, c], camera.eye())?;
            editor.change("Section", |object| {
                object.display.section = Some([a, b, c, camera.eye()])
            })?;
        }
        Ok(true)
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        if matches!(key, Key::Delete | Key::Backspace) && self.points.pop().is_none() {
            editor.change("Section", |object| object.display.section = None)?;
        }
        Ok(())
    }

    fn paint(&mut self, canvas: &Canvas<'_>, _: &mut EditorState) -> Result<()> {
        if let [a, b] = self.points[..] {
            canvas.line([a, b], 2.0, HOVERED);
        }
        self.points
            .iter()
            .for_each(|&point| canvas.dot(point, 5.0, CHOSEN));
        Ok(())
    }

    fn reset(&mut self) {
        self.points.clear();
    }
}
