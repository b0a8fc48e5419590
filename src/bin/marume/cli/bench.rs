//! `marume bench`: fixed workloads, checked and timed on the user's adapter.

mod page;
mod results;
mod runner;
mod suite;
mod table;

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::ValueEnum;
use marume::wgpu::DeviceType;
use marume::{Error, Result, io};
use serde_json::json;

use crate::args::json::{plain, write_json};
use crate::args::tuning;
use crate::args::{Context, Report, about, has_extension};
use results::Run;
use runner::{Plan, spelled};
use suite::{Name, Size};
use table::{Table, figure, letter, summary};

/// Time fixed workloads on this machine's GPU, in about two minutes
#[derive(clap::Args)]
pub struct Args {
    /// Run these workloads alone
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<Name>,
    /// How large the workloads are [default: by the kind of adapter]
    #[arg(long)]
    size: Option<Size>,
    /// How long each workload is timed, and its other settings [default: 7, or 1.5 with --only]
    #[arg(long, value_name = "S", value_parser = seconds)]
    seconds: Option<f64>,
    /// Do not try other settings of the work per invocation
    #[arg(long, conflicts_with = "save")]
    no_tune: bool,
    /// Save the fastest settings for every command to use on this adapter
    #[arg(long)]
    save: bool,
    /// List the time of each kernel too
    #[arg(long)]
    kernels: bool,
    /// Write the results as .json, or a report with charts as .html; may be given twice
    #[arg(short, long, value_name = "PATH")]
    output: Vec<PathBuf>,
    /// Run nothing, and set these result files side by side
    #[arg(long, value_name = "RESULTS.json", num_args = 1..=page::COLORS.len(), action = clap::ArgAction::Set,
        conflicts_with_all = ["only", "size", "seconds", "no_tune", "save"])]
    compare: Vec<PathBuf>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|s| (0.0..=600.0).contains(s));
    seconds.ok_or("expected a number from 0 to 600")
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    for path in &args.output {
        match (has_extension(path, "json"), args.compare.is_empty()) {
            _ if has_extension(path, "html") => {}
            (true, true) => {}
            (false, true) => return Err(about(path, "results are written as .json or .html")),
            (_, false) => return Err(about(path, "a comparison is written as .html")),
        }
    }
    if args.compare.is_empty() {
        return run_suite(context, &args);
    }
    let runs = args.compare.iter().map(|path| Run::read(path));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    write(&args.output, &runs)?;
    Ok(comparison(&runs, args.kernels))
}

fn run_suite(context: &Context, args: &Args) -> Result<Report> {
    let mut names = Name::value_variants().to_vec();
    names.retain(|name| args.only.is_empty() || args.only.contains(name));
    let tuning_file = args.save.then(|| file_to_save(&names)).transpose()?;
    let gpu = context.gpu()?;
    let size = match gpu.device().adapter_info().device_type {
        DeviceType::Cpu => Size::Small,
        DeviceType::DiscreteGpu => Size::Large,
        _ => Size::Medium,
    };
    let plan = Plan {
        names,
        size: args.size.unwrap_or(size),
        seconds: (args.seconds).unwrap_or(if args.only.is_empty() { 7.0 } else { 1.5 }),
        try_settings: !args.no_tune,
    };
    let run = plan.run(&gpu)?;

    let (mut text, mut best) = (described(&run, args.kernels), BTreeMap::new());
    for (key, family) in tuning::FAMILIES {
        let names = plan.names.iter().filter(|n| n.family() == Some(family));
        let trials = names.filter_map(|&n| run.results.iter().find(|t| t.name == spelled(n)));
        if let Some(work) = results::best(&Vec::from_iter(trials)) {
            let in_use = gpu.work_per_invocation(family);
            if work != in_use {
                text += &format!("The {key} kernels are faster at {work} than at {in_use}");
                text += if args.save {
                    ".\n"
                } else {
                    "; --save keeps that.\n"
                };
            }
            best.insert(key.to_owned(), work);
        }
    }
    let mut outcome = write(&args.output, std::slice::from_ref(&run));
    if let Some(path) = tuning_file.filter(|_| !best.is_empty()) {
        let saved = tuning::save(&path, [&run.adapter, &run.backend], &best);
        if saved.is_ok() {
            text += &format!("Saved the settings in {}\n", path.display());
        }
        outcome = outcome.and(saved);
    }
    if let Some(failure) = run.failures.first() {
        outcome = outcome.and(Err(Error::Gpu(format!(
            "{}: {}",
            failure.name, failure.cause
        ))));
    }
    let mut json = json!(run);
    json["best"] = json!(best);
    let report = Report { text, json };
    // Minutes of measuring are not lost to one workload or one file that failed.
    match outcome {
        Ok(()) => Ok(report),
        Err(error) => context.print(&report).and(Err(error)),
    }
}

