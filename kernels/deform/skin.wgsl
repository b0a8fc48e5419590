// Linear-blend skinning: the weighted mean of where each joint carries a vertex.

#include "kernels/deform/rows.wgsl"

struct JointWeight {
    joint: u32,
    // Those of one vertex add up to 1.
    weight: f32,
}

@group(0) @binding(3) var<storage> pulls: array<JointWeight>;
// The rows of each joint's matrix less the identity, so that a joint at rest moves nothing at all.
@group(0) @binding(4) var<storage> joints: array<mat3x4f>;

@compute @workgroup_size(WORKGROUP)
fn skin(@builtin(global_invocation_id) id: vec3u) {
    let row = invocation(id);
    if row >= span.count {
        return;
    }
    let position = load_position(span.first + row);
    var sum = vec3f(0.0);
    let end = starts[row + 1u];
    for (var entry = starts[row]; entry < end; entry++) {
        let pull = pulls[entry];
        sum += pull.weight * (vec4f(position, 1.0) * joints[pull.joint]);
    }
    store_position(span.first + row, position + sum);
}
