// Positions and normals on an even grid over each tile. Every vertex is written by one tile.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/uniform/block.wgsl"
#include "kernels/lattice/vertex_output.wgsl"

@group(0) @binding(5) var<uniform> batch: Batch;
@group(0) @binding(6) var<storage> blocks: array<Block>;
@group(0) @binding(7) var<storage, read_write> vertices: array<vec2f>;

@compute @workgroup_size(WORKGROUP)
fn grid_vertices(@builtin(global_invocation_id) id: vec3u) {
    let slot = invocation(id) / batch.lanes;
    if slot >= batch.tile_count {
        return;
    }
    let block = blocks[slot];
    let grid = block_grid(block, batch.div);
    let lane = invocation(id) - slot * batch.lanes;
    var k = lane * WORK;
    // The last lane takes what is left, so that a tile with more sides than most costs no more lanes.
    let end = select(min(k + WORK, vertex_count(grid)), vertex_count(grid), lane + 1u == batch.lanes);
    if k >= end {
        return;
    }
    // A software adapter would load this again for every vertex.
    let unit = net_layout.unit;
    var place = grid_place(grid, k);
    loop {
        let leaf = find_leaf(block.tile, grid_uv(grid, place.at));
        let p = load_patch(leaf.patch_id);
        loop {
            let row = row_at(p, (grid_uv(grid, place.at).y - leaf.low.y) * leaf.scale);
            let row_end = min(k + place.left, end);
            loop {
                let s = evaluate_row(p, row, (grid_uv(grid, place.at).x - leaf.low.x) * leaf.scale);
                set_vertex(block.first_vertex + k, s.position * unit, s.normal);
                continuing {
                    k++;
                    place.at.x++;
                    break if k == row_end || !covers(leaf, grid_uv(grid, place.at));
                }
            }
            continuing {
                place = grid_place(grid, k);
                break if k == end || !covers(leaf, grid_uv(grid, place.at));
            }
        }
        continuing {
            break if !TREES || k == end;
        }
    }
}
