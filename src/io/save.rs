//! Writing a scene or a model in any format, converting it where the format is of another kind.

use std::path::Path;

use super::cad::{self, CadOptions};
use super::format::Format;
use super::mrl::{self, MrlOptions};
use super::page::{self, PageOptions};
use super::{MeshFile, Output, balls, design, has_extension, project, volume};
use crate::deform::Transform;
use crate::gpu::LazyGpu;
use crate::lattice::Surface;
use crate::model::{ConvertOptions, Converted, Kind, MeshModel, Model, TessellateOptions};
use crate::scene::{Destination, Keeps, Object, Polygons, Recipe, Scene};
use crate::{Error, ErrorKind, Result, Unit, Watch};

/// Metaballs and volumes go into a page as the marching cubes of a grid of this side, which keeps
/// most under the number of patches at which it is slow to open.
const PAGE_RESOLUTION: u32 = 96;

/// How a scene is written. Each format heeds the options that concern it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// How models become the format's kind.
    pub convert: ConvertOptions,
    /// Whether even `.mrl` and XVL get the triangles of a rounded surface, and not its lattice.
    pub tessellate: bool,
    /// How a rounded surface becomes triangles.
    pub surface: TessellateOptions,
    /// For `.mrl`.
    pub mrl: MrlOptions,
    /// For STEP and IGES.
    pub cad: CadOptions,
    /// For a page. Its clip is the one that plays in the scene.
    pub page: PageOptions,
    /// Whether a page encodes even a model that is still the `.mrl` file that it was read from.
    /// That rounds its numbers twice, and makes a coarse file larger.
    pub encode_again: bool,
    /// The unit to scale to, which the model's own must be known for. By default the coordinates are
    /// kept, except that glTF, VRML and X3D get metres, and STEP, IGES and NIfTI millimetres.
    pub unit: Option<Unit>,
}

/// What [`save`] wrote.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Saved {
    /// The one model in the file and how it was made; `None` for a project or a design.
    pub converted: Option<Converted>,
    /// For STEP and IGES.
    pub cad: Option<cad::Summary>,
    /// For a page.
    pub page: Option<page::Summary>,
    /// All that was repaired or lost, fit to show to a user.
    pub warnings: Vec<String>,
}

/// Writes a scene, or a model `.into()` one, in the format that the extension names.
///
/// A project keeps everything. Any other format gets what is shown as one model of its own kind, and
/// unless it [keeps motion](keeps_motion), as a still picture shows it. A rounded mesh is written as its lattice where the format's readers
/// round it, and elsewhere as the triangles of its surface. The device is opened only if needed.
///
/// # Errors
/// If the extension is unknown, nothing is shown, a conversion fails or the file cannot be written.
/// An older file is then left as it was.
#[doc(alias = "export")]
pub fn save(
    path: impl AsRef<Path>,
    scene: &Scene,
    gpu: &LazyGpu,
    options: &SaveOptions,
    watch: Watch<'_>,
) -> Result<Saved> {
    let (path, mut saved) = (path.as_ref(), Saved::default());
    let output = Output::of(path)?;
    match (
        output,
        only(scene).and_then(|object| object.recipe.as_ref()),
    ) {
        (Output::Project, _) => match options.unit {
            Some(unit) => project::write(path, &scene.in_unit(unit)?, watch)?,
            None => project::write(path, scene, watch)?,
        },
        (Output::Design, Some(Recipe::Designed(plan))) => {
            let is_moved = scene.shown().any(|o| o.transform != Transform::IDENTITY);
            (saved.warnings).extend(is_moved.then(|| "a design has no transform".into()));
            let moves = scene.shown().any(Object::moves);
            (saved.warnings).extend(moves.then(|| "a design has no animation".into()));
            design::write(path, plan)?;
        }
        (Output::Design, _) => {
            let cause = "only one object that is a design can be written as one";
            return Err(Error::about(path, ErrorKind::WrongKind, cause));
        }
        _ => {
            let mut made = as_one(
                scene,
                (output, keeps(path)),
                gpu,
                options,
                watch.part(0.0..0.9),
            )?;
            watch.report(0.9)?;
            saved.warnings = std::mem::take(&mut made.warnings);
            let scaled =
                super::units::for_output(&made.model, path, options.unit, &mut saved.warnings);
            made.model = scaled
                .map_err(|error| error.in_file(only(scene).map_or(path, |o| o.file.as_ref())))?;
            let written = match &made.model {
                Model::Volume(volume) => volume::write(path, volume),
                Model::Metaballs(model) => balls::write(path, model).map(|()| Vec::new()),
                Model::Mesh(model) => match output {
                    Output::Cad => write_cad(path, model, gpu, options, &mut saved.cad),
                    Output::Page => write_page(path, (scene, model), gpu, options, &mut saved.page),
                    _ => write_polygons(path, model, &options.mrl),
                },
            };
            let source = only(scene).filter(|_| matches!(output, Output::Cad | Output::Page));
            let name = source.map_or(path, |object| object.file.as_ref());
            (saved.warnings).extend(written.map_err(|error| error.in_file(name))?);
            saved.converted = Some(made);
        }
    }
    log::info!("wrote {} as {output:?}", path.display());
    Ok(saved)
}

