// A block of a grid, cut into bricks that each list what is near them. An invocation takes a tile of
// a brick, so that it loads an item once for several voxels. See src/convert/voxelize/bricks.rs.

#include "kernels/convert/voxel.wgsl"

// A tile is four voxels along x by this many along y: 1 or 4.
override ROWS = 1u;

struct Block {
    corner: vec3u,
    spacing: f32,
    // In whole bricks, so it may reach past the grid.
    size: vec3u,
    runs: u32,
    dims: vec3u,
    // For triangles: whether a negative winding number is outside.
    oriented: u32,
}

// Some of the items near one brick.
struct Run {
    // The brick's first voxel, from the block's.
    corner: vec3u,
    // The place of the first item in `listed`, and of the last.
    first: u32,
    last: u32,
}

@group(0) @binding(0) var<uniform> block: Block;
@group(0) @binding(1) var<storage> runs: array<Run>;
@group(0) @binding(2) var<storage> listed: array<u32>;

// The run that an invocation works through, with the corner of its own tile. `last` is below `first`
// if it has none.
fn tile_of(index: u32, side: u32) -> Run {
    let tiles = side * side * side / (4u * ROWS);
    if index / tiles >= block.runs {
        return Run(vec3u(), 1u, 0u);
    }
    var run = runs[index / tiles];
    run.corner += unravel(index % tiles, vec2u(side / 4u, side / ROWS)) * vec3u(4u, ROWS, 1u);
    return run;
}

fn place_in_block(voxel: vec3u) -> u32 {
    return (voxel.z * block.size.y + voxel.y) * block.size.x + voxel.x;
}
