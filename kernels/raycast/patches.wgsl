// Which patches to cast: all that may show the model, or those that an edit can have changed.

#include "kernels/raycast/job.wgsl"

// Centre and radius.
@group(0) @binding(3) var<storage> changes: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> arguments: array<u32, 3>;

// Whether the light passes through a sphere on its way to any sample of a patch.
fn shades(sphere: vec4f, corner: vec2u, spread: f32) -> bool {
    let light = towards_light();
    // Whatever their depth, most patches lie beside the sphere's shadow or on the light's side of it.
    let middle = vec3f(slope_at(vec2f(corner + PATCH / 2u)), 1.0);
    let of_sphere = cross(light, sphere.xyz);
    let reach = sphere.w * 1.001 + 0.002 * length(sphere.xyz);
    let off_plane = abs(dot(of_sphere, middle)) - spread * length(of_sphere);
    // The plane through the eye that touches the sphere on the light's side.
    let clear = sqrt(max(dot(sphere.xyz, sphere.xyz) - reach * reach, 0.0));
    let upstream = normalize(normalize(cross(sphere.xyz, of_sphere)) * clear - normalize(sphere.xyz) * reach);
    let before = length(of_sphere) > reach && dot(upstream, middle) > spread;
    if before || off_plane > reach * (length(cross(light, middle)) + spread) {
        return false;
    }
    var i = 0u;
    var found = false;
    loop {
        let pixel = min(corner + vec2u(i % PATCH, i / PATCH % PATCH), job.size - 1u);
        let which = i / (PATCH * PATCH);
        let t = samples[sample_index(pixel, which)].distance;
        let slope = slope_at(vec2f(pixel) + sample_offset(which, job.samples));
        let to_center = sphere.xyz - t * normalize(vec3f(slope, 1.0));
        let off = to_center - light * max(dot(to_center, light), 0.0);
        found = t > 0.0 && length(off) <= sphere.w * 1.001 + 2.0 * LIFT * t;
        continuing {
            i++;
            break if found || i == PATCH * PATCH * job.samples;
        }
    }
    return found;
}

struct Candidate {
    corner: vec2u,
    // Every ray of the patch has a slope within `spread` of this.
    slope: vec2f,
    spread: f32,
    // And within this on each axis: no sample is within an eighth of a pixel of its pixel's side.
    half: f32,
}

fn candidate_of(id: vec3u) -> Candidate {
    let across = (job.size.x + PATCH - 1u) / PATCH;
    return candidate_at(vec2u(invocation(id) % across, invocation(id) / across) * PATCH);
}

fn candidate_at(corner: vec2u) -> Candidate {
    return Candidate(corner, slope_at(vec2f(corner + PATCH / 2u)), 0.71 * f32(PATCH) * job.pixel, (f32(PATCH / 2u) - 0.1) * job.pixel);
}

// Whether a patch is to be cast, given whether it `shows` the model at all.
fn is_wanted(it: Candidate, shows: bool) -> bool {
    let corner = it.corner;
    if corner.y >= job.size.y {
        return false;
    }
    var wanted = shows;
    if job.changes > 0u {
        var i = 0u;
        loop {
            let sphere = changes[i];
            wanted = meets_cone(sphere.xyz, sphere.w, it.slope, it.spread) || (shows && job.shadows != 0u && shades(sphere, corner, it.spread));
            continuing {
                i++;
                break if wanted || i >= job.changes;
            }
        }
    }
    return wanted;
}

// Empties the samples of a patch whose rays all miss. Before a whole cast they are empty already.
fn blank(it: Candidate) {
    atomicAdd(&queue.missed, 1u);
    if job.changes > 0u {
        var i = 0u;
        loop {
            let pixel = min(it.corner + vec2u(i % PATCH, i / PATCH % PATCH), job.size - 1u);
            samples[sample_index(pixel, i / (PATCH * PATCH))] = Sample();
            continuing {
                i++;
                break if i == PATCH * PATCH * job.samples;
            }
        }
    }
}

// Returns the patch's place in the queue.
fn enqueue(it: Candidate) -> u32 {
    let item = atomicAdd(&queue.count, 1u);
    queue.patches[item] = (it.corner.y << 16u) | it.corner.x;
    return item;
}

// Sizes the next round: every patch at first, and later none unless a ray is unfinished.
@compute @workgroup_size(WORKGROUP)
fn next_round(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) != 0u {
        return;
    }
    let unfinished = atomicExchange(&queue.unfinished, 0u);
    queue.left = unfinished;
    // A picture's first submission has always got somewhere.
    atomicOr(&queue.advanced, u32(queue.round == 0u));
    let patches = select(0u, atomicLoad(&queue.count), queue.round == 0u || unfinished != 0u);
    let groups = workgroups(patches * job.samples * WORKGROUP);
    arguments = array(groups.x, groups.y, groups.z);
    queue.round++;
}
