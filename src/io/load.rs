//! Reading any file: a model of any kind, a design or a project.

use std::path::Path;
use std::sync::Arc;

use super::format::Format;
use super::{ReadOptions, balls, design, has_extension, project, volume};
use crate::gpu::LazyGpu;
use crate::lattice::{HardEdgeOptions, Scheme};
use crate::model::{Kind, MeshModel, Model, Provenance, Rounding};
use crate::scene::{Object, Scene};
use crate::{Error, ErrorKind, Result, Watch};

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// One model.
    Model(Kind),
    /// A multiresolution design, which is solved into a mesh.
    Design,
    /// A whole scene: `NAME.marume`.
    Project,
}

/// How a file is taken.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// What the file holds, for one that cannot be told beforehand, such as a pipe.
    pub kind: Option<FileKind>,
    /// How the vertices of a mesh are welded, and the unit of any model.
    pub read: ReadOptions,
    /// Whether polygons stand for their smooth surface.
    pub rounding: Rounding,
    /// The rule that makes that surface. By default the file's own.
    pub scheme: Option<Scheme>,
    /// Whether triangles are joined into the polygons that an exporter split: see
    /// [`MeshModel::with_quads`].
    pub recover_quads: bool,
    /// Makes creases of hard edges, and keeps flat faces flat: see [`MeshModel::with_hard_edges`].
    /// With this or the last, [`Rounding::Display`] always rounds.
    pub hard_edges: Option<HardEdgeOptions>,
    /// The clip that plays, by name or by number. By default the first, or a project's own.
    pub clip: Option<String>,
    /// The iso value of volumes. By default the file's own, or one that parts object from background.
    pub iso: Option<f32>,
}

/// What [`load`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// A project's objects, or else one object that is named after the file.
    pub scene: Scene,
    /// What the file holds.
    pub kind: FileKind,
    /// Whether it is `.mrl` or XVL, whose polygons are meant as a lattice.
    pub is_native: bool,
    /// What was skipped or guessed, fit to show to a user.
    pub warnings: Vec<String>,
}

impl FileKind {
    /// By a file's content, or else its name. What neither tells is left to the mesh readers.
    pub fn of(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        if project::holds_project(path) {
            Self::Project
        } else if balls::holds_balls(path) {
            Self::Model(Kind::Metaballs)
        } else if volume::holds_volume(path) {
            Self::Model(Kind::Volume)
        } else if design::holds_design(path) {
            Self::Design
        } else {
            Self::Model(Kind::Mesh)
        }
    }

    /// Checks that a file of this kind gives one model of a `wanted` kind.
    ///
    /// # Errors
    /// [`ErrorKind::WrongKind`], with the command that would convert it.
    pub fn require(self, wanted: &[Kind], path: impl AsRef<Path>) -> Result<()> {
        let words = |kind: Kind| match kind {
            Kind::Mesh => ("a mesh", "MESH.ply"),
            Kind::Volume => ("a volume", "VOLUME.nrrd"),
            Kind::Metaballs => ("metaballs", "NAME.balls.json"),
        };
        let (gives, given) = match self {
            Self::Model(kind) => (Some(kind), words(kind).0),
            Self::Design => (Some(Kind::Mesh), "a design"),
            Self::Project => (None, "a project"),
        };
        if gives.is_some_and(|kind| wanted.contains(&kind)) {
            return Ok(());
        }
        let (path, output) = (
            path.as_ref(),
            words(*wanted.first().unwrap_or(&Kind::Mesh)).1,
        );
        let nouns = Vec::from_iter(wanted.iter().map(|&kind| words(kind).0)).join(" or ");
        let cause = format!(
            "it holds {given}, but this command needs {nouns}; \
             first run `marume convert {} -o {output}`",
            path.display()
        );
        Err(Error::about(path, ErrorKind::WrongKind, cause))
    }
}

