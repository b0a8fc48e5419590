//! Spatial binning: cutting a grid into blocks that fit a buffer, and listing what is near each brick.

use bytemuck::Pod;
use glam::{UVec3, Vec3A};

use crate::convert::{scratch, scratch_bytes};
use crate::gpu::{Binding, Family, Gpu, Source, Stages};
use crate::voxel::Grid;
use crate::{Result, Watch};

/// The most items in a batch, and so in a run: half the rounds that lavapipe allows an invocation.
const MAX_ITEMS: usize = 1 << 15;

/// A batch ends once it has this many pairs of an item and a voxel, which keeps a dispatch short.
const MAX_WORK: usize = 1 << 27;

shared_struct!(
    "kernels/convert/tile.wgsl",
    pub(super) struct Block {
        pub corner: UVec3,
        spacing: f32,
        pub size: UVec3,
        runs: u32,
        dims: UVec3,
        pub oriented: u32,
    }
);

shared_struct!(
    "kernels/convert/tile.wgsl",
    struct Run {
        corner: UVec3,
        first: u32,
        last: u32,
        _padding: [u32; 3],
    }
);

impl Block {
    /// Blocks of whole bricks and whole columns along y, whose voxels take `bytes` of scratch each.
    /// The first is the largest.
    pub fn cover(gpu: &Gpu, grid: &Grid, side: u32, bytes: usize) -> Vec<Self> {
        let whole = grid.dims().map(|n| n.next_multiple_of(side));
        let columns = (scratch_bytes(gpu) / bytes) as u32 / whole.y;
        let depth = (columns / whole.x / side).max(1) * side;
        let width = (columns / depth / side).max(1) * side;
        let layers = (0..whole.z).step_by(depth as usize);
        let row = |z| ((0..whole.x).step_by(width as usize)).map(move |x| UVec3::new(x, 0, z));
        let block = |corner| Self {
            corner,
            spacing: grid.spacing().x as f32,
            size: UVec3::new(width, whole.y, depth).min(whole - corner),
            dims: grid.dims(),
            ..Self::default()
        };
        layers.flat_map(row).map(block).collect()
    }

    pub fn voxel_count(&self) -> usize {
        self.size.element_product() as usize
    }

    /// Submits a kernel that includes `tile.wgsl` but reads no run. `rest` are its own bindings.
    pub fn finish(
        &self,
        gpu: &Gpu,
        (source, entry): (Source, &'static str),
        invocations: usize,
        rest: &[Binding<'_>],
    ) {
        let (block, none) = (gpu.uniform("block", self), scratch(gpu, "no runs", 0));
        let shared = [
            Binding::Uniform(&block),
            Binding::Read(&none),
            Binding::Read(&none),
        ];
        let kernel = || gpu.kernel(source, entry, &[], &[&shared, rest].concat());
        crate::convert::launch(gpu, entry, invocations, kernel);
    }
}

/// Something that reaches a part of the grid. Coordinates are the grid's indices.
pub(super) trait Item {
    /// What the kernel reads.
    type Record: Pod;
    /// The voxels along a brick.
    const BRICK: u32;
    /// The most items in a run. A kernel that cannot join runs needs them whole.
    const RUN: usize = MAX_ITEMS;

    fn record(&self) -> Self::Record;
    /// The corners of a box around its reach.
    fn reach(&self) -> [Vec3A; 2];
    /// Whether it may reach into the box with this centre and these half sides.
    fn may_reach(&self, center: Vec3A, half: Vec3A) -> bool;
}

/// A kernel that visits the tiles of a block, each with the items near it.
pub(super) struct Gather<'a> {
    pub gpu: &'a Gpu,
    pub kernel: (Source, &'static str),
    /// What follows the items.
    pub bindings: &'a [Binding<'a>],
    pub block: Block,
}

impl Gather<'_> {
    /// Runs it in batches, and tells `reached` the first voxel of each brick that a batch touches.
    pub fn run<T: Item>(
        &self,
        items: impl ExactSizeIterator<Item = T>,
        watch: Watch<'_>,
        mut reached: impl FnMut(UVec3),
    ) -> Result<()> {
        let room = scratch_bytes(self.gpu);
        let most_items = MAX_ITEMS.min(room / size_of::<T::Record>());
        let most_pairs = (MAX_WORK / T::BRICK.pow(3) as usize).min(room / 2 / size_of::<Run>());
        let (corner, size) = (self.block.corner.as_vec3a(), self.block.size.as_vec3a());
        let (count, mut records, mut pairs) = (items.len(), Vec::new(), Vec::new());
        for (i, item) in items.enumerate() {
            let [low, high] = item.reach().map(|end| end - corner);
            let (low, high) = (low.ceil().max(Vec3A::ZERO), high.floor().min(size - 1.0));
            if low.cmple(high).all() {
                let (before, id) = (pairs.len(), records.len() as u32);
                let bricks = [low, high].map(|end| end.as_uvec3() / T::BRICK);
                self.near(&item, bricks, &mut |brick| pairs.push([brick, id]));
                if pairs.len() > before {
                    records.push(item.record());
                }
            }
            if records.len() >= most_items || pairs.len() >= most_pairs || i + 1 == count {
                self.batch::<T>(&records, &pairs, &mut reached)?;
                watch.report((i + 1) as f64 / count as f64)?;
                records.clear();
                pairs.clear();
            }
        }
        Ok(())
    }

