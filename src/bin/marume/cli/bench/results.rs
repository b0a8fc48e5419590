//! A run of the suite as its JSON holds it, and the reading of the benchmark's files.

use std::io::Read;
use std::path::Path;

use marume::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::cli::context::about;

/// The version of result files and of tuning files.
pub const VERSION: u32 = 1;

/// A run takes some 20 KB.
const MAX_BYTES: u64 = 1 << 20;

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

/// Reads a file of [`VERSION`], in UTF-8 or, as PowerShell redirects output, in UTF-16.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with \"version\"")]
    struct Header {
        version: f64,
    }
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path);
    let read = file.and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| about(path, cause))? as u64 > MAX_BYTES {
        return Err(about(path, "such a file holds at most 1 MiB"));
    }
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let syntax = |cause: serde_json::Error| about(path, plain(&cause.to_string()));
    let Header { version } = serde_json::from_str(&text).map_err(syntax)?;
    if version != f64::from(VERSION) {
        let cause = format_args!("this program reads version {VERSION}, not {version}");
        return Err(about(path, cause));
    }
    serde_json::from_str(&text).map_err(syntax)
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    marume::io::write_atomically(path, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Text from a file, with nothing left in it that a terminal would obey.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
