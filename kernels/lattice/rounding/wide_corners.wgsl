// Straightens the two handles at a corner of a face with many sides, such as a cylinder's cap.
//
// The far centroid drags both into the face. Its rim would be a row of arches, and the faces below
// it fluted. They get the length that a crease would have, and lean inwards no more than the
// polygon turns.

#include "kernels/lattice/rounding/common.wgsl"

struct WideCorner {
    vertex: u32,
    handles: array<u32, 2>,
    neighbors: array<u32, 2>,
}

// The lean that is always allowed, as a tangent. It keeps the corner clear of 180 degrees.
const MIN_LEAN = 0.1;

@group(0) @binding(5) var<storage> records: array<WideCorner>;

@compute @workgroup_size(WORKGROUP)
fn wide_corners(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&records) {
        return;
    }
    let r = records[invocation(id)];
    let v = position(r.vertex);
    let ahead = (position(r.neighbors[0]) - v) / 6.0;
    let behind = (position(r.neighbors[1]) - v) / 6.0;
    let a = handle_at(r.handles[0]);
    let b = handle_at(r.handles[1]);
    let along = direction(a - b) * length(ahead - behind);
    let mean = 0.5 * (a + b);
    let lean = direction(mean) * min(length(mean), max(length(ahead + behind), MIN_LEAN * length(along)));
    set_handle(r.handles[0], lean + along);
    set_handle(r.handles[1], lean - along);
}
