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

fn load_layer(i: u32, row: u32) -> Layer {
    return Layer(load_row(i), load_row(i + row), load_row(i + 2u * row), load_row(i + 3u * row));
}

fn load_cell(cell: vec3u, cells: vec3u) -> Cell {
    let row = 3u * cells.x + 1u;
    let layer = row * (3u * cells.y + 1u);
    let i = 3u * (cell.z * layer + cell.y * row + cell.x);
    return Cell(
        load_layer(i, row),
        load_layer(i + layer, row),
        load_layer(i + 2u * layer, row),
        load_layer(i + 3u * layer, row),
    );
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

fn motion_at(cell: Cell, within: vec3f) -> Motion {
    let x = weights(within.x);
    let y = weights(within.y);
    let z = weights(within.z);
    let a = blend_layer(cell.a, x, y);
    let b = blend_layer(cell.b, x, y);
    let c = blend_layer(cell.c, x, y);
    let d = blend_layer(cell.d, x, y);
    let values = mat4x3f(a[0], b[0], c[0], d[0]);
    return Motion(values * z[0], mat3x3f(
        mat4x3f(a[1], b[1], c[1], d[1]) * z[0] + vec3f(1.0, 0.0, 0.0),
        mat4x3f(a[2], b[2], c[2], d[2]) * z[0] + vec3f(0.0, 1.0, 0.0),
        values * z[1] + vec3f(0.0, 0.0, 1.0),
    ));
}

// Large but finite where the matrix is singular.
fn inverted(m: mat3x3f) -> mat3x3f {
    let rows = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    let volume = dot(m[0], rows[0]);
    return transpose(rows) * (select(1.0, -1.0, volume < 0.0) / max(abs(volume), 1e-12));
}
