// Tessellation factors: the segments that each item wants inside, and claims on each side.
//
// Nothing here has to equal what another item finds. sides.wgsl settles the claims.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/adaptive/item.wgsl"
#include "kernels/lattice/adaptive/select_lod.wgsl"

@group(0) @binding(5) var<uniform> view: FrameView;
@group(0) @binding(6) var<uniform> plan: Plan;
@group(0) @binding(7) var<storage> placements: array<Placement>;
@group(0) @binding(8) var<storage> bounds: array<TileBounds>;
@group(0) @binding(9) var<storage, read_write> items: array<Item>;

// The error allowed on a curve that is within `sag` of its chord from `a` to `b`.
fn tolerance_along(placement: Placement, a: vec3f, b: vec3f, sag: f32, clearance: f32) -> f32 {
    let middle = 0.5 * (a + b);
    let reach = 0.5 * safe_length(a - b) + 1e-36;
    let along = 0.5 * (a - b) / reach;
    let to_eye = vec4f(view.eye, 1.0) * placement.model_from_world - middle;
    let nearest = to_eye - along * clamp(dot(to_eye, along), -reach, reach);
    let gap = (safe_length(nearest) - sag) * placement.least_scale;
    return tolerance(placed(placement, middle, reach + sag), max(gap, clearance));
}

fn fixed_point(needs: vec4f, most: u32) -> vec4u {
    return vec4u(min(ceil(256.0 * needs), vec4f(f32(most))));
}

@compute @workgroup_size(WORKGROUP)
fn find_factors(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= plan.item_count {
        return;
    }
    let index = plan.first_item + invocation(id);
    let item = items[index];
    let placement = placements[item.instance];
    let tile = bounds[item.tile];
    let seen = see(tile, placement);
    let level = item_level(item);

    var inside = seen.needs;
    var claims = seen.needs.xyxy;
    if level > 0u {
        let width = ldexp(1.0, -i32(level));
        // The most that the square leaves its chords.
        let sag = tile.radius * unpack2x16float(tile.depths).y * width * width;
        var corners: array<vec3f, 4>;
        for (var c = 0u; c < 4u; c++) {
            let uv = (vec2f(item_square(item)) + tile_corner(c)) * width;
            let leaf = find_leaf(item.tile, uv);
            corners[c] = evaluate_leaf(load_patch(leaf.patch_id), leaf, uv).position * net_layout.unit;
        }
        let center = 0.25 * (corners[0] + corners[1] + corners[2] + corners[3]);
        let normal = direction(cross((corners[2] - corners[0]) * net_layout.per_unit, (corners[3] - corners[1]) * net_layout.per_unit));
        let height = dot(vec4f(view.eye, 1.0) * placement.model_from_world - center, normal);
        let gap = abs(height) - abs(dot(corners[0] - center, normal)) - sag;
        var radius = 0.0;
        for (var c = 0u; c < 4u; c++) {
            radius = max(radius, safe_length(corners[c] - center));
            let allowed = tolerance_along(placement, corners[c], corners[(c + 1u) & 3u], sag, seen.clearance);
            claims[c] = min(segments(tile, placement, allowed), seen.needs)[c & 1u] * width;
        }
        let sphere = placed(placement, center, radius + sag);
        let allowed = tolerance(sphere, max(gap * placement.least_scale, seen.clearance));
        inside = min(segments(tile, placement, allowed), seen.needs) * width;
        items[index].place = item.place | select(HIDDEN, 0u, in_frustum(sphere));
    }
    items[index].inside = paired(fixed_point(inside.xyxy, MAX_INSIDE_NEED)).x;
    items[index].claims = paired(fixed_point(claims, MAX_SIDE_NEED));
}
