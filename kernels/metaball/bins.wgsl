// Sorts the balls by tile and by the depth at which they begin: a counting sort, anew each frame.
//
// Atomics decide the order within a slice and where a list lies. Ray casting depends on neither.

#include "kernels/metaball/ball.wgsl"
#include "kernels/metaball/lens.wgsl"

struct Binning {
    // A rotation, and a shift that follows it and the scaling.
    lens_from_model: mat4x4f,
    // The picture in slopes; the light's grid spans the balls instead.
    corner: vec2f,
    span: vec2f,
    tiles: vec2u,
    scale: f32,
    threshold: f32,
    count: u32,
    slices: u32,
    // The entries that `lists` has room for.
    room: u32,
    // How many invocations share the tiles of one ball.
    lanes: u32,
    parallel: u32,
    spheres: u32,
    // Whether `spread` enters the balls in the lists, or only counts them.
    entering: u32,
}

// Each level has tiles twice as wide as the last, and the last has one.
const LEVELS = 12u;
// The balls that an invocation sums before it touches an atomic.
const BLOCK = 16u;

struct Tally {
    // The greatest of -x, -y, -depth, x, y and depth, as `ordered` keys.
    extremes: array<atomic<u32>, 6>,
    // The entries that each level needs, in blocks.
    demand: array<atomic<u32>, LEVELS>,
    used: atomic<u32>,
    // For each slice of each tile: a count, and later where its next entry goes.
    cells: array<atomic<u32>>,
}

// Not a uniform: lavapipe would compile these kernels anew for its values in every frame.
@group(0) @binding(0) var<storage> job: Binning;
@group(0) @binding(1) var<storage> balls: array<GpuBall>;
@group(0) @binding(2) var<storage, read_write> placed: array<Placed>;
// Least x and y, then greatest.
@group(0) @binding(3) var<storage, read_write> extents: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> tally: Tally;
@group(0) @binding(5) var<storage, read_write> grid: Grid;
@group(0) @binding(6) var<storage, read_write> lists: array<u32>;

const NOWHERE = vec4f(FAR, FAR, -FAR, -FAR);

fn ordered(value: f32) -> u32 {
    let bits = bitcast<u32>(value);
    return select(bits | 0x80000000u, ~bits, bits >= 0x80000000u);
}

fn extreme(index: u32) -> f32 {
    let key = atomicLoad(&tally.extremes[index]);
    return select(bitcast<f32>(select(~key, key & 0x7fffffffu, key >= 0x80000000u)), 0.0, key <= ordered(-FAR));
}

// By its bits, since a compiler may take it that no number is NaN.
fn moderate(values: vec4f) -> bool {
    return all((bitcast<vec4u>(values) & vec4u(0x7fffffffu)) < vec4u(bitcast<u32>(1e15f)));
}

// No ray meets the ball before this.
fn front(center: vec3f, radius: f32) -> f32 {
    let depth = select(max(length(center), radius), center.z, job.parallel != 0u);
    return depth - radius - 1e-5 * (abs(depth) + radius);
}

// The exact extent of an ellipsoid, whose semi-axes are the columns of `axes`.
fn extent_of(center: vec3f, axes: mat3x3f, radius: f32) -> vec4f {
    let rows = transpose(axes);
    let across = vec2f(dot(rows[0], rows[0]), dot(rows[1], rows[1]));
    if job.parallel != 0u {
        let half = sqrt(across) * 1.001 + 1e-6 * abs(center.xy);
        return vec4f(center.xy - half, center.xy + half);
    }
    let deep = dot(rows[2], rows[2]);
    let beside = abs(center.xy) + job.corner * center.z > radius * 1.001 * sqrt(1.0 + job.corner * job.corner);
    if center.z < -sqrt(deep) || any(beside) {
        return NOWHERE;
    }
    let clear = center.z * center.z - deep;
    if clear < 0.01 * deep {
        return -NOWHERE;
    }
    // The planes through the eye that touch it: a quadratic in their slope.
    let mixed = vec2f(dot(rows[0], rows[2]), dot(rows[1], rows[2]));
    let middle = center.xy * center.z - mixed;
    let square = center.xy * (center.xy * deep - 2.0 * center.z * mixed) + across * clear + mixed * mixed;
    let half = sqrt(max(square, vec2f(0.0))) * 1.002 + 1e-6 * abs(middle);
    return vec4f(middle - half, middle + half) / clear;
}

