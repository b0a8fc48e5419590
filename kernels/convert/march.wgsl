// Marching cubes over a slab of layers. See src/convert/march/mod.rs.
//
// Samples are the voxels with a layer of outside ones around them. A word holds the signs of 32
// samples along x, and owns the first 31: their cells, and the three edges that start at each. Words
// run along y, then x, then z, so that neighbouring invocations have much the same to do.

#include "kernels/convert/voxel.wgsl"
#include "kernels/common/scan_first.wgsl"

const OWNED = 31u;
const OWNED_BITS = 0x7fffffffu;

// Whether this dispatch has the words with an ambiguous face. The others, nearly all, need no values
// to choose their triangles.
override AMBIGUOUS = 0u;

struct Slab {
    dims: vec3u,
    iso: f32,
    // Words along x, and along y.
    words: u32,
    rows: u32,
    first_layer: u32,
    // Layers of cells. The next one is numbered too, since their triangles use its vertices.
    layers: u32,
    first_vertex: u32,
    mirrored: u32,
    // The least share of an edge between a vertex and a sample.
    inset: f32,
    capacity: u32,
    // The words that the surface crosses, without and with an ambiguous face.
    crossed: vec2u,
}

@group(0) @binding(0) var<uniform> slab: Slab;
@group(0) @binding(1) var values: texture_3d<f32>;
// See src/convert/march/table.rs.
@group(0) @binding(2) var<storage> table: array<u32>;
@group(0) @binding(3) var<storage, read_write> signs: array<u32>;
// For each word that the surface crosses: its first vertex on an edge along each axis, and then its
// numbers of vertices and triangles.
@group(0) @binding(4) var<storage, read_write> firsts: array<vec4u>;
// Those words, and from the far end those with an ambiguous face. Their order is not fixed: the scan
// decides where their output goes.
@group(0) @binding(5) var<storage, read_write> crossed: array<u32>;
@group(0) @binding(6) var<storage, read_write> scan: Scan;
// The two numbers of crossed words, and those of vertices and triangles.
@group(0) @binding(7) var<storage, read_write> tally: array<atomic<u32>, 4>;
@group(0) @binding(8) var<storage, read_write> positions: array<f32>;
@group(0) @binding(9) var<storage, read_write> indices: array<u32>;

fn layer_words() -> u32 {
    return slab.words * slab.rows;
}

// The voxel of a word's first sample.
fn first_voxel(word: u32) -> vec3i {
    let at = unravel(word, vec2u(slab.rows, slab.words));
    return vec3i(vec3u(at.y * OWNED, at.x, at.z + slab.first_layer)) - 1;
}

// A quarter of a sample's excess, which cannot overflow. Mirroring it outside the grid closes the
// surface on the side of the box.
fn excess(voxel: vec3i) -> f32 {
    let value = 0.25 * clamped(values, voxel, slab.dims) - 0.25 * slab.iso;
    return select(-abs(value), value, all(vec3u(voxel) < slab.dims));
}

fn four_signs(voxel: vec3i) -> u32 {
    let x = clamp(voxel.x + vec4i(0, 1, 2, 3), vec4i(), vec4i(i32(slab.dims.x) - 1));
    let four = vec4f(
        textureLoad(values, vec3i(x.x, voxel.yz), 0).x,
        textureLoad(values, vec3i(x.y, voxel.yz), 0).x,
        textureLoad(values, vec3i(x.z, voxel.yz), 0).x,
        textureLoad(values, vec3i(x.w, voxel.yz), 0).x,
    );
    return dot(vec4u(four > vec4f(slab.iso)), vec4u(1u, 2u, 4u, 8u));
}

