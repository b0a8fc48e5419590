//! Opening models and projects, and saving.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use marume::gpu::Gpu;
use marume::io::{self, DisplayMode};
use marume::lattice::Lattice;
use marume::smooth::{Design, Plan};
use marume::{Error, Result, Watch};
use serde::de::IgnoredAny;

use super::app::App;
use super::dialog::PendingAction;
use super::document::Document;
use super::editor::{EditorState, Finish, finish};
use super::job::Worker;
use super::object::{Object, Polygonal, Recipe};
use super::project::{self, Project};
use crate::cli::context::{Context, about, has_controls, has_extension};
use crate::cli::kind;
use crate::cli::render::cast::{self, Kind, Motion, Role};
use crate::cli::render::sample::Sample;
use crate::cli::render::stage_args::{DetailArgs, StageArgs};

/// Plain triangles are taken for a scan from this many on, and shown as they are.
const MIN_SCAN_FACES: usize = 2_000;

/// What the command line names, read before any window is opened.
pub struct Opening {
    project: Option<(PathBuf, Project)>,
    designs: Vec<(PathBuf, Plan)>,
    roles: Vec<Role>,
    is_welcome: bool,
}

impl Opening {
    pub fn read(context: &Context, args: &mut StageArgs) -> Result<Self> {
        let is_welcome = args.files.is_empty() && args.sample.is_none();
        let (mut project, mut designs) = (None, Vec::new());
        for path in args
            .files
            .extract_if(.., |path| project::is_project(path) || is_design(path))
        {
            if is_design(&path) {
                let file = io::design::read(&path)?;
                context.warn(&path, &file.warnings);
                designs.push((path, file.plan));
            } else if project
                .replace((path.clone(), project::read(&path)?))
                .is_some()
            {
                return Err(about(&path, "only one project can be open"));
            }
        }
        let has_models = is_welcome || !args.files.is_empty() || args.sample.is_some();
        let roles = if has_models {
            cast::read(context, args)?
        } else {
            Vec::new()
        };
        Ok(Self {
            project,
            designs,
            roles,
            is_welcome,
        })
    }

    pub fn put_in(self, context: &Context, app: &mut App) -> Result<()> {
        let (editor, mut objects) = (&mut app.editor, Vec::new());
        let gpu = editor.stage.gpu.clone();
        for Role { path, kind } in self.roles {
            let name = name_of(&path);
            let mut object = match kind {
                Kind::Lattice(role) => {
                    editor.look.lattice |= role.display == DisplayMode::LatticeEdges;
                    editor.look.outlines |= role.display == DisplayMode::SurfaceEdges;
                    Object::new(
                        name,
                        polygonal(
                            &path,
                            role.lattice,
                            role.motion,
                            role.display,
                            editor.stage.detail,
                        ),
                    )
                }
                Kind::Balls(model, sample) => {
                    let mut object = Object::new(name, model);
                    object.recipe = (sample == Some(Sample::Splash)).then_some(Recipe::Splash);
                    object
                }
                Kind::Volume(source) => {
                    Object::new(name, source.volume_with_outline(context, &gpu, &path)?.0)
                }
            };
            (object.sight.contours, object.sight.translucent) =
                (editor.look.contours, editor.look.translucent);
            object.file = path.to_string_lossy().into_owned();
            objects.push(object);
        }
        for (path, plan) in self.designs {
            objects.push(
                designed(&gpu, &name_of(&path), plan, Watch::NONE)
                    .map_err(|error| about(&path, error))?,
            );
        }
        let is_alone = self.project.is_none();
        if let Some((path, project)) = self.project {
            editor.load(project, Some(path));
        }
        if !objects.is_empty() {
            add(editor, objects)?;
        }
        if is_alone {
            editor.document.forget_history();
        }
        editor.placeholder = self.is_welcome.then_some(editor.document.changes());
        app.welcome = self.is_welcome;
        Ok(())
    }
}

/// A file's name without its folder and its extensions.
pub fn name_of(path: &Path) -> String {
    let mut name = Path::new(path.file_name().unwrap_or(path.as_os_str()));
    let is_inner = |name: &Path| {
        ["balls", "design"]
            .iter()
            .any(|inner| has_extension(name, inner))
    };
    let layers = 1 + usize::from(has_extension(name, "gz") || is_inner(&name.with_extension("")));
    for _ in 0..layers {
        name = name.file_stem().map_or(name, Path::new);
    }
    name.to_string_lossy().into_owned()
}

/// glTF and metaballs may be named `.json` too.
fn is_design(path: &Path) -> bool {
    let keys = || {
        let file = std::io::BufReader::new(std::fs::File::open(path).ok()?);
        serde_json::from_reader::<_, HashMap<String, IgnoredAny>>(file).ok()
    };
    let is_gltf = || keys().is_some_and(|keys| keys.contains_key("asset"));
    has_extension(path, "json") && !io::balls::holds_balls(path) && !is_gltf()
}

