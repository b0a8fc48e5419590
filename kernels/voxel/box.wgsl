// An invocation for each element of a box, x fastest. See `Block` in src/voxel/block.rs.

#include "kernels/common/invocation.wgsl"

struct Span {
    low: vec3i,
    count: u32,
    size: vec3u,
}

@group(0) @binding(0) var<uniform> span: Span;

fn place_of(id: vec3u) -> vec3i {
    let row = invocation(id) / span.size.x;
    return span.low + vec3i(vec3u(invocation(id) % span.size.x, row % span.size.y, row / span.size.y));
}

fn hash(seed: u32) -> u32 {
    let a = (seed ^ (seed >> 16u)) * 0x7feb352du;
    let b = (a ^ (a >> 15u)) * 0x846ca68bu;
    return b ^ (b >> 16u);
}
