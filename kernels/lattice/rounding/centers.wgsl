// The centre of a face that is not a quad, and the curves to it from the middles of its edges.
//
//        3 ---- side 2 ---- 2  centre
//        |                  |
//     side 3     patch    side 1         One patch at each of the face's vertices.
//        |                  |
// vertex 0 ---- side 0 ---- 1  middle of the edge
//
// Everything is built from each edge's foot, its point nearest the centre, and not from its middle.
// A needle then follows its long edges, where the least error in height would cut a groove.

#include "kernels/lattice/rounding/common.wgsl"

struct SplitFace {
    first_patch: u32,
    count: u32,
}

@group(0) @binding(5) var<storage> records: array<SplitFace>;

// The whole curve of an edge.
struct Edge {
    // The vectors across it at its two ends.
    across: mat2x3f,
    // How far the handles beside it reach into the face.
    depth: f32,
    start: vec3f,
    legs: mat3x3f,
}

// The vector across the edge `along` at the vertex of a patch, and the reach of the `other` edge.
fn across_at_vertex(patch_id: u32, word: u32, along: vec3f, other: u32) -> vec4f {
    let beside = 2.0 * handle_at(other & HANDLE_BITS);
    var inward = beside;
    if (word & STRAIGHT) != 0u {
        inward = inner_at(patch_id, 0u);
    }
    let b = across(along, inward);
    return vec4f(b, dot(b, beside));
}

fn load_edge(p: u32, next: u32, origin: vec3f) -> Edge {
    let here = patches[p].xw;
    let there = patches[next].xw;
    let start = triple(point_of(here.x & HANDLE_BITS));
    let chord = triple(point_of(there.x & HANDLE_BITS)) - start;
    let t0 = 2.0 * handle_at(here.x & HANDLE_BITS);
    let t1 = 2.0 * handle_at((there.y & HANDLE_BITS) ^ 1u);
    let b0 = across_at_vertex(p, here.x, t0, here.y ^ 1u);
    let b2 = across_at_vertex(next, there.x, t1, there.x);
    return Edge(mat2x3f(b0.xyz, b2.xyz), 0.5 * (b0.w + b2.w), start - origin, mat3x3f(t0, chord + (t1 - t0), -t1));
}

// The surface at a point of an edge.
struct Frame {
    t: f32,
    point: vec3f,
    // A third of the curve's derivative.
    leg: vec3f,
    along: vec3f,
    inward: vec3f,
}

fn frame_at(edge: Edge, t: f32) -> Frame {
    let s = 1.0 - t;
    let point = edge.start + edge.legs * vec3f(1.0 - s * s * s, t * t * (3.0 - 2.0 * t), t * t * t);
    let leg = edge.legs * vec3f(s * s, 2.0 * s * t, t * t);
    let along = direction(leg);
    return Frame(t, point, leg, along, direction(reject(edge.across * vec2f(s, t), along)));
}

fn foot_of(edge: Edge, point: vec3f) -> Frame {
    let middle = frame_at(edge, 0.5);
    let shift = dot(point - middle.point, middle.leg) / max(3.0 * dot(middle.leg, middle.leg), TINY);
    return frame_at(edge, 0.5 + clamp(shift, -0.4, 0.4));
}

@compute @workgroup_size(WORKGROUP)
fn centers(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let face = records[invocation(id)];
    let end = face.first_patch + face.count;
    let origin = triple(point_of(patches[face.first_patch].y & HANDLE_BITS));

    var mean = vec3f();
    var p = face.first_patch + 1u;
    loop {
        mean += triple(point_of(patches[p].y & HANDLE_BITS)) - origin;
        continuing {
            p++;
            break if p == end;
        }
    }
    mean /= f32(face.count);

    // Weighted by length over distance, the feet average to the centre, and so do their normals.
    var total = 1e-20;
    var feet = vec3f();
    var normals = vec3f();
    var reach = 0.0;
    p = face.first_patch;
    loop {
        let edge = load_edge(p, select(p + 1u, face.first_patch, p + 1u == end), origin);
        let foot = foot_of(edge, mean);
        let away = reject(mean - foot.point, foot.along);
        let weight = length(foot.leg) * inverseSqrt(dot(away, away) + edge.depth * edge.depth + 1e-14);
        let normal = cross(foot.along, foot.inward);
        total += weight;
        feet += weight * foot.point;
        normals += weight * normal;
        reach += weight * dot(normal, foot.point);
        continuing {
            p++;
            break if p == end;
        }
    }
    let base = feet / total;
    let normal = direction(normals);
    // A chord is at right angles to the sum of the normals at its ends: on a sphere exactly, and
    // on any surface to second order.
    var height = (reach - dot(base, normals)) / (total + length(normals));
    // The cap of a tall prism would otherwise swell far out of the lattice.
    let wide = face.count > 4u;
    if wide {
        let ceiling = dot((inner_at(face.first_patch, CENTROID_SLOT) - origin) - base, normal);
        height = clamp(height, min(ceiling, 0.0), max(ceiling, 0.0));
    }
    let center = base + height * normal;
    set_triple(point_of(patches[face.first_patch].z & HANDLE_BITS), origin + center);

    let flat = smoothstep(1.0 - 4e-6, 1.0 - 1e-6, length(normals) / total);

    // Each curve is the edge's own from its middle to its foot, plus an arc from there to the centre.
    p = face.first_patch;
    loop {
        let next = select(p + 1u, face.first_patch, p + 1u == end);
        let edge = load_edge(p, next, origin);
        let middle = frame_at(edge, 0.5);
        let foot = foot_of(edge, mean);
        let chord = center - foot.point;
        let span = length(chord) / 3.0;
        // It must start into the face, wherever the centre is.
        // Turning the arc with a flat needle's short side would swing it out of the needle.
        let unturned = flat * smoothstep(6.0, 10.0, span / (length(middle.leg) + 1e-20));
        let inward = max(dot(chord, mix(foot.inward, middle.inward, unturned)), 0.25 * edge.depth + 0.1 * span);
        var arc = direction(inward * middle.inward + dot(chord, mix(foot.along, middle.along, unturned)) * middle.along) * span;
        let rise = dot(arc, normal);
        if wide && rise * height > 0.0 {
            // On a flat face both are rounding errors, whose ratio would make it flicker as it moves.
            arc *= mix(1.0, clamp(abs(height) / max(abs(rise), 1e-20), 0.25, 1.0), clamp(1e3 * abs(rise) / (span + 1e-20) - 0.1, 0.0, 1.0));
        }
        let spoke = patches[p].y & HANDLE_BITS;
        set_handle(spoke, (foot.t - 0.5) * middle.leg + arc);
        set_handle(spoke ^ 1u, (0.5 - foot.t) * reject(foot.leg, normal) - direction(reject(chord, normal)) * span);

        // The neighbour's patch leans on the whole curve's cross vector, so the halves must too.
        let b = edge.across * vec2f(0.5);
        set_inner(p, 1u, b);
        set_inner(next, 3u, b);
        continuing {
            p++;
            break if p == end;
        }
    }
}
