// Each tile's bounding box and normal cone, from its control points, and its curvature bounds.
//
// Triangles within cells of hu by hv stay within (L hu^2 + 2 M hu hv + N hv^2) / 8 of the surface,
// where L, M and N are its second derivatives along its normal (after Filip, Magedson and Markot
// 1986). Those are sampled and given a margin: bounding them by the control points costs nearly
// three times the triangles.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/adaptive/tile_bounds.wgsl"

@group(0) @binding(5) var<storage> neighbors: array<vec4u>;
@group(0) @binding(6) var<storage, read_write> bounds: array<TileBounds>;

// The deepest that a quadtree of patches goes.
const MAX_DEPTH = 8u;

// What a Gregory patch's blends add to its legs, for a gap of 1.
const GAP_LEG = 0.35;

// Each patch is sampled on a grid of this many points a side, this far in from its edges.
const SAMPLES = 5u;
const INSET = 0.05;
// For what lies between and beyond the samples.
const MARGIN = 1.1;
// The mean distance to the nearest sample, and the most that the normal's turn over it counts.
const TURN_SHARE = 0.07;
const MAX_SHARE = 0.33;

// Swerving within the surface always counts this much, or a flat patch could be drawn folded.
const MIN_SWERVE = 0.03;

// The shapes of cell that are tried, as hu / hv and as its inverse.
const RATIOS = vec4f(1.25, 2.0, 3.2, 6.0);

// The longest of some vectors, and the longest along the tile's axis.
fn sizes(vectors: mat4x3f, axis: vec3f) -> vec2f {
    let squares = vec4f(dot(vectors[0], vectors[0]), dot(vectors[1], vectors[1]), dot(vectors[2], vectors[2]), dot(vectors[3], vectors[3]));
    return vec2f(sqrt(largest(squares)), largest(abs(axis * vectors)));
}

fn largest(v: vec4f) -> f32 {
    return max(max(v.x, v.y), max(v.z, v.w));
}

fn differences(row: mat4x3f) -> mat4x3f {
    return mat4x3f(row[1] - row[0], row[2] - row[1], row[3] - row[2], row[3] - row[2]);
}

// The weight of each corner's gap.
fn gap_weights(u: f32, v: f32) -> vec4f {
    let us = vec4f(u, 1.0 - u, 1.0 - u, u);
    let vs = vec4f(v, v, 1.0 - v, 1.0 - v);
    return bernstein(u).yzzy * bernstein(v).yyzz * us / max(us + vs, vec4f(1e-9));
}

// The most that a tile bends.
struct CurvatureBounds {
    // |Suu|, |Suv| and |Svv|.
    whole: vec3f,
    // The means of their squares.
    squares: vec3f,
    // |L|, |M| and |N|.
    seen: vec3f,
    // 8 times the error of a cell of area 1, for each of the RATIOS and each of their inverses.
    wide: vec4f,
    tall: vec4f,
}

fn cell_errors(l: f32, m: f32, n: f32) -> vec4f {
    let along = l * RATIOS;
    let across = n / RATIOS;
    return max(max(abs(along), abs(across)), abs(along + across)) + 2.0 * m;
}

// A second derivative along the normal, made larger by a share of its part across the curve.
fn visible_bend(second: vec3f, first: vec3f, normal: vec3f, swerve: f32) -> f32 {
    let height = dot(second, normal);
    let aside = swerve * length(reject(second - height * normal, direction(first)));
    return select(-1.0, 1.0, height >= 0.0) * sqrt(height * height + aside * aside);
}

