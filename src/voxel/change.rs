//! What a stroke of sculpting changed, as a record that can be applied and reverted exactly.

use std::collections::BTreeSet;

use glam::{IVec3, UVec3};
use wgpu::BufferUsages;

use super::block::{Block, index, moved};
use super::{Grid, Volume, Voxels};
use crate::gpu::Binding::{Load, Read, Write};
use crate::gpu::Stages;
use crate::mesh::Bounds;
use crate::{Error, Result};

/// Voxels along a side of a brick of a record, as in `gather.wgsl`, and in all of it.
pub(super) const BRICK: u32 = 8;
const BRICK_VOXELS: usize = BRICK.pow(3) as usize;

/// The most bricks that are read back at once.
const BATCH: usize = 1 << 13;

/// The dabs since the last record.
#[derive(Debug)]
pub(super) struct Stroke {
    /// The grid before them, where its first voxel is now, and the value of the voxels it gained.
    grid: Grid,
    shift: UVec3,
    pub fill: f32,
    /// The bricks that they touched, counted from that first voxel.
    bricks: BTreeSet<[i32; 3]>,
}

impl Stroke {
    pub fn new(grid: Grid, fill: f32) -> Self {
        Self {
            grid,
            shift: UVec3::ZERO,
            fill,
            bricks: BTreeSet::new(),
        }
    }

    pub fn grow(&mut self, shift: UVec3) {
        self.shift += shift;
    }

    pub fn touch(&mut self, voxels: Block) {
        let (bricks, zero) = (voxels.bricks(BRICK), (self.shift / BRICK).as_ivec3());
        for row in bricks.rows() {
            let row = (row.x..bricks.max.x).map(|x| row.with_x(x).as_ivec3() - zero);
            self.bricks.extend(row.map(|brick| brick.to_array()));
        }
    }
}

/// One stroke: the bricks of 8³ voxels that it changed, before and after, and any growth of the grid.
///
/// It lives in ordinary memory, and so outlasts a device.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// Before and after.
    grids: [Grid; 2],
    shift: IVec3,
    fill: f32,
    bricks: Vec<Brick>,
}

#[derive(Clone, Debug, PartialEq)]
struct Brick {
    /// In the later grid.
    block: Block,
    values: [Box<[f32]>; 2],
}

/// Which of a change's two states is wanted.
const BEFORE: usize = 0;
const AFTER: usize = 1;

impl Change {
    /// Whether the stroke changed nothing.
    pub fn is_empty(&self) -> bool {
        self.bricks.is_empty() && !self.grew()
    }

    /// Whether the grid grew.
    pub fn grew(&self) -> bool {
        self.grids[BEFORE] != self.grids[AFTER]
    }

    /// How many bricks changed.
    pub fn brick_count(&self) -> usize {
        self.bricks.len()
    }

    /// About how much memory the record takes.
    pub fn bytes(&self) -> usize {
        let of = |brick: &Brick| size_of::<Brick>() + 2 * size_of_val(&*brick.values[BEFORE]);
        size_of::<Self>() + self.bricks.iter().map(of).sum::<usize>()
    }

    /// The box in which the solid changed, if it did.
    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.grids[AFTER].cell_corners(self.block()?))
    }

    /// Makes a volume that is as it was before the stroke into what it was after.
    ///
    /// # Errors
    /// If it has another grid. It is then unchanged.
    pub fn apply(&self, volume: &mut Volume) -> Result<()> {
        self.set(volume, AFTER)
    }

    /// The reverse of [`Self::apply`].
    ///
    /// # Errors
    /// If the volume's grid is not the one after the stroke. It is then unchanged.
    pub fn revert(&self, volume: &mut Volume) -> Result<()> {
        self.set(volume, BEFORE)
    }

    fn block(&self) -> Option<Block> {
        let blocks = self.bricks.iter().map(|brick| brick.block);
        blocks.reduce(|a, b| Block {
            min: a.min.min(b.min),
            max: a.max.max(b.max),
        })
    }

    /// Where the first voxel of a `grid` goes on the way to one state, if it is that of the other.
    fn shift_to(&self, state: usize, grid: &Grid) -> Result<IVec3> {
        if *grid != self.grids[1 - state] {
            let cause = "the volume's grid is not the one that this stroke began or ended on";
            return Err(Error::Invalid(cause.into()));
        }
        Ok([-self.shift, self.shift][state])
    }

    fn set(&self, volume: &mut Volume, state: usize) -> Result<()> {
        let shift = self.shift_to(state, volume.grid())?;
        let later = self.grids[AFTER].dims();
        let put_bricks = |values: &mut [f32]| {
            for Brick { block, values: own } in &self.bricks {
                for (at, row) in block.rows().zip(own[state].chunks(block.size().x as usize)) {
                    values[index(at, later)..][..row.len()].copy_from_slice(row);
                }
            }
        };
        if !self.grew() {
            put_bricks(volume.values_mut());
            return Ok(());
        }
        let (from, to) = (volume.grid().dims(), self.grids[state].dims());
        let mut values = moved(
            volume.values(),
            from,
            shift.max(IVec3::ZERO),
            later,
            self.fill,
        );
        put_bricks(&mut values);
        if to != later {
            values = moved(&values, later, shift, to, self.fill);
        }
        let mut changed = Volume::new(self.grids[state], values)?;
        volume
            .given_iso()
            .map_or(Ok(()), |iso| changed.set_iso(iso))?;
        changed.set_unit(volume.unit());
        changed.set_labels(volume.is_labels());
        if let Some((palette, indices)) = volume.colors() {
            changed.set_colors(*palette, moved(indices, from, shift, to, 0))?;
        }
        *volume = changed;
        Ok(())
    }
}

