// A bounding sphere for each run of tiles, and the extents of the whole model.

#include "kernels/common/invocation.wgsl"
#include "kernels/lattice/adaptive/frame.wgsl"

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage> bounds: array<TileBounds>;
@group(0) @binding(2) var<storage, read_write> clusters: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> extents: array<atomic<u32>, 8>;

// Few clusters are the greatest so far, so looking first spares most of the contention.
fn extend(slot: u32, value: f32) {
    if ordered(value) > atomicLoad(&extents[slot]) {
        atomicMax(&extents[slot], ordered(value));
    }
}

@compute @workgroup_size(WORKGROUP)
fn bound_clusters(@builtin(global_invocation_id) id: vec3u) {
    let cluster = invocation(id);
    if cluster >= plan.cluster_count {
        return;
    }
    let first = cluster * TILES_PER_CLUSTER;
    var low = vec3f(3e38);
    var high = -low;
    var sag = 0.0;
    for (var i = first; i < min(first + TILES_PER_CLUSTER, plan.tile_count); i++) {
        let tile = bounds[plan.first_tile + i];
        low = min(low, tile.center - tile.radius);
        high = max(high, tile.center + tile.radius);
        sag = max(sag, max(tile.rates.x * tile.rates.x, tile.rates.y * tile.rates.y));
    }
    clusters[cluster] = vec4f(0.5 * (low + high), 0.5 * safe_length(high - low));
    for (var axis = 0u; axis < 3u; axis++) {
        extend(axis, high[axis]);
        extend(3u + axis, -low[axis]);
    }
    extend(FACE_SAG, sag * plan.face_sag_per_tile_sag);
}
