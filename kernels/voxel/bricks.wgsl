// Min-max bricks for empty-space skipping, and a sample of the values.

#include "kernels/voxel/box.wgsl"

// Whether `source` holds the ranges of fine bricks, and not voxels.
override COARSE = false;

@group(0) @binding(1) var source: texture_3d<f32>;
@group(0) @binding(2) var ranges: texture_storage_3d<rg32float, write>;
@group(0) @binding(3) var<storage, read_write> poll: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn range_bricks(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= span.count {
        return;
    }
    let brick = place_of(id);
    // Four cells a side have five voxels.
    let side = select(5, 4, COARSE);
    let first = 4 * brick + 4 - side;
    let last = vec3i(textureDimensions(source)) - 1;
    var range = vec2f(3.4028234e38, -3.4028234e38);
    var tap = vec3i(0);
    loop {
        let texel = textureLoad(source, clamp(first + tap, vec3i(0), last), 0);
        range = vec2f(min(range.x, texel.x), max(range.y, select(texel.x, texel.y, COARSE)));
        tap.x++;
        tap += select(vec3i(0), vec3i(-side, 1, 0), tap.x == side);
        tap += select(vec3i(0), vec3i(0, -side, 1), tap.y == side);
        continuing {
            break if tap.z == side;
        }
    }
    textureStore(ranges, brick, vec4f(range, 0.0, 0.0));
}

@compute @workgroup_size(WORKGROUP)
fn poll_voxels(@builtin(global_invocation_id) id: vec3u) {
    let i = invocation(id);
    if i < span.count {
        let at = vec3u(hash(3u * i + 1u), hash(3u * i + 2u), hash(3u * i + 3u)) % textureDimensions(source);
        poll[i] = textureLoad(source, at, 0).x;
    }
}
