// Which patches of a picture of metaballs to cast, and where their rays start.

#include "kernels/metaball/approach.wgsl"
#include "kernels/raycast/patches.wgsl"

@group(0) @binding(5) var<uniform> grid: Grid;
@group(0) @binding(6) var<storage> lists: array<u32>;
// For each patch of the queue.
@group(0) @binding(7) var<storage, read_write> starts: array<Walk>;
@group(0) @binding(8) var<storage> placed: array<Placed>;
@group(0) @binding(9) var<storage> extents: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
    let it = candidate_of(id);
    // A patch lies within one tile.
    let first = list_at(it.slope);
    if is_wanted(it, lists[first] < END) {
        let start = approach(Beam(it.slope, it.half), first);
        if start.t == FAR {
            blank(it);
        } else {
            starts[enqueue(it)] = start;
        }
    }
}
