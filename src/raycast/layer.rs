//! What the rays of a picture found, kept on the GPU in bands that each fit a binding.
//!
//! Volumes are cast into the same layers as metaballs, so that the renderer treats both alike.

use std::ops::Range;

use glam::{DAffine3, DMat4, DVec2, DVec3, Mat4, UVec2, Vec2, Vec4};
use wgpu::BufferUsages;

use super::{CastOptions, Section, eye_from_world, light_from_eye};
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::{Error, Result};

/// `PATCH` of `job.wgsl`, and the words of its `Queue` before the patches.
const PATCH: u32 = 8;
const QUEUE_WORDS: usize = 8;
/// The bytes of its `advanced` and `spent`.
const QUEUE_TALLIES: Range<u64> = 20..28;

/// With more changes than this, casting everything is as quick as finding what to cast.
pub(crate) const MAX_CHANGES: usize = 64;

shared_struct!(
    "kernels/raycast/job.wgsl",
    struct Casting {
        light_from_eye: Mat4,
        section: Vec4,
        corner: Vec2,
        pixel: f32,
        samples: u32,
        size: UVec2,
        top: u32,
        shadows: u32,
        changes: u32,
        allowance: u32,
        _padding: [u32; 2],
    }
);

shared_struct!(
    "kernels/raycast/sample.wgsl",
    struct Sample {
        distance: f32,
        normal: u32,
        paint: u32,
    }
);

/// Metaballs or a volume as one camera sees them, for [`Scene::layers`](crate::render::Scene::layers).
#[derive(Debug)]
#[doc(alias = "G-buffer")]
pub struct Layer {
    pub(crate) camera: Camera,
    pub(crate) options: CastOptions,
    pub(crate) content: Content,
    pub(crate) bands: Vec<Band>,
}

/// What was cast, which the renderer needs again for the shadow on the floor.
#[derive(Debug)]
pub(crate) enum Content {
    Balls(Balls),
    Volume(Box<Field>),
}

/// [`GpuBall`](crate::metaball::GpuBall)s and what it takes to read them.
#[derive(Clone, Debug)]
pub(crate) struct Balls {
    pub buffer: wgpu::Buffer,
    pub count: u32,
    pub origin: DVec3,
    pub threshold: f64,
    /// Whether no ball is stretched, which a faster kernel relies on.
    pub spheres: bool,
}

/// A volume as `kernels/voxel/trace.wgsl` binds it.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub uniform: wgpu::Buffer,
    pub textures: [wgpu::TextureView; 4],
    /// A [`seen_sphere`] around it.
    pub sphere: Vec4,
    pub translucent: bool,
}

/// Whole rows of a picture.
#[derive(Debug)]
pub(crate) struct Band {
    pub top: u32,
    pub rows: u32,
    pub patches: u32,
    pub samples: wgpu::Buffer,
    /// Three more words for each sample: the `Walk` of an unfinished ray, or a volume's `RayIntegral`.
    pub extras: wgpu::Buffer,
    pub queue: wgpu::Buffer,
    /// For each patch of the queue, where its rays start: a `Start`, or in a volume a `Wall`.
    pub starts: wgpu::Buffer,
    pub arguments: wgpu::Buffer,
}

/// The `Queue`s of all bands together.
#[derive(Default)]
pub(crate) struct RayCounts {
    pub rays: u64,
    pub cells: u64,
    /// Twice the unfinished rays from the eye, and once those from the light.
    pub left: u64,
    /// Whether some band with such rays got nowhere in the last submission.
    pub is_stalled: bool,
}

impl Layer {
    /// A layer with at most `band_rays` in a band. It takes the place of the `older` one, and its
    /// buffers if they are of the right size.
    pub(crate) fn new(
        gpu: &Gpu,
        older: &mut Option<Self>,
        content: Content,
        camera: &Camera,
        options: &CastOptions,
        band_rays: u64,
    ) -> Result<Self> {
        if let Some(spacing) = options.contours.filter(|&s| !(s > 0.0 && s.is_finite())) {
            return Err(Error::Invalid(format!(
                "contours cannot be {spacing} apart"
            )));
        }
        let ([width, height], samples) = (camera.size(), options.samples());
        let limit = gpu.device().limits().max_texture_dimension_2d.min(16_384);
        if width.max(height) > limit {
            return Err(Error::Limit(format!(
                "a picture of {width}x{height} is too large: a side has at most {limit} pixels"
            )));
        }
        let row_bytes = u64::from(width * samples) * size_of::<Sample>() as u64;
        let most_bytes = (gpu.binding_limit()).min(band_rays * size_of::<Sample>() as u64);
        let step = ((most_bytes / row_bytes) as u32 / PATCH).max(1) * PATCH;
        let band = |top: u32| {
            let rows = step.min(height - top);
            let patches = width.div_ceil(PATCH) * rows.div_ceil(PATCH);
            let buffer = |label, bytes| gpu.zeroed(label, bytes, BufferUsages::empty());
            Band {
                top,
                rows,
                patches,
                samples: buffer("samples", row_bytes * u64::from(rows)),
                extras: buffer("more of the samples", row_bytes * u64::from(rows)),
                queue: buffer("patches", 4 * (QUEUE_WORDS as u64 + u64::from(patches))),
                starts: buffer("starts of the patches", 16 * u64::from(patches)),
                arguments: gpu.zeroed("dispatch", 12, BufferUsages::INDIRECT),
            }
        };
        let fits = |older: &Self| {
            (older.camera.size(), older.options.samples()) == (camera.size(), samples)
                && older.bands[0].rows == step.min(height)
        };
        Ok(Self {
            camera: *camera,
            options: *options,
            content,
            bands: match older.take().filter(fits) {
                Some(older) => older.bands,
                None => (0..height).step_by(step as usize).map(band).collect(),
            },
        })
    }