// The three greatest values along each axis, as columns, with one more to choose from.
fn ranked(top: mat3x3f, value: vec3f) -> mat3x3f {
    return mat3x3f(max(top[0], value), max(top[1], min(top[0], value)), max(top[2], min(top[1], value)));
}

@compute @workgroup_size(WORKGROUP)
fn place(@builtin(global_invocation_id) id: vec3u) {
    // Neighbours go to different invocations, as they tend to stray together.
    let blocks = (job.count + BLOCK - 1u) / BLOCK;
    var i = invocation(id);
    if i >= blocks {
        return;
    }
    let turn = mat3x3f(job.lens_from_model[0].xyz, job.lens_from_model[1].xyz, job.lens_from_model[2].xyz);
    var low = mat3x3f(vec3f(-FAR), vec3f(-FAR), vec3f(-FAR));
    var high = low;
    loop {
        let ball = balls[i];
        let center = turn * (ball.center * job.scale) + job.lens_from_model[3].xyz;
        let sizes = select(ball.scale, vec3f(1.0), job.spheres != 0u) * (ball.radius * job.scale);
        let radius = max(sizes.x, max(sizes.y, sizes.z));
        let own = ball_axes(ball);
        let turned = dot(ball.rotation, ball.rotation) > 1e-12 && moderate(ball.rotation) && job.spheres == 0u;
        let axes = mat3x3f(
            select(turn[0], turn * own[0], turned),
            select(turn[1], turn * own[1], turned),
            select(turn[2], turn * own[2], turned),
        );
        let weight = ball.density / job.threshold;
        var extent = NOWHERE;
        if moderate(vec4f(center, weight)) && moderate(vec4f(sizes, 0.0)) && all(sizes > vec3f(1e-15)) && weight != 0.0 {
            extent = extent_of(center, mat3x3f(axes[0] * sizes.x, axes[1] * sizes.y, axes[2] * sizes.z), radius);
        }
        extents[i] = extent;
        if extent.x <= extent.z {
            let srgb = saturate(ball.color);
            let light = select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb <= vec3f(0.04045));
            let color = dot(vec3u(round(sqrt(light) * 1023.0)), vec3u(1u, 1u << 10u, 1u << 20u));
            placed[i] = Placed(center, 1.0 / radius, axes[0] / sizes.x, weight, axes[1] / sizes.y, color, axes[2] / sizes.z);
            let depth = front(center, radius);
            low = ranked(low, -vec3f(extent.xy, depth));
            high = ranked(high, vec3f(extent.zw, depth));
        }
        continuing {
            i += blocks;
            break if i >= job.count;
        }
    }
    // A few balls far from many others would stretch the grid until the rest shared one cell. So it
    // spans only the third most extreme of each block, and its outer cells take what lies beyond.
    let many = job.count >= 256u;
    let least = select(low[0], low[2], many);
    let most = select(high[0], high[2], many);
    for (var axis = 0u; axis < 3u; axis++) {
        atomicMax(&tally.extremes[axis], ordered(least[axis]));
        atomicMax(&tally.extremes[axis + 3u], ordered(most[axis]));
    }
}

fn finest_grid() -> Grid {
    let low = -vec3f(extreme(0u), extreme(1u), extreme(2u));
    let size = max(vec3f(extreme(3u), extreme(4u), extreme(5u)) - low, 1e-3 * abs(low) + 1e-12);
    let parallel = job.parallel != 0u;
    let span = select(job.span, size.xy, parallel);
    return Grid(select(job.corner, low.xy, parallel), span / vec2f(job.tiles), job.tiles, low.z, size.z / f32(max(job.slices, 2u) - 1u));
}

// The first tile of an extent, and the last.
fn tiles_of(extent: vec4f, on: Grid) -> vec4u {
    let last = vec2f(on.tiles - 1u).xyxy;
    let inside = clamp(extent - on.corner.xyxy, vec4f(0.0), (last + 1.0) * on.tile_size.xyxy);
    return vec4u(min(inside / on.tile_size.xyxy, last));
}

