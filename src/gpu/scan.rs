//! Prefix sums on the GPU, for allocating output without reading counts back.
//!
//! Blocks are summed serially, level upon level, with no workgroup memory: barriers are what a
//! software adapter does worst. The first level belongs to the caller's kernel, which computes its
//! inputs as it goes (`kernels/common/scan_first.wgsl`).

use super::{Binding, Gpu, Stages};

/// `SCAN_SHIFTS` of `kernels/common/scan_layout.wgsl`.
const SHIFTS: [u32; 4] = [0, 4, 9, 14];

/// Words before the values: count, capacity, pending, padding and the two totals.
const HEADER_WORDS: u64 = 6;

/// One invocation sums a level of this many entries, and those above it, faster than another
/// dispatch starts.
const SERIAL_ENTRIES: u32 = 128;

/// Room for a prefix sum of pairs of `u32`.
pub(crate) struct Scan {
    pub buffer: wgpu::Buffer,
}

impl Scan {
    pub fn new(gpu: &Gpu, capacity: u32) -> Self {
        let values: u64 = SHIFTS.iter().map(|s| u64::from(capacity >> s) + 1).sum();
        let bytes = 4 * HEADER_WORDS + 8 * values;
        let buffer = gpu.zeroed("prefix sums", bytes, wgpu::BufferUsages::empty());
        gpu.queue()
            .write_buffer(&buffer, 4, bytemuck::bytes_of(&capacity));
        Self { buffer }
    }

    /// The invocations that the first level needs for `count` inputs.
    pub fn blocks(count: usize) -> usize {
        (count >> SHIFTS[1]) + 1
    }

    /// Appends the dispatches that follow a first level of at most `most` inputs. They do nothing
    /// if it did not run.
    pub fn finish(&self, gpu: &Gpu, most: u32, stages: &mut Stages) {
        let kernel = |entry, level: usize| {
            let source = wgsl!("kernels/common/scan_upper.wgsl");
            gpu.kernel(
                source,
                entry,
                &[("LEVEL", level as u32)],
                &[Binding::Write(&self.buffer)],
            )
        };
        let mut level = 1;
        while level + 1 < SHIFTS.len() && most >> SHIFTS[level] > SERIAL_ENTRIES {
            stages.push((most >> SHIFTS[level + 1]) as usize + 1, || {
                kernel("scan_level", level)
            });
            level += 1;
        }
        stages.push(1, || kernel("scan_rest", level));
    }
}
