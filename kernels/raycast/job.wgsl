// One band of a picture, and the patches of 8 x 8 pixels in it that are to be cast.
// Volumes are cast by the same scheme.

#include "kernels/common/invocation.wgsl"
#include "kernels/raycast/ray.wgsl"
#include "kernels/raycast/sample.wgsl"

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
    // The work that a submission may begin: see kernels/metaball/budget.wgsl.
    allowance: u32,
}

struct Queue {
    count: atomic<u32>,
    // Patches that were left out of the queue because all their rays were seen to miss.
    missed: atomic<u32>,
    // How often the patches have been dispatched.
    round: u32,
    // The rays left unfinished in this round, and in the last.
    unfinished: atomic<u32>,
    left: u32,
    // In this submission: whether any of them got further, and the work done.
    advanced: atomic<u32>,
    spent: atomic<u32>,
    // The cells of a volume that rays from the eye have read.
    cells: atomic<u32>,
    patches: array<u32>,
}

const PATCH = 8u;

// How far off the surface a shadow ray ends, for each unit of distance from the eye.
const LIFT = 5e-5;

@group(0) @binding(0) var<uniform> job: Casting;
@group(0) @binding(1) var<storage, read_write> samples: array<Sample>;
@group(0) @binding(2) var<storage, read_write> queue: Queue;

fn slope_at(in_band: vec2f) -> vec2f {
    return job.corner + (in_band + vec2f(0.0, f32(job.top))) * job.pixel;
}

fn sample_index(pixel: vec2u, which: u32) -> u32 {
    return (pixel.y * job.size.x + pixel.x) * job.samples + which;
}

// The first pixel of a patch of the queue.
fn corner_of(item: u32) -> vec2u {
    let word = queue.patches[item];
    return vec2u(word & 0xffffu, word >> 16u);
}

struct Task {
    // Its patch's place in the queue.
    item: u32,
    index: u32,
    slope: vec2f,
    wanted: bool,
}

fn task_of(id: vec3u) -> Task {
    let group = invocation(id) / WORKGROUP;
    let item = group >> countTrailingZeros(job.samples);
    let which = group & (job.samples - 1u);
    // Invocations that run in step cover 4 x 2 pixels.
    let lane = id.x % WORKGROUP;
    let within = vec2u((lane & 3u) | ((lane >> 1u) & 4u), ((lane >> 2u) & 1u) | ((lane >> 3u) & 6u));
    let pixel = corner_of(item) + within;
    let slope = slope_at(vec2f(pixel) + sample_offset(which, job.samples));
    return Task(item, sample_index(pixel, which), slope, item < atomicLoad(&queue.count) && all(pixel < job.size));
}

fn towards_light() -> vec3f {
    return -vec3f(job.light_from_eye[0].z, job.light_from_eye[1].z, job.light_from_eye[2].z);
}
