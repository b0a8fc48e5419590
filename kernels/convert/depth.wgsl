// One axis of the exact distance transform: along each line of voxels, the lower envelope of the
// parabolas that stand on them (Felzenszwalb and Huttenlocher).

#include "kernels/convert/voxel.wgsl"

// The squared distance of a voxel that has met no outside voxel yet.
const UNKNOWN = 1e30;

struct Sweep {
    dims: vec3u,
    axis: u32,
    first_line: u32,
    lines: u32,
    iso: f32,
    // The squared spacing along the axis, in units of `unit`.
    weight: f32,
    unit: f32,
}

@group(0) @binding(0) var<uniform> sweep: Sweep;
// The parabolas under the top one: where each stands, and its height over `weight`.
@group(0) @binding(1) var<storage, read_write> stacks: array<vec2f>;
@group(0) @binding(2) var input: texture_3d<f32>;
@group(0) @binding(3) var output: texture_storage_3d<r32float, write>;

// Where the later of two parabolas becomes the lower.
fn meeting(a: vec2f, b: vec2f) -> f32 {
    return (b.y - a.y + (b.x - a.x) * (b.x + a.x)) / max(2.0 * (b.x - a.x), 1.0);
}

fn height(parabola: vec2f, at: f32) -> f32 {
    return parabola.y + (at - parabola.x) * (at - parabola.x);
}

// Each loop does one push or one pop a round, since nested loops would outrun lavapipe's limit.
@compute @workgroup_size(WORKGROUP)
fn sweep_lines(@builtin(global_invocation_id) id: vec3u) {
    let lane = invocation(id);
    if lane >= sweep.lines {
        return;
    }
    let along = vec3u(vec3u(sweep.axis) == vec3u(0u, 1u, 2u));
    let count = dot(sweep.dims, along);
    let start = unravel(sweep.first_line + lane, select(sweep.dims, vec3u(1u), along != vec3u()).xy);

    // The voxels before and after the line are outside.
    var top = vec2f(-1.0, 0.0);
    var under = top;
    var size = 0u;
    var i = 0u;
    loop {
        let value = textureLoad(input, start + along * min(i, count - 1u), 0).x;
        let so_far = select(value / sweep.weight, select(0.0, UNKNOWN, value > sweep.iso), sweep.axis == 0u);
        let next = vec2f(f32(i), select(so_far, 0.0, i == count));
        if next.y >= UNKNOWN {
            i++;
        } else if size > 0u && meeting(top, next) <= meeting(under, top) {
            size--;
            top = under;
            under = stacks[(max(size, 1u) - 1u) * sweep.lines + lane];
        } else {
            stacks[size * sweep.lines + lane] = top;
            size++;
            under = top;
            top = next;
            i++;
        }
        continuing {
            break if i > count;
        }
    }

    i = count;
    loop {
        let at = f32(i - 1u);
        if size > 0u && height(under, at) <= height(top, at) {
            size--;
            top = under;
            under = stacks[(max(size, 1u) - 1u) * sweep.lines + lane];
        } else {
            i--;
            let squared = height(top, at) * sweep.weight;
            let value = select(squared, sqrt(squared) * sweep.unit, sweep.axis == 2u);
            textureStore(output, start + along * i, vec4f(value));
        }
        continuing {
            break if i == 0u;
        }
    }
}
