//! Boxes of voxels or bricks, and kernels that run over them.

use glam::{IVec3, UVec3};

use crate::gpu::{Binding, Gpu, Source, Stages};

/// The most loads in a dispatch, or work like them, which keeps it short.
const MAX_LOADS: u32 = 1 << 26;

shared_struct!(
    "kernels/voxel/box.wgsl",
    struct Span {
        low: IVec3,
        count: u32,
        size: UVec3,
        _padding: u32,
    }
);

/// The places from `min` up to but not including `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Block {
    pub min: UVec3,
    pub max: UVec3,
}

impl Block {
    pub fn whole(max: UVec3) -> Self {
        let min = UVec3::ZERO;
        Self { min, max }
    }

    pub fn size(self) -> UVec3 {
        self.max - self.min
    }

    /// The bricks of this side that hold any of it.
    pub fn bricks(self, side: u32) -> Self {
        let (min, max) = (self.min / side, (self.max + side - 1) / side);
        Self { min, max }
    }

    /// The first place of each row along x.
    pub fn rows(self) -> impl Iterator<Item = UVec3> {
        let layer = move |z| (self.min.y..self.max.y).map(move |y| UVec3::new(self.min.x, y, z));
        (self.min.z..self.max.z).flat_map(layer)
    }

    /// Dispatches of an entry point of a file that includes `box.wgsl`, each invocation of which
    /// takes about so many `loads`. `bindings` start at 1.
    pub fn stages(
        self,
        gpu: &Gpu,
        loads: u32,
        source: Source,
        entry: &'static str,
        overrides: &[(&'static str, u32)],
        bindings: &[Binding<'_>],
    ) -> Stages {
        let (mut stages, layer) = (Stages::default(), self.size().x * self.size().y);
        let layers = (MAX_LOADS / loads / layer).max(1);
        for z in (self.min.z..self.max.z).step_by(layers as usize) {
            let size = self.size().with_z(layers.min(self.max.z - z));
            let span = Span {
                low: self.min.with_z(z).as_ivec3(),
                count: size.element_product(),
                size,
                _padding: 0,
            };
            let uniform = gpu.uniform("span", &span);
            let bindings = [&[Binding::Uniform(&uniform)], bindings].concat();
            let kernel = || gpu.kernel(source, entry, overrides, &bindings);
            stages.push(span.count as usize, kernel);
        }
        stages
    }
}

/// Where a voxel is among the values of a grid.
pub(super) fn index(at: UVec3, dims: UVec3) -> usize {
    (at.z as usize * dims.y as usize + at.y as usize) * dims.x as usize + at.x as usize
}

/// The part that two grids have in common, in the second, where the first's voxel 0 lies at `shift`.
pub(super) fn overlap(from: UVec3, shift: IVec3, to: UVec3) -> Block {
    Block {
        min: shift.max(IVec3::ZERO).as_uvec3(),
        max: (from.as_ivec3() + shift).as_uvec3().min(to),
    }
}

/// The values of one grid in another, larger or smaller.
pub(super) fn moved<T: Copy>(
    values: &[T],
    from: UVec3,
    shift: IVec3,
    to: UVec3,
    fill: T,
) -> Vec<T> {
    if from == to {
        return values.to_vec();
    }
    let (mut moved, common) = (
        vec![fill; to.as_usizevec3().element_product()],
        overlap(from, shift, to),
    );
    let length = common.size().x as usize;
    for row in common.rows() {
        let source = index((row.as_ivec3() - shift).as_uvec3(), from);
        moved[index(row, to)..][..length].copy_from_slice(&values[source..][..length]);
    }
    moved
}
