//! Editing a lattice, with its surface following.

mod selection;

use std::sync::Arc;

use egui::{Key, Slider, Ui};
use marume::glam::DVec3;
use marume::lattice::edit::{self, Reshaped};
use marume::lattice::{EdgeShape, Lattice, Scheme};
use marume::mesh::VertexId;
use marume::stroke::Sample;
use marume::{Error, Result};

use super::canvas::{CHOSEN, HOVERED, MARKING};
use super::{Canvas, Caption, Grab, Tool};
use crate::studio::editor::EditorState;
use marume::model::MeshModel;
use marume::scene::{Object, ObjectId};
use selection::{MODES, Mode, Selection};

#[derive(Default)]
pub struct Edit {
    mode: Mode,
    selection: Selection,
    /// The object that the selection is of, and its counts of vertices and faces.
    owner: Option<(ObjectId, [usize; 2])>,
    held: Option<Held>,
}

struct Held {
    grab: Grab,
    start: Arc<MeshModel>,
    /// The edge whose rounding vector is dragged, from that vector's end. Else the selection is.
    vector: Option<[VertexId; 2]>,
}

impl Edit {
    /// The selected lattice. A selection that was made on another is dropped.
    fn model(&mut self, editor: &EditorState) -> Result<Arc<MeshModel>> {
        let model = editor.mesh()?;
        let mesh = model.lattice.mesh();
        let owner = Some((
            editor.object()?.id,
            [mesh.positions().len(), mesh.face_count()],
        ));
        if std::mem::replace(&mut self.owner, owner) != owner {
            self.selection = Selection::default();
        }
        Ok(model)
    }

    /// The tips of the chosen edges' rounding vectors, each with its edge as seen from its own end.
    fn vectors(&self, lattice: &Lattice) -> Vec<([VertexId; 2], DVec3)> {
        let ways = self
            .selection
            .edges
            .iter()
            .flat_map(|&[a, b]| [[a, b], [b, a]]);
        let tips = ways.filter_map(|[a, b]| {
            let vector = Some(lattice.edge(a, b).start).filter(|&v| v != DVec3::ZERO)?;
            Some(([a, b], lattice.mesh().positions()[a.index()] + vector))
        });
        tips.filter(|_| lattice.scheme() == Scheme::Lattice)
            .collect()
    }

    fn extrude(&mut self, editor: &mut EditorState) -> Result<()> {
        let model = self.model(editor)?;
        let mesh = model.lattice.mesh();
        let edges = self.selection.all_edges(mesh);
        let length = |[a, b]: &[VertexId; 2]| {
            mesh.positions()[a.index()].distance(mesh.positions()[b.index()])
        };
        let distance = edges.iter().map(length).sum::<f64>() / edges.len() as f64;
        let faces = Vec::from_iter(self.selection.faces.iter().copied());
        self.reshape(
            editor,
            "Extrude",
            edit::extrude(&model.lattice, &faces, distance)?,
        )?;
        self.selection.faces.extend(faces);
        Ok(())
    }

    fn split(&mut self, editor: &mut EditorState) -> Result<()> {
        let model = self.model(editor)?;
        let edge = self.selection.edges.first().copied();
        let edge = edge.ok_or(Error::Invalid(
            "choose an edge to split, or faces to extrude".into(),
        ))?;
        let made = edit::split(&model.lattice, edge)?;
        let first = model.lattice.mesh().positions().len() as u32;
        let added = (first..).map(VertexId).take(made.parents.len());
        self.reshape(editor, "Split", made)?;
        self.selection.vertices.extend(added);
        Ok(())
    }

    fn reshape(&mut self, editor: &mut EditorState, label: &str, made: Reshaped) -> Result<()> {
        let old = editor.mesh()?;
        if old.motion.cache.is_some() {
            return Err(Error::Invalid(
                "a point cache plays only on the vertices that it was made for".into(),
            ));
        }
        let mut model = old.with(made.lattice.clone());
        Arc::make_mut(&mut model.motion).rig = made.rig(&old.motion.rig);
        // A line runs on through the vertices that split it.
        let added = (old.lattice.mesh().positions().len() as u32..).map(VertexId);
        for (middle, [a, b]) in added.zip(made.parents) {
            if let Some(edge) = model
                .features
                .edges
                .iter_mut()
                .find(|e| **e == [a, b] || **e == [b, a])
            {
                *edge = [a, middle];
                model.features.edges.push([b, middle]);
            }
        }
        model.seam.clear();
        editor.set_model(label, model)?;
        self.model(editor).map(drop)
    }

