// The indices of every item's triangles, and the paint of its vertices.

#include "kernels/lattice/paint.wgsl"
#include "kernels/lattice/adaptive/job.wgsl"

@group(0) @binding(0) var<uniform> state: FrameState;
@group(0) @binding(1) var<uniform> plan: Plan;
@group(0) @binding(2) var<storage> items: array<Item>;
@group(0) @binding(3) var<storage> scan: Scan;
@group(0) @binding(4) var<storage, read_write> indices: array<u32>;
// The same binding and one more, in `item_paint`.
@group(0) @binding(4) var<storage, read_write> paint: array<Paint>;
@group(0) @binding(5) var<storage> tiles: array<TilePaint>;

fn rim_vertex(cut: Cut, side: u32, i: u32) -> u32 {
    let k = pick(side_starts(cut), side) + i;
    return select(k, 0u, k == dot(cut.sides, vec4u(1u)));
}

fn grid_vertex(cut: Cut, at: vec2u) -> u32 {
    return dot(cut.sides, vec4u(1u)) + at.y * (cut.inside.x - 1u) + at.x;
}

// Vertex `j` of the line that a side is zipped to, counted the same way as the side.
fn facing_vertex(cut: Cut, side: u32, j: u32) -> u32 {
    let last = cut.inside - 2u;
    let at = vec2u(pick(vec4u(j, last.x, last.x - j, 0u), side), pick(vec4u(0u, j, last.y, last.y - j), side));
    let opposite = side ^ 2u;
    return select(grid_vertex(cut, at), rim_vertex(cut, opposite, pick(cut.sides, opposite) - j), any(cut.inside == vec2u(1u)));
}

// Triangle `t` of the strip between a side and the line that faces it. That line has `cells` steps
// to the side's length, and starts `inset` of them in.
//
// Each segment of either is joined to the vertex of the other that lies nearest its middle.
fn zipped(cut: Cut, side: u32, cells: u32, inset: u32, t: u32) -> vec3u {
    let n = pick(cut.sides, side);
    let own = t < n;
    let j = t - n;
    let nearest = quotient(select(n * (2u * (j + inset) + 1u) - 1u + cells, (2u * t + 1u) * cells + n, own), 2u * select(cells, n, own));
    let facing = select(j, clamp(nearest, inset, cells - inset) - inset, own);
    let i = select(min(nearest, n), t, own);
    let second = select(facing_vertex(cut, side, facing + 1u), rim_vertex(cut, side, i + 1u), own);
    return vec3u(rim_vertex(cut, side, i), second, facing_vertex(cut, side, facing));
}

fn triangle(cut: Cut, t: u32) -> vec3u {
    let strips = cut.sides + cut.inside.xyxy - 2u;
    let starts = vec4u(0u, strips.x, strips.x + strips.y, strips.x + strips.y + strips.z);
    var side = dot(vec3u(vec3u(t) >= starts.yzw), vec3u(1u));
    var cells = pick(cut.inside.xyxy, side);
    var first = pick(starts, side);
    let gridless = any(cut.inside == vec2u(1u));
    if gridless {
        side = u32(cut.sides.y + cut.sides.w > 2u);
        cells = pick(cut.sides, side ^ 2u);
        first = 0u;
    }

    let cell = (t - (starts.w + strips.w)) >> 1u;
    let row = quotient(cell & 0xffffu, max(cut.inside.x, 3u) - 2u);
    let low = grid_vertex(cut, vec2u(cell - row * (cut.inside.x - 2u), row));
    let high = low + cut.inside.x - 1u;
    let in_grid = select(vec3u(low, low + 1u, high + 1u), vec3u(low, high + 1u, high), (t & 1u) != 0u);
    return select(in_grid, zipped(cut, side, cells, u32(!gridless), t - first), gridless || t < starts.w + strips.w);
}

@compute @workgroup_size(WORKGROUP)
fn item_indices(@builtin(global_invocation_id) id: vec3u) {
    let job = find_job(id, plan.lanes);
    for (var t = job.lane; t < job.cut.counts.y; t += plan.lanes) {
        let corners = job.first.x + triangle(job.cut, t);
        let at = 3u * (job.first.y + t);
        indices[at] = corners.x;
        indices[at + 1u] = corners.y;
        indices[at + 2u] = corners.z;
    }
}

@compute @workgroup_size(WORKGROUP)
fn item_paint(@builtin(global_invocation_id) id: vec3u) {
    let job = find_job(id, plan.lanes);
    let corners = tiles[job.item.tile];
    for (var k = job.lane; k < job.cut.counts.x; k += plan.lanes) {
        paint[job.first.x + k] = paint_at(corners, vertex_uv(job.item, job.cut, k));
    }
}
