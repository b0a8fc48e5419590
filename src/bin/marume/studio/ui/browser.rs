//! The dialog that chooses a file.

use std::path::PathBuf;

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Color32, Key, RichText, Ui};
use marume::Unit;
use marume::io::Output;

use crate::studio::dialog::{Browser, Purpose};
use crate::studio::editor::EditorState;
use crate::studio::export;

const ROW_HEIGHT: f32 = 22.0;

/// Once the dialog has ended: the path, or `None` if it was cancelled.
pub fn show(ui: &mut Ui, browser: &mut Browser, editor: &EditorState) -> Option<Option<PathBuf>> {
    let room = ui.content_rect().size();
    ui.set_width((room.x - 60.0).clamp(120.0, 560.0));
    let mut entering = None;
    ui.horizontal(|ui| {
        if ui.button("Up").clicked() {
            entering = browser.folder.parent().map(PathBuf::from);
        }
        if ui.button("Home").clicked() {
            entering = dirs::home_dir();
        }
        ui.add(egui::Label::new(browser.folder.to_string_lossy()).truncate());
    });
    let (mut is_chosen, height) = (false, (room.y - 280.0).clamp(40.0, 300.0));
    egui::Frame::canvas(ui.style()).show(ui, |ui| {
        ui.set_min_size(egui::vec2(ui.available_width(), height));
        ui.spacing_mut().item_spacing.y = 0.0;
        let entries = match &browser.entries {
            Ok(entries) => entries,
            Err(cause) => return drop(ui.weak(cause)),
        };
        let list = egui::ScrollArea::vertical()
            .id_salt(&browser.folder)
            .max_height(height)
            .min_scrolled_height(height);
        list.show_rows(ui, ROW_HEIGHT, entries.len(), |ui, rows| {
            for (is_folder, name) in &entries[rows] {
                let kind = RichText::new(if *is_folder { "folder" } else { "" }).weak();
                let row = Button::selectable(*name == browser.name, name)
                    .right_text(kind)
                    .truncate();
                let row = ui.add_sized([ui.available_width(), ROW_HEIGHT], row);
                if row.clicked() && *is_folder {
                    entering = Some(browser.folder.join(name));
                } else if row.clicked() {
                    // A second click chooses, however slowly a pen makes it.
                    is_chosen = std::mem::replace(&mut browser.name, name.clone()) == *name;
                }
            }
        });
    });
    entering
        .into_iter()
        .for_each(|folder| browser.enter(folder));

    name_field(ui, browser);
    match browser.purpose {
        Purpose::Open => drop(
            ui.weak("A mesh, lattice, volume, metaball file or project. For DICOM, any one slice."),
        ),
        Purpose::Export => formats(ui, browser, editor),
        Purpose::Save(_) => {}
    }
    if let Some(path) = &browser.replacing {
        let warning = format!("{} exists. Choose it again to replace it.", path.display());
        ui.colored_label(Color32::from_rgb(255, 205, 110), warning);
    }
    let row = ui.horizontal(|ui| {
        let size = egui::vec2(96.0, 26.0);
        is_chosen |= ui
            .add(
                Button::new(browser.purpose.verb())
                    .fill(super::ACCENT)
                    .min_size(size),
            )
            .clicked();
        ui.add(Button::new("Cancel").min_size(size)).clicked()
    });
    if row.inner {
        return Some(None);
    }
    let is_chosen = is_chosen || ui.input(|input| input.key_pressed(Key::Enter));
    is_chosen.then(|| browser.choose()).flatten().map(Some)
}

/// It keeps the keyboard, and starts all selected so that typing replaces what was offered.
fn name_field(ui: &mut Ui, browser: &mut Browser) {
    let id = ui.scope_id().with("name");
    if browser.is_new {
        let mut state = egui::text_edit::TextEditState::default();
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(browser.name.chars().count()));
        state.cursor.set_char_range(Some(all));
        state.store(ui.ctx(), id);
        browser.is_new = ui.is_sizing_pass();
    }
    if ui.memory(|memory| memory.focused().is_none()) {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let field = egui::TextEdit::singleline(&mut browser.name).id(id);
    let field = field
        .hint_text("A name, or a whole path")
        .desired_width(f32::INFINITY);
    if ui.add(field).changed() {
        browser.replacing = None;
    }
}

fn units(ui: &mut Ui, choice: &mut Option<Unit>, editor: &EditorState) {
    let shown = editor
        .document
        .objects()
        .iter()
        .filter(|object| object.visible);
    let own = shown.filter_map(|object| object.model().unit()).next();
    let label = |unit: Option<Unit>| match (unit, own) {
        (None, None) => "No unit".to_owned(),
        (None, Some(own)) => format!("Is in {own}"),
        (Some(unit), None) => format!("Is in {unit}"),
        (Some(unit), Some(_)) => format!("Scale to {unit}"),
    };
    let list = egui::ComboBox::from_id_salt("unit").selected_text(label(*choice));
    list.show_ui(ui, |ui| {
        for unit in [None]
            .into_iter()
            .chain(Unit::ALL.iter().copied().map(Some))
        {
            ui.selectable_value(choice, unit, label(unit));
        }
    });
}

fn formats(ui: &mut Ui, browser: &mut Browser, editor: &EditorState) {
    let name = browser.name.to_lowercase();
    let now = export::FORMATS
        .iter()
        .find(|format| name.ends_with(&format!(".{}", format.0)));
    ui.horizontal(|ui| {
        let list = egui::ComboBox::from_id_salt("format")
            .width(280.0)
            .height(420.0);
        list.selected_text(now.map_or("Format", |format| format.1))
            .show_ui(ui, |ui| {
                for format @ (extension, title) in &export::FORMATS {
                    let row = Button::selectable(now == Some(format), *title)
                        .right_text(RichText::new(*extension).weak());
                    if ui.add(row).clicked() {
                        let kept = browser
                            .name
                            .len()
                            .saturating_sub(now.map_or(0, |old| old.0.len() + 1));
                        browser.name = format!(
                            "{}.{extension}",
                            browser.name.get(..kept).unwrap_or_default()
                        );
                    }
                }
            });
        if Output::of(&name).is_ok_and(|output| !matches!(output, Output::Page | Output::Design)) {
            units(ui, &mut browser.export.unit, editor);
        }
    });
    let shown = Vec::from_iter(
        editor
            .document
            .objects()
            .iter()
            .filter(|object| object.visible),
    );
    let has_lattice = shown
        .iter()
        .any(|object| object.as_mesh().is_some_and(|model| model.rounded));
    ui.horizontal(|ui| {
        if has_lattice && Output::of(&name).is_ok_and(export::holds_bare_polygons) {
            ui.checkbox(
                &mut browser.export.as_lattice,
                "The lattice, not its smooth surface",
            );
        }
        if editor.clock.moment().is_some() && shown.iter().any(|object| object.moves()) {
            ui.checkbox(&mut browser.export.only_pose, "Only this pose");
        }
        if shown.len() > 1 {
            ui.checkbox(
                &mut browser.export.only_selected,
                "Only the selected object",
            );
        }
    });
}
