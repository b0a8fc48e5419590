// Texture coordinates, colour and material over a tile: bilinear between its corners.

struct Paint {
    uv: vec2f,
    color: u32,
    material: u32,
}

struct TilePaint {
    uvs: array<vec2f, 4>,
    colors: array<u32, 4>,
    material: u32,
}

fn paint_at(tile: TilePaint, uv: vec2f) -> Paint {
    let weights = vec4f(1.0 - uv.x, uv.x, uv.x, 1.0 - uv.x) * vec4f(1.0 - uv.y, 1.0 - uv.y, uv.y, uv.y);
    let colors = mat4x4f(
        unpack4x8unorm(tile.colors[0]),
        unpack4x8unorm(tile.colors[1]),
        unpack4x8unorm(tile.colors[2]),
        unpack4x8unorm(tile.colors[3]),
    );
    let uvs = mat4x2f(tile.uvs[0], tile.uvs[1], tile.uvs[2], tile.uvs[3]);
    return Paint(uvs * weights, pack4x8unorm(colors * weights), tile.material);
}
