// What level of detail knows of a tile. It depends on the pose and not on the view.

struct TileBounds {
    // In the model's units, as all lengths here are.
    center: vec3f,
    radius: f32,
    // Segments along u and v that keep the error under 1. They grow as 1 / sqrt(error).
    rates: vec2f,
    // pack4x8snorm: an axis, and the sine of the most that a normal leans from it (1: any way).
    cone: u32,
    // pack2x16float, in radii: the most that the tile leaves the plane through `center` across the
    // axis, and the most that it leaves the two triangles between its corners.
    depths: u32,
}

// A tile has a word for each side: the tile beyond it, or itself at a boundary, above these flags.
const NEIGHBOR_SHIFT = 7u;
// Which of the neighbour's sides it is.
const NEIGHBOR_SIDE = 3u;
// Two tiles lie beyond the side. The one at its start is named.
const WHOLE = 4u;
// The side is half of the neighbour's.
const HALF = 8u;
// On the first word: the tile has a WHOLE side, and so is always split at least once.
const SPLITS = 16u;
// On the first word: a side is a crease or a border, so its course within the surface shows.
const SHARP_SIDE = 32u;
// On the first word: any sliding along the surface shows.
const TEXTURED = 64u;

const TILES_PER_CLUSTER = 16u;

// The whole model's extents are found by atomicMax, so each is a float in an order-keeping code.
// 0 to 2: the greatest coordinates. 3 to 5: minus the least. Then:
const FACE_SAG = 6u;
const VERTEX_SHIFT = 7u;

fn ordered(x: f32) -> u32 {
    let bits = bitcast<u32>(x);
    return bits ^ select(0x80000000u, 0xffffffffu, bits >= 0x80000000u);
}

fn unordered(code: u32) -> f32 {
    return bitcast<f32>(code ^ select(0xffffffffu, 0x80000000u, code >= 0x80000000u));
}

// As `length`, for models so large or small that squares leave the range of f32.
fn safe_length(v: vec3f) -> f32 {
    let largest = max(max(abs(v.x), abs(v.y)), max(abs(v.z), 1e-36));
    return largest * length(v / largest);
}
