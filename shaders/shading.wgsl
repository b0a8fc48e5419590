// How models shade each other: looking up the shadow map and the ambient occlusion. See src/render/shading.rs.

#include "shaders/draw_uniforms.wgsl"
#include "shaders/lighting.wgsl"

struct ShadingUniforms {
    // From view space to the clip space of the other camera: the light's, or for the light the eye's.
    other_from_view: mat4x4f,
    // The side of the shadow map's texels in view space; zero if there is no map.
    texel: f32,
    // How far ambient occlusion reaches in view space; zero if there is none.
    reach: f32,
}

// Unless it is set, nothing below is looked up.
override HAS_SHADING = true;

@group(0) @binding(13) var<uniform> shading: ShadingUniforms;
@group(0) @binding(14) var shadow_map: texture_depth_2d;
@group(0) @binding(15) var shadow_comparison: sampler_comparison;
// At half the picture's size: the share of ambient light that arrives, and the distance along -z.
@group(0) @binding(16) var occlusion: texture_2d<u32>;

// The share of the key light that stands for its bounces, and so reaches into shadows.
const BOUNCE = 0.2;

fn occlusion_at(texel: vec2i) -> vec2f {
    let last = vec2i(textureDimensions(occlusion)) - 1;
    return bitcast<vec2f>(textureLoad(occlusion, clamp(texel, vec2i(0), last), 0).rg);
}

// That reach at a distance along -z. Close up it is a part of the picture instead of the models.
fn reach_at(distance: f32) -> f32 {
    return min(shading.reach, 0.2 * distance / uniforms.focal.y);
}

// How far two distances along -z are those of one surface.
fn likeness(distance: f32, other: f32) -> f32 {
    return clamp(2.0 - 2.0 * abs(other - distance) / reach_at(distance), 1e-3, 1.0);
}

// Light that fades before the surface turns away hides the edge of its own shadow.
fn key_share(sun: f32, normal: vec3f) -> f32 {
    return mix(BOUNCE, 1.0, sun * smoothstep(0.0, 0.3, dot(normal, KEY)));
}

// The share of the key light at a point, by percentage-closer filtering.
fn key_at(position: vec3f, normal: vec3f) -> f32 {
    if !HAS_SHADING || shading.texel == 0.0 {
        return 1.0;
    }
    // Off the surface by as much as keeps every tap in front of its tangent plane.
    let lifted = position + normal * shading.texel * (1.0 + 3.0 * length(cross(normal, KEY)));
    let clip = shading.other_from_view * vec4f(lifted, 1.0);
    let seen = clip.xyz / clip.w;
    let spacing = 1.3 / vec2f(textureDimensions(shadow_map));
    var sun = 0.0;
    for (var tap = 0; tap < 9; tap++) {
        let offset = vec2f(vec2i(tap % 3, tap / 3) - 1);
        let weights = 0.4 - 0.1 * abs(offset);
        let uv = seen.xy * vec2f(0.5, -0.5) + 0.5 + offset * spacing;
        sun += weights.x * weights.y * textureSampleCompareLevel(shadow_map, shadow_comparison, uv, seen.z);
    }
    return key_share(mix(sun, 1.0, smoothstep(0.92, 1.0, max(abs(seen.x), abs(seen.y)))), normal);
}

// The share of ambient light at a pixel, from its four nearest texels, and mostly those on its surface.
fn ambient_at(pixel: vec2f, distance: f32) -> f32 {
    if !HAS_SHADING || shading.reach == 0.0 {
        return 1.0;
    }
    // A texel is that of an even pixel, and the blur has moved it by half a texel.
    let place = 0.5 * pixel - 0.75;
    var sum = vec2f(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let texel = floor(place) + vec2f(vec2i(tap % 2, tap / 2));
        let found = occlusion_at(vec2i(texel));
        let weights = 1.0 - abs(place - texel);
        sum += vec2f(found.r, 1.0) * weights.x * weights.y * likeness(distance, found.g);
    }
    return sum.x / sum.y;
}
