//! Everything that a menu, a shortcut or a gamepad button can ask for.

use egui::Key;

use super::input::Held;
use super::samples::Sample;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    New,
    Open,
    Add(Sample),
    Save,
    SaveAs,
    Export,
    Publish,
    Quit,
    Undo,
    Redo,
    Duplicate,
    Remove,
    Frame,
    Play,
    Lattice,
    Outlines,
    Wireframe,
    Antialias,
    Shadows,
    AmbientOcclusion,
    Upright,
    Statistics,
    Panels,
    RestartGraphics,
    Help,
    /// Back out of whatever is going on.
    Escape,
    Tool(usize),
    NextTool(isize),
}

const PLAIN: Held = Held {
    shift: false,
    control: false,
};
const CONTROL: Held = Held {
    shift: false,
    control: true,
};
const CONTROL_SHIFT: Held = Held {
    shift: true,
    control: true,
};

/// A command's first row is the one that menus show. Each tool has a key of its own besides.
const TABLE: &[(Command, &str, Held, Key)] = &[
    (Command::New, "New", CONTROL, Key::N),
    (Command::Open, "Open…", CONTROL, Key::O),
    (Command::Save, "Save project", CONTROL, Key::S),
    (Command::SaveAs, "Save project as…", CONTROL_SHIFT, Key::S),
    (Command::Export, "Export…", CONTROL, Key::E),
    (Command::Publish, "Publish as a web page…", CONTROL, Key::P),
    (Command::Quit, "Quit", CONTROL, Key::Q),
    (Command::Undo, "Undo", CONTROL, Key::Z),
    (Command::Redo, "Redo", CONTROL_SHIFT, Key::Z),
    (Command::Redo, "Redo", CONTROL, Key::Y),
    (Command::Duplicate, "Duplicate object", CONTROL, Key::D),
    (Command::Remove, "Remove object", CONTROL, Key::Delete),
    (Command::Frame, "Frame everything", PLAIN, Key::F),
    (Command::Play, "Play or pause", PLAIN, Key::Space),
    (Command::Lattice, "Lattice", PLAIN, Key::L),
    (Command::Outlines, "Patches", PLAIN, Key::O),
    (Command::Wireframe, "Level of detail", PLAIN, Key::W),
    (Command::Antialias, "Anti-aliasing", PLAIN, Key::A),
    (Command::Shadows, "Shadows", PLAIN, Key::F3),
    (
        Command::AmbientOcclusion,
        "Ambient occlusion",
        PLAIN,
        Key::F4,
    ),
    (Command::Upright, "Z is up", PLAIN, Key::U),
    (Command::Statistics, "Statistics", PLAIN, Key::I),
    (Command::Panels, "Panels", PLAIN, Key::H),
    (Command::RestartGraphics, "Restart graphics", PLAIN, Key::F5),
    (Command::Help, "Keys and buttons", PLAIN, Key::F1),
    (Command::Escape, "Back out", PLAIN, Key::Escape),
];

impl Command {
    pub fn of_key(key: Key, held: Held) -> Option<Self> {
        let row = TABLE.iter().find(|row| (row.2, row.3) == (held, key));
        row.map(|row| row.0)
    }

    /// Its name and its shortcut.
    pub fn caption(self) -> (&'static str, String) {
        let Some(&(_, name, held, key)) = TABLE.iter().find(|row| row.0 == self) else {
            return Default::default();
        };
        let control = if cfg!(target_os = "macos") {
            "Cmd+"
        } else {
            "Ctrl+"
        };
        let control = if held.control { control } else { "" };
        let shift = if held.shift { "Shift+" } else { "" };
        (name, format!("{control}{shift}{}", key.name()))
    }
}
