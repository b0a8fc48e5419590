//! Dabs of a spherical tool, and the growth of the grid when clay is added at its edge.

use glam::{DAffine3, DMat4, DVec3, IVec3, Mat4, UVec3, Vec3};

use super::block::{Block, overlap};
use super::change::{BRICK, Stroke};
use super::resident::values_texture;
use super::statistics::MinMaxBricks;
use super::{Grid, Voxels};
use crate::gpu::Binding::{Load, Store, Uniform};
use crate::gpu::texture::{corner, extent};
use crate::gpu::{Gpu, Stages};
use crate::mesh::Bounds;
use crate::{Error, Result};

/// A side grows by a multiple of this many voxels: whole bricks, and enough for some more dabs.
const GROWTH: f64 = 2.0 * BRICK as f64;

/// The most voxels that a dab smooths, counted once for each step.
const MAX_SMOOTHED: u32 = 1 << 27;

shared_struct!(
    "kernels/voxel/brush.wgsl",
    struct Brush {
        metric: Mat4,
        center: Vec3,
        radius: f32,
        first: IVec3,
        iso: f32,
        low: f32,
        high: f32,
        sense: f32,
        near: f32,
        inside: f32,
        outside: f32,
        strength: f32,
        _padding: u32,
    }
);

/// What a dab does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tool {
    /// Joins the sphere to the solid. The grid grows to hold it.
    Add,
    /// Takes the sphere out of the solid.
    Carve,
    /// Flattens bumps and fills pits, fully in the inner half of the sphere and less towards its rim.
    Smooth,
}

/// One touch of a tool.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "brush stamp")]
pub struct Dab {
    /// What it does.
    pub tool: Tool,
    /// The centre of its sphere, in the world.
    pub center: DVec3,
    /// The radius of that.
    pub radius: f64,
    /// For [`Tool::Smooth`], how much it does: from 0 to 1, the default.
    pub strength: f64,
}

impl Dab {
    /// A dab of full strength.
    pub fn new(tool: Tool, center: DVec3, radius: f64) -> Self {
        Self {
            tool,
            center,
            radius,
            strength: 1.0,
        }
    }

    fn check(&self, grid: &Grid) -> Result<()> {
        // Beyond this, single precision no longer places the sphere's surface within a voxel.
        let most = 1e5 * grid.diagonal();
        let cause = if !self.center.is_finite() {
            format!("its centre cannot be {}", self.center)
        } else if !(self.radius > 0.0 && self.radius <= most) {
            format!(
                "its radius must be above 0 and at most {most:.3e}, not {:?}",
                self.radius
            )
        } else if !(0.0..=1.0).contains(&self.strength) {
            format!("its strength must be from 0 to 1, not {:?}", self.strength)
        } else {
            return Ok(());
        };
        Err(Error::Invalid(format!("the tool: {cause}")))
    }
}

impl Grid {
    /// The first and the last voxel in the box around a sphere, wherever they lie.
    fn around(&self, center: DVec3, radius: f64) -> [DVec3; 2] {
        let rows = self.world_from_index().matrix3.inverse().transpose();
        let half = DVec3::from([0, 1, 2].map(|axis| rows.col(axis).length())) * radius;
        let middle = rows.transpose() * (center - self.origin());
        [(middle - half).ceil(), (middle + half).floor()]
    }

    /// A grid that holds a sphere too, and where this one's first voxel is in it.
    fn holding(&self, center: DVec3, radius: f64) -> Result<(Self, IVec3)> {
        let ([first, last], dims) = (self.around(center, radius), self.dims().as_dvec3());
        let margin = |lack: DVec3| (lack.max(DVec3::ZERO) / GROWTH).ceil() * GROWTH;
        let (before, after) = (margin(-first), margin(last + 1.0 - dims));
        let place = self.world_from_index() * DAffine3::from_translation(-before);
        let grid = Self::oriented((before + dims + after).as_uvec3(), place);
        let refused =
            |cause| Error::Limit(format!("the volume cannot grow to hold the tool: {cause}"));
        Ok((grid.map_err(refused)?, before.as_ivec3()))
    }
}

