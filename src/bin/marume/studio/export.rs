//! Writing what is on screen in any format.

use std::path::PathBuf;

use marume::io::{self, Output, SaveOptions};
use marume::model::Model;
use marume::scene::{Object, Scene};
use marume::{Result, Unit, Watch};

use super::editor::{EditorState, finish};
use crate::args::has_extension;

/// What the dialog offers. Any other extension that the library writes works too.
pub const FORMATS: [(&str, &str); 18] = [
    ("html", "Web page"),
    ("mrl", "Compact lattice"),
    ("glb", "glTF"),
    ("obj", "Wavefront OBJ"),
    ("ply", "PLY"),
    ("stl", "STL"),
    ("3mf", "3MF, for printing"),
    ("off", "OFF"),
    ("x3d", "X3D"),
    ("wrl", "VRML"),
    ("xvl", "XVL"),
    ("step", "STEP, for CAD"),
    ("iges", "IGES, for CAD"),
    ("nrrd", "NRRD volume"),
    ("nii.gz", "NIfTI volume"),
    ("balls.json", "Metaballs"),
    ("design.json", "Design"),
    ("png", "Picture of the view"),
];

/// How an export departs from what is on screen. By default it does not.
#[derive(Clone, Copy, Default)]
pub struct ExportChoices {
    /// Whether lattices go out as their polygons, even to a format whose readers will not round them.
    pub as_lattice: bool,
    pub only_selected: bool,
    /// Whether even a format that keeps motion gets only the pose that is on screen.
    pub only_pose: bool,
    /// The unit to scale to. Objects that have none are taken to be in it.
    pub unit: Option<Unit>,
}

impl ExportChoices {
    /// What the dialog starts with. It offers the selected object's own format, and a volume or
    /// metaballs would not survive being joined with other objects.
    pub fn usual(selected: &Object) -> Self {
        Self {
            only_selected: selected.as_mesh().is_none(),
            ..Self::default()
        }
    }
}

pub fn usual_extension(object: &Object) -> &'static str {
    match object.model() {
        Model::Mesh(model) => ["ply", "mrl"][usize::from(model.rounded)],
        Model::Metaballs(_) => "balls.json",
        _ => "nrrd",
    }
}

/// Whether a format holds polygons that its readers will not round.
pub fn holds_bare_polygons(output: Output) -> bool {
    matches!(output, Output::Triangles | Output::Polygons)
}

pub fn start(editor: &mut EditorState, path: PathBuf, choices: ExportChoices) -> Result<()> {
    editor.sync();
    let picture =
        has_extension(&path, "png").then(|| editor.gpu_scene.image(&editor.view(), Watch::NONE));
    let (picture, scene) = (picture.transpose()?, editor.scene());
    // While the clock runs, no one pose is meant.
    let is_one_pose = choices.only_pose || !editor.clock.playing && !io::keeps_motion(&path);
    let moment = editor.clock.moment().filter(|_| is_one_pose);
    let shading = (editor.settings.shadows, editor.settings.ambient_occlusion);
    editor.start("Writing", move |worker| {
        let mut warnings = Vec::new();
        if let Some(picture) = picture {
            io::png::write(&path, &picture)?;
        } else {
            let output = Output::of(&path)?;
            let (mut scene, mut options) = chosen(scene, output, choices);
            (options.page.shadows, options.page.ambient_occlusion) = shading;
            if let Some(seconds) = moment.filter(|_| scene.shown().any(Object::moves)) {
                scene = scene.posed(worker.gpu, seconds)?;
                let loss = format!("the pose at {seconds:.2} s is written, without the animation");
                warnings.extend((!choices.only_pose).then_some(loss));
            }
            warnings.extend(io::save(&path, &scene, worker.gpu, &options, worker.watch)?.warnings);
            let is_flat = |object: &Object| object.as_mesh().is_some_and(|model| !model.rounded);
            if output == Output::Lattice && scene.shown().all(is_flat) {
                warnings.push("this format holds a lattice, so the polygons open rounded".into());
            }
        }
        Ok(finish(move |editor| {
            editor.notices.warn(path.display(), &warnings);
            let kilobytes = path.metadata().map_or(0, |file| file.len()) as f64 / 1e3;
            (editor.notices).say(format!("Wrote {}: {kilobytes:.1} kB.", path.display()));
            Ok(())
        }))
    })
}

fn chosen(mut scene: Scene, output: Output, choices: ExportChoices) -> (Scene, SaveOptions) {
    if choices.only_selected || output == Output::Design {
        scene
            .objects
            .retain(|object| Some(object.id) == scene.selected);
        scene
            .objects
            .iter_mut()
            .for_each(|object| object.visible = true);
    }
    if choices.as_lattice && holds_bare_polygons(output) {
        let meshes = scene
            .objects
            .iter_mut()
            .filter_map(|o| o.model_mut().as_mesh_mut());
        meshes.for_each(|model| model.rounded = false);
    }
    let mut options = SaveOptions::default();
    options.unit = (choices.unit).filter(|_| scene.shown().any(|o| o.model().unit().is_some()));
    for object in scene.objects.iter_mut().filter(|_| choices.unit.is_some()) {
        let unit = object.model().unit().or(choices.unit);
        object.model_mut().set_unit(unit);
    }
    if let [object] = Vec::from_iter(scene.shown())[..] {
        options.page.title.clone_from(&object.name);
    }
    // A page opens on the side that the user was looking at.
    if let Some(camera) = scene.camera {
        let view = &mut options.page.camera;
        (view.eye, view.target) = (Some(camera.eye()), Some(camera.target()));
        (view.up, view.fov) = (Some(camera.up()), camera.fov());
    }
    (scene, options)
}