    /// Finds the bricks from `low` to `high` that an item may reach. Halving keeps a long, slanted
    /// triangle from costing all of its box.
    fn near<T: Item>(&self, item: &T, [low, high]: [UVec3; 2], found: &mut impl FnMut(u32)) {
        let (side, bricks) = (T::BRICK as f32, self.block.size / T::BRICK);
        let (corner, span) = (self.block.corner.as_vec3a(), high - low + 1);
        if span.element_product() > 64 {
            let half = (span.as_vec3a() * side - 1.0) / 2.0;
            if item.may_reach(corner + low.as_vec3a() * side + half, half) {
                let axis = span.max_position();
                let (mut end, mut start) = (high, low);
                end[axis] = low[axis].midpoint(high[axis]);
                start[axis] = end[axis] + 1;
                self.near(item, [low, end], found);
                self.near(item, [start, high], found);
            }
            return;
        }
        let half = Vec3A::splat((side - 1.0) / 2.0);
        for z in low.z..high.z + 1 {
            for y in low.y..high.y + 1 {
                for x in low.x..high.x + 1 {
                    if item.may_reach(corner + UVec3::new(x, y, z).as_vec3a() * side + half, half) {
                        found((z * bricks.y + y) * bricks.x + x);
                    }
                }
            }
        }
    }

    /// Sorts pairs of a brick and a record by brick, and dispatches them.
    fn batch<T: Item>(
        &self,
        records: &[T::Record],
        pairs: &[[u32; 2]],
        reached: &mut impl FnMut(UVec3),
    ) -> Result<()> {
        if pairs.is_empty() {
            return Ok(());
        }
        let (gpu, bricks) = (self.gpu, self.block.size / T::BRICK);
        let mut cursors = vec![0_u32; bricks.element_product() as usize];
        for &[brick, _] in pairs {
            cursors[brick as usize] += 1;
        }
        let (mut runs, mut start) = (Vec::new(), 0);
        for (brick, cursor) in (0..).zip(&mut cursors).filter(|(_, count)| **count > 0) {
            let (row, end) = (brick / bricks.x, start + *cursor);
            let corner = UVec3::new(brick % bricks.x, row % bricks.y, row / bricks.y) * T::BRICK;
            reached(self.block.corner + corner);
            runs.extend((start..end).step_by(T::RUN).map(|first| Run {
                corner,
                first,
                last: end.min(first + T::RUN as u32) - 1,
                ..Run::default()
            }));
            (*cursor, start) = (start, end);
        }
        let mut listed = vec![0; pairs.len()];
        for &[brick, record] in pairs {
            let cursor = &mut cursors[brick as usize];
            listed[*cursor as usize] = record;
            *cursor += 1;
        }
        // Invocations that run side by side then finish together.
        runs.sort_by_key(|run| run.last - run.first);

        let block = Block {
            runs: runs.len() as u32,
            ..self.block
        };
        let block = gpu.uniform("block", &block);
        let tables = [
            gpu.table("runs", &runs),
            gpu.table("listed items", &listed),
            gpu.table("items", records),
        ];
        let mut bindings = vec![Binding::Uniform(&block)];
        bindings.extend(tables.iter().map(Binding::Read));
        bindings.extend(self.bindings);
        let rows = if gpu.work_per_invocation(Family::Voxelize) < 16 {
            1
        } else {
            4
        };
        let ((source, entry), mut stages) = (self.kernel, Stages::default());
        stages.push(runs.len() * (T::BRICK.pow(3) / 4 / rows) as usize, || {
            gpu.kernel(source, entry, &[("ROWS", rows)], &bindings)
        });
        // The last batch ran while this one was listed. No more than two are ever held.
        gpu.wait()?;
        gpu.submit(|encoder| stages.encode(encoder, entry));
        Ok(())
    }
}