impl Voxels {
    /// Submits one dab, without waiting unless the grid grows. Returns the box in which the solid may
    /// have changed, or nothing if the tool missed the grid.
    ///
    /// Dabs gather into a stroke, which [`Self::end_stroke`] makes a record of.
    ///
    /// # Errors
    /// If a number of the dab is out of range, or the grid would grow past its limits or the device's
    /// memory. Nothing has then changed.
    pub fn dab(&mut self, dab: &Dab) -> Result<Option<Bounds>> {
        dab.check(&self.grid)?;
        let (iso, unit) = (self.iso(), self.grid.diagonal());
        let levels = self.statistics()?.levels(iso);
        let fresh = Stroke::new(self.grid, levels.low);
        if dab.tool == Tool::Add {
            let (grid, shift) = self.grid.holding(dab.center, dab.radius + unit)?;
            if grid.dims() != self.grid.dims() {
                self.regrid(grid, shift, self.stroke.as_ref().unwrap_or(&fresh).fill)?;
                self.stroke.get_or_insert(fresh).grow(shift.as_uvec3());
            }
        }
        let smooths = dab.tool == Tool::Smooth;
        let reach = dab.radius + if smooths { 0.0 } else { 2.0 * unit };
        let [first, last] = self.grid.around(dab.center, reach);
        let block = Block {
            min: first.as_uvec3(),
            max: (last + 1.0).as_uvec3().min(self.grid.dims()),
        };
        if block.min.cmpge(block.max).any() {
            return Ok(None);
        }

        let steps = self.grid.world_from_index().matrix3;
        // A distance stays one, unless its unit is plainly not the world's.
        let stays = levels.distance && (0.5..16.0).contains(&(f64::from(-levels.low) / unit));
        let (sense, inside, outside) = match dab.tool {
            Tool::Carve => (-1.0, iso - levels.empty, levels.high - iso),
            _ => (
                1.0,
                if stays {
                    levels.high
                } else {
                    levels.solid - iso
                },
                iso - levels.low,
            ),
        };
        let brush = Brush {
            metric: DMat4::from_mat3(steps / unit).as_mat4(),
            center: (steps.inverse() * (dab.center - self.grid.origin()) - block.min.as_dvec3())
                .as_vec3(),
            radius: (dab.radius / unit).max(1e-6) as f32,
            first: block.min.as_ivec3(),
            iso,
            low: levels.low,
            high: levels.high,
            sense,
            near: if stays { unit as f32 } else { levels.contrast },
            inside,
            outside,
            strength: dab.strength as f32,
            _padding: 0,
        };
        // A wider tool flattens wider bumps, which takes more steps.
        let affordable = (MAX_SMOOTHED / block.size().element_product()).clamp(1, 24);
        let (entry, rounds) = match smooths {
            true => ("smooth_voxels", (brush.radius as u32 + 2).min(affordable)),
            false => ("stamp_voxels", 1),
        };
        let (gpu, scratch) = (&self.gpu, values_texture(&self.gpu, block.size()));
        let stages = brush.stages(gpu, entry, &self.texture, &scratch, block.size());
        let bricks = self.statistics()?.bricks;
        gpu.submit(|encoder| {
            for _ in 0..rounds {
                stages.encode(encoder, "dab");
                let (from, to) = (
                    corner(&scratch, UVec3::ZERO),
                    corner(&self.texture, block.min),
                );
                encoder.copy_texture_to_texture(from, to, extent(block.size()));
            }
            bricks.refresh(gpu, encoder, &self.texture, block);
        });
        let stroke = self
            .stroke
            .get_or_insert_with(|| Stroke::new(self.grid, levels.low));
        stroke.touch(block);
        self.log.note(dab.center, reach);
        Ok(Bounds::around(self.grid.cell_corners(block)))
    }

    /// Moves the voxels into a larger or smaller grid, in which the first of them lies at `shift`.
    pub(super) fn regrid(&mut self, grid: Grid, shift: IVec3, fill: f32) -> Result<()> {
        let (gpu, dims) = (&self.gpu, grid.dims());
        let (texture, common) = (
            values_texture(gpu, dims),
            overlap(self.grid.dims(), shift, dims),
        );
        let brush = Brush {
            low: fill,
            ..Brush::default()
        };
        let bricks = gpu.submit(|encoder| {
            let stages = brush.stages(gpu, "fill_voxels", &self.texture, &texture, dims);
            stages.encode(encoder, "resize the grid");
            let from = corner(&self.texture, (common.min.as_ivec3() - shift).as_uvec3());
            encoder.copy_texture_to_texture(
                from,
                corner(&texture, common.min),
                extent(common.size()),
            );
            (self.cached_statistics().as_ref())
                .map(|_| MinMaxBricks::new(gpu, encoder, &texture, dims))
        });
        gpu.wait()?;
        if let Some((statistics, bricks)) = self.cached_statistics().as_mut().zip(bricks) {
            statistics.bricks = bricks;
        }
        self.paint.iter_mut().for_each(|paint| paint.at += shift);
        (self.grid, self.texture) = (grid, texture);
        self.log.note_all();
        Ok(())
    }
}

impl Brush {
    fn stages(
        &self,
        gpu: &Gpu,
        entry: &'static str,
        values: &wgpu::TextureView,
        result: &wgpu::TextureView,
        size: UVec3,
    ) -> Stages {
        let (uniform, source) = (
            gpu.uniform("brush", self),
            wgsl!("kernels/voxel/brush.wgsl"),
        );
        let bindings = [Uniform(&uniform), Load(values), Store(result)];
        Block::whole(size).stages(gpu, 20, source, entry, &[], &bindings)
    }
}
