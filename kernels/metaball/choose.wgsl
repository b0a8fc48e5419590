// Which patches of a picture of metaballs to cast.

#include "kernels/metaball/lens.wgsl"
#include "kernels/metaball/patches.wgsl"

@group(0) @binding(5) var<uniform> grid: Grid;
@group(0) @binding(6) var<storage> lists: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
    let it = candidate_of(id);
    // A patch lies within one tile.
    let tile = min(vec2u((it.slope - grid.corner) / grid.tile_size), grid.tiles - 1u);
    consider(it, lists[lists[tile.y * grid.tiles.x + tile.x]] < END);
}
