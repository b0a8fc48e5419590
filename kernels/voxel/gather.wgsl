// Bricks of 8³ voxels, one after another in a buffer, to be read back at the end of a stroke.

#include "kernels/common/invocation.wgsl"

@group(0) @binding(0) var values: texture_3d<f32>;
// The first voxel of each.
@group(0) @binding(1) var<storage> firsts: array<vec4u>;
@group(0) @binding(2) var<storage, read_write> gathered: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn gather_bricks(@builtin(global_invocation_id) id: vec3u) {
    let i = invocation(id);
    if i < arrayLength(&gathered) {
        let at = firsts[i >> 9u].xyz + ((vec3u(i) >> vec3u(0u, 3u, 6u)) & vec3u(7u));
        gathered[i] = textureLoad(values, min(at, textureDimensions(values) - 1u), 0).x;
    }
}
