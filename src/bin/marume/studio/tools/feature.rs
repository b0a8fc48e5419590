//! Strokes that mark what a fit must keep.

use egui::{Key, Ui};
use marume::fit::Features;
use marume::stroke::{self, FeatureOptions, Mode, Sample};
use marume::{Error, Result};

use super::brush::{Brush, Ink};
use super::canvas::MARKING;
use super::{Canvas, Caption, Modes, Tool};
use crate::studio::editor::{EditorState, finish};
use marume::model::MeshModel;
use marume::scene::Object;

const MODES: &Modes<Mode> = &[
    (
        Mode::Split,
        "Split",
        "Splits triangles, so that edges lie under the stroke.",
    ),
    (Mode::Snap, "Snap", "Takes the nearest edges as they are."),
    (
        Mode::Pull,
        "Pull",
        "Takes the nearest edges, and pulls them under the stroke.",
    ),
    (
        Mode::Paint,
        "Paint",
        "Marks a region to be fitted more closely.",
    ),
];
const LABEL: &str = "Mark a feature";

pub struct Feature {
    mode: Mode,
    brush: Brush,
    ink: Ink,
}

impl Default for Feature {
    fn default() -> Self {
        Self {
            mode: Mode::Split,
            brush: Brush::new(14.0),
            ink: Ink::default(),
        }
    }
}

impl Tool for Feature {
    fn caption(&self) -> Caption {
        Caption {
            name: "Stroke",
            key: Key::S,
            hint: "Draw the lines that a fit must keep, such as eyelids and lips. End where you began to close one.",
            needs: "a mesh or a lattice",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object.as_mesh().is_some()
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        let model = editor.mesh()?;
        if model.rounded {
            ui.weak("On a lattice a stroke takes the nearest edges. The Lattice tool drags them as one line.");
        } else {
            super::modes(ui, &mut self.mode, MODES);
            if self.mode == Mode::Paint {
                self.brush.slider(ui);
            }
        }
        let Features { edges, faces, .. } = &model.features;
        ui.label(format!(
            "Marked: {} edges, {} faces",
            edges.len(),
            faces.len()
        ));
        let clear = egui::Button::new("Clear the marks");
        if ui
            .add_enabled(model.features != Features::default(), clear)
            .clicked()
        {
            let mut cleared = MeshModel::clone(&model);
            cleared.features = Features::default();
            editor.set_model("Clear the marks", cleared)?;
        }
        Ok(())
    }

    fn press(&mut self, _: &mut EditorState, pen: Sample) -> Result<bool> {
        self.ink.extend(&[pen]);
        Ok(true)
    }

    fn drag(&mut self, _: &mut EditorState, trail: &[Sample]) -> Result<()> {
        self.ink.extend(trail);
        Ok(())
    }

    fn release(&mut self, editor: &mut EditorState) -> Result<()> {
        let Some(mut stroke) = self.ink.take(editor) else {
            return Ok(());
        };
        let missed = || Error::Invalid("the stroke marked nothing: draw it on the model".into());
        let model = editor.mesh()?;
        if model.rounded {
            let lines = stroke::lattice_lines(&model.lattice, &stroke, false)?;
            lines.first().ok_or_else(missed)?;
            let mut marked = (*model).clone();
            let edges = lines.iter().flat_map(|line| line.edges());
            marked
                .features
                .edges
                .extend(edges.map(|[a, b]| [a.min(b), a.max(b)]));
            marked.features.edges.sort_unstable();
            marked.features.edges.dedup();
            return editor.set_model(LABEL, marked);
        }
        stroke.mode = self.mode;
        let mut options = FeatureOptions::default();
        options.radius_px = self.brush.radius * editor.pixels_per_point;
        let editable = editor.lend_editable()?;
        editor.start(LABEL, move |worker| {
            let mut mesh = editable()?;
            if stroke::feature(&mut mesh, &stroke, &options)? == Default::default() {
                return Err(missed());
            }
            let marked = MeshModel::edited(&mesh)?;
            worker.watch.report(1.0)?;
            Ok(finish(move |editor| {
                let Features { edges, faces, .. } = &marked.features;
                let said = format!("Marked: {} edges, {} faces.", edges.len(), faces.len());
                super::cut::keep(editor, LABEL, marked, Some(mesh))?;
                editor.notices.say(said);
                Ok(())
            }))
        })
    }

    fn key(&mut self, _: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.mode, MODES);
        self.brush.key(key);
        Ok(())
    }

    fn paint(&mut self, canvas: &Canvas<'_>, editor: &mut EditorState) -> Result<()> {
        if self.mode == Mode::Paint && !editor.mesh()?.rounded {
            self.brush.paint(canvas);
            (self.ink).paint(canvas, 2.0 * self.brush.radius, MARKING.gamma_multiply(0.3));
        }
        self.ink.paint(canvas, 3.0, MARKING);
        Ok(())
    }

    fn reset(&mut self) {
        self.ink = Ink::default();
    }
}