pub fn designed(gpu: &Gpu, name: &str, plan: Plan, watch: Watch<'_>) -> Result<Object> {
    let mut object = Object::new(
        name,
        Polygonal::mesh(Design::new(gpu, plan.clone(), watch)?.mesh()?),
    );
    object.recipe = Some(Recipe::Designed(Arc::new(plan)));
    Ok(object)
}

/// Takes polygons as a lattice, unless the flags, the file or the polygons themselves speak against it.
fn polygonal(
    path: &Path,
    lattice: Lattice,
    motion: Motion,
    display: DisplayMode,
    detail: DetailArgs,
) -> Polygonal {
    let mesh = lattice.mesh();
    let is_plain = !has_controls(&lattice) && !motion.deforms();
    let is_dense =
        mesh.face_count() >= MIN_SCAN_FACES && mesh.corners().len() == 3 * mesh.face_count();
    let is_native = has_extension(path, "mrl") || has_extension(path, "xvl");
    let is_scan = is_plain && is_dense && !is_native || has_extension(path, "stl");
    Polygonal {
        rounded: detail.rounds(display, !is_scan),
        motion: Arc::new(motion),
        ..Polygonal::lattice(lattice)
    }
}

/// Reads a model of any kind, and returns it with its warnings.
fn read(
    worker: &Worker<'_, Finish>,
    path: &Path,
    options: &io::ReadOptions,
) -> Result<(Object, Vec<String>)> {
    let name = name_of(path);
    match kind::Kind::of_input(path) {
        kind::Kind::Volume => {
            let file = io::volume::read(path)?;
            return Ok((Object::new(name, file.volume), file.warnings));
        }
        kind::Kind::Balls => {
            let file = io::balls::read(path)?;
            return Ok((Object::new(name, file.model), file.warnings));
        }
        kind::Kind::Polygons if is_design(path) => {
            let file = io::design::read(path)?;
            return Ok((
                designed(&worker.gpu()?, &name, file.plan, worker.watch)?,
                file.warnings,
            ));
        }
        kind::Kind::Polygons => {}
    }
    let model = io::read_with(path, options)?;
    if model.lattice.mesh().face_count() == 0 {
        return Err(about(path, "it has no face to draw"));
    }
    let clip = (!model.rig.clips.is_empty()).then_some(0);
    let motion = Motion {
        rig: model.rig,
        clip,
        ..Motion::default()
    };
    let made = polygonal(
        path,
        model.lattice,
        motion,
        model.display.unwrap_or_default(),
        DetailArgs::default(),
    );
    Ok((Object::new(name, made), model.warnings))
}

/// Opens those of the files that can be, and says why the others cannot.
pub fn open_models(editor: &mut EditorState, mut paths: Vec<PathBuf>) -> Result<()> {
    let options = editor.read_options.clone();
    // The slices of one series are one volume.
    paths.dedup_by(|a, b| {
        has_extension(a, "dcm") && has_extension(b, "dcm") && a.parent() == b.parent()
    });
    editor.start("Reading", move |worker| {
        let mut outcomes = Vec::new();
        for (k, path) in paths.iter().enumerate() {
            outcomes.push((
                path.to_string_lossy().into_owned(),
                read(worker, path, &options),
            ));
            worker.watch.report((k + 1) as f64 / paths.len() as f64)?;
        }
        Ok(finish(move |editor| {
            let mut objects = Vec::new();
            for (file, outcome) in outcomes {
                match outcome {
                    Ok((mut object, warnings)) => {
                        editor.notices.warn(&file, &warnings);
                        object.file = file;
                        objects.push(object);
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
        .map(|last| format!("Opened {}: {}.", last.name, last.body.size()));
    editor.clock = Default::default();
    editor.clock.toggle(if objects.iter().any(Object::moves) {
        1.0
    } else {
        0.0
    });
    for object in objects {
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
        let project = project::read(&path)?;
        worker.watch.report(1.0)?;
        Ok(finish(move |editor| {
            editor.notices.say(format!("Opened {}.", path.display()));
            editor.load(project, Some(path));
            Ok(())
        }))
    })
}

/// Saves the project, and only if that went well runs an action.
pub fn save(editor: &mut EditorState, path: PathBuf, then: Option<PendingAction>) -> Result<()> {
    editor.document.commit();
    let (project, state) = (editor.project(), editor.document.state());
    editor.start("Saving", move |worker| {
        project::write(&path, &project, worker.watch)?;
        Ok(finish(move |editor| {
            editor.document.mark_saved(state);
            editor.notices.say(format!("Saved {}.", path.display()));
            editor.path = Some(path);
            then.map_or(Ok(()), |action| action.run(editor))
        }))
    })
}
