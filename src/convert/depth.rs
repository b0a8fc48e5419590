//! The exact Euclidean distance transform, one axis after another.

use glam::UVec3;

use super::{launch, scratch, scratch_bytes};
use crate::gpu::{Binding, Gpu};
use crate::voxel::Voxels;
use crate::{Error, Result, Watch};

shared_struct!(
    "kernels/convert/depth.wgsl",
    struct Sweep {
        dims: UVec3,
        axis: u32,
        first_line: u32,
        lines: u32,
        iso: f32,
        weight: f32,
        unit: f32,
        _padding: [u32; 3],
    }
);

/// The distance in the world from each voxel's centre to the nearest centre that is outside the
/// solid or beyond the grid: the radius of the largest ball that fits there, and 0 outside.
///
/// # Errors
/// If the grid is sheared, the device fails or the job is cancelled.
pub fn distance_transform(gpu: &Gpu, voxels: &Voxels, watch: Watch<'_>) -> Result<Voxels> {
    let axes = voxels.grid().world_from_index().matrix3;
    let axis = |k: usize| axes.col(k % 3).normalize();
    if (0..3).any(|k| axis(k).dot(axis(k + 1)).abs() > 1e-4) {
        let cause = "a distance transform needs a grid whose axes are at right angles";
        return Err(Error::Invalid(cause.into()));
    }
    depths(gpu, voxels, watch)
}

/// As [`distance_transform`], but a sheared grid is taken for a square one.
pub(super) fn depths(gpu: &Gpu, voxels: &Voxels, watch: Watch<'_>) -> Result<Voxels> {
    let grid = *voxels.grid();
    // Squared distances between cubes are then whole numbers, which single precision holds.
    let unit = grid.spacing().min_element();
    let [result, between] = [(); 2].map(|()| Voxels::zeroed(gpu, grid, unit as f32 / 2.0));
    let room = scratch_bytes(gpu).min(16 * grid.voxel_count());
    let stacks = scratch(gpu, "parabolas", room);
    let passes = [(voxels, &result), (&result, &between), (&between, &result)];
    for (axis, (input, output)) in passes.into_iter().enumerate() {
        let length = grid.dims()[axis] as usize;
        let (all, at_once) = (grid.voxel_count() / length, room / 8 / (length + 1));
        for first in (0..all).step_by(at_once) {
            watch.report((axis as f64 + first as f64 / all as f64) / 3.0)?;
            let lines = at_once.min(all - first);
            let sweep = Sweep {
                dims: grid.dims(),
                axis: axis as u32,
                first_line: first as u32,
                lines: lines as u32,
                iso: voxels.iso(),
                weight: (grid.spacing()[axis] / unit).powi(2) as f32,
                unit: unit as f32,
                ..Sweep::default()
            };
            let sweep = gpu.uniform("sweep", &sweep);
            let bindings = [
                Binding::Uniform(&sweep),
                Binding::Write(&stacks),
                Binding::Load(input.texture()),
                Binding::Store(output.texture()),
            ];
            let source = wgsl!("kernels/convert/depth.wgsl");
            launch(gpu, "distance transform", lines, || {
                gpu.kernel(source, "sweep_lines", &[], &bindings)
            });
            gpu.wait()?;
        }
    }
    watch.report(1.0).map(|()| result)
}