/// Whether the format that a path's extension names holds skins, morph targets and animations.
pub fn keeps_motion(path: impl AsRef<Path>) -> bool {
    keeps(path.as_ref()) != Keeps::Shape
}

fn keeps(path: &Path) -> Keeps {
    match (Format::of_output(path), Output::of(path)) {
        (Some(Format::Gltf | Format::Glb), _) | (_, Ok(Output::Project)) => Keeps::Everything,
        (Some(Format::Mrl), _) => Keeps::Nodes,
        (_, Ok(Output::Page)) => Keeps::Rig,
        _ => Keeps::Shape,
    }
}

/// The object that is shown, if there is just one.
fn only(scene: &Scene) -> Option<&Object> {
    let mut shown = scene.shown();
    shown.next().filter(|_| shown.next().is_none())
}

/// What is shown, as the one model that a format takes.
fn as_one(
    scene: &Scene,
    (output, keeps): (Output, Keeps),
    gpu: &LazyGpu,
    options: &SaveOptions,
    watch: Watch<'_>,
) -> Result<Converted> {
    let mut convert = options.convert.clone();
    let kind = output.kind().unwrap_or(Kind::Mesh);
    let is_one_solid = only(scene).is_none() && convert.uses_voxels(Kind::Mesh, Kind::Mesh);
    if kind == Kind::Mesh && !is_one_solid {
        let polygons = match output {
            Output::Cad | Output::Page => Polygons::AsLattice,
            Output::Lattice if !options.tessellate => Polygons::AsLattice,
            _ => Polygons::AsTheyAre,
        };
        let (scene, mut warnings) = (&mut scene.clone(), Vec::new());
        if output == Output::Page {
            coarsen_solids(scene, gpu, &mut warnings)?;
        }
        // The error of several objects would be that of none.
        convert.measure &= only(scene).is_some();
        let to = Destination {
            polygons: Some(polygons),
            keeps,
            surface: &options.surface,
        };
        let mut made = scene.flatten(to, gpu, &convert, watch)?;
        made.warnings.extend(warnings);
        if let Model::Mesh(model) = &made.model
            && !model.rounded
            && matches!(output, Output::Cad | Output::Page)
        {
            made.model = model.faceted()?.into();
        }
        return Ok(made);
    }

    for object in scene.shown() {
        let guides = object.guides.transformed(object.transform.affine());
        guides.add_to(&mut convert.balls);
    }
    let to = Destination {
        polygons: None,
        keeps: if kind == Kind::Mesh {
            Keeps::Rig
        } else {
            Keeps::Shape
        },
        surface: &options.surface,
    };
    let mut whole = scene.flatten(to, gpu, &ConvertOptions::default(), watch.part(0.0..0.05))?;
    let made = (whole.model).convert(kind, gpu, &convert, watch.part(0.05..1.0));
    let mut made = made.map_err(|error| match only(scene) {
        Some(object) => error.in_file(&object.file),
        None => error,
    })?;
    made.steps.splice(..0, whole.steps.drain(..));
    made.warnings.splice(..0, whole.warnings);
    let solids = (scene.shown()).filter(|o| o.as_mesh().is_none() && only(scene).is_none());
    made.warnings.extend(solids.map(|object| {
        let lost = if object.model().kind() == Kind::Volume {
            "values"
        } else {
            "balls"
        };
        format!(
            "{}: only its surface is joined with the other objects, so its {lost} are not kept",
            object.name
        )
    }));
    if let (Output::Cad | Output::Page, Some(mesh)) = (output, made.model.as_mesh_mut()) {
        mesh.rounded = true;
    }
    Ok(made)
}

