// Screen-space ambient occlusion, after McGuire, Osman, Bukowski and Hennessy's Alchemy (2011).
//
// Each texel looks along a spiral for what rises above its tangent plane. The sixteen texels of a
// block each turn the spiral differently, and a blur over just that many leaves no pattern.

#include "shaders/screen.wgsl"
#include "shaders/shading.wgsl"

@group(0) @binding(1) var depths: texture_2d<f32>;

const TAPS = 12;
const GOLDEN_ANGLE = 2.3999632;
// The sine of the slope under which nothing counts, or the facets of a smooth surface would show.
const LEAST_RISE = 0.12;
// Makes an inner right angle about half dark.
const STRENGTH = 2.8;

// In view space. Where there is nothing, and beyond the border, it is far away.
fn point_at(pixel: vec2f) -> vec3f {
    let device = (floor(pixel) + 0.5) / uniforms.size_px * 2.0 - 1.0;
    let depth = textureLoad(depths, vec2i(clamp(pixel, vec2f(0.0), uniforms.size_px - 1.0)), 0).r;
    let distance = 1.0 / max(select(depth / uniforms.near, 0.0, any(abs(device) > vec2f(1.0))), 1e-9);
    return vec3f(device * vec2f(1.0, -1.0) / uniforms.focal, -1.0) * distance;
}

// Along the surface by one `step`, from the side that has no silhouette.
fn tangent_at(pixel: vec2f, center: vec3f, step: vec2f) -> vec3f {
    let ahead = point_at(pixel + step) - center;
    let behind = center - point_at(pixel - step);
    return normalize(select(ahead, behind, abs(behind.z) < abs(ahead.z)));
}

@fragment
fn occlusion_fragment(@builtin(position) texel: vec4f) -> @location(0) vec2u {
    let pixel = 2.0 * floor(texel.xy);
    let center = point_at(pixel);
    if center.z < -1e8 {
        return bitcast<vec2u>(vec2f(1.0, -center.z));
    }
    let across = cross(tangent_at(pixel, center, vec2f(0.0, 1.0)), tangent_at(pixel, center, vec2f(1.0, 0.0)));
    let normal = across * inverseSqrt(max(dot(across, across), 1e-12));
    let reach = reach_at(-center.z);
    let reach_px = reach / -center.z * uniforms.focal.y * uniforms.size_px.y / 2.0;
    // Bayer's order, in which neighbours differ the most.
    let mixed = vec2u(u32(texel.x) ^ u32(texel.y), u32(texel.y));
    let turn = f32(dot(mixed & vec2u(1u), vec2u(8u, 4u)) + dot((mixed / 2u) & vec2u(1u), vec2u(2u, 1u)));
    var sum = 0.0;
    for (var tap = 0; tap < TAPS; tap++) {
        let along = (f32(tap) + fract(turn * 0.4375)) / f32(TAPS);
        let angle = f32(tap) * GOLDEN_ANGLE + turn * 0.3926991;
        // More of them lie near, where the fine relief is.
        let offset = vec2f(cos(angle), sin(angle)) * (1.5 + reach_px * along * sqrt(along));
        let to = point_at(pixel + 0.5 + offset) - center;
        let distance = max(length(to), 1e-20);
        sum += max(dot(to, normal) / distance - LEAST_RISE, 0.0) * saturate(2.0 - distance / reach);
    }
    return bitcast<vec2u>(vec2f(1.0 - STRENGTH * sum / f32(TAPS), -center.z));
}

@fragment
fn smoothing_fragment(@builtin(position) texel: vec4f) -> @location(0) vec2u {
    let own = occlusion_at(vec2i(texel.xy));
    if own.g > 1e8 {
        return bitcast<vec2u>(own);
    }
    var sum = vec2f(0.0);
    for (var tap = 0; tap < 16; tap++) {
        let found = occlusion_at(vec2i(texel.xy) + vec2i(tap % 4, tap / 4) - 1);
        sum += vec2f(found.r, 1.0) * likeness(own.g, found.g);
    }
    return bitcast<vec2u>(vec2f(max(sum.x / sum.y, 0.15), own.g));
}
