// Two triangles for every cell of every tile. It runs once for a topology and a division.

#include "kernels/lattice/uniform/block.wgsl"
#include "kernels/lattice/uniform/rim.wgsl"

struct TileCells {
    rims: array<Rim, 4>,
    // The vertex at (1, 1), and the step to the row above it.
    first_inside: u32,
    width: u32,
    segments: u32,
    first_cell: u32,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage> tiles: array<TileCells>;
@group(0) @binding(2) var<storage, read_write> indices: array<vec2u>;

fn vertex_at(tile: TileCells, i: u32, j: u32) -> u32 {
    let n = tile.segments;
    var vertex = tile.first_inside + (j - 1u) * tile.width + (i - 1u);
    vertex = select(vertex, rim_vertex(tile.rims[0], i), j == 0u && i < n);
    vertex = select(vertex, rim_vertex(tile.rims[1], j), i == n && j < n);
    vertex = select(vertex, rim_vertex(tile.rims[2], n - i), j == n && i > 0u);
    return select(vertex, rim_vertex(tile.rims[3], n - j), i == 0u && j > 0u);
}

@compute @workgroup_size(WORKGROUP)
fn grid_indices(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) / batch.lanes >= batch.tile_count {
        return;
    }
    let tile = tiles[invocation(id) / batch.lanes];
    let n = tile.segments;
    let first = (invocation(id) % batch.lanes) * WORK;
    for (var cell = first; cell < min(first + WORK, n * n); cell++) {
        let j = u32((f32(cell) + 0.5) / f32(n));
        let i = cell - j * n;
        var quad = vec4u(
            vertex_at(tile, i, j),
            vertex_at(tile, i + 1u, j),
            vertex_at(tile, i + 1u, j + 1u),
            vertex_at(tile, i, j + 1u),
        );
        // Diagonals point at the tile's corners, so no triangle has all three vertices on the rim,
        // where a straight corner would make it flat and the next tile could repeat its edge.
        quad = select(quad, quad.yzwx, (2u * i < n) != (2u * j < n));
        let at = 3u * (tile.first_cell + cell);
        indices[at] = quad.xy;
        indices[at + 1u] = quad.zx;
        indices[at + 2u] = quad.zw;
    }
}
