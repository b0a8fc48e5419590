// Signed distances from what triangles.wgsl gathered, a column along y at a time.

#include "kernels/convert/tile.wgsl"

@group(0) @binding(3) var<storage> nearest: array<u32>;
@group(0) @binding(4) var<storage> crossings: array<i32>;
// The most times that the surface winds round a voxel inside it.
@group(0) @binding(5) var<storage, read_write> most_winding: atomic<i32>;
@group(0) @binding(6) var output: texture_storage_3d<r32float, write>;

@compute @workgroup_size(WORKGROUP)
fn fill(@builtin(global_invocation_id) id: vec3u) {
    var voxel = unravel(invocation(id), vec2u(block.size.x, 1u));
    if voxel.z >= block.size.z || any(block.corner + voxel >= block.dims) {
        return;
    }
    var winding = 0;
    var most = 0;
    loop {
        let place = place_in_block(voxel);
        winding += crossings[place];
        let times = select(abs(winding), winding, block.oriented != 0u);
        most = max(most, times);
        let away = sqrt(bitcast<f32>(min(~nearest[place], bitcast<u32>(BAND * BAND))));
        // Zero is outside, which a voxel on a face between two parts is not.
        let value = select(-away, max(away, 1e-4), times > 0);
        textureStore(output, block.corner + voxel, vec4f(value * block.spacing));
        continuing {
            voxel.y++;
            break if voxel.y == block.dims.y;
        }
    }
    // Every column would otherwise queue for this one word.
    if most > atomicLoad(&most_winding) {
        atomicMax(&most_winding, most);
    }
}
