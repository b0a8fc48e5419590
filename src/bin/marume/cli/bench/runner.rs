//! Running the suite on an adapter.

use clap::ValueEnum;
use marume::gpu::Gpu;
use marume::{Result, Watch};

use super::results::{Failure, Kernel, Run, Setting, Timing};
use super::suite::measure::{copy_bandwidth, measure, relative_time};
use super::suite::{self, Name, Size};
use crate::args::{tell, watched};

pub struct Plan {
    pub names: Vec<Name>,
    pub size: Size,
    /// For each workload, and as long again for its other settings.
    pub seconds: f64,
    pub try_settings: bool,
}

/// A value as the command line spells it.
pub fn spelled(value: impl ValueEnum) -> String {
    String::from_iter(value.to_possible_value().map(|v| v.get_name().to_owned()))
}

impl Plan {
    /// A workload that fails is listed as such, and the others still run.
    pub fn run(&self, gpu: &Gpu) -> Result<Run> {
        let info = gpu.device().adapter_info();
        let bandwidth = copy_bandwidth(gpu, self.size, self.seconds / 5.0)?;
        let mut run = Run {
            version: crate::args::json::VERSION,
            suite: suite::VERSION,
            marume: env!("CARGO_PKG_VERSION").into(),
            adapter: info.name,
            backend: info.backend.to_str().into(),
            driver: format!("{} {}", info.driver, info.driver_info)
                .trim()
                .into(),
            size: spelled(self.size),
            copy_gb_per_s: bandwidth / 1e9,
            results: Vec::new(),
            failures: Vec::new(),
        };
        for (i, &name) in self.names.iter().enumerate() {
            if let count @ 2.. = self.names.len() {
                tell(format_args!("{}/{count} {}", i + 1, spelled(name)));
            }
            if let Err(error) = watched(|watch| self.time(gpu, name, &mut run, watch)) {
                let (name, cause) = (spelled(name), error.to_string());
                run.failures.push(Failure { name, cause });
            }
        }
        Ok(run)
    }

    fn time(&self, gpu: &Gpu, name: Name, run: &mut Run, watch: Watch<'_>) -> Result<()> {
        let in_use = name.family().map(|family| gpu.work_per_invocation(family));
        let others = name.family().filter(|_| self.try_settings);
        let others = others.map_or(&[][..], suite::settings).iter();
        let others = Vec::from_iter(others.filter(|&&work| Some(work) != in_use));
        let half = if others.is_empty() { 1.0 } else { 0.5 };

        let mut usual = name.prepare(gpu, self.size)?;
        let measured = measure(gpu, &mut *usual, self.seconds, watch.part(0.0..half))?;
        let mut settings = Vec::new();
        let mut note = |work_per_invocation, relative_time| {
            settings.push(Setting {
                work_per_invocation,
                relative_time,
            });
        };
        let (share, watch) = (1.0 / others.len() as f64, watch.part(half..1.0));
        for (i, &&work) in others.iter().enumerate() {
            let watch = watch.part(i as f64 * share..(i + 1) as f64 * share);
            let trial = name.prepare(&gpu.with_work_per_invocation(work), self.size);
            let time = trial.and_then(|mut trial| {
                relative_time(gpu, [&mut *usual, &mut *trial], self.seconds * share, watch)
            });
            match time {
                Ok(time) => note(work, time),
                Err(error) => run.failures.push(Failure {
                    name: format!("{} at a work per invocation of {work}", spelled(name)),
                    cause: error.to_string(),
                }),
            }
        }
        if let Some(work) = in_use.filter(|_| self.try_settings) {
            note(work, 1.0);
        }
        settings.sort_by_key(|setting| setting.work_per_invocation);

        let kernels = Vec::from_iter(measured.kernels.into_iter().map(|kernel| Kernel {
            name: kernel.name,
            dispatches: kernel.dispatches,
            median_ms: kernel.seconds.map(|seconds| seconds * 1e3),
        }));
        let (output, median_ms) = (measured.output, measured.frames_ms.median());
        run.results.push(Timing {
            name: spelled(name),
            input: usual.input(),
            items: output.items,
            unit: output.unit.into(),
            samples: measured.frames_ms.count(),
            median_ms,
            p99_ms: measured.frames_ms.percentile(99),
            kernels_ms: kernels.iter().map(|kernel| kernel.median_ms).sum(),
            bytes: output.bytes,
            copy_share: output.bytes as f64 / (median_ms * 1e6) / run.copy_gb_per_s,
            kernels,
            work_per_invocation: in_use,
            settings,
        });
        Ok(())
    }
}
