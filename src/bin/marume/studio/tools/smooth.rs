//! Taubin smoothing, under a brush or of a whole mesh.

use std::sync::Arc;

use egui::{Key, Slider, Ui};
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::mesh::VertexId;
use marume::mesh::edit::EditMesh;
use marume::smooth::{Filter, Options, Smoother};
use marume::stroke::Sample;
use marume::{Result, Watch};

use super::brush::Brush;
use super::{Canvas, Caption, Modes, Tool};
use crate::studio::editor::{EditorState, finish};
use marume::model::MeshModel;
use marume::scene::Object;

const MODES: &Modes<bool> = &[
    (
        false,
        "Keep shape",
        "Removes noise without shrinking. Borders and feature lines stay.",
    ),
    (true, "Melt", "Removes bumps too, and shrinks."),
];
/// Dabs lie this many radii apart.
const SPACING: f64 = 0.4;

pub struct Smooth {
    melts: bool,
    brush: Brush,
    pairs: u32,
    kept: Option<Kept>,
}

/// What serves stroke after stroke, for as long as nothing else changes the mesh.
struct Kept {
    revision: u64,
    smoother: Smoother,
    /// For picking. It is of the mesh before those strokes, which is near enough.
    surface: Arc<EditMesh>,
    positions: Vec<DVec3>,
}

impl Default for Smooth {
    fn default() -> Self {
        Self {
            melts: false,
            brush: Brush::new(40.0),
            pairs: 20,
            kept: None,
        }
    }
}

fn smoother(gpu: &Gpu, model: &MeshModel) -> Result<Smoother> {
    let mut options = Options::default();
    options.lines.clone_from(&model.features.edges);
    Smoother::new(gpu, model.lattice.mesh(), &options)
}

fn smoothed(model: &MeshModel, smoother: &Smoother) -> Result<MeshModel> {
    let mut lattice = model.lattice.clone();
    if lattice.has_controls() || model.rounded {
        lattice.set_positions(smoother.read_positions()?)?;
    } else {
        // This way the normals follow.
        lattice = smoother.apply(lattice.mesh())?.into();
    }
    Ok(model.with(lattice))
}

impl Smooth {
    fn filter(&self, pairs: u32) -> Filter {
        let mut filter = Filter::default();
        (filter.mu, filter.iterations) = (if self.melts { 0.0 } else { filter.mu }, pairs);
        filter
    }

    fn smooth_all(&self, editor: &mut EditorState) -> Result<()> {
        let (model, filter) = (editor.mesh()?, self.filter(self.pairs));
        editor.start("Smooth", move |worker| {
            let mut smoother = smoother(&worker.gpu.get()?, &model)?;
            smoother.smooth(&filter, worker.watch)?;
            let made = smoothed(&model, &smoother)?;
            Ok(finish(move |editor| {
                editor.notices.say(format!(
                    "Smoothed with {} pairs of passes.",
                    filter.iterations
                ));
                editor.set_model("Smooth", made)
            }))
        })
    }
}

impl Tool for Smooth {
    fn caption(&self) -> Caption {
        Caption {
            name: "Smooth",
            key: Key::R,
            hint: "Rub the mesh to smooth it; pressure sets the strength. Enter smooths all of it.",
            needs: "a mesh or a lattice",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object.as_mesh().is_some()
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.melts, MODES);
        self.brush.slider(ui);
        ui.add(
            Slider::new(&mut self.pairs, 1..=200)
                .logarithmic(true)
                .text("Strength"),
        );
        match super::action(ui, "Smooth all") {
            true => self.smooth_all(editor),
            false => Ok(()),
        }
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let (model, revision) = (editor.mesh()?, editor.object()?.revision());
        let kept = match self.kept.take().filter(|kept| kept.revision == revision) {
            Some(kept) => kept,
            None => Kept {
                revision,
                smoother: smoother(editor.gpu_scene.gpu(), &model)?,
                surface: editor.editable()?,
                positions: model.lattice.mesh().positions().to_vec(),
            },
        };
        let surface = &self.kept.insert(kept).surface;
        let is_on_mesh = surface
            .pick(editor.camera.eye(), editor.camera.ray(pen.position_px))
            .is_some();
        self.brush.lift();
        self.drag(editor, &[pen][..usize::from(is_on_mesh)])
            .map(|()| is_on_mesh)
    }

    fn drag(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        let filter = self.filter(self.pairs.div_ceil(4));
        let Some(kept) = &mut self.kept else {
            return Ok(());
        };
        let dabs = self
            .brush
            .dabs(editor, trail, SPACING)
            .into_iter()
            .filter_map(|pen| {
                let center = kept
                    .surface
                    .pick(editor.camera.eye(), editor.camera.ray(pen.position_px))?
                    .position;
                Some((
                    center,
                    self.brush.radius * super::point_length(editor, center),
                    pen.pressure,
                ))
            });
        let mut weights = Vec::new();
        for (center, radius, pressure) in dabs {
            let reaches = kept
                .positions
                .iter()
                .map(|p| p.distance_squared(center) / (radius * radius));
            let within = (0..)
                .map(VertexId)
                .zip(reaches)
                .filter(|&(_, reach)| reach < 1.0);
            weights
                .extend(within.map(|(vertex, reach)| (vertex, pressure * (1.0 - reach).powi(2))));
        }
        if weights.is_empty() {
            return Ok(());
        }
        for (vertex, position) in kept.smoother.dab(&weights, &filter, Watch::NONE)? {
            kept.positions[vertex.index()] = position;
        }
        let id = editor.object()?.id;
        editor.gpu_scene.preview_positions(id, &kept.positions)
    }

    fn release(&mut self, editor: &mut EditorState) -> Result<()> {
        let model = editor.mesh()?;
        if let Some(kept) = self
            .kept
            .as_mut()
            .filter(|kept| kept.positions != model.lattice.mesh().positions())
        {
            editor.set_model("Smooth", smoothed(&model, &kept.smoother)?)?;
            kept.revision = editor.object()?.revision();
        }
        Ok(())
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.melts, MODES);
        self.brush.key(key);
        match key {
            Key::Enter => self.smooth_all(editor),
            _ => Ok(()),
        }
    }

    fn paint(&mut self, canvas: &Canvas<'_>, _: &mut EditorState) -> Result<()> {
        self.brush.paint(canvas);
        Ok(())
    }

    fn reset(&mut self) {
        self.kept = None;
    }
}
