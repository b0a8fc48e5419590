// One dab of a tool. It writes the voxels of its box to a texture of that size, to be copied back.

#include "kernels/voxel/box.wgsl"

struct Brush {
    // From steps in the grid to offsets in the world, in units of a voxel's diagonal.
    metric: mat4x4f,
    // From the box's first voxel, which is `first` in the grid.
    center: vec3f,
    radius: f32,
    first: vec3i,
    iso: f32,
    // The value beyond the grid, which is the least, and the greatest.
    low: f32,
    high: f32,
    // 1 to add and -1 to carve.
    sense: f32,
    // How far from `iso` the tool's values are, one unit from its surface and at two units in and out.
    near: f32,
    inside: f32,
    outside: f32,
    strength: f32,
}

@group(0) @binding(1) var<uniform> brush: Brush;
@group(0) @binding(2) var values: texture_3d<f32>;
@group(0) @binding(3) var result: texture_storage_3d<r32float, write>;

fn from_center(place: vec3i) -> f32 {
    return length((brush.metric * vec4f(vec3f(place) - brush.center, 0.0)).xyz);
}

// The union with a sphere, or the difference.
//
// The sphere's values are linear in the distance for a voxel's diagonal on either side, so that every
// cell that its surface crosses has that surface in the right place. Further off they bend away to
// the volume's own values, which leaves no step for the normals to show.
@compute @workgroup_size(WORKGROUP)
fn stamp_voxels(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= span.count {
        return;
    }
    let place = place_of(id);
    let old = textureLoad(values, brush.first + place, 0).x;
    let depth = brush.radius - from_center(place);
    let far = select(brush.outside, brush.inside, depth > 0.0);
    let bend = saturate(abs(depth) - 1.0);
    let height = min(far, brush.near * abs(depth) + max(far - 2.0 * brush.near, 0.0) * bend * bend);
    let tool = clamp(brush.iso + brush.sense * sign(depth) * height, brush.low, brush.high);
    let merged = select(min(old, tool), max(old, tool), brush.sense > 0.0);
    textureStore(result, place, vec4f(select(old, merged, depth > -2.0)));
}

fn voxel(at: vec3i) -> f32 {
    let inside = clamp(at, vec3i(0), vec3i(textureDimensions(values)) - 1);
    return select(brush.low, textureLoad(values, inside, 0).x, all(inside == at));
}

fn along_axes(at: vec3i, sense: i32) -> vec3f {
    return vec3f(voxel(at + vec3i(sense, 0, 0)), voxel(at + vec3i(0, sense, 0)), voxel(at + vec3i(0, 0, sense)));
}

fn mixed(at: vec3i, a: vec3i, b: vec3i) -> f32 {
    return 0.25 * (voxel(at + a + b) - voxel(at + a - b)) - 0.25 * (voxel(at - a + b) - voxel(at - a - b));
}

// One step of flow by mean curvature: diffusion along the level surfaces and not across them.
//
// A blur would move a flat wall of bone, whose values are far higher above the iso value than those
// beside it are below. Only where values are too steep for the grid, as in a binary volume, do they
// spread across as well.
@compute @workgroup_size(WORKGROUP)
fn smooth_voxels(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= span.count {
        return;
    }
    let place = place_of(id);
    let at = brush.first + place;
    let old = voxel(at);
    let ahead = along_axes(at, 1);
    let back = along_axes(at, -1);
    let straight = (ahead - old) + (back - old);
    let x = vec3i(1, 0, 0);
    let twist = vec3f(mixed(at, x.yxy, x.yyx), mixed(at, x, x.yyx), mixed(at, x, x.yxy));
    let slope = 0.5 * (ahead - back) / (brush.high - brush.low);
    let squared = dot(slope, slope);
    let across = (dot(slope * slope, straight) + 2.0 * dot(slope.yxx * slope.zzy, twist)) / max(squared, 1e-12);
    let flow = straight.x + straight.y + straight.z - across * (1.0 - smoothstep(0.07, 0.16, squared));

    let off = from_center(place) / brush.radius;
    let weight = brush.strength * (1.0 - smoothstep(0.5, 1.0, off));
    let least = min(ahead, back);
    let most = max(ahead, back);
    let lowest = min(min(least.x, least.y), min(least.z, old));
    let highest = max(max(most.x, most.y), max(most.z, old));
    // A sixth is the longest step that is stable.
    textureStore(result, place, vec4f(select(old, clamp(old + weight * flow / 6.0, lowest, highest), off < 1.0)));
}

// The margin of a grid that has grown.
@compute @workgroup_size(WORKGROUP)
fn fill_voxels(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < span.count {
        textureStore(result, place_of(id), vec4f(brush.low));
    }
}
