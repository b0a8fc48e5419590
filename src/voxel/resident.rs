//! A volume on the GPU.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use glam::{DVec3, IVec3, UVec3};
use wgpu::{TextureDimension, TextureFormat, TextureView};

use super::block::{Block, moved};
use super::change::Stroke;
use super::statistics::Statistics;
use super::{Grid, Volume};
use crate::gpu::Gpu;
use crate::mesh::Bounds;
use crate::mesh::color::linear_from_srgb;
use crate::raycast::layer::MAX_CHANGES;
use crate::{Error, Result};

/// A [`Volume`] that kernels work on.
///
/// It is one `r32float` 3D texture: unlike a buffer, that holds 512³ within WebGPU's default limits.
#[derive(Debug)]
#[doc(alias = "3D texture")]
pub struct Voxels {
    pub(super) gpu: Gpu,
    pub(super) grid: Grid,
    pub(crate) texture: TextureView,
    iso: f32,
    pub(super) labels: bool,
    pub(super) paint: Option<Paint>,
    /// Made when it is needed, and dropped when other kernels may have written the texture.
    statistics: Mutex<Option<Statistics>>,
    pub(super) stroke: Option<Stroke>,
    pub(super) log: Log,
}

/// The voxels' colours, which sculpting leaves as they are.
#[derive(Debug)]
pub(super) struct Paint {
    palette: Box<[[u8; 4]; 256]>,
    indices: Vec<u8>,
    dims: UVec3,
    /// The square roots of the linear colours, with an alpha of zero for none.
    pub texture: TextureView,
    /// Where the first of them is in the grid, which may have grown.
    pub at: IVec3,
}

/// Where the latest edits were, for pictures to catch up with.
#[derive(Debug)]
pub(super) struct Log {
    /// Unique to a volume, and new whenever all of its picture may change.
    epoch: AtomicU64,
    edits: usize,
    spheres: VecDeque<(DVec3, f64)>,
}

/// One state of one volume.
#[derive(Clone, Copy, Debug)]
pub(super) struct Revision {
    epoch: u64,
    edits: usize,
}

impl Log {
    fn new() -> Self {
        let log = Self {
            epoch: AtomicU64::new(0),
            edits: 0,
            spheres: VecDeque::new(),
        };
        log.note_all();
        log
    }

    pub fn revision(&self) -> Revision {
        let (epoch, edits) = (self.epoch.load(Ordering::Relaxed), self.edits);
        Revision { epoch, edits }
    }

    pub fn note_all(&self) {
        static EPOCHS: AtomicU64 = AtomicU64::new(0);
        (self.epoch).store(EPOCHS.fetch_add(1, Ordering::Relaxed), Ordering::Relaxed);
    }

    /// Spheres around every voxel that has changed since, if that is known.
    pub fn since(&self, then: Revision) -> Option<Vec<(DVec3, f64)>> {
        let edits = self.edits.checked_sub(then.edits)?;
        let first = self.spheres.len().checked_sub(edits)?;
        (then.epoch == self.revision().epoch)
            .then(|| self.spheres.range(first..).copied().collect())
    }

    pub fn note(&mut self, center: DVec3, radius: f64) {
        if self.spheres.len() == MAX_CHANGES {
            self.spheres.pop_front();
        }
        self.spheres.push_back((center, radius));
        self.edits += 1;
    }
}

impl Voxels {
    /// Uploads a volume.
    ///
    /// # Errors
    /// If the device has no room for it.
    pub fn new(gpu: &Gpu, volume: &Volume) -> Result<Self> {
        let mut voxels = Self::zeroed(gpu, *volume.grid(), volume.iso());
        let dims = voxels.grid.dims();
        gpu.write_texels(&voxels.texture, UVec3::ZERO, dims, volume.values());
        voxels.labels = volume.is_labels();
        voxels.paint = volume.colors().map(|colors| Paint::new(gpu, colors, dims));
        gpu.wait()?;
        Ok(voxels)
    }

