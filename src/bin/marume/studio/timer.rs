//! The time of a frame, and how much of it is the studio's own.

use std::time::{Duration, Instant};

use marume::gpu::Gpu;
use marume::wgpu::CommandEncoder;

/// One frame's clock. Recording and validating commands counts as the studio's; only submitting,
/// presenting and waiting count as the driver's.
pub struct FrameTimer {
    start: Instant,
    driver: Duration,
}

/// The frames that were drawn while a tool was dragged.
#[derive(Default)]
pub struct Drags(Vec<[Duration; 2]>);

impl FrameTimer {
    pub fn start() -> Self {
        Self {
            start: Instant::now(),
            driver: Duration::ZERO,
        }
    }

    pub fn in_driver<T>(&mut self, call: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let outcome = call();
        self.add_driver(start.elapsed());
        outcome
    }

    pub fn add_driver(&mut self, time: Duration) {
        self.driver += time;
    }

    /// As [`Gpu::submit`].
    pub fn submit<T>(&mut self, gpu: &Gpu, record: impl FnOnce(&mut CommandEncoder) -> T) -> T {
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        let outcome = record(&mut encoder);
        let commands = encoder.finish();
        self.in_driver(|| gpu.queue().submit([commands]));
        outcome
    }

    /// The whole time so far, and the studio's part of it.
    pub fn read(&self) -> [Duration; 2] {
        let time = self.start.elapsed();
        [time, time.saturating_sub(self.driver)]
    }
}

impl Drags {
    /// About a quarter of an hour of dragging.
    const MAX_FRAMES: usize = 50_000;

    pub fn record(&mut self, times: [Duration; 2]) {
        if self.0.len() < Self::MAX_FRAMES {
            self.0.push(times);
        }
    }

    pub fn report(&self) -> serde_json::Value {
        let [whole, own] = [0, 1].map(|k| {
            let mut times = Vec::from_iter(self.0.iter().map(|times| 1e3 * times[k].as_secs_f64()));
            times.sort_by(f64::total_cmp);
            [2, 10].map(|part| times.iter().rev().nth(times.len() / part).copied())
        });
        serde_json::json!({
            "frames": self.0.len(),
            "median_ms": whole[0],
            "p90_ms": whole[1],
            "own_median_ms": own[0],
            "own_p90_ms": own[1],
        })
    }
}
