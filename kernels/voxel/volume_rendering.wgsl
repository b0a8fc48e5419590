// Direct volume rendering: emission and absorption along a ray, composited front to back.
//
// Soft and dense matter each absorb evenly (Beer and Lambert), and their borders are lit films. So a
// ray goes from crossing to crossing, leaps through even matter as through air, and is exact.

#include "kernels/voxel/surface.wgsl"
#include "shaders/lighting.wgsl"

// The optical depth of each kind of matter over the volume's size.
const SOFT_DEPTH = 1.0;
const DENSE_DEPTH = 24.0;

// The opacity of a border seen head-on and edge-on.
const ENTERING = vec2f(0.16, 0.6);
const LEAVING = vec2f(0.04, 0.3);
const INTO_DENSE = 0.7;
const CUT = 0.8;

// The colour of soft matter around dense.
const FLESH = vec3f(0.8, 0.3, 0.17);

// Films alone make a ray opaque long before this.
const MAX_CROSSINGS = 64;

struct RayIntegral {
    // Linear colour with the opacity multiplied in, and that opacity, as pairs of f16.
    red_green: u32,
    blue_alpha: u32,
    // Nothing beyond this distance went into it.
    end: f32,
}

fn behind(front: vec4f, color: vec3f, alpha: f32) -> vec4f {
    return front + vec4f(color, 1.0) * (alpha * (1.0 - front.a));
}

// Along a ray from the eye, between two distances.
fn integrate_ray(ahead: vec3f, near: f32, far: f32) -> RayIntegral {
    let whole = kept(Ray(vec3f(0.0), ahead, 0.0, far), field.section);
    let path = path_of(Ray(whole.origin, ahead, max(whole.start, near), whole.end));
    let level = level_at(path.origin);
    var kind = select(AIR, kind_of(level), path.end > 0.0);
    var color = color_at(path.origin);
    let on_cut = kind != AIR && whole.start > 0.0 && whole.start >= near;
    var sum = behind(vec4f(0.0), cut_color(color, level), select(0.0, CUT, on_cut));
    var t = 0.0;
    var end = path.base;
    var crossings = 0;
    var turn = 0;
    // Enough to be clear of the last crossing.
    let nudge = 0.01 / length(path.direction);
    loop {
        let crossing = trace(path, t + select(0.0, nudge, crossings > 0), kind);
        let soft = select(color, FLESH, field.dense < GREATEST);
        let depth = select(select(0.0, SOFT_DEPTH, kind == SOFT), DENSE_DEPTH, kind == DENSE);
        let absorbed = 1.0 - exp(-depth * field.per_size * max(crossing.t - t, 0.0));
        sum = behind(sum, 0.55 * select(soft, color, kind == DENSE), absorbed);
        t = crossing.t;
        turn = crossing.turn;
        end = select(end, path.base + t, kind != AIR || turn != 0);
        kind += turn;

        color = color_at(crossing.point);
        let normal = outwards_at(crossing) * f32(turn);
        let facing = min(abs(dot(normal, ahead)), 1.0);
        let film = select(select(vec2f(0.0), LEAVING, kind == AIR), select(ENTERING, vec2f(INTO_DENSE), kind == DENSE), turn > 0);
        let tint = select(color, FLESH, field.dense < GREATEST && kind != DENSE);
        let flip = vec3f(1.0, -1.0, -1.0);
        let lit = shade(Finish(tint, 0.45, 0.0), normal * flip, -ahead * flip, field.up);
        sum = behind(sum, lit, f32(turn != 0) * mix(film.x, film.y, (1.0 - facing) * (1.0 - facing)));
        continuing {
            crossings++;
            break if turn == 0 || sum.a > 0.995 || crossings == MAX_CROSSINGS;
        }
    }
    return RayIntegral(pack2x16float(sum.rg), pack2x16float(sum.ba), end);
}
