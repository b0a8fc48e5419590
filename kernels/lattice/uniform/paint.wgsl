// The paint of every vertex. It runs once, since paint does not move.

#include "kernels/lattice/paint.wgsl"
#include "kernels/lattice/uniform/block.wgsl"

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage> blocks: array<Block>;
@group(0) @binding(2) var<storage> tiles: array<TilePaint>;
@group(0) @binding(3) var<storage, read_write> paint: array<Paint>;

@compute @workgroup_size(WORKGROUP)
fn grid_paint(@builtin(global_invocation_id) id: vec3u) {
    let slot = invocation(id) / batch.lanes;
    if slot >= batch.tile_count {
        return;
    }
    let block = blocks[slot];
    let grid = block_grid(block, batch.div);
    let corners = tiles[block.tile];
    for (var k = invocation(id) % batch.lanes; k < vertex_count(grid); k += batch.lanes) {
        paint[block.first_vertex + k] = paint_at(corners, grid_uv(grid, grid_place(grid, k).at));
    }
}
