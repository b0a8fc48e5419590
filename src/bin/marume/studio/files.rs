//! Opening models and projects, and saving.

use std::path::{Path, PathBuf};

use marume::gpu::LazyGpu;
use marume::io::{self, LoadOptions, Output};
use marume::scene::{Object, Scene};
use marume::{Error, Result, Watch};

use super::app::App;
use super::dialog::PendingAction;
use super::document::Document;
use super::editor::{EditorState, finish};
use crate::args::has_extension;
use crate::args::scene::{Opened, check_drawable};

pub const PROJECT_EXTENSION: &str = "marume";

pub fn is_project_name(path: &Path) -> bool {
    Output::of(path).is_ok_and(|output| output == Output::Project)
}

pub fn read_project(path: &Path, watch: Watch<'_>) -> Result<Scene> {
    let mut options = LoadOptions::default();
    options.kind = Some(io::FileKind::Project);
    Ok(io::load(path, &LazyGpu::default(), &options, watch)?.scene)
}

pub fn write_project(path: &Path, scene: &Scene, watch: Watch<'_>) -> Result<()> {
    io::save(path, scene, &LazyGpu::default(), &Default::default(), watch).map(drop)
}

/// A project's name without its folder and its extension.
pub fn name_of(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Shows what the command line names. If that is only the default sample, the first screen's offer is up.
pub fn start_with(app: &mut App, opened: Opened, is_welcome: bool) -> Result<()> {
    let (editor, is_alone) = (&mut app.editor, opened.project.is_none());
    if !is_alone {
        // One that was known by its content alone is saved under a name of the user's choice.
        editor.load(
            opened.scene,
            opened.project.filter(|path| is_project_name(path)),
        );
    }
    if !opened.objects.is_empty() {
        add(editor, opened.objects)?;
    }
    if is_alone {
        editor.document.forget_history();
    }
    editor.placeholder = is_welcome.then_some(editor.document.changes());
    app.welcome = is_welcome;
    Ok(())
}

/// Opens those of the files that can be, and says why the others cannot.
pub fn open_models(editor: &mut EditorState, mut paths: Vec<PathBuf>) -> Result<()> {
    let options = editor.load_options.clone();
    // The slices of one series are one volume.
    paths.dedup_by(|a, b| {
        has_extension(a, "dcm") && has_extension(b, "dcm") && a.parent() == b.parent()
    });
    editor.start("Reading", move |worker| {
        let (mut outcomes, share) = (Vec::new(), |k: usize| k as f64 / paths.len() as f64);
        for (k, path) in paths.iter().enumerate() {
            let loaded = io::load(
                path,
                worker.gpu,
                &options,
                worker.watch.part(share(k)..share(k + 1)),
            );
            worker.watch.report(share(k + 1))?;
            outcomes.push(loaded.and_then(|loaded| {
                loaded.scene.objects.iter().try_for_each(check_drawable)?;
                Ok((path.clone(), loaded))
            }));
        }
        Ok(finish(move |editor| {
            let mut objects = Vec::new();
            for outcome in outcomes {
                match outcome {
                    Ok((path, loaded)) => {
                        editor.notices.warn(path.display(), &loaded.warnings);
                        objects.extend(loaded.scene.objects);
                    }
                    Err(error) => editor.notices.fail(&error),
                }
            }
            if objects.is_empty() {
                Ok(())
            } else {
                add(editor, objects)
            }
        }))
    })
}

/// Adds objects that were opened, in place of the first screen's model if nobody has touched that.
pub fn add(editor: &mut EditorState, objects: Vec<Object>) -> Result<()> {
    if editor.placeholder.take() == Some(editor.document.changes()) {
        editor.document = Document::default();
    }
    let said = objects
        .last()
        .map(|last| format!("Opened {}: {}.", last.name, last.model().summary()));
    editor.clock = Default::default();
    editor.clock.toggle(if objects.iter().any(Object::moves) {
        1.0
    } else {
        0.0
    });
    for mut object in objects {
        let scaled = object.match_unit(editor.document.objects());
        editor.notices.warn(&object.name, scaled.as_slice());
        editor.document.add("Open", object);
    }
    // The files are still there, unless a project is to hold them.
    match editor.path {
        Some(_) => editor.document.commit(),
        None => editor.document.commit_as_no_work(),
    }
    editor.wants_framing = true;
    editor
        .notices
        .say(said.ok_or(Error::Invalid("there is nothing to open".into()))?);
    Ok(())
}

pub fn open_project(editor: &mut EditorState, path: PathBuf) -> Result<()> {
    editor.start("Reading", move |worker| {
        let project = read_project(&path, worker.watch)?;
        Ok(finish(move |editor| {
            editor.notices.say(format!("Opened {}.", path.display()));
            editor.load(project, Some(path).filter(|path| is_project_name(path)));
            Ok(())
        }))
    })
}

/// Saves the project, and only if that went well runs an action.
pub fn save(editor: &mut EditorState, path: PathBuf, then: Option<PendingAction>) -> Result<()> {
    editor.document.commit();
    let (project, state) = (editor.scene(), editor.document.state());
    editor.start("Saving", move |worker| {
        write_project(&path, &project, worker.watch)?;
        Ok(finish(move |editor| {
            editor.document.mark_saved(state);
            editor.notices.say(format!("Saved {}.", path.display()));
            editor.path = Some(path);
            then.map_or(Ok(()), |action| action.run(editor))
        }))
    })
}
