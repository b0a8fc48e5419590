//! Any kind of model from any other, and booleans of two, by way of voxels.

use std::borrow::Cow;
use std::time::Instant;

use super::{Kind, MeshModel, Model};
use crate::convert::{
    self, BallFit, BallOptions, Boolean, CombineOptions, MeshOptions, VoxelOptions,
};
use crate::gpu::{Gpu, LazyGpu};
use crate::mesh::distance::Distances;
use crate::mesh::{Bounds, Mesh};
use crate::stroke::Stroke;
use crate::voxel::Voxels;
use crate::{Error, Result, Watch, fit};

/// How one kind of model is made from another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The voxels on the longest side. By default 256, and a volume keeps its own grid.
    pub resolution: Option<u32>,
    /// Whether a model that keeps its kind goes through voxels all the same, as it does with a
    /// `resolution`: a mesh becomes one watertight solid, and metaballs are fitted again.
    pub remake: bool,
    /// Which parts of a mesh are kept.
    pub mesh: MeshOptions,
    /// How metaballs are fitted.
    pub balls: BallOptions,
    /// Strokes that add to the skeleton of those, at mid-depth of the solid under each point.
    pub skeleton: Vec<Stroke>,
    /// Whether to measure [`Converted::error`], which can take longer than the conversion.
    pub measure: bool,
}

/// What a conversion made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// The new model.
    pub model: Model,
    /// The Hausdorff, mean and RMS distance between its surface and the source's, in percent of the
    /// diagonal, if that was asked for and it went through voxels.
    pub error: Option<Distances>,
    /// As [`Tessellated::pose_error`](super::Tessellated::pose_error), if a surface with a rig became triangles.
    pub pose_error: Option<f64>,
    /// What the fit found, if metaballs were fitted.
    pub ball_fit: Option<BallFit>,
    /// The steps through voxels; none if the model was kept.
    pub steps: Vec<Step>,
    /// What was lost on the way, fit to show to a user.
    pub warnings: Vec<String>,
}

/// One step of a conversion.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Such as `marching cubes`.
    pub name: &'static str,
    /// How long it took.
    pub seconds: f64,
}

impl ConvertOptions {
    /// Whether a model of one kind goes through voxels to become the other.
    pub fn uses_voxels(&self, from: Kind, to: Kind) -> bool {
        from != to || self.remake || self.resolution.is_some()
    }

    pub(crate) fn sampling(&self) -> VoxelOptions {
        let usual = VoxelOptions::default();
        VoxelOptions {
            resolution: self.resolution.unwrap_or(usual.resolution),
            ..usual
        }
    }
}