@compute @workgroup_size(WORKGROUP)
fn weigh(@builtin(global_invocation_id) id: vec3u) {
    var i = invocation(id) * BLOCK;
    if i >= job.count {
        return;
    }
    let end = min(i + BLOCK, job.count);
    let finest = finest_grid();
    var sums: array<vec4u, 3>;
    loop {
        let extent = extents[i];
        // A little wider than `spread` can round it to.
        let tiles = tiles_of(extent + 0.01 * vec4f(-finest.tile_size, finest.tile_size), finest);
        if extent.x <= extent.z {
            sums[0] += covered(tiles, vec4u(0u, 1u, 2u, 3u));
            sums[1] += covered(tiles, vec4u(4u, 5u, 6u, 7u));
            sums[2] += covered(tiles, vec4u(8u, 9u, 10u, 11u));
        }
        continuing {
            i++;
            break if i == end;
        }
    }
    for (var level = 0u; level < LEVELS; level++) {
        atomicAdd(&tally.demand[level], (sums[level / 4u][level % 4u] + BLOCK - 1u) / BLOCK);
    }
}

fn covered(tiles: vec4u, levels: vec4u) -> vec4u {
    return ((tiles.zzzz >> levels) - (tiles.xxxx >> levels) + 1u) * ((tiles.wwww >> levels) - (tiles.yyyy >> levels) + 1u);
}

// Takes the finest tiles whose lists fit. Larger ones cost time and change nothing else.
@compute @workgroup_size(WORKGROUP)
fn plan(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) != 0u {
        return;
    }
    var level = 0u;
    while level + 1u < LEVELS && atomicLoad(&tally.demand[level]) > job.room / BLOCK {
        level++;
    }
    var chosen = finest_grid();
    chosen.tile_size *= f32(1u << level);
    chosen.tiles = ((chosen.tiles - 1u) >> vec2u(level)) + 1u;
    grid = chosen;
}

// Counts a ball in each of its tiles, or enters it there. One pipeline does both, so that both
// find the same tiles.
@compute @workgroup_size(WORKGROUP)
fn spread(@builtin(global_invocation_id) id: vec3u) {
    let ball = invocation(id) / job.lanes;
    if ball >= job.count {
        return;
    }
    let extent = extents[ball];
    let on = grid;
    let tiles = tiles_of(extent, on);
    let size = tiles.zw - tiles.xy + 1u;
    var i = invocation(id) % job.lanes;
    if extent.x > extent.z || i >= size.x * size.y {
        return;
    }
    let center = placed[ball].center;
    let radius = 1.0 / placed[ball].inverse_radius;
    let slice = u32(clamp((front(center, radius) - on.near) / on.slice_depth + 1.0, 0.0, f32(job.slices - 1u)));
    let on_grid = clamp(center.xy, on.corner, on.corner + vec2f(on.tiles) * on.tile_size);
    let slack = 0.505 * length(on.tile_size);
    loop {
        let row = u32((f32(i) + 0.5) / f32(size.x));
        let tile = tiles.xy + vec2u(i - row * size.x, row);
        let middle = on.corner + (vec2f(tile) + 0.5) * on.tile_size;
        let under = distance(middle, on_grid) <= radius * 1.001 + slack + 1e-6 * length(middle);
        if select(meets_cone(center, radius, middle, slack), under, job.parallel != 0u) {
            let at = atomicAdd(&tally.cells[(tile.y * on.tiles.x + tile.x) * job.slices + slice], 1u);
            if job.entering != 0u {
                lists[at] = (slice << 24u) | ball;
            }
        }
        continuing {
            i += job.lanes;
            break if i >= size.x * size.y;
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn allot(@builtin(global_invocation_id) id: vec3u) {
    let tile = invocation(id);
    if tile >= grid.tiles.x * grid.tiles.y {
        return;
    }
    let first = tile * job.slices;
    var total = 0u;
    var cell = first;
    loop {
        total += atomicLoad(&tally.cells[cell]);
        continuing {
            cell++;
            break if cell == first + job.slices;
        }
    }
    var at = MAX_TILES + atomicAdd(&tally.used, total + 1u);
    lists[tile] = at;
    lists[at + total] = END;
    cell = first;
    loop {
        let count = atomicLoad(&tally.cells[cell]);
        atomicStore(&tally.cells[cell], at);
        at += count;
        continuing {
            cell++;
            break if cell == first + job.slices || total == 0u;
        }
    }
}
