//! Timing a workload: by the wall clock, by timestamps, and against another setting.

use std::time::Instant;

use marume::gpu::{Gpu, KernelTime};
use marume::wgpu::{BufferDescriptor, BufferUsages};
use marume::{Result, Watch};

use super::{Output, Size, Workload, wrong};

/// However slow a frame is, a figure rests on this many.
const MIN_SAMPLES: usize = 5;

/// The shares of a workload's time that go to the warm-up and to the profile of its kernels.
const WARM_UP: f64 = 0.1;
const PROFILE: f64 = 0.15;

/// Measurements of one thing, of which there is at least one.
pub struct Samples(Vec<f64>);

impl Samples {
    pub fn new(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        Self(values)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// By nearest rank: the least sample that this percentage of them does not exceed.
    pub fn percentile(&self, percent: usize) -> f64 {
        self.0[(percent * self.0.len()).div_ceil(100) - 1]
    }

    pub fn median(&self) -> f64 {
        self.percentile(50)
    }
}

pub struct Measured {
    pub output: Output,
    /// From the call that starts a frame until the GPU is idle.
    pub frames_ms: Samples,
    /// With the median of each one's seconds.
    pub kernels: Vec<KernelTime>,
}

/// Calls `sample` with 0, 1, 2 and so on for `seconds`, and at least `least` times.
fn repeat<T>(
    (seconds, least): (f64, usize),
    watch: Watch<'_>,
    mut sample: impl FnMut(usize) -> Result<T>,
) -> Result<Vec<T>> {
    let (start, mut samples) = (Instant::now(), Vec::new());
    while samples.len() < least || start.elapsed().as_secs_f64() < seconds {
        samples.push(sample(samples.len())?);
        watch.report(start.elapsed().as_secs_f64() / seconds.max(1e-9))?;
    }
    Ok(samples)
}

fn waited_ms(gpu: &Gpu, job: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    job()?;
    gpu.wait()?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

/// Runs two frames, which also compiles the kernels, and checks the second.
fn verify(workload: &mut dyn Workload) -> Result<Output> {
    workload.rewind()?;
    (0..2).try_for_each(|frame| workload.run(frame))?;
    workload.check(1)
}

/// Times a workload for about `seconds`, and then checks it: only a right result has a time.
pub fn measure(
    gpu: &Gpu,
    workload: &mut dyn Workload,
    seconds: f64,
    watch: Watch<'_>,
) -> Result<Measured> {
    let mut frame_ms = |frame| waited_ms(gpu, || workload.run(frame));
    let timed = WARM_UP..1.0 - PROFILE;
    repeat(
        (seconds * WARM_UP, 2),
        watch.part(0.0..WARM_UP),
        &mut frame_ms,
    )?;
    let span = (seconds * (timed.end - timed.start), MIN_SAMPLES);
    let frames_ms = Samples::new(repeat(span, watch.part(timed.clone()), frame_ms)?);

    let (span, watch) = ((seconds * PROFILE, 3), watch.part(timed.end..1.0));
    let profiles = repeat(span, watch, |frame| {
        let (outcome, kernels) = gpu.profile(|| workload.run(frame))?;
        outcome.map(|()| kernels)
    })?;
    let mut kernels = profiles[0].clone();
    for kernel in &mut kernels {
        let same = (profiles.iter().flatten()).filter(|other| other.name == kernel.name);
        let seconds: Option<Vec<f64>> = same.map(|other| other.seconds).collect();
        kernel.seconds = seconds.map(|seconds| Samples::new(seconds).median());
    }
    Ok(Measured {
        output: verify(workload)?,
        frames_ms,
        kernels,
    })
}

/// The time of `trial` as a multiple of that of `usual`, once `trial` has passed its check.
///
/// The two take turns frame by frame, so that a clock or a load that drifts favours neither.
pub fn relative_time(
    gpu: &Gpu,
    [usual, trial]: [&mut dyn Workload; 2],
    seconds: f64,
    watch: Watch<'_>,
) -> Result<f64> {
    verify(trial)?;
    let ratios = repeat((seconds, MIN_SAMPLES), watch, |frame| {
        Ok(waited_ms(gpu, || trial.run(frame))? / waited_ms(gpu, || usual.run(frame))?)
    })?;
    Ok(Samples::new(ratios).median())
}

/// The bytes read and written in a second by copies between buffers too large for a cache.
pub fn copy_bandwidth(gpu: &Gpu, size: Size, seconds: f64) -> Result<f64> {
    // Several copies to a submission, so that a fast card's latency does not count.
    let (mib, copies) = size.pick([(8, 1), (64, 1), (128, 4), (256, 8)]);
    let words = Vec::from_iter(1..=mib << 18_u32);
    let bytes = size_of_val::<[u32]>(&words) as u64;
    let [from, to] = [(); 2].map(|()| {
        gpu.device().create_buffer(&BufferDescriptor {
            label: Some("copy"),
            size: bytes,
            usage: BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    });
    (gpu.queue()).write_buffer(&from, 0, bytemuck::cast_slice(&words));
    let copy = |_| {
        waited_ms(gpu, || {
            gpu.submit(|e| {
                (0..copies).for_each(|_| e.copy_buffer_to_buffer(&from, 0, &to, 0, bytes))
            });
            Ok(())
        })
    };
    repeat((seconds * WARM_UP, 2), Watch::NONE, copy)?;
    let times = Samples::new(repeat((seconds, MIN_SAMPLES), Watch::NONE, copy)?);
    if gpu.read::<u32>(&to, words.len())? != words {
        return Err(wrong("a copy differs from its source"));
    }
    Ok((2 * copies * bytes) as f64 / (times.median() / 1e3))
}
