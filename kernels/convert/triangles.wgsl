// The signed distance from a closed surface of triangles, in index coordinates.
//
// `gather` finds the distance of each voxel, and where columns along y cross it. fill.wgsl sums the
// crossings into winding numbers. Crossings are decided in exact arithmetic, so a column through an
// edge or a vertex counts once and leaves no streak. Integer atomics join the runs of one brick, in
// any order with the same result.

#include "kernels/convert/tile.wgsl"

const BRICK = 4u;

// Coordinates are whole multiples of its inverse: `STEPS` of src/convert/voxelize/mesh.rs.
const STEPS = 4096.0;

@group(0) @binding(3) var<storage> triangles: array<array<f32, 9>>;
// The complement of the bits of the least squared distance, so that zero stands for far.
@group(0) @binding(4) var<storage, read_write> nearest: array<atomic<u32>>;
// The change of the winding number from the voxel below.
@group(0) @binding(5) var<storage, read_write> crossings: array<atomic<i32>>;

// A side of a triangle, as seen from a tile.
struct Side {
    // From its start to the tile's first voxel.
    offset: vec3f,
    along: vec3f,
    // `along` over its squared length.
    share: vec3f,
    inward: vec3f,
}

fn side(start: vec3f, end: vec3f, normal: vec3f, corner: vec3f) -> Side {
    let along = end - start;
    return Side(corner - start, along, along / max(dot(along, along), 1e-12), cross(normal, along));
}

const ACROSS = vec4f(0.0, 1.0, 2.0, 3.0);

// The dot products of `v` with the offsets of a row of voxels.
fn dots(s: Side, row: f32, v: vec3f) -> vec4f {
    return (s.offset.x + ACROSS) * v.x + s.offset.z * v.z + (s.offset.y + row) * v.y;
}

fn squared_from_side(s: Side, row: f32) -> vec4f {
    let t = saturate(dots(s, row, s.share));
    let x = s.offset.x + ACROSS - t * s.along.x;
    let y = s.offset.y + row - t * s.along.y;
    let z = s.offset.z - t * s.along.z;
    return x * x + y * y + z * z;
}

fn squared_from_triangle(a: Side, b: Side, c: Side, normal: vec3f, row: f32) -> vec4f {
    let rim = min(min(squared_from_side(a, row), squared_from_side(b, row)), squared_from_side(c, row));
    let within = min(min(dots(a, row, a.inward), dots(b, row, b.inward)), dots(c, row, c.inward));
    let height = dots(a, row, normal);
    return select(rim, height * height, within > vec4f());
}

// Twice the areas that a side spans with four columns, seen along y. The sign is exact: integers give
// the low 32 bits and floats the rest. A column on the side's line counts as a hair towards +x and +z.
fn spanned(start: vec3f, end: vec3f, corner: vec3f) -> vec4f {
    let along = (end.xz - start.xz) * STEPS;
    let x = (corner.x + ACROSS - start.x) * STEPS;
    let z = (corner.z - start.z) * STEPS;
    let low = vec4f(i32(along.y) * vec4i(x) - i32(along.x) * i32(z));
    let high = round((along.y * x - along.x * z - low) / 4294967296.0);
    let area = select(high * 4294967296.0 + low, low, high == vec4f());
    return select(area, vec4f(1e-6 * sign(select(along.y, -along.x, along.y == 0.0))), area == vec4f());
}

fn record(voxel: vec3u, squared: vec4f, change: vec4i) {
    let place = place_in_block(voxel);
    let bits = ~bitcast<vec4u>(squared);
    var x = 0u;
    loop {
        if squared[x] < BAND * BAND {
            atomicMax(&nearest[place + x], bits[x]);
        }
        if change[x] != 0 {
            atomicAdd(&crossings[place + x], change[x]);
        }
        continuing {
            x++;
            break if x == 4u;
        }
    }
}

@compute @workgroup_size(WORKGROUP)
fn gather(@builtin(global_invocation_id) id: vec3u) {
    let tile = tile_of(invocation(id), BRICK);
    if tile.last < tile.first {
        return;
    }
    let corner = vec3f(block.corner + tile.corner);
    let far = vec4f(BAND * BAND);
    var least = mat4x4f(far, far, far, far);
    var changes = mat4x4f();
    var at = tile.first;
    loop {
        let t = triangles[listed[at]];
        let p = vec3f(t[0], t[1], t[2]);
        let q = vec3f(t[3], t[4], t[5]);
        let r = vec3f(t[6], t[7], t[8]);
        // A sliver has no normal to be trusted, and its sides do as well.
        let area = cross(q - p, r - p);
        let size = dot(q - p, q - p) + dot(r - p, r - p);
        let squared = dot(area, area);
        let normal = area * select(0.0, inverseSqrt(max(squared, 1e-30)), squared > 1e-10 * size * size);
        let a = side(p, q, normal, corner);
        let b = side(q, r, normal, corner);
        let c = side(r, p, normal, corner);

        let u = spanned(q, r, corner);
        let v = spanned(r, p, corner);
        let w = spanned(p, q, corner);
        let enters = vec4f(max(max(u, v), w) < vec4f()) - vec4f(min(min(u, v), w) > vec4f());
        let rise = (abs(v) * (q.y - p.y) + abs(w) * (r.y - p.y)) / max(abs(u + v + w), vec4f(1e-9));
        let row = vec4i(ceil(p.y + rise * abs(enters))) - i32(corner.y);

        least[0] = min(least[0], squared_from_triangle(a, b, c, normal, 0.0));
        changes[0] += select(vec4f(), enters, row == vec4i(0));
        if ROWS == 4u {
            least[1] = min(least[1], squared_from_triangle(a, b, c, normal, 1.0));
            least[2] = min(least[2], squared_from_triangle(a, b, c, normal, 2.0));
            least[3] = min(least[3], squared_from_triangle(a, b, c, normal, 3.0));
            changes[1] += select(vec4f(), enters, row == vec4i(1));
            changes[2] += select(vec4f(), enters, row == vec4i(2));
            changes[3] += select(vec4f(), enters, row == vec4i(3));
        }
        continuing {
            at++;
            break if at > tile.last;
        }
    }
    record(tile.corner, least[0], vec4i(changes[0]));
    if ROWS == 4u {
        record(tile.corner + vec3u(0u, 1u, 0u), least[1], vec4i(changes[1]));
        record(tile.corner + vec3u(0u, 2u, 0u), least[2], vec4i(changes[2]));
        record(tile.corner + vec3u(0u, 3u, 0u), least[3], vec4i(changes[3]));
    }
}
