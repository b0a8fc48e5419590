// Writing `marume::gpu::Vertex` elements to `vertices: array<vec2f>`, which the including file
// declares. Three pairs cost a software adapter half as much as six scalars.

fn set_vertex(index: u32, position: vec3f, normal: vec3f) {
    vertices[3u * index] = position.xy;
    vertices[3u * index + 1u] = vec2f(position.z, normal.x);
    vertices[3u * index + 2u] = normal.yz;
}
