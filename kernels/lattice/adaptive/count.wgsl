// Counts the vertices and triangles of the items: at the frame's step, and at every coarser one.

#include "kernels/common/scan_first.wgsl"
#include "kernels/lattice/adaptive/item.wgsl"

@group(0) @binding(0) var<uniform> state: FrameState;
@group(0) @binding(1) var<storage> lods: array<InstanceLod>;
@group(0) @binding(2) var<storage, read_write> items: array<Item>;
@group(0) @binding(3) var<storage, read_write> scan: Scan;
@group(0) @binding(4) var<storage, read_write> tallies: array<atomic<u32>>;

fn scan_input(index: u32) -> vec2u {
    var item = items[index];
    if !is_detailed(lods[item.instance].coarse_at, state.step) {
        item.place |= HIDDEN;
        items[index].place = item.place;
    }
    if (item.place & HIDDEN) == 0u && any(inside_needs(item) == vec4u(MAX_INSIDE_NEED)) {
        atomicStore(&tallies[CAPPED], 1u);
    }
    return cut_item(item, state.step).counts;
}

@compute @workgroup_size(WORKGROUP)
fn scan_items(@builtin(global_invocation_id) id: vec3u) {
    scan_block(invocation(id), state.items);
}

// Runs only when the frame would overflow.
@compute @workgroup_size(WORKGROUP)
fn tally_items(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= state.items {
        return;
    }
    let item = items[invocation(id)];
    let coarse_at = lods[item.instance].coarse_at;
    let least = cut_item(item, STEPS - 1u).counts;
    var step = state.step;
    var counts = cut_item(item, step).counts;
    loop {
        // Once it is as coarse as it gets, nothing changes until its instance drops out.
        step = select(step + 1u, coarse_at, all(counts == least));
        let next = select(cut_item(item, step).counts, vec2u(), step == coarse_at);
        if any(next != counts) {
            atomicAdd(&tallies[VERTEX_TALLY + step - 1u], counts.x - next.x);
            atomicAdd(&tallies[TRIANGLE_TALLY + step - 1u], counts.y - next.y);
        }
        counts = next;
        continuing {
            break if step >= coarse_at;
        }
    }
}
