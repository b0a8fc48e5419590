//! The list of objects, and what belongs to the selected one whatever the tool.

use std::sync::Arc;

use egui::{Button, Slider, SliderClamping, Ui};
use marume::Result;
use marume::deform::Transform;
use marume::lattice::Scheme;
use marume::metaball::Metaballs;

use crate::studio::editor::EditorState;
use crate::studio::losses::Offer;
use marume::model::{MeshModel, Model};
use marume::scene::Object;

pub fn show(ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
    ui.heading("Objects");
    let selected = editor.object().ok().map(|object| object.id);
    egui::ScrollArea::vertical()
        .max_height(150.0)
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(2.0, 2.0);
            for mut object in editor.document.objects().to_vec() {
                ui.horizontal(|ui| {
                    let id = object.id;
                    let shown = ui.checkbox(&mut object.visible, "").on_hover_text("Shown");
                    let kind = egui::RichText::new(object.model().noun()).weak();
                    let row = Button::selectable(selected == Some(id), &object.name)
                        .right_text(kind)
                        .truncate();
                    if ui.add_sized([ui.available_width(), 22.0], row).clicked() {
                        editor.document.select(id);
                    }
                    if shown.changed() {
                        editor
                            .document
                            .replace(if object.visible { "Show" } else { "Hide" }, object);
                    }
                });
            }
        });
    let Ok(mut object) = editor.object().cloned() else {
        ui.weak("Open a file, drop one here, or take a sample.");
        return Ok(());
    };
    let name = egui::TextEdit::singleline(&mut object.name).char_limit(120);
    if ui
        .add(name.desired_width(f32::INFINITY))
        .on_hover_text("Its name")
        .changed()
    {
        editor.document.replace("Rename", object.clone());
    }
    ui.weak(object.model().summary());
    if object.transform != Transform::IDENTITY {
        let hint =
            "Bake its position, rotation and scale into the model, so that tools can work on it";
        if ui
            .button("Apply the transform")
            .on_hover_text(hint)
            .clicked()
        {
            let cage = object
                .as_mesh()
                .and_then(|model| model.motion.cage.as_ref());
            if cage.is_some() || object.recipe.is_some() {
                let loss = "its cage, design or splash could not follow; Undo brings that back";
                editor.notices.warn(&object.name, &[loss]);
            }
            object.apply_transform()?;
            editor
                .document
                .replace("Apply the transform", object.clone());
        }
    }
    match object.model() {
        Model::Mesh(model) => polygons(ui, editor, &object, model),
        Model::Metaballs(model) => {
            let mut threshold = model.threshold();
            let slider = Slider::new(&mut threshold, 0.02..=2.0).logarithmic(true);
            if ui
                .add(slider.clamping(SliderClamping::Edits).text("Threshold"))
                .changed()
            {
                editor.set_model(
                    "Threshold",
                    Metaballs::new(threshold, model.balls().to_vec())?,
                )?;
            }
            Ok(())
        }
        Model::Volume(volume) => {
            let (mut display, [least, most]) = (object.display, volume.range());
            let slider =
                Slider::new(&mut display.iso, least..=most).clamping(SliderClamping::Edits);
            let changed = ui.add(slider.text("Iso value")).changed();
            if ui
                .checkbox(&mut display.translucent, "Translucent")
                .changed()
                || changed
            {
                editor.change("Look of the volume", |object| object.display = display)?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

fn polygons(
    ui: &mut Ui,
    editor: &mut EditorState,
    object: &Object,
    model: &Arc<MeshModel>,
) -> Result<()> {
    let (mut rounded, mut is_catmull_clark) = (
        model.rounded,
        model.lattice.scheme() == Scheme::CatmullClark,
    );
    let row = ui.horizontal(|ui| {
        let hint = "Take the polygons as a lattice, and show its smooth surface";
        let changed = ui
            .checkbox(&mut rounded, "Rounded")
            .on_hover_text(hint)
            .changed();
        changed
            || rounded
                && ui
                    .checkbox(&mut is_catmull_clark, "Catmull-Clark")
                    .changed()
    });
    if row.inner {
        let mut model = MeshModel::clone(model);
        (model.rounded, model.display) = (rounded, None);
        (model.lattice)
            .set_scheme([Scheme::Lattice, Scheme::CatmullClark][usize::from(is_catmull_clark)]);
        editor.set_model("Rounding", model)?;
    }
    let offers = Offer::all(editor);
    if !offers.is_empty() {
        ui.label("It would round better with:");
        let is_taken = |ui: &mut Ui, offer: Offer| {
            let (name, hint) = offer.words();
            ui.button(name).on_hover_text(hint).clicked()
        };
        let row = ui.horizontal_wrapped(|ui| {
            Vec::from_iter(offers.into_iter().filter(|&offer| is_taken(ui, offer)))
        });
        row.inner
            .into_iter()
            .try_for_each(|offer| offer.take(editor))?;
    }
    if object.scan.and_then(|id| editor.document.get(id)).is_some() {
        ui.checkbox(&mut editor.shows_heat, "Distance from the scan");
        if let Some([mean, most, red]) = editor.heat {
            legend(ui, red);
            ui.label(format!("Mean {mean:.3}%, largest {most:.2}%"));
        }
    }
    Ok(())
}

/// The colours of a heat map, from none to `red` percent of the diagonal.
fn legend(ui: &mut Ui, red: f64) {
    use egui::Color32 as Color;
    ui.horizontal(|ui| {
        ui.weak("0");
        let (rect, _) = ui.allocate_exact_size(egui::vec2(150.0, 10.0), egui::Sense::hover());
        let mut strip = egui::Mesh::default();
        for (k, color) in (0..).zip([
            Color::BLUE,
            Color::CYAN,
            Color::GREEN,
            Color::YELLOW,
            Color::RED,
        ]) {
            let x = egui::lerp(rect.x_range(), k as f32 / 4.0);
            strip.colored_vertex(egui::pos2(x, rect.top()), color);
            strip.colored_vertex(egui::pos2(x, rect.bottom()), color);
            for first in [2 * k, 2 * k + 1].into_iter().filter(|_| k < 4) {
                strip.add_triangle(first, first + 1, first + 2);
            }
        }
        ui.painter().add(strip);
        ui.weak(format!("{red:.2}%"));
    });
}
