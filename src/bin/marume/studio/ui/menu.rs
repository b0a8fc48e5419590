//! The menu bar.

use egui::{Button, Ui};

use crate::studio::app::App;
use crate::studio::command::Command;
use crate::studio::samples::SAMPLES;

pub fn bar(ui: &mut Ui, app: &mut App) {
    use Command::*;
    egui::MenuBar::new().ui(ui, |ui| {
        let mut menu = |name: &str, groups: &[&[Command]]| {
            ui.menu_button(name, |ui| {
                for (k, &group) in groups.iter().enumerate() {
                    if k > 0 {
                        ui.separator();
                    }
                    group.iter().for_each(|&command| item(ui, app, command));
                }
            });
        };
        menu(
            "File",
            &[&[New, Open], &[Save, SaveAs], &[Export, Publish], &[Quit]],
        );
        menu("Edit", &[&[Undo, Redo], &[Duplicate, Remove]]);
        menu(
            "View",
            &[
                &[Frame, Upright, Play],
                &[Lattice, Outlines, Wireframe],
                &[Antialias, Shadows, AmbientOcclusion],
                &[Statistics, Panels, RestartGraphics],
            ],
        );
        menu("Samples", &[&SAMPLES.map(|row| Add(row.0))]);
        menu("Help", &[&[Help]]);
    });
}

fn item(ui: &mut Ui, app: &mut App, command: Command) {
    let (editor, (name, shortcut)) = (&app.editor, command.caption());
    let step = |label: Option<&str>| {
        (
            format!(
                "{name}{}",
                label.map_or(String::new(), |l| format!(": {l}"))
            ),
            label.is_some(),
        )
    };
    let (name, is_enabled) = match command {
        Command::Undo => step(editor.document.next_undo()),
        Command::Redo => step(editor.document.next_redo()),
        Command::Add(sample) => (sample.name().to_owned(), true),
        Command::Export | Command::Publish | Command::Duplicate | Command::Remove => {
            (name.to_owned(), editor.object().is_ok())
        }
        _ => (name.to_owned(), true),
    };
    let is_on = match command {
        Command::Lattice => editor.settings.lattice,
        Command::Outlines => editor.settings.outlines,
        Command::Wireframe => editor.settings.wireframe,
        Command::Antialias => editor.settings.antialias,
        Command::Shadows => editor.settings.shadows,
        Command::AmbientOcclusion => editor.settings.ambient_occlusion,
        Command::Upright => editor.camera.up() == marume::glam::DVec3::Z,
        Command::Statistics => app.statistics,
        Command::Panels => app.panels,
        _ => false,
    };
    let name = if is_on { name + "  ✔" } else { name };
    if ui
        .add_enabled(is_enabled, Button::new(name).shortcut_text(shortcut))
        .clicked()
    {
        app.attempt(|app| app.run(command));
    }
}