@compute @workgroup_size(WORKGROUP)
fn find_signs(@builtin(global_invocation_id) id: vec3u) {
    let at = unravel(invocation(id), vec2u(slab.words, slab.rows));
    if at.z >= slab.layers + 2u {
        return;
    }
    let first = vec3i(vec3u(at.x * OWNED, at.y, at.z + slab.first_layer)) - 1;
    let row = clamp(first.yz, vec2i(), vec2i(slab.dims.yz) - 1);
    var bits = 0u;
    var k = 0u;
    loop {
        bits |= four_signs(vec3i(first.x + i32(k), row)) << k;
        continuing {
            k += 4u;
            break if k == 32u;
        }
    }
    let within = 0xffffffffu >> u32(max(first.x + 32 - i32(slab.dims.x), 0));
    bits &= within & ~u32(first.x < 0);
    signs[(at.z * slab.words + at.x) * slab.rows + at.y] = select(0u, bits, all(row == first.yz));
}

// The signs along the four long edges of a word's cells.
fn rails(word: u32) -> vec4u {
    let above = word + layer_words();
    return vec4u(signs[word], signs[word + 1u], signs[above], signs[above + 1u]);
}

fn crossed_cells(r: vec4u) -> u32 {
    let some = r.x | r.y | r.z | r.w;
    let each = r.x & r.y & r.z & r.w;
    return (some | (some >> 1u)) & ~(each & (each >> 1u)) & OWNED_BITS;
}

fn crossed_edges(r: vec4u) -> vec3u {
    return (vec3u(r.x) ^ vec3u(r.x >> 1u, r.y, r.z)) & vec3u(OWNED_BITS);
}

fn count_bits(bits: vec3u) -> u32 {
    return dot(countOneBits(bits), vec3u(1u));
}

// A face is ambiguous when all four of its edges are crossed.
fn is_ambiguous(r: vec4u) -> bool {
    let x = (r ^ (r >> vec4u(1u))) & vec4u(OWNED_BITS);
    let across = r ^ r.ywxz;
    let sides = x & x.ywxz & across;
    return (sides.x | sides.y | sides.z | sides.w | (across.x & across.y & across.z)) != 0u;
}

fn listed(index: u32, ambiguous: bool) -> u32 {
    return select(index, slab.capacity - 1u - index, ambiguous);
}

@compute @workgroup_size(WORKGROUP)
fn find_crossed(@builtin(global_invocation_id) id: vec3u) {
    let word = invocation(id);
    if word >= (slab.layers + 1u) * layer_words() {
        return;
    }
    let r = rails(word);
    if crossed_cells(r) != 0u {
        let ambiguous = is_ambiguous(r);
        crossed[listed(atomicAdd(&tally[u32(ambiguous)], 1u), ambiguous)] = word;
    }
}

struct Cell {
    // The excess at the corners of its lower and upper face, x fastest.
    low: vec4f,
    high: vec4f,
    // Its entry in the table.
    head: u32,
}

fn face_excess(voxel: vec3i) -> vec4f {
    let e = vec2i(1, 0);
    return vec4f(excess(voxel), excess(voxel + e.xyy), excess(voxel + e.yxy), excess(voxel + e.xxy));
}

// |a * b| to 16 bits, as integers in the same order. No compiler can round or fuse those otherwise.
fn products(a: vec3f, b: vec3f) -> vec3u {
    let x = bitcast<vec3u>(abs(a));
    let y = bitcast<vec3u>(abs(b));
    let digits = (((x >> vec3u(8u)) & vec3u(0x7fffu)) + 0x8000u) * (((y >> vec3u(8u)) & vec3u(0x7fffu)) + 0x8000u);
    let carry = digits >> vec3u(31u);
    let exponent = (x >> vec3u(23u)) + (y >> vec3u(23u)) + carry;
    return (exponent << vec3u(23u)) | ((digits >> (7u + carry)) & vec3u(0x7fffffu));
}

// For three faces: whether their inside corners are joined, if they lie on a diagonal. They are when
// the saddle of the bilinear function is inside. The cells on both sides compare the same products.
fn joined(first_inside: vec3u, through_first: vec3u, across: vec3u) -> u32 {
    let inside = select(across, through_first, (first_inside & vec3u(1u)) != vec3u());
    let outside = select(through_first, across, (first_inside & vec3u(1u)) != vec3u());
    return dot(vec3u(inside >= outside), vec3u(1u, 2u, 4u));
}

