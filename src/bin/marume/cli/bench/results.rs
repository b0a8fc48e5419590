//! A run of the suite as its JSON holds it, and the best settings that it found.

use std::path::Path;

use marume::Result;
use serde::{Deserialize, Serialize};

use crate::args::about;
use crate::args::json::read_json;

/// A setting replaces the one in use only if it takes less than this share of its time.
const WORTH_CHANGING: f64 = 0.97;

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub version: u32,
    /// The version of the workloads.
    pub suite: u32,
    /// The version of the program.
    pub marume: String,
    pub adapter: String,
    pub backend: String,
    pub driver: String,
    pub size: String,
    pub copy_gb_per_s: f64,
    pub results: Vec<Timing>,
    pub failures: Vec<Failure>,
}

#[derive(Serialize, Deserialize)]
pub struct Timing {
    pub name: String,
    pub input: String,
    pub items: u64,
    pub unit: String,
    pub samples: usize,
    pub median_ms: f64,
    pub p99_ms: f64,
    /// The sum over `kernels`, if the adapter has timestamps.
    pub kernels_ms: Option<f64>,
    pub bytes: u64,
    pub copy_share: f64,
    pub kernels: Vec<Kernel>,
    /// The setting that the times were taken at, if the workload is a trial of one.
    pub work_per_invocation: Option<u32>,
    pub settings: Vec<Setting>,
}

#[derive(Serialize, Deserialize)]
pub struct Kernel {
    pub name: String,
    pub dispatches: u32,
    pub median_ms: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Setting {
    pub work_per_invocation: u32,
    /// As a multiple of the time at the setting in use.
    pub relative_time: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Failure {
    pub name: String,
    pub cause: String,
}

impl Run {
    pub fn read(path: &Path) -> Result<Self> {
        let run: Self = read_json(path)?;
        for (i, timing) in run.results.iter().enumerate() {
            let kernels = timing.kernels.iter().filter_map(|kernel| kernel.median_ms);
            let settings = timing.settings.iter().map(|setting| setting.relative_time);
            let mut others = kernels.chain(settings).chain(timing.kernels_ms);
            let is_time = |ms: f64| (1e-9..1e12).contains(&ms);
            let cause = if !(is_time(timing.median_ms) && is_time(timing.p99_ms)) {
                "median_ms and p99_ms must be from 1e-9 to 1e12"
            } else if !others.all(|x| x == 0.0 || is_time(x)) || timing.copy_share < 0.0 {
                "a time or a share is negative or out of range"
            } else if run.results[..i].iter().any(|t| t.name == timing.name) {
                "an earlier result has the same name"
            } else {
                continue;
            };
            return Err(about(path, format_args!("results[{i}]: {cause}")));
        }
        Ok(run)
    }

    /// The adapter and how it was driven.
    pub fn title(&self) -> String {
        format!("{} ({}, {})", self.adapter, self.backend, self.driver)
    }
}

/// The setting with the least geometric mean of time over these trials of one family, if any was
/// tried. One that is missing from a trial, because it failed there, is never taken.
pub fn best(trials: &[&Timing]) -> Option<u32> {
    let first = trials.first().filter(|trial| !trial.settings.is_empty())?;
    let mean = |work: u32| {
        let times = trials.iter().map(|trial| {
            let found = (trial.settings.iter()).find(|s| s.work_per_invocation == work);
            found.map_or(f64::INFINITY, |setting| setting.relative_time)
        });
        times.product::<f64>().powf(1.0 / trials.len() as f64)
    };
    let tried = first.settings.iter().map(|s| s.work_per_invocation);
    let fastest = tried.min_by(|&a, &b| mean(a).total_cmp(&mean(b)));
    (fastest.filter(|&work| mean(work) < WORTH_CHANGING)).or(first.work_per_invocation)
}
