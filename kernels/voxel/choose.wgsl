// Which patches of a picture of a volume to cast.

#include "kernels/metaball/patches.wgsl"

// The least and the greatest slope of a ray that meets the grid.
@group(0) @binding(5) var<uniform> slopes: vec4f;

@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
    let it = candidate_of(id);
    consider(it, all(it.slope + it.spread >= slopes.xy) && all(it.slope - it.spread <= slopes.zw));
}
