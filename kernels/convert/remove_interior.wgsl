// Interior face removal: takes the faces that lie inside the solid out of its distances.
//
// Distances outside are right whatever lies inside, so each outer voxel is the centre of an empty
// ball. The nearest of those balls is hardly farther from an inner voxel than the true surface is.

#include "kernels/convert/voxel.wgsl"

// How much farther, in voxels, beside a smooth surface.
const SLACK = 0.1;

struct InteriorJob {
    dims: vec3u,
    spacing: f32,
}

@group(0) @binding(0) var<uniform> job: InteriorJob;
// The first voxel of each brick of 4 x 4 x 4.
@group(0) @binding(1) var<storage> bricks: array<vec4u>;
@group(0) @binding(2) var<storage, read_write> depths: array<f32>;
@group(0) @binding(3) var input: texture_3d<f32>;
@group(0) @binding(4) var output: texture_storage_3d<r32float, write>;

fn voxel_of(index: u32) -> vec3u {
    return bricks[index / 64u].xyz + unravel(index % 64u, vec2u(4u));
}

fn depth(voxel: vec3i) -> f32 {
    return clamped(input, voxel, job.dims) / job.spacing;
}

@compute @workgroup_size(WORKGROUP)
fn measure_buried(@builtin(global_invocation_id) id: vec3u) {
    let index = invocation(id);
    if index >= arrayLength(&depths) {
        return;
    }
    let voxel = vec3i(voxel_of(index));
    let own = depth(voxel);
    // Nearly every voxel is cleared by one of the eight balls where its gradient points.
    let e = vec2i(1, 0);
    let fall = vec3f(depth(voxel - e.xyy), depth(voxel - e.yxy), depth(voxel - e.yyx))
        - vec3f(depth(voxel + e.xyy), depth(voxel + e.yxy), depth(voxel + e.yyx));
    let likely = vec3i(floor(fall * ((own + 1.8) / max(length(fall), 1e-6))));
    var bound = select(own, BAND, own > 0.0);
    var k = 0u;
    loop {
        let around = vec3i(unravel(k - 8u, vec2u(7u))) - 3;
        let offset = select(around, likely + vec3i(unravel(k, vec2u(2u))), k < 8u);
        let other = depth(voxel + offset);
        bound = min(bound, select(BAND, length(vec3f(offset)) + other, other <= 0.0));
        continuing {
            k++;
            break if k == 8u + 343u || bound <= own + SLACK;
        }
    }
    // Zero leaves the voxel as it is.
    depths[index] = select(0.0, select(bound - SLACK, BAND, bound >= BAND), bound > own + SLACK);
}

@compute @workgroup_size(WORKGROUP)
fn store_buried(@builtin(global_invocation_id) id: vec3u) {
    let index = invocation(id);
    if index < arrayLength(&depths) && depths[index] > 0.0 && all(voxel_of(index) < job.dims) {
        textureStore(output, voxel_of(index), vec4f(depths[index] * job.spacing));
    }
}
