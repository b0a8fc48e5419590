//! Every check passes a right frame and fails a wrong one, and only a right one gets a time.

use clap::ValueEnum;
use marume::{Error, Result, Watch};

use super::suite::measure::{Samples, measure, relative_time};
use super::suite::{Name, Output, Size, Workload};
use crate::support::gpu;

#[test]
fn each_check_passes_its_own_frame_and_fails_on_none_and_on_the_frame_before() {
    for name in Name::value_variants() {
        let mut workload = name.prepare(gpu(), Size::Tiny).unwrap();
        assert!(workload.check(0).is_err(), "{name:?} passes with no frame");
        for frame in 0..2 {
            workload.run(frame).unwrap();
            let output = workload.check(frame);
            let output = output.unwrap_or_else(|error| panic!("{name:?}: {error}"));
            assert!(output.items > 0 && output.bytes > output.items, "{name:?}");
            assert!(workload.check(frame + 1).is_err(), "{name:?} passes stale");
        }
    }
}

/// A workload on an adapter that drops every frame after the first.
struct Stuck(Box<dyn Workload>);

impl Workload for Stuck {
    fn input(&self) -> String {
        self.0.input()
    }

    fn run(&mut self, _: usize) -> Result<()> {
        self.0.run(0)
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        self.0.check(frame)
    }
}

#[test]
fn a_wrong_result_gets_no_time() {
    let prepare = || Name::Ffd.prepare(gpu(), Size::Tiny).unwrap();
    let (mut sound, mut stuck) = (prepare(), Stuck(prepare()));
    let measured = measure(gpu(), &mut *sound, 0.0, Watch::NONE).unwrap();
    assert_eq!(
        (measured.frames_ms.count(), measured.output.items),
        (5, 24 * 24 * 24)
    );
    for refusal in [
        measure(gpu(), &mut stuck, 0.0, Watch::NONE).err(),
        relative_time(gpu(), [&mut *sound, &mut stuck], 0.0, Watch::NONE).err(),
    ] {
        assert!(matches!(refusal, Some(Error::Gpu(cause)) if cause.contains("a voxel is off by")));
    }
}

#[test]
fn a_device_without_timestamps_still_counts_dispatches() {
    let gpu = crate::support::cramped_gpu(128 << 20);
    let mut workload = Name::Taubin.prepare(&gpu, Size::Tiny).unwrap();
    let measured = measure(&gpu, &mut *workload, 0.0, Watch::NONE).unwrap();
    let kernels = Vec::from_iter(measured.kernels.iter().map(|k| (k.dispatches, k.seconds)));
    assert_eq!(kernels, [(20, None)]);
}

#[test]
fn percentiles_are_by_nearest_rank() {
    for (count, median, p99) in [(1, 1, 1), (5, 3, 5), (99, 50, 99), (200, 100, 198)] {
        let samples = Samples::new((1..=count).rev().map(f64::from).collect());
        let found = [samples.median(), samples.percentile(99)];
        assert_eq!(found, [median, p99].map(f64::from));
    }
}