fn cell_at(first: vec3i, r: vec4u, bit: u32) -> Cell {
    let corners = dot((r >> vec4u(bit)) & vec4u(3u), vec4u(1u, 4u, 16u, 64u));
    if AMBIGUOUS == 0u {
        return Cell(vec4f(), vec4f(), table[corners]);
    }
    let l = face_excess(first + vec3i(i32(bit), 0, 0));
    let h = face_excess(first + vec3i(i32(bit), 0, 1));
    let near = joined(vec3u(corners), products(l.xxx, vec3f(h.zy, l.w)), products(l.zyy, vec3f(h.xx, l.z)));
    let far_first = vec3u(corners) >> vec3u(1u, 2u, 4u);
    let far = joined(far_first, products(vec3f(l.yz, h.x), h.www), products(vec3f(l.ww, h.y), h.yzz));
    return Cell(l, h, table[corners | (near << 8u) | (far << 11u)]);
}

@compute @workgroup_size(WORKGROUP)
fn count_output(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= slab.crossed[AMBIGUOUS] {
        return;
    }
    let word = crossed[listed(invocation(id), AMBIGUOUS != 0u)];
    let r = rails(word);
    let first = first_voxel(word);
    var counts = count_bits(crossed_edges(r));
    var cells = crossed_cells(r);
    loop {
        let head = cell_at(first, r, firstTrailingBit(cells)).head;
        counts += ((head & 15u) << 16u) + u32((head >> 20u) != 0u);
        continuing {
            cells &= cells - 1u;
            break if cells == 0u;
        }
    }
    firsts[word].w = counts;
}

fn scan_input(word: u32) -> vec2u {
    let counts = firsts[word].w;
    return vec2u(counts & 0xffffu, counts >> 16u);
}

@compute @workgroup_size(WORKGROUP)
fn sum_output(@builtin(global_invocation_id) id: vec3u) {
    scan_block(invocation(id), (slab.layers + 1u) * layer_words());
}

@compute @workgroup_size(1)
fn tally_output() {
    let totals = scan_offset(slab.layers * layer_words());
    atomicStore(&tally[2], totals.x);
    atomicStore(&tally[3], totals.y);
}

// Where four edges are crossed, as shares of them.
fn crossings(start: vec4f, end: vec4f) -> vec4f {
    let share = abs(start) / max(abs(start) + abs(end), vec4f(1e-37));
    return clamp(share, vec4f(slab.inset), vec4f(1.0 - slab.inset));
}

fn put_vertex(vertex: u32, position: vec3f) {
    positions[3u * vertex] = position.x;
    positions[3u * vertex + 1u] = position.y;
    positions[3u * vertex + 2u] = position.z;
}

// A word's vertices are those of its edges along x, y and z, and then those inside its cells.
@compute @workgroup_size(WORKGROUP)
fn place_vertices(@builtin(global_invocation_id) id: vec3u) {
    let index = invocation(id);
    if index >= slab.crossed.x + slab.crossed.y {
        return;
    }
    let ambiguous = index < slab.crossed.y;
    let word = crossed[listed(select(index - slab.crossed.y, index, ambiguous), ambiguous)];
    var vertex = scan_offset(word).x;
    var left = crossed_edges(rails(word));
    let counts = countOneBits(left.xy);
    firsts[word] = vertex + vec4u(0u, counts.x, counts.x + counts.y, 0u);
    if word >= slab.layers * layer_words() || all(left == vec3u()) {
        return;
    }
    let first = first_voxel(word);
    loop {
        let axis = vec3u(vec3(left.x != 0u, left.x == 0u && left.y != 0u, (left.x | left.y) == 0u));
        let bit = firstTrailingBit(dot(left, axis));
        let voxel = first + vec3i(i32(bit), 0, 0);
        let share = crossings(vec4f(excess(voxel)), vec4f(excess(voxel + vec3i(axis)))).x;
        put_vertex(vertex, vec3f(voxel) + share * vec3f(axis));
        left ^= axis << vec3u(bit);
        continuing {
            vertex++;
            break if all(left == vec3u());
        }
    }
}

