// Which patches of a picture of metaballs to cast, and where their rays start.

#include "kernels/metaball/approach.wgsl"
#include "kernels/raycast/patches.wgsl"

@group(0) @binding(5) var<uniform> grid: Grid;
@group(0) @binding(6) var<storage> lists: array<u32>;
// For each patch of the queue.
@group(0) @binding(7) var<storage, read_write> starts: array<Start>;
@group(0) @binding(8) var<storage> placed: array<Placed>;
@group(0) @binding(9) var<storage> extents: array<vec4f>;

// At first an invocation has a patch of the band, and in later rounds one of the queue.
@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
    let resumed = queue.round > 0u;
    var item = invocation(id);
    var it = candidate_of(id);
    var start: Start;
    if resumed {
        if item < atomicLoad(&queue.count) {
            it = candidate_at(corner_of(item));
            start = starts[item];
        }
    } else {
        // A patch lies within one tile.
        let first = list_at(it.slope);
        start = Start(Walk(0.0, 0.0, first), select(0u, MAX_PASSES, is_wanted(it, lists[first] < END)));
    }
    if start.passes_left == 0u {
        return;
    }
    if take_steps() {
        start = approach(Beam(it.slope, it.half), start);
        pay_for_steps();
        if resumed {
            atomicStore(&queue.advanced, 1u);
        }
    }
    if !resumed {
        if start.walk.t == FAR {
            blank(it);
            return;
        }
        item = enqueue(it);
    }
    starts[item] = start;
}
