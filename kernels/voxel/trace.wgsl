// Isosurface ray casting: where a ray passes from one kind of matter in a volume to the next.
//
// The field is trilinear between the voxels' centres, and `field.outside` one step beyond the grid,
// which closes the solid. Along a ray it is a cubic in each cell; cut at its extremes, the cubic
// gives the first crossing however thin the wall, with no steps to show as rings.
//
// A cell lies between eight voxels: cell c has the voxels c - 1 and c. A ray leaps over every brick
// of 16³ or 4³ cells whose values are all of its present kind. Where it enters a cell is worked out
// from the cell's number and not summed up on the way, so leaping changes no result.

#include "kernels/common/vectors.wgsl"
#include "kernels/raycast/ray.wgsl"

struct Field {
    // From the space of the eye's lens, to that in which cell c reaches from c to c + 1.
    cell_from_eye: mat4x4f,
    section: vec4f,
    // Linear, for voxels that have none of their own.
    color: vec3f,
    iso: f32,
    // The camera's, in view space.
    up: vec3f,
    // Values above this are dense matter; `GREATEST` if there is none.
    dense: f32,
    dims: vec3i,
    outside: f32,
    // Where the first texel of `colors` is in the grid.
    colors_at: vec3i,
    colored: u32,
    // A value's level is its height above `iso` times this, and so about 1 at most.
    gain: f32,
    dense_level: f32,
    // The level that is white on a cut; zero to show the solid's colour instead.
    white_level: f32,
    // Neighbours that differ by this much are those of a binary volume.
    jump: f32,
    // One over the volume's size, and its longest step, in the lens's units.
    per_size: f32,
    step: f32,
}

// Whether rays leap at all, and over coarse bricks too.
override SKIP = true;
override SKIP_FAR = true;
// Whether a ray from the eye may start in the grid: at the eye itself, or at a section.
override STARTS_WITHIN = true;

@group(0) @binding(4) var<uniform> field: Field;
@group(0) @binding(5) var values: texture_3d<f32>;
// The least and the greatest value of each brick.
@group(0) @binding(6) var fine: texture_3d<f32>;
@group(0) @binding(7) var coarse: texture_3d<f32>;
@group(0) @binding(8) var colors: texture_3d<f32>;

const GREATEST = 3.4e38;

// The kinds of matter, by rising value.
const AIR = 0;
const SOFT = 1;
const DENSE = 2;

// How many cells this invocation has read.
var<private> cells_read = 0u;

// The part of a ray that lies in the grid, in cells, with t measured from where that starts.
struct Path {
    origin: vec3f,
    direction: vec3f,
    inverse: vec3f,
    // The ray's t at `origin`.
    base: f32,
    // Negative if it misses.
    end: f32,
}

fn path_of(ray: Ray) -> Path {
    let origin = (field.cell_from_eye * vec4f(ray.origin, 1.0)).xyz;
    let exact = (field.cell_from_eye * vec4f(ray.direction, 0.0)).xyz;
    let least = vec3f(1e-9 * length(exact));
    let ahead = select(exact, least, abs(exact) < least);
    let inverse = 1.0 / ahead;
    let low = -origin * inverse;
    let high = (vec3f(field.dims + 1) - origin) * inverse;
    let entries = min(low, high);
    let exits = max(low, high);
    let start = max(max(ray.start, entries.x), max(entries.y, entries.z));
    let end = min(min(ray.end, exits.x), min(exits.y, exits.z));
    let base = select(0.0, start, start < end);
    return Path(origin + ahead * base, ahead, inverse, base, select(-1.0, end - start, start < end));
}

fn voxel(at: vec3i) -> f32 {
    let inside = clamp(at, vec3i(0), field.dims - 1);
    return select(field.outside, textureLoad(values, inside, 0).x, all(inside == at));
}

// The values of a cell at its lower and upper z, x fastest.
struct Cell {
    low: vec4f,
    high: vec4f,
}

fn square(at: vec3i) -> vec4f {
    return vec4f(voxel(at - vec3i(1, 1, 0)), voxel(at - vec3i(0, 1, 0)), voxel(at - vec3i(1, 0, 0)), voxel(at));
}

