// Lit triangles, and their distance from the eye.

#include "shaders/draw_uniforms.wgsl"
#include "shaders/lighting.wgsl"

struct MaterialRecord {
    color: vec3f,
    roughness: f32,
    metallic: f32,
    page: u32,
    // Negative if the material has no texture.
    layer: i32,
}

@group(0) @binding(1) var<storage> materials: array<MaterialRecord>;
@group(0) @binding(2) var textures: texture_2d_array<f32>;
@group(0) @binding(3) var texture_sampler: sampler;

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
    @location(2) color: vec3f,
    @location(3) uv: vec2f,
    // Roughness, metallic and texture layer.
    @location(4) @interpolate(flat) finish: vec3f,
}

fn place(corner: Corner, instance: Instance, paint: Paint) -> Fragment {
    let material = materials[min(paint.material, arrayLength(&materials) - 1u)];
    let position = view_from_instance(instance, corner.position);
    // The matrix of cofactors carries normals through any scaling.
    let x = instance.x.xyz;
    let y = instance.y.xyz;
    let z = instance.z.xyz;
    let carried = corner.normal * mat3x3f(cross(y, z), cross(z, x), cross(x, y));
    let normal = carried * inverseSqrt(max(dot(carried, carried), 1e-36));
    return Fragment(
        // A triangle whose texture is on another page shrinks to a point outside the picture.
        select(vec4f(2.0, 2.0, 2.0, 1.0), clip_from_view(position), material.page == uniforms.page),
        position,
        (uniforms.turn * vec4f(normal, 0.0)).xyz,
        material.color * linear_from_srgb(paint.color.rgb),
        vec2f(paint.uv.x, 1.0 - paint.uv.y),
        vec3f(material.roughness, material.metallic, f32(material.layer)),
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

fn lit(in: Fragment, color: vec3f) -> vec4f {
    let to_eye = normalize(-in.position);
    // The triangle's own normal, on the side that is seen. Unlike the winding it is right for
    // mirrored instances too, and it stands in where a mesh has no normals.
    let across = facet_normal(in.position);
    let facet = select(to_eye, across, dot(across, across) > 1e-36);
    let given = select(in.normal, -in.normal, dot(in.normal, facet) < 0.0);
    let normal = normalize(select(facet, given, dot(given, given) > 1e-12));
    // Multisampling evaluates colours a little outside their triangle.
    let finish = Finish(saturate(color), in.finish.x, in.finish.y);
    return output(shade(finish, normal, to_eye, uniforms.up), 1.0);
}

@fragment
fn colored_fragment(in: Fragment) -> @location(0) vec4f {
    return lit(in, in.color);
}

@fragment
fn textured_fragment(in: Fragment) -> @location(0) vec4f {
    let texel = textureSample(textures, texture_sampler, in.uv, max(i32(in.finish.z), 0));
    return lit(in, in.color * select(vec3f(1.0), texel.rgb, in.finish.z >= 0.0));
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

@fragment
fn distance_fragment(in: Ranged) -> @location(0) f32 {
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
