// The decisions between stages, each made by one invocation: how far to coarsen the frame so that
// the next buffer holds it, and how much to dispatch.

#include "kernels/common/scan_layout.wgsl"
#include "kernels/lattice/adaptive/frame.wgsl"

// Arguments of the indirect dispatches that span all parts.
struct Dispatches {
    scan_pairs: vec3u,
    scan_items: vec3u,
    tally_items: vec3u,
    rescan_items: vec3u,
}

@group(0) @binding(0) var<uniform> view: FrameView;
@group(0) @binding(1) var<storage, read_write> state: FrameState;
@group(0) @binding(2) var<storage> tallies: array<u32>;
@group(0) @binding(3) var<storage> scan: Scan;
@group(0) @binding(4) var<storage, read_write> dispatches: Dispatches;
@group(0) @binding(5) var<storage, read_write> plan: Plan;
// The same binding, in the entry points that finish the draws: DrawIndexedIndirectArgs.
@group(0) @binding(5) var<storage, read_write> draw: array<u32, 5>;

// The finest step, from the frame's own, at which a tally fits.
fn fitting_step(tally: u32, capacity: u32) -> u32 {
    var step = STEPS - 1u;
    var total = 0u;
    while step > state.step {
        total += tallies[tally + step - 1u];
        if total > capacity {
            break;
        }
        step--;
    }
    return step;
}

fn scan_groups(count: u32) -> vec3u {
    return workgroups((count >> SCAN_SHIFTS.y) + 1u);
}

fn output_overflows() -> bool {
    return any(scan.total > vec2u(view.vertex_capacity, view.triangle_capacity));
}

@compute @workgroup_size(1)
fn fit_instances() {
    state.step = fitting_step(INSTANCE_TALLY, view.pair_capacity / view.cluster_count);
}

@compute @workgroup_size(1)
fn plan_pairs() {
    state.listed_instances = scan.total.x;
    plan.first_pair = scan.total.x * plan.first_cluster;
    plan.pair_count = scan.total.x * plan.cluster_count;
    plan.pair_groups = workgroups(plan.pair_count);
}

@compute @workgroup_size(1)
fn fit_items() {
    state.step = fitting_step(ITEM_TALLY, view.item_capacity);
    dispatches.scan_pairs = scan_groups(state.listed_instances * view.cluster_count);
}

@compute @workgroup_size(1)
fn plan_items() {
    state.items = scan.total.x;
    plan.first_item = scan_offset(plan.first_pair).x;
    plan.item_count = scan_offset(plan.first_pair + plan.pair_count).x - plan.first_item;
    // Only a tally that wrapped round can have let this happen.
    if state.items > view.item_capacity {
        state.step = STEPS - 1u;
        state.items = 0u;
        plan.item_count = 0u;
    }
    plan.item_groups = workgroups(plan.item_count);
    plan.lane_groups = workgroups(plan.item_count * plan.lanes);
    plan.side_groups = workgroups(plan.item_count * 4u);
    dispatches.scan_items = scan_groups(state.items);
}

@compute @workgroup_size(1)
fn check_output() {
    dispatches.tally_items = workgroups(select(0u, state.items, output_overflows()));
    dispatches.rescan_items = select(vec3u(), scan_groups(state.items), output_overflows());
}

@compute @workgroup_size(1)
fn fit_output() {
    if output_overflows() {
        state.step = max(fitting_step(VERTEX_TALLY, view.vertex_capacity), fitting_step(TRIANGLE_TALLY, view.triangle_capacity));
    }
}

@compute @workgroup_size(1)
fn finish_detail() {
    var total = scan.total;
    // As in `plan_items`.
    if output_overflows() {
        state.step = STEPS - 1u;
        total = vec2u();
    }
    state.vertices = total.x;
    state.triangles = total.y;
    draw[0] = 3u * total.y;
}

@compute @workgroup_size(1)
fn finish_coarse() {
    state.coarse_instances = scan.total.x;
    state.detailed_instances = scan.total.y;
    draw[1] = scan.total.x;
}
