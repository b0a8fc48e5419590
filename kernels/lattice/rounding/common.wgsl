// Rounding: Wakita, Yajima, Harada, Toriya and Chiyokura 2001, as docs/surfaces.md amends it.
//
// Until the last stage fills them, a patch's inner slots carry values between stages: slots 0 to 3
// a vector into the patch from each flagged corner, and CENTROID_SLOT of a face's first patch the
// face's centroid.

#include "kernels/lattice/net_writer.wgsl"

const CENTROID_SLOT = 4u;

// An edge at a vertex, and the face that follows it anticlockwise.
struct Spoke {
    // The handle that leaves the vertex along the edge, with the flags below.
    handle_id: u32,
    // The lattice vertex at the edge's other end.
    neighbor: u32,
    // The face's first patch, or NONE after the last edge of a boundary vertex.
    face: u32,
    // With VECTOR the index of the rounding vector, and otherwise the bits of the edge's weight.
    shape: u32,
}

// The edge is a crease or a boundary.
const SHARP = 0x80000000u;
// A rounding vector sets the handle.
const VECTOR = 0x40000000u;

// The unit vector at right angles to `along` on the side of `inward`.
//
// It fades to zero where the two are parallel to within rounding, and its direction would be noise.
fn across(along: vec3f, inward: vec3f) -> vec3f {
    let v = reject(inward, direction(along));
    return direction(v) * smoothstep(2e-5, 4e-5, length(v) / sqrt(dot(inward, inward) + TINY));
}
