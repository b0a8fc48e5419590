// Positions and normals on an even grid over each tile. Every vertex is written by one tile.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/uniform/block.wgsl"
#include "kernels/lattice/vertex_output.wgsl"

@group(0) @binding(5) var<uniform> batch: Batch;
@group(0) @binding(6) var<storage> blocks: array<Block>;
@group(0) @binding(7) var<storage, read_write> vertices: array<vec2f>;

@compute @workgroup_size(WORKGROUP)
fn grid_vertices(@builtin(global_invocation_id) id: vec3u) {
    let tile = invocation(id) / batch.lanes;
    if tile >= batch.tile_count {
        return;
    }
    let block = blocks[tile];
    let grid = block_grid(block, batch.div);
    let lane = invocation(id) - tile * batch.lanes;
    var k = lane * WORK;
    // The last lane takes what is left, so that a tile with more sides than most costs no more lanes.
    let end = select(min(k + WORK, vertex_count(grid)), vertex_count(grid), lane + 1u == batch.lanes);
    if k >= end {
        return;
    }
    var uv = grid_uv(grid, k);
    loop {
        let leaf = find_leaf(batch.first_tile + tile, uv);
        let p = load_patch(leaf.patch_id);
        loop {
            let s = evaluate_leaf(p, leaf, uv);
            set_vertex(block.first_vertex + k, s.position * net_layout.unit, s.normal);
            continuing {
                k++;
                uv = grid_uv(grid, k);
                break if k == end || !covers(leaf, uv);
            }
        }
        continuing {
            break if !TREES || k == end;
        }
    }
}
