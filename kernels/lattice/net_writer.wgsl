// What every stage that writes the control net shares. Its own records are at binding 5.

#include "kernels/lattice/net.wgsl"

@group(0) @binding(3) var<storage, read_write> net: array<f32>;
@group(0) @binding(4) var<storage> positions: array<f32>;

fn position(vertex: u32) -> vec3f {
    let at = 3u * vertex;
    return vec3f(positions[at], positions[at + 1u], positions[at + 2u]) * net_layout.per_unit;
}

fn set_triple(index: u32, value: vec3f) {
    let at = 3u * index;
    net[at] = value.x;
    net[at + 1u] = value.y;
    net[at + 2u] = value.z;
}

fn set_handle(handle_id: u32, value: vec3f) {
    set_triple(net_layout.first_handle + handle_id, value);
}

fn set_inner(patch_id: u32, slot: u32, value: vec3f) {
    set_triple(net_layout.first_inner + 8u * patch_id + slot, value);
}
