//! Min-max bricks for empty-space skipping, and statistics of a volume's values as a whole.

use std::sync::Arc;

use glam::{UVec3, Vec2};
use wgpu::{BufferUsages, TextureDimension, TextureFormat, TextureView};

use super::Grid;
use super::block::Block;
use crate::Result;
use crate::gpu::Binding::{Load, Store, Write};
use crate::gpu::Gpu;

/// Cells along a side of a fine brick, and fine bricks along a side of a coarse one.
const SIDE: u32 = 4;

/// How many voxels are polled.
const POLLED: u32 = 1 << 15;

/// The least and the greatest value in each brick. They hold for any iso value.
#[derive(Clone, Debug)]
pub(super) struct MinMaxBricks {
    pub fine: TextureView,
    pub coarse: TextureView,
}

impl MinMaxBricks {
    /// Records the ranging of a whole texture of voxels.
    pub fn new(
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        values: &TextureView,
        dims: UVec3,
    ) -> Self {
        let fine = cells(Block::whole(dims)).bricks(SIDE);
        let texture = |size| {
            gpu.texture(
                "bricks",
                TextureDimension::D3,
                size,
                TextureFormat::Rg32Float,
            )
        };
        let bricks = Self {
            fine: texture(fine.max),
            coarse: texture(fine.bricks(SIDE).max),
        };
        bricks.refresh(gpu, encoder, values, Block::whole(dims));
        bricks
    }

    /// Records the ranging of the bricks that hold some `changed` voxels.
    pub fn refresh(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        values: &TextureView,
        changed: Block,
    ) {
        let fine = cells(changed).bricks(SIDE);
        for (block, from, to, coarse) in [
            (fine, values, &self.fine, 0),
            (fine.bricks(SIDE), &self.fine, &self.coarse, 1),
        ] {
            let (source, overrides) = (wgsl!("kernels/voxel/bricks.wgsl"), [("COARSE", coarse)]);
            let bindings = [Load(from), Store(to)];
            let stages = block.stages(gpu, 125, source, "range_bricks", &overrides, &bindings);
            stages.encode(encoder, "range bricks");
        }
    }
}

/// The cells that have one of these voxels for a corner.
fn cells(voxels: Block) -> Block {
    let max = voxels.max + 1;
    Block { max, ..voxels }
}

/// The bricks, which follow every edit, and figures of the volume as it was at first. Those stay, so
/// that an edit changes neither the tools nor the look of anything else.
#[derive(Clone, Debug)]
pub(super) struct Statistics {
    pub bricks: MinMaxBricks,
    range: [f32; 2],
    /// The values of voxels taken at random, in rising order.
    poll: Arc<[f32]>,
    /// The grid's longest side.
    pub size: f64,
}

/// The values that matter about one iso value.
pub(super) struct Levels {
    /// The least value and the greatest, but always below and above the iso value.
    pub low: f32,
    pub high: f32,
    /// What is usual outside the solid and in it.
    pub empty: f32,
    pub solid: f32,
    /// How far from the iso value most voxels are at least, on either side.
    pub contrast: f32,
    /// Whether the values are a distance, cut off alike on both sides.
    pub distance: bool,
    /// The greatest value but for a few, unless the solid is all of one matter.
    pub white: Option<f32>,
}

impl Statistics {
    /// Waits for all submitted work.
    pub fn new(gpu: &Gpu, values: &TextureView, grid: &Grid) -> Result<Self> {
        let poll = gpu.zeroed("poll", 4 * u64::from(POLLED), BufferUsages::empty());
        let bricks = gpu.submit(|encoder| {
            let bricks = MinMaxBricks::new(gpu, encoder, values, grid.dims());
            let bindings = [Load(values), Store(&bricks.coarse), Write(&poll)];
            let (all, source) = (
                Block::whole(UVec3::new(POLLED, 1, 1)),
                wgsl!("kernels/voxel/bricks.wgsl"),
            );
            let stages = all.stages(gpu, 1, source, "poll_voxels", &[], &bindings);
            stages.encode(encoder, "poll voxels");
            bricks
        });
        let mut poll: Vec<f32> = gpu.read(&poll, POLLED as usize)?;
        poll.sort_unstable_by(f32::total_cmp);
        let ranges = gpu.read_texture::<Vec2>(&bricks.coarse)?;
        let join = |[low, high]: [f32; 2], range: &Vec2| [low.min(range.x), high.max(range.y)];
        Ok(Self {
            range: ranges.iter().fold([f32::MAX, f32::MIN], join),
            size: (grid.spacing() * grid.dims().as_dvec3()).max_element(),
            bricks,
            poll: poll.into(),
        })
    }

    fn split(&self, iso: f32) -> (&[f32], &[f32]) {
        self.poll.split_at(self.poll.partition_point(|&v| v <= iso))
    }

    pub fn levels(&self, iso: f32) -> Levels {
        // A side that has no values mirrors the other.
        let [least, most] = self.range;
        let widest = Some((iso - least).max(most - iso)).filter(|&room| room > 0.0);
        let room = widest.unwrap_or(1.0).max(1e-6 * iso.abs());
        let low = if least < iso {
            least
        } else {
            (iso - room).max(f32::MIN)
        };
        let high = if most > iso {
            most
        } else {
            (iso + room).min(f32::MAX)
        };

        let (below, above) = self.split(iso);
        let at = |values: &[f32], share: f32| {
            values.get((values.len() as f32 * share) as usize).copied()
        };
        let (under, over) = (
            |share| at(below, share).unwrap_or(low),
            |share| at(above, share).unwrap_or(high),
        );
        let room = (iso - low).min(high - iso);
        let contrast = (iso - under(0.75)).min(over(0.25) - iso).max(0.05 * room);
        let distance = iso == 0.0 && under(0.25) == low && high <= -low;
        Levels {
            low,
            high,
            empty: under(0.3).min(iso - contrast),
            solid: over(0.5).max(iso + contrast),
            contrast,
            distance,
            white: (!distance && over(0.5) < high).then(|| over(0.98)),
        }
    }

    /// The value that best parts the solid into soft and dense matter (Otsu 1979).
    pub fn dense(&self, iso: f32) -> Option<f32> {
        let (white, above) = (self.levels(iso).white?, self.split(iso).1);
        let value = |v: &f32| f64::from(v.min(white));
        let (total, mut sum) = (above.iter().map(value).sum::<f64>(), 0.0);
        let splits = (1..above.len()).map(|soft| {
            sum += value(&above[soft - 1]);
            let sizes = [soft, above.len() - soft].map(|size| size as f64);
            let means = [sum / sizes[0], (total - sum) / sizes[1]];
            let variance = sizes[0] * sizes[1] * (means[1] - means[0]).powi(2);
            (variance, means[0].midpoint(means[1]) as f32)
        });
        let best = splits.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(best.1).filter(|&dense| dense > iso && dense < white)
    }
}