fn cell_at(cell: vec3i) -> Cell {
    return Cell(square(cell - vec3i(0, 0, 1)), square(cell));
}

// A cell's level near a point of it, as a polynomial.
struct Local {
    level: f32,
    slope: vec3f,
    // The terms in yz, xz and xy, and in xyz.
    twist: vec3f,
    third: f32,
}

fn local_at(cell: Cell, p: vec3f) -> Local {
    let low = (cell.low - field.iso) * field.gain;
    let rise = (cell.high - field.iso) * field.gain - low;
    let here = low + rise * p.z;
    let along_x = here.yw - here.xz;
    let rise_x = rise.yw - rise.xz;
    let rows = here.xz + along_x * p.x;
    let rises = rise.xz + rise_x * p.x;
    let slope = vec3f(mix(along_x.x, along_x.y, p.y), rows.y - rows.x, mix(rises.x, rises.y, p.y));
    let twist = vec3f(rises.y - rises.x, mix(rise_x.x, rise_x.y, p.y), along_x.y - along_x.x);
    return Local(mix(rows.x, rows.y, p.y), slope, twist, rise_x.y - rise_x.x);
}

fn level_at(p: vec3f) -> f32 {
    return local_at(cell_at(vec3i(floor(p))), fract(p)).level;
}

fn kind_of(level: f32) -> i32 {
    return i32(level > 0.0) + i32(level > field.dense_level);
}

// The cell that a path has come to, and the t at which it entered.
struct Cursor {
    cell: vec3i,
    t: f32,
}

// A plane between cells, before which rays meet only air.
struct Wall {
    axis: i32,
    plane: i32,
}

// The axis of a wall that says nothing.
const NO_AXIS = 3;

fn cursor_at(path: Path, t: f32) -> Cursor {
    return Cursor(clamp(vec3i(floor(path.origin + path.direction * t)), vec3i(0), field.dims), t);
}

// Where a path passes a wall, or else its start.
fn cursor_after(path: Path, wall: Wall) -> Cursor {
    let on_axis = vec3i(wall.axis) == vec3i(0, 1, 2);
    let walls = select(vec3f(0.0), (f32(wall.plane) - path.origin) * path.inverse, on_axis);
    let at = cursor_at(path, max(walls.x, max(walls.y, walls.z)));
    let beyond = wall.plane - vec3i(path.direction < vec3f(0.0));
    return Cursor(select(at.cell, beyond, walls > vec3f(0.0)), at.t);
}

// Goes on to the first cell past the brick of 2^shift cells a side.
fn leave(path: Path, at: Cursor, shift: u32) -> Cursor {
    let forward = path.direction > vec3f(0.0);
    let low = (at.cell >> vec3u(shift)) << vec3u(shift);
    let high = low + (1 << shift);
    let walls = (vec3f(select(low, high, forward)) - path.origin) * path.inverse;
    let t = min(walls.x, min(walls.y, walls.z));
    // Whatever the rounding, it never goes back.
    let reached = vec3i(floor(path.origin + path.direction * t));
    let within = clamp(reached, select(low, at.cell, forward), select(at.cell, high - 1, forward));
    let cell = select(within, select(low - 1, high, forward), !(walls > vec3f(t)));
    return Cursor(cell, max(t, at.t));
}

// Whether all values of a cell's brick, whose `range` leaves out those beyond the grid, are in `span`.
fn is_even(range: vec2f, cell: vec3i, shift: u32, kind: i32, span: vec2f) -> bool {
    let brick = cell >> vec3u(shift);
    let at_border = any(brick <= vec3i(0)) | any(brick >= (field.dims >> vec3u(shift)));
    // A kernel whose rays are all in air then never loads the least value.
    return ((kind == AIR) | (select(range.x, field.outside, at_border) > span.x)) & (range.y <= span.y);
}

fn cubic_at(cubic: vec4f, s: vec3f) -> vec3f {
    return ((cubic.w * s + cubic.z) * s + cubic.y) * s + cubic.x;
}

