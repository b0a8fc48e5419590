// What the kernels over voxels share.

#include "kernels/common/invocation.wgsl"

// Distances are clamped to this many voxels: `BAND` of src/convert/mod.rs.
const BAND = 3.0;

// The coordinates of an index into a box of `size`, x fastest.
fn unravel(index: u32, size: vec2u) -> vec3u {
    let row = index / size.x;
    let layer = row / size.y;
    return vec3u(index - row * size.x, row - layer * size.y, layer);
}

// The value of a voxel, or of the nearest one if there is no such voxel.
fn clamped(values: texture_3d<f32>, voxel: vec3i, dims: vec3u) -> f32 {
    return textureLoad(values, clamp(voxel, vec3i(), vec3i(dims) - 1), 0).x;
}