impl From<Model> for Converted {
    fn from(model: Model) -> Self {
        Self {
            model,
            error: None,
            pose_error: None,
            ball_fit: None,
            steps: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl Model {
    /// The model as another kind. A rounded mesh counts as its surface.
    ///
    /// # Errors
    /// If it encloses no voxel, an option is out of range, a skeleton stroke misses it, or the
    /// device fails.
    pub fn convert(
        &self,
        kind: Kind,
        gpu: &LazyGpu,
        options: &ConvertOptions,
        watch: Watch<'_>,
    ) -> Result<Converted> {
        if !options.uses_voxels(self.kind(), kind) {
            return Ok(self.clone().into());
        }
        let mut job = Conversion::new(gpu);
        let end = if options.measure { 0.6 } else { 1.0 };
        let start = end * if kind == Kind::Metaballs { 0.05 } else { 0.5 };
        let source = job.tessellated(self)?;
        let mut voxels = job.voxelize(&source, &options.sampling(), watch.part(0.0..start))?;
        if let (Self::Volume(_), Some(resolution)) = (self, options.resolution) {
            voxels = job.step("resample", |gpu| {
                convert::resample(gpu, &voxels, resolution, watch.part(start..start))
            })?;
        }
        let mut made = job.finish(&voxels, kind, options, watch.part(start..end))?;
        made.model.set_unit(self.unit());
        made.warnings.extend(self.losses_in_voxels(kind));
        if options.measure {
            let (models, watch) = ([&source, &made.model], watch.part(end..1.0));
            // The model is good even if it cannot be measured, as when it has no surface.
            match super::measure::conversion_error(gpu, models, &voxels, options, watch) {
                Ok(error) => made.error = Some(error),
                Err(error @ (Error::Cancelled | Error::Gpu(_))) => return Err(error),
                Err(error) => made.warnings.push(format!("not measured: {error}")),
            }
        }
        Ok(made)
    }

    /// The union, difference or intersection of two solids, as a model of any kind. The second is
    /// scaled to the unit of the first, if both have one.
    ///
    /// # Errors
    /// As [`Self::convert`]. If one of the two is at fault, the error has the name beside it.
    #[doc(alias = "CSG")]
    pub fn combine(
        operands: [(&Self, &std::path::Path); 2],
        boolean: Boolean,
        kind: Kind,
        gpu: &LazyGpu,
        options: &ConvertOptions,
        watch: Watch<'_>,
    ) -> Result<Converted> {
        let (mut job, mut sampling) = (Conversion::new(gpu), options.sampling());
        let [(a, a_name), (b, b_name)] = operands;
        let unit = a.unit().or(b.unit());
        let b = &b.matched_to(unit).map_err(|error| error.in_file(b_name))?;
        let a = job.tessellated(a).map_err(|error| error.in_file(a_name))?;
        let b = job.tessellated(b).map_err(|error| error.in_file(b_name))?;
        // On one grid, neither is sampled twice.
        if [a.kind(), b.kind()] == [Kind::Mesh; 2] {
            sampling.bounds = a
                .bounds()
                .into_iter()
                .chain(b.bounds())
                .reduce(Bounds::union);
        }
        let mut voxelize = |model, name, shares| {
            let voxels = job.voxelize(model, &sampling, watch.part(shares));
            voxels.map_err(|error| error.in_file(name))
        };
        let both = [
            voxelize(&a, a_name, 0.0..0.2)?,
            voxelize(&b, b_name, 0.2..0.4)?,
        ];
        let grid = CombineOptions {
            resolution: options.resolution,
        };
        let voxels = job.step("combine", |gpu| {
            convert::combine(gpu, both.each_ref(), boolean, &grid, watch.part(0.4..0.5))
        })?;
        drop(both);
        let mut made = job.finish(&voxels, kind, options, watch.part(0.5..1.0))?;
        made.model.set_unit(unit);
        let losses = operands.iter().filter_map(|(model, name)| {
            let loss = model.losses_in_voxels(kind)?;
            Some(format!("{}: {loss}", name.display()))
        });
        made.warnings.extend(losses);
        if matches!(&made.model, Self::Volume(volume) if volume.range()[1] <= volume.iso()) {
            made.warnings.push("nothing is left of the solids".into());
        }
        Ok(made)
    }

    /// Its solid on the GPU. A rounded mesh counts as its surface, and a volume keeps its grid.
    ///
    /// # Errors
    /// As [`Self::convert`].
    pub fn to_voxels(
        &self,
        gpu: &LazyGpu,
        options: &VoxelOptions,
        watch: Watch<'_>,
    ) -> Result<Voxels> {
        let mut job = Conversion::new(gpu);
        let source = job.tessellated(self)?;
        job.voxelize(&source, options, watch)
    }

    /// The polygons that it stands for in a still: its own, fine triangles of its rounded surface, or those of
    /// marching cubes. `options` say how metaballs are sampled.
    ///
    /// # Errors
    /// As [`Self::convert`].
    pub fn to_polygons(
        &self,
        gpu: &LazyGpu,
        options: &VoxelOptions,
        watch: Watch<'_>,
    ) -> Result<Cow<'_, Mesh>> {
        let made = match self {
            Self::Mesh(model) if model.motion.deforms() => {
                let still = Self::from(model.still()?);
                still.to_polygons(gpu, options, watch).map(Cow::into_owned)
            }
            Self::Mesh(model) if !model.rounded => return Ok(Cow::Borrowed(model.lattice.mesh())),
            Self::Mesh(model) => fit::surface_mesh(&gpu.get()?, &model.lattice),
            _ => {
                let voxels = self.to_voxels(gpu, options, watch.part(0.0..0.5))?;
                let all = MeshOptions::default();
                convert::voxels_to_mesh(&gpu.get()?, &voxels, &all, watch.part(0.5..1.0))
            }
        };
        made.map(Cow::Owned)
    }

    fn losses_in_voxels(&self, to: Kind) -> Option<String> {
        let loss = match self {
            Self::Mesh(model) => (model.lattice.mesh().is_painted() || model.motion.deforms())
                .then_some("colours, textures and animation do not pass through voxels"),
            Self::Metaballs(model) => (model.balls().windows(2))
                .any(|pair| pair[0].color != pair[1].color)
                .then_some("the balls' colours do not pass through voxels"),
            Self::Volume(volume) if to == Kind::Volume => (volume.is_labels()
                || volume.colors().is_some())
            .then_some("resampling blends labels and drops colours"),
            Self::Volume(volume) => volume.colors().map(|_| "the voxels' colours are not kept"),
        };
        loss.map(String::from)
    }
}

/// Runs and times the steps of a conversion.
struct Conversion<'a> {
    gpu: &'a LazyGpu,
    steps: Vec<Step>,
}

impl<'a> Conversion<'a> {
    fn new(gpu: &'a LazyGpu) -> Self {
        let steps = Vec::new();
        Self { gpu, steps }
    }

