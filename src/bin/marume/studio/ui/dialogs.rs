//! The modal dialogs.

use egui::{Button, Grid, Key, Ui};
use marume::Result;

use super::{ACCENT, browser};
use crate::studio::app::App;
use crate::studio::command::Command;
use crate::studio::dialog::{Dialog, Purpose};
use crate::studio::{export, files};

const BUTTONS: [(&str, &str); 9] = [
    (
        "Orbit",
        "Right button, or drag where the tool has nothing to take",
    ),
    ("Pan", "Middle button, or Shift+drag"),
    ("Zoom", "Scroll or pinch"),
    ("A tool's modes", "1 to 5"),
    ("A tool's main action", "Enter"),
    ("Brush size", "[ and ]"),
    (
        "Gamepad sticks",
        "Left orbits, right pans; the triggers zoom",
    ),
    ("Gamepad shoulders", "The tool before, the next tool"),
    (
        "Gamepad buttons",
        "Left and right scrub; south plays; north frames",
    ),
];

pub fn show(ui: &Ui, app: &mut App) {
    let Some(mut dialog) = app.dialog.take() else {
        return;
    };
    let frame = egui::Frame::popup(ui.style()).inner_margin(14.0);
    let modal = egui::Modal::new(ui.scope_id().with(dialog.title())).frame(frame);
    let answer = modal.show(ui.ctx(), |ui| {
        if ui.is_sizing_pass() {
            // Keys that are typed at once must find it ready.
            ui.request_discard("a dialog has opened");
        }
        ui.heading(dialog.title());
        match &mut dialog {
            Dialog::Unsaved(_) => {
                ui.label("The scene has changes that are in no project file.");
                answers(
                    ui,
                    &[
                        ("Save", Key::Enter),
                        ("Discard", Key::D),
                        ("Cancel", Key::Escape),
                    ],
                )
            }
            Dialog::Recover(slot) => {
                let age = match slot.age().as_secs() / 60 {
                    minutes @ ..120 => format!("{minutes} min"),
                    minutes @ ..2880 => format!("{} hours", minutes / 60),
                    minutes => format!("{} days", minutes / 1440),
                };
                ui.label(format!(
                    "A studio ended with work that was not saved, {age} ago."
                ));
                answers(
                    ui,
                    &[
                        ("Recover", Key::Enter),
                        ("Discard", Key::D),
                        ("Later", Key::Escape),
                    ],
                )
            }
            Dialog::File(chooser) => browser::show(ui, chooser, &app.editor).map(Answer::File),
            Dialog::Help => {
                help(ui, app);
                answers(ui, &[("Close", Key::Enter)])
            }
        }
    });
    match answer.inner {
        Some(answer) => {
            // Else the dialog would cover the picture and hold the keys for one more frame.
            ui.memory_mut(|memory| memory.stop_text_input());
            ui.request_discard("a dialog has closed");
            app.attempt(|app| follow(app, dialog, answer));
        }
        None => app.dialog = Some(dialog),
    }
}

enum Answer {
    Button(usize),
    /// `None` if the choice was cancelled.
    File(Option<std::path::PathBuf>),
}

fn answers(ui: &mut Ui, choices: &[(&str, Key)]) -> Option<Answer> {
    ui.add_space(6.0);
    let row = ui.horizontal(|ui| {
        let mut chosen = None;
        for (k, &(name, key)) in choices.iter().enumerate() {
            let button = Button::new(name)
                .shortcut_text(key.name())
                .min_size([96.0, 26.0].into());
            let button = if k == 0 { button.fill(ACCENT) } else { button };
            if ui.add(button).clicked() || ui.input(|input| input.key_pressed(key)) {
                chosen = Some(Answer::Button(k));
            }
        }
        chosen
    });
    row.inner
}

fn follow(app: &mut App, dialog: Dialog, answer: Answer) -> Result<()> {
    match (dialog, answer) {
        (Dialog::Unsaved(action), Answer::Button(0)) => app.save(Some(action)),
        (Dialog::Unsaved(action), Answer::Button(1)) => action.run(&mut app.editor),
        (Dialog::Recover(slot), Answer::Button(0)) => {
            app.editor
                .load(files::read_project(&slot.path, marume::Watch::NONE)?, None);
            app.recovery.adopt(slot, app.editor.document.mark_unsaved());
            app.welcome = false;
            app.editor.notices.say("Recovered the unsaved work.");
            Ok(())
        }
        (Dialog::Recover(slot), Answer::Button(1)) => {
            slot.discard();
            app.dialog = app.recovery.orphan().map(Dialog::Recover);
            Ok(())
        }
        (Dialog::File(chooser), Answer::File(Some(path))) => {
            app.editor.folder = path.parent().unwrap_or(&chooser.folder).to_owned();
            match chooser.purpose {
                Purpose::Open => app.open(vec![path]),
                Purpose::Save(then) => files::save(&mut app.editor, path, then),
                Purpose::Export => export::start(&mut app.editor, path, chooser.export),
            }
        }
        _ => Ok(()),
    }
}

fn help(ui: &mut Ui, app: &App) {
    let tools = app.tools.iter().map(|tool| tool.caption());
    let tools = Vec::from_iter(tools.map(|tool| format!("{} {}", tool.key.name(), tool.name)));
    let escape = Command::Escape.caption();
    Grid::new("help").striped(true).show(ui, |ui| {
        let rows = tools
            .chunks(5)
            .zip(["Tools", "", ""])
            .map(|(some, what)| (what, some.join(",  ")));
        let buttons = BUTTONS.map(|(what, how)| (what, how.to_owned()));
        for (what, how) in buttons.into_iter().chain(rows).chain([escape]) {
            ui.weak(what);
            ui.label(how);
            ui.end_row();
        }
    });
    ui.weak("The menus show the other keys.");
}
