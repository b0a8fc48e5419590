// Overlays: segments widened into screen-space strips, and the sides of a draw's triangles.

#include "shaders/draw_uniforms.wgsl"

// Position and normal: six numbers a vertex.
@group(0) @binding(1) var<storage> vertices: array<f32>;
@group(0) @binding(2) var<storage> indices: array<u32>;

fn position_at(index: u32) -> vec3f {
    let first = 6u * indices[index];
    return vec3f(vertices[first], vertices[first + 1u], vertices[first + 2u]);
}

// Slides a point along its ray towards the eye by what is `pixels` pixels wide there, so that a
// line is not buried in the surface that it lies on.
fn lifted(p: vec3f, pixels: f32) -> vec4f {
    return clip_from_view(p * max(1.0 - pixels * 2.0 / (uniforms.focal.y * uniforms.size_px.y), 0.9));
}

fn ink(distance_px: f32) -> vec4f {
    // The part of a pixel, one wide, that the line covers.
    let half = 0.5 * uniforms.line_width_px;
    let covered = saturate(min(distance_px + 0.5, half) - max(distance_px - 0.5, -half));
    let alpha = select(f32(distance_px <= max(half, 0.5)), covered, uniforms.antialias != 0u);
    return output(uniforms.line_color.rgb, uniforms.line_color.a * alpha);
}

struct Strip {
    @builtin(position) clip: vec4f,
    // The distance from the segment in pixels times w, and w: their ratio is linear on screen.
    @location(0) across: vec2f,
}

// The end `p` of a segment to `other`, moved along it into the space in front of the eye.
fn in_front(p: vec3f, other: vec3f) -> vec3f {
    let least = -10.0 * uniforms.near;
    if p.z <= least || other.z >= least {
        return p;
    }
    return vec3f(mix(p.xy, other.xy, (p.z - least) / (p.z - other.z)), least);
}

@vertex
fn segment_vertex(@builtin(vertex_index) index: u32) -> Strip {
    let a = view_from_model(position_at(index / 6u * 2u));
    let b = view_from_model(position_at(index / 6u * 2u + 1u));
    let reach = 0.5 * uniforms.line_width_px + 0.5;
    let start = lifted(in_front(a, b), 2.0 + 2.0 * reach);
    let end = lifted(in_front(b, a), 2.0 + 2.0 * reach);
    let along = (end.xy / end.w - start.xy / start.w) * uniforms.size_px;
    let normal = vec2f(-along.y, along.x) * inverseSqrt(max(dot(along, along), 1e-12));

    // A bit for each of the six corners of the strip's two triangles.
    let corner = 1u << (index % 6u);
    let clip = select(start, end, (corner & 0x2cu) != 0u);
    let across = select(-reach, reach, (corner & 0x32u) != 0u) * clip.w;
    return Strip(vec4f(clip.xy + normal * across * 2.0 / uniforms.size_px, clip.zw), vec2f(across, clip.w));
}

@fragment
fn segment_fragment(in: Strip) -> @location(0) vec4f {
    return ink(abs(in.across.x / in.across.y));
}

struct Wire {
    @builtin(position) clip: vec4f,
    @location(0) weights: vec3f,
}

@vertex
fn wire_vertex(@builtin(vertex_index) index: u32, instance: Instance) -> Wire {
    let clip = lifted(view_from_instance(instance, position_at(index)), 0.5);
    return Wire(clip, vec3f(vec3u(index % 3u) == vec3u(0u, 1u, 2u)));
}

@fragment
fn wire_fragment(in: Wire) -> @location(0) vec4f {
    let dx = dpdx(in.weights);
    let dy = dpdy(in.weights);
    let to_sides = abs(in.weights) * inverseSqrt(max(dx * dx + dy * dy, vec3f(1e-20)));
    return ink(min(to_sides.x, min(to_sides.y, to_sides.z)));
}
