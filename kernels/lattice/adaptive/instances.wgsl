// Sorts whole instances into culled, drawn as their lattice, and needing patches.

#include "kernels/common/scan_first.wgsl"
#include "kernels/lattice/adaptive/select_lod.wgsl"

// Which instances the scan and `list_instances` pick.
override COARSE = false;

@group(0) @binding(0) var<uniform> view: FrameView;
@group(0) @binding(1) var<uniform> state: FrameState;
@group(0) @binding(2) var<storage> placements: array<Placement>;
@group(0) @binding(3) var<storage> extents: array<u32, 8>;
@group(0) @binding(4) var<storage, read_write> lods: array<InstanceLod>;
@group(0) @binding(5) var<storage, read_write> tallies: array<atomic<u32>>;
@group(0) @binding(6) var<storage, read_write> scan: Scan;
@group(0) @binding(7) var<storage, read_write> coarse_instances: array<mat3x4f>;

@compute @workgroup_size(WORKGROUP)
fn classify_instances(@builtin(global_invocation_id) id: vec3u) {
    let instance = invocation(id);
    if instance >= view.instance_count {
        return;
    }
    let high = vec3f(unordered(extents[0]), unordered(extents[1]), unordered(extents[2]));
    let low = -vec3f(unordered(extents[3]), unordered(extents[4]), unordered(extents[5]));
    let shift = unordered(extents[VERTEX_SHIFT]);
    let placement = placements[instance];
    let sphere = placed(placement, 0.5 * (low + high), 0.5 * safe_length(high - low) + shift);

    var coarse_at = CULLED;
    if in_frustum(sphere) {
        let lattice_error = (unordered(extents[FACE_SAG]) + shift) * placement.most_scale;
        let share = sqrt(min(tolerance(sphere, 0.0) / (lattice_error + 1e-36), 1.0));
        coarse_at = 0u;
        while coarse_at < STEPS - 1u && f32(step_scale(coarse_at)) > share * f32(SCALE_ONE) {
            coarse_at++;
        }
        if coarse_at > 0u {
            atomicAdd(&tallies[INSTANCE_TALLY + coarse_at - 1u], 1u);
        }
    }
    lods[instance].coarse_at = coarse_at;
}

// Whether the instance is picked, and whether it needs patches.
fn scan_input(instance: u32) -> vec2u {
    let coarse_at = lods[instance].coarse_at;
    let detailed = is_detailed(coarse_at, state.step);
    return vec2u(u32(select(detailed, coarse_at <= state.step, COARSE)), u32(detailed));
}

@compute @workgroup_size(WORKGROUP)
fn scan_instances(@builtin(global_invocation_id) id: vec3u) {
    scan_block(invocation(id), view.instance_count);
}

@compute @workgroup_size(WORKGROUP)
fn list_instances(@builtin(global_invocation_id) id: vec3u) {
    let instance = invocation(id);
    if instance >= view.instance_count || scan_input(instance).x == 0u {
        return;
    }
    let slot = scan_offset(instance).x;
    if COARSE {
        coarse_instances[slot] = placements[instance].world_from_model;
    } else {
        lods[slot].listed = instance;
        lods[instance].listed_at = slot;
    }
}