    /// Zeros, for a kernel to overwrite.
    pub(crate) fn zeroed(gpu: &Gpu, grid: Grid, iso: f32) -> Self {
        Self {
            texture: values_texture(gpu, grid.dims()),
            gpu: gpu.clone(),
            grid,
            iso,
            labels: false,
            paint: None,
            statistics: Mutex::default(),
            stroke: None,
            log: Log::new(),
        }
    }

    /// Waits for all submitted work and reads the volume back.
    ///
    /// # Errors
    /// If the device fails.
    pub fn read(&self) -> Result<Volume> {
        let mut volume = Volume::new(self.grid, self.gpu.read_texture(&self.texture)?)?;
        volume.set_iso(self.iso)?;
        volume.set_labels(self.labels);
        if let Some(paint) = &self.paint {
            let indices = moved(&paint.indices, paint.dims, paint.at, self.grid.dims(), 0);
            volume.set_colors(*paint.palette, indices)?;
        }
        Ok(volume)
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The value on the surface.
    pub fn iso(&self) -> f32 {
        self.iso
    }

    /// Sets the value on the surface, which takes no work on the GPU.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn set_iso(&mut self, iso: f32) -> Result<()> {
        if !iso.is_finite() {
            return Err(Error::Invalid(format!("the iso value cannot be {iso}")));
        }
        if iso != self.iso {
            self.iso = iso;
            self.log.note_all();
        }
        Ok(())
    }

    /// The values: texel (i, j, k) is voxel (i, j, k).
    ///
    /// The caller may overwrite them, so the next cast, pick or dab gathers their statistics anew. Ask again for
    /// every such job.
    pub(crate) fn texture(&self) -> &TextureView {
        *self.cached_statistics() = None;
        self.log.note_all();
        &self.texture
    }

    pub(super) fn cached_statistics(&self) -> MutexGuard<'_, Option<Statistics>> {
        self.statistics
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn statistics(&self) -> Result<Statistics> {
        let mut kept = self.cached_statistics();
        let new = || Statistics::new(&self.gpu, &self.texture, &self.grid);
        let statistics = kept.take().map_or_else(new, Ok)?;
        Ok(kept.insert(statistics).clone())
    }
}

impl Paint {
    fn new(gpu: &Gpu, (palette, indices): (&[[u8; 4]; 256], &[u8]), dims: UVec3) -> Self {
        let root =
            |byte: u8| (linear_from_srgb(f32::from(byte) / 255.0).sqrt() * 255.0).round() as u8;
        let mut roots = palette.map(|[r, g, b, _]| [root(r), root(g), root(b), 255]);
        roots[0] = [0; 4];
        let texels = Vec::from_iter(indices.iter().map(|&i| roots[usize::from(i)]));
        let texture = gpu.texture(
            "colours",
            TextureDimension::D3,
            dims,
            TextureFormat::Rgba8Unorm,
        );
        gpu.write_texels(&texture, UVec3::ZERO, dims, &texels);
        Self {
            palette: Box::new(*palette),
            indices: indices.to_vec(),
            dims,
            texture,
            at: IVec3::ZERO,
        }
    }
}

pub(super) fn values_texture(gpu: &Gpu, dims: UVec3) -> TextureView {
    gpu.texture(
        "voxels",
        TextureDimension::D3,
        dims,
        TextureFormat::R32Float,
    )
}

impl Grid {
    /// The corners of all the cells that some voxels have a say in.
    pub(super) fn cell_corners(&self, voxels: Block) -> [DVec3; 8] {
        let (min, max) = (voxels.min.as_dvec3() - 1.0, voxels.max.as_dvec3());
        crate::camera::corners(Bounds { min, max })
            .map(|p| self.world_from_index().transform_point3(p))
    }

    /// A sphere around those.
    pub(super) fn cell_sphere(&self, voxels: Block) -> (DVec3, f64) {
        let corners = self.cell_corners(voxels);
        let center = corners[0].midpoint(corners[7]);
        (
            center,
            corners
                .iter()
                .map(|p| p.distance(center))
                .fold(0.0, f64::max),
        )
    }

    /// The longest diagonal of a voxel.
    pub(super) fn diagonal(&self) -> f64 {
        self.cell_sphere(Block::whole(UVec3::ONE)).1
    }
}
