//! What the rays of a picture found, kept on the GPU in bands that each fit a binding.

use wgpu::BufferUsages;

use super::caster::Balls;
use super::records::Sample;
use super::{CastOptions, GpuBall};
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::{Error, Result};

/// `PATCH` of `job.wgsl`, and the words of its `Queue` before the patches.
pub(super) const PATCH: u32 = 8;
pub(super) const QUEUE_WORDS: usize = 5;

/// The most rays in a dispatch, which keeps it short.
const BAND_SAMPLES: u64 = 1 << 22;

/// Metaballs as one camera sees them, for [`Scene::layers`](crate::render::Scene::layers).
#[derive(Debug)]
pub struct Layer {
    pub(crate) camera: Camera,
    pub(crate) options: CastOptions,
    pub(crate) balls: Balls,
    pub(crate) bands: Vec<Band>,
}

/// Whole rows of a picture.
#[derive(Debug)]
pub(crate) struct Band {
    pub top: u32,
    pub rows: u32,
    pub samples: wgpu::Buffer,
    pub(super) walks: wgpu::Buffer,
    pub(super) queue: wgpu::Buffer,
    pub(super) arguments: wgpu::Buffer,
}

impl Layer {
    /// Takes over the buffers of an older layer, if they are of the right size.
    pub(super) fn new(
        gpu: &Gpu,
        older: Option<Self>,
        balls: &Balls,
        camera: &Camera,
        options: &CastOptions,
    ) -> Result<Self> {
        let ([width, height], samples) = (camera.size(), options.samples());
        let limit = gpu.device().limits().max_texture_dimension_2d.min(16_384);
        if width.max(height) > limit {
            return Err(Error::Limit(format!(
                "a picture of {width}x{height} is too large: a side has at most {limit} pixels"
            )));
        }
        let row_bytes = u64::from(width * samples) * size_of::<Sample>() as u64;
        let most_bytes = gpu
            .binding_limit()
            .min(BAND_SAMPLES * size_of::<Sample>() as u64);
        let step = ((most_bytes / row_bytes) as u32 / PATCH).max(1) * PATCH;
        let band = |top: u32| {
            let rows = step.min(height - top);
            let patches = u64::from(width.div_ceil(PATCH) * rows.div_ceil(PATCH));
            let buffer = |label, bytes| gpu.zeroed(label, bytes, BufferUsages::empty());
            Band {
                top,
                rows,
                samples: buffer("samples", row_bytes * u64::from(rows)),
                // A `Walk` is three words too.
                walks: buffer("unfinished rays", row_bytes * u64::from(rows)),
                queue: buffer("patches", 4 * (QUEUE_WORDS as u64 + patches)),
                arguments: gpu.zeroed("dispatch", 12, BufferUsages::INDIRECT),
            }
        };
        let fits = |older: &Self| {
            older.camera.size() == camera.size() && older.options.samples() == samples
        };
        Ok(Self {
            camera: *camera,
            options: *options,
            balls: balls.clone(),
            bands: match older.filter(fits) {
                Some(older) => older.bands,
                None => (0..height).step_by(step as usize).map(band).collect(),
            },
        })
    }
}

impl Balls {
    pub(super) fn read(&self, gpu: &Gpu) -> Result<Vec<GpuBall>> {
        gpu.read(&self.buffer, self.count as usize)
    }
}
