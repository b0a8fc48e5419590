// The G-buffer: what a ray found, as ray casting leaves it and the renderer reads it.

struct Sample {
    // From the eye, in units of the distance to the camera's target; zero if nothing was met.
    distance: f32,
    // Towards the eye's side, with x to the right, y down and z ahead.
    normal: u32,
    // The square roots of the linear colour, and a state in the top byte.
    paint: u32,
}

// The states of a finished sample.
const EMPTY = 0u;
const PLAIN = 1u;
const SUNLIT = 2u;
const SHADED = 3u;

// Where in its pixel a sample lies: the middle, or the standard places of four samples.
fn sample_offset(index: u32, count: u32) -> vec2f {
    let eighths = (vec2u(0x5173u, 0x7531u) >> vec2u(4u * index)) & vec2u(15u);
    return select(vec2f(eighths) / 8.0, vec2f(0.5), count == 1u);
}

fn painted(color: vec3f, state: u32) -> u32 {
    return pack4x8unorm(vec4f(sqrt(color), 0.0)) | (state << 24u);
}

fn folded(p: vec2f) -> vec2f {
    return (1.0 - abs(p.yx)) * select(vec2f(-1.0), vec2f(1.0), p >= vec2f(0.0));
}

// A direction as a point of an unfolded octahedron.
fn pack_normal(normal: vec3f) -> u32 {
    let p = normal.xy / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    return pack2x16snorm(select(p, folded(p), normal.z > 0.0));
}

fn unpack_normal(bits: u32) -> vec3f {
    let p = unpack2x16snorm(bits);
    let z = abs(p.x) + abs(p.y) - 1.0;
    return normalize(vec3f(select(p, folded(p), z > 0.0), z));
}
