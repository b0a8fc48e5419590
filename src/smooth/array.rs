//! Long arrays in textures, which a software adapter reads several times faster than buffers and
//! which no limit on a binding's size cuts short.

use bytemuck::Pod;
use glam::{DVec3, UVec3, Vec4};
use wgpu::{TextureDimension, TextureFormat};

use crate::gpu::{Binding, Gpu, Stages};
use crate::mesh::Bounds;
use crate::{Error, Result, Watch};

/// Texels in a row: `1 << ROW_BITS` of `kernels/smooth/array.wgsl`.
const ROW: usize = 8192;

/// What is left of WebGPU's largest texture once a row has been added to it.
const MAX_TEXELS: usize = ROW * (ROW - 1);

/// Texels in one transfer, 32 MiB.
const BAND: usize = 256 * ROW;

/// Loads from textures between two looks at a watch: a few tenths of a second in software.
const LOADS_PER_BATCH: usize = 1 << 26;

/// Elements of 16 bytes. Clones share them.
#[derive(Clone)]
pub(super) struct Array {
    view: wgpu::TextureView,
    len: usize,
}

impl Array {
    fn new(gpu: &Gpu, label: &str, len: usize, format: TextureFormat) -> Result<Self> {
        if len > MAX_TEXELS {
            return Err(Error::Limit(format!(
                "the table of {label} would take over 1 GiB"
            )));
        }
        // lavapipe compiles a kernel again for each mix of sides that are powers of two and sides
        // that are not. So a width always is one, and a height never.
        let width = len.next_power_of_two().min(ROW);
        let height = len.div_ceil(ROW).max(3);
        let height = height + usize::from(height.is_power_of_two());
        let size = UVec3::new(width as u32, height as u32, 1);
        let view = gpu.texture(label, TextureDimension::D2, size, format);
        Ok(Self { view, len })
    }

    /// Points at the origin.
    pub fn zeros(gpu: &Gpu, label: &str, len: usize) -> Result<Self> {
        Self::new(gpu, label, len, TextureFormat::Rgba32Float)
    }

    pub fn of_floats(gpu: &Gpu, label: &str, values: &[Vec4]) -> Result<Self> {
        Self::zeros(gpu, label, values.len()).inspect(|array| array.write(gpu, values))
    }

    pub fn of_words(gpu: &Gpu, label: &str, values: &[[u32; 4]]) -> Result<Self> {
        Self::new(gpu, label, values.len(), TextureFormat::Rgba32Uint)
            .inspect(|array| array.write(gpu, values))
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn load(&self) -> Binding<'_> {
        Binding::Load(&self.view)
    }

    pub fn store(&self) -> Binding<'_> {
        Binding::Store(&self.view)
    }

    /// Rectangles that cover the array: the first element of each, its corner and its size.
    fn bands(&self) -> impl Iterator<Item = (usize, UVec3, UVec3)> {
        let whole = self.len - self.len % ROW;
        let full = (0..whole).step_by(BAND);
        let full = full.map(move |first| (first, ROW, (whole - first).min(BAND) / ROW));
        let rest = (whole < self.len).then_some((whole, self.len - whole, 1));
        full.chain(rest).map(|(first, width, height)| {
            let size = UVec3::new(width as u32, height as u32, 1);
            (first, UVec3::Y * (first / ROW) as u32, size)
        })
    }

    pub fn write<T: Pod>(&self, gpu: &Gpu, values: &[T]) {
        for (first, corner, size) in self.bands() {
            let band = &values[first..][..size.element_product() as usize];
            gpu.write_texels(&self.view, corner, size, band);
        }
    }

    /// Waits for all submitted work, and fails rather than hand on a number that overflowed.
    pub fn read(&self, gpu: &Gpu) -> Result<Vec<Vec4>> {
        let mut values = Vec::with_capacity(self.len);
        for (_, corner, size) in self.bands() {
            values.extend(gpu.read_texels::<Vec4>(&self.view, corner, size)?);
        }
        if values.iter().all(|value| value.is_finite()) {
            return Ok(values);
        }
        Err(Error::Limit("the positions grew without bound".into()))
    }

    /// Copies everything to an array of the same length.
    pub fn copy_to(&self, gpu: &Gpu, other: &Self) {
        let [from, to] = [self, other].map(|array| array.view.texture());
        gpu.submit(|encoder| {
            encoder.copy_texture_to_texture(from.as_image_copy(), to.as_image_copy(), from.size());
        });
    }
}

/// Runs `stages`, which make about `loads` loads, so many `times`. A long job is waited for in
/// batches, so that the watch is told the truth; a short one is only submitted.
pub(super) fn repeat(
    gpu: &Gpu,
    (stages, label): (&Stages, &str),
    loads: usize,
    times: u32,
    watch: Watch<'_>,
) -> Result<()> {
    let batch = (LOADS_PER_BATCH / loads.max(1)).clamp(1, 256) as u32;
    for done in (0..times).step_by(batch as usize) {
        if done > 0 {
            gpu.wait()?;
        }
        watch.report(f64::from(done) / f64::from(times))?;
        let count = batch.min(times - done);
        gpu.submit(|encoder| (0..count).for_each(|_| stages.encode(encoder, label)));
    }
    Ok(())
}

/// Coordinates in which a model is about as large as the unit cube, and as near the origin.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub origin: DVec3,
    pub scale: f64,
}

impl Frame {
    /// How many times a model's size a position may lie from it.
    const REACH: f64 = 1e6;

    pub fn around(bounds: Option<Bounds>) -> Result<Self> {
        let (origin, size) = bounds.map_or((DVec3::ZERO, 0.0), |bounds| {
            (bounds.center(), (bounds.max - bounds.min).max_element())
        });
        if !(size == 0.0 || (1e-100..=1e100).contains(&size)) || !origin.is_finite() {
            return Err(Error::Limit(
                "a model must be between 1e-100 and 1e100 across".into(),
            ));
        }
        let scale = if size > 0.0 { size } else { 1.0 };
        Ok(Self { origin, scale })
    }

    /// Vertices that no face uses may lie anywhere, and must not become infinite.
    pub fn local(self, position: DVec3) -> Vec4 {
        let reach = DVec3::splat(Self::REACH);
        let local = ((position - self.origin) / self.scale).clamp(-reach, reach);
        local.as_vec3().extend(0.0)
    }

    pub fn vector(self, local: Vec4) -> DVec3 {
        local.truncate().as_dvec3() * self.scale
    }

    pub fn world(self, local: Vec4) -> DVec3 {
        self.origin + self.vector(local)
    }

    /// Fails unless an offset from the origin is finite and within reach.
    pub fn check(self, offset: DVec3, name: impl std::fmt::Display) -> Result<()> {
        let reach = DVec3::splat(Self::REACH * self.scale);
        if offset.abs().cmple(reach).all() {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "{name} is not within a million times the model's size"
        )))
    }
}
