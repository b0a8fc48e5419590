// The cage's vertices, and each level of refined ones as weighted sums of earlier ones.

#include "kernels/lattice/catmull_clark/common.wgsl"

struct Stencil {
    slot: u32,
    // The vertex that has whatever weight the terms leave.
    base: u32,
    first_term: u32,
    end_term: u32,
}

struct Term {
    slot: u32,
    weight: f32,
}

@group(0) @binding(5) var<storage> lattice_vertices: array<u32>;
// The same binding and one more, in `refine`.
@group(0) @binding(5) var<storage> stencils: array<Stencil>;
@group(0) @binding(6) var<storage> terms: array<Term>;

@compute @workgroup_size(WORKGROUP)
fn gather(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < arrayLength(&lattice_vertices) {
        set_triple(control_index(invocation(id)), position(lattice_vertices[invocation(id)]));
    }
}

@compute @workgroup_size(WORKGROUP)
fn refine(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&stencils) {
        return;
    }
    let stencil = stencils[invocation(id)];
    let base = control(stencil.base);
    var sum = vec3f();
    for (var i = stencil.first_term; i < stencil.end_term; i++) {
        sum += terms[i].weight * (control(terms[i].slot) - base);
    }
    set_triple(control_index(stencil.slot), base + sum);
}
