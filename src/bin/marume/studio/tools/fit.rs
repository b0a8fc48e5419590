//! Fitting a lattice to a mesh.

use egui::{Key, Slider, Ui};
use marume::fit::{self, Goal};
use marume::{Error, Result};

use super::{Caption, Modes, Tool};
use crate::studio::editor::{EditorState, finish};
use marume::model::MeshModel;
use marume::scene::Object;

const MODES: &Modes<bool> = &[
    (false, "By size", "As close as this many vertices get."),
    (
        true,
        "By error",
        "As few vertices as keep the largest error within this share of the diagonal.",
    ),
];

pub struct Fit {
    by_error: bool,
    vertices: usize,
    tolerance: f64,
    creases: bool,
    options: fit::FitOptions,
}

impl Default for Fit {
    fn default() -> Self {
        Self {
            by_error: false,
            vertices: 500,
            tolerance: 0.5,
            creases: true,
            options: fit::FitOptions::default(),
        }
    }
}

impl Fit {
    /// Fits to the selected mesh, or fits the selected lattice to its scan again.
    fn fit(&self, editor: &mut EditorState) -> Result<()> {
        let selected = editor.object()?;
        let fitted_to = selected.scan.and_then(|id| editor.document.get(id));
        let (scan, is_again) = (fitted_to.unwrap_or(selected).clone(), fitted_to.is_some());
        let model = scan
            .as_mesh()
            .ok_or(Error::Invalid("the scan is no mesh".into()))?
            .clone();
        let goal = match self.by_error {
            true => Goal::Tolerance(self.tolerance),
            false => Goal::Vertices(self.vertices),
        };
        let mut options = self.options.clone();
        options.crease_angle = options.crease_angle.filter(|_| self.creases);
        options.features = model.features.clone();
        editor.start("Fit", move |worker| {
            let fitted = fit::fit_watched(
                &worker.gpu.get()?,
                model.lattice.mesh(),
                goal,
                &options,
                worker.watch,
            )?;
            Ok(finish(move |editor| {
                let count = fitted.lattice.mesh().positions().len();
                let mut made = MeshModel::surface(fitted.lattice);
                (made.features.edges, made.unit) = (fitted.feature_edges, model.unit);
                if is_again {
                    editor.set_model("Fit", made)?;
                } else {
                    let mut lattice = Object::new(format!("{} lattice", scan.name), made);
                    lattice.scan = Some(scan.id);
                    editor.change("Fit", |scan| scan.visible = false)?;
                    editor.document.add("Fit", lattice);
                    editor.shows_heat = true;
                }
                if model.motion.deforms() {
                    (editor.notices).warn("Fit", &["the animation stays with the scan"]);
                }
                if fitted.folded_faces > 0 {
                    let folds = format!(
                        "faces that fold: {}; try more vertices",
                        fitted.folded_faces
                    );
                    editor.notices.warn("Fit", &[folds]);
                }
                editor
                    .notices
                    .say(format!("Fitted a lattice of {count} vertices."));
                Ok(())
            }))
        })
    }
}

impl Tool for Fit {
    fn caption(&self) -> Caption {
        Caption {
            name: "Fit",
            key: Key::T,
            hint: "Press Enter to fit a smooth lattice to the mesh and its strokes. Then publish it with Ctrl+P.",
            needs: "a mesh",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object
            .as_mesh()
            .is_some_and(|model| !model.rounded || object.scan.is_some())
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.by_error, MODES);
        ui.add(
            match self.by_error {
                true => Slider::new(&mut self.tolerance, 0.02..=5.0)
                    .suffix("%")
                    .text("Error"),
                false => Slider::new(&mut self.vertices, 20..=20_000).text("Vertices"),
            }
            .logarithmic(true),
        );
        ui.checkbox(&mut self.options.quads, "Pair triangles into quads");
        ui.checkbox(&mut self.creases, "Keep sharp edges");
        ui.checkbox(
            &mut self.options.lock_features,
            "Keep every vertex of the strokes",
        );
        let is_fitted = editor.object()?.scan.is_some();
        if super::action(ui, if is_fitted { "Fit again" } else { "Fit" }) {
            self.fit(editor)?;
        }
        Ok(())
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.by_error, MODES);
        match key {
            Key::OpenBracket => self.vertices = (self.vertices / 2).max(20),
            Key::CloseBracket => self.vertices = (self.vertices * 2).min(20_000),
            Key::Enter => return self.fit(editor),
            _ => {}
        }
        Ok(())
    }
}
