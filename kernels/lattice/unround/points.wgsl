// The surface vertex of each lattice vertex, for inverse rounding to measure what it still misses.

#include "kernels/lattice/surface.wgsl"

struct VertexPoint {
    vertex: u32,
    point: u32,
}

@group(0) @binding(5) var<storage> records: array<VertexPoint>;
// Laid out as the lattice's positions are, but in the net's units.
@group(0) @binding(6) var<storage, read_write> rounded: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn surface_points(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let point = triple(r.point);
    rounded[3u * r.vertex] = point.x;
    rounded[3u * r.vertex + 1u] = point.y;
    rounded[3u * r.vertex + 2u] = point.z;
}
