// A ray for each sample of the chosen patches: from the eye, and then from the light.

#include "kernels/raycast/job.wgsl"
#include "kernels/metaball/trace.wgsl"

@group(0) @binding(3) var<storage> placed: array<Placed>;
// Where each unfinished ray stands.
@group(0) @binding(4) var<storage, read_write> walks: array<Walk>;
@group(0) @binding(5) var<uniform> grid: Grid;
@group(0) @binding(6) var<storage> lists: array<u32>;
// For each patch of the queue, how far the eye's rays are known to be outside the solid.
@group(0) @binding(7) var<storage, read_write> starts: array<Start>;

// The states of an unfinished sample, with the eye's ray and then with the light's.
const WAITING = 4u;
const STARTING = 5u;
const OUTSIDE = 6u;
const INSIDE = 7u;
const ENTERED = 8u;
const LEFT = 9u;
const UNLIT = 10u;
const LIGHT_STARTING = 11u;
const LIGHT_WALKING = 12u;

// Keeps an unfinished ray for the next round. The eye's counts twice, as the light's is to follow.
fn put_off(index: u32, before: Walk, walk: Walk, state_before: u32, state: u32) {
    walks[index] = walk;
    atomicAdd(&queue.unfinished, select(1u, 2u, state < UNLIT));
    if state != state_before || before.t != walk.t || before.stretch != walk.stretch || before.first != walk.first {
        atomicStore(&queue.advanced, 1u);
    }
}

@compute @workgroup_size(WORKGROUP)
fn from_eye(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of(id);
    let ray = kept(Ray(vec3f(0.0), normalize(vec3f(task.slope, 1.0)), 0.0, FAR), job.section);
    var walk: Walk;
    var state = WAITING;
    if queue.round > 1u {
        state = samples[task.index].paint >> 24u;
        walk = walks[task.index];
    }
    if !task.wanted || state < WAITING || state > LEFT {
        return;
    }
    let before = walk;
    let state_before = state;
    let start = starts[task.item];
    if state == WAITING && start.passes_left == 0u {
        state = select(STARTING, OUTSIDE, start.walk.t > ray.start);
        walk = Walk(max(start.walk.t, ray.start), select(0.0, start.walk.stretch, state == OUTSIDE), start.walk.first);
    }
    let has_steps = take_steps();
    if has_steps && state == STARTING {
        let here = sample_field(ray, walk.t, walk.first);
        walk.first = here.first;
        if ray.start >= ray.end {
            state = EMPTY;
        } else if here.complete && here.value <= 1.0 {
            state = OUTSIDE;
        } else if here.complete {
            // Inside the solid where a section cuts it, or at the eye itself.
            state = select(INSIDE, ENTERED, ray.start > 0.0);
            walk.stretch = 0.01;
        }
    }
    if has_steps && (state == OUTSIDE || state == INSIDE) {
        let outcome = trace(ray, select(1.0, -1.0, state == INSIDE), &walk);
        state = select(select(state, state + (ENTERED - OUTSIDE), outcome == HIT), EMPTY, outcome == MISSED);
    }
    var result = Sample(0.0, 0u, state << 24u);
    if has_steps && state >= ENTERED {
        let here = sample_field(ray, walk.t, walk.first);
        walk.first = here.first;
        if here.complete {
            let cut = ray.start > 0.0 && walk.t == ray.start;
            var normal = select(here.outwards * select(1.0, -1.0, state == LEFT), job.section.xyz, cut);
            normal = select(-ray.direction, normal, dot(normal, normal) > 0.0);
            // A cut face is paler. No light reaches the inside, which is drawn without shadows.
            let color = select(here.color, mix(here.color, vec3f(1.0), 0.3), cut);
            state = select(PLAIN, UNLIT, job.shadows != 0u && state == ENTERED);
            result = Sample(max(walk.t, 1e-20), pack_normal(normal), painted(color, state));
        }
    }
    pay_for_steps();
    samples[task.index] = result;
    if state >= WAITING && state <= LEFT {
        put_off(task.index, before, walk, state_before, state);
    } else if queue.round > 1u {
        atomicStore(&queue.advanced, 1u);
    }
}

@compute @workgroup_size(WORKGROUP)
fn from_light(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of(id);
    let seen = samples[task.index];
    var state = seen.paint >> 24u;
    if !task.wanted || state < UNLIT {
        return;
    }
    let state_before = state;
    let normal = unpack_normal(seen.normal);
    let lifted = (normalize(vec3f(task.slope, 1.0)) + normal * LIFT) * seen.distance;
    let point = (job.light_from_eye * vec4f(lifted, 0.0)).xyz;
    let section = vec4f((job.light_from_eye * vec4f(job.section.xyz, 0.0)).xyz, job.section.w);
    let ray = kept(Ray(vec3f(point.xy, 0.0), vec3f(0.0, 0.0, 1.0), -FAR, point.z), section);
    var walk = Walk(ray.start, 0.0, list_at(point.xy));
    if state != UNLIT {
        walk = walks[task.index];
    } else if dot(normal, towards_light()) <= 0.0 {
        state = SHADED;
    } else {
        state = select(LIGHT_STARTING, SUNLIT, ray.start >= ray.end);
    }
    let before = walk;
    let has_steps = take_steps();
    if has_steps && state == LIGHT_STARTING {
        let here = sample_field(ray, walk.t, walk.first);
        walk.first = here.first;
        state = select(state, select(LIGHT_WALKING, SHADED, here.value > 1.0), here.complete);
    }
    if has_steps && state == LIGHT_WALKING {
        let outcome = trace(ray, 1.0, &walk);
        state = select(select(state, SHADED, outcome == HIT), SUNLIT, outcome == MISSED);
    }
    pay_for_steps();
    samples[task.index].paint = (seen.paint & 0xffffffu) | (state << 24u);
    if state > UNLIT {
        put_off(task.index, before, walk, state_before, state);
    } else if queue.round > 1u {
        atomicStore(&queue.advanced, 1u);
    }
}