/// Replaces the shown metaballs and volumes by lattices that a page can take.
fn coarsen_solids(scene: &mut Scene, gpu: &LazyGpu, warnings: &mut Vec<String>) -> Result<()> {
    for object in (scene.objects.iter_mut()).filter(|o| o.visible && o.as_mesh().is_none()) {
        let is_small = matches!(object.model(), Model::Volume(volume) if volume.grid().dims().max_element() <= PAGE_RESOLUTION);
        let options = ConvertOptions {
            resolution: (!is_small).then_some(PAGE_RESOLUTION),
            ..ConvertOptions::default()
        };
        let made = (object.world_model()?).convert(Kind::Mesh, gpu, &options, Watch::NONE);
        let mut model = made.map_err(|error| error.in_file(&object.file))?.model;
        warnings.push(format!(
            "{}: a page shows lattices, so it is a still, plain one of {}; `convert` and `fit` \
             make a smaller and closer one",
            object.name,
            model.summary()
        ));
        model
            .as_mesh_mut()
            .into_iter()
            .for_each(|mesh| mesh.rounded = true);
        let section = object.display.section;
        *object = Object::new(object.name.clone(), model);
        // It is no longer in the model's coordinates, and is only there to be warned of.
        object.display.section = section;
    }
    Ok(())
}

fn write_polygons(path: &Path, model: &MeshModel, options: &MrlOptions) -> Result<Vec<String>> {
    if !has_extension(path, "mrl") {
        return super::write_parts(
            path,
            &model.lattice,
            &model.motion.rig,
            model.display,
            model.unit,
        );
    }
    let file = MeshFile::from(model);
    let bytes = mrl::encode(&file, options)?;
    super::write_atomically(path, |out| out.write_all(&bytes))?;
    Ok(options.losses(&file))
}

fn write_cad(
    path: &Path,
    model: &MeshModel,
    gpu: &LazyGpu,
    options: &SaveOptions,
    summary: &mut Option<cad::Summary>,
) -> Result<Vec<String>> {
    let surface = Surface::new(&gpu.get()?, &model.lattice)?;
    let format = cad::Format::of_path(path).unwrap_or(cad::Format::Step);
    let cad = CadOptions {
        unit: model.unit.unwrap_or(options.cad.unit),
        ..options.cad.clone()
    };
    let summary = summary.insert(cad::write(path, format, &surface, &cad)?);
    let mut warnings = Vec::from_iter(surface.repairs().iter().map(ToString::to_string));
    if model.lattice.mesh().is_painted() {
        let loss = "only the shape is written, without texture coordinates, colours or materials";
        warnings.push(loss.into());
    }
    warnings.append(&mut summary.warnings);
    Ok(warnings)
}

fn write_page(
    path: &Path,
    (scene, model): (&Scene, &MeshModel),
    gpu: &LazyGpu,
    options: &SaveOptions,
    summary: &mut Option<page::Summary>,
) -> Result<Vec<String>> {
    let mut page = options.page.clone();
    page.clip = model.motion.clip.unwrap_or(0);
    let is_untouched = |object: &&Object| {
        let is_rounded = object.as_mesh().is_some_and(|model| model.rounded);
        let is_kept = !options.encode_again && !options.convert.uses_voxels(Kind::Mesh, Kind::Mesh);
        is_kept && is_rounded && object.transform == Transform::IDENTITY
    };
    let source = only(scene).filter(is_untouched);
    let written = match source.and_then(|object| object.source_mrl.as_ref()) {
        Some(bytes) => page::write_mrl(&gpu.get()?, path, bytes, &page),
        None => page::write(&gpu.get()?, path, &model.into(), &page),
    };
    Ok(std::mem::take(&mut summary.insert(written?).warnings))
}
