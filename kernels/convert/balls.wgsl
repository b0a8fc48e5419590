// The field of metaballs at the voxels, and from it the distance to their surface.

#include "kernels/convert/tile.wgsl"

const BRICK = 8u;

// A ball in index coordinates. At an offset d, r² / R² is d · M d, for a symmetric M.
struct Source {
    center: vec3f,
    // Its density over the threshold.
    weight: f32,
    diagonal: vec3f,
    // The entries yz, zx and xy.
    mixed: vec3f,
}

@group(0) @binding(3) var<storage> sources: array<Source>;
// For four voxels along x: the three parts of the gradient, and the field.
@group(0) @binding(4) var<storage, read_write> sums: array<mat4x4f>;
@group(0) @binding(5) var output: texture_storage_3d<r32float, write>;

fn row_field(ball: Source, offset: vec3f) -> mat4x4f {
    let x = offset.x + vec4f(0.0, 1.0, 2.0, 3.0);
    let mx = ball.diagonal.x * x + dot(ball.mixed.zy, offset.yz);
    let my = ball.mixed.z * x + (ball.diagonal.y * offset.y + ball.mixed.x * offset.z);
    let mz = ball.mixed.y * x + (ball.mixed.x * offset.y + ball.diagonal.z * offset.z);
    // f = t² (5 + 4 t) / 9 for t = 1 - s.
    let t = saturate(1.0 - (mx * x + my * offset.y + mz * offset.z));
    let weighted = t * (ball.weight / 9.0);
    let slope = weighted * (-20.0 - 24.0 * t);
    return mat4x4f(slope * mx, slope * my, slope * mz, weighted * t * (5.0 + 4.0 * t));
}

@compute @workgroup_size(WORKGROUP)
fn add_balls(@builtin(global_invocation_id) id: vec3u) {
    let tile = tile_of(invocation(id), BRICK);
    if tile.last < tile.first {
        return;
    }
    let corner = vec3f(block.corner + tile.corner);
    var rows = array<mat4x4f, 4>();
    var at = tile.first;
    loop {
        let ball = sources[listed[at]];
        let offset = corner - ball.center;
        rows[0] += row_field(ball, offset);
        if ROWS == 4u {
            rows[1] += row_field(ball, offset + vec3f(0.0, 1.0, 0.0));
            rows[2] += row_field(ball, offset + vec3f(0.0, 2.0, 0.0));
            rows[3] += row_field(ball, offset + vec3f(0.0, 3.0, 0.0));
        }
        continuing {
            at++;
            break if at > tile.last;
        }
    }
    let place = place_in_block(tile.corner) / 4u;
    let pitch = block.size.x / 4u;
    sums[place] += rows[0];
    if ROWS == 4u {
        sums[place + pitch] += rows[1];
        sums[place + 2u * pitch] += rows[2];
        sums[place + 3u * pitch] += rows[3];
    }
}

fn store(voxel: vec3u, value: f32) {
    if all(voxel < block.dims) {
        textureStore(output, voxel, vec4f(value));
    }
}

// The field's excess over its slope is the distance to first order, with the field's own zeros.
@compute @workgroup_size(WORKGROUP)
fn store_field(@builtin(global_invocation_id) id: vec3u) {
    let place = unravel(invocation(id), block.size.xy / vec2u(4u, 1u));
    if place.z >= block.size.z {
        return;
    }
    let sum = sums[invocation(id)];
    let slope = sqrt(sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);
    let away = (sum[3] - 1.0) / max(slope, vec4f(1e-20));
    let values = clamp(away, vec4f(-BAND), vec4f(BAND)) * block.spacing;
    let voxel = block.corner + place * vec3u(4u, 1u, 1u);
    store(voxel, values.x);
    store(voxel + vec3u(1u, 0u, 0u), values.y);
    store(voxel + vec3u(2u, 0u, 0u), values.z);
    store(voxel + vec3u(3u, 0u, 0u), values.w);
}