impl Voxels {
    /// Waits for the dabs since the last call, and returns what they changed.
    ///
    /// `before` is the volume as it was before them. Bring it up to date with [`Change::apply`].
    ///
    /// # Errors
    /// If `before` has another grid than the stroke began on, or the device fails. The stroke then
    /// stays open.
    pub fn end_stroke(&mut self, before: &Volume) -> Result<Change> {
        let none = Stroke::new(self.grid, 0.0);
        let stroke = self.stroke.as_ref().unwrap_or(&none);
        let mut change = Change {
            grids: [stroke.grid, self.grid],
            shift: stroke.shift.as_ivec3(),
            fill: stroke.fill,
            bricks: Vec::new(),
        };
        let (shift, dims) = (change.shift_to(AFTER, before.grid())?, stroke.grid.dims());
        let old = |at: UVec3| {
            let at = (at.as_ivec3() - shift).as_uvec3();
            match at.cmplt(dims).all() {
                true => before.values()[index(at, dims)],
                false => stroke.fill,
            }
        };
        let first = |&brick: &[i32; 3]| (IVec3::from(brick) * BRICK as i32 + shift).as_uvec3();
        let firsts = Vec::from_iter(stroke.bricks.iter().map(first));
        let batch = BATCH.min(self.gpu.binding_limit() as usize / (4 * BRICK_VOXELS));
        for firsts in firsts.chunks(batch.max(1)) {
            for (&min, new) in firsts.iter().zip(self.gather(firsts)?.chunks(BRICK_VOXELS)) {
                let max = (min + BRICK).min(self.grid.dims());
                let block = Block { min, max };
                let places =
                    || (block.rows()).flat_map(|row| (min.x..max.x).map(move |x| row.with_x(x)));
                let new = places().map(|at| new[index(at - min, UVec3::splat(BRICK))]);
                let values: [Box<[f32]>; 2] = [places().map(old).collect(), new.collect()];
                if bytemuck::cast_slice::<_, u32>(&values[BEFORE])
                    != bytemuck::cast_slice::<_, u32>(&values[AFTER])
                {
                    change.bricks.push(Brick { block, values });
                }
            }
        }
        self.stroke = None;
        Ok(change)
    }

    /// As [`Change::apply`], to redo a stroke.
    ///
    /// # Errors
    /// If the grid is another, a stroke is open, or the device fails.
    pub fn apply(&mut self, change: &Change) -> Result<()> {
        self.set(change, AFTER)
    }

    /// As [`Change::revert`], to undo a stroke.
    ///
    /// # Errors
    /// As [`Self::apply`].
    pub fn revert(&mut self, change: &Change) -> Result<()> {
        self.set(change, BEFORE)
    }

    fn gather(&self, firsts: &[UVec3]) -> Result<Vec<f32>> {
        let (gpu, count) = (&self.gpu, firsts.len() * BRICK_VOXELS);
        let firsts = gpu.table(
            "bricks",
            &Vec::from_iter(firsts.iter().map(|at| at.extend(0))),
        );
        let gathered = gpu.zeroed("changed bricks", 4 * count as u64, BufferUsages::empty());
        let bindings = [Load(&self.texture), Read(&firsts), Write(&gathered)];
        let (mut stages, source) = (Stages::default(), wgsl!("kernels/voxel/gather.wgsl"));
        stages.push(count, || {
            gpu.kernel(source, "gather_bricks", &[], &bindings)
        });
        gpu.submit(|encoder| stages.encode(encoder, "gather bricks"));
        gpu.read(&gathered, count)
    }

    fn set(&mut self, change: &Change, state: usize) -> Result<()> {
        if self.stroke.is_some() {
            return Err(Error::Invalid("a stroke is open: end it first".into()));
        }
        let shift = change.shift_to(state, &self.grid)?;
        if change.grew() && state == AFTER {
            self.regrid(change.grids[AFTER], shift, change.fill)?;
        }
        for Brick { block, values } in &change.bricks {
            (self.gpu).write_texels(&self.texture, block.min, block.size(), &values[state]);
        }
        let statistics = self.cached_statistics().clone();
        if let Some((block, statistics)) = change.block().zip(statistics) {
            (self.gpu).submit(|e| {
                statistics
                    .bricks
                    .refresh(&self.gpu, e, &self.texture, block)
            });
            let (center, radius) = self.grid.cell_sphere(block);
            self.log.note(center, radius);
        }
        if change.grew() && state == BEFORE {
            self.regrid(change.grids[BEFORE], shift, change.fill)?;
        }
        Ok(())
    }
}
