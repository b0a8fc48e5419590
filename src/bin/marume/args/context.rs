//! The global flags, and reading, writing and printing as they say.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use marume::gpu::{Gpu, GpuOptions, LazyGpu};
use marume::io::{self, FileKind, LoadOptions, Loaded, SaveOptions, Saved};
use marume::lattice::Lattice;
use marume::model::{Kind, MeshModel, Model, Rounding};
use marume::scene::{Object, Scene};
use marume::stroke::Stroke;
use marume::{Error, Result, Unit};

use super::{Report, rounding, tell, tuning, watched};

/// Flags that every command takes.
#[derive(clap::Args)]
pub struct Context {
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    json: bool,
    /// Use the GPU whose name contains NAME
    #[arg(long, global = true, value_name = "NAME")]
    adapter: Option<String>,
    /// Keep a mesh file's vertices as they are numbered, even where it is split along seams
    #[arg(long, global = true)]
    no_weld: bool,
    /// Merge a mesh's boundary vertices where they differ only by rounding, as in some CAD exports
    #[arg(long, global = true, conflicts_with = "no_weld")]
    close_cracks: bool,
    /// The unit of a file that states none, such as OBJ, STL or PLY: um, mm, cm, m, in or ft. For a
    /// single input it overrules a stated one, with a warning
    #[arg(long, global = true, value_name = "UNIT")]
    from_unit: Option<Unit>,
    #[arg(skip)]
    device: OnceLock<LazyGpu>,
}

impl Context {
    #[cfg(feature = "studio")]
    pub fn gpu_options(&self) -> GpuOptions {
        gpu_options(self.adapter.clone())
    }

    pub fn lazy_gpu(&self) -> &LazyGpu {
        self.device.get_or_init(|| {
            let adapter = self.adapter.clone();
            LazyGpu::new(move || {
                let gpu = Gpu::new(&gpu_options(adapter.clone()))?;
                (gpu.warnings().iter())
                    .for_each(|warning| tell(format_args!("warning: {warning}")));
                Ok(gpu)
            })
        })
    }

    pub fn gpu(&self) -> Result<Gpu> {
        self.lazy_gpu().get()
    }

    pub fn load_options(&self, rounding: Rounding) -> LoadOptions {
        let mut options = LoadOptions::default();
        (options.read.weld_seams, options.read.close_cracks) = (!self.no_weld, self.close_cracks);
        (options.rounding, options.read.unit) = (rounding, self.from_unit);
        options.read.overrule_unit = true;
        options
    }

    /// Reads any file. Like all readers and writers here, it prints the warnings.
    pub fn load(&self, path: &Path, options: &LoadOptions) -> Result<Loaded> {
        let loaded = watched(|watch| io::load(path, self.lazy_gpu(), options, watch))?;
        self.warn(path, &loaded.warnings);
        if !loaded.is_native && matches!(loaded.kind, FileKind::Model(_)) {
            let models = loaded.scene.objects.iter().filter_map(Object::as_mesh);
            (models.filter(|model| model.rounded))
                .for_each(|model| self.hint(path, model, options));
        }
        Ok(loaded)
    }

    /// Reads any file as one model.
    pub fn read(&self, path: &Path, options: &LoadOptions) -> Result<Model> {
        let scene = self.load(path, options)?.scene;
        let whole = watched(|watch| scene.to_model(self.lazy_gpu(), watch));
        let whole = whole.map_err(|error| error.in_file(path))?;
        self.warn(path, &whole.warnings);
        Ok(whole.model)
    }

    /// Reads a file's polygons as they are.
    pub fn read_mesh(&self, path: &Path) -> Result<MeshModel> {
        Ok(self
            .load_mesh(path, &self.load_options(Rounding::Polygons))?
            .0)
    }

    /// Reads polygons, or the triangles of their surface if `options` round them, for a command that
    /// makes new vertices, which no rig can follow.
    pub fn read_still(&self, path: &Path, options: &LoadOptions) -> Result<MeshModel> {
        let (model, _) = self.load_mesh(path, options)?;
        self.polygons(path, self.bare(path, &model)?)
    }

    /// As [`Self::still`], for a command that keeps no nodes either.
    pub fn bare(&self, path: &Path, model: &MeshModel) -> Result<MeshModel> {
        if model.motion.rig.nodes.has_named_parts() {
            self.warn(
                path,
                &["its parts are taken as one mesh, without their names"],
            );
        }
        self.still(path, model)
    }

