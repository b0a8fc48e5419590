// Triangles: lit, translucent, as depth alone, and as their distance from the eye.

#include "shaders/material.wgsl"
#include "shaders/shading.wgsl"

// The depths of the nearest translucent surfaces, nearest first; zero where there are fewer.
@group(0) @binding(17) var first_peel: texture_2d<f32>;
@group(0) @binding(18) var second_peel: texture_2d<f32>;
@group(0) @binding(19) var third_peel: texture_2d<f32>;

// Under this alpha a translucent surface is not there.
const FAINTEST = 0.002;

// `Paint` of src/gpu/draw.rs.
struct Paint {
    @location(5) uv: vec2f,
    @location(6) color: vec4f,
    @location(7) material: u32,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec4f,
    // In the base colour's image.
    @location(3) uv: vec2f,
    // Roughness, metallic, that image's layer and the cutoff.
    @location(4) @interpolate(flat) finish: vec4f,
    @location(5) mesh_uv: vec2f,
    @location(6) @interpolate(flat) material: u32,
}

fn place(corner: Corner, instance: Instance, paint: Paint) -> Fragment {
    let index = min(paint.material, arrayLength(&materials) - 1u);
    let material = materials[index];
    let base = maps[material.first_map];
    let position = view_from_instance(instance, corner.position);
    // The matrix of cofactors carries normals through any scaling.
    let x = instance.x.xyz;
    let y = instance.y.xyz;
    let z = instance.z.xyz;
    let carried = corner.normal * mat3x3f(cross(y, z), cross(z, x), cross(x, y));
    let normal = carried * inverseSqrt(max(dot(carried, carried), 1e-36));
    return Fragment(
        // A triangle of another batch shrinks to a point outside the picture.
        select(vec4f(2.0, 2.0, 2.0, 1.0), clip_from_view(position), material.batch == uniforms.batch),
        position,
        (uniforms.turn * vec4f(normal, 0.0)).xyz,
        material.color * vec4f(linear_from_srgb(paint.color.rgb), paint.color.a),
        image_uv(base, paint.uv),
        vec4f(material.roughness, material.metallic, f32(base.layer), material.cutoff),
        paint.uv,
        index,
    );
}

@vertex
fn plain_vertex(corner: Corner, instance: Instance) -> Fragment {
    return place(corner, instance, Paint(vec2f(0.0), vec4f(1.0), 0u));
}

@vertex
fn painted_vertex(corner: Corner, instance: Instance, paint: Paint) -> Fragment {
    return place(corner, instance, paint);
}

// Across the triangle and towards the eye, of no set length.
fn facet_normal(position: vec3f) -> vec3f {
    return cross(dpdy(position) / position.z, dpdx(position) / position.z);
}

// Multisampling evaluates colours a little outside their triangle.
fn base_color(in: Fragment) -> vec4f {
    let texel = textureSample(base_page, base_sampler, in.uv, max(i32(in.finish.z), 0));
    return saturate(in.color) * select(vec4f(1.0), texel, in.finish.z >= 0.0);
}

// The unit normal on the side that is seen.
fn seen_normal(in: Fragment) -> vec3f {
    // Unlike the winding the triangle's own normal is right for mirrored instances too, and it
    // stands in where a mesh has no normals.
    let across = facet_normal(in.position);
    let facet = select(-in.position, across, dot(across, across) > 1e-36);
    let given = select(in.normal, -in.normal, dot(in.normal, facet) < 0.0);
    return normalize(select(facet, given, dot(given, given) > 1e-12));
}

fn lit(in: Fragment, color: vec3f) -> vec4f {
    let normal = seen_normal(in);
    let finish = Finish(color, in.finish.x, in.finish.y);
    let visibility = Visibility(key_at(in.position, normal), ambient_at(in.clip.xy, -in.position.z));
    let light = reflected(visibility, finish, normal, normalize(-in.position), uniforms.up);
    return output(tone_map(light), 1.0);
}

@fragment
fn colored_fragment(in: Fragment) -> @location(0) vec4f {
    return lit(in, saturate(in.color.rgb));
}

@fragment
fn textured_fragment(in: Fragment) -> @location(0) vec4f {
    return lit(in, base_color(in).rgb);
}

// What needs the neighbouring pixels, and so must be found before any of them is discarded.
struct Local {
    normal: vec3f,
    at: Footprint,
    steps: mat2x3f,
}

fn local_of(in: Fragment) -> Local {
    let at = Footprint(in.mesh_uv, mat2x2f(dpdx(in.mesh_uv), dpdy(in.mesh_uv)));
    return Local(seen_normal(in), at, mat2x3f(dpdx(in.position), dpdy(in.position)) * (-1.0 / in.position.z));
}

