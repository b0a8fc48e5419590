// What binning and ray casting share. See src/metaball/bins.rs.
//
// A lens is the eye, whose rays leave zero, or the light, whose rays are parallel. In the space of
// either, x is to the right, y down and z ahead, and the unit is the distance to the camera's target.

#include "kernels/common/invocation.wgsl"
#include "kernels/raycast/ray.wgsl"

// A ball in the space of a lens. `x`, `y` and `z` are the rows of the map to the unit ball.
struct Placed {
    center: vec3f,
    // Of the sphere around it; zero for a ball that is left out.
    inverse_radius: f32,
    x: vec3f,
    // Its density over the threshold.
    weight: f32,
    y: vec3f,
    // The square roots of its linear colour, ten bits each.
    color: u32,
    z: vec3f,
}

// Tiles across the rays, and slices of depth along them. Slice 0 is all that lies before `near`.
struct Grid {
    corner: vec2f,
    tile_size: vec2f,
    tiles: vec2u,
    near: f32,
    slice_depth: f32,
}

// `lists` starts with where each tile's list starts. An entry of a list is a slice in its top byte
// and a ball's index below. A list is in the order of its slices, and ends with `END`.
const MAX_TILES = 16384u;
const END = 0xff000000u;