/// The tuning file, once it is known that a run could be saved there.
fn file_to_save(names: &[Name]) -> Result<PathBuf> {
    let refusal = |cause: String| Error::Invalid(format!("cannot --save: {cause}"));
    if names.iter().all(|name| name.family().is_none()) {
        return Err(refusal("none of these workloads has settings".into()));
    }
    let path = tuning::path().ok_or_else(|| refusal("set MARUME_TUNING to a file".into()))?;
    tuning::File::read(&path).map_err(|e| refusal(format!("{e}; mend or remove that file")))?;
    Ok(path)
}

fn write(paths: &[PathBuf], runs: &[Run]) -> Result<()> {
    let written = paths.iter().map(|path| match has_extension(path, "json") {
        true => write_json(path, &runs[0]),
        false => io::write_atomically(path, |out| out.write_all(page::page(runs).as_bytes())),
    });
    // Each is tried, whatever became of the one before.
    Vec::from_iter(written).into_iter().collect()
}

fn described(run: &Run, with_kernels: bool) -> String {
    let mut text = format!("{}\n\n{}\n", summary(run).join("\n"), Table::of_run(run));
    for timing in run.results.iter().filter(|_| with_kernels) {
        let title = plain(&format!("{}: {}", timing.name, timing.input));
        text += &format!("{title}\n{}\n", Table::of_kernels(timing));
    }
    let tried = Vec::from_iter(run.results.iter().filter(|t| !t.settings.is_empty()));
    if !tried.is_empty() {
        text += "Relative time by work per invocation (* in use)\n";
    }
    for timing in tried {
        text += &format!("{:<12}", plain(&timing.name));
        for setting in &timing.settings {
            let (work, time) = (setting.work_per_invocation, figure(setting.relative_time));
            let in_use = timing.work_per_invocation == Some(work);
            text += &format!("{work:>6}: {time:<5}{}", if in_use { "*" } else { " " });
        }
        text = text.trim_end().to_owned() + "\n";
    }
    text
}

fn comparison(runs: &[Run], with_kernels: bool) -> Report {
    let rows = table::rows(runs).into_iter().map(|row| {
        let cells = || row.cells.iter().map(Option::as_ref);
        json!({
            "name": row.name,
            "median_ms": Vec::from_iter(cells().map(|cell| Some(cell?.timing.median_ms))),
            "speed": Vec::from_iter(cells().map(|cell| cell?.speed)),
        })
    });
    let json = json!({ "runs": runs, "comparison": Vec::from_iter(rows) });
    let mut text = String::new();
    if let [run] = runs {
        text = described(run, with_kernels);
    } else {
        for (i, run) in runs.iter().enumerate() {
            text += &match with_kernels {
                true => format!("{}: {}\n", letter(i), described(run, true)),
                false => format!("{}: {}\n", letter(i), summary(run).join("\n   ")),
            };
        }
        text += &format!("\n{}", Table::of_runs(runs));
    }
    Report { text, json }
}
