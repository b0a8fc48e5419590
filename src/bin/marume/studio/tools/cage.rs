//! Free-form deformation of any kind of model, by dragging the points of a cage.

use std::sync::Arc;

use egui::{DragValue, Key, Ui};
use marume::deform::Cage;
use marume::deform::ffd::{Resampler, Sampling, VolumeOptions, Warp};
use marume::glam::DVec3;
use marume::mesh::Bounds;
use marume::stroke::Sample;
use marume::voxel::{Volume, Voxels};
use marume::{Error, Result, Watch, wgpu};

use super::canvas::{CHOSEN, HOVERED, PLAIN};
use super::{Canvas, Caption, Grab, Modes, Tool};
use crate::studio::editor::{EditorState, finish};
use marume::model::Model;
use marume::scene::{Object, Recipe};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Point,
    Layer,
    Swell,
}

const MODES: &Modes<Mode> = &[
    (Mode::Point, "Point", "Moves one point of the cage."),
    (Mode::Layer, "Layer", "Moves all the points at one height."),
    (
        Mode::Swell,
        "Swell",
        "Widens or narrows the layer, as for a fatter or thinner belly.",
    ),
];
/// The cage is this share of the model's diagonal larger on every side.
const MARGIN: f64 = 0.03;
/// The voxels of a volume while it is dragged, on a software adapter and on hardware.
const PREVIEW_VOXELS: [usize; 2] = [400_000, 1 << 24];
const LABEL: &str = "Bend";

type Index = [u32; 3];

pub struct Bend {
    mode: Mode,
    cells: [u32; 3],
    held: Option<Held>,
    /// The volume that drags start from, on the GPU.
    original: Option<(Arc<Volume>, Voxels)>,
}

struct Held {
    grab: Grab,
    index: Index,
    original: Model,
    start: Cage,
    now: Cage,
}

impl Default for Bend {
    fn default() -> Self {
        Self {
            mode: Mode::Point,
            cells: [1; 3],
            held: None,
            original: None,
        }
    }
}

fn points(cage: &Cage) -> impl Iterator<Item = (Index, DVec3)> {
    let [x, y, z] = cage.cells().map(|cells| 0..=3 * cells);
    let rows = z.flat_map(move |k| y.clone().map(move |j| (j, k)));
    let indices = rows.flat_map(move |(j, k)| x.clone().map(move |i| [i, j, k]));
    indices.map(|index| (index, cage.position(index)))
}

impl Bend {
    /// The cage that the selected object was bent with, or else one around it, and what it bends.
    pub fn cage(&self, editor: &mut EditorState) -> Result<(Model, Cage)> {
        if let Some(Recipe::Bent { original, cage }) = &editor.object()?.recipe {
            return Ok((original.clone(), cage.clone()));
        }
        let around = editor
            .bounds()?
            .ok_or(Error::Invalid("there is nothing to bend".into()))?;
        let of_mesh = editor
            .mesh()
            .ok()
            .and_then(|model| model.lattice.mesh().bounds());
        let Bounds { min, max } = of_mesh.unwrap_or(around);
        let margin = MARGIN * min.distance(max);
        let bounds = Bounds {
            min: min - margin,
            max: max + margin,
        };
        Ok((
            editor.object()?.model().clone(),
            Cage::new(bounds, self.cells)?,
        ))
    }

    /// The points that move with one.
    fn company(&self, editor: &EditorState, cage: &Cage, index: Index) -> Vec<(Index, DVec3)> {
        let axis = editor.camera.up().abs().max_position();
        let goes = |other: &Index| {
            *other == index || self.mode != Mode::Point && other[axis] == index[axis]
        };
        points(cage).filter(|point| goes(&point.0)).collect()
    }

    fn preview(
        &mut self,
        editor: &mut EditorState,
        volume: &Arc<Volume>,
        warp: &Warp,
    ) -> Result<()> {
        let gpu = editor.gpu_scene.gpu().clone();
        let kept = self
            .original
            .take()
            .filter(|kept| Arc::ptr_eq(&kept.0, volume));
        let upload = || Voxels::new(&gpu, volume).map(|voxels| (Arc::clone(volume), voxels));
        let (_, original) = self.original.insert(kept.map_or_else(upload, Ok)?);
        let is_hardware = gpu.device().adapter_info().device_type != wgpu::DeviceType::Cpu;
        let grid = warp
            .grown(volume.grid())?
            .coarsened(PREVIEW_VOXELS[usize::from(is_hardware)]);
        let mut resampler = Resampler::new(&gpu, grid, Sampling::Trilinear, volume.range()[0])?;
        resampler.resample(original, warp, Watch::NONE)?;
        let id = editor.object()?.id;
        editor
            .gpu_scene
            .preview_instead(id, resampler.into_voxels())
    }
}

fn put(editor: &mut EditorState, model: Model, original: Model, cage: Cage) -> Result<()> {
    editor.change(LABEL, |object| {
        object.set_model(model, Some(Recipe::Bent { original, cage }))
    })
}

impl Tool for Bend {
    fn caption(&self) -> Caption {
        Caption {
            name: "Cage",
            key: Key::G,
            hint: "Drag the points of the cage to bend the model. Enter keeps the shape and starts a new cage.",
            needs: "an object",
        }
    }

