//! Cutting along a stroke.

use egui::{Key, Ui};
use marume::mesh::edit::EditMesh;
use marume::stroke::{self, CutOptions, Sample, Stroke};
use marume::{Error, Result};

use super::brush::Ink;
use super::canvas::CUTTING;
use super::{Canvas, Caption, Modes, Tool};
use crate::studio::editor::{EditorState, finish};
use marume::model::MeshModel;
use marume::scene::Object;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Solid,
    Through,
    Visible,
}

const MODES: &Modes<Mode> = &[
    (
        Mode::Solid,
        "Solid",
        "Cuts every layer and closes the pieces. Start and end beside the model, or draw a loop.",
    ),
    (
        Mode::Through,
        "Through",
        "Cuts every layer, and leaves the pieces open.",
    ),
    (
        Mode::Visible,
        "Visible",
        "Cuts only the faces that you see.",
    ),
];

#[derive(Default)]
pub struct Cut {
    mode: Mode,
    ink: Ink,
}

impl Tool for Cut {
    fn caption(&self) -> Caption {
        Caption {
            name: "Cut",
            key: Key::C,
            hint: "Draw across the model to cut it. Then take the pieces apart with Move.",
            needs: "a mesh or a lattice",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object.as_mesh().is_some()
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.mode, MODES);
        if editor.mesh()?.rounded {
            ui.weak("A lattice is cut along its nearest edges, and its pieces stay open.");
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
        let Some(stroke) = self.ink.take(editor) else {
            return Ok(());
        };
        let mut options = CutOptions::default();
        (options.through, options.cap) = (self.mode != Mode::Visible, self.mode == Mode::Solid);
        let (model, editable) = (editor.mesh()?, editor.lend_editable()?);
        editor.start("Cut", move |worker| {
            let (mut mesh, mut open_rims) = (None, 0);
            let made = if model.rounded {
                of_lattice(&model, &stroke, options.through)?
            } else {
                let mesh = mesh.insert(editable()?);
                let cut = stroke::cut(mesh, &stroke, &options)?;
                open_rims = cut.open_rims;
                let mut made = MeshModel::edited(mesh)?;
                made.seam = cut.edges;
                made
            };
            if made.seam.is_empty() {
                let cause = match options.cap && !model.rounded {
                    true => "nothing was cut: a solid cut must cross the whole model, or be a loop",
                    false => "nothing was cut: draw across the model",
                };
                return Err(Error::Invalid(cause.into()));
            }
            let pieces = made.lattice.mesh().census().components;
            worker.watch.report(1.0)?;
            Ok(finish(move |editor| {
                let said = format!("Cut {} edges. Pieces: {pieces}.", made.seam.len());
                keep(editor, "Cut", made, mesh)?;
                if open_rims > 0 {
                    (editor.notices).warn(
                        "Cut",
                        &["a rim has no cap, since the surface there is open"],
                    );
                }
                editor.notices.say(said);
                Ok(())
            }))
        })
    }

    fn key(&mut self, _: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.mode, MODES);
        Ok(())
    }

    fn paint(&mut self, canvas: &Canvas<'_>, _: &mut EditorState) -> Result<()> {
        self.ink.paint(canvas, 3.0, CUTTING);
        Ok(())
    }

    fn reset(&mut self) {
        self.ink = Ink::default();
    }
}

fn of_lattice(model: &MeshModel, stroke: &Stroke, through: bool) -> Result<MeshModel> {
    let lines = stroke::lattice_lines(&model.lattice, stroke, through)?;
    let mut made = model.renumbered(stroke::cut_lattice(&model.lattice, &lines)?);
    made.seam = model.matching_edges(&made.lattice, lines.iter().flat_map(|line| line.edges()));
    Ok(made)
}

/// Gives the selected object a model whose vertices are numbered anew, and says what could not follow.
/// `editable` is the same mesh, for the next stroke to start from.
pub fn keep(
    editor: &mut EditorState,
    label: &str,
    made: MeshModel,
    editable: Option<EditMesh>,
) -> Result<()> {
    let old = editor.mesh()?;
    for (is_lost, what) in [
        (old.motion.deforms(), "the animation"),
        (
            old.motion.rig.nodes.has_named_parts(),
            "the names of the parts",
        ),
        (
            editable.is_some() && old.lattice.has_controls(),
            "the weights and creases",
        ),
    ] {
        if is_lost {
            let warning = format!("{what} could not follow the new vertices; Undo brings all back");
            editor.notices.warn(label, &[warning]);
        }
    }
    editor.set_model(label, made)?;
    if let Some(mesh) = editable {
        editor.keep_editable(mesh)?;
    }
    Ok(())
}
