// How far each sample of a surface has moved along a direction of its own.

#include "kernels/common/invocation.wgsl"

struct Gauge {
    rest: vec3f,
    vertex: u32,
    direction: vec3f,
}

@group(0) @binding(0) var<storage> gauges: array<Gauge>;
// Position and normal, as in `marume::gpu::Vertex`.
@group(0) @binding(1) var<storage> vertices: array<vec2f>;
@group(0) @binding(2) var<storage, read_write> moves: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn heights(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&gauges) {
        return;
    }
    let gauge = gauges[invocation(id)];
    let position = vec3f(vertices[3u * gauge.vertex], vertices[3u * gauge.vertex + 1u].x);
    moves[invocation(id)] = dot(position - gauge.rest, gauge.direction);
}
