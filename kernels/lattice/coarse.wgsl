// The two coarsest levels: the lattice's own vertices, or their surface vertices.
// Both take the surface's normals, so that shading does not jump between levels.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/vertex_output.wgsl"

override ON_SURFACE = false;

struct CoarseVertex {
    // 4 * tile + corner.
    corner: u32,
    point: u32,
    vertex: u32,
}

@group(0) @binding(5) var<storage> positions: array<f32>;
@group(0) @binding(6) var<storage> records: array<CoarseVertex>;
@group(0) @binding(7) var<storage, read_write> vertices: array<vec2f>;

@compute @workgroup_size(WORKGROUP)
fn coarse_vertices(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let uv = tile_corner(r.corner & 3u);
    let leaf = find_leaf(r.corner >> 2u, uv);
    var position: vec3f;
    if ON_SURFACE {
        position = triple(r.point) * net_layout.unit;
    } else {
        position = vec3f(positions[3u * r.vertex], positions[3u * r.vertex + 1u], positions[3u * r.vertex + 2u]);
    }
    set_vertex(invocation(id), position, evaluate_leaf(load_patch(leaf.patch_id), leaf, uv).normal);
}