    fn suits(&self, _: &Object) -> bool {
        true
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.mode, MODES);
        let is_bent = matches!(editor.object()?.recipe, Some(Recipe::Bent { .. }));
        ui.horizontal(|ui| {
            ui.label(if is_bent { "Next cage" } else { "Cells" });
            for (cells, axis) in self.cells.iter_mut().zip(["x ", "y ", "z "]) {
                ui.add(DragValue::new(cells).range(1..=4).speed(0.03).prefix(axis));
            }
        });
        match is_bent && super::action(ui, "Start a new cage") {
            true => self.key(editor, Key::Enter),
            false => Ok(()),
        }
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let (original, start) = self.cage(editor)?;
        let under = super::handle_at(editor, pen.position_px, points(&start));
        self.held = under.map(|(index, point)| Held {
            grab: Grab::new(point, pen),
            index,
            original,
            now: start.clone(),
            start,
        });
        Ok(self.held.is_some())
    }

    fn drag(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        let company = self
            .held
            .as_ref()
            .map(|held| self.company(editor, &held.start, held.index));
        let Some((held, company)) = self.held.as_mut().zip(company) else {
            return Ok(());
        };
        let Some(shift) = held.grab.shift(editor, trail) else {
            return Ok(());
        };
        let middle = company.iter().map(|point| point.1).sum::<DVec3>() / company.len() as f64;
        let arm = held.grab.anchor - middle;
        let growth = (shift.dot(arm) / arm.length_squared().max(f64::MIN_POSITIVE)).max(-0.9);
        let mut cage = held.start.clone();
        for (index, point) in company {
            match self.mode {
                Mode::Point => cage.drag_point(index, shift)?,
                Mode::Layer => cage.move_point(index, shift)?,
                Mode::Swell => cage.move_point(index, growth * (point - middle))?,
            }
        }
        held.now = if self.mode == Mode::Point {
            cage
        } else {
            cage.with_smooth_joins()?
        };
        let (warp, original, cage) = (
            Warp::new(&held.now)?,
            held.original.clone(),
            held.now.clone(),
        );
        match &original {
            Model::Mesh(model) => put(
                editor,
                model.with(warp.lattice(&model.lattice)?).into(),
                original.clone(),
                cage,
            ),
            Model::Metaballs(model) => put(
                editor,
                warp.metaballs(model)?.into(),
                original.clone(),
                cage,
            ),
            Model::Volume(volume) => self.preview(editor, volume, &warp),
            _ => Err(Error::Invalid(
                "a cage cannot bend this kind of model".into(),
            )),
        }
    }

    fn release(&mut self, editor: &mut EditorState) -> Result<()> {
        let Some(Held { original, now, .. }) =
            self.held.take().filter(|held| held.now != held.start)
        else {
            editor.gpu_scene.drop_previews();
            return Ok(());
        };
        let warp = Warp::new(&now)?;
        if let Some(place) = warp.fold() {
            let warning = format!(
                "it folds near {:.3}, so parts of the model overlap",
                place.as_vec3()
            );
            editor.notices.warn("The cage", &[warning]);
        }
        let Model::Volume(volume) = original.clone() else {
            return Ok(());
        };
        editor.start(LABEL, move |worker| {
            let bent = warp.volume(
                &worker.gpu.get()?,
                &volume,
                &VolumeOptions::default(),
                worker.watch,
            )?;
            Ok(finish(move |editor| {
                put(editor, bent.into(), original, now)
            }))
        })
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.mode, MODES);
        match key == Key::Enter && matches!(editor.object()?.recipe, Some(Recipe::Bent { .. })) {
            true => editor.change("New cage", |object| object.recipe = None),
            false => Ok(()),
        }
    }

    fn paint(&mut self, canvas: &Canvas<'_>, editor: &mut EditorState) -> Result<()> {
        let cage = match &self.held {
            Some(held) => held.now.clone(),
            None => self.cage(editor)?.1,
        };
        let hovered = canvas
            .hover_px
            .and_then(|at| super::handle_at(editor, at, points(&cage)));
        let active = self
            .held
            .as_ref()
            .map(|held| (held.index, CHOSEN))
            .or(hovered.map(|under| (under.0, HOVERED)));
        // Only the faces of the cage that the eye is outside of are drawn in full.
        let (Bounds { min, max }, eye, last) = (
            cage.bounds(),
            editor.camera.eye(),
            cage.cells().map(|cells| 3 * cells),
        );
        let faces_eye = |index: Index, axis: usize| {
            index[axis] == 0 && eye[axis] < min[axis]
                || index[axis] == last[axis] && eye[axis] > max[axis]
        };
        for (index, point) in points(&cage) {
            for axis in (0..3).filter(|&axis| index[axis] < last[axis]) {
                let mut next = index;
                next[axis] += 1;
                let is_near = (0..3).any(|other| other != axis && faces_eye(index, other));
                let strength = if is_near { 0.75 } else { 0.12 };
                canvas.line(
                    [point, cage.position(next)],
                    1.2,
                    PLAIN.gamma_multiply(strength),
                );
            }
        }
        for (index, point) in points(&cage) {
            let is_near = (0..3).any(|axis| faces_eye(index, axis));
            canvas.dot(point, if is_near { 4.0 } else { 1.8 }, PLAIN);
        }
        if let Some((index, color)) = active {
            (self.company(editor, &cage, index).iter())
                .for_each(|point| canvas.dot(point.1, 5.0, color));
        }
        Ok(())
    }

    fn reset(&mut self) {
        (self.held, self.original) = (None, None);
    }
}
