// result = keep * base + gain * (matrix * source), for a sparse matrix and arrays of points.
// Refinement, both lifting steps and every stage of the projection onto constraints are this.

#include "kernels/smooth/array.wgsl"

struct Blend {
    keep: vec3f,
    rows: u32,
    gain: vec3f,
}

@group(0) @binding(0) var<uniform> blend: Blend;
// Each row's first texel of `entries`, and the one after its last.
@group(0) @binding(1) var spans: texture_2d<u32>;
// Two entries a texel: a column, and the bits of its weight.
@group(0) @binding(2) var entries: texture_2d<u32>;
@group(0) @binding(3) var source: texture_2d<f32>;
@group(0) @binding(4) var base: texture_2d<f32>;
@group(0) @binding(5) var result: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(WORKGROUP)
fn product(@builtin(global_invocation_id) id: vec3u) {
    let row = invocation(id);
    if row >= blend.rows {
        return;
    }
    let span = words(spans, row);
    var sum = vec3f();
    var at = span.x;
    if at < span.y {
        loop {
            let two = words(entries, at);
            sum += bitcast<f32>(two.y) * point(source, two.x) + bitcast<f32>(two.w) * point(source, two.z);
            at += 1u;
            continuing {
                break if at >= span.y;
            }
        }
    }
    // With nothing to keep, `base` is only a stand-in and may be shorter than the result.
    let kept = point(base, select(0u, row, any(blend.keep != vec3f())));
    textureStore(result, texel(row), vec4f(blend.keep * kept + blend.gain * sum, 0.0));
}