    /// Sliders for the controls of the selection, which show those of its first vertex or edge.
    fn controls(&self, ui: &mut Ui, editor: &mut EditorState, model: &MeshModel) -> Result<()> {
        let (lattice, weighs) = (&model.lattice, model.lattice.scheme() == Scheme::Lattice);
        let mut edited = None;
        let edit = || lattice.clone();
        let mut slider = |mut value: f32, most: f32, name: &str, enabled: bool| {
            let slider = Slider::new(&mut value, 0.0..=most)
                .max_decimals(2)
                .text(name);
            let slider = slider.clamping(egui::SliderClamping::Edits);
            ui.add_enabled(enabled, slider).changed().then_some(value)
        };
        if let Some(&first) = self.selection.vertices.first() {
            let weight = slider(lattice.vertex(first).weight, 1.0, "Weight", weighs);
            let corner = slider(
                lattice.vertex(first).sharpness,
                EdgeShape::CREASE,
                "Corner",
                true,
            );
            for &vertex in (self.selection.vertices.iter()).filter(|_| weight.or(corner).is_some())
            {
                edited
                    .get_or_insert_with(edit)
                    .edit_vertex(vertex, |shape| {
                        shape.weight = weight.unwrap_or(shape.weight);
                        shape.sharpness = corner.unwrap_or(shape.sharpness);
                    })?;
            }
        }
        let edges = self.selection.all_edges(lattice.mesh());
        if let Some(&[a, b]) = edges.first() {
            let weight = slider(lattice.edge(a, b).weight, 1.0, "Edge weight", weighs);
            let crease = slider(
                lattice.edge(a, b).sharpness,
                EdgeShape::CREASE,
                "Crease",
                true,
            );
            let mut has_vectors = !self.vectors(lattice).is_empty();
            let toggle = egui::Checkbox::new(&mut has_vectors, "Rounding vectors to drag");
            let toggled = ui
                .add_enabled(weighs && self.selection.faces.is_empty(), toggle)
                .changed();
            for &[a, b] in edges
                .iter()
                .filter(|_| toggled || weight.or(crease).is_some())
            {
                let [from, to] = [a, b].map(|v| lattice.mesh().positions()[v.index()]);
                let third = if has_vectors {
                    (to - from) / 3.0
                } else {
                    DVec3::ZERO
                };
                edited.get_or_insert_with(edit).edit_edge(a, b, |shape| {
                    shape.weight = weight.unwrap_or(shape.weight);
                    shape.sharpness = crease.unwrap_or(shape.sharpness);
                    if toggled {
                        (shape.start, shape.end) = (third, -third);
                    }
                })?;
            }
        }
        edited.map_or(Ok(()), |lattice| {
            editor.set_model("Shape", model.with(lattice))
        })
    }
}

impl Tool for Edit {
    fn caption(&self) -> Caption {
        Caption {
            name: "Lattice",
            key: Key::E,
            hint: "Drag a vertex, edge, face or line. Ctrl+click chooses several; Enter extrudes faces or splits an edge.",
            needs: "a lattice, or tick Rounded on a mesh",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        object.as_mesh().is_some_and(|model| model.rounded)
    }

    fn shows_lattice(&self) -> bool {
        true
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        let model = self.model(editor)?;
        super::modes(ui, &mut self.mode, MODES);
        self.controls(ui, editor, &model)?;
        if !self.selection.faces.is_empty() {
            if super::action(ui, "Extrude") {
                self.extrude(editor)?;
            }
        } else if self.selection.edges.len() == 1 && super::action(ui, "Split the ring") {
            self.split(editor)?;
        }
        ui.separator();
        super::view::shown(ui, editor);
        Ok(())
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let start = self.model(editor)?;
        let tip = super::handle_at(editor, pen.position_px, self.vectors(&start.lattice));
        let anchor = match tip {
            Some((_, tip)) => tip,
            None => {
                let Some((under, point)) = Selection::at(editor, self.mode, pen.position_px)?
                else {
                    return Ok(false);
                };
                if editor.control {
                    self.selection.toggle(under);
                } else if !self.selection.holds(&under) {
                    self.selection = under;
                }
                point
            }
        };
        let (grab, vector) = (Grab::new(anchor, pen), tip.map(|tip| tip.0));
        self.held = Some(Held {
            grab,
            start,
            vector,
        });
        Ok(true)
    }

    fn drag(&mut self, editor: &mut EditorState, trail: &[Sample]) -> Result<()> {
        let Some(Held {
            grab,
            start,
            vector,
        }) = &mut self.held
        else {
            return Ok(());
        };
        let Some(shift) = grab.shift(editor, trail) else {
            return Ok(());
        };
        let mut lattice = start.lattice.clone();
        if let Some([a, b]) = *vector {
            lattice.edit_edge(a, b, |shape| shape.start += shift)?;
        } else {
            let mut positions = lattice.mesh().positions().to_vec();
            for vertex in self.selection.all_vertices(lattice.mesh()) {
                positions[vertex.index()] += shift;
            }
            lattice.set_positions(positions)?;
        }
        editor.set_model("Drag", start.with(lattice))
    }

    fn release(&mut self, _: &mut EditorState) -> Result<()> {
        self.reset();
        Ok(())
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        self.model(editor)?;
        super::mode_by_key(key, &mut self.mode, MODES);
        match key {
            Key::Enter if self.selection.faces.is_empty() => self.split(editor),
            Key::Enter => self.extrude(editor),
            _ => Ok(()),
        }
    }

    fn paint(&mut self, canvas: &Canvas<'_>, editor: &mut EditorState) -> Result<()> {
        let model = self.model(editor)?;
        let mesh = model.lattice.mesh();
        if let Some(at_px) = canvas.hover_px.filter(|_| self.held.is_none())
            && let Some((under, _)) = Selection::at(editor, self.mode, at_px)?
        {
            under.paint(canvas, mesh, HOVERED);
        }
        self.selection.paint(canvas, mesh, CHOSEN);
        for ([from, _], tip) in self.vectors(&model.lattice) {
            canvas.line([mesh.positions()[from.index()], tip], 2.0, MARKING);
            canvas.dot(tip, 5.0, MARKING);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.held = None;
    }
}