fn sampled(bends: CurvatureBounds, p: Patch, u: f32, v: f32, scale: f32, flags: u32) -> CurvatureBounds {
    let bv = bernstein(v);
    let dv = bernstein_slope(v);
    let bu = bernstein(u);
    let du = bernstein_slope(u);
    let ddu = 6.0 * vec4f(1.0 - u, 3.0 * u - 2.0, 1.0 - 3.0 * u, u);
    let ddv = 6.0 * vec4f(1.0 - v, 3.0 * v - 2.0, 1.0 - 3.0 * v, v);
    let rows = mat4x3f(p.row0 * bu, p.row1 * bu, p.row2 * bu, p.row3 * bu);
    let slopes = mat4x3f(p.row0 * du, p.row1 * du, p.row2 * du, p.row3 * du);
    let curls = mat4x3f(p.row0 * ddu, p.row1 * ddu, p.row2 * ddu, p.row3 * ddu);
    // The blends have no second derivatives at a corner. Differences are what triangles see.
    let h = INSET;
    let here = gap_weights(u, v);
    let east = gap_weights(u + h, v) - here;
    let west = gap_weights(u - h, v) - here;
    let north = gap_weights(u, v + h) - here;
    let south = gap_weights(u, v - h) - here;
    let diagonal = gap_weights(u + h, v + h) + gap_weights(u - h, v - h) - 2.0 * here;
    let su = slopes * bv + p.gaps * (east - west) / (2.0 * h);
    let sv = rows * dv + p.gaps * (north - south) / (2.0 * h);
    let suu = scale * (curls * bv + p.gaps * (east + west) / (h * h));
    let svv = scale * (rows * ddv + p.gaps * (north + south) / (h * h));
    let suv = scale * (slopes * dv + p.gaps * (diagonal - (east + west + north + south)) / (2.0 * h * h));

    let normal = direction(cross(su, sv));
    let swerve = select(MIN_SWERVE, 1.0, (flags & SHARP_SIDE) != 0u);
    let whole = vec3f(length(suu), length(suv), length(svv));
    var seen = vec3f(visible_bend(suu, su, normal, swerve), abs(dot(suv, normal)), visible_bend(svv, sv, normal, swerve));
    // Before the next sample the normal turns, and what lay along the surface leaves it. That
    // matters near a fold, where samples say least.
    let lengths = vec2f(length(su), length(sv));
    let turning = dot(vec2f(abs(seen.x), abs(seen.z)) + seen.y, lengths.yx) / (scale * length(cross(su, sv)) + 1e-30);
    let share = select(min(TURN_SHARE * turning, MAX_SHARE), 1.0, all(normal == vec3f()));
    seen = select(vec3f(-1.0), vec3f(1.0), seen >= vec3f()) * sqrt(mix(seen * seen, whole * whole, share * share));
    return CurvatureBounds(
        max(bends.whole, whole),
        bends.squares + whole * whole / (scale * f32(SAMPLES * SAMPLES)),
        max(bends.seen, abs(seen)),
        max(bends.wide, cell_errors(seen.x, seen.y, seen.z)),
        max(bends.tall, cell_errors(seen.z, seen.y, seen.x)),
    );
}

// The better of two choices of 8 times the error for each hu^2 and each hv^2. A long thin cell
// gains less than it seems to, since no side has under one segment.
fn fewer_cells(a: vec2f, b: vec2f) -> vec2f {
    let cells = sqrt(vec2f(a.x, b.x)) * sqrt(vec2f(a.y, b.y)) + 0.15 * vec2f(a.x + a.y, b.x + b.y);
    return select(a, b, cells.y < cells.x);
}

// The choice that shares the twist between u and v in the ratio of their own bends.
fn balanced_cell(bend: vec3f) -> vec2f {
    let ratio = sqrt((bend.x + 0.25 * bend.y + 1e-20) / (bend.z + 0.25 * bend.y + 1e-20));
    return 2.0 * vec2f(bend.x + bend.y * ratio, bend.z + bend.y / ratio);
}

fn best_cell(bends: CurvatureBounds) -> vec2f {
    var best = balanced_cell(bends.seen);
    for (var i = 0; i < 4; i++) {
        let shape = vec2f(1.0 / RATIOS[i], RATIOS[i]);
        best = fewer_cells(fewer_cells(best, bends.wide[i] * shape), bends.tall[i] * shape.yx);
    }
    return best;
}

// The box around some vectors in the frame of the tile.
struct Range {
    low: vec3f,
    high: vec3f,
}

fn widened(range: Range, vectors: mat4x3f, margin: vec3f) -> Range {
    return Range(
        min(range.low, min(min(vectors[0], vectors[1]), min(vectors[2], vectors[3])) - margin),
        max(range.high, max(max(vectors[0], vectors[1]), max(vectors[2], vectors[3])) + margin),
    );
}

// Every other bit.
fn compact(code: u32) -> u32 {
    var x = code & 0x5555u;
    x = (x | (x >> 1u)) & 0x3333u;
    x = (x | (x >> 2u)) & 0x0f0fu;
    return (x | (x >> 4u)) & 0x00ffu;
}

