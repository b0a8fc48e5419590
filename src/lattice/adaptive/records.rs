//! The records that the adaptive kernels share with Rust. The WGSL says what each field means.

use glam::{UVec2, UVec3, Vec2, Vec3, Vec4};

/// The steps by which a frame can be coarsened.
pub(super) const STEPS: usize = 64;
/// Where in the tallies the word is that says whether an item had to do with too few segments.
pub(super) const CAPPED: usize = 4 * STEPS;
pub(super) const TILES_PER_CLUSTER: u32 = 16;

/// The share of its segments that an edge keeps at a step.
pub(super) fn step_scale(step: u32) -> f32 {
    (16 - step % 8) as f32 / (16 << (step / 8)) as f32
}

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct TileBounds {
        center: Vec3,
        radius: f32,
        rates: Vec2,
        cone: u32,
        depths: u32,
    }
);

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct FrameView {
        pub planes: [Vec4; 5],
        pub depth_plane: Vec4,
        pub eye: Vec3,
        pub error_per_depth: f32,
        pub corner_cosine: f32,
        pub cull_back_faces: u32,
        pub most_level: u32,
        pub instance_count: u32,
        pub cluster_count: u32,
        pub pair_capacity: u32,
        pub item_capacity: u32,
        pub vertex_capacity: u32,
        pub triangle_capacity: u32,
        pub _padding: [u32; 3],
    }
);

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct Placement {
        pub world_from_model: [Vec4; 3],
        pub model_from_world: [Vec4; 3],
        pub most_scale: f32,
        pub least_scale: f32,
        pub _padding: [u32; 2],
    }
);

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct InstanceLod {
        coarse_at: u32,
        listed: u32,
        listed_at: u32,
    }
);

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct FrameState {
        pub step: u32,
        listed_instances: u32,
        items: u32,
        pub vertices: u32,
        pub triangles: u32,
        pub detailed_instances: u32,
        pub coarse_instances: u32,
    }
);

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct Plan {
        pub pair_groups: UVec3,
        pub first_pair: u32,
        pub item_groups: UVec3,
        pub pair_count: u32,
        pub lane_groups: UVec3,
        pub first_item: u32,
        pub side_groups: UVec3,
        pub item_count: u32,
        pub first_cluster: u32,
        pub cluster_count: u32,
        pub first_tile: u32,
        pub tile_count: u32,
        pub lanes: u32,
        pub face_sag_per_tile_sag: f32,
        pub _padding: [u32; 2],
    }
);

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct Pair {
        levels: [u32; 2],
        items: u32,
        instance: u32,
    }
);

shared_struct!(
    "kernels/lattice/adaptive/frame.wgsl",
    pub(super) struct Item {
        instance: u32,
        tile: u32,
        place: u32,
        inside: u32,
        claims: UVec2,
        sides: UVec2,
    }
);

shared_struct!(
    "kernels/lattice/adaptive/decide.wgsl",
    pub(super) struct Dispatches {
        pub scan_pairs: UVec3,
        _0: u32,
        pub scan_items: UVec3,
        _1: u32,
        pub tally_items: UVec3,
        _2: u32,
        pub rescan_items: UVec3,
        _3: u32,
    }
);
