// One pass of Taubin's filter, over a whole mesh or a list of its vertices.

#include "kernels/smooth/array.wgsl"

// Whether neighbours have `weights`, or all count alike.
override WEIGHTED: u32 = 0u;

// On a vertex's count of neighbours: it moves within a pair of passes, but ends where it began.
const PINNED = 0x80000000u;

struct Sweep {
    factor: f32,
    count: u32,
    // Vertices whose count has one of these bits are not written.
    skip: u32,
}

@group(0) @binding(0) var<uniform> sweep: Sweep;
// Two texels a vertex: six neighbours, the texel at which the others start, and their count.
// Spare slots name the vertex itself.
@group(0) @binding(1) var rings: texture_2d<u32>;
// Laid out as `rings`. A vertex's weights add up to one.
@group(0) @binding(2) var weights: texture_2d<f32>;
@group(0) @binding(3) var source: texture_2d<f32>;
@group(0) @binding(4) var result: texture_storage_2d<rgba32float, write>;
// A vertex, and the bits of its share of the filter.
@group(0) @binding(5) var list: texture_2d<u32>;
// The positions before the pair of passes.
@group(0) @binding(6) var before: texture_2d<f32>;

fn shares(at: u32) -> vec4f {
    if WEIGHTED != 0u {
        return textureLoad(weights, texel(at), 0);
    }
    return vec4f(1.0);
}

fn pull(here: vec3f, pair: vec2u, share: vec2f) -> vec3f {
    return share.x * (point(source, pair.x) - here) + share.y * (point(source, pair.y) - here);
}

fn pull_of_texel(here: vec3f, at: u32) -> vec3f {
    let four = words(rings, at);
    let share = shares(at);
    return pull(here, four.xy, share.xy) + pull(here, four.zw, share.zw);
}

struct Relaxed {
    position: vec3f,
    skipped: bool,
}

// A software adapter runs a loop's body even if no vertex needs it. So the pass over all vertices
// is not `thorough`: it skips those with over six neighbours, and leaves them to a list.
fn relaxed(vertex: u32, thorough: bool) -> Relaxed {
    let here = point(source, vertex);
    let head = words(rings, 2u * vertex + 1u);
    let count = head.w & ~PINNED;
    var sum = pull_of_texel(here, 2u * vertex) + pull(here, head.xy, shares(2u * vertex + 1u).xy);
    if thorough && count > 6u {
        var done = 0u;
        loop {
            sum += pull_of_texel(here, head.z + done / 4u);
            done += 4u;
            continuing {
                break if done + 6u >= count;
            }
        }
    }
    let total = select(f32(max(count, 1u)), 1.0, WEIGHTED != 0u);
    // A factor of zero keeps a vertex with no neighbours exact, however the sum was rounded.
    let factor = select(sweep.factor / total, 0.0, count == 0u);
    return Relaxed(here + factor * sum, (head.w & sweep.skip) != 0u || (!thorough && count > 6u));
}

fn store_relaxed(vertex: u32, thorough: bool) {
    let moved = relaxed(vertex, thorough);
    if !moved.skipped {
        textureStore(result, texel(vertex), vec4f(moved.position, 0.0));
    }
}

// Vertices share no loads, so even a software adapter takes one to an invocation.
@compute @workgroup_size(WORKGROUP)
fn relax(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < sweep.count {
        store_relaxed(invocation(id), false);
    }
}

@compute @workgroup_size(WORKGROUP)
fn relax_listed(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < sweep.count {
        store_relaxed(words(list, invocation(id)).x, true);
    }
}

// The second pass of a dab. Each vertex goes its share of the way, and is written in the list's order.
@compute @workgroup_size(WORKGROUP)
fn blend_listed(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < sweep.count {
        let item = words(list, invocation(id));
        let moved = relaxed(item.x, true);
        let start = point(before, item.x);
        let blended = start + bitcast<f32>(item.y) * (moved.position - start);
        let end = select(blended, start, moved.skipped);
        textureStore(result, texel(invocation(id)), vec4f(end, 0.0));
    }
}

@compute @workgroup_size(WORKGROUP)
fn gather(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < sweep.count {
        let vertex = words(list, invocation(id)).x;
        textureStore(result, texel(invocation(id)), vec4f(point(source, vertex), 0.0));
    }
}

@compute @workgroup_size(WORKGROUP)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < sweep.count {
        let vertex = words(list, invocation(id)).x;
        textureStore(result, texel(vertex), vec4f(point(source, invocation(id)), 0.0));
    }
}