    /// Reads a mesh or a lattice, and says whether its file [is native](Loaded::is_native).
    pub fn load_mesh(&self, path: &Path, options: &LoadOptions) -> Result<(MeshModel, bool)> {
        if path.exists() {
            FileKind::of(path).require(&[Kind::Mesh], path)?;
        }
        let loaded = self.load(path, options)?;
        let model = loaded
            .scene
            .objects
            .into_iter()
            .find_map(|o| o.as_mesh().cloned());
        let model = model.ok_or_else(|| super::about(path, "it holds no mesh"))?;
        Ok((Arc::unwrap_or_clone(model), loaded.is_native))
    }

    /// A model's polygons, or if it is rounded the triangles of its surface.
    pub fn polygons(&self, path: &Path, model: MeshModel) -> Result<MeshModel> {
        if !model.rounded {
            return Ok(model);
        }
        let gpu = self.gpu()?;
        let made = watched(|watch| model.tessellated(&gpu, &Default::default(), watch));
        let made = made.map_err(|error| error.in_file(path))?;
        self.warn(path, &made.warnings);
        Ok(made.model)
    }

    /// A model as it is shown at rest, with a warning if it could move.
    pub fn still(&self, path: &Path, model: &MeshModel) -> Result<MeshModel> {
        let loss = "its skins, morph targets and animations are not kept, and it is taken at rest; \
                    `marume convert --time` writes another pose";
        self.warn(path, model.motion.deforms().then_some(loss).as_slice());
        model.still().map_err(|error| error.in_file(path))
    }

    pub fn read_strokes(&self, path: &Path) -> Result<Vec<Stroke>> {
        let file = io::strokes::read(path)?;
        self.warn(path, &file.warnings);
        Ok(file.strokes)
    }

    pub fn save(&self, path: &Path, scene: &Scene, options: &SaveOptions) -> Result<Saved> {
        let saved = watched(|watch| io::save(path, scene, self.lazy_gpu(), options, watch))?;
        self.warn(path, &saved.warnings);
        Ok(saved)
    }

    pub fn write(&self, path: &Path, model: impl Into<Model>) -> Result<()> {
        (self.save(path, &model.into().into(), &SaveOptions::default())).map(drop)
    }

    pub fn write_polygons(
        &self,
        path: &Path,
        polygons: impl Into<Lattice>,
        unit: Option<Unit>,
    ) -> Result<()> {
        let mut model = MeshModel::polygons(polygons);
        model.unit = unit.or(self.from_unit);
        self.write(path, model)
    }

    /// Writes a model whose vertices must keep their order and their places, which an `.mrl`
    /// file by default does not.
    pub fn write_in_order(&self, path: &Path, model: MeshModel) -> Result<()> {
        let mut options = SaveOptions::default();
        (options.mrl.bits, options.mrl.keep_order) = (20, true);
        self.save(path, &Model::from(model).into(), &options)
            .map(drop)
    }

    /// Prints warnings about a file on standard error.
    pub fn warn(&self, path: &Path, warnings: &[impl Display]) {
        for warning in warnings {
            tell(format_args!("warning: {}: {warning}", path.display()));
        }
    }

    /// Names the flag that a model seems to need, if any, as it is about to be rounded.
    pub fn hint(&self, path: &Path, model: &MeshModel, options: &LoadOptions) {
        if let Some(hint) = rounding::hint(model.losses(), options) {
            tell(format_args!("hint: {}: {hint}", path.display()));
        }
    }

    pub fn print(&self, report: &Report) -> Result<()> {
        let mut out = std::io::stdout().lock();
        let written = match (self.json, report.text.trim_end()) {
            (true, _) => writeln!(out, "{}", report.json),
            (false, "") => Ok(()),
            (false, text) => writeln!(out, "{text}"),
        };
        match written {
            // A reader such as `head` that has seen enough is no failure.
            Err(e) if e.kind() != ErrorKind::BrokenPipe => {
                Err(Error::Invalid(format!("standard output: {e}")))
            }
            _ => Ok(()),
        }
    }
}

fn gpu_options(adapter: Option<String>) -> GpuOptions {
    let mut options = GpuOptions::default();
    (options.adapter, options.tunings) = (adapter, tuning::saved());
    options.default_limits =
        std::env::var_os("MARUME_DEFAULT_LIMITS").is_some_and(|v| v != "0" && !v.is_empty());
    options.cache_folder = match std::env::var_os("MARUME_CACHE") {
        Some(folder) => (!folder.is_empty()).then(|| folder.into()),
        None => dirs::cache_dir().map(|folder| folder.join("marume")),
    };
    options
}
