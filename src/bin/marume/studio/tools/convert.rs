//! Making one kind of model from another, and booleans of two.

use egui::{Key, Slider, Ui};
use marume::convert::{self, Boolean, CombineOptions, MeshOptions, VoxelOptions};
use marume::gpu::Gpu;
use marume::lattice::unround;
use marume::{Error, Result, Watch};

use super::{Caption, Modes, Tool};
use crate::studio::conversion;
use crate::studio::editor::{EditorState, finish};
use crate::studio::object::{Body, Object, ObjectId, Polygonal};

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
    work: impl FnOnce(&Gpu, Watch<'_>) -> Result<Body> + Send + 'static,
) -> Result<()> {
    let name = editor.object()?.name.clone();
    editor.start(label, move |worker| {
        let body = work(&worker.gpu()?, worker.watch)?;
        let made = Object::new(format!("{name} {}", body.kind()), body);
        worker.watch.report(1.0)?;
        Ok(finish(move |editor| {
            for id in sources {
                if let Some(mut source) = editor.document.get(id).cloned() {
                    source.visible = false;
                    editor.document.replace(label, source);
                }
            }
            editor
                .notices
                .say(format!("Made {}: {}.", made.name, made.body.size()));
            editor.document.add(label, made);
            Ok(())
        }))
    })
}

impl Convert {
    fn convert(&self, editor: &mut EditorState) -> Result<()> {
        let (object, sampling, parts) = (
            editor.object()?.clone(),
            self.sampling.clone(),
            self.parts.clone(),
        );
        let sources = vec![object.id];
        match self.kind {
            Kind::Mesh => make(editor, "Convert", sources, move |gpu, watch| {
                Ok(
                    Polygonal::mesh(conversion::mesh(gpu, &object, (&sampling, &parts), watch)?)
                        .into(),
                )
            }),
            Kind::Volume => make(editor, "Convert", sources, move |gpu, watch| {
                let mut voxels = conversion::voxels(gpu, &object, &sampling, watch)?;
                if matches!(object.body, Body::Volume(_)) {
                    voxels = convert::resample(gpu, &voxels, sampling.resolution, watch)?;
                }
                Ok(voxels.read()?.into())
            }),
            Kind::Balls => super::skeleton::fill(editor, self.balls, sampling),
            Kind::Lattice => {
                let model = editor.polygonal().map_err(|_| {
                    Error::Invalid("convert it to a mesh first, and then use Fit".into())
                })?;
                make(editor, "Convert", sources, move |gpu, _| {
                    Ok(Polygonal::lattice(unround(gpu, &model.lattice)?.lattice).into())
                })
            }
        }
    }

    fn combine(&self, editor: &mut EditorState, other: Object, boolean: Boolean) -> Result<()> {
        let (object, sampling) = (editor.object()?.clone(), self.sampling.clone());
        make(
            editor,
            "Combine",
            vec![object.id, other.id],
            move |gpu, watch| {
                let a = conversion::voxels(gpu, &object, &sampling, watch.part(0.0..0.4))?;
                let b = conversion::voxels(gpu, &other, &sampling, watch.part(0.4..0.8))?;
                let both = convert::combine(
                    gpu,
                    [&a, &b],
                    boolean,
                    &CombineOptions::default(),
                    watch.part(0.8..1.0),
                )?;
                Ok(both.read()?.into())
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
        let (id, is_volume) = (object.id, matches!(object.body, Body::Volume(_)));
        let is_tessellated =
            self.kind == Kind::Mesh && object.polygonal().is_some_and(|model| model.rounded);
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
