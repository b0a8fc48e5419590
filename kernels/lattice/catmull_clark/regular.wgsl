// The Bézier points of a bicubic B-spline around a smooth vertex between four quads.

#include "kernels/lattice/catmull_clark/common.wgsl"

struct RegularRing {
    slot: u32,
    point: u32,
    handles: array<u32, 4>,
    neighbors: array<u32, 4>,
    diagonals: array<u32, 4>,
    corners: array<u32, 4>,
}

@group(0) @binding(5) var<storage> records: array<RegularRing>;

@compute @workgroup_size(WORKGROUP)
fn regular_limits(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let v = control(r.slot);
    let e0 = control(r.neighbors[0]) - v;
    let e1 = control(r.neighbors[1]) - v;
    let e2 = control(r.neighbors[2]) - v;
    let e3 = control(r.neighbors[3]) - v;
    // The inner Bézier point in each face, measured from the vertex.
    let b0 = (2.0 * (e0 + e1) + (control(r.diagonals[0]) - v)) / 9.0;
    let b1 = (2.0 * (e1 + e2) + (control(r.diagonals[1]) - v)) / 9.0;
    let b2 = (2.0 * (e2 + e3) + (control(r.diagonals[2]) - v)) / 9.0;
    let b3 = (2.0 * (e3 + e0) + (control(r.diagonals[3]) - v)) / 9.0;

    offer_point(r.point, v + 0.25 * (b0 + b1 + b2 + b3));
    let t0 = 0.25 * ((b3 + b0) - (b1 + b2));
    let t1 = 0.25 * ((b0 + b1) - (b2 + b3));
    offer_handle(r.handles[0], t0);
    offer_handle(r.handles[1], t1);
    offer_handle(r.handles[2], -t0);
    offer_handle(r.handles[3], -t1);
    offer_inner(r.corners[0], 0.5 * (b0 - b3), 0.5 * (b0 - b1));
    offer_inner(r.corners[1], 0.5 * (b1 - b0), 0.5 * (b1 - b2));
    offer_inner(r.corners[2], 0.5 * (b2 - b1), 0.5 * (b2 - b3));
    offer_inner(r.corners[3], 0.5 * (b3 - b2), 0.5 * (b3 - b0));
}
