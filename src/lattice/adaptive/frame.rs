//! The buffers and dispatches of one frame, for a given number of instances.

use std::mem::offset_of;

use wgpu::BufferUsages as Usage;

use super::model::Model;
use super::records::{
    CAPPED, Dispatches, FrameState, FrameView, InstanceLod, Item, Pair, Placement, Plan,
};
use crate::gpu::Binding::{Read, Uniform, Write};
use crate::gpu::{Draw, Gpu, Instance, Kernel, Paint, Scan, Stages, Vertex};
use crate::lattice::surface::Resident;

/// The most clusters, over all instances, that one frame looks into: 67 million patches.
const MAX_PAIRS: u64 = 1 << 22;

/// A tile is split into at most 32 x 32 squares, and one tile's squares into at most this share of
/// the budget.
const MAX_LEVEL: u32 = 5;
const TRIANGLES_PER_SQUARE: u32 = 512;

/// These buffers are made at their full size, used or not, so they keep to WebGPU's default binding
/// on an adapter that has larger ones.
const MAX_OUTPUT_BYTES: u64 = 128 << 20;

/// The buffers whose size the triangle budget sets.
pub(super) struct Output {
    pub draw: Draw,
    items: wgpu::Buffer,
    capacities: FrameView,
}

impl Output {
    pub fn new(gpu: &Gpu, budget: u32, painted: bool) -> Self {
        let fitting = |wanted: u32, size: usize| {
            let count =
                u64::from(wanted).min(gpu.binding_limit().min(MAX_OUTPUT_BYTES) / size as u64);
            (count as u32, count * size as u64)
        };
        // The smallest item has four vertices and two triangles.
        let (triangle_capacity, index_bytes) = fitting(budget, 12);
        let (vertex_capacity, vertex_bytes) = fitting(2 * triangle_capacity, size_of::<Vertex>());
        let (item_capacity, item_bytes) = fitting(vertex_capacity.div_ceil(4), size_of::<Item>());
        let paint_bytes = u64::from(vertex_capacity) * size_of::<Paint>() as u64;
        let vertices = gpu.zeroed("vertices", vertex_bytes, Usage::VERTEX);
        let paint = painted.then(|| gpu.zeroed("paint", paint_bytes, Usage::VERTEX));
        let indices = gpu.zeroed("indices", index_bytes, Usage::INDEX);
        let squares = (triangle_capacity / TRIANGLES_PER_SQUARE).max(1);
        Self {
            draw: Draw::fixed(gpu, vertices, paint, indices, 0),
            items: gpu.zeroed("items", item_bytes, Usage::empty()),
            capacities: FrameView {
                most_level: squares.ilog(4).min(MAX_LEVEL),
                item_capacity,
                vertex_capacity,
                triangle_capacity,
                ..Default::default()
            },
        }
    }
}

pub(super) struct Frame {
    /// The frame's uniform, less the camera.
    pub constants: FrameView,
    pub placements: wgpu::Buffer,
    pub state: wgpu::Buffer,
    pub tallies: wgpu::Buffer,
    /// The tessellated triangles, and then the lattice's own faces.
    pub draws: Vec<Draw>,
    view: wgpu::Buffer,
    lods: wgpu::Buffer,
    pairs: wgpu::Buffer,
    dispatches: wgpu::Buffer,
    pub coarse_instances: wgpu::Buffer,
    scan: Scan,
    stages: Stages,
}

fn array<T>(gpu: &Gpu, label: &str, count: u32, usage: Usage) -> wgpu::Buffer {
    gpu.zeroed(label, u64::from(count) * size_of::<T>() as u64, usage)
}

impl Frame {
    pub fn new(surface: &Resident, model: &Model, output: &Output, instance_count: u32) -> Self {
        let gpu = &surface.gpu;
        let pair_capacity = (u64::from(instance_count) * u64::from(model.cluster_count))
            .min(MAX_PAIRS)
            .min(gpu.binding_limit() / size_of::<Pair>() as u64) as u32;
        let constants = FrameView {
            instance_count,
            cluster_count: model.cluster_count,
            pair_capacity,
            ..output.capacities
        };
        let coarse_instances = array::<Instance>(gpu, "instances", instance_count, Usage::VERTEX);
        let coarse = model.coarse.iter().map(|batch| Draw {
            instances: coarse_instances.clone(),
            indirect: gpu.upload(
                "draw",
                &[batch.index_count as u32, 0, 0, 0, 0],
                Usage::INDIRECT,
            ),
            ..batch.draw.clone()
        });
        let mut frame = Self {
            constants,
            placements: array::<Placement>(gpu, "placements", instance_count, Usage::empty()),
            state: array::<FrameState>(gpu, "frame state", 2, Usage::UNIFORM),
            tallies: array::<u32>(gpu, "tallies", CAPPED as u32 + 1, Usage::empty()),
            draws: [output.draw.clone()].into_iter().chain(coarse).collect(),
            view: gpu.uniform("view", &constants),
            lods: array::<InstanceLod>(gpu, "instance detail", instance_count, Usage::empty()),
            pairs: array::<Pair>(gpu, "pairs", pair_capacity, Usage::empty()),
            dispatches: array::<Dispatches>(gpu, "dispatches", 1, Usage::INDIRECT),
            scan: Scan::new(
                gpu,
                instance_count
                    .max(pair_capacity)
                    .max(constants.item_capacity),
            ),
            coarse_instances,
            stages: Stages::default(),
        };
        let mut stages = Stages::default();
        frame.add_instance_stages(gpu, model, &mut stages);
        frame.add_item_stages(surface, model, output, &mut stages);
        frame.add_side_stages(gpu, model, output, &mut stages);
        frame.add_budget_stages(gpu, output, &mut stages);
        frame.add_output_stages(surface, model, output, &mut stages);
        frame.add_instance_list(gpu, model, true, &mut stages);
        for draw in &frame.draws[1..] {
            stages.push(1, || {
                frame.decision(gpu, "finish_coarse", Some(&draw.indirect))
            });
        }
        frame.stages = stages;
        frame
    }

