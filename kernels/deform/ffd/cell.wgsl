// One tricubic Bézier cell of a cage: how far it moves a point, and how that varies.

// One for each control point, x fastest, in cells.
@group(0) @binding(1) var<storage> offsets: array<vec4f>;

// Four rows along x of a cell's control points.
struct Layer {
    a: mat4x3f,
    b: mat4x3f,
    c: mat4x3f,
    d: mat4x3f,
}

// Fields and not an array, so that it can live in registers.
struct Cell {
    a: Layer,
    b: Layer,
    c: Layer,
    d: Layer,
}

struct Motion {
    offset: vec3f,
    // Of the whole map, not of the offset.
    jacobian: mat3x3f,
}

fn load_row(i: u32) -> mat4x3f {
    return mat4x3f(offsets[i].xyz, offsets[i + 1u].xyz, offsets[i + 2u].xyz, offsets[i + 3u].xyz);
}

// Where a cell starts in `offsets`, and the strides to its next row and its next layer.
struct Address {
    first: u32,
    row: u32,
    layer: u32,
}

fn address_of(cell: vec3u, cells: vec3u) -> Address {
    let row = 3u * cells.x + 1u;
    let layer = row * (3u * cells.y + 1u);
    return Address(3u * (cell.z * layer + cell.y * row + cell.x), row, layer);
}

fn load_layer(address: Address, z: u32) -> Layer {
    let i = address.first + z * address.layer;
    let row = address.row;
    return Layer(load_row(i), load_row(i + row), load_row(i + 2u * row), load_row(i + 3u * row));
}

fn load_cell(address: Address) -> Cell {
    return Cell(load_layer(address, 0u), load_layer(address, 1u), load_layer(address, 2u), load_layer(address, 3u));
}

// The cubic Bernstein weights, and their derivatives.
fn weights(t: f32) -> mat2x4f {
    let s = 1.0 - t;
    return mat2x4f(
        vec4f(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t),
        3.0 * vec4f(-s * s, s * (s - 2.0 * t), t * (2.0 * s - t), t * t),
    );
}

// The value and its derivatives along x and y.
fn blend_layer(layer: Layer, x: mat2x4f, y: mat2x4f) -> mat3x3f {
    let values = mat4x3f(layer.a * x[0], layer.b * x[0], layer.c * x[0], layer.d * x[0]);
    let slopes = mat4x3f(layer.a * x[1], layer.b * x[1], layer.c * x[1], layer.d * x[1]);
    return mat3x3f(values * y[0], slopes * y[0], values * y[1]);
}

fn blend_layers(a: mat3x3f, b: mat3x3f, c: mat3x3f, d: mat3x3f, z: mat2x4f) -> Motion {
    let values = mat4x3f(a[0], b[0], c[0], d[0]);
    return Motion(values * z[0], mat3x3f(
        mat4x3f(a[1], b[1], c[1], d[1]) * z[0] + vec3f(1.0, 0.0, 0.0),
        mat4x3f(a[2], b[2], c[2], d[2]) * z[0] + vec3f(0.0, 1.0, 0.0),
        values * z[1] + vec3f(0.0, 0.0, 1.0),
    ));
}

fn motion_at(cell: Cell, within: vec3f) -> Motion {
    let x = weights(within.x);
    let y = weights(within.y);
    let a = blend_layer(cell.a, x, y);
    let b = blend_layer(cell.b, x, y);
    let c = blend_layer(cell.c, x, y);
    let d = blend_layer(cell.d, x, y);
    return blend_layers(a, b, c, d, weights(within.z));
}

// Leaves a layer of no weight unread. That is rare: the branch is there because it keeps a compiler
// from gathering the loads of all four layers ahead of their use.
fn stream_layer(address: Address, k: u32, x: mat2x4f, y: mat2x4f, z: mat2x4f) -> mat3x3f {
    var blended: mat3x3f;
    if z[0][k] != 0.0 || z[1][k] != 0.0 {
        blended = blend_layer(load_layer(address, k), x, y);
    }
    return blended;
}

// As `motion_at`, with only one layer in registers at a time.
fn streamed_motion_at(address: Address, within: vec3f) -> Motion {
    let x = weights(within.x);
    let y = weights(within.y);
    let z = weights(within.z);
    let a = stream_layer(address, 0u, x, y, z);
    let b = stream_layer(address, 1u, x, y, z);
    let c = stream_layer(address, 2u, x, y, z);
    let d = stream_layer(address, 3u, x, y, z);
    return blend_layers(a, b, c, d, z);
}

// Large but finite where the matrix is singular.
fn inverted(m: mat3x3f) -> mat3x3f {
    let rows = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    let volume = dot(m[0], rows[0]);
    return transpose(rows) * (select(1.0, -1.0, volume < 0.0) / max(abs(volume), 1e-12));
}
