// Slides the inner points of a side along it, so that patches meet smoothly at an irregular vertex.

#include "kernels/lattice/catmull_clark/common.wgsl"

struct Join {
    patch_id: u32,
    side: u32,
    // The cosine of the angle between neighbouring edges, at the side's start and at its end.
    cosines: vec2f,
}

@group(0) @binding(5) var<storage> records: array<Join>;

@compute @workgroup_size(WORKGROUP)
fn joins(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let side = load_side(patches[r.patch_id][r.side]);
    let middle = middle_leg(side, load_side(patches[r.patch_id][(r.side + 1u) & 3u]));
    let slot = 2u * r.side;
    let c = r.cosines;
    set_inner(r.patch_id, slot, inner_at(r.patch_id, slot) + (2.0 * c.x * middle - c.y * side.start) / 3.0);
    set_inner(r.patch_id, slot + 1u, inner_at(r.patch_id, slot + 1u) - (2.0 * c.y * middle + c.x * side.end) / 3.0);
}