    /// The memory that grows with the number of instances.
    pub fn bytes(&self) -> u64 {
        self.placements.size() + self.lods.size() + self.pairs.size()
    }

    pub fn encode(&self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, view: &FrameView) {
        // A copy, not a queue write, so that one submission can hold frames of different views.
        let staged = gpu.table("view", &[*view]);
        encoder.copy_buffer_to_buffer(&staged, 0, &self.view, 0, staged.size());
        encoder.clear_buffer(&self.state, 0, None);
        encoder.clear_buffer(&self.tallies, 0, None);
        self.stages.encode(encoder, "adaptive detail");
    }

    fn decision(&self, gpu: &Gpu, entry: &'static str, target: Option<&wgpu::Buffer>) -> Kernel {
        let (view, state) = (Uniform(&self.view), Write(&self.state));
        let (tallies, scan) = (Read(&self.tallies), Read(&self.scan.buffer));
        let mut bindings = vec![view, state, tallies, scan, Write(&self.dispatches)];
        bindings.extend(target.map(Write));
        gpu.kernel(
            wgsl!("kernels/lattice/adaptive/decide.wgsl"),
            entry,
            &[],
            &bindings,
        )
    }

    fn instance_kernel(
        &self,
        gpu: &Gpu,
        model: &Model,
        entry: &'static str,
        coarse: bool,
    ) -> Kernel {
        let bindings = [
            Uniform(&self.view),
            Uniform(&self.state),
            Read(&self.placements),
            Read(&model.extents),
            Write(&self.lods),
            Write(&self.tallies),
            Write(&self.scan.buffer),
            Write(&self.coarse_instances),
        ];
        let source = wgsl!("kernels/lattice/adaptive/instances.wgsl");
        gpu.kernel(source, entry, &[("COARSE", coarse.into())], &bindings)
    }

    fn add_instance_stages(&self, gpu: &Gpu, model: &Model, stages: &mut Stages) {
        let count = self.constants.instance_count as usize;
        stages.push(count, || {
            self.instance_kernel(gpu, model, "classify_instances", false)
        });
        stages.push(1, || self.decision(gpu, "fit_instances", None));
        self.add_instance_list(gpu, model, false, stages);
    }

    fn add_instance_list(&self, gpu: &Gpu, model: &Model, coarse: bool, stages: &mut Stages) {
        let count = self.constants.instance_count as usize;
        let kernel = |entry| self.instance_kernel(gpu, model, entry, coarse);
        stages.push(Scan::blocks(count), || kernel("scan_instances"));
        self.scan.finish(gpu, self.constants.instance_count, stages);
        stages.push(count, || kernel("list_instances"));
    }

