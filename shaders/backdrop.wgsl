// The studio's backdrop, and the soft shadow that models cast on its floor.
//
// The shadow map holds two silhouettes seen from overhead. Red is what nearly touches the floor
// and is blurred a little; green is everything, fading with height, and is blurred a lot.

#include "shaders/draw_uniforms.wgsl"
#include "shaders/screen.wgsl"
#include "shaders/silhouette.wgsl"

@group(0) @binding(1) var shadow: texture_2d<f32>;
@group(0) @binding(2) var shadow_sampler: sampler;

@vertex
fn caster_vertex(corner: Corner, instance: Instance) -> Caster {
    return caster_at((uniforms.ground_from_view * vec4f(view_from_instance(instance, corner.position), 1.0)).xyz);
}

// A Gaussian blur along x that writes its result transposed: twice is a blur along both axes.
@fragment
fn blur_fragment(in: Screen) -> @location(0) vec4f {
    const SIGMA = vec2f(1.8, 6.0);
    let last = i32(textureDimensions(shadow).x) - 1;
    var sum = vec2f(0.0);
    var total = vec2f(0.0);
    for (var step = -16; step <= 16; step++) {
        let weight = exp(-0.5 * f32(step * step) / (SIGMA * SIGMA));
        let texel = vec2i(clamp(i32(in.clip.y) + step, 0, last), i32(in.clip.x));
        sum += weight * textureLoad(shadow, texel, 0).rg;
        total += weight;
    }
    return vec4f(sum / total, 0.0, 0.0);
}

@fragment
fn backdrop_fragment(in: Screen) -> @location(0) vec4f {
    const MIDDLE = vec3f(0.66, 0.68, 0.72);
    const CORNER = vec3f(0.38, 0.42, 0.49);
    let from_middle = in.device - vec2f(0.0, -0.15);
    let color = mix(MIDDLE, CORNER, 0.42 * dot(from_middle, from_middle));

    let eye = uniforms.ground_from_view[3].xyz;
    let ray = (uniforms.ground_from_view * vec4f(in.device / uniforms.focal, -1.0, 0.0)).xyz;
    if eye.z <= 0.0 || ray.z >= 0.0 {
        return output(color, 1.0);
    }
    let hit = eye.xy - ray.xy * (eye.z / ray.z);
    let dark = textureSampleLevel(shadow, shadow_sampler, 0.5 + 0.5 * hit, 0.0).rg;
    let fade = saturate(8.0 * (1.0 - max(abs(hit.x), abs(hit.y))));
    let light = (1.0 - 0.75 * dark.r * fade) * (1.0 - 0.8 * dark.g * fade);
    return output(color * light, 1.0);
}
