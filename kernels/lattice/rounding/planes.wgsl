// Lays a fan of handles into one tangent plane, in anticlockwise order.
//
// Handles of creases and rounding vectors stay as they are, and the plane is turned to hold them.

#include "kernels/lattice/rounding/common.wgsl"

struct Fan {
    // There are `faces + 1` spokes. In a closed fan the last repeats the first.
    first_spoke: u32,
    faces: u32,
    closed: u32,
    // The flags of the spokes that may not move.
    fixed: u32,
}

// Two handles in a row must span this share of the fan's mean area, or the patch between them folds.
const MIN_SHARE = 0.02;

// A handle is shortened towards this share of its curve's chord, or a short edge between long ones
// would be a hairpin. On a straight row of vertices it never exceeds 2/3, however they are spaced.
const MAX_REACH = 0.7;

@group(0) @binding(5) var<storage> records: array<Fan>;
@group(0) @binding(6) var<storage> spokes: array<Spoke>;

struct Tangent {
    handle_id: u32,
    vector: vec3f,
    fixed: bool,
}

fn tangent(fan: Fan, i: u32) -> Tangent {
    let word = spokes[fan.first_spoke + i].handle_id;
    return Tangent(word & HANDLE_BITS, handle_at(word & HANDLE_BITS), (word & fan.fixed) != 0u);
}

// Turns `normal` to be at right angles to the directions `a` and `b`, which may be equal or zero.
fn holding(normal: vec3f, a: vec3f, b: vec3f) -> vec3f {
    let parallel = dot(a, b) > 0.0;
    let long_axis = direction(select(a - b, a + b, parallel));
    let short_axis = select(a + b, a - b, parallel);
    let n = direction(reject(normal, long_axis));
    // Where a crease bends out of the surface, as at a T on a cylinder, the plane of its two
    // tangents stands upright; where it hardly bends, noise picks that plane. A small kink is
    // better than either, so the plane may tilt only in proportion to the bend.
    let tilt = abs(dot(n, direction(short_axis)));
    let share = 1.0 - smoothstep(0.75, 1.0, tilt / clamp(4.0 * length(short_axis), 1e-6, 0.8));
    return direction(mix(n, reject(n, direction(short_axis)), share));
}

// An evenly spaced fan, which cannot fold.
struct EvenFan {
    normal: vec3f,
    first: vec3f,
    step: f32,
}

// A tangent in the plane, and where it would be in the even fan.
fn both_places(t: Tangent, even: EvenFan, i: u32) -> mat2x3f {
    let angle = even.step * f32(i);
    let turned = cos(angle) * even.first + sin(angle) * cross(even.normal, even.first);
    let flat = reject(t.vector, even.normal);
    return mat2x3f(flat, select(turned, flat, t.fixed));
}

// The least blend from `blend` up, towards the even fan, at which `a` and `b` span `least`.
fn blend_to_unfold(a: mat2x3f, b: mat2x3f, normal: vec3f, least: f32, blend: f32) -> f32 {
    let c0 = dot(cross(a[0], b[0]), normal) / least - 1.0;
    let c1 = dot(cross(a[1] - a[0], b[0]) + cross(a[0], b[1] - b[0]), normal) / least;
    let c2 = dot(cross(a[1] - a[0], b[1] - b[0]), normal) / least;
    if c0 + blend * (c1 + blend * c2) >= -1e-3 {
        return blend;
    }
    // The root at which the quadratic rises, in whichever form does not cancel.
    let root = sqrt(max(c1 * c1 - 4.0 * c2 * c0, 0.0));
    let rising = select(vec2f(root - c1, 2.0 * c2), vec2f(-2.0 * c0, c1 + root), c1 >= 0.0);
    return select(1.0, clamp(rising.x / max(rising.y, 1e-20), blend, 1.0), rising.y > 0.0);
}

@compute @workgroup_size(WORKGROUP)
fn tangent_planes(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let fan = records[invocation(id)];
    let closed = fan.closed != 0u;
    let turn = 2.0 * PI / f32(fan.faces);

    let first = tangent(fan, 0u);
    var last = first;
    var first_fixed = select(vec3f(), first.vector, first.fixed);
    var last_fixed = first_fixed;
    var area = vec3f();
    var radius = 0.0;
    var wave = mat2x3f();
    var i = 1u;
    loop {
        let next = tangent(fan, i);
        area += cross(last.vector, next.vector);
        radius += length(next.vector);
        wave += mat2x3f(cos(turn * f32(i)) * next.vector, sin(turn * f32(i)) * next.vector);
        if next.fixed && !(closed && i == fan.faces) {
            last_fixed = next.vector;
            first_fixed = select(first_fixed, last_fixed, all(first_fixed == vec3f()));
        }
        last = next;
        continuing {
            i++;
            break if i > fan.faces;
        }
    }
    let normal = holding(direction(area), direction(first_fixed), direction(last_fixed));
    let least = MIN_SHARE * abs(dot(area, normal)) / f32(fan.faces);

    var even = EvenFan(normal, wave[0] - cross(normal, wave[1]), turn);
    if !closed {
        let sine = dot(cross(first.vector, last.vector), normal);
        // The bias keeps atan2 away from (0, 0), where it is not defined.
        let angle = atan2(sine, dot(first.vector, last.vector) + TINY);
        even.first = first.vector;
        even.step = select(angle, angle + 2.0 * PI, angle < 0.0) / f32(fan.faces);
    }
    even.first = direction(reject(even.first, normal)) * radius / f32(fan.faces);

    // A blend that opens one pair can close another, so look again until nothing changes.
    var blend = 0.0;
    var sweep = 0u;
    var before: f32;
    let start = both_places(first, even, 0u);
    loop {
        before = blend;
        var a = start;
        i = 1u;
        loop {
            let b = both_places(tangent(fan, i), even, i);
            if least > TINY {
                blend = blend_to_unfold(a, b, normal, least, blend);
            }
            a = b;
            continuing {
                i++;
                break if i > fan.faces;
            }
        }
        continuing {
            sweep++;
            break if blend == before || sweep == 4u;
        }
    }

    i = 0u;
    loop {
        let t = tangent(fan, i);
        if !t.fixed {
            let placed = both_places(t, even, i) * vec2f(1.0 - blend, blend);
            let chord = distance(triple(point_of(t.handle_id)), triple(point_of(t.handle_id ^ 1u)));
            set_handle(t.handle_id, placed * clamp(MAX_REACH * chord / (length(placed) + 1e-20), 0.1, 1.0));
        }
        continuing {
            i++;
            break if i >= fan.faces;
        }
    }
}
