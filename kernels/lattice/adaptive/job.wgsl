// What an invocation of an output kernel works on. The including file declares `state`, `plan`,
// `items` and `scan`.

#include "kernels/common/scan_layout.wgsl"
#include "kernels/lattice/adaptive/item.wgsl"

struct Job {
    item: Item,
    // With no counts if there is nothing to do.
    cut: Cut,
    // The item's first vertex and first triangle.
    first: vec2u,
    lane: u32,
}

fn find_job(id: vec3u, lanes: u32) -> Job {
    let index = plan.first_item + min(invocation(id) / lanes, plan.item_count - 1u);
    let item = items[index];
    var cut = cut_item(item, state.step);
    if invocation(id) >= plan.item_count * lanes || state.triangles == 0u {
        cut.counts = vec2u();
    }
    return Job(item, cut, scan_offset(index), invocation(id) % lanes);
}
