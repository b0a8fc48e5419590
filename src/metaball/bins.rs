//! Tiled binning: the balls of a frame, sorted by tile and depth as the eye or the light sees them.

use glam::{DAffine3, DMat3, DMat4, DVec2, UVec2};
use wgpu::BufferUsages;

use super::records::{Binning, Grid, Placed};
use crate::camera::Camera;
use crate::gpu::Binding::{Read, Write};
use crate::gpu::{Gpu, Stages};
use crate::raycast::layer::Balls;
use crate::raycast::{eye_from_world, light_from_eye};

/// `MAX_TILES` of `lens.wgsl`. One invocation may visit them all, within lavapipe's loop limit.
const MAX_TILES: u32 = 16_384;

/// `BLOCK` of `bins.wgsl`, and the words of its `Tally` before the cells.
const BLOCK: usize = 16;
const TALLY_WORDS: u64 = 19;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lens {
    Eye,
    Light,
}

pub(super) struct Bins {
    /// The balls that there is room for.
    capacity: u32,
    pub placed: wgpu::Buffer,
    pub grid: wgpu::Buffer,
    pub lists: wgpu::Buffer,
    pub extents: wgpu::Buffer,
    tally: wgpu::Buffer,
}

impl Bins {
    /// The bins in `slot`, made anew if they are too few for `count` balls.
    pub fn fitting<'a>(slot: &'a mut Option<Self>, gpu: &Gpu, count: u32) -> &'a Self {
        let kept = slot.take().filter(|bins| bins.capacity >= count);
        slot.insert(kept.unwrap_or_else(|| Self::new(gpu, count.next_power_of_two())))
    }

    fn new(gpu: &Gpu, capacity: u32) -> Self {
        let buffer = |label, bytes| gpu.zeroed(label, bytes, BufferUsages::empty());
        let balls = u64::from(capacity);
        let entries = (32 * balls).max(1 << 20);
        let cells = u64::from(MAX_TILES * slices(gpu, capacity));
        Self {
            capacity,
            placed: buffer("placed balls", balls * size_of::<Placed>() as u64),
            grid: gpu.zeroed("grid", size_of::<Grid>() as u64, BufferUsages::UNIFORM),
            lists: buffer("ball lists", (4 * entries).min(gpu.binding_limit())),
            extents: buffer("ball extents", balls * 16),
            tally: buffer("ball counts", 4 * (TALLY_WORDS + cells)),
        }
    }

    /// Records the sort. For a `partial` cast, whose rays are few, it takes larger tiles.
    pub fn fill(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        balls: &Balls,
        camera: &Camera,
        lens: Lens,
        partial: bool,
    ) {
        let (count, size) = (balls.count, UVec2::from(camera.size()));
        // Few balls are large, and small tiles would only list them more often.
        let few = count < 256;
        let tiles_of = |side: u32| (size + side - 1) / side;
        let mut tile_px = if few { 16 } else { 8 } << u32::from(partial);
        while tiles_of(tile_px).element_product() > MAX_TILES {
            tile_px *= 2;
        }
        let (turn, tiles) = match lens {
            Lens::Eye => (DMat3::IDENTITY, tiles_of(tile_px)),
            Lens::Light => (light_from_eye(), UVec2::splat(if few { 32 } else { 128 })),
        };
        let (turn, scale) = (turn * eye_from_world(camera), camera.distance().recip());
        let shift = turn * (balls.origin - camera.eye()) * scale;
        let pixel: DVec2 = 2.0 * camera.half_extent() / size.as_dvec2();
        let job = Binning {
            lens_from_model: DMat4::from(DAffine3::from_mat3_translation(turn, shift)).as_mat4(),
            corner: -camera.half_extent().as_vec2(),
            span: (pixel * (tiles * tile_px).as_dvec2()).as_vec2(),
            tiles,
            scale: scale as f32,
            threshold: balls.threshold as f32,
            count,
            slices: slices(gpu, count),
            // Each tile also has a start and an end.
            room: (self.lists.size() / 4) as u32 - 2 * MAX_TILES,
            lanes: (16_384 / count.max(1)).clamp(1, 64),
            parallel: (lens == Lens::Light).into(),
            spheres: balls.spheres.into(),
            entering: 0,
            _padding: 0,
        };
        let [counting, entering] =
            [0, 1].map(|entering| gpu.table("binning", &[Binning { entering, ..job }]));
        let (blocks, pairs) = (
            (count as usize).div_ceil(BLOCK),
            (count * job.lanes) as usize,
        );
        let mut stages = Stages::default();
        for (entry, job, invocations) in [
            ("place", &counting, blocks),
            ("weigh", &counting, blocks),
            ("plan", &counting, 1),
            ("spread", &counting, pairs),
            ("allot", &counting, tiles.element_product() as usize),
            ("spread", &entering, pairs),
        ] {
            let bindings = [
                Read(job),
                Read(&balls.buffer),
                Write(&self.placed),
                Write(&self.extents),
                Write(&self.tally),
                Write(&self.grid),
                Write(&self.lists),
            ];
            let source = wgsl!("kernels/metaball/bins.wgsl");
            stages.push(invocations, || gpu.kernel(source, entry, &[], &bindings));
        }
        let cells = u64::from(tiles.element_product() * job.slices);
        encoder.clear_buffer(&self.tally, 0, Some(4 * (TALLY_WORDS + cells)));
        stages.encode(encoder, "bin metaballs");
    }
}

/// Slices of depth: a few to a ball's diameter, if the balls fill a box.
fn slices(gpu: &Gpu, count: u32) -> u32 {
    let room = (gpu.binding_limit() / 4 - TALLY_WORDS) / u64::from(MAX_TILES);
    ((3.0 * f64::from(count).cbrt()) as u32)
        .clamp(4, 128)
        .min(room.clamp(1, 128) as u32)
}
