// The Catmull-Clark limit surface: B-spline patches where the cage is regular, and elsewhere the
// Gregory patches of Loop, Schaefer, Ni and Castaño 2009, after local refinement.
//
// The vertices of the cage and of every refinement of it are kept after the net's own triples.

#include "kernels/lattice/net_writer.wgsl"

fn control_index(slot: u32) -> u32 {
    return net_layout.first_inner + 8u * arrayLength(&patches) + slot;
}

fn control(slot: u32) -> vec3f {
    return triple(control_index(slot));
}

// Tables hold NONE for what belongs to another level.
fn offer_point(point: u32, value: vec3f) {
    if point != NONE {
        set_triple(point, value);
    }
}

fn offer_handle(handle_id: u32, value: vec3f) {
    if handle_id != NONE {
        set_handle(handle_id, value);
    }
}

// The inner points at `corner`, which is 4 * patch + corner: of the side that starts there, and of
// the side that ends there.
fn offer_inner(corner: u32, starting: vec3f, ending: vec3f) {
    if corner != NONE {
        set_inner(corner >> 2u, 2u * (corner & 3u), starting);
        set_inner(corner >> 2u, (2u * corner + 7u) & 7u, ending);
    }
}
