// The closest point of some triangles to each of many points, through a bounding volume hierarchy.

#include "kernels/common/invocation.wgsl"

// On a link: the rest is the leaf's first triangle, and in the lowest three bits their number.
const LEAF = 0x80000000u;

// A triangle that faces the other way counts as this much farther, squared, so that each side of a
// thin sheet finds its own.
const BACK_FACING = 16.0;

// Only a point that is about as far from everything takes longer, and then any answer will do.
const MAX_STEPS = 4096u;

struct Query {
    root: u32,
    first: u32,
    end: u32,
}

// Unless it is a leaf, its own two children start at `link`.
struct Child {
    low: vec3f,
    link: u32,
    high: vec3f,
}

struct Found {
    triangle: u32,
    second: f32,
    third: f32,
}

@group(0) @binding(0) var<uniform> query: Query;
@group(0) @binding(1) var<storage> children: array<Child>;
@group(0) @binding(2) var<storage> corners: array<vec3f>;
// Position and normal, as in `marume::gpu::Vertex`.
@group(0) @binding(3) var<storage> points: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> results: array<Found>;

fn square(v: vec3f) -> f32 {
    return dot(v, v);
}

fn foot(side: vec3f, p: vec3f) -> f32 {
    return saturate(dot(p, side) / max(square(side), 1e-30));
}

// The shares of `b` and `c` in the point of the triangle (0, b, c) that is nearest to `p`, and the
// squared distance.
fn on_triangle(b: vec3f, c: vec3f, normal: vec3f, p: vec3f) -> vec3f {
    let sides = mat2x3f(b, c);
    let t = foot(c - b, p - b);
    var best = vec3f(1.0 - t, t, square(p - mix(b, c, t)));
    let u = foot(b, p);
    let to_b = square(p - u * b);
    best = select(best, vec3f(u, 0.0, to_b), to_b < best.z);
    let v = foot(c, p);
    let to_c = square(p - v * c);
    best = select(best, vec3f(0.0, v, to_c), to_c < best.z);
    let inner = vec2f(dot(cross(p, c), normal), dot(cross(b, p), normal)) / max(square(normal), 1e-36);
    let to_plane = square(p - sides * inner);
    let inside = min(inner.x, inner.y) > 0.0 && inner.x + inner.y < 1.0;
    return select(best, vec3f(inner, to_plane), inside && to_plane < best.z);
}

@compute @workgroup_size(WORKGROUP)
fn nearest(@builtin(global_invocation_id) id: vec3u) {
    let index = query.first + invocation(id);
    if index >= query.end {
        return;
    }
    let middle = points[3u * index + 1u];
    let p = vec3f(points[3u * index], middle.x);
    let facing = vec3f(middle.y, points[3u * index + 2u]);

    var best = Found(0u, 0.0, 0.0);
    var least = 1e30;
    // The farther children on the way down: their links, and the bits of their squared distances.
    var stack: array<vec2u, 24>;
    var depth = 0u;
    var link = query.root;
    var steps = 0u;
    loop {
        // Down to a leaf, or to a dead end, which is a leaf with nothing in it.
        while (link & LEAF) == 0u {
            let left = children[link];
            let right = children[link + 1u];
            let gaps = vec2f(square(p - clamp(p, left.low, left.high)), square(p - clamp(p, right.low, right.high)));
            let links = select(vec2u(left.link, right.link), vec2u(right.link, left.link), gaps.y < gaps.x);
            let far = max(gaps.x, gaps.y);
            if far < least {
                stack[depth] = vec2u(links.y, bitcast<u32>(far));
                depth++;
            }
            link = select(LEAF, links.x, min(gaps.x, gaps.y) < least);
        }
        let first = (link & ~LEAF) >> 3u;
        for (var i = first; i < first + (link & 7u); i++) {
            let a = corners[3u * i];
            let b = corners[3u * i + 1u] - a;
            let c = corners[3u * i + 2u] - a;
            let normal = cross(b, c);
            let hit = on_triangle(b, c, normal, p - a);
            let cost = hit.z * select(1.0, BACK_FACING, dot(normal, facing) < 0.0);
            if cost < least {
                least = cost;
                best = Found(i, hit.x, hit.y);
            }
        }
        link = LEAF;
        while depth > 0u && link == LEAF {
            depth--;
            let waiting = stack[depth];
            link = select(LEAF, waiting.x, bitcast<f32>(waiting.y) < least);
        }
        steps++;
        if link == LEAF || steps == MAX_STEPS {
            break;
        }
    }
    results[index] = best;
}
