// The lattice's vertices, which each deformer moves in place.

#include "kernels/common/invocation.wgsl"

@group(0) @binding(0) var<storage, read_write> positions: array<f32>;

fn load_position(vertex: u32) -> vec3f {
    return vec3f(positions[3u * vertex], positions[3u * vertex + 1u], positions[3u * vertex + 2u]);
}

fn store_position(vertex: u32, position: vec3f) {
    positions[3u * vertex] = position.x;
    positions[3u * vertex + 1u] = position.y;
    positions[3u * vertex + 2u] = position.z;
}
