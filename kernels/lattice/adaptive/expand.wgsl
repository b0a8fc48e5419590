// Lists an item for each visible tile, or for each square of a split one.

#include "kernels/common/scan_first.wgsl"
#include "kernels/lattice/adaptive/frame.wgsl"

@group(0) @binding(0) var<uniform> view: FrameView;
@group(0) @binding(1) var<uniform> state: FrameState;
@group(0) @binding(2) var<storage> lods: array<InstanceLod>;
@group(0) @binding(3) var<storage> pairs: array<Pair>;
@group(0) @binding(4) var<storage, read_write> scan: Scan;
@group(0) @binding(5) var<uniform> plan: Plan;
@group(0) @binding(6) var<storage, read_write> items: array<Item>;

fn scan_input(pair: u32) -> vec2u {
    let detailed = is_detailed(lods[pairs[pair].instance].coarse_at, state.step);
    return vec2u(select(0u, pairs[pair].items, detailed), 0u);
}

@compute @workgroup_size(WORKGROUP)
fn scan_pairs(@builtin(global_invocation_id) id: vec3u) {
    scan_block(invocation(id), state.listed_instances * view.cluster_count);
}

@compute @workgroup_size(WORKGROUP)
fn list_items(@builtin(global_invocation_id) id: vec3u) {
    let index = plan.first_pair + invocation(id);
    if invocation(id) >= plan.pair_count || scan_input(index).x == 0u {
        return;
    }
    let pair = pairs[index];
    let first_tile = plan.first_tile + invocation(id) / state.listed_instances * TILES_PER_CLUSTER;
    var slot = scan_offset(index).x;
    let end = slot + pair.items;
    var i = 0u;
    var square = 0u;
    loop {
        let code = level_code(pair.levels, i);
        let level = max(code, 1u) - 1u;
        if code != 0u {
            items[slot].instance = pair.instance;
            items[slot].tile = first_tile + i;
            items[slot].place = level | ((square & ((1u << level) - 1u)) << 3u) | ((square >> level) << 8u);
            slot++;
        }
        square = (square + 1u) & ((1u << (2u * level)) - 1u);
        i += u32(square == 0u);
        continuing {
            break if slot == end;
        }
    }
}
