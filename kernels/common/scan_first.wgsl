// The first level of a prefix sum, over the including file's `fn scan_input(index: u32) -> vec2u`.

#include "kernels/common/scan_layout.wgsl"

// At least one invocation must run, even for no input.
fn scan_block(block: u32, count: u32) {
    if block == 0u {
        scan.count = count;
        scan.pending = 1u;
    }
    var i = block << SCAN_SHIFTS.y;
    if i >= count {
        return;
    }
    let end = min((block + 1u) << SCAN_SHIFTS.y, count);
    var sum = vec2u();
    loop {
        scan.values[i] = sum;
        sum = scan_add(sum, scan_input(i));
        continuing {
            i++;
            break if i == end;
        }
    }
    scan.values[scan_level_starts().y + block] = sum;
}
