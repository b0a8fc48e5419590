// The centre of a face that is not a quad, and the curves to it from the middles of its edges.
//
//        3 ---- side 2 ---- 2  centre
//        |                  |
//     side 3     patch    side 1         One patch at each of the face's vertices.
//        |                  |
// vertex 0 ---- side 0 ---- 1  middle of the edge

#include "kernels/lattice/rounding/common.wgsl"

struct SplitFace {
    first_patch: u32,
    count: u32,
}

// A curve to the centre leaves its edge at an angle whose sine is at least about this.
const LEAST_INWARD = 0.2;

@group(0) @binding(5) var<storage> records: array<SplitFace>;

// The vector across the half edge `along` of a patch, at the face's vertex. `other` is its other one.
fn across_at_vertex(patch_id: u32, along: u32, other: u32) -> vec3f {
    var inward = handle_at(other & HANDLE_BITS);
    if (patches[patch_id].x & STRAIGHT) != 0u {
        inward = inner_at(patch_id, 0u);
    }
    return across(handle_at(along & HANDLE_BITS), inward);
}

// The surface at the middle of an edge.
struct Middle {
    point: vec3f,
    along: vec3f,
    inward: vec3f,
}

fn load_middle(patch_id: u32) -> Middle {
    let sides = patches[patch_id].xy & vec2u(HANDLE_BITS);
    let along = -direction(handle_at(sides.x ^ 1u));
    return Middle(triple(point_of(sides.y)), along, direction(reject(inner_at(patch_id, 1u), along)));
}

@compute @workgroup_size(WORKGROUP)
fn centers(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let face = records[invocation(id)];
    let end = face.first_patch + face.count;

    // Measured from the last middle, where the area's sum then needs no closing term.
    let origin = triple(point_of(patches[end - 1u].y & HANDLE_BITS));
    var mean = vec3f();
    var area = vec3f();
    var previous = vec3f();
    var p = face.first_patch;
    loop {
        let next = select(p + 1u, face.first_patch, p + 1u == end);
        let here = patches[p];
        let there = patches[next];
        // The neighbour's patch leans on the whole curve's cross vector, so the halves must too.
        let b = 0.5 * (across_at_vertex(p, here.x, here.w ^ 1u) + across_at_vertex(next, there.w ^ 1u, there.x));
        set_inner(p, 1u, b);
        set_inner(next, 3u, b);
        let middle = triple(point_of(here.y & HANDLE_BITS)) - origin;
        mean += middle;
        area += cross(previous, middle);
        previous = middle;
        continuing {
            p++;
            break if p == end;
        }
    }
    mean /= f32(face.count);
    let normal = direction(area);

    // Each tangent plane proposes the height of the sphere that touches it. The mean of these is
    // right for any quadric, to second order.
    var height = 0.0;
    p = face.first_patch;
    loop {
        let middle = load_middle(p);
        let n = cross(middle.along, middle.inward);
        height += dot(n, (middle.point - origin) - mean) / (1.0 + max(dot(n, normal), 0.0));
        continuing {
            p++;
            break if p == end;
        }
    }
    height /= f32(face.count);
    // The cap of a tall prism would otherwise swell far out of the lattice.
    let wide = face.count > 4u;
    if wide {
        let ceiling = dot((inner_at(face.first_patch, CENTROID_SLOT) - origin) - mean, normal);
        height = clamp(height, min(ceiling, 0.0), max(ceiling, 0.0));
    }
    let center = mean + height * normal;
    set_triple(point_of(patches[face.first_patch].z & HANDLE_BITS), origin + center);

    p = face.first_patch;
    loop {
        let middle = load_middle(p);
        let chord = center - (middle.point - origin);
        let span = length(chord);
        let inward = max(dot(chord, middle.inward), LEAST_INWARD * span);
        var start = direction(inward * middle.inward + dot(chord, middle.along) * middle.along) * span / 3.0;
        let rise = dot(start, normal);
        if wide && rise * height > 0.0 {
            start *= clamp(abs(height) / max(abs(rise), 1e-20), 0.25, 1.0);
        }
        let spoke = patches[p].y & HANDLE_BITS;
        set_handle(spoke, start);
        // As the parabola with that start would end. The next stage makes these coplanar.
        set_handle(spoke ^ 1u, direction(start - chord * (2.0 / 3.0)) * span / 3.0);
        continuing {
            p++;
            break if p == end;
        }
    }
}
