// The control net: what rounding writes and tessellation reads. See src/lattice/net.rs.
//
// `net`, which the including file declares at binding 3, holds packed triples of three kinds:
//
//   points    where curves end
//   handles   two a curve: from each end to the control point beside it
//   inner     eight a patch: from each side's two inner control points into the patch
//
// Handles and inner points are offsets so that normals keep their precision in small patches.

#include "kernels/common/invocation.wgsl"
#include "kernels/common/vectors.wgsl"

struct NetLayout {
    first_handle: u32,
    first_inner: u32,
    // The net is the model divided by this power of two, so that no square overflows.
    unit: f32,
    per_unit: f32,
}

struct Curve {
    // The point that each of the curve's handles, 2 * curve and 2 * curve + 1, starts from.
    ends: array<u32, 2>,
    // The first of the two curves that this one is cut into, or NONE.
    halves: u32,
}

// A patch is four words: the handle that each side starts with, and flags for the corner there.
const HANDLE_BITS = 0x3fffffffu;
// The corner's two curves leave in opposite directions, so they span no plane.
const STRAIGHT = 0x80000000u;
// The corner is the middle of a lattice edge.
const MIDDLE = 0x40000000u;

@group(0) @binding(0) var<uniform> net_layout: NetLayout;
@group(0) @binding(1) var<storage> curves: array<Curve>;
@group(0) @binding(2) var<storage> patches: array<vec4u>;

fn triple(index: u32) -> vec3f {
    let at = 3u * index;
    return vec3f(net[at], net[at + 1u], net[at + 2u]);
}

fn point_of(handle_id: u32) -> u32 {
    return curves[handle_id >> 1u].ends[handle_id & 1u];
}

fn handle_at(handle_id: u32) -> vec3f {
    return triple(net_layout.first_handle + handle_id);
}

fn inner_at(patch_id: u32, slot: u32) -> vec3f {
    return triple(net_layout.first_inner + 8u * patch_id + slot);
}

// One side of a patch: its first corner, and the handles at its start and at its end.
struct Side {
    corner: vec3f,
    start: vec3f,
    end: vec3f,
}

fn load_side(word: u32) -> Side {
    let id = word & HANDLE_BITS;
    return Side(triple(point_of(id)), handle_at(id), handle_at(id ^ 1u));
}

// The middle leg of a side's control polygon. `next` is the side after it.
fn middle_leg(side: Side, next: Side) -> vec3f {
    return (next.corner - side.corner) + (side.end - side.start);
}
