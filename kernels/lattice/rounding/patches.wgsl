// The inner points of each Gregory patch, by Chiyokura and Kimura's basis patch (1983).
//
// Along a curve with tangent c(t), both patches take their cross derivative from the span of c(t)
// and one linear field b(t). Each finds b from its own corners, which lie in the shared planes.

#include "kernels/lattice/rounding/common.wgsl"

// k and h such that k b + h c is the nearest it can be to `a`.
//
// h multiplies every leg of the curve, the longest of which has the square `longest`. Where c is
// far shorter than that, as beside a collapsed edge, h is held back: a kink is better than a spike.
fn decompose(a: vec3f, b: vec3f, c: vec3f, longest: f32) -> vec2f {
    let per_c = c / max(dot(c, c), TINY);
    let b_along = dot(b, per_c);
    let b_across = b - b_along * c;
    let k = dot(a, b_across) / max(dot(b_across, b_across), 1e-6);
    let most = 8.0 * sqrt(max(dot(a, a) / (longest + TINY), 1.0));
    return vec2f(k, clamp(dot(a, per_c) - k * b_along, -most, most));
}

// Writes the two inner points of the side between `before` and `after`.
//
// `swell` adds to k in the middle of the side, where between two straight corners it would be zero.
fn fill(patch_id: u32, slot: u32, before: Side, side: Side, after: Side, b0: vec3f, b2: vec3f, swell: f32) {
    let c0 = side.start;
    let c1 = middle_leg(side, after);
    let c2 = -side.end;
    let a0 = before.end;
    let a3 = after.start;
    let b1 = 0.5 * (b0 + b2);
    let longest = max(dot(c1, c1), max(dot(c0, c0), dot(c2, c2)));
    let kh0 = decompose(a0, b0, c0, longest);
    let kh1 = decompose(a3, b2, c2, longest);
    // These are zero unless a corner is degenerate.
    let rest0 = a0 - kh0.x * b0 - kh0.y * c0;
    let rest1 = a3 - kh1.x * b2 - kh1.y * c2;
    let a1 = (kh1.x + swell) * b0 + kh1.y * c0 + rest1 + 2.0 * (kh0.x * b1 + kh0.y * c1 + rest0);
    let a2 = (kh0.x + swell) * b2 + kh0.y * c2 + rest0 + 2.0 * (kh1.x * b1 + kh1.y * c1 + rest1);
    set_inner(patch_id, slot, a1 / 3.0);
    set_inner(patch_id, slot + 1u, a2 / 3.0);
}

// The vectors across the side that ends at a corner and the side that starts there.
fn across_corner(word: u32, before: Side, after: Side, inward: vec3f) -> mat2x3f {
    let straight = (word & STRAIGHT) != 0u;
    return mat2x3f(
        across(before.end, select(after.start, inward, straight)),
        across(after.start, select(before.end, inward, straight)),
    );
}

@compute @workgroup_size(WORKGROUP)
fn inner_points(@builtin(global_invocation_id) id: vec3u) {
    let p = invocation(id);
    if p >= arrayLength(&patches) {
        return;
    }
    let words = patches[p];
    let s0 = load_side(words.x);
    let s1 = load_side(words.y);
    let s2 = load_side(words.z);
    let s3 = load_side(words.w);

    // Few corners are flagged, so only theirs are loaded.
    var inward = mat4x3f();
    var flagged = dot(select(vec4u(), vec4u(1u, 2u, 4u, 8u), words > vec4u(HANDLE_BITS)), vec4u(1u));
    loop {
        let corner = countTrailingZeros(flagged);
        let v = inner_at(p, corner & 3u);
        inward = mat4x3f(
            select(inward[0], v, corner == 0u),
            select(inward[1], v, corner == 1u),
            select(inward[2], v, corner == 2u),
            select(inward[3], v, corner == 3u),
        );
        continuing {
            flagged &= flagged - 1u;
            break if flagged == 0u;
        }
    }
    let b0 = across_corner(words.x, s3, s0, inward[0]);
    let b1 = across_corner(words.y, s0, s1, inward[1]);
    let b2 = across_corner(words.z, s1, s2, inward[2]);
    let b3 = across_corner(words.w, s2, s3, inward[3]);
    let split = (words.y & MIDDLE) != 0u;
    let straight = words >= vec4u(STRAIGHT);
    let depths = vec4f(dot(inward[0], b0[1]), dot(inward[1], b1[1]), dot(inward[2], b2[1]), dot(inward[3], b3[1]));
    let swell = select(vec4f(), (depths + depths.yzwx) * (2.0 / 3.0), straight & straight.yzwx);
    fill(p, 0u, s3, s0, s1, b0[1], select(b1[0], inward[1], split), swell.x);
    fill(p, 2u, s0, s1, s2, b1[1], b2[0], swell.y);
    fill(p, 4u, s1, s2, s3, b2[1], b3[0], swell.z);
    fill(p, 6u, s2, s3, s0, select(b3[1], inward[3], split), b0[0], swell.w);
}
