// Volumes on another grid, and booleans of them. See src/convert/combine.rs.

#include "kernels/convert/voxel.wgsl"

struct Transfer {
    // From the output's index coordinates to the input's.
    input_from_output: mat4x4f,
    input_dims: vec3u,
    iso: f32,
    // The size of an input voxel in output voxels.
    input_spacing: vec3f,
    // The input's usual slope at its surface, for each output voxel.
    slope: f32,
    dims: vec3u,
    first_layer: u32,
    // The samples along each axis that a resampled voxel is the mean of.
    taps: vec3u,
    layers: u32,
    // A boolean is `z * max(x * first, y * second)`.
    signs: vec3f,
    spacing: f32,
}

@group(0) @binding(0) var<uniform> transfer: Transfer;
@group(0) @binding(1) var first: texture_3d<f32>;
@group(0) @binding(2) var second: texture_3d<f32>;
@group(0) @binding(3) var output: texture_storage_3d<r32float, write>;
// For each column: the sum of its slopes at the surface, and their number.
@group(0) @binding(4) var<storage, read_write> slopes: array<vec2f>;

// An invocation's voxel, if its z is in range.
fn voxel_of(id: vec3u) -> vec3u {
    return unravel(invocation(id), transfer.dims.xy) + vec3u(0u, 0u, transfer.first_layer);
}

fn is_spare(voxel: vec3u) -> bool {
    return voxel.z >= transfer.first_layer + transfer.layers;
}

fn given(voxel: vec3i) -> f32 {
    return clamped(first, voxel, transfer.input_dims);
}

fn square(voxel: vec3i) -> vec4f {
    let e = vec2i(1, 0);
    return vec4f(given(voxel), given(voxel + e.xyy), given(voxel + e.yxy), given(voxel + e.xxy));
}

fn in_input(place: vec3f) -> vec3f {
    return (transfer.input_from_output * vec4f(place, 1.0)).xyz;
}

// The trilinear value less `level`. Taking that off first keeps a plateau at the level exactly flat.
fn interpolated(place: vec3f, level: f32) -> f32 {
    let near = clamp(place, vec3f(), vec3f(transfer.input_dims));
    let t = fract(near);
    let z = mix(square(vec3i(near)) - level, square(vec3i(near) + vec3i(0, 0, 1)) - level, t.z);
    let y = mix(z.xy, z.zw, t.y);
    return mix(y.x, y.y, t.x);
}

@compute @workgroup_size(WORKGROUP)
fn resample(@builtin(global_invocation_id) id: vec3u) {
    let voxel = voxel_of(id);
    if is_spare(voxel) {
        return;
    }
    let count = transfer.taps.x * transfer.taps.y * transfer.taps.z;
    var mean = 0.0;
    var k = 0u;
    loop {
        let offset = (vec3f(unravel(k, transfer.taps.xy)) + 0.5) / vec3f(transfer.taps) - 0.5;
        mean += interpolated(in_input(vec3f(voxel) + offset), 0.0) / f32(count);
        continuing {
            k++;
            break if k == count;
        }
    }
    textureStore(output, voxel, vec4f(mean));
}

// Runs over the columns along y of the input, which `dims` describes as one row each.
@compute @workgroup_size(WORKGROUP)
fn measure_slopes(@builtin(global_invocation_id) id: vec3u) {
    let column = voxel_of(id);
    if is_spare(column) {
        return;
    }
    var voxel = vec3i(column);
    var own = given(voxel);
    var sums = vec2f();
    loop {
        let e = vec2i(1, 0);
        let next = vec3f(given(voxel + e.xyy), given(voxel + e.yxy), given(voxel + e.yyx));
        let rise = abs(next - own) / transfer.input_spacing;
        let most = max(max(rise.x, rise.y), max(rise.z, 1e-37));
        let crosses = any((next > vec3f(transfer.iso)) != vec3(own > transfer.iso));
        sums += select(vec2f(), vec2f(most * length(rise / most), 1.0), crosses);
        own = next.y;
        continuing {
            voxel.y++;
            break if voxel.y == i32(transfer.input_dims.y);
        }
    }
    slopes[column.z * transfer.dims.x + column.x] = sums;
}

// The input's excess in output voxels, cut off at its box. One scale for the whole volume leaves its
// surface where it is.
@compute @workgroup_size(WORKGROUP)
fn rescale(@builtin(global_invocation_id) id: vec3u) {
    let voxel = voxel_of(id);
    if is_spare(voxel) {
        return;
    }
    let place = in_input(vec3f(voxel));
    let walls = (min(place, vec3f(transfer.input_dims - 1u) - place) + 0.5) * transfer.input_spacing;
    let excess = interpolated(place, transfer.iso) / transfer.slope;
    let value = min(min(excess, walls.x), min(walls.y, walls.z));
    textureStore(output, voxel, vec4f(clamp(value, -BAND, BAND)));
}

// Values that level off near the iso value, as binary ones do, would drag the other solid's surface.
// So a voxel that shapes no crossing of its own is moved out to where its own slope puts it.
fn steepened(values: texture_3d<f32>, voxel: vec3i) -> f32 {
    let e = vec2i(1, 0);
    let d = transfer.dims;
    let own = clamped(values, voxel, d);
    let next = vec3f(
        clamped(values, voxel + e.xyy, d),
        clamped(values, voxel + e.yxy, d),
        clamped(values, voxel + e.yyx, d),
    );
    let last = vec3f(
        clamped(values, voxel - e.xyy, d),
        clamped(values, voxel - e.yxy, d),
        clamped(values, voxel - e.yyx, d),
    );
    let inside = vec3(own > 0.0);
    let crosses = any((next > vec3f()) != inside) || any((last > vec3f()) != inside);
    let slope = length(max(abs(next - own), abs(last - own)));
    // Zero is outside, and must not turn up inside a difference as zero again.
    let size = max(abs(own), 1e-4) / select(clamp(slope, 1e-6, 1.0), 1.0, crosses);
    return select(-1.0, 1.0, own > 0.0) * min(size, BAND);
}

@compute @workgroup_size(WORKGROUP)
fn merge(@builtin(global_invocation_id) id: vec3u) {
    let voxel = voxel_of(id);
    if is_spare(voxel) {
        return;
    }
    let both = vec2f(steepened(first, vec3i(voxel)), steepened(second, vec3i(voxel))) * transfer.signs.xy;
    textureStore(output, voxel, vec4f(max(both.x, both.y) * transfer.signs.z * transfer.spacing));
}
