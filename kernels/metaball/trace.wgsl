// The first point of a ray at which the field crosses the threshold.
//
// A ball's field is f = u² (5 + 4u) / 9 where u = 1 - r² / R² is positive. Along a ray u is a
// quadratic, so on a span between entries and exits the field is a Bézier function of degree six.
// Walking span by span would take n² steps through n overlapping balls. So a stretch of many spans
// is tried at once: with u's negative ordinates raised to zero, the same sum bounds the field from
// above. Clipping that bound skips what cannot hold a root; the stretch then shrinks until it lies
// in one span, where the bound is the field itself and its root is the surface.
//
// Every step depends only on the balls that the ray meets, and sums are exact. So the result does
// not depend on tiles, slices or the order of a list, and an edit changes no ray that misses it.
//
// A loop ends early when its steps are spent, and lavapipe ends all loops of an invocation after
// 65,535 rounds. Each loop here checks that it came to its end, and if not leaves the `Walk` as it
// was, for a later dispatch to go on with.
//
// The including file declares `grid`, `placed` and `lists`.

#include "kernels/metaball/bezier.wgsl"
#include "kernels/metaball/budget.wgsl"
#include "kernels/metaball/lens.wgsl"

// Whether every ball is a sphere, which saves loading its axes.
override SPHERES = false;

struct Walk {
    // There is no root before this.
    t: f32,
    // The length of the next stretch; zero if no ball is known to be at `t`.
    stretch: f32,
    // Entries of the list before this one are behind `t`, or off the ray.
    first: u32,
}

// Where the rays of a patch start, once approach.wgsl has no passes left.
struct Start {
    walk: Walk,
    passes_left: u32,
}

// Eight sums that do not depend on the order of their terms: in 256ths, and in 65,536ths of those.
struct Sums {
    coarse: array<vec4f, 2>,
    fine: array<vec4i, 2>,
}

fn plus(sums: Sums, a: vec4f, b: vec4f) -> Sums {
    let whole_a = round(a * 256.0);
    let whole_b = round(b * 256.0);
    let rest_a = vec4i(round((a * 256.0 - whole_a) * 65536.0));
    let rest_b = vec4i(round((b * 256.0 - whole_b) * 65536.0));
    return Sums(array(sums.coarse[0] + whole_a, sums.coarse[1] + whole_b), array(sums.fine[0] + rest_a, sums.fine[1] + rest_b));
}

fn total(coarse: vec4f, fine: vec4i) -> vec4f {
    return (coarse + vec4f(fine) / 65536.0) / 256.0;
}

// No ball from this entry on begins before this.
fn front_of(entry: u32) -> f32 {
    let slice = entry >> 24u;
    // A thousandth of a slice allows for rounding.
    let front = select(grid.near + (f32(slice) - 1.001) * grid.slice_depth, -2.0 * FAR, slice == 0u);
    return select(front, 2.0 * FAR, entry >= END);
}

fn list_at(across: vec2f) -> u32 {
    let tile = vec2u(clamp((across - grid.corner) / grid.tile_size, vec2f(0.0), vec2f(grid.tiles - 1u)));
    return lists[tile.y * grid.tiles.x + tile.x];
}

// A ray through a ball: u = peak - ((t - middle) / radius)².
struct Chord {
    middle: f32,
    peak: f32,
    radius: f32,
    // If the ray misses, it leaves before everything.
    enters: f32,
    leaves: f32,
    weight: f32,
}

fn chord_of(ray: Ray, entry: u32) -> Chord {
    let ball = entry & ~END;
    let to_center = placed[ball].center - ray.origin;
    var middle = dot(to_center, ray.direction);
    var off = to_center - middle * ray.direction;
    var radius: f32;
    if SPHERES {
        let inverse = placed[ball].inverse_radius;
        off *= inverse;
        radius = 1.0 / inverse;
    } else {
        let rows = mat3x3f(placed[ball].x, placed[ball].y, placed[ball].z);
        let along = ray.direction * rows;
        off = off * rows;
        let squared = 1.0 / dot(along, along);
        let shift = dot(off, along) * squared;
        off -= shift * along;
        middle += shift;
        radius = sqrt(squared);
    }
    let peak = 1.0 - dot(off, off);
    let half = sqrt(max(peak, 0.0)) * radius;
    return Chord(middle, peak, radius, middle - half, select(-2.0 * FAR, middle + half, peak > 0.0), placed[ball].weight);
}

