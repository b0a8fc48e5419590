// The centroid of each face that a later stage asks about.

#include "kernels/lattice/rounding/common.wgsl"

struct FaceCorners {
    first_patch: u32,
    first_corner: u32,
    count: u32,
}

@group(0) @binding(5) var<storage> records: array<FaceCorners>;
@group(0) @binding(6) var<storage> corners: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn centroids(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let face = records[invocation(id)];
    let first = position(corners[face.first_corner]);
    var sum = vec3f();
    var i = 1u;
    loop {
        sum += position(corners[face.first_corner + i]) - first;
        continuing {
            i++;
            break if i >= face.count;
        }
    }
    set_inner(face.first_patch, CENTROID_SLOT, first + sum / f32(face.count));
}
