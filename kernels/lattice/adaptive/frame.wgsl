// The records that the stages of one adaptive frame pass on. See src/lattice/adaptive/mod.rs.

#include "kernels/lattice/adaptive/tile_bounds.wgsl"

struct FrameView {
    // The frustum's four sides and the plane of the eye, facing in. With no culling they hold all.
    planes: array<vec4f, 5>,
    // Depth in front of the eye. In a parallel projection it is 1 everywhere.
    depth_plane: vec4f,
    eye: vec3f,
    // The error allowed at depth 1 in the middle of the picture.
    error_per_depth: f32,
    // The cosine of the angle from there to the farthest corner of the picture.
    corner_cosine: f32,
    cull_back_faces: u32,
    most_level: u32,
    instance_count: u32,
    cluster_count: u32,
    pair_capacity: u32,
    item_capacity: u32,
    vertex_capacity: u32,
    triangle_capacity: u32,
}

struct Placement {
    world_from_model: mat3x4f,
    model_from_world: mat3x4f,
    // The most and the least that it stretches any length.
    most_scale: f32,
    least_scale: f32,
}

// A frame that would overflow is coarsened in steps. At the last, every instance is its lattice.
const STEPS = 64u;
const CULLED = 0xffffffffu;
const SCALE_ONE = 32768u;

// The share of its segments that an edge keeps at a step, in whole numbers so that all kernels agree.
fn step_scale(step: u32) -> u32 {
    return ((16u - (step & 7u)) * (SCALE_ONE / 16u)) >> (step >> 3u);
}

struct InstanceLod {
    // The first step at which this instance's lattice is close enough, or CULLED.
    coarse_at: u32,
    // An entry of the list of instances that need patches.
    listed: u32,
    // This instance's place in that list.
    listed_at: u32,
}

fn is_detailed(coarse_at: u32, step: u32) -> bool {
    return coarse_at != CULLED && coarse_at > step;
}

struct FrameState {
    step: u32,
    listed_instances: u32,
    items: u32,
    vertices: u32,
    triangles: u32,
    detailed_instances: u32,
    coarse_instances: u32,
}

// `tallies` holds, for each step, what going on to the next would save of each of these.
const INSTANCE_TALLY = 0u;
const ITEM_TALLY = STEPS;
const VERTEX_TALLY = 2u * STEPS;
const TRIANGLE_TALLY = 3u * STEPS;
// And then whether any item wanted more segments than an item may have.
const CAPPED = 4u * STEPS;

// One part's share of the frame. The vectors are arguments of indirect dispatches.
struct Plan {
    pair_groups: vec3u,
    first_pair: u32,
    item_groups: vec3u,
    pair_count: u32,
    lane_groups: vec3u,
    first_item: u32,
    side_groups: vec3u,
    item_count: u32,
    // The rest never changes.
    first_cluster: u32,
    cluster_count: u32,
    first_tile: u32,
    tile_count: u32,
    // Invocations that share the output of one item.
    lanes: u32,
    face_sag_per_tile_sag: f32,
}

// A cluster in one instance. Pairs are listed by cluster, and then by instance.
struct Pair {
    // Four bits for each tile: 0 if it is culled, or else 1 + how many times it is split.
    levels: array<u32, 2>,
    items: u32,
    instance: u32,
}

fn level_code(levels: array<u32, 2>, tile: u32) -> u32 {
    return (select(levels[0], levels[1], tile >= 8u) >> (4u * (tile & 7u))) & 15u;
}

// A tile in one instance, or one square of a split tile.
struct Item {
    instance: u32,
    tile: u32,
    // Bits 0-2: the level. 3-7 and 8-12: the square. 13: HIDDEN. From 16: four for each side.
    place: u32,
    // Segments in 256ths, two to a word. Those it wants along u and v, those it wants on each side,
    // and those that each side gets.
    inside: u32,
    claims: vec2u,
    sides: vec2u,
}

const HIDDEN = 0x2000u;
// More would take one invocation through a quadtree past the 65,535 loop rounds that lavapipe allows.
const MAX_INSIDE_NEED = 64u * 256u;
const MAX_SIDE_NEED = 0xffffu;