    fn step<T>(&mut self, name: &'static str, run: impl FnOnce(&Gpu) -> Result<T>) -> Result<T> {
        let (gpu, start) = (self.gpu.get()?, Instant::now());
        let outcome = run(&gpu)?;
        let seconds = start.elapsed().as_secs_f64();
        log::info!("{name}: {seconds:.3} s");
        self.steps.push(Step { name, seconds });
        Ok(outcome)
    }

    /// A mesh as the polygons of a still, and any other model as it is.
    fn tessellated(&mut self, model: &Model) -> Result<Model> {
        match model {
            Model::Mesh(model) if model.motion.deforms() => {
                self.tessellated(&model.still()?.into())
            }
            Model::Mesh(model) if model.rounded => self.step("round", |gpu| {
                Ok(MeshModel::polygons(fit::surface_mesh(gpu, &model.lattice)?).into())
            }),
            other => Ok(other.clone()),
        }
    }

    fn voxelize(&mut self, model: &Model, grid: &VoxelOptions, watch: Watch<'_>) -> Result<Voxels> {
        match model {
            Model::Mesh(model) => self.step("mesh to voxels", |gpu| {
                convert::mesh_to_voxels(gpu, model.lattice.mesh(), grid, watch)
            }),
            Model::Metaballs(model) => self.step("metaballs to voxels", |gpu| {
                convert::balls_to_voxels(gpu, model, grid, watch)
            }),
            Model::Volume(volume) => self.step("upload", |gpu| Voxels::new(gpu, volume)),
        }
    }

    fn finish(
        mut self,
        voxels: &Voxels,
        kind: Kind,
        options: &ConvertOptions,
        watch: Watch<'_>,
    ) -> Result<Converted> {
        let mut ball_fit = None;
        let model: Model = match kind {
            Kind::Volume => self.step("read back", |_| voxels.read())?.into(),
            Kind::Mesh => self.step("marching cubes", |gpu| {
                let mesh = convert::voxels_to_mesh(gpu, voxels, &options.mesh, watch)?;
                Ok(MeshModel::polygons(mesh).into())
            })?,
            Kind::Metaballs => {
                let balls = with_skeleton(options, voxels)?;
                let fit = self.step("voxels to metaballs", |gpu| {
                    convert::voxels_to_balls(gpu, voxels, &balls, watch)
                })?;
                ball_fit.insert(fit).model.clone().into()
            }
        };
        let is_idle = |fit: &BallFit| !options.balls.strict.is_empty() && fit.strict_max.is_none();
        let idle = ball_fit.iter().filter(|fit| is_idle(fit));
        let idle = idle.map(|_| "no strict region holds any of the surface".into());
        Ok(Converted {
            warnings: idle.collect(),
            ball_fit,
            steps: self.steps,
            ..model.into()
        })
    }
}

fn with_skeleton(options: &ConvertOptions, voxels: &Voxels) -> Result<BallOptions> {
    let mut balls = options.balls.clone();
    if options.skeleton.is_empty() {
        return Ok(balls);
    }
    let volume = voxels.read()?;
    for (
        i,
        Stroke {
            camera,
            points,
            closed,
            ..
        },
    ) in options.skeleton.iter().enumerate()
    {
        let rays = points.iter().map(|pen| camera.ray(pen.position_px));
        let mut line =
            Vec::from_iter(rays.filter_map(|ray| convert::mid_depth(&volume, camera.eye(), ray)));
        let missed = || Error::Missed(format!("stroke {i}: no point of it is over the solid"));
        let first = *line.first().ok_or_else(missed)?;
        line.extend(closed.then_some(first));
        balls.skeleton.push(line);
    }
    Ok(balls)
}
