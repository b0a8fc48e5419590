//! Deforming a volume on the GPU.

use glam::{DAffine3, DMat3, DVec3};
use wgpu::BufferUsages;

use super::Warp;
use super::tree::padded;
use crate::gpu::{Binding, Family, Gpu, Stages};
use crate::voxel::{Grid, Voxels};
use crate::{Error, Result, Watch};

/// The voxels of one dispatch: a twentieth of a second on a software adapter.
const BATCH_VOXELS: u32 = 1 << 20;
/// How far, in voxels, the image of a solution may be from its goal.
const TOLERANCE: f64 = 0.002;
/// What single precision leaves uncertain of a coordinate, as a share of the largest.
const NOISE: f64 = 5e-7;

shared_struct!(
    "kernels/deform/ffd/job.wgsl",
    struct Job {
        cage_from_voxel: [[f32; 4]; 4],
        source_from_voxel: [[f32; 4]; 4],
        source_from_cage: [[f32; 4]; 3],
        dims: [u32; 3],
        first_run: u32,
        source_dims: [u32; 3],
        run_count: u32,
        cells: [u32; 3],
        torn: u32,
        reach: [f32; 3],
        tolerance: f32,
        background: f32,
        iso: f32,
        _end: [u32; 2],
    }
);

/// How a value is taken from between voxels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// A blend of the eight around.
    #[default]
    Trilinear,
    /// That of the nearest, so that labels stay labels.
    Nearest,
}

/// A destination that is filled anew from the original for each state of a cage, so that blur does
/// not build up while the cage is dragged.
///
/// Its grid may be any: the original's, one from [`Warp::grown`], or for a preview one from
/// [`Grid::coarsened`].
#[derive(Debug)]
pub struct Resampler {
    gpu: Gpu,
    voxels: Voxels,
    sampling: Sampling,
    background: f32,
}

impl Resampler {
    /// Makes the destination. Space that nothing moves to will get the value `background`.
    ///
    /// # Errors
    /// If that is not finite, or the device has no room.
    pub fn new(gpu: &Gpu, grid: Grid, sampling: Sampling, background: f32) -> Result<Self> {
        if !background.is_finite() {
            return Err(Error::Invalid(format!(
                "the background cannot be {background}"
            )));
        }
        let voxels = Voxels::zeroed(gpu, grid, 0.0);
        gpu.wait()?;
        Ok(Self {
            gpu: gpu.clone(),
            voxels,
            sampling,
            background,
        })
    }

    /// The last result. It has the original's iso value, but not its colours or its label mark.
    pub fn voxels(&self) -> &Voxels {
        &self.voxels
    }

    /// The last result, to keep or to sculpt.
    pub fn into_voxels(self) -> Voxels {
        self.voxels
    }