// The colour of a material with all of its maps.
fn mapped(in: Fragment, local: Local, is_front: bool, color: vec3f, ambient: f32) -> vec3f {
    let plain = local.normal;
    let at = local.at;
    let material = materials[in.material];
    let occlusion_map = maps[material.first_map + 3u];
    let finish = texel_of(finish_page, finish_sampler, maps[material.first_map + 1u], at);
    let open = texel_of(occlusion_page, occlusion_sampler, occlusion_map, at);
    let glow = texel_of(emissive_page, emissive_sampler, maps[material.first_map + 4u], at);
    // What stands out of the front is sunk into the back.
    let is_outside = select(is_front, dot(plain, in.normal) > 0.0, dot(in.normal, in.normal) > 1e-12);
    let side = select(-1.0, 1.0, is_outside);
    let normal = side * tilted(side * plain, local.steps, maps[material.first_map + 2u], at);
    let visibility = Visibility(key_at(in.position, plain), min(ambient, mix(1.0, open.r, occlusion_map.strength)));
    let own = Finish(color, material.roughness * finish.g, material.metallic * finish.b);
    let light = reflected(visibility, own, normal, normalize(-in.position), uniforms.up);
    return select(tone_map(light + material.emissive * glow.rgb), color, material.unlit != 0u);
}

@fragment
fn mapped_fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let base = base_color(in);
    let local = local_of(in);
    if base.a < in.finish.w {
        discard;
    }
    return output(mapped(in, local, is_front, base.rgb, ambient_at(in.clip.xy, -in.position.z)), 1.0);
}

fn is_translucent(in: Fragment, alpha: f32) -> bool {
    return alpha >= FAINTEST && alpha < in.finish.w;
}

// 1 if a fragment is behind what was peeled off at its pixel.
fn behind(peel: texture_2d<f32>, clip: vec4f) -> u32 {
    return u32(textureLoad(peel, min(vec2u(clip.xy), textureDimensions(peel) - 1u), 0).r > clip.z * 1.00001);
}

// Depth peeling (Everitt 2001): the nearest translucent surface behind those found so far, the
// last of which is bound as the first.
@fragment
fn peel_fragment(in: Fragment) {
    let alpha = base_color(in).a;
    if !is_translucent(in, alpha) || behind(first_peel, in.clip) < min(uniforms.rank, 1u) {
        discard;
    }
}

// The translucent surfaces that have just so many others in front. Counting them, and not matching
// depths, draws every sample exactly once.
@fragment
fn blended_fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let base = base_color(in);
    let local = local_of(in);
    let rank = behind(first_peel, in.clip) + behind(second_peel, in.clip) + behind(third_peel, in.clip);
    if !is_translucent(in, base.a) || rank != uniforms.rank {
        discard;
    }
    // The occlusion at this pixel is that of what lies behind.
    return output(mapped(in, local, is_front, base.rgb, 1.0), base.a);
}

@fragment
fn cutout_fragment(in: Fragment) {
    if base_color(in).a < in.finish.w {
        discard;
    }
}

// For a coarse stand-in, which casts shadows from where the eye's triangles end.
@fragment
fn unseen_fragment(in: Fragment) -> @builtin(frag_depth) f32 {
    // It is a little off the surface, so it is moved away from the light by a hundredth of the models' radius.
    const SETBACK = 0.99967;
    let clip = shading.other_from_view * vec4f(in.position, 1.0);
    if base_color(in).a < in.finish.w || all(abs(clip.xy) < vec2f(clip.w)) {
        discard;
    }
    return in.clip.z * SETBACK;
}

struct Ranged {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
}

@vertex
fn distance_vertex(corner: Corner, instance: Instance) -> Ranged {
    let position = view_from_instance(instance, corner.position);
    return Ranged(clip_from_view(position), position);
}

fn distance_to(in: Ranged) -> f32 {
    // The rasteriser snaps corners to a grid, so `position` lies on the triangle but a little off
    // the pixel's ray. Meet the triangle's plane instead, unless the ray all but grazes it.
    let device = (in.clip.xy / uniforms.size_px * 2.0 - 1.0) * vec2f(1.0, -1.0);
    let ray = normalize(vec3f(device / uniforms.focal, -1.0));
    let normal = facet_normal(in.position);
    let rough = dot(in.position, ray);
    let off_plane = dot(normal, in.position - rough * ray);
    let facing = dot(normal, ray);
    return select(rough, rough + off_plane / facing, abs(off_plane) < 0.05 * rough * abs(facing));
}

@fragment
fn distance_fragment(in: Ranged) -> @location(0) f32 {
    return distance_to(in);
}

// A translucent surface counts, and `uniforms.rank` is 1 for a batch of those.
@fragment
fn cutout_distance_fragment(in: Fragment) -> @location(0) f32 {
    let distance = distance_to(Ranged(in.clip, in.position));
    if base_color(in).a < select(in.finish.w, FAINTEST, uniforms.rank == 1u) {
        discard;
    }
    return distance;
}
