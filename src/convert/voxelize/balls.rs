//! Metaballs to voxels.

use glam::{DMat3, DVec3, Mat3A, Vec3, Vec3A};

use super::bricks::{Block, Gather, Item};
use super::{VoxelOptions, grid_around};
use crate::convert::scratch;
use crate::convert::solid::voxel_at;
use crate::gpu::{Binding, Gpu};
use crate::mesh::Bounds;
use crate::metaball::{Ball, Metaballs};
use crate::voxel::{Grid, Voxels};
use crate::{Error, Result, Watch};

/// The resolution at which the solid is sought within the reach of the fields.
const SURVEY: u32 = 80;

shared_struct!(
    "kernels/convert/balls.wgsl",
    struct Source {
        center: Vec3,
        weight: f32,
        diagonal: Vec3,
        _padding: u32,
        mixed: Vec3,
        _more_padding: u32,
    }
);

/// A ball in index coordinates.
#[derive(Clone, Copy)]
struct Placed {
    center: Vec3A,
    /// Half the sides of its box.
    half: Vec3A,
    unit_from_index: Mat3A,
    weight: f32,
}

impl Placed {
    fn new(ball: &Ball, threshold: f64, grid: &Grid) -> Self {
        let spacing = grid.spacing().x;
        // What is thinner meets no voxel, and its squares would overflow.
        let radii =
            (ball.scale * (ball.radius / spacing)).clamp(DVec3::splat(1e-4), DVec3::splat(1e15));
        let axes = DMat3::from_quat(ball.rotation.normalize());
        let stretched = axes * DMat3::from_diagonal(radii);
        let unit_from_index = DMat3::from_diagonal(radii.recip()) * axes.transpose();
        Self {
            center: ((ball.center - grid.origin()) / spacing).as_vec3a(),
            half: [0, 1, 2].map(|i| stretched.row(i).length() as f32).into(),
            unit_from_index: unit_from_index.as_mat3().into(),
            weight: (ball.density / threshold) as f32,
        }
    }
}

impl Item for Placed {
    type Record = Source;
    const BRICK: u32 = 8;

    fn record(&self) -> Source {
        let m = self.unit_from_index.transpose() * self.unit_from_index;
        Source {
            center: self.center.into(),
            weight: self.weight,
            diagonal: Vec3::new(m.x_axis.x, m.y_axis.y, m.z_axis.z),
            mixed: Vec3::new(m.y_axis.z, m.z_axis.x, m.x_axis.y),
            ..Source::default()
        }
    }

    fn reach(&self) -> [Vec3A; 2] {
        [self.center - self.half, self.center + self.half]
    }

    /// Tries the tangent plane that faces the box.
    #[inline]
    fn may_reach(&self, center: Vec3A, half: Vec3A) -> bool {
        let unit = self.unit_from_index * (center - self.center);
        let normal = self.unit_from_index.transpose_mul_vec3a(unit);
        unit.length_squared() <= unit.length() + normal.abs().dot(half)
    }
}

/// The solid of metaballs, as a signed distance: positive inside, and clamped at 3 voxels. The
/// sign is exact, and the distance is the field's excess over its slope.
///
/// # Errors
/// If the field is nowhere found above its threshold, the grid is over a limit, the device fails or
/// the job is cancelled.
pub fn balls_to_voxels(
    gpu: &Gpu,
    model: &Metaballs,
    options: &VoxelOptions,
    watch: Watch<'_>,
) -> Result<Voxels> {
    super::check_resolution(options.resolution)?;
    let grid = options.grid(solid_bounds(gpu, model, watch.part(0.0..0.1))?)?;
    sample(gpu, model, grid, watch.part(0.1..1.0))
}

/// A bounding box of the solid. Fields reach about twice as far, which would waste most of the voxels.
fn solid_bounds(gpu: &Gpu, model: &Metaballs, watch: Watch<'_>) -> Result<Bounds> {
    let empty = || Error::Invalid("the balls' field is nowhere above their threshold".into());
    let reach = model.bounds().ok_or_else(empty)?;
    let grid = grid_around(reach, SURVEY)?;
    let survey = sample(gpu, model, grid, watch)?.read()?;
    let step = grid.spacing().x;
    let values = survey.values().iter().enumerate();
    let near = values.filter(|&(_, &value)| f64::from(value) > -step / 2.0);
    let near = near.map(|(place, _)| grid.origin() + voxel_at(&grid, place).as_dvec3() * step);
    // A ball that slips between those voxels counts with all of its reach.
    let small = |ball: &&Ball| ball.radius * ball.scale.min_element() < 2.0 * step;
    let slight = model.balls().iter().filter(small).copied().collect();
    let slight = Metaballs::new(model.threshold(), slight)?.bounds();
    let seen = Bounds::around(near).map(|seen| Bounds {
        min: (seen.min - step).max(reach.min),
        max: (seen.max + step).min(reach.max),
    });
    (seen.into_iter().chain(slight).reduce(Bounds::union)).ok_or_else(empty)
}

fn sample(gpu: &Gpu, model: &Metaballs, grid: Grid, watch: Watch<'_>) -> Result<Voxels> {
    let place = |ball| Placed::new(ball, model.threshold(), &grid);
    let balls = Vec::from_iter(model.balls().iter().map(place));
    let voxels = Voxels::zeroed(gpu, grid, 0.0);
    let blocks = Block::cover(gpu, &grid, Placed::BRICK, 16);
    let sums = scratch(gpu, "field sums", 16 * blocks[0].voxel_count());
    let bindings = [Binding::Write(&sums), Binding::Store(voxels.texture())];
    let (source, share) = (
        wgsl!("kernels/convert/balls.wgsl"),
        1.0 / blocks.len() as f64,
    );
    for (k, block) in (0..).zip(blocks) {
        gpu.submit(|encoder| encoder.clear_buffer(&sums, 0, None));
        let gather = Gather {
            gpu,
            kernel: (source, "add_balls"),
            bindings: &bindings,
            block,
        };
        let watch = watch.part(f64::from(k) * share..f64::from(k + 1) * share);
        gather.run(balls.iter().copied(), watch, drop)?;
        let none = scratch(gpu, "no balls", 0);
        let bindings = [Binding::Read(&none), bindings[0], bindings[1]];
        block.finish(
            gpu,
            (source, "store_field"),
            block.voxel_count() / 4,
            &bindings,
        );
    }
    gpu.wait().map(|()| voxels)
}