    /// Fills the destination with `original` as `warp` deforms it, and waits for that.
    ///
    /// # Errors
    /// If the cage is over 500,000 voxels across, the device fails, or `watch` stops the job. In the
    /// last two cases the destination holds parts of the old result and of the new.
    pub fn resample(&mut self, original: &Voxels, warp: &Warp, watch: Watch<'_>) -> Result<()> {
        let (gpu, mut job) = (&self.gpu, self.job(original, warp)?);
        self.voxels.set_iso(original.iso())?;
        let offsets = warp
            .offsets
            .values
            .iter()
            .map(|offset| offset.as_vec3().extend(0.0));
        let (offsets, tree) = (Vec::from_iter(offsets), &warp.tree);
        let sizes = [
            size_of_val(&*offsets),
            size_of_val(&*tree.nodes),
            size_of_val(&*tree.pieces),
        ];
        if sizes.iter().any(|&size| size as u64 > gpu.binding_limit()) {
            return Err(Error::Limit(
                "the cage has too many cells for this device".into(),
            ));
        }
        let (run, dims) = (
            gpu.work_per_invocation(Family::Ffd),
            self.voxels.grid().dims(),
        );
        let runs = dims.x.div_ceil(run) * dims.y * dims.z;
        let batch = (BATCH_VOXELS / run.min(dims.x)).min(runs);
        let batch = u64::from(batch).min(gpu.binding_limit() / 4 - 1) as u32;
        // Batches of one size, since a software adapter pays for idle invocations too.
        let batch = runs.div_ceil(runs.div_ceil(batch));
        let tables = [
            gpu.table("deformation job", &[job]),
            gpu.table("cage offsets", &offsets),
            gpu.table("cage tree", &tree.nodes),
            gpu.table("cage pieces", &tree.pieces),
        ];
        let progress = gpu.zeroed(
            "deformation progress",
            4 + 4 * u64::from(batch),
            BufferUsages::empty(),
        );
        let mut bindings = Vec::from(tables.each_ref().map(Binding::Read));
        bindings.extend([
            Binding::Load(&original.texture),
            Binding::Store(self.voxels.texture()),
            Binding::Write(&progress),
        ]);
        let overrides = [
            ("RUN", run),
            ("NEAREST", (self.sampling == Sampling::Nearest).into()),
        ];
        let mut stages = Stages::default();
        stages.push(batch as usize, || {
            gpu.kernel(
                wgsl!("kernels/deform/ffd/resample.wgsl"),
                "resample",
                &overrides,
                &bindings,
            )
        });
        for first in (0..runs).step_by(batch as usize) {
            watch.report(f64::from(first) / f64::from(runs))?;
            (job.first_run, job.run_count) = (first, batch.min(runs - first));
            gpu.queue()
                .write_buffer(&tables[0], 0, bytemuck::bytes_of(&job));
            // Every dispatch fills at least one more voxel of each run, and nearly always all.
            for attempt in 0..run {
                gpu.submit(|encoder| {
                    encoder.clear_buffer(&progress, 0, (attempt > 0).then_some(4));
                    stages.encode(encoder, "deform voxels");
                });
                if gpu.read::<u32>(&progress, 1)? == [0] {
                    break;
                }
                watch.report(f64::from(first) / f64::from(runs))?;
            }
        }
        watch.report(1.0)
    }

    fn job(&self, original: &Voxels, warp: &Warp) -> Result<Job> {
        let (grid, source) = (self.voxels.grid(), original.grid());
        let source_from_world = source.world_from_index().inverse();
        let source_from_cage = source_from_world.matrix3 * warp.world_from_cage().matrix3;
        let cage_from_world = DAffine3::from_scale(warp.cell_size().recip())
            * DAffine3::from_translation(-warp.bounds.min);
        let cage_from_voxel = cage_from_world * grid.world_from_index();
        let span = warp.offsets.cells.as_dvec3() + warp.longest;
        let across = (source_from_cage * DMat3::from_diagonal(span)).to_cols_array_2d();
        let across = across
            .map(|side| DVec3::from(side).length())
            .into_iter()
            .fold(0.0, f64::max);
        let farthest = grid
            .corners()
            .map(|corner| cage_from_world.transform_point3(corner).abs());
        if across > 5e5
            || !farthest
                .iter()
                .all(|corner| corner.cmplt(DVec3::splat(1e12)).all())
        {
            return Err(Error::Limit(
                "the cage is out of scale with the volume: with its moves it may be at most 500,000 voxels \
                 across, and the volume must lie within 1e12 cells of it".into(),
            ));
        }
        let tolerance = TOLERANCE.max(NOISE * across);
        let cage_from_source = source_from_cage.inverse();
        let reach =
            DVec3::from([0, 1, 2].map(|axis| cage_from_source.row(axis).length())) * tolerance;
        Ok(Job {
            cage_from_voxel: padded(cage_from_voxel.to_cols_array_2d()),
            source_from_voxel: padded(
                (source_from_world * grid.world_from_index()).to_cols_array_2d(),
            ),
            source_from_cage: padded(source_from_cage.to_cols_array_2d()),
            dims: grid.dims().into(),
            source_dims: source.dims().into(),
            cells: warp.offsets.cells.into(),
            torn: warp.moves_border().into(),
            reach: reach.as_vec3().into(),
            tolerance: tolerance as f32,
            background: self.background,
            iso: original.iso(),
            ..Default::default()
        })
    }
}
