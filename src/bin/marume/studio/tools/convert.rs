//! Making one kind of model from another, and booleans of two.

use egui::{Key, Slider, Ui};
use marume::convert::{Boolean, MeshOptions, VoxelOptions};
use marume::gpu::LazyGpu;
use marume::lattice::unround;
use marume::{Error, Result, Watch};

use super::{Caption, Modes, Tool};
use crate::studio::editor::{EditorState, finish};
use marume::model::{self, ConvertOptions, Converted, MeshModel, Model};
use marume::scene::{Object, ObjectId};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Mesh,
    Volume,
    Balls,
    Lattice,
}

const MODES: &Modes<Kind> = &[
    (
        Kind::Mesh,
        "Mesh",
        "The surface, as triangles. A mesh is closed and made even by way of voxels.",
    ),
    (
        Kind::Volume,
        "Volume",
        "The solid, as voxels to sculpt. A volume is resampled.",
    ),
    (
        Kind::Balls,
        "Balls",
        "The solid, as metaballs. To guide them, use Skeleton on a volume.",
    ),
    (
        Kind::Lattice,
        "Lattice",
        "The lattice whose surface passes through a small mesh's vertices. For a scan, use Fit.",
    ),
];
const BOOLEANS: [(Boolean, &str); 3] = [
    (Boolean::Union, "Join"),
    (Boolean::Difference, "Subtract"),
    (Boolean::Intersection, "Intersect"),
];

pub struct Convert {
    kind: Kind,
    sampling: VoxelOptions,
    parts: MeshOptions,
    balls: usize,
    other: Option<ObjectId>,
}

impl Default for Convert {
    fn default() -> Self {
        let (mut sampling, mut parts) = (VoxelOptions::default(), MeshOptions::default());
        (sampling.resolution, parts.least_voxels) = (160, 8.0);
        Self {
            kind: Kind::Mesh,
            sampling,
            parts,
            balls: 300,
            other: None,
        }
    }
}

/// Adds what a job makes as a new object, and hides the objects that it was made from.
fn make(
    editor: &mut EditorState,
    label: &'static str,
    sources: Vec<ObjectId>,
    work: impl FnOnce(&LazyGpu, Watch<'_>) -> Result<Converted> + Send + 'static,
) -> Result<()> {
    let name = editor.object()?.name.clone();
    let unit = editor.object()?.model().unit();
    editor.start(label, move |worker| {
        let Converted {
            mut model,
            warnings,
            ..
        } = work(worker.gpu, worker.watch)?;
        if model
            .as_mesh()
            .is_some_and(|made| made.lattice.mesh().face_count() == 0)
        {
            return Err(Error::Invalid(format!(
                "{name} has no surface at its iso value"
            )));
        }
        model.set_unit(model.unit().or(unit));
        let made = Object::new(format!("{name} {}", model.noun()), model);
        worker.watch.report(1.0)?;
        Ok(finish(move |editor| {
            editor.notices.warn(label, &warnings);
            for id in sources {
                if let Some(mut source) = editor.document.get(id).cloned() {
                    source.visible = false;
                    editor.document.replace(label, source);
                }
            }
            editor
                .notices
                .say(format!("Made {}: {}.", made.name, made.model().summary()));
            editor.document.add(label, made);
            Ok(())
        }))
    })
}

impl Convert {
    fn convert(&self, editor: &mut EditorState) -> Result<()> {
        let (object, mut options) = (editor.object()?.clone(), ConvertOptions::default());
        let (sources, resolution) = (vec![object.id], self.sampling.resolution);
        let keeps_grid = self.kind == Kind::Mesh && matches!(object.model(), Model::Volume(_));
        (options.resolution, options.mesh) =
            ((!keeps_grid).then_some(resolution), self.parts.clone());
        let is_rounded = object.as_mesh().is_some_and(|model| model.rounded);
        let to = |kind| {
            move |gpu: &LazyGpu, watch: Watch<'_>| {
                object.world_model()?.convert(kind, gpu, &options, watch)
            }
        };
        match self.kind {
            Kind::Mesh if is_rounded => {
                let lattice = editor.object()?.world_model()?;
                make(editor, "Convert", sources, move |gpu, watch| {
                    let Model::Mesh(model) = &lattice else {
                        return Ok(lattice.into());
                    };
                    let fine = model.tessellated(&gpu.get()?, &Default::default(), watch)?;
                    let mut made = Converted::from(Model::from(fine.model));
                    made.warnings = fine.warnings;
                    Ok(made)
                })
            }
            Kind::Mesh => make(editor, "Convert", sources, to(model::Kind::Mesh)),
            Kind::Volume => make(editor, "Convert", sources, to(model::Kind::Volume)),
            Kind::Balls => super::skeleton::fill(editor, self.balls, self.sampling.clone()),
            Kind::Lattice => {
                let model = editor.mesh().map_err(|_| {
                    Error::Invalid("convert it to a mesh first, and then use Fit".into())
                })?;
                make(editor, "Convert", sources, move |gpu, _| {
                    let found = unround(&gpu.get()?, &model.lattice)?;
                    let rig = found.rig(&model.motion.rig);
                    let mut lattice = MeshModel::surface(found.lattice);
                    lattice.motion = std::sync::Arc::new(rig.into());
                    lattice.unit = model.unit;
                    let mut made = Converted::from(Model::from(lattice));
                    let is_recorded = model.motion.cache.is_some() || model.motion.cage.is_some();
                    let loss = "a point cache or a cage stays with the mesh";
                    made.warnings.extend(is_recorded.then(|| loss.into()));
                    Ok(made)
                })
            }
        }
    }

    fn combine(&self, editor: &mut EditorState, other: Object, boolean: Boolean) -> Result<()> {
        let (object, mut options) = (editor.object()?.clone(), ConvertOptions::default());
        let has_volume = [&object, &other]
            .iter()
            .any(|o| matches!(o.model(), Model::Volume(_)));
        options.resolution = (!has_volume).then_some(self.sampling.resolution);
        make(
            editor,
            "Combine",
            vec![object.id, other.id],
            move |gpu, watch| {
                let (a, b) = (object.world_model()?, other.world_model()?);
                let operands = [(&a, object.name.as_ref()), (&b, other.name.as_ref())];
                Model::combine(operands, boolean, model::Kind::Volume, gpu, &options, watch)
            },
        )
    }
}

