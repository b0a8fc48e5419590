//! The questions that the studio asks, and what follows from the answers.

use std::path::{Path, PathBuf};

use marume::Result;

use super::document::Document;
use super::editor::EditorState;
use super::recovery::Slot;
use super::{export, files};

pub enum Dialog {
    /// Save first, go on without, or stay?
    Unsaved(PendingAction),
    Recover(Slot),
    File(Box<Browser>),
    Help,
}

/// Something that gives up the document.
#[derive(Clone)]
pub enum PendingAction {
    New,
    Open(PathBuf),
    Quit,
}

#[derive(Clone)]
pub enum Purpose {
    Open,
    Save(Option<PendingAction>),
    Export,
}

/// A choice of file. It is drawn in the window itself, so it needs no desktop portal and takes the pen.
pub struct Browser {
    pub purpose: Purpose,
    pub folder: PathBuf,
    /// Folders first, marked true, or why they could not be listed.
    pub entries: Result<Vec<(bool, String)>, String>,
    /// A name in the folder, or any path.
    pub name: String,
    pub export: export::ExportChoices,
    /// The file that the user has been told is in the way.
    pub replacing: Option<PathBuf>,
    pub is_new: bool,
}

impl PendingAction {
    pub fn run(self, editor: &mut EditorState) -> Result<()> {
        match self {
            Self::New => (editor.document, editor.path) = (Document::default(), None),
            Self::Open(path) => return files::open_project(editor, path),
            Self::Quit => editor.quitting = true,
        }
        Ok(())
    }
}

impl Dialog {
    pub fn open(editor: &EditorState) -> Self {
        Self::file(editor, Purpose::Open, String::new())
    }

    pub fn save(editor: &EditorState, then: Option<PendingAction>) -> Self {
        let named = editor.path.as_deref().map(files::name_of);
        let first = editor
            .document
            .objects()
            .first()
            .map(|object| object.name.clone());
        let name = named.or(first).unwrap_or("project".into());
        Self::file(
            editor,
            Purpose::Save(then),
            format!("{name}.{}", files::PROJECT_EXTENSION),
        )
    }

    /// Offers the format that suits the selected object, unless `extension` names another.
    pub fn export(editor: &EditorState, extension: Option<&str>) -> Result<Self> {
        let object = editor.object()?;
        let name = format!(
            "{}.{}",
            object.name,
            extension.unwrap_or(export::usual_extension(object))
        );
        let mut dialog = Self::file(editor, Purpose::Export, name);
        if let (Self::File(browser), None) = (&mut dialog, extension) {
            browser.export = export::ExportChoices::usual(object);
        }
        Ok(dialog)
    }

    pub fn title(&self) -> &'static str {
        match self {
            Self::Unsaved(_) => "Unsaved work",
            Self::Recover(_) => "Recover work",
            Self::Help => "Keys and buttons",
            Self::File(browser) => browser.purpose.verb(),
        }
    }

    fn file(editor: &EditorState, purpose: Purpose, name: String) -> Self {
        let mut browser = Browser {
            purpose,
            folder: PathBuf::new(),
            entries: Ok(Vec::new()),
            name: name.replace(['/', '\\'], "-"),
            export: Default::default(),
            replacing: None,
            is_new: true,
        };
        browser.enter(editor.folder.clone());
        Self::File(Box::new(browser))
    }
}

impl Purpose {
    pub fn verb(&self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::Save(_) => "Save",
            Self::Export => "Export",
        }
    }
}

impl Browser {
    pub fn enter(&mut self, folder: PathBuf) {
        let listed = std::fs::read_dir(&folder).map_err(|error| error.to_string());
        self.entries = listed.map(|entries| {
            let named = entries.flatten().map(|e| {
                (
                    e.path().is_dir(),
                    e.file_name().to_string_lossy().into_owned(),
                )
            });
            let mut entries = Vec::from_iter(named.filter(|entry| !entry.1.starts_with('.')));
            entries.sort_by_cached_key(|(is_folder, name)| (!is_folder, name.to_lowercase()));
            entries
        });
        self.folder = folder;
    }

    /// The file that was chosen. A folder is entered instead, and a file in the way must be chosen twice.
    pub fn choose(&mut self) -> Option<PathBuf> {
        let name = Path::new(self.name.trim());
        let in_home = name
            .strip_prefix("~")
            .ok()
            .and_then(|rest| Some(dirs::home_dir()?.join(rest)));
        let mut path = in_home.unwrap_or_else(|| self.folder.join(name));
        if path.is_dir() {
            self.enter(path.canonicalize().unwrap_or(path));
            self.name.clear();
            return None;
        }
        if matches!(self.purpose, Purpose::Save(_)) && !files::is_project_name(&path) {
            path.add_extension(files::PROJECT_EXTENSION);
        }
        let is_in_the_way = !matches!(self.purpose, Purpose::Open) && path.exists();
        let was_told = self.replacing.take().is_some_and(|told| told == path);
        if is_in_the_way && !was_told {
            self.replacing = Some(path);
            return None;
        }
        Some(path)
    }
}
