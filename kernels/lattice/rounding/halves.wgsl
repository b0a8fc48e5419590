// Cuts in two the curves of faces that are not quads.

#include "kernels/lattice/rounding/common.wgsl"

@group(0) @binding(5) var<storage> records: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn halves(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let whole = records[invocation(id)];
    let curve = curves[whole];
    let start = handle_at(2u * whole);
    let end = handle_at(2u * whole + 1u);
    let origin = triple(curve.ends[0]);
    let chord = triple(curve.ends[1]) - origin;
    let middle = 0.25 * chord + 0.125 * (end - start);

    set_triple(curves[curve.halves].ends[1], origin + (0.5 * chord + 0.375 * (start + end)));
    set_handle(2u * curve.halves, 0.5 * start);
    set_handle(2u * curve.halves + 1u, -middle);
    set_handle(2u * curve.halves + 2u, middle);
    set_handle(2u * curve.halves + 3u, 0.5 * end);
}
