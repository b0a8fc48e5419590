// Free-form deformation by tricubic Bézier cells.
//
// Evenly spaced control points map space to itself, so only their offsets need blending.

#include "kernels/deform/positions.wgsl"

struct Grid {
    low: vec3f,
    // What the offsets are multiplied by.
    amount: f32,
    high: vec3f,
    vertex_count: u32,
    cells: vec3u,
}

@group(0) @binding(1) var<uniform> grid: Grid;
// One for each control point, x fastest.
@group(0) @binding(2) var<storage> offsets: array<vec4f>;

fn bernstein(t: f32) -> vec4f {
    let s = 1.0 - t;
    return vec4f(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
}

@compute @workgroup_size(WORKGROUP)
fn cage(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex >= grid.vertex_count {
        return;
    }
    let position = load_position(vertex);
    if any(position < grid.low) || any(position > grid.high) {
        return;
    }
    let place = (position - grid.low) / max(grid.high - grid.low, vec3f(1e-37)) * vec3f(grid.cells);
    let cell = min(vec3u(place), grid.cells - 1u);
    let within = place - vec3f(cell);
    let x = bernstein(within.x);
    let y = bernstein(within.y);
    let z = bernstein(within.z);
    let points = 3u * grid.cells + 1u;
    var sum = vec4f(0.0);
    for (var k = 0u; k < 4u; k++) {
        for (var j = 0u; j < 4u; j++) {
            let i = ((3u * cell.z + k) * points.y + 3u * cell.y + j) * points.x + 3u * cell.x;
            sum += y[j] * z[k] * (mat4x4f(offsets[i], offsets[i + 1u], offsets[i + 2u], offsets[i + 3u]) * x);
        }
    }
    store_position(vertex, position + grid.amount * sum.xyz);
}