impl Tool for Convert {
    fn caption(&self) -> Caption {
        Caption {
            name: "Convert",
            key: Key::N,
            hint: "Choose a kind and press Enter. The original stays in the list, hidden.",
            needs: "an object",
        }
    }

    fn suits(&self, _: &Object) -> bool {
        true
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.kind, MODES);
        let object = editor.object()?;
        let (id, is_volume) = (object.id, matches!(object.model(), Model::Volume(_)));
        let is_tessellated =
            self.kind == Kind::Mesh && object.as_mesh().is_some_and(|model| model.rounded);
        if self.kind == Kind::Volume || !(is_volume || is_tessellated || self.kind == Kind::Lattice)
        {
            let slider = Slider::new(&mut self.sampling.resolution, 16..=512).logarithmic(true);
            ui.add(slider.text("Resolution"))
                .on_hover_text("Voxels on the longest side");
        }
        match self.kind {
            Kind::Mesh if !is_tessellated => {
                ui.checkbox(&mut self.parts.largest, "Only the largest part");
                let slider =
                    Slider::new(&mut self.parts.least_voxels, 0.0..=10_000.0).logarithmic(true);
                ui.add(
                    slider
                        .smallest_positive(1.0)
                        .fixed_decimals(0)
                        .text("Drop specks"),
                )
                .on_hover_text("Parts of fewer voxels");
            }
            Kind::Balls => super::skeleton::budget(ui, &mut self.balls),
            _ => {}
        }
        if super::action(ui, "Convert") {
            return self.convert(editor);
        }

        let others = Vec::from_iter(
            editor
                .document
                .objects()
                .iter()
                .filter(|other| other.id != id),
        );
        let Some(&last) = others.last() else {
            return Ok(());
        };
        let other = others
            .iter()
            .copied()
            .find(|o| Some(o.id) == self.other)
            .unwrap_or(last)
            .clone();
        ui.separator();
        ui.label("Or make one volume of it and:");
        let list = egui::ComboBox::from_id_salt("other")
            .width(ui.available_width())
            .truncate();
        list.selected_text(&other.name).show_ui(ui, |ui| {
            for object in others {
                ui.selectable_value(&mut self.other, Some(object.id), &object.name);
            }
        });
        let row = ui.horizontal(|ui| {
            BOOLEANS.map(|(boolean, name)| ui.button(name).clicked().then_some(boolean))
        });
        let chosen = row.inner.into_iter().flatten().next();
        chosen.map_or(Ok(()), |boolean| self.combine(editor, other, boolean))
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.kind, MODES);
        let resolution = &mut self.sampling.resolution;
        match key {
            Key::OpenBracket => *resolution = (*resolution / 2).max(16),
            Key::CloseBracket => *resolution = (*resolution * 2).min(512),
            Key::Enter => return self.convert(editor),
            _ => {}
        }
        Ok(())
    }
}