@compute @workgroup_size(WORKGROUP)
fn measure(@builtin(global_invocation_id) id: vec3u) {
    let tile = invocation(id);
    if tile >= arrayLength(&bounds) {
        return;
    }
    let sides = tile_sides(tile);
    let origin = triple(point_of(sides.x));
    let c1 = triple(point_of(sides.y)) - origin;
    let c2 = triple(point_of(sides.z)) - origin;
    let c3 = triple(point_of(sides.w)) - origin;
    let middle = 0.25 * (c1 + c2 + c3);
    var axis = direction(cross(c2, c3 - c1));
    axis = select(axis, vec3f(0.0, 1.0, 0.0), all(axis == vec3f()));
    // Everything is measured about the axis as it will be stored.
    let stored_axis = unpack4x8snorm(pack4x8snorm(vec4f(axis, 0.0))).xyz;
    axis = normalize(stored_axis);
    // Coordinates in which the mean directions of u and v, and the axis, are the unit vectors.
    let u = reject(0.5 * (c1 + c2 - c3), axis);
    let v = reject(0.5 * (c2 + c3 - c1), axis);
    let area = max(dot(cross(u, v), axis), 1e-16);
    let frame = transpose(mat3x3f(cross(v, axis) / area, cross(axis, u) / area, axis));
    let frame_scale = vec3f(length(v) / area, length(u) / area, 1.0);

    var reach = vec2f();
    var bends: CurvatureBounds;
    let flags = neighbors[tile].x;
    var by_u = Range(vec3f(1e30), vec3f(-1e30));
    var by_v = by_u;
    // The leaves in Morton order, so that no stack is needed.
    var code = 0u;
    loop {
        let cell = vec2f(vec2u(compact(code), compact(code >> 1u)));
        let leaf = find_leaf(tile, (cell + 0.5) / f32(1u << MAX_DEPTH));
        let p = load_patch(leaf.patch_id);
        let gap = sizes(p.gaps, axis);
        let r0 = p.row0;
        let r1 = p.row1 + mat4x3f(vec3f(), 0.5 * p.gaps[0], 0.5 * p.gaps[1], vec3f());
        let r2 = p.row2 + mat4x3f(vec3f(), 0.5 * p.gaps[3], 0.5 * p.gaps[2], vec3f());
        let r3 = p.row3;

        let shift = (p.origin - origin) - middle;
        let shifts = mat4x3f(shift, shift, shift, shift);
        let inside = max(sizes(r1 + shifts, axis), sizes(r2 + shifts, axis)) + 0.5 * gap;
        reach = max(max(reach, inside), max(sizes(r0 + shifts, axis), sizes(r3 + shifts, axis)));

        let squared = leaf.scale * leaf.scale;
        var i = 0u;
        loop {
            let at = INSET + (1.0 - 2.0 * INSET) / f32(SAMPLES - 1u) * vec2f(f32(i % SAMPLES), f32(i / SAMPLES));
            bends = sampled(bends, p, at.x, at.y, squared, flags);
            continuing {
                i++;
                break if i == SAMPLES * SAMPLES;
            }
        }

        let to_frame = frame * (3.0 * leaf.scale);
        let margin = 3.0 * leaf.scale * GAP_LEG * gap.xxy * frame_scale;
        by_u = widened(widened(by_u, to_frame * differences(r0), margin), to_frame * differences(r1), margin);
        by_u = widened(widened(by_u, to_frame * differences(r2), margin), to_frame * differences(r3), margin);
        by_v = widened(widened(widened(by_v, to_frame * (r1 - r0), margin), to_frame * (r2 - r1), margin), to_frame * (r3 - r2), margin);
        code += (1u << (2u * MAX_DEPTH)) / u32(squared);
        continuing {
            break if !TREES || code >= 1u << (2u * MAX_DEPTH);
        }
    }

    // The steepest that the tile can be over the plane, by interval arithmetic on Su x Sv.
    let su = max(-by_u.low, by_u.high);
    let sv = max(-by_v.low, by_v.high);
    let upright = max(by_u.low.x, 0.0) * max(by_v.low.y, 0.0) - su.y * sv.x;
    let slopes = vec2f(su.z * sv.y + sv.z * su.y, sv.z * su.x + su.z * sv.x) * frame_scale.xy;
    let skew = abs(dot(direction(u), direction(v)));
    let lean = sqrt(dot(slopes, slopes) + 2.0 * skew * slopes.x * slopes.y);
    var sine = 1.0;
    if upright > 1e-6 && lean < 1e6 {
        sine = lean * inverseSqrt(lean * lean + upright * upright);
    }

    // Sliding peaks in specks at the corners, far smaller than a cell, so its mean is what shows.
    let sliding = select(vec2f(), balanced_cell(1.25 * sqrt(bends.squares)), (flags & TEXTURED) != 0u);
    let rates = sqrt(max(best_cell(bends), sliding) * (MARGIN / 8.0) * net_layout.unit);
    let radius = reach.x * 1.001 + 1e-7;
    // Culling rests on this too, so it gets a wider margin.
    let sag = dot(bends.whole, vec3f(1.0, 2.0, 1.0)) * (1.25 * MARGIN / 8.0);
    bounds[tile] = TileBounds(
        (origin + middle) * net_layout.unit,
        radius * net_layout.unit,
        rates,
        pack4x8snorm(vec4f(stored_axis, min(sine + 0.5 / 127.0, 1.0))),
        pack2x16float(min(vec2f(reach.y, sag) * 1.002 / radius, vec2f(6e4))),
    );
}
