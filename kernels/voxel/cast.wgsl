// A ray for each sample of the chosen patches: from the eye, and then to the light or on through.

#include "kernels/raycast/job.wgsl"
#include "kernels/voxel/volume_rendering.wgsl"

@group(0) @binding(3) var<storage, read_write> integrals: array<RayIntegral>;
// For each patch of the queue.
@group(0) @binding(9) var<storage, read_write> starts: array<Wall>;

@compute @workgroup_size(WORKGROUP)
fn cast_voxels(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of(id);
    if !task.wanted {
        return;
    }
    let ray = kept(Ray(vec3f(0.0), normalize(vec3f(task.slope, 1.0)), 0.0, FAR), job.section);
    let path = path_of(ray);
    var level = -1.0;
    if STARTS_WITHIN {
        level = level_at(path.origin);
    }
    let inside = path.end > 0.0 && level > 0.0;
    let cut = inside && ray.start > 0.0;
    var crossing = Crossing(0.0, 0, path.origin, Cell(), vec3f(0.0));
    let start = cursor_after(path, starts[task.item]);
    if path.end > start.t && !cut {
        crossing = trace_from(path, start, select(AIR, kind_of(level), inside));
    }
    var result = Sample(0.0, 0u, EMPTY);
    if cut || crossing.turn != 0 {
        var normal = select(outwards_at(crossing) * f32(crossing.turn), job.section.xyz, cut);
        normal = select(-ray.direction, normal, dot(normal, normal) > 0.0);
        let color = color_at(crossing.point);
        // No shadow falls on a cut, whose greys are to be read, or on the inside.
        let state = select(PLAIN, SHADED, job.shadows != 0u && !inside);
        let paint = painted(select(color, cut_color(color, level), cut), state);
        result = Sample(max(path.base + crossing.t, 1e-20), pack_normal(normal), paint);
    }
    samples[task.index] = result;
    atomicAdd(&queue.cells, cells_read);
}

@compute @workgroup_size(WORKGROUP)
fn light_voxels(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of(id);
    let seen = samples[task.index];
    let normal = unpack_normal(seen.normal);
    if !task.wanted || seen.paint >> 24u != SHADED || dot(normal, towards_light()) <= 0.0 {
        return;
    }
    // The surface is rougher than its normals, and must not shade itself from one voxel to the next.
    let point = normalize(vec3f(task.slope, 1.0)) * seen.distance + normal * 0.7 * field.step;
    let path = path_of(kept(Ray(point, towards_light(), 0.0, FAR), job.section));
    if trace(path, 0.0, AIR).turn == 0 {
        samples[task.index].paint = (seen.paint & 0xffffffu) | (SUNLIT << 24u);
    }
}

@compute @workgroup_size(WORKGROUP)
fn see_through_voxels(@builtin(global_invocation_id) id: vec3u) {
    let task = task_of(id);
    if task.wanted && samples[task.index].distance > 0.0 {
        integrals[task.index] = integrate_ray(normalize(vec3f(task.slope, 1.0)), 0.0, FAR);
    }
}