/// Reads any file that Marume knows, or a folder of DICOM files. Only a design opens the device.
///
/// ```
/// use marume::{Watch, gpu::LazyGpu, io};
///
/// let (folder, gpu) = (tempfile::tempdir()?, LazyGpu::default());
/// let path = folder.path().join("bear.balls.json");
/// let bear = marume::model::Model::from(marume::metaball::sample::bear());
/// io::save(&path, &bear.clone().into(), &gpu, &Default::default(), Watch::NONE)?;
/// let loaded = io::load(&path, &gpu, &Default::default(), Watch::NONE)?;
/// assert_eq!(loaded.scene.objects[0].model(), &bear);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the file cannot be read, is damaged or is over a limit, or has no such clip.
#[doc(alias = "open", alias = "import")]
pub fn load(
    path: impl AsRef<Path>,
    gpu: &LazyGpu,
    options: &LoadOptions,
    watch: Watch<'_>,
) -> Result<Loaded> {
    let (path, start) = (path.as_ref(), std::time::Instant::now());
    let (kind, name) = (
        options.kind.unwrap_or_else(|| FileKind::of(path)),
        name_of(path),
    );
    let (mut provenance, mut source_mrl) = (Provenance::Finished, None);
    let (mut scene, mut warnings): (Scene, _) = match kind {
        FileKind::Project => {
            provenance = Provenance::Project;
            (project::read(path)?, Vec::new())
        }
        FileKind::Design => {
            let file = design::read(path)?;
            let solved = Object::designed(&name, &gpu.get()?, file.plan, watch);
            (
                solved.map_err(|error| error.in_file(path))?.into(),
                file.warnings,
            )
        }
        FileKind::Model(Kind::Metaballs) => {
            let file = balls::read(path)?;
            (Object::new(name, file.model).into(), file.warnings)
        }
        FileKind::Model(Kind::Volume) => {
            let file = volume::read(path)?;
            (Object::new(name, file.volume).into(), file.warnings)
        }
        FileKind::Model(Kind::Mesh) => {
            let bytes = super::read_bytes(path)?;
            let (mut file, format) = super::decode_with(path, &bytes, &options.read)?;
            provenance = match format {
                _ if format == Format::Mrl || file.display.is_some() => Provenance::Native,
                Format::Stl => Provenance::Finished,
                _ => Provenance::Unknown,
            };
            let is_kept = bytes.starts_with(super::mrl::MAGIC) && options.scheme.is_none();
            source_mrl = is_kept.then(|| bytes.into());
            let warnings = std::mem::take(&mut file.warnings);
            (Object::new(name, MeshModel::from(file)).into(), warnings)
        }
    };

    // In a project the clip is for the objects that have it. If none has, one with clips says so.
    let clips = |o: &Object| o.as_mesh().map_or(0, |m| m.motion.rig.clips.len());
    let fitness = |object: &Object| {
        let wanted = object.as_mesh().zip(options.clip.as_deref());
        (
            wanted
                .and_then(|(model, clip)| model.motion.find_clip(clip))
                .is_some(),
            clips(object) > 0,
        )
    };
    let best = scene.objects.iter().map(fitness).max();
    let count = scene.objects.len() as f64;
    for (index, object) in (0..).map(f64::from).zip(&mut scene.objects) {
        let clip = options
            .clip
            .as_deref()
            .filter(|_| Some(fitness(object)) == best);
        (options.configure(object, provenance, clip)).map_err(|error| error.in_file(path))?;
        let stated = object.model().unit();
        let unit = match kind {
            FileKind::Project => stated.or(options.read.unit),
            _ => super::units::of_input(stated, &options.read, &mut warnings),
        };
        if unit != stated {
            object.model_mut().set_unit(unit);
        }
        let recovered = options.recover(object, watch.part(index / count..(index + 1.0) / count));
        let (is_changed, in_vain) = recovered.map_err(|error| error.in_file(path))?;
        if kind != FileKind::Project {
            warnings.extend(in_vain);
            source_mrl.take_if(|_| is_changed);
            object.file = path.to_string_lossy().into_owned();
            object.source_mrl = source_mrl.take();
        }
    }
    watch.report(1.0)?;
    log::info!(
        "read {} as {kind:?} in {:.3?}",
        path.display(),
        start.elapsed()
    );
    Ok(Loaded {
        scene,
        kind,
        is_native: provenance == Provenance::Native,
        warnings,
    })
}

