// The upper levels of a prefix sum. No invocation waits for another.

#include "kernels/common/scan_layout.wgsl"

// The level that `scan_level` sums in blocks, and the first that `scan_rest` sums alone.
override LEVEL = 1u;

const BLOCK = 32u;
const TOP = 3u;

@group(0) @binding(0) var<storage, read_write> scan: Scan;

fn entries(level: u32) -> u32 {
    return (scan.count + (1u << SCAN_SHIFTS[level]) - 1u) >> SCAN_SHIFTS[level];
}

// Replaces entries by the sum of those before them, and returns the sum of all.
fn scan_entries(level: u32, first: u32, end: u32) -> vec2u {
    let start = scan_level_starts()[level];
    var sum = vec2u();
    for (var i = first; i < end; i++) {
        let value = scan.values[start + i];
        scan.values[start + i] = sum;
        sum = scan_add(sum, value);
    }
    return sum;
}

fn scan_upper_block(level: u32, block: u32) {
    let sum = scan_entries(level, block * BLOCK, min((block + 1u) * BLOCK, entries(level)));
    scan.values[scan_level_starts()[level + 1u] + block] = sum;
}

@compute @workgroup_size(WORKGROUP)
fn scan_level(@builtin(global_invocation_id) id: vec3u) {
    if scan.pending != 0u && invocation(id) * BLOCK < entries(LEVEL) {
        scan_upper_block(LEVEL, invocation(id));
    }
}

@compute @workgroup_size(1)
fn scan_rest() {
    if scan.pending == 0u {
        return;
    }
    for (var level = LEVEL; level < TOP; level++) {
        for (var block = 0u; block * BLOCK < entries(level); block++) {
            scan_upper_block(level, block);
        }
    }
    scan.total = scan_entries(TOP, 0u, entries(TOP));
    scan.pending = 0u;
}
