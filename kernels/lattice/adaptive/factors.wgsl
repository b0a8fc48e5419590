// Tessellation factors: the segments that each item wants inside, and on each side.
//
// A side takes the greater need of the two tiles that meet there, so it is never coarser than
// either inside. Both compute it from the same numbers by the same code, and so agree.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/adaptive/item.wgsl"
#include "kernels/lattice/adaptive/select_lod.wgsl"

@group(0) @binding(5) var<uniform> view: FrameView;
@group(0) @binding(6) var<uniform> plan: Plan;
@group(0) @binding(7) var<storage> placements: array<Placement>;
@group(0) @binding(8) var<storage> bounds: array<TileBounds>;
@group(0) @binding(9) var<storage> neighbors: array<vec4u>;
@group(0) @binding(10) var<storage, read_write> items: array<Item>;

// One of the two tiles at a side.
struct SideFactor {
    tile: TileBounds,
    seen: TileInView,
    along_v: bool,
    // 1 if the side that the two share is only half of this tile's.
    halved: u32,
}

// The most that a piece of a tile, so many times halved, leaves its chords.
fn sag(tile: TileBounds, level: u32) -> f32 {
    return ldexp(tile.radius * unpack2x16float(tile.depths).y, -2 * i32(level));
}

// A piece of curve in the world.
struct Span {
    sphere: vec4f,
    clearance: f32,
}

// Swapping `a` and `b` changes no bit of this.
fn around(placement: Placement, a: vec3f, b: vec3f, sag: f32) -> Span {
    let middle = 0.5 * (a + b);
    let reach = 0.5 * safe_length(a - b) + 1e-36;
    let along = 0.5 * (a - b) / reach;
    let to_eye = vec4f(view.eye, 1.0) * placement.model_from_world - middle;
    let nearest = to_eye - along * clamp(dot(to_eye, along), -reach, reach);
    return Span(placed(placement, middle, reach + sag), (safe_length(nearest) - sag) * placement.least_scale);
}

// The segments that a tile wants on a span, which is the shared side halved `level` times.
fn claimed(claim: SideFactor, placement: Placement, span: Span, level: u32) -> f32 {
    let near_span = segments(claim.tile, placement, tolerance(span.sphere, max(span.clearance, claim.seen.clearance)));
    let needs = select(min(near_span, claim.seen.needs), claim.seen.needs, level == 0u);
    return ldexp(select(needs.x, needs.y, claim.along_v), -i32(level + claim.halved));
}

fn fixed_point(need: f32, most: u32) -> u32 {
    return u32(min(ceil(256.0 * need), f32(most)));
}

@compute @workgroup_size(WORKGROUP)
fn find_factors(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= plan.item_count {
        return;
    }
    let index = plan.first_item + invocation(id);
    let item = Item(items[index].instance, items[index].tile, items[index].place, array<u32, 3>());
    let placement = placements[item.instance];
    let tile = bounds[item.tile];
    let words = neighbors[item.tile];
    let seen = see(tile, placement, (words.x & SPLITS) != 0u);
    let level = item_level(item);

    var inside = seen.needs;
    var place = item.place;
    var inner_needs = vec4f();
    if level > 0u {
        var corners: array<vec3f, 4>;
        for (var c = 0u; c < 4u; c++) {
            let uv = ldexp(vec2f(item_square(item)) + tile_corner(c), vec2i(-i32(level)));
            let leaf = find_leaf(item.tile, uv);
            corners[c] = evaluate_leaf(load_patch(leaf.patch_id), leaf, uv).position * net_layout.unit;
        }
        let center = 0.25 * (corners[0] + corners[1] + corners[2] + corners[3]);
        let normal = direction(cross((corners[2] - corners[0]) * net_layout.per_unit, (corners[3] - corners[1]) * net_layout.per_unit));
        let height = dot(vec4f(view.eye, 1.0) * placement.model_from_world - center, normal);
        let gap = abs(height) - abs(dot(corners[0] - center, normal)) - sag(tile, level);
        var radius = 0.0;
        for (var c = 0u; c < 4u; c++) {
            radius = max(radius, safe_length(corners[c] - center));
            let span = around(placement, corners[c], corners[(c + 1u) & 3u], sag(tile, level));
            inner_needs[c] = claimed(SideFactor(tile, seen, (c & 1u) != 0u, 0u), placement, span, level);
        }
        let sphere = placed(placement, center, radius + sag(tile, level));
        let needs = segments(tile, placement, tolerance(sphere, max(gap * placement.least_scale, seen.clearance)));
        inside = ldexp(min(needs, seen.needs), vec2i(-i32(level)));
        place |= select(HIDDEN, 0u, in_frustum(sphere));
    }

    var needs = vec4u();
    var side = 0u;
    loop {
        var word = pick(words, side);
        let before = pick(squares_before(item), side);
        let halved = u32((word & WHOLE) != 0u);
        var other = word >> NEIGHBOR_SHIFT;
        if halved != 0u && before >= 1u << (level - 1u) {
            // The second of two tiles is the one before the first in its face.
            other = neighbors[other].z >> NEIGHBOR_SHIFT;
            word = (word & ~(ALONG_V | NEIGHBOR_SPLITS));
        }
        let mine = SideFactor(tile, seen, (side & 1u) != 0u, halved);
        let beyond = bounds[other];
        let theirs = SideFactor(beyond, see(beyond, placement, (word & NEIGHBOR_SPLITS) != 0u), (word & ALONG_V) != 0u, u32((word & HALF) != 0u));

        let my_level = level - halved;
        let their_level = theirs.seen.level - theirs.halved;
        let span_level = min(my_level, their_level);
        var span: Span;
        if span_level > 0u {
            let handle_id = pick(tile_sides(item.tile), side);
            let first = before >> (my_level - span_level);
            let spans = 1u << (span_level + halved);
            let a = curve_point(handle_id, first, spans) * net_layout.unit;
            let b = curve_point(handle_id, first + 1u, spans) * net_layout.unit;
            span = around(placement, a, b, max(sag(tile, span_level + halved), sag(beyond, span_level + theirs.halved)));
        }
        var need = max(claimed(mine, placement, span, span_level), claimed(theirs, placement, span, span_level));
        var code = (max(my_level, their_level) - span_level) | select(0u, 8u, my_level > their_level);
        if pick(vec4u(outer_sides(item)), side) == 0u {
            need = dot(inner_needs, vec4f(vec4u(side) == vec4u(0u, 1u, 2u, 3u)));
            code = 0u;
        }
        needs = vec4u(needs.yzw, fixed_point(need, 0xffffu));
        place |= code << (16u + 4u * side);
        continuing {
            side++;
            break if side == 4u;
        }
    }
    items[index].place = place;
    items[index].needs = array(
        fixed_point(inside.x, MAX_INSIDE_NEED) | (fixed_point(inside.y, MAX_INSIDE_NEED) << 16u),
        needs.x | (needs.y << 16u),
        needs.z | (needs.w << 16u),
    );
}
