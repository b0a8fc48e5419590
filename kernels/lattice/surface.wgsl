// Reading the surface from its control net: points and normals of tiles, and points of curves.
//
// A tile is a quad of the lattice, or the piece at one corner of another face. Its corners are
// (0, 0), (1, 0), (1, 1) and (0, 1). It is one patch, or with TREES a quadtree of them.

#include "kernels/lattice/fractions.wgsl"
#include "kernels/lattice/net.wgsl"

override TREES = false;

// In `nodes`, which starts with one for each tile: the rest is a patch, not the first of four nodes.
const LEAF = 0x80000000u;

@group(0) @binding(3) var<storage> net: array<f32>;
@group(0) @binding(4) var<storage> nodes: array<u32>;

// The handle that each side of a tile starts with. With TREES they are at the end of `nodes`.
fn tile_sides(tile: u32) -> vec4u {
    if TREES {
        let at = arrayLength(&nodes) - 4u * (tile + 1u);
        return vec4u(nodes[at], nodes[at + 1u], nodes[at + 2u], nodes[at + 3u]);
    }
    return patches[tile] & vec4u(HANDLE_BITS);
}

// A patch and the square of its tile that it covers.
struct Leaf {
    patch_id: u32,
    low: vec2f,
    // 1 / its width.
    scale: f32,
}

fn find_leaf(tile: u32, uv: vec2f) -> Leaf {
    var leaf = Leaf(tile, vec2f(), 1.0);
    if TREES {
        var node = nodes[tile];
        var width = 1.0;
        while (node & LEAF) == 0u {
            leaf.scale *= 2.0;
            width *= 0.5;
            let high = (uv - leaf.low) * leaf.scale > vec2f(1.0);
            leaf.low += select(vec2f(), vec2f(width), high);
            node = nodes[node + select(u32(high.x), 3u - u32(high.x), high.y)];
        }
        leaf.patch_id = node & ~LEAF;
    }
    return leaf;
}

// Whether `find_leaf` would give this leaf, on its very borders too.
fn covers(leaf: Leaf, uv: vec2f) -> bool {
    let local = (uv - leaf.low) * leaf.scale;
    return !TREES || (all((local > vec2f()) | (leaf.low == vec2f())) && all(local <= vec2f(1.0)));
}

// A 20-point Gregory patch. Its points are measured from its first corner.
struct Patch {
    origin: vec3f,
    // Rows of rising v. The inner points are those of the sides along v.
    row0: mat4x3f,
    row1: mat4x3f,
    row2: mat4x3f,
    row3: mat4x3f,
    // At each corner, from that inner point to the one of the side along u.
    gaps: mat4x3f,
    straight: vec4<bool>,
}

fn load_patch(p: u32) -> Patch {
    let words = patches[p];
    let s0 = load_side(words.x);
    let s1 = load_side(words.y);
    let s2 = load_side(words.z);
    let s3 = load_side(words.w);
    let c1 = s1.corner - s0.corner;
    let c2 = s2.corner - s0.corner;
    let c3 = s3.corner - s0.corner;
    let inner0 = s3.end + inner_at(p, 7u);
    let inner1 = s1.start + inner_at(p, 2u);
    let inner2 = s1.end + inner_at(p, 3u);
    let inner3 = s3.start + inner_at(p, 6u);
    return Patch(
        s0.corner,
        mat4x3f(vec3f(), s0.start, c1 + s0.end, c1),
        mat4x3f(s3.end, inner0, c1 + inner1, c1 + s1.start),
        mat4x3f(c3 + s3.start, c3 + inner3, c2 + inner2, c2 + s1.end),
        mat4x3f(c3, c3 + s2.end, c2 + s2.start, c2),
        mat4x3f(
            s0.start + inner_at(p, 0u) - inner0,
            s0.end + inner_at(p, 1u) - inner1,
            s2.start + inner_at(p, 4u) - inner2,
            s2.end + inner_at(p, 5u) - inner3,
        ),
        words >= vec4u(STRAIGHT),
    );
}

