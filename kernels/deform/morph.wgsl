// Adds the weighted offsets of the morph targets that move each vertex.

#include "kernels/deform/rows.wgsl"

struct MorphOffset {
    offset: vec3f,
    morph: u32,
}

@group(0) @binding(3) var<storage> shifts: array<MorphOffset>;
@group(0) @binding(4) var<storage> weights: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn morph(@builtin(global_invocation_id) id: vec3u) {
    let row = invocation(id);
    if row >= span.count {
        return;
    }
    var sum = vec3f(0.0);
    let end = starts[row + 1u];
    for (var entry = starts[row]; entry < end; entry++) {
        let shift = shifts[entry];
        sum += weights[shift.morph] * shift.offset;
    }
    store_position(span.first + row, load_position(span.first + row) + sum);
}
