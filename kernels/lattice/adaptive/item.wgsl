// How an item is cut into triangles at a step.
//
// Its rim has the segments that it agreed with its neighbours. Inside is a grid, one cell in from
// the rim, and a strip along each side zips the two together. Vertices are numbered round the rim
// from (0, 0), and then through the grid by rows.

#include "kernels/lattice/adaptive/frame.wgsl"
#include "kernels/lattice/fractions.wgsl"

struct Cut {
    sides: vec4u,
    // Cells along u and v. If either is 1 there is no grid, and two opposite sides zip together.
    inside: vec2u,
    // Vertices and triangles.
    counts: vec2u,
}

fn item_level(item: Item) -> u32 {
    return item.place & 7u;
}

fn item_square(item: Item) -> vec2u {
    return (vec2u(item.place) >> vec2u(3u, 8u)) & vec2u(31u);
}

// Which of its sides lie on the tile's.
fn outer_sides(item: Item) -> vec4<bool> {
    let last = (1u << item_level(item)) - 1u;
    return item_square(item).yxyx == vec4u(0u, last, last, 0u);
}

// How many squares of its tile come before the item along each side, anticlockwise.
fn squares_before(item: Item) -> vec4u {
    return vec4u(item_square(item), (1u << item_level(item)) - 1u - item_square(item));
}

fn scaled(needs: vec4u, step: u32) -> vec4u {
    return max((needs * step_scale(step) + (256u * SCALE_ONE - 1u)) / (256u * SCALE_ONE), vec4u(1u));
}

fn paired(needs: vec4u) -> vec2u {
    return needs.xz | (needs.yw << vec2u(16u));
}

fn unpaired(words: vec2u) -> vec4u {
    return (words.xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu);
}

fn inside_needs(item: Item) -> vec4u {
    return unpaired(vec2u(item.inside));
}

fn cut_item(item: Item, step: u32) -> Cut {
    // A side's need is for the longer of the two sides that meet there. Its four bits say how many
    // levels apart they are, and then whether this is the shorter.
    let codes = vec4u(item.place) >> vec4u(16u, 20u, 24u, 28u);
    let apart = codes & vec4u(7u);
    let of_shorter = (scaled(unpaired(item.sides), step) + (vec4u(1u) << apart) - 1u) >> apart;
    let sides = select(of_shorter << apart, of_shorter, (codes & vec4u(8u)) != vec4u());

    var inside = scaled(inside_needs(item), step).xy;
    if !any((inside == vec2u(1u)) & (sides.xy + sides.zw == vec2u(2u))) {
        inside = max(inside, vec2u(2u));
    }
    let rim = dot(sides, vec4u(1u));
    let grid = (inside.x - 1u) * (inside.y - 1u);
    return Cut(sides, inside, select(vec2u(rim + grid, rim + 2u * grid - 2u), vec2u(), (item.place & HIDDEN) != 0u));
}

// The number of each side's first vertex.
fn side_starts(cut: Cut) -> vec4u {
    return vec4u(0u, cut.sides.x, cut.sides.x + cut.sides.y, cut.sides.x + cut.sides.y + cut.sides.z);
}

fn pick(values: vec4u, side: u32) -> u32 {
    return dot(values, vec4u(vec4u(side) == vec4u(0u, 1u, 2u, 3u)));
}

// Step `i` of `n` along a side of a square that is `n` wide.
fn along_side(side: u32, i: u32, n: u32) -> vec2u {
    return vec2u(pick(vec4u(i, n, n - i, 0u), side), pick(vec4u(0u, i, n, n - i), side));
}

// For the numbers that an item has, under 2^18, this is exact, and far cheaper than an integer division.
fn quotient(a: u32, b: u32) -> u32 {
    return u32((f32(a) + 0.5) / f32(b));
}

// Where vertex `k` lies in the tile. Squares that share a side get equal bits along it.
fn vertex_uv(item: Item, cut: Cut, k: u32) -> vec2f {
    let starts = side_starts(cut);
    let side = dot(vec3u(vec3u(k) >= starts.yzw), vec3u(1u));
    let n = pick(cut.sides, side);
    var at = along_side(side, k - pick(starts, side), n);
    var cells = vec2u(n);
    if k >= starts.w + cut.sides.w {
        let inner = k - (starts.w + cut.sides.w);
        let row = quotient(inner, cut.inside.x - 1u);
        at = vec2u(inner - row * (cut.inside.x - 1u), row) + 1u;
        cells = cut.inside;
    }
    return fractions(item_square(item) * cells + at, cells << vec2u(item_level(item)));
}
