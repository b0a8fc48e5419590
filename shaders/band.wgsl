// One band of ray-cast samples, spread over the picture. See src/render/layer.rs.

#include "kernels/raycast/sample.wgsl"
#include "shaders/draw_uniforms.wgsl"

struct BandUniforms {
    // The height in contours of a point p of view space is dot(contours, (p, 1)). Zero for none.
    contours: vec4f,
    // The distances from the eye between which a translucent volume is drawn.
    shell: vec2f,
    top: u32,
    rows: u32,
    samples: u32,
}

@group(0) @binding(1) var<uniform> band: BandUniforms;
@group(0) @binding(2) var<storage> samples: array<Sample>;

// Two triangles over the rows of one band.
@vertex
fn band_vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    let corner = (vec2u(0x2cu, 0x32u) >> vec2u(index)) & vec2u(1u);
    let y = f32(band.top + corner.y * band.rows) / uniforms.size_px.y;
    return vec4f(2.0 * f32(corner.x) - 1.0, 1.0 - 2.0 * y, 0.0, 1.0);
}

struct Seen {
    found: Sample,
    // From the eye, in view space.
    ray: vec3f,
    depth: f32,
}

fn index_at(pixel: vec2u, which: u32) -> u32 {
    return ((pixel.y - band.top) * u32(uniforms.size_px.x) + pixel.x) * band.samples + which;
}

fn seen_at(position: vec2f, which: u32) -> Seen {
    let pixel = vec2u(position);
    let found = samples[index_at(pixel, which)];
    let device = (vec2f(pixel) + sample_offset(which, band.samples)) / uniforms.size_px * 2.0 - 1.0;
    let ray = normalize(vec3f(device * vec2f(1.0, -1.0) / uniforms.focal, -1.0));
    return Seen(found, ray, min(uniforms.near / max(-ray.z * found.distance, 1e-30), 1.0));
}

// How much of a sample a contour line covers.
fn contour(seen: Seen, normal: vec3f) -> f32 {
    let height = dot(band.contours, vec4f(seen.ray * seen.found.distance, 1.0));
    // The change of height from pixel to pixel, along the tangent plane.
    let facing = min(dot(normal, seen.ray), -1e-3);
    let gradient = band.contours.xyz - normal * (dot(band.contours.xyz, seen.ray) / facing);
    let step = length(gradient.xy) * -seen.ray.z * seen.found.distance * 2.0 / (uniforms.focal.y * uniforms.size_px.y);
    let off_px = abs(height - round(height)) / max(step, 1e-20);
    // Lines that crowd closer than they are wide fade away.
    return select(0.0, saturate(1.2 - off_px) * saturate(2.0 - 4.0 * step), step > 0.0);
}
