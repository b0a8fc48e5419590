// The farthest that a lattice vertex lies from its surface vertex.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/adaptive/tile_bounds.wgsl"

@group(0) @binding(5) var<storage> positions: array<f32>;
// A point of the net and its lattice vertex.
@group(0) @binding(6) var<storage> records: array<vec2u>;
@group(0) @binding(7) var<storage, read_write> extents: array<atomic<u32>, 8>;

@compute @workgroup_size(WORKGROUP)
fn vertex_shift(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let vertex = vec3f(positions[3u * r.y], positions[3u * r.y + 1u], positions[3u * r.y + 2u]);
    let shift = ordered(distance(vertex * net_layout.per_unit, triple(r.x)) * net_layout.unit);
    if shift > atomicLoad(&extents[VERTEX_SHIFT]) {
        atomicMax(&extents[VERTEX_SHIFT], shift);
    }
}
