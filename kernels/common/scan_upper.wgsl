// The upper levels of a prefix sum, a dispatch each. No invocation waits for another.

#include "kernels/common/scan_layout.wgsl"

override LEVEL = 1u;

@group(0) @binding(0) var<storage, read_write> scan: Scan;

@compute @workgroup_size(WORKGROUP)
fn scan_upper(@builtin(global_invocation_id) id: vec3u) {
    let top = LEVEL == 3u;
    let block = invocation(id);
    let count = (scan.count + (1u << SCAN_SHIFTS[LEVEL]) - 1u) >> SCAN_SHIFTS[LEVEL];
    let first = block * 32u;
    if (top && block > 0u) || (!top && first >= count) || scan.pending == 0u {
        return;
    }
    let starts = scan_level_starts();
    var sum = vec2u();
    for (var i = first; i < select(min(first + 32u, count), count, top); i++) {
        let value = scan.values[starts[LEVEL] + i];
        scan.values[starts[LEVEL] + i] = sum;
        sum = scan_add(sum, value);
    }
    if top {
        scan.total = sum;
        scan.pending = 0u;
    } else {
        scan.values[starts[min(LEVEL + 1u, 3u)] + block] = sum;
    }
}
