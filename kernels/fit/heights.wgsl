// How far each sample of a surface has moved along a direction of its own.

#include "kernels/common/invocation.wgsl"

struct Projection {
    rest: vec3f,
    vertex: u32,
    direction: vec3f,
}

@group(0) @binding(0) var<storage> projections: array<Projection>;
// Position and normal, as in `marume::gpu::Vertex`.
@group(0) @binding(1) var<storage> vertices: array<vec2f>;
@group(0) @binding(2) var<storage, read_write> moves: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn heights(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&projections) {
        return;
    }
    let projection = projections[invocation(id)];
    let position = vec3f(vertices[3u * projection.vertex], vertices[3u * projection.vertex + 1u].x);
    moves[invocation(id)] = dot(position - projection.rest, projection.direction);
}
