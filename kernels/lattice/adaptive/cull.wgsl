// Culls clusters and then their tiles, in each instance that needs patches, and picks their splits.

#include "kernels/common/invocation.wgsl"
#include "kernels/lattice/adaptive/select_lod.wgsl"

@group(0) @binding(0) var<uniform> view: FrameView;
@group(0) @binding(1) var<uniform> plan: Plan;
@group(0) @binding(2) var<storage> placements: array<Placement>;
@group(0) @binding(3) var<storage> lods: array<InstanceLod>;
@group(0) @binding(4) var<storage> clusters: array<vec4f>;
@group(0) @binding(5) var<storage> bounds: array<TileBounds>;
@group(0) @binding(6) var<storage> neighbors: array<vec4u>;
@group(0) @binding(7) var<storage, read_write> pairs: array<Pair>;
@group(0) @binding(8) var<storage, read_write> tallies: array<atomic<u32>>;

@compute @workgroup_size(WORKGROUP)
fn cull_tiles(@builtin(global_invocation_id) id: vec3u) {
    let pair = invocation(id);
    if pair >= plan.pair_count {
        return;
    }
    let listed = plan.pair_count / plan.cluster_count;
    let instance = lods[pair % listed].listed;
    let placement = placements[instance];
    let cluster = pair / listed;
    let first = cluster * TILES_PER_CLUSTER;
    var count = min(TILES_PER_CLUSTER, plan.tile_count - first);
    if !in_frustum(placed(placement, clusters[cluster].xyz, clusters[cluster].w)) {
        count = 0u;
    }

    var levels = vec2u();
    var items = 0u;
    for (var i = 0u; i < count; i++) {
        let tile = plan.first_tile + first + i;
        let seen = see(bounds[tile], placement);
        if seen.visible {
            let level = max(seen.level, u32((neighbors[tile].x & SPLITS) != 0u));
            levels |= select(vec2u(), vec2u((level + 1u) << (4u * (i & 7u))), vec2u(0u, 1u) == vec2u(i >> 3u));
            items += 1u << (2u * level);
        }
    }
    pairs[plan.first_pair + pair] = Pair(array(levels.x, levels.y), items, instance);
    if items > 0u {
        atomicAdd(&tallies[ITEM_TALLY + lods[instance].coarse_at - 1u], items);
    }
}
