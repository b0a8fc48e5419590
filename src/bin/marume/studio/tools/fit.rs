//! Fitting a lattice to a mesh.

use egui::{Key, Slider, Ui};
use marume::fit::{self, Goal};
use marume::{Error, Result};

use super::{Caption, Modes, Tool};
use crate::studio::desk::{Desk, finish};
use crate::studio::object::{Object, Polygonal};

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
    options: fit::Options,
}

impl Default for Fit {
    fn default() -> Self {
        Self {
            by_error: false,
            vertices: 500,
            tolerance: 0.5,
            creases: true,
            options: fit::Options::default(),
        }
    }
}

impl Fit {
    /// Fits to the selected mesh, or fits the selected lattice to its scan again.
    fn fit(&self, desk: &mut Desk) -> Result<()> {
        let selected = desk.object()?;
        let fitted_to = selected.scan.and_then(|id| desk.document.get(id));
        let (scan, is_again) = (fitted_to.unwrap_or(selected).clone(), fitted_to.is_some());
        let model = scan
            .polygonal()
            .ok_or(Error::Invalid("the scan is no mesh".into()))?
            .clone();
        let goal = match self.by_error {
            true => Goal::Tolerance(self.tolerance),
            false => Goal::Vertices(self.vertices),
        };
        let mut options = self.options.clone();
        options.crease_angle = options.crease_angle.filter(|_| self.creases);
        options.features = model.features.clone();
        desk.start("Fit", move |worker| {
            let fitted = fit::fit_watched(
                &worker.gpu()?,
                model.lattice.mesh(),
                goal,
                &options,
                worker.watch,
            )?;
            Ok(finish(move |desk| {
                let count = fitted.lattice.mesh().positions().len();
                let mut made = Polygonal::lattice(fitted.lattice);
                made.features.edges = fitted.feature_edges;
                if is_again {
                    desk.set_body("Fit", made)?;
                } else {
                    let mut lattice = Object::new(format!("{} lattice", scan.name), made);
                    lattice.scan = Some(scan.id);
                    desk.change("Fit", |scan| scan.visible = false)?;
                    desk.document.add("Fit", lattice);
                    desk.shows_heat = true;
                }
                if fitted.folded_faces > 0 {
                    let folds = format!(
                        "faces that fold: {}; try more vertices",
                        fitted.folded_faces
                    );
                    desk.notices.warn("Fit", &[folds]);
                }
                desk.notices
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
            .polygonal()
            .is_some_and(|model| !model.rounded || object.scan.is_some())
    }

    fn panel(&mut self, ui: &mut Ui, desk: &mut Desk) -> Result<()> {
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
        let is_fitted = desk.object()?.scan.is_some();
        if super::action(ui, if is_fitted { "Fit again" } else { "Fit" }) {
            self.fit(desk)?;
        }
        Ok(())
    }

    fn key(&mut self, desk: &mut Desk, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.by_error, MODES);
        match key {
            Key::OpenBracket => self.vertices = (self.vertices / 2).max(20),
            Key::CloseBracket => self.vertices = (self.vertices * 2).min(20_000),
            Key::Enter => return self.fit(desk),
            _ => {}
        }
        Ok(())
    }
}