fn bernstein(t: f32) -> vec4f {
    let s = 1.0 - t;
    return vec4f(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
}

fn bernstein_slope(t: f32) -> vec4f {
    let s = 1.0 - t;
    return 3.0 * vec4f(-s * s, s * (s - 2.0 * t), t * (2.0 * s - t), t * t);
}

struct Sample {
    position: vec3f,
    normal: vec3f,
}

// How far along its side a straight corner is sampled instead. The normal has a limit there but no
// value. Callers take such a corner's position from `curve_point`.
const NUDGE = 2e-4;

// A patch at one v: a cubic in u and its derivative by v. Points of one row share this work.
struct Row {
    points: mat4x3f,
    slopes: mat4x3f,
    // For each corner: v as measured from it, and its inner point's weight and slope along v.
    vs: vec4f,
    weights: vec4f,
    weight_slopes: vec4f,
    // The range of u that keeps off straight corners.
    ends: vec2f,
    // Where the lattice is degenerate, the patch's mean normal serves, or any at all.
    spare_normal: vec3f,
}

fn row_at(p: Patch, v: f32) -> Row {
    let bv = bernstein(v);
    let dv = bernstein_slope(v);
    let vs = vec4f(v, v, 1.0 - v, 1.0 - v);
    let nudged = p.straight & (vs == vec4f());
    let mean = cross(p.row3[3], p.row3[0] - p.row0[3]);
    return Row(
        p.row0 * bv.x + p.row1 * bv.y + p.row2 * bv.z + p.row3 * bv.w,
        p.row0 * dv.x + p.row1 * dv.y + p.row2 * dv.z + p.row3 * dv.w,
        vs,
        bv.yyzz,
        dv.yyzz,
        select(vec2f(0.0, 1.0), vec2f(NUDGE, 1.0 - NUDGE), nudged.xy | nudged.wz),
        select(vec3f(0.0, 1.0, 0.0), mean, dot(mean, mean) > TINY),
    );
}

// The position in the net's units, and the unit normal from the exact derivatives.
fn evaluate_row(p: Patch, row: Row, at: f32) -> Sample {
    let u = select(select(at, row.ends.y, at == 1.0), row.ends.x, at == 0.0);
    let us = vec4f(u, 1.0 - u, 1.0 - u, u);
    let bu = bernstein(u);
    let du = bernstein_slope(u);

    // Each inner point moves along its gap by u / (u + v). At a corner its weight is zero.
    let per_sum = 1.0 / max(us + row.vs, vec4f(1e-9));
    let share = us * per_sum;
    let weight = bu.yzzy * row.weights;
    let rate = weight * per_sum;
    let moved = rate * share;
    let by_u = du.yzzy * row.weights * share + (rate - moved) * vec4f(1.0, -1.0, -1.0, 1.0);
    let by_v = bu.yzzy * row.weight_slopes * share + moved * vec4f(-1.0, -1.0, 1.0, 1.0);

    let along_u = row.points * du + p.gaps * by_u;
    let along_v = row.slopes * bu + p.gaps * by_v;
    let normal = cross(along_u, along_v);
    let squared = dot(normal, normal);
    let sound = squared > 1e-10 * dot(along_u, along_u) * dot(along_v, along_v) + TINY;
    // One division, where `normalize` costs a software adapter three.
    let scale = inverseSqrt(select(dot(row.spare_normal, row.spare_normal), squared, sound));
    return Sample(p.origin + (row.points * bu + p.gaps * (weight * share)), select(row.spare_normal, normal, sound) * scale);
}

fn evaluate_leaf(p: Patch, leaf: Leaf, uv: vec2f) -> Sample {
    let at = (uv - leaf.low) * leaf.scale;
    return evaluate_row(p, row_at(p, at.y), at.x);
}

// The step `i` of `n` along a curve that is not cut any further, from its own start.
struct CurveStep {
    curve: u32,
    i: u32,
}

fn find_step(handle_id: u32, i: u32, n: u32) -> CurveStep {
    var step = CurveStep(handle_id >> 1u, select(i, n - i, (handle_id & 1u) != 0u));
    var halves = curves[step.curve].halves;
    while halves != NONE {
        let second = 2u * step.i > n;
        step = CurveStep(halves + u32(second), 2u * step.i - select(0u, n, second));
        halves = curves[step.curve].halves;
    }
    return step;
}

fn load_curve(curve: u32) -> mat4x3f {
    let start = triple(curves[curve].ends[0]);
    let end = triple(curves[curve].ends[1]);
    return mat4x3f(start, start + handle_at(2u * curve), end + handle_at(2u * curve + 1u), end);
}

// Whichever tile asks, from either end, `find_step` gives the same curve and the same fraction of
// it. So a kernel that calls this in one place only gets equal bits, and that keeps cracks out.
fn curve_point(curve: mat4x3f, i: u32, n: u32) -> vec3f {
    return curve * bernstein(fractions(vec2u(i), vec2u(n)).x);
}

fn tile_corner(corner: u32) -> vec2f {
    return vec2f(f32(corner == 1u || corner == 2u), f32(corner >= 2u));
}
