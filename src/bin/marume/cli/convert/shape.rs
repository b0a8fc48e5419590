//! A model of any kind, and the steps from one kind to another.

use std::cell::{OnceCell, RefCell};
use std::io::Read;
use std::path::Path;
use std::time::Instant;

use marume::convert::{self, MeshOptions, VoxelOptions};
use marume::gpu::Gpu;
use marume::io::Model;
use marume::mesh::Mesh;
use marume::metaball::Metaballs;
use marume::voxel::{Volume, Voxels};
use marume::{Result, Watch, fit};

use crate::cli::context::{Context, about, watched};
use crate::cli::kind::Kind;
use crate::cli::render::sample::{Sample, octopus};

/// What a file holds.
pub enum Shape {
    Polygons(Box<Model>),
    Volume(Volume),
    Balls(Metaballs),
}

impl Shape {
    /// Reads a model and prints its warnings.
    pub fn read(context: &Context, path: &Path) -> Result<Self> {
        Ok(match Kind::of_input(path) {
            Kind::Polygons => Self::Polygons(Box::new(context.read(path)?)),
            Kind::Volume => Self::Volume(context.read_volume(path)?),
            Kind::Balls => Self::Balls(context.read_balls(path)?),
        })
    }

    fn at_iso(mut self, iso: Option<f32>) -> Result<Self> {
        if let (Self::Volume(volume), Some(iso)) = (&mut self, iso) {
            volume.set_iso(iso)?;
        }
        Ok(self)
    }
}

/// One step of a command, as the report lists it.
#[derive(serde::Serialize)]
pub struct Step {
    name: &'static str,
    seconds: f64,
}

/// Runs the steps of a command. It opens the device only when one needs it.
pub struct Steps<'a> {
    pub context: &'a Context,
    gpu: OnceCell<Gpu>,
    pub done: RefCell<Vec<Step>>,
}

impl<'a> Steps<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            gpu: OnceCell::new(),
            done: RefCell::default(),
        }
    }

    pub fn gpu(&self) -> Result<&Gpu> {
        match self.gpu.get() {
            Some(gpu) => Ok(gpu),
            None => (self.context.gpu()).map(|gpu| self.gpu.get_or_init(|| gpu)),
        }
    }

    /// Runs and times a step under a progress bar. Its error names the model that it works on.
    pub fn run<T>(
        &self,
        name: &'static str,
        path: &Path,
        step: impl FnOnce(&Gpu, Watch<'_>) -> Result<T>,
    ) -> Result<T> {
        let (gpu, start) = (self.gpu()?, Instant::now());
        let outcome = watched(|watch| step(gpu, watch)).map_err(|error| about(path, error))?;
        let seconds = start.elapsed().as_secs_f64();
        self.done.borrow_mut().push(Step { name, seconds });
        Ok(outcome)
    }

    /// Reads a model and prints its warnings. `iso` is for a volume.
    pub fn read(&self, path: &Path, iso: Option<f32>) -> Result<Shape> {
        Shape::read(self.context, path)?.at_iso(iso)
    }

    /// Makes a built-in model. `resolution` and `iso` are for a volume.
    pub fn sample(
        &self,
        sample: Sample,
        resolution: Option<u32>,
        iso: Option<f32>,
    ) -> Result<Shape> {
        match (sample.kind(), sample.balls(None)) {
            (_, Some(model)) => Shape::Balls(model),
            (Kind::Volume, _) => Shape::Volume(sample.volume(self.gpu()?, resolution)?),
            _ => Shape::Polygons(Box::new(octopus())),
        }
        .at_iso(iso)
    }

    /// Replaces a lattice by its surface. `asked` says whether to, and by default the format does.
    pub fn round(&self, shape: Shape, path: &Path, asked: Option<bool>) -> Result<Shape> {
        match shape {
            Shape::Polygons(model)
                if asked.unwrap_or_else(|| model.display.is_some() || is_native(path)) =>
            {
                let mesh = self.run("round", path, |gpu, _| {
                    fit::surface_mesh(gpu, &model.lattice)
                })?;
                Ok(Shape::Polygons(Box::new(Model::from(
                    marume::lattice::Lattice::from(mesh),
                ))))
            }
            other => Ok(other),
        }
    }

    /// A volume keeps its grid.
    pub fn voxels(&self, shape: &Shape, path: &Path, options: &VoxelOptions) -> Result<Voxels> {
        match shape {
            Shape::Polygons(model) => self.run("mesh to voxels", path, |gpu, watch| {
                convert::mesh_to_voxels(gpu, model.lattice.mesh(), options, watch)
            }),
            Shape::Balls(model) => self.run("metaballs to voxels", path, |gpu, watch| {
                convert::balls_to_voxels(gpu, model, options, watch)
            }),
            Shape::Volume(volume) => self.run("upload", path, |gpu, _| Voxels::new(gpu, volume)),
        }
    }

    pub fn march(&self, voxels: &Voxels, path: &Path, options: &MeshOptions) -> Result<Mesh> {
        self.run("marching cubes", path, |gpu, watch| {
            convert::voxels_to_mesh(gpu, voxels, options, watch)
        })
    }

    /// The triangles that a model is measured by. `options` are for metaballs.
    pub fn surface(&self, shape: Shape, path: &Path, options: &VoxelOptions) -> Result<Mesh> {
        match shape {
            Shape::Polygons(model) => Ok(model.lattice.into_mesh()),
            _ => self.march(
                &self.voxels(&shape, path, options)?,
                path,
                &MeshOptions::default(),
            ),
        }
    }
}

/// The options for a resolution, or the default ones.
pub fn at_resolution(resolution: Option<u32>) -> VoxelOptions {
    let mut options = VoxelOptions::default();
    options.resolution = resolution.unwrap_or(options.resolution);
    options
}

fn is_native(path: &Path) -> bool {
    let mut magic = [0; 4];
    let start = |magic: &mut [u8]| std::fs::File::open(path)?.read_exact(magic);
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").ends_with(".mrl")
        || path.is_file() && start(&mut magic).is_ok() && &magic == b"\x89MRL"
}