    /// Empties a band's queue, and its samples unless there are `changes` to cast on top of them.
    /// Returns its `Casting`.
    pub(crate) fn begin(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        band: &Band,
        changes: usize,
        allowance: u32,
    ) -> wgpu::Buffer {
        encoder.clear_buffer(&band.queue, 0, Some(4 * QUEUE_WORDS as u64));
        if changes == 0 {
            encoder.clear_buffer(&band.samples, 0, None);
        }
        let (camera, [width, height]) = (&self.camera, self.camera.size());
        let job = Casting {
            light_from_eye: DMat4::from_mat3(light_from_eye()).as_mat4(),
            section: seen_plane(camera, self.options.section),
            corner: -camera.half_extent().as_vec2(),
            pixel: (2.0 * camera.half_extent().y / f64::from(height)) as f32,
            samples: self.options.samples(),
            size: UVec2::new(width, band.rows),
            top: band.top,
            shadows: self.options.shadows.into(),
            changes: changes as u32,
            allowance,
            _padding: [0; 2],
        };
        gpu.uniform("casting", &job)
    }

    /// Gives each band a new allowance, for another submission.
    pub(crate) fn renew(&self, encoder: &mut wgpu::CommandEncoder) {
        let Range { start, end } = QUEUE_TALLIES;
        for band in &self.bands {
            encoder.clear_buffer(&band.queue, start, Some(end - start));
        }
    }

    /// Waits for the submitted cast and adds up what it did.
    pub(crate) fn read_counts(&self, gpu: &Gpu) -> Result<RayCounts> {
        let mut counts = RayCounts::default();
        for band in &self.bands {
            let [count, missed, .., left, advanced, _, cells] =
                gpu.read::<[u32; QUEUE_WORDS]>(&band.queue, 1)?[0];
            counts.rays +=
                u64::from(count + missed) * u64::from(PATCH * PATCH * self.options.samples());
            counts.cells += u64::from(cells);
            counts.left += u64::from(left);
            counts.is_stalled |= left > 0 && advanced == 0;
        }
        Ok(counts)
    }

    /// Waits for the first sample, and returns its distance and normal unless its ray met nothing.
    pub(crate) fn read_first(&self, gpu: &Gpu) -> Result<Option<(f64, DVec3)>> {
        let sample = gpu.read::<Sample>(&self.bands[0].samples, 1)?[0];
        // `unpack_normal` of `sample.wgsl`.
        let p =
            DVec2::from([0, 16].map(|shift| f64::from((sample.normal >> shift) as i16))) / 32_767.0;
        let z = p.abs().element_sum() - 1.0;
        let folded = (1.0 - DVec2::new(p.y, p.x).abs()) * p.signum();
        let normal = if z > 0.0 { folded } else { p }.extend(z).normalize();
        let normal = eye_from_world(&self.camera).transpose() * normal;
        let distance = f64::from(sample.distance) * self.camera.distance();
        Ok((distance > 0.0).then_some((distance, normal)))
    }

    /// The volume, if it is a translucent one.
    pub(crate) fn translucent(&self) -> Option<&Field> {
        match &self.content {
            Content::Volume(field) if field.translucent => Some(field),
            _ => None,
        }
    }
}

/// A picture of the one ray through a point, so narrow that few balls beside the ray are listed.
pub(crate) fn probe(camera: &Camera, point_px: DVec2) -> Result<(Camera, CastOptions)> {
    let pixel = camera.through_pixel(point_px, DAffine3::IDENTITY)?;
    let options = CastOptions {
        antialias: false,
        shadows: false,
        ..CastOptions::default()
    };
    Ok((
        Camera::new(pixel.eye(), pixel.target(), pixel.up(), 1e-3, [1, 1])?,
        options,
    ))
}

/// A sphere's centre and radius in the space of the eye's lens.
pub(crate) fn seen_sphere(camera: &Camera, center: DVec3, radius: f64) -> Vec4 {
    let center = eye_from_world(camera) * (center - camera.eye());
    (center.extend(radius) / camera.distance()).as_vec4()
}

/// A section's plane in that space, or one that cuts nothing away.
pub(crate) fn seen_plane(camera: &Camera, section: Option<Section>) -> Vec4 {
    section.map_or(Vec4::NEG_W, |section| {
        let height = section.normal.dot(camera.eye() - section.point) / camera.distance();
        (eye_from_world(camera) * section.normal)
            .extend(height)
            .as_vec4()
    })
}
