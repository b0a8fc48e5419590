// The way into a patch from a corner whose two curves leave in opposite directions.

#include "kernels/lattice/rounding/common.wgsl"

struct StraightCorner {
    patch_id: u32,
    corner: u32,
    // The first patch of the corner's face.
    face: u32,
    // That of the face beyond the two curves, or NONE if they are sharp.
    other_face: u32,
    point: u32,
}

@group(0) @binding(5) var<storage> records: array<StraightCorner>;

@compute @workgroup_size(WORKGROUP)
fn straight_corners(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    var behind = triple(r.point);
    if r.other_face != NONE {
        behind = inner_at(r.other_face, CENTROID_SLOT);
    }
    set_inner(r.patch_id, r.corner, inner_at(r.face, CENTROID_SLOT) - behind);
}
