//! Booleans of volumes (constructive solid geometry, CSG), and resampling on another grid.

use glam::{DAffine3, DMat4, DVec3, Mat4, UVec3, Vec2, Vec3};

use super::voxelize::{MARGIN, check_resolution, grid_around};
use super::{launch, scratch};
use crate::gpu::{Binding, Gpu};
use crate::mesh::Bounds;
use crate::voxel::{Grid, Voxels};
use crate::{Error, Result, Watch};

/// The most samples in a dispatch.
const MAX_AT_ONCE: usize = 1 << 22;

/// Unless it is asked for or given, no resolution is above this.
const USUAL_MOST: u32 = 512;

shared_struct!(
    "kernels/convert/combine.wgsl",
    struct Transfer {
        input_from_output: Mat4,
        input_dims: UVec3,
        iso: f32,
        input_spacing: Vec3,
        slope: f32,
        dims: UVec3,
        first_layer: u32,
        taps: UVec3,
        layers: u32,
        signs: Vec3,
        spacing: f32,
    }
);

/// How two solids are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boolean {
    /// What is in either.
    Union,
    /// What is in the first and not in the second.
    Difference,
    /// What is in both.
    Intersection,
}

/// The grid of a boolean's result.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CombineOptions {
    /// The voxels on the longest side. By default equal grids are kept. Others give cubes of the
    /// finest spacing, but no more a side than 512 or than either has.
    pub resolution: Option<u32>,
}

/// A boolean of two solids, each at its own iso value and on any grid.
///
/// The result is roughly a signed distance: positive inside, and clamped at 3 voxels.
///
/// # Errors
/// If the boxes of an intersection do not meet, the grid is over a limit, the device fails or the job
/// is cancelled.
pub fn combine(
    gpu: &Gpu,
    [a, b]: [&Voxels; 2],
    boolean: Boolean,
    options: &CombineOptions,
    watch: Watch<'_>,
) -> Result<Voxels> {
    let grid = common_grid(a.grid(), b.grid(), boolean, options.resolution)?;
    let a = rescaled(gpu, a, grid, watch.part(0.0..0.3))?;
    let b = rescaled(gpu, b, grid, watch.part(0.3..0.6))?;
    let mut pass = Pass::new(gpu, &a, grid, 0.0);
    pass.second = &b;
    pass.transfer.signs = match boolean {
        Boolean::Union => Vec3::ONE,
        Boolean::Difference => Vec3::new(-1.0, 1.0, -1.0),
        Boolean::Intersection => Vec3::NEG_ONE,
    };
    pass.run("merge", watch.part(0.6..1.0))?;
    Ok(pass.output)
}

/// The same values over the same box, with `resolution` voxels on its longest side and the others as
/// long as they can be made. Values are interpolated, and averaged where voxels grow.
///
/// # Errors
/// If the grid is over a limit, the device fails or the job is cancelled.
pub fn resample(gpu: &Gpu, voxels: &Voxels, resolution: u32, watch: Watch<'_>) -> Result<Voxels> {
    check_resolution(resolution)?;
    let old = voxels.grid();
    let size = old.dims().as_dvec3() * old.spacing();
    let dims = (size * (f64::from(resolution) / size.max_element())).round();
    let dims = dims.max(DVec3::ONE);
    let step = old.dims().as_dvec3() / dims;
    let old_from_new = DAffine3::from_translation((step - 1.0) / 2.0) * DAffine3::from_scale(step);
    let grid = Grid::oriented(dims.as_uvec3(), old.world_from_index() * old_from_new)?;
    let mut pass = Pass::new(gpu, voxels, grid, voxels.iso());
    pass.transfer.taps = step.round().as_uvec3().clamp(UVec3::ONE, UVec3::splat(16));
    pass.run("resample", watch)?;
    Ok(pass.output)
}

