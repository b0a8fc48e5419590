// Exclusive prefix sums of pairs of counts, whose number only the GPU knows. See src/gpu/scan.rs.
//
// `scan`, which the including file declares, holds four levels one after another. Each entry is
// the sum of those before it in its own block, so an offset is the sum of one entry from each.

#include "kernels/common/invocation.wgsl"

struct Scan {
    count: u32,
    capacity: u32,
    // Whether the first level is new and the others are still to do.
    pending: u32,
    total: vec2u,
    values: array<vec2u>,
}

// log2 of the inputs that one entry of each level stands for.
const SCAN_SHIFTS = vec4u(0u, 4u, 9u, 14u);

fn scan_level_starts() -> vec4u {
    let sizes = (vec4u(scan.capacity) >> SCAN_SHIFTS) + 1u;
    return vec4u(0u, sizes.x, sizes.x + sizes.y, sizes.x + sizes.y + sizes.z);
}

// The sum of the inputs before `index`, which may be their count.
fn scan_offset(index: u32) -> vec2u {
    let at = scan_level_starts() + (vec4u(index) >> SCAN_SHIFTS);
    let sum = scan.values[at.x] + scan.values[at.y] + scan.values[at.z] + scan.values[at.w];
    return select(sum, scan.total, index >= scan.count);
}

// Sums stop at 2^31 - 1, so that a total too large for any buffer cannot wrap round and fit.
fn scan_add(a: vec2u, b: vec2u) -> vec2u {
    return min(a + b, vec2u(0x7fffffffu));
}
