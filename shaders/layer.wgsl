// What ray casting found, lit and given depth like any triangle, and the shadow of balls on the floor.

#include "kernels/metaball/ball.wgsl"
#include "kernels/metaball/sample.wgsl"
#include "shaders/shot.wgsl"
#include "shaders/lighting.wgsl"
#include "shaders/silhouette.wgsl"

struct Sheet {
    // The height in contours of a point p of view space is dot(contours, (p, 1)). Zero for none.
    contours: vec4f,
    top: u32,
    rows: u32,
    samples: u32,
}

@group(0) @binding(1) var<uniform> sheet: Sheet;
@group(0) @binding(2) var<storage> samples: array<Sample>;
@group(0) @binding(3) var<storage> balls: array<GpuBall>;

// Two triangles over the rows of one band.
@vertex
fn band_vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    let corner = (vec2u(0x2cu, 0x32u) >> vec2u(index)) & vec2u(1u);
    let y = f32(sheet.top + corner.y * sheet.rows) / shot.size_px.y;
    return vec4f(2.0 * f32(corner.x) - 1.0, 1.0 - 2.0 * y, 0.0, 1.0);
}

struct Lit {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

struct Seen {
    found: Sample,
    // From the eye, in view space.
    ray: vec3f,
    depth: f32,
}

fn seen_at(position: vec2f, which: u32) -> Seen {
    let pixel = vec2u(position);
    let found = samples[((pixel.y - sheet.top) * u32(shot.size_px.x) + pixel.x) * sheet.samples + which];
    let device = (vec2f(pixel) + sample_offset(which, sheet.samples)) / shot.size_px * 2.0 - 1.0;
    let ray = normalize(vec3f(device * vec2f(1.0, -1.0) / shot.focal, -1.0));
    return Seen(found, ray, min(shot.near / max(-ray.z * found.distance, 1e-30), 1.0));
}

// How much of a sample a contour line covers.
fn contour(seen: Seen, normal: vec3f) -> f32 {
    let height = dot(sheet.contours, vec4f(seen.ray * seen.found.distance, 1.0));
    // The change of height from pixel to pixel, along the tangent plane.
    let facing = min(dot(normal, seen.ray), -1e-3);
    let gradient = sheet.contours.xyz - normal * (dot(sheet.contours.xyz, seen.ray) / facing);
    let step = length(gradient.xy) * -seen.ray.z * seen.found.distance * 2.0 / (shot.focal.y * shot.size_px.y);
    let off_px = abs(height - round(height)) / max(step, 1e-20);
    // Lines that crowd closer than they are wide fade away.
    return select(0.0, saturate(1.2 - off_px) * saturate(2.0 - 4.0 * step), step > 0.0);
}

fn lit(seen: Seen) -> Lit {
    let normal = unpack_normal(seen.found.normal) * vec3f(1.0, -1.0, -1.0);
    let root = unpack4x8unorm(seen.found.paint).rgb;
    let state = seen.found.paint >> 24u;
    // Light that fades before the surface turns away hides the edge of its own shadow.
    let sun = select(0.0, smoothstep(0.0, 0.3, dot(normal, KEY)), state == SUNLIT);
    let key = select(mix(0.2, 1.0, sun), 1.0, state == PLAIN);
    let color = shade_in(key, Finish(root * root, 0.5, 0.0), normal, -seen.ray, shot.up);
    return Lit(output(color * (1.0 - 0.9 * contour(seen, normal)), 1.0), seen.depth);
}

@fragment
fn pixel_fragment(@builtin(position) position: vec4f) -> Lit {
    let seen = seen_at(position.xy, 0u);
    if seen.found.distance == 0.0 {
        discard;
    }
    return lit(seen);
}

@fragment
fn sample_fragment(@builtin(position) position: vec4f, @builtin(sample_index) which: u32) -> Lit {
    let seen = seen_at(position.xy, which);
    if seen.found.distance == 0.0 {
        discard;
    }
    return lit(seen);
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

// A ball from overhead, as a hexagon half its size: the floor's shadow is too blurred to show more.
@vertex
fn ball_vertex(@builtin(vertex_index) index: u32) -> Caster {
    let ball = balls[index / 12u];
    let ground_from_model = shot.ground_from_view * shot.view_from_model;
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
