// Surface vertex and handles of a smooth vertex between four quads: most of most lattices.
// Its handles are coplanar and cannot fold, so it needs neither centroids nor a tangent plane.

#include "kernels/lattice/rounding/common.wgsl"

struct RegularVertex {
    vertex: u32,
    point: u32,
    handles: array<u32, 4>,
    neighbors: array<u32, 4>,
    // The vertex across the quad that follows each edge.
    diagonals: array<u32, 4>,
}

@group(0) @binding(5) var<storage> records: array<RegularVertex>;

@compute @workgroup_size(WORKGROUP)
fn regular_vertices(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let v = position(r.vertex);
    let e0 = position(r.neighbors[0]) - v;
    let e1 = position(r.neighbors[1]) - v;
    let e2 = position(r.neighbors[2]) - v;
    let e3 = position(r.neighbors[3]) - v;
    // Sixteen times each corner point, measured from the vertex.
    let c0 = 3.0 * (e0 + e1) + (position(r.diagonals[0]) - v);
    let c1 = 3.0 * (e1 + e2) + (position(r.diagonals[1]) - v);
    let c2 = 3.0 * (e2 + e3) + (position(r.diagonals[2]) - v);
    let c3 = 3.0 * (e3 + e0) + (position(r.diagonals[3]) - v);

    set_triple(r.point, v + (c0 + c1 + c2 + c3) / 64.0);
    let t0 = ((c3 + c0) - (c1 + c2)) / 48.0;
    let t1 = ((c0 + c1) - (c2 + c3)) / 48.0;
    set_handle(r.handles[0], t0);
    set_handle(r.handles[1], t1);
    set_handle(r.handles[2], -t0);
    set_handle(r.handles[3], -t1);
}