fn common_grid(a: &Grid, b: &Grid, boolean: Boolean, resolution: Option<u32>) -> Result<Grid> {
    if a == b && resolution.is_none_or(|n| n == a.dims().max_element()) {
        return Ok(*a);
    }
    let [first, second] = [a, b].map(|g| Bounds::around(g.corners()).expect("a box has corners"));
    let bounds = match boolean {
        Boolean::Union => first.union(second),
        Boolean::Difference => first,
        Boolean::Intersection => Bounds {
            min: first.min.max(second.min),
            max: first.max.min(second.max),
        },
    };
    let size = bounds.max - bounds.min;
    if size.min_element() <= 0.0 {
        return Err(Error::Invalid("the two solids do not meet".into()));
    }
    let finest = size.max_element() / a.spacing().min(b.spacing()).min_element();
    let most = a.dims().max(b.dims()).max_element().max(USUAL_MOST);
    let usual = (finest.round() as u32).clamp(4, most - 2 * MARGIN) + 2 * MARGIN;
    grid_around(bounds, resolution.unwrap_or(usual))
}

/// A solid on `grid`, with values in units of that grid's finest spacing.
fn rescaled(gpu: &Gpu, voxels: &Voxels, grid: Grid, watch: Watch<'_>) -> Result<Voxels> {
    let mut pass = Pass::new(gpu, voxels, grid, 0.0);
    let columns = voxels.grid().dims().with_y(1);
    let count = columns.element_product() as usize;
    pass.slopes = scratch(gpu, "slopes", 8 * count);
    (pass.transfer.dims, pass.transfer.taps.y) = (columns, voxels.grid().dims().y);
    pass.run("measure_slopes", watch.part(0.0..0.3))?;
    let slopes = gpu.read::<Vec2>(&pass.slopes, count)?;
    let sums: glam::DVec2 = slopes.iter().map(|sums| sums.as_dvec2()).sum();
    // With no surface, any excess is far from it.
    pass.transfer.slope = (sums.x / sums.y.max(1.0)).clamp(1e-30, 1e37) as f32;
    (pass.transfer.dims, pass.transfer.taps.y) = (grid.dims(), 1);
    pass.run("rescale", watch.part(0.3..1.0))?;
    Ok(pass.output)
}

/// The bindings of the kernels.
struct Pass<'a> {
    gpu: &'a Gpu,
    transfer: Transfer,
    first: &'a Voxels,
    second: &'a Voxels,
    output: Voxels,
    slopes: wgpu::Buffer,
}

impl<'a> Pass<'a> {
    fn new(gpu: &'a Gpu, input: &'a Voxels, grid: Grid, iso: f32) -> Self {
        let (given, spacing) = (input.grid(), grid.spacing().min_element());
        let input_from_output = if *given == grid {
            DAffine3::IDENTITY
        } else {
            given.world_from_index().inverse() * grid.world_from_index()
        };
        Self {
            gpu,
            transfer: Transfer {
                input_from_output: DMat4::from(input_from_output).as_mat4(),
                input_dims: given.dims(),
                iso: input.iso(),
                input_spacing: (given.spacing() / spacing).as_vec3(),
                dims: grid.dims(),
                taps: UVec3::ONE,
                spacing: spacing as f32,
                ..Transfer::default()
            },
            first: input,
            second: input,
            output: Voxels::zeroed(gpu, grid, iso),
            slopes: scratch(gpu, "no slopes", 0),
        }
    }

    /// Runs a kernel over `transfer.dims`, in fewer layers at a time the more taps it has.
    fn run(&self, entry: &'static str, watch: Watch<'_>) -> Result<()> {
        let (gpu, Transfer { dims, taps, .. }) = (self.gpu, self.transfer);
        let layer = (dims.x * dims.y) as usize;
        let at_once = (MAX_AT_ONCE / layer / taps.element_product() as usize).max(1);
        for first_layer in (0..dims.z).step_by(at_once) {
            let layers = (dims.z - first_layer).min(at_once as u32);
            let transfer = Transfer {
                first_layer,
                layers,
                ..self.transfer
            };
            let transfer = gpu.uniform("transfer", &transfer);
            let bindings = [
                Binding::Uniform(&transfer),
                Binding::Load(self.first.texture()),
                Binding::Load(self.second.texture()),
                Binding::Store(self.output.texture()),
                Binding::Write(&self.slopes),
            ];
            launch(gpu, entry, layer * layers as usize, || {
                gpu.kernel(wgsl!("kernels/convert/combine.wgsl"), entry, &[], &bindings)
            });
            gpu.wait()?;
            watch.report(f64::from(first_layer + layers) / f64::from(dims.z))?;
        }
        Ok(())
    }
}
