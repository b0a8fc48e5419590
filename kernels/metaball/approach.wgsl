// Beam tracing: how far all the rays of a patch can go before any of them may meet the solid.
//
// One ray through the patch's middle stands for them: each positive ball counts as if it were nearer
// by as much as the rays spread. Stretches of it are tried a quarter at a time.
//
// As in trace.wgsl, the result must not depend on tiles. So a ball counts only if it passes the two
// tests of binning for a square a little within the patch, which puts it in any tile's list.
//
// The including file declares `extents`, and what trace.wgsl needs.

#include "kernels/metaball/trace.wgsl"

const MAX_PASSES = 16u;

// The threshold, in the whole numbers that make a sum independent of its order.
const LEVEL = 1024.0;

struct Beam {
    slope: vec2f,
    // Half the side of the square that holds the slopes of the patch's rays.
    half: f32,
}

struct FieldBounds {
    // A bound on the field in each quarter of the stretch.
    sums: vec4u,
    // Where the next positive ball begins, and its radius.
    next: Walk,
    complete: bool,
}

fn bound_field(beam: Beam, walk: Walk) -> FieldBounds {
    let ray = Ray(vec3f(0.0), normalize(vec3f(beam.slope, 1.0)), 0.0, FAR);
    let spread = 1.415 * beam.half + 4e-7;
    let starts = walk.t + walk.stretch * vec4f(0.0, 0.25, 0.5, 0.75);
    let ends = vec4f(starts.yzw, walk.t + walk.stretch);
    var sums = vec4u();
    var next = Walk(FAR, 1.0, walk.first);
    var at = walk.first;
    var entry = lists[at];
    if entry < END {
        loop {
            let ball = entry & ~END;
            let center = placed[ball].center;
            let radius = 1.0 / placed[ball].inverse_radius;
            let extent = extents[ball];
            let deepest = max(center.z + radius, 0.0);
            let nearest = ray.direction * clamp(dot(center, ray.direction), 0.0, deepest / ray.direction.z);
            let listed = distance(center, nearest) <= radius + spread * deepest
                && all(extent.xy <= beam.slope + beam.half) && all(extent.zw >= beam.slope - beam.half);

            // How far the rays spread in the unit ball, for each unit of distance.
            var stray = spread / radius;
            if !SPHERES {
                stray = spread * max(length(placed[ball].x), max(length(placed[ball].y), length(placed[ball].z)));
            }
            let chord = chord_of(ray, entry);
            let widened = 1.0 + stray * (length(center) + radius);
            let peak = chord.peak + widened * widened - 1.0;
            let half = sqrt(max(peak, 0.0)) * chord.radius;
            let enters = max(max(chord.middle - half, length(center) - radius), walk.t);
            let leaves = select(-FAR, chord.middle + half, listed && peak > 0.0);
            next.first += u32(next.first == at && leaves <= walk.t);
            if leaves > walk.t && chord.weight > 0.0 {
                if enters < next.t || (enters == next.t && chord.radius < next.stretch) {
                    next.t = enters;
                    next.stretch = chord.radius;
                }
                let x = (clamp(vec4f(chord.middle), starts, ends) - chord.middle) / chord.radius;
                let off = max(sqrt(max(1.0 - chord.peak + x * x, vec4f(0.0))) - stray * ends, vec4f(0.0));
                let u = max(1.0 - off * off, vec4f(0.0));
                let field = min(chord.weight * u * u * (5.0 + 4.0 * u) / 9.0, vec4f(1.0));
                sums += select(vec4u(), vec4u(ceil(field * LEVEL)), vec4f(enters) <= ends);
            }
            continuing {
                at++;
                entry = lists[at];
                break if spend(1) || front_of(entry) > max(ends.w, next.t);
            }
        }
    }
    return FieldBounds(sums, next, front_of(entry) > max(ends.w, next.t));
}

// Where the patch's rays start. That is `FAR` if they all miss.
fn approach(beam: Beam, start: Start) -> Start {
    var walk = start.walk;
    var passes_left = start.passes_left;
    var done = false;
    var stopped = false;
    loop {
        let ahead = bound_field(beam, walk);
        let quarter = 0.25 * walk.stretch;
        let full = ahead.sums >= vec4u(u32(LEVEL) - 1u);
        let clear = select(vec4f(4.0), vec4f(0.0, 1.0, 2.0, 3.0), full);
        let quarters = min(min(clear.x, clear.y), min(clear.z, clear.w));
        walk.first = ahead.next.first;
        stopped = !ahead.complete;
        passes_left -= u32(ahead.complete);
        if stopped {
            // A pass that all of an invocation's steps do not shorten is left to the rays.
            done = passes_left == start.passes_left && walk.first == start.walk.first;
        } else if ahead.next.t >= walk.t + walk.stretch {
            walk = ahead.next;
            done = walk.t == FAR;
        } else {
            walk.t += quarters * quarter;
            walk.stretch = select(quarter, min(3.0 * walk.stretch, 2.0 * ahead.next.stretch), quarters == 4.0);
            // There is no more to gain once a quarter is as short as the beam is wide.
            let width = max(beam.half * walk.t, ahead.next.stretch / 60.0);
            if quarters < 4.0 && quarter <= width {
                walk.stretch = min(8.0 * width, ahead.next.stretch);
                done = true;
            }
        }
        continuing {
            break if spend(1) || done || stopped || passes_left == 0u;
        }
    }
    return Start(walk, select(passes_left, 0u, done));
}