// The field at a point, with the threshold as its unit.
struct FieldSample {
    value: f32,
    // Of no set length.
    outwards: vec3f,
    color: vec3f,
    first: u32,
    complete: bool,
}

fn sample_field(ray: Ray, t: f32, first: u32) -> FieldSample {
    var sums: Sums;
    var at = first;
    var behind = first;
    var entry = lists[at];
    if front_of(entry) <= t {
        loop {
            let ball = entry & ~END;
            let chord = chord_of(ray, entry);
            behind += u32(behind == at && chord.leaves <= t);
            let off = ray.origin - placed[ball].center + t * ray.direction;
            var outwards = off / (chord.radius * chord.radius);
            if !SPHERES {
                let rows = mat3x3f(placed[ball].x, placed[ball].y, placed[ball].z);
                outwards = rows * (off * rows);
            }
            if chord.enters < t && t < chord.leaves {
                let x = (t - chord.middle) / chord.radius;
                let u = max(chord.peak - x * x, 0.0);
                let value = chord.weight * u * u * (5.0 + 4.0 * u) / 9.0;
                // The last factor keeps the gradients of balls of any size within the sums' range.
                let slope = chord.weight * u * (10.0 + 12.0 * u) * 0.002 * max(t, 1.0);
                let root = vec3f((vec3u(placed[ball].color) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) / 1023.0;
                sums = plus(sums, vec4f(outwards * slope, value), vec4f(root * root, 1.0) * max(value, 0.0));
            }
            continuing {
                at++;
                entry = lists[at];
                break if spend(1) || front_of(entry) > t;
            }
        }
    }
    let field = total(sums.coarse[0], sums.fine[0]);
    let paint = total(sums.coarse[1], sums.fine[1]);
    return FieldSample(field.w, field.xyz, paint.rgb / max(paint.a, 1e-6), behind, front_of(entry) > t);
}

// Goes on to where the next positive ball begins, or to `FAR`.
fn seek(ray: Ray, walk: Walk) -> Walk {
    var best = Walk(FAR, 1.0, walk.first);
    var at = walk.first;
    var entry = lists[at];
    if entry < END {
        loop {
            let chord = chord_of(ray, entry);
            let ahead = chord.leaves > walk.t;
            best.first += u32(best.first == at && !ahead);
            let t = max(chord.enters, walk.t);
            if ahead && chord.weight > 0.0 && (t < best.t || (t == best.t && chord.radius < best.stretch)) {
                best.t = t;
                best.stretch = chord.radius;
            }
            continuing {
                at++;
                entry = lists[at];
                break if spend(1) || front_of(entry) > best.t;
            }
        }
    }
    if front_of(entry) <= best.t {
        return Walk(max(walk.t, front_of(entry)), 0.0, best.first);
    }
    return best;
}

// A bound from above on (field - threshold) * side over a stretch.
struct Bound {
    curve: Sextic,
    // The first entry or exit within the stretch; with none, the bound is exact.
    event: f32,
    // The largest radius of the balls that could make a root just beyond the stretch.
    reach: f32,
    first: u32,
    complete: bool,
}

fn bound_over(ray: Ray, t0: f32, t1: f32, first: u32, side: f32) -> Bound {
    var sums: Sums;
    var event = FAR;
    var reach = 0.0;
    var at = first;
    var behind = first;
    var entry = lists[at];
    if front_of(entry) <= t1 {
        loop {
            let chord = chord_of(ray, entry);
            behind += u32(behind == at && chord.leaves <= t0);
            let meets = chord.leaves > t0 && chord.enters < t1;
            let covers = chord.enters <= t0 && chord.leaves >= t1;
            let weight = chord.weight * side;
            event = min(event, select(FAR, select(chord.leaves, chord.enters, chord.enters > t0), meets && !covers));
            reach = max(reach, select(0.0, chord.radius, meets && chord.leaves > t1 && chord.weight > 0.0));

            let x = (vec2f(t0, t1) - chord.middle) / chord.radius;
            var u = max(chord.peak - x.xxy * x.xyy, vec3f(0.0));
            // Over a stretch much longer than the chord, u's greatest value is the better bound.
            let nearest = clamp(0.0, x.x, x.y);
            let most = max(chord.peak - nearest * nearest, 0.0);
            u = select(u, vec3f(most), !covers && u.y > 2.0 * most);
            let counts = meets && (covers || weight > 0.0);
            u = select(vec3f(0.0), u, counts);
            // With the binomial coefficients multiplied in, a product is a convolution.
            let v = (5.0 + 4.0 * u) * vec3f(1.0, 2.0, 1.0) * (weight / 9.0);
            let s = vec4f(u.x * u.x, 4.0 * u.x * u.y, 2.0 * u.x * u.z + 4.0 * u.y * u.y, 4.0 * u.y * u.z);
            let last = u.z * u.z;
            let head = vec4f(s.x * v.x, s.y * v.x + s.x * v.y, dot(s.zyx, v), dot(s.wzy, v));
            sums = plus(sums, head, vec4f(dot(vec3f(last, s.wz), v), last * v.y + s.w * v.z, last * v.z, 0.0));
            continuing {
                at++;
                entry = lists[at];
                break if spend(1) || front_of(entry) > t1;
            }
        }
    }
    let head = total(sums.coarse[0], sums.fine[0]) / vec4f(1.0, 6.0, 15.0, 20.0);
    let tail = total(sums.coarse[1], sums.fine[1]).xyz / vec3f(15.0, 6.0, 1.0);
    return Bound(Sextic(head - side, tail - side), event, reach, behind, front_of(entry) > t1);
}

const WALKING = 0u;
const HIT = 1u;
const MISSED = 2u;

// Walks on from outside the solid (`side` 1) or inside it (-1). After a hit, `t` is the root.
fn trace(ray: Ray, side: f32, state: ptr<function, Walk>) -> u32 {
    var walk = *state;
    var outcome = WALKING;
    var stopped = false;
    loop {
        if walk.stretch == 0.0 {
            walk = seek(ray, walk);
        }
        if walk.t >= ray.end {
            outcome = MISSED;
        } else if walk.stretch == 0.0 {
            stopped = true;
        } else {
            // A few units in the last place: no shorter stretch can be told from a point.
            let least = 4e-7 * max(abs(walk.t), 1e-3);
            let t1 = min(walk.t + max(walk.stretch, least), ray.end);
            let width = t1 - walk.t;
            let bound = bound_over(ray, walk.t, t1, walk.first, side);
            let exact = bound.event == FAR || walk.stretch <= least;
            let root = first_root(bound.curve, select(0.15, max(least / width, 1e-6), exact));
            let t = walk.t + root.at * width;
            walk.first = bound.first;
            stopped = !(bound.complete && root.complete);
            if !stopped && (root.found || root.at < 1.0) {
                outcome = select(WALKING, HIT, exact && root.found);
                let span = select(FAR, bound.event - t, bound.event - t > 0.1 * width);
                walk.t = t;
                walk.stretch = min(0.3 * width, span);
            } else if !stopped {
                outcome = select(WALKING, HIT, side < 0.0 && bound.reach == 0.0);
                walk.t = t1;
                walk.stretch = min(3.0 * width, bound.reach);
            }
        }
        continuing {
            // Clipping costs about as much as four balls.
            break if spend(4) || outcome != WALKING || stopped;
        }
    }
    *state = walk;
    return outcome;
}
