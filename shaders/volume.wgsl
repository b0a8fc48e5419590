// A translucent volume over what is opaque, and the shadow of any volume on the floor.
//
// Casting keeps what each whole ray gathers. Only a ray that something opaque cuts short, or that is
// drawn shell by shell, is followed again here.

#include "kernels/voxel/volume_rendering.wgsl"
#include "shaders/band.wgsl"
#include "shaders/silhouette.wgsl"

@group(0) @binding(3) var<storage> integrals: array<RayIntegral>;
@group(0) @binding(9) var pixel_depths: texture_depth_2d;
@group(0) @binding(10) var sample_depths: texture_depth_multisampled_2d;

// Between view space and the eye's lens.
const FLIP = vec3f(1.0, -1.0, -1.0);

fn composite(position: vec2f, which: u32, depth: f32) -> vec4f {
    let seen = seen_at(position, which);
    let opaque = select(FAR, uniforms.near / max(-seen.ray.z * depth, 1e-30), depth > 0.0);
    let far = min(opaque, band.shell.y);
    var integral = integrals[index_at(vec2u(position), which)];
    if seen.found.distance == 0.0 || band.shell.x >= min(far, integral.end * 1.0001) {
        discard;
    } else if band.shell.x > 0.0 || far < integral.end {
        integral = integrate_ray(seen.ray * FLIP, band.shell.x, far);
    }
    var sum = vec4f(unpack2x16float(integral.red_green), unpack2x16float(integral.blue_alpha));
    if seen.found.distance >= band.shell.x && seen.found.distance < far {
        let line = 0.9 * contour(seen, unpack_normal(seen.found.normal) * FLIP);
        sum = mix(sum, vec4f(0.0, 0.0, 0.0, 1.0), line);
    }
    return output(sum.rgb / max(sum.a, 1e-6), sum.a);
}

@fragment
fn plain_composite(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return composite(position.xy, 0u, textureLoad(pixel_depths, vec2u(position.xy), 0));
}

// One ray a pixel in a frame of four samples.
@fragment
fn pixel_composite(@builtin(position) position: vec4f, @builtin(sample_index) which: u32) -> @location(0) vec4f {
    return composite(position.xy, 0u, textureLoad(sample_depths, vec2u(position.xy), which));
}

@fragment
fn sample_composite(@builtin(position) position: vec4f, @builtin(sample_index) which: u32) -> @location(0) vec4f {
    return composite(position.xy, which, textureLoad(sample_depths, vec2u(position.xy), which));
}

struct Floor {
    @builtin(position) clip: vec4f,
    @location(0) place: vec2f,
}

@vertex
fn floor_vertex(@builtin(vertex_index) index: u32) -> Floor {
    let place = vec2f(vec2u(index & 1u, index >> 1u)) * 4.0 - 1.0;
    return Floor(caster_at(vec3f(place, 0.0)).clip, place);
}

// A ray straight up from each texel of the shadow map.
@fragment
fn floor_fragment(in: Floor) -> @location(0) vec4f {
    let ground = uniforms.ground_from_view;
    // The map is a rotation, a scale and a shift, so its transpose nearly undoes it.
    let squared = max(dot(ground[0].xyz, ground[0].xyz), 1e-30);
    let origin = (vec4f(vec3f(in.place, 0.0) - ground[3].xyz, 0.0) * ground).xyz / squared;
    let path = path_of(kept(Ray(origin * FLIP, uniforms.up * FLIP, 0.0, FAR), field.section));
    let crossing = trace(path, 0.0, AIR);
    return silhouette((path.base + crossing.t) * sqrt(squared)) * f32(crossing.turn);
}
