// The limit point, handles and inner points of any fan of quads between sharp edges, or all round.

#include "kernels/lattice/catmull_clark/common.wgsl"

const SMOOTH = 0u;
const CREASE = 1u;
const CORNER = 2u;

// An edge at the vertex, and the quad that follows it anticlockwise.
struct SectorSpoke {
    handle_id: u32,
    neighbor: u32,
    diagonal: u32,
    corner: u32,
}

struct Sector {
    slot: u32,
    point: u32,
    kind: u32,
    closed: u32,
    // There are `faces + 1` spokes. In a closed sector the last repeats the first.
    first_spoke: u32,
    faces: u32,
}

@group(0) @binding(5) var<storage> records: array<Sector>;
@group(0) @binding(6) var<storage> spokes: array<SectorSpoke>;

// The cosine and sine of an angle from 0 to 2 pi. The built-in ones may be off by 1 part in 2,000.
fn circle(angle: f32) -> vec2f {
    let x = 0.25 * (angle - PI);
    let s = x * x;
    var z = vec2f(
        1.0 - s / 2.0 * (1.0 - s / 12.0 * (1.0 - s / 30.0 * (1.0 - s / 56.0))),
        x * (1.0 - s / 6.0 * (1.0 - s / 20.0 * (1.0 - s / 42.0 * (1.0 - s / 72.0)))),
    );
    z = vec2f(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y);
    return -vec2f(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y);
}

// A quad's other three vertices, measured from `v`: along its first edge, across, along its second.
fn quad(v: vec3f, spoke: u32) -> mat3x3f {
    return mat3x3f(
        control(spokes[spoke].neighbor) - v,
        control(spokes[spoke].diagonal) - v,
        control(spokes[spoke + 1u].neighbor) - v,
    );
}

// The quad that would carry a sharp edge's B-spline on, beyond the first edge of `q`.
fn mirrored(q: mat3x3f) -> mat3x3f {
    return mat3x3f(-q[2], 2.0 * q[0] - q[1], q[0]);
}

fn reversed(q: mat3x3f) -> mat3x3f {
    return mat3x3f(q[2], q[1], q[0]);
}

fn inner_point(q: mat3x3f) -> vec3f {
    return q * vec3f(2.0, 1.0, 2.0) / 9.0;
}

@compute @workgroup_size(WORKGROUP)
fn sector_limits(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let v = control(r.slot);
    let n = f32(r.faces);
    let closed = r.closed != 0u;
    let step = select(PI, 2.0 * PI, closed) / n;
    let first = quad(v, r.first_spoke);
    let last = quad(v, r.first_spoke + r.faces - 1u);

    // Sums of edges and of diagonals: plain, and against the cosine and the sine of their angles.
    var edges = mat3x3f();
    var diagonals = mat3x3f();
    var i = 0u;
    loop {
        let q = quad(v, r.first_spoke + i);
        let edge = circle(step * f32(i));
        let diagonal = circle(step * (f32(i) + 0.5));
        edges += mat3x3f(q[0], edge.x * q[0], edge.y * q[0]);
        diagonals += mat3x3f(q[1], diagonal.x * q[1], diagonal.y * q[1]);
        continuing {
            i++;
            break if i == r.faces;
        }
    }

    // The handle at angle a is cos(a) * along + sin(a) * across.
    let cosine = circle(step).x;
    let half_cosine = circle(0.5 * step).x;
    var offset = vec3f();
    var along = (first[0] - last[2]) / 6.0;
    var across = vec3f();
    if r.kind == SMOOTH {
        offset = (4.0 * edges[0] + diagonals[0]) / (n * (n + 5.0));
        let sigma = inverseSqrt(4.0 + half_cosine * half_cosine);
        let lambda = (5.0 + cosine + half_cosine * sqrt(18.0 + 2.0 * cosine)) / 16.0;
        let tangents = (edges * (1.0 + sigma * half_cosine) + diagonals * sigma) * (2.0 * lambda / (3.0 * n));
        along = tangents[1];
        across = tangents[2];
    } else if r.kind == CREASE {
        offset = (first[0] + last[2]) / 6.0;
        let ends = (1.0 + 2.0 * cosine) * half_cosine / circle(0.5 * step).y;
        across = (4.0 * edges[2] + 2.0 * half_cosine * diagonals[2] - ends * (first[0] + last[2])) / (9.0 * n + 3.0 * cosine);
    }
    offer_point(r.point, v + offset);

    var before = inner_point(last);
    var beyond = inner_point(first);
    if !closed {
        before = inner_point(mirrored(first));
        beyond = inner_point(mirrored(reversed(last)));
    }
    var here = inner_point(first);
    i = 0u;
    loop {
        let spoke = spokes[r.first_spoke + i];
        var after = inner_point(quad(v, r.first_spoke + min(i + 1u, r.faces - 1u)));
        after = select(after, beyond, i + 1u == r.faces);
        offer_inner(spoke.corner, 0.5 * (here - before), 0.5 * (here - after));
        var tangent = mat2x3f(along, across) * circle(step * f32(i));
        if r.kind == CORNER {
            tangent = 0.5 * (before + here);
        }
        if closed || i > 0u {
            offer_handle(spoke.handle_id, tangent);
        }
        before = here;
        here = after;
        continuing {
            i++;
            break if i == r.faces;
        }
    }
    // A sharp edge is written by the sector that it opens. A closing spoke has a handle only at a boundary.
    if !closed {
        offer_handle(spokes[r.first_spoke].handle_id, select(along, first[0] / 3.0, r.kind == CORNER));
        offer_handle(spokes[r.first_spoke + r.faces].handle_id, select(-along, last[2] / 3.0, r.kind == CORNER));
    }
}
