// The vertices that a tile writes: its inside, and the sides and corners that it owns.
// They are a rectangle of its grid, row by row, less any corners that belong to another tile.

#include "kernels/common/invocation.wgsl"

// Vertices or cells for each invocation.
override WORK = 1u;

struct Batch {
    tile_count: u32,
    div: u32,
    // Invocations for each tile.
    lanes: u32,
}

struct Block {
    tile: u32,
    first_vertex: u32,
    // Bits 0 to 3: it owns that side. Bits 4 to 7: that corner. HALF: it has div / 2 segments.
    flags: u32,
}

const HALF = 256u;

struct Grid {
    segments: u32,
    low: vec2u,
    size: vec2u,
    // Corners of the rectangle that are left out.
    holes: vec4u,
}

fn block_grid(block: Block, div: u32) -> Grid {
    let segments = div >> u32((block.flags & HALF) != 0u);
    let sides = (vec4u(block.flags) >> vec4u(0u, 1u, 2u, 3u)) & vec4u(1u);
    let corners = (vec4u(block.flags) >> vec4u(4u, 5u, 6u, 7u)) & vec4u(1u);
    let size = segments - 1u + sides.wx + sides.yz;
    return Grid(segments, 1u - sides.wx, size, sides & sides.wxyz & ~corners);
}

fn vertex_count(grid: Grid) -> u32 {
    return grid.size.x * grid.size.y - dot(grid.holes, vec4u(1u));
}

// A vertex of the grid, and how many of the block's lie from it to the end of its row.
struct Place {
    at: vec2u,
    left: u32,
}

fn grid_place(grid: Grid, k: u32) -> Place {
    let width = grid.size.x;
    var place = k + grid.holes.x;
    place += grid.holes.y & u32(place >= width - 1u);
    place += grid.holes.w & u32(place >= width * (grid.size.y - 1u));
    // Exact for grids up to the largest division, and far cheaper than an integer division.
    let row = u32((f32(place) + 0.5) / f32(width));
    let column = place - row * width;
    return Place(grid.low + vec2u(column, row), width - column - (grid.holes.y & u32(row == 0u)));
}

fn grid_uv(grid: Grid, at: vec2u) -> vec2f {
    return select(vec2f(at) * (1.0 / f32(grid.segments)), vec2f(1.0), at == vec2u(grid.segments));
}
