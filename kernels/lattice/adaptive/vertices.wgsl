// Positions and normals of every item's vertices, and then the agreed positions of their rims.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/vertex_output.wgsl"
#include "kernels/lattice/adaptive/job.wgsl"

@group(0) @binding(5) var<uniform> state: FrameState;
@group(0) @binding(6) var<uniform> plan: Plan;
@group(0) @binding(7) var<storage> items: array<Item>;
@group(0) @binding(8) var<storage> scan: Scan;
@group(0) @binding(9) var<storage> placements: array<Placement>;
@group(0) @binding(10) var<storage, read_write> vertices: array<vec2f>;
// The same buffer, for writing positions alone.
@group(0) @binding(10) var<storage, read_write> floats: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn item_vertices(@builtin(global_invocation_id) id: vec3u) {
    let job = find_job(id, plan.lanes);
    var k = job.lane;
    if k >= job.cut.counts.x {
        return;
    }
    let placement = placements[job.item.instance];
    var uv = vertex_uv(job.item, job.cut, k);
    loop {
        let leaf = find_leaf(job.item.tile, uv);
        let p = load_patch(leaf.patch_id);
        loop {
            let s = evaluate_leaf(p, leaf, uv);
            let position = vec4f(s.position * net_layout.unit, 1.0) * placement.world_from_model;
            let normal = (placement.model_from_world * s.normal).xyz * placement.least_scale;
            set_vertex(job.first.x + k, position, normalize(normal));
            continuing {
                k += plan.lanes;
                uv = vertex_uv(job.item, job.cut, k);
                break if k >= job.cut.counts.x || !covers(leaf, uv);
            }
        }
        continuing {
            break if !TREES || k >= job.cut.counts.x;
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn item_rims(@builtin(global_invocation_id) id: vec3u) {
    let job = find_job(id, 4u);
    let side = job.lane;
    if job.cut.counts.x == 0u || pick(vec4u(outer_sides(job.item)), side) == 0u {
        return;
    }
    let world_from_model = placements[job.item.instance].world_from_model;
    let handle_id = pick(tile_sides(job.item.tile), side);
    let segments = pick(job.cut.sides, side);
    let before = pick(squares_before(job.item), side) * segments;
    let total = segments << item_level(job.item);
    let rim = dot(job.cut.sides, vec4u(1u));
    var i = 0u;
    var step = find_step(handle_id, before, total);
    loop {
        let loaded = step.curve;
        let curve = load_curve(loaded);
        loop {
            let point = curve_point(curve, step.i, total) * net_layout.unit;
            let position = vec4f(point, 1.0) * world_from_model;
            let k = pick(side_starts(job.cut), side) + i;
            let at = 6u * (job.first.x + select(k, 0u, k == rim));
            floats[at] = position.x;
            floats[at + 1u] = position.y;
            floats[at + 2u] = position.z;
            continuing {
                i++;
                step = find_step(handle_id, before + min(i, segments), total);
                break if i > segments || step.curve != loaded;
            }
        }
        continuing {
            break if i > segments;
        }
    }
}
