// Which patches of a picture of a volume to cast, and where their rays start.

#include "kernels/raycast/patches.wgsl"
#include "kernels/voxel/approach.wgsl"

// For each patch of the queue.
@group(0) @binding(9) var<storage, read_write> starts: array<Wall>;
// The least and the greatest slope of a ray that meets the grid.
@group(0) @binding(10) var<uniform> slopes: vec4f;

@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
    let it = candidate_of(id);
    if is_wanted(it, all(it.slope + it.spread >= slopes.xy) && all(it.slope - it.spread <= slopes.zw)) {
        var start = Approach(Wall(NO_AXIS, 0), false);
        if SKIP && !STARTS_WITHIN {
            start = approach(it.slope, it.half);
        }
        if start.misses {
            blank(it);
        } else {
            starts[enqueue(it)] = start.wall;
        }
    }
}