// The mean of the crossings on some edges of a cell, four bits for each axis.
fn middle(cell: Cell, ring: u32) -> vec3f {
    let bits = vec4u(ring) >> vec4u(0u, 1u, 2u, 3u);
    let x = vec4f(bits & vec4u(1u));
    let y = vec4f((bits >> vec4u(4u)) & vec4u(1u));
    let z = vec4f((bits >> vec4u(8u)) & vec4u(1u));
    let along = vec3f(
        dot(x, crossings(vec4f(cell.low.xz, cell.high.xz), vec4f(cell.low.yw, cell.high.yw))),
        dot(y, crossings(vec4f(cell.low.xy, cell.high.xy), vec4f(cell.low.zw, cell.high.zw))),
        dot(z, crossings(cell.low, cell.high)),
    );
    let beside = vec3f(y.y + y.w + z.y + z.w, x.y + x.w + z.z + z.w, x.z + x.w + y.z + y.w);
    return (along + beside) / f32(max(countOneBits(ring), 1u));
}

// A cell's vertices as the table numbers them: four edges along each axis, and then its middle.
struct Vertices {
    x: vec4u,
    y: vec4u,
    z: vec4u,
    middle: u32,
}

// Selects, because an index would put them in memory.
fn vertex_of(cell: Vertices, k: u32) -> u32 {
    let late = (k & 4u) != 0u;
    let four = select(select(cell.x, cell.y, late), select(cell.z, vec4u(cell.middle), late), k >= 8u);
    let two = select(four.xy, four.zw, (k & 2u) != 0u);
    return slab.first_vertex + select(two.x, two.y, (k & 1u) != 0u);
}

// The first vertices along y of the two rails that have such edges, and along z likewise.
fn firsts_across(word: u32) -> vec4u {
    return vec4u(firsts[word].y, firsts[word + layer_words()].y, firsts[word].z, firsts[word + 1u].z);
}

@compute @workgroup_size(WORKGROUP)
fn join_triangles(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= slab.crossed[AMBIGUOUS] {
        return;
    }
    let word = crossed[listed(invocation(id), AMBIGUOUS != 0u)];
    if word >= slab.layers * layer_words() {
        return;
    }
    let r = rails(word);
    let first = first_voxel(word);
    let above = word + layer_words();
    let first_along = vec4u(firsts[word].x, firsts[word + 1u].x, firsts[above].x, firsts[above + 1u].x);
    let first_across = firsts_across(word);
    let next_across = firsts_across(word + slab.rows);
    let along = r ^ (r >> vec4u(1u));
    let across = r.xzxy ^ r.ywzw;
    var inner = first_along.x + count_bits(crossed_edges(r));
    var at = 3u * scan_offset(word).y;
    var cells = crossed_cells(r);
    loop {
        let bit = firstTrailingBit(cells);
        let cell = cell_at(first, r, bit);
        let before = vec4u((1u << bit) - 1u);
        let near = first_across + countOneBits(across & before);
        let far = select(near + ((across >> vec4u(bit)) & vec4u(1u)), next_across, bit == OWNED - 1u);
        let vertices = Vertices(
            first_along + countOneBits(along & before),
            vec4u(near.x, far.x, near.y, far.y),
            vec4u(near.z, far.z, near.w, far.w),
            inner,
        );
        var entry = (cell.head >> 4u) & 0xffffu;
        var left = cell.head & 15u;
        loop {
            let t = (vec3u(table[entry]) >> vec3u(0u, 4u, 8u)) & vec3u(15u);
            indices[at] = vertex_of(vertices, t.x);
            indices[at + 1u + slab.mirrored] = vertex_of(vertices, t.y);
            indices[at + 2u - slab.mirrored] = vertex_of(vertices, t.z);
            continuing {
                at += 3u;
                entry++;
                left--;
                break if left == 0u;
            }
        }
        if AMBIGUOUS != 0u && (cell.head >> 20u) != 0u {
            put_vertex(inner, vec3f(first + vec3i(i32(bit), 0, 0)) + middle(cell, cell.head >> 20u));
            inner++;
        }
        continuing {
            cells &= cells - 1u;
            break if cells == 0u;
        }
    }
}
