// One band of a picture, and the patches of 8 x 8 pixels in it that are to be cast.

#include "kernels/metaball/lens.wgsl"
#include "kernels/metaball/sample.wgsl"

struct Casting {
    light_from_eye: mat4x4f,
    // Points p with dot(section, (p, 1)) > 0 are cut away.
    section: vec4f,
    // The slope of the picture's top left corner, and of one pixel.
    corner: vec2f,
    pixel: f32,
    samples: u32,
    size: vec2u,
    top: u32,
    shadows: u32,
    // How many spheres hold all that has changed; zero if anything may have.
    changes: u32,
}

struct Queue {
    count: atomic<u32>,
    // How often the patches have been dispatched.
    round: u32,
    // Whether in this round a ray was left unfinished, and whether such a ray got any further.
    unfinished: atomic<u32>,
    advanced: atomic<u32>,
    // Those two for the last round, as bits.
    outcome: u32,
    patches: array<u32>,
}

const PATCH = 8u;

// How far off the surface a shadow ray ends, for each unit of distance from the eye.
const LIFT = 5e-5;

@group(0) @binding(0) var<uniform> job: Casting;
@group(0) @binding(1) var<uniform> grid: Grid;
@group(0) @binding(2) var<storage> lists: array<u32>;
@group(0) @binding(3) var<storage, read_write> samples: array<Sample>;
@group(0) @binding(4) var<storage, read_write> queue: Queue;

fn slope_at(in_band: vec2f) -> vec2f {
    return job.corner + (in_band + vec2f(0.0, f32(job.top))) * job.pixel;
}

fn sample_index(pixel: vec2u, which: u32) -> u32 {
    return (pixel.y * job.size.x + pixel.x) * job.samples + which;
}

fn towards_light() -> vec3f {
    return -vec3f(job.light_from_eye[0].z, job.light_from_eye[1].z, job.light_from_eye[2].z);
}
