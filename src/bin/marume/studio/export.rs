//! Writing the selected object in any format, converting it where the format is of another kind.

use std::path::{Path, PathBuf};

use marume::camera::Camera;
use marume::convert::{self, BallOptions, VoxelOptions};
use marume::io::{self, Model, cad, page};
use marume::lattice::{Lattice, Surface};
use marume::render::Renderer;
use marume::{Error, Result};

use super::conversion;
use super::editor::{EditorState, Finish, finish};
use super::job::Worker;
use super::object::{Body, Object, Recipe};
use super::resolution::Quality;
use crate::cli::context::has_extension;

/// What the dialog offers. Any other extension that the library writes works too.
pub const FORMATS: [(&str, &str); 17] = [
    ("html", "Web page"),
    ("mrl", "Compact lattice"),
    ("glb", "glTF"),
    ("obj", "Wavefront OBJ"),
    ("ply", "PLY"),
    ("stl", "STL"),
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

pub fn usual_extension(object: &Object) -> &'static str {
    match &object.body {
        Body::Polygons(model) => ["ply", "mrl"][usize::from(model.rounded)],
        Body::Balls(_) => "balls.json",
        Body::Volume(_) => "nrrd",
    }
}

/// Whether a format holds polygons that its readers will not round.
pub fn may_be_surface(path: &Path) -> bool {
    io::check_output(path).is_ok() && !["mrl", "xvl"].iter().any(|own| has_extension(path, own))
}

pub fn start(editor: &mut EditorState, path: PathBuf, as_surface: bool) -> Result<()> {
    let (object, camera) = (editor.object()?.clone(), editor.camera);
    let picture = has_extension(&path, "png")
        .then(|| photograph(editor))
        .transpose()?;
    editor.start("Writing", move |worker| {
        let losses = match picture {
            Some(picture) => io::png::write(&path, &picture).map(|()| Vec::new())?,
            None => write(
                worker,
                (&object, camera),
                &path,
                as_surface && may_be_surface(&path),
            )?,
        };
        Ok(finish(move |editor| {
            editor.notices.warn(path.display(), &losses);
            let kilobytes = path.metadata().map_or(0, |file| file.len()) as f64 / 1e3;
            editor
                .notices
                .say(format!("Wrote {}: {kilobytes:.1} kB.", path.display()));
            Ok(())
        }))
    })
}

fn photograph(editor: &mut EditorState) -> Result<marume::mesh::Texture> {
    editor.sync();
    let (gpu, shot) = (
        editor.stage.gpu.clone(),
        super::picture::shot(editor, Quality::FULL, None),
    );
    gpu.submit(|encoder| editor.stage.prepare(encoder, &editor.document, &shot))?;
    editor.stage.finish()?;
    Renderer::new(&gpu).image(&editor.stage.scene(&editor.document, &shot), &shot.camera)
}

/// Returns what the format could not keep.
fn write(
    worker: &Worker<'_, Finish>,
    (object, camera): (&Object, Camera),
    path: &Path,
    as_surface: bool,
) -> Result<Vec<String>> {
    let (watch, sampling) = (worker.watch, VoxelOptions::default());
    let refuse = |cause: &str| Err(Error::Invalid(format!("{}: {cause}", path.display())));
    let is_page = has_extension(path, "html") || has_extension(path, "htm");
    let cad_format = cad::Format::of_path(path);
    if path
        .to_string_lossy()
        .to_lowercase()
        .ends_with(".design.json")
    {
        let Some(Recipe::Designed(plan)) = &object.recipe else {
            return refuse("the selected object is no design");
        };
        return io::design::write(path, plan).map(|()| Vec::new());
    } else if io::volume::check_output(path).is_ok() {
        let volume = match object.volume_as_shown()? {
            Some(volume) => volume,
            None => conversion::voxels(&worker.gpu()?, object, &sampling, watch)?
                .read()?
                .into(),
        };
        return watch
            .report(1.0)
            .and_then(|()| io::volume::write(path, &volume));
    } else if io::balls::check_output(path).is_ok() {
        if let Body::Balls(model) = &object.body {
            return io::balls::write(path, model).map(|()| Vec::new());
        }
        let (gpu, options) = (
            worker.gpu()?,
            conversion::ball_options(object, BallOptions::default().most_balls),
        );
        let voxels = conversion::voxels(&gpu, object, &sampling, watch.part(0.0..0.05))?;
        let fit = convert::voxels_to_balls(&gpu, &voxels, &options, watch.part(0.05..1.0))?;
        return io::balls::write(path, &fit.model).map(|()| Vec::new());
    } else if !is_page && cad_format.is_none() {
        io::check_output(path)?;
    } else if !object.polygonal().is_some_and(|model| model.rounded) {
        return refuse(
            "this format is for lattices. Make one with Fit, or tick Rounded on a small mesh",
        );
    }

    let model = match object
        .polygonal()
        .filter(|model| !(as_surface && model.rounded))
    {
        Some(own) => {
            let mut model = Model::from(own.lattice.clone());
            model.rig = own.motion.rig.clone();
            model
        }
        None => Lattice::from(conversion::mesh(
            &worker.gpu()?,
            object,
            (&sampling, &Default::default()),
            watch,
        )?)
        .into(),
    };
    watch.report(0.9)?;
    if let Some(format) = cad_format {
        let surface = Surface::new(&worker.gpu()?, &model.lattice)?;
        return Ok(cad::write(path, format, &surface, &Default::default())?.warnings);
    } else if is_page {
        let mut options = page::PageOptions::default();
        options.title.clone_from(&object.name);
        options.clip = object
            .polygonal()
            .and_then(|own| own.motion.clip)
            .unwrap_or(0);
        // The page opens on the side that the user was looking at.
        let view = &mut options.camera;
        (view.eye, view.target, view.up) =
            (Some(camera.eye()), Some(camera.target()), Some(camera.up()));
        view.fov = camera.fov();
        return Ok(page::write(&worker.gpu()?, path, &model, &options)?.warnings);
    }
    io::write_model(path, &model)
}
