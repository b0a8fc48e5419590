// Turns the normals of a polygon mesh's draw with the triangles around them. See src/render/normals.rs.

#include "kernels/common/invocation.wgsl"
#include "kernels/common/vectors.wgsl"

// `x` is the number of vertices in the draw.
@group(0) @binding(0) var<uniform> count: vec4u;
// For each vertex, where its corners start and end.
@group(0) @binding(1) var<storage> fans: array<vec2u>;
// The other two vertices of each corner's triangle.
@group(0) @binding(2) var<storage> corners: array<vec2u>;
// Position and normal: six numbers a vertex.
@group(0) @binding(3) var<storage> rest: array<f32>;
@group(0) @binding(4) var<storage, read_write> vertices: array<f32>;

// Three numbers at rest, and the same three now.
fn both(first: u32) -> mat2x3f {
    let before = vec3f(rest[first], rest[first + 1u], rest[first + 2u]);
    return mat2x3f(before, vec3f(vertices[first], vertices[first + 1u], vertices[first + 2u]));
}

fn frame(across: vec3f, spoke: vec3f) -> mat3x3f {
    let normal = direction(across);
    let tangent = direction(reject(spoke, normal));
    return mat3x3f(tangent, cross(normal, tangent), normal);
}

@compute @workgroup_size(WORKGROUP)
fn turn_normals(@builtin(global_invocation_id) id: vec3u) {
    let vertex = invocation(id);
    if vertex >= count.x {
        return;
    }
    let center = both(6u * vertex);
    var across = mat2x3f();
    var spoke = mat2x3f();
    for (var corner = fans[vertex].x; corner < fans[vertex].y; corner++) {
        spoke = both(6u * corners[corner].x) - center;
        let other = both(6u * corners[corner].y) - center;
        across += mat2x3f(
            cross(direction(spoke[0]), direction(other[0])),
            cross(direction(spoke[1]), direction(other[1])),
        );
    }
    let normal = frame(across[1], spoke[1]) * (both(6u * vertex + 3u)[0] * frame(across[0], spoke[0]));
    for (var axis = 0u; axis < 3u; axis++) {
        vertices[6u * vertex + 3u + axis] = normal[axis];
    }
}
