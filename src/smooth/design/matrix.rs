//! Sparse matrices on the GPU, and their products with arrays of points.

use glam::Vec3;

use crate::Result;
use crate::gpu::Binding::Uniform;
use crate::gpu::{Gpu, Stages};
use crate::smooth::array::Array;
use crate::smooth::rows::Entry;

shared_struct!(
    "kernels/smooth/product.wgsl",
    struct Blend {
        keep: Vec3,
        rows: u32,
        gain: Vec3,
        _padding: u32,
    }
);

pub(super) struct Matrix {
    spans: Array,
    entries: Array,
}

/// The factor of a product, for each axis, which can be changed once the product is bound.
pub(super) struct Gain(wgpu::Buffer);

impl Gain {
    pub fn set(&self, gpu: &Gpu, gain: Vec3) {
        let offset = std::mem::offset_of!(Blend, gain) as u64;
        (gpu.queue()).write_buffer(&self.0, offset, bytemuck::bytes_of(&gain));
    }
}

/// What a product is added to.
#[derive(Clone, Copy)]
pub(super) enum Onto<'a> {
    Nothing,
    Plus(&'a Array),
    Minus(&'a Array),
}

impl Matrix {
    pub fn new<'a>(
        gpu: &Gpu,
        label: &str,
        rows: impl Iterator<Item = &'a [Entry]>,
    ) -> Result<Self> {
        let (mut spans, mut entries) = (Vec::new(), Vec::new());
        for row in rows {
            let first = entries.len() as u32;
            entries.extend(row.chunks(2).map(|two| {
                let (a, b) = (two[0], two.get(1).copied().unwrap_or((two[0].0, 0.0)));
                [a.0, (a.1 as f32).to_bits(), b.0, (b.1 as f32).to_bits()]
            }));
            spans.push([first, entries.len() as u32, 0, 0]);
        }
        Ok(Self {
            spans: Array::of_words(gpu, label, &spans)?,
            entries: Array::of_words(gpu, label, &entries)?,
        })
    }

    pub fn rows(&self) -> usize {
        self.spans.len()
    }

    /// About how many texels a product loads.
    pub fn loads(&self) -> usize {
        2 * self.rows() + 3 * self.entries.len()
    }

    /// Appends `result = onto ± self * source`.
    pub fn push(
        &self,
        gpu: &Gpu,
        stages: &mut Stages,
        [source, result]: [&Array; 2],
        onto: Onto<'_>,
    ) -> Gain {
        let (base, keep, gain) = match onto {
            Onto::Nothing => (source, Vec3::ZERO, Vec3::ONE),
            Onto::Plus(base) => (base, Vec3::ONE, Vec3::ONE),
            Onto::Minus(base) => (base, Vec3::ONE, Vec3::NEG_ONE),
        };
        let blend = Blend {
            keep,
            rows: self.rows() as u32,
            gain,
            _padding: 0,
        };
        let blend = gpu.uniform("blend", &blend);
        let bindings = [
            Uniform(&blend),
            self.spans.load(),
            self.entries.load(),
            source.load(),
            base.load(),
            result.store(),
        ];
        stages.push(self.rows(), || {
            gpu.kernel(
                wgsl!("kernels/smooth/product.wgsl"),
                "product",
                &[],
                &bindings,
            )
        });
        Gain(blend)
    }
}
