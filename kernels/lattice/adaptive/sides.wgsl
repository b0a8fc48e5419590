// Each side of an item takes the greatest claim of the items along it, so it is never coarser than
// either inside. Claims and levels are stored whole numbers, so all of those items find the same.

#include "kernels/common/scan_layout.wgsl"
#include "kernels/lattice/adaptive/item.wgsl"

@group(0) @binding(0) var<uniform> state: FrameState;
@group(0) @binding(1) var<uniform> plan: Plan;
@group(0) @binding(2) var<storage> lods: array<InstanceLod>;
@group(0) @binding(3) var<storage> pairs: array<Pair>;
@group(0) @binding(4) var<storage> scan: Scan;
@group(0) @binding(5) var<storage> neighbors: array<vec4u>;
// For each tile of this part: 16 * its cluster + its place there, in the part that draws it.
@group(0) @binding(6) var<storage> homes: array<u32>;
@group(0) @binding(7) var<storage, read_write> items: array<Item>;

// One side of a tile in an instance.
struct Border {
    first_item: u32,
    level: u32,
    side: u32,
    culled: bool,
}

fn border_of(tile: u32, side: u32, listed_at: u32) -> Border {
    let home = homes[tile];
    let pair = home / TILES_PER_CLUSTER * state.listed_instances + listed_at;
    let place = home % TILES_PER_CLUSTER;
    let levels = pairs[pair].levels;
    var first = scan_offset(pair).x;
    for (var i = 0u; i < place; i++) {
        first += (1u << (2u * level_code(levels, i))) >> 2u;
    }
    let code = level_code(levels, place);
    return Border(first, max(code, 1u) - 1u, side, code == 0u);
}

// The greatest claim of `count` squares along a border, from square `first` on, anticlockwise.
fn greatest_claim(border: Border, first: u32, count: u32) -> u32 {
    let last = (1u << border.level) - 1u;
    var greatest = 0u;
    for (var i = first; i < first + count; i++) {
        let square = along_side(border.side, i, last);
        let claims = items[border.first_item + (square.y << border.level) + square.x].claims;
        greatest = max(greatest, pick(unpaired(claims), border.side));
    }
    return greatest;
}

@compute @workgroup_size(WORKGROUP)
fn settle_sides(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= plan.item_count {
        return;
    }
    let index = plan.first_item + invocation(id);
    // Other invocations are reading the claims, and nothing else.
    let item = Item(items[index].instance, items[index].tile, items[index].place, 0u, items[index].claims, vec2u());
    let level = item_level(item);
    let first_item = index - (item_square(item).y << level) - item_square(item).x;
    let listed_at = lods[item.instance].listed_at;
    let words = neighbors[item.tile];

    var place = item.place;
    var needs = vec4u();
    for (var side = 0u; side < 4u; side++) {
        let word = pick(words, side);
        let before = pick(squares_before(item), side);
        var need = pick(unpaired(item.claims), side);
        var code = 0u;
        if pick(vec4u(outer_sides(item)), side) == 0u {
            let step = pick(vec4u(0u - (1u << level), 1u, 1u << level, 0xffffffffu), side);
            need = max(need, pick(unpaired(items[index + step].claims), side ^ 2u));
        } else if word >> NEIGHBOR_SHIFT != item.tile {
            var other = word >> NEIGHBOR_SHIFT;
            var other_side = word & NEIGHBOR_SIDE;
            // Levels from here on are counted on the stretch of side that the two tiles share.
            let mine = level - u32((word & WHOLE) != 0u);
            if before >> mine != 0u {
                // The second of two tiles is the one before the first in its face.
                other = neighbors[other].z >> NEIGHBOR_SHIFT;
                other_side = 0u;
            }
            let beyond = border_of(other, other_side, listed_at);
            if !beyond.culled {
                let theirs = beyond.level - u32((word & HALF) != 0u);
                let coarser = min(mine, theirs);
                let apart = vec2u(mine, theirs) - coarser;
                // The coarser item's side, numbered along either tile. They run opposite ways.
                let span = before >> apart.x;
                let facing = (~span & ((1u << coarser) - 1u)) + (u32((word & HALF) != 0u && side == 0u) << coarser);
                if apart.x > 0u {
                    need = greatest_claim(Border(first_item, level, side, false), span << apart.x, 1u << apart.x);
                }
                need = max(need << apart.x, greatest_claim(beyond, facing << apart.y, 1u << apart.y) << apart.y);
                code = apart.x | apart.y | select(0u, 8u, apart.x > 0u);
            }
        }
        needs = vec4u(needs.yzw, min(need, MAX_SIDE_NEED));
        place |= code << (16u + 4u * side);
    }
    items[index].place = place;
    items[index].sides = paired(needs);
}
