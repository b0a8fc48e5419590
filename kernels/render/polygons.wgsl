// Moves the vertices of a polygon mesh's draw to where a deformer put the mesh's own vertices.

#include "kernels/common/invocation.wgsl"

// `x` is the number of vertices in the draw.
@group(0) @binding(0) var<uniform> count: vec4u;
@group(0) @binding(1) var<storage> sources: array<u32>;
@group(0) @binding(2) var<storage> positions: array<f32>;
@group(0) @binding(3) var<storage, read_write> vertices: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn follow(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex >= count.x {
        return;
    }
    let source = sources[vertex];
    for (var axis = 0u; axis < 3u; axis++) {
        vertices[6u * vertex + axis] = positions[3u * source + axis];
        // The mesh's normals no longer hold. Without any, faces are shaded flat.
        vertices[6u * vertex + 3u + axis] = 0.0;
    }
}