impl LoadOptions {
    /// Treats an object that was built in code as if it had been read from an `.mrl` file or a
    /// volume file with these options.
    ///
    /// # Errors
    /// If it has no such clip, or the iso value is not finite.
    pub fn apply_to(&self, object: &mut Object) -> Result<()> {
        if self.read.unit.is_some() && object.model().unit().is_none() {
            object.model_mut().set_unit(self.read.unit);
        }
        self.configure(object, Provenance::Native, self.clip.as_deref())?;
        self.recover(object, Watch::NONE).map(drop)
    }

    fn recovers(&self) -> bool {
        self.recover_quads || self.hard_edges.is_some()
    }

    /// Recovers hard edges and quads. Says whether that changed the object, and what was not found.
    fn recover(&self, object: &mut Object, watch: Watch<'_>) -> Result<(bool, Vec<String>)> {
        let mut warnings = Vec::new();
        let Some(given) = object.as_mesh().filter(|_| self.recovers()) else {
            return Ok((false, warnings));
        };
        let mut model = MeshModel::clone(given);
        if let Some(options) = &self.hard_edges {
            model = model.with_hard_edges(options, watch.part(0.0..0.5))?;
            if !model.lattice.has_controls() {
                let has_normals =
                    options.angle.is_none() && model.lattice.mesh().normals().is_some();
                let advice = "; where normals are smooth, folds count only if an angle is given";
                let advice = if has_normals { advice } else { "" };
                warnings.push(format!("found no hard edge{advice}"));
            }
        }
        if self.recover_quads {
            model = model.with_quads(watch.part(0.5..1.0))?;
            if model.lattice.mesh().faces().all(|face| face.len() == 3) {
                warnings.push("found no quads to recover".into());
            }
        }
        let is_changed = model.lattice != given.lattice;
        if is_changed {
            object.set_model(model.into(), None);
        }
        Ok((is_changed, warnings))
    }

    fn configure(&self, object: &mut Object, from: Provenance, clip: Option<&str>) -> Result<()> {
        match (object.model_mut(), self.iso) {
            (Model::Mesh(model), _) => {
                // A model that stays as it is may be shared with a recipe.
                let is_for_surface = self.rounding == Rounding::Display && self.recovers();
                let rounded = is_for_surface || self.rounding.rounds(model, from);
                if rounded != model.rounded || self.scheme.is_some() || clip.is_some() {
                    let model = Arc::make_mut(model);
                    model.rounded = rounded;
                    (model.lattice).set_scheme(self.scheme.unwrap_or(model.lattice.scheme()));
                    clip.map_or(Ok(()), |clip| {
                        Arc::make_mut(&mut model.motion).select_clip(clip)
                    })?;
                }
            }
            (Model::Volume(volume), Some(iso)) => {
                Arc::make_mut(volume).set_iso(iso)?;
                object.display.iso = iso;
            }
            _ => {}
        }
        Ok(())
    }
}

/// A file's name without its folder and its extensions.
fn name_of(path: &Path) -> String {
    let mut name = Path::new(path.file_name().unwrap_or(path.as_os_str()));
    let inner = name.with_extension("");
    let is_double = has_extension(name, "gz")
        || ["balls", "design"]
            .iter()
            .any(|kind| has_extension(&inner, kind));
    for _ in 0..=usize::from(is_double) {
        name = name.file_stem().map_or(name, Path::new);
    }
    name.to_string_lossy().into_owned()
}
