// Copies of the net's curves and patches, for the CPU to read back. All are in the net's units.

#include "kernels/lattice/surface.wgsl"

// A curve's number, or a tile's and a place in it.
struct Query {
    uv: vec2f,
    index: u32,
}

// Either a curve or a patch.
struct Answer {
    // A curve's two points and its first half, or the handles of a patch's sides.
    links: vec4u,
    // A patch's first corner, and 1 / its width in the tile.
    origin: vec4f,
    // A curve's start, two handles and end, or a patch's four rows and its gaps.
    vectors: array<mat4x3f, 5>,
}

@group(0) @binding(5) var<storage> queries: array<Query>;
@group(0) @binding(6) var<storage, read_write> answers: array<Answer>;

@compute @workgroup_size(WORKGROUP)
fn read_curves(@builtin(global_invocation_id) id: vec3u) {
    let i = invocation(id);
    if i >= arrayLength(&queries) {
        return;
    }
    let c = queries[i].index;
    let curve = curves[c];
    answers[i].links = vec4u(curve.ends[0], curve.ends[1], curve.halves, 0u);
    answers[i].vectors[0] = mat4x3f(triple(curve.ends[0]), handle_at(2u * c), handle_at(2u * c + 1u), triple(curve.ends[1]));
}

@compute @workgroup_size(WORKGROUP)
fn read_patches(@builtin(global_invocation_id) id: vec3u) {
    let i = invocation(id);
    if i >= arrayLength(&queries) {
        return;
    }
    let leaf = find_leaf(queries[i].index, queries[i].uv);
    let p = load_patch(leaf.patch_id);
    answers[i] = Answer(
        patches[leaf.patch_id] & vec4u(HANDLE_BITS),
        vec4f(p.origin, leaf.scale),
        array(p.row0, p.row1, p.row2, p.row3, p.gaps),
    );
}