    fn add_item_stages(
        &self,
        surface: &Resident,
        model: &Model,
        output: &Output,
        stages: &mut Stages,
    ) {
        let (gpu, view) = (&surface.gpu, Uniform(&self.view));
        let (placements, lods) = (Read(&self.placements), Read(&self.lods));
        for part in &model.parts {
            stages.push(1, || self.decision(gpu, "plan_pairs", Some(&part.plan)));
            let bindings = [
                view,
                Uniform(&part.plan),
                placements,
                lods,
                Read(&part.clusters),
                Read(&part.bounds),
                Read(&part.neighbors),
                Write(&self.pairs),
                Write(&self.tallies),
            ];
            let source = wgsl!("kernels/lattice/adaptive/cull.wgsl");
            let kernel = gpu.kernel(source, "cull_tiles", &[], &bindings);
            stages.push_indirect(&part.plan, offset_of!(Plan, pair_groups), kernel);
        }
        stages.push(1, || self.decision(gpu, "fit_items", None));

        let expand = wgsl!("kernels/lattice/adaptive/expand.wgsl");
        let shared = [
            view,
            Uniform(&self.state),
            lods,
            Read(&self.pairs),
            Write(&self.scan.buffer),
        ];
        let kernel = gpu.kernel(expand, "scan_pairs", &[], &shared);
        stages.push_indirect(&self.dispatches, offset_of!(Dispatches, scan_pairs), kernel);
        self.scan.finish(gpu, self.constants.pair_capacity, stages);
        for (part, (_, net)) in model.parts.iter().zip(&surface.parts) {
            stages.push(1, || self.decision(gpu, "plan_items", Some(&part.plan)));
            let (plan, items) = (Uniform(&part.plan), Write(&output.items));
            let kernel = gpu.kernel(
                expand,
                "list_items",
                &[],
                &[&shared[..], &[plan, items]].concat(),
            );
            stages.push_indirect(&part.plan, offset_of!(Plan, pair_groups), kernel);
            let entry = (
                wgsl!("kernels/lattice/adaptive/factors.wgsl"),
                "find_factors",
            );
            let bindings = [view, plan, placements, Read(&part.bounds), items];
            let kernel = net.reader(gpu, entry, &[], &bindings);
            stages.push_indirect(&part.plan, offset_of!(Plan, item_groups), kernel);
        }
    }

    /// After the items of all parts have made their claims, since a side may lie between two parts.
    fn add_side_stages(&self, gpu: &Gpu, model: &Model, output: &Output, stages: &mut Stages) {
        for part in &model.parts {
            let bindings = [
                Uniform(&self.state),
                Uniform(&part.plan),
                Read(&self.lods),
                Read(&self.pairs),
                Read(&self.scan.buffer),
                Read(&part.neighbors),
                Read(&part.homes),
                Write(&output.items),
            ];
            let source = wgsl!("kernels/lattice/adaptive/sides.wgsl");
            let kernel = gpu.kernel(source, "settle_sides", &[], &bindings);
            stages.push_indirect(&part.plan, offset_of!(Plan, item_groups), kernel);
        }
    }

    fn add_budget_stages(&self, gpu: &Gpu, output: &Output, stages: &mut Stages) {
        let count = |stages: &mut Stages, entry, arguments| {
            let (state, lods, items) =
                (Uniform(&self.state), Read(&self.lods), Write(&output.items));
            let bindings = [
                state,
                lods,
                items,
                Write(&self.scan.buffer),
                Write(&self.tallies),
            ];
            let source = wgsl!("kernels/lattice/adaptive/count.wgsl");
            stages.push_indirect(
                &self.dispatches,
                arguments,
                gpu.kernel(source, entry, &[], &bindings),
            );
        };
        count(stages, "scan_items", offset_of!(Dispatches, scan_items));
        self.scan.finish(gpu, self.constants.item_capacity, stages);
        stages.push(1, || self.decision(gpu, "check_output", None));
        count(stages, "tally_items", offset_of!(Dispatches, tally_items));
        stages.push(1, || self.decision(gpu, "fit_output", None));
        count(stages, "scan_items", offset_of!(Dispatches, rescan_items));
        self.scan.finish(gpu, self.constants.item_capacity, stages);
        stages.push(1, || {
            self.decision(gpu, "finish_detail", Some(&output.draw.indirect))
        });
    }

    fn add_output_stages(
        &self,
        surface: &Resident,
        model: &Model,
        output: &Output,
        stages: &mut Stages,
    ) {
        let (gpu, draw) = (&surface.gpu, &output.draw);
        let vertices = wgsl!("kernels/lattice/adaptive/vertices.wgsl");
        let triangles = wgsl!("kernels/lattice/adaptive/triangles.wgsl");
        let (lanes, sides) = (offset_of!(Plan, lane_groups), offset_of!(Plan, side_groups));
        for (part, (_, net)) in model.parts.iter().zip(&surface.parts) {
            let (state, plan) = (Uniform(&self.state), Uniform(&part.plan));
            let job = [state, plan, Read(&output.items), Read(&self.scan.buffer)];
            let bindings = [&job[..], &[Read(&self.placements), Write(&draw.vertices)]].concat();
            for (entry, groups) in [("item_vertices", lanes), ("item_rims", sides)] {
                stages.push_indirect(
                    &part.plan,
                    groups,
                    net.reader(gpu, (vertices, entry), &[], &bindings),
                );
            }
            let bindings = [&job[..], &[Write(&draw.indices)]].concat();
            stages.push_indirect(
                &part.plan,
                lanes,
                gpu.kernel(triangles, "item_indices", &[], &bindings),
            );
            if let (Some(paint), Some(tiles)) = (&draw.paint, &part.paint) {
                let bindings = [&job[..], &[Write(paint), Read(tiles)]].concat();
                stages.push_indirect(
                    &part.plan,
                    lanes,
                    gpu.kernel(triangles, "item_paint", &[], &bindings),
                );
            }
        }
    }
}
