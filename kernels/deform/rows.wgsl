// A run of vertices, each with a row of entries that lie one after another in binding 3.

#include "kernels/deform/positions.wgsl"

struct Span {
    first: u32,
    count: u32,
}

@group(0) @binding(1) var<uniform> span: Span;
// Where each row starts, and then the total.
@group(0) @binding(2) var<storage> starts: array<u32>;
