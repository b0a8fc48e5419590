// Surface vertex and handles of any vertex, and then the pull of its weights.

#include "kernels/lattice/rounding/common.wgsl"

const SMOOTH = 0u;
// Inside the surface with only two edges, where the general rule gives no tangents.
const TWO_EDGES = 1u;
// On a crease or a boundary.
const CREASE = 2u;
const CORNER = 3u;

struct VertexRing {
    vertex: u32,
    point: u32,
    kind: u32,
    // Its spokes run anticlockwise. Inside the surface the first is repeated after the last.
    first_spoke: u32,
    faces: u32,
    edges: u32,
    // For CREASE and TWO_EDGES the curve goes on to the first spoke's neighbour from this vertex.
    previous: u32,
    weight: f32,
}

@group(0) @binding(5) var<storage> records: array<VertexRing>;
@group(0) @binding(6) var<storage> spokes: array<Spoke>;
@group(0) @binding(7) var<storage> rounding_vectors: array<vec4f>;

// The mean of `v`, the middles of the two edges and the centroid, measured from `v`.
fn corner_point(v: vec3f, spoke: u32) -> vec3f {
    let edges = (position(spokes[spoke].neighbor) - v) + (position(spokes[spoke + 1u].neighbor) - v);
    return edges / 8.0 + (inner_at(spokes[spoke].face, CENTROID_SLOT) - v) / 4.0;
}

@compute @workgroup_size(WORKGROUP)
fn vertices(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let v = position(r.vertex);
    let ahead = position(spokes[r.first_spoke].neighbor) - v;
    let behind = position(r.previous) - v;

    var sum = vec3f();
    var before = vec3f();
    var i = 0u;
    loop {
        before = corner_point(v, r.first_spoke + i);
        sum += before;
        continuing {
            i++;
            break if i >= r.faces;
        }
    }
    var offset = sum / f32(r.faces);
    if r.kind == CREASE {
        offset = (ahead + behind) / 8.0;
    } else if r.kind == CORNER {
        offset = vec3f();
    }
    set_triple(r.point, v + offset);

    i = 0u;
    loop {
        let spoke = spokes[r.first_spoke + i];
        let after = corner_point(v, r.first_spoke + min(i, r.faces - 1u));
        var tangent = (0.5 * (before + after) - offset) * (4.0 / 3.0);
        let sharp = (spoke.handle_id & SHARP) != 0u;
        if r.kind == TWO_EDGES || (r.kind == CREASE && sharp) {
            tangent = select(behind - ahead, ahead - behind, i == 0u) / 6.0;
        } else if r.kind == CORNER && sharp {
            tangent = (position(spoke.neighbor) - v) / 3.0;
        }
        if (spoke.handle_id & VECTOR) != 0u {
            tangent = rounding_vectors[spoke.shape].xyz;
        }
        set_handle(spoke.handle_id & HANDLE_BITS, tangent);
        before = after;
        continuing {
            i++;
            break if i >= r.edges;
        }
    }
}

// Runs after the tangent planes are found, and may take handles out of them.
@compute @workgroup_size(WORKGROUP)
fn weights(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let v = position(r.vertex);
    let offset = triple(r.point) - v;
    let pulled = offset * (1.0 - r.weight);
    set_triple(r.point, v + pulled);
    for (var i = 0u; i < r.edges; i++) {
        let spoke = spokes[r.first_spoke + i];
        if (spoke.handle_id & VECTOR) == 0u {
            let handle_id = spoke.handle_id & HANDLE_BITS;
            let third = (position(spoke.neighbor) - v) / 3.0;
            let control = mix(offset + handle_at(handle_id), third, bitcast<f32>(spoke.shape));
            set_handle(handle_id, control - pulled);
        }
    }
}
