// What ray casting found, lit and given depth like any triangle, and the shadow of balls on the floor.

#include "kernels/metaball/ball.wgsl"
#include "shaders/band.wgsl"
#include "shaders/shading.wgsl"
#include "shaders/silhouette.wgsl"

@group(0) @binding(3) var<storage> balls: array<GpuBall>;

struct Lit {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

fn lit(seen: Seen, pixel: vec2f) -> Lit {
    let normal = unpack_normal(seen.found.normal) * vec3f(1.0, -1.0, -1.0);
    let root = unpack4x8unorm(seen.found.paint).rgb;
    let state = seen.found.paint >> 24u;
    let position = seen.ray * seen.found.distance;
    // Its own shadow was cast exactly, and the map has those of the other models.
    let own = select(key_share(f32(state == SUNLIT), normal), 1.0, state == PLAIN);
    let visibility = Visibility(min(own, key_at(position, normal)), ambient_at(pixel, -position.z));
    let color = tone_map(reflected(visibility, Finish(root * root, 0.5, 0.0), normal, -seen.ray, uniforms.up));
    return Lit(output(color * (1.0 - 0.9 * contour(seen, normal)), 1.0), seen.depth);
}

@fragment
fn pixel_fragment(@builtin(position) position: vec4f) -> Lit {
    let seen = seen_at(position.xy, 0u);
    if seen.found.distance == 0.0 {
        discard;
    }
    return lit(seen, position.xy);
}

@fragment
fn sample_fragment(@builtin(position) position: vec4f, @builtin(sample_index) which: u32) -> Lit {
    let seen = seen_at(position.xy, which);
    if seen.found.distance == 0.0 {
        discard;
    }
    return lit(seen, position.xy);
}

struct Ranged {
    @location(0) distance: f32,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn range_fragment(@builtin(position) position: vec4f) -> Ranged {
    let seen = seen_at(position.xy, 0u);
    if seen.found.distance == 0.0 {
        discard;
    }
    return Ranged(seen.found.distance, seen.depth);
}

@fragment
fn depth_fragment(@builtin(position) position: vec4f) -> @builtin(frag_depth) f32 {
    let seen = seen_at(position.xy, 0u);
    if seen.found.distance == 0.0 {
        discard;
    }
    return seen.depth;
}

// A ball from overhead, as a hexagon half its size: the floor's shadow is too blurred to show more.
@vertex
fn ball_vertex(@builtin(vertex_index) index: u32) -> Caster {
    let ball = balls[index / 12u];
    let ground_from_model = uniforms.ground_from_view * uniforms.view_from_model;
    let turn = mat3x3f(ground_from_model[0].xyz, ground_from_model[1].xyz, ground_from_model[2].xyz);
    let size = ball.scale * select(0.0, 0.55 * ball.radius, ball.density > 0.0);
    let axes = ball_axes(ball);
    let rows = transpose(turn * mat3x3f(axes[0] * size.x, axes[1] * size.y, axes[2] * size.z));
    let corner = index % 3u;
    let angle = 1.0471976 * f32(select(index % 12u / 3u + corner, 0u, corner == 0u));
    // Two directions of the ball's own space that span its outline.
    let first = rows[0] / max(length(rows[0]), 1e-20);
    let rest = rows[1] - first * dot(first, rows[1]);
    let rim = (first * cos(angle) + rest / max(length(rest), 1e-20) * sin(angle)) * rows;
    let center = (ground_from_model * vec4f(ball.center, 1.0)).xyz;
    return caster_at(vec3f(center.xy + rim.xy, center.z - 0.7 * length(rows[2])));
}