// Up to two extremes inside the span from 0 to 1, and its end, in order.
fn knots_of(cubic: vec4f) -> vec3f {
    let root = sqrt(max(cubic.z * cubic.z - 3.0 * cubic.w * cubic.y, 0.0));
    let q = -(cubic.z + select(-root, root, cubic.z >= 0.0));
    let over = vec2f(q, cubic.y);
    let under = vec2f(3.0 * cubic.w, q);
    let inside = (over * sign(under) > vec2f(0.0)) & (abs(over) < abs(under));
    let s = select(vec2f(1.0), over / select(vec2f(1.0), under, inside), inside);
    return vec3f(min(s.x, s.y), max(s.x, s.y), 1.0);
}

struct Crossing {
    // The end of the path if there is none.
    t: f32,
    // To the next kind: 1, -1, or 0 if there is none.
    turn: i32,
    // Where it is, and the values of the cell there with its own place in that.
    point: vec3f,
    cell: Cell,
    within: vec3f,
}

// The first point after `start` at which a path leaves matter of one kind.
fn trace(path: Path, start: f32, kind: i32) -> Crossing {
    return trace_from(path, cursor_at(path, start), kind);
}

fn trace_from(path: Path, start: Cursor, kind: i32) -> Crossing {
    let span = select(select(vec2f(field.dense, GREATEST), vec2f(field.iso, field.dense), kind == SOFT), vec2f(-GREATEST, field.iso), kind == AIR);
    let levels = select(select(vec2f(field.dense_level, FAR), vec2f(0.0, field.dense_level), kind == SOFT), vec2f(-FAR, 0.0), kind == AIR);
    var at = start;
    var cubic = vec4f(0.0);
    var bracket = vec2f(0.0);
    var chord = 0.0;
    var cell = Cell();
    var turn = 0;
    loop {
        if SKIP {
            var leapt = false;
            loop {
                let here = clamp(at.cell, vec3i(0), field.dims);
                let far = SKIP_FAR & is_even(textureLoad(coarse, here >> vec3u(4u), 0).xy, here, 4u, kind, span);
                leapt = far | is_even(textureLoad(fine, here >> vec3u(2u), 0).xy, here, 2u, kind, span);
                if leapt {
                    at = leave(path, at, select(2u, 4u, far));
                }
                continuing {
                    break if !(leapt && at.t < path.end);
                }
            }
        }
        cell = cell_at(at.cell);
        let next = leave(path, at, 0u);
        cells_read += u32(at.t < path.end);
        chord = min(next.t, path.end) - at.t;
        let way = path.direction * chord;
        let local = local_at(cell, path.origin - vec3f(at.cell) + path.direction * at.t);
        cubic = vec4f(local.level, dot(local.slope, way), dot(local.twist, way.yxx * way.zzy), local.third * way.x * way.y * way.z);
        let knots = knots_of(cubic);
        let found = cubic_at(cubic, knots);
        // The corners decide, as they do for a brick, so that rounding makes no surface of its own.
        let rises = (found > vec3f(levels.y)) & vec3(any(max(cell.low, cell.high) > vec4f(span.y)));
        let falls = (found <= vec3f(levels.x)) & vec3(any(min(cell.low, cell.high) <= vec4f(span.x)));
        let turns = (vec3i(rises) - vec3i(falls)) * i32(chord > 0.0);
        turn = select(select(turns.z, turns.y, turns.y != 0), turns.x, turns.x != 0);
        bracket = select(select(knots.yz, knots.xy, turns.y != 0), vec2f(0.0, knots.x), turns.x != 0);
        if turn == 0 {
            at = next;
        }
        continuing {
            break if turn != 0 || !(at.t < path.end);
        }
    }
    let level = select(levels.x, levels.y, turn > 0);
    var halvings = 0;
    loop {
        let middle = 0.5 * (bracket.x + bracket.y);
        let passed = (cubic_at(cubic, vec3f(middle)).x > level) == (turn > 0);
        bracket = select(vec2f(middle, bracket.y), vec2f(bracket.x, middle), passed);
        continuing {
            halvings++;
            break if turn == 0 || halvings == 16;
        }
    }
    let t = select(at.t + chord * bracket.y, path.end, turn == 0);
    let point = path.origin + path.direction * t;
    return Crossing(t, turn, point, cell, point - vec3f(at.cell));
}
