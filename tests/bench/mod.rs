//! `marume bench`: its workloads and their checks, its files, and the settings that it saves.

mod command;
mod specks;
// The command line is no library, so its workloads are compiled here once more.
#[path = "../../src/bin/marume/cli/bench/suite/mod.rs"]
#[allow(dead_code)]
mod suite;
mod tuning;
mod workloads;

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

/// The shortest run there is.
const QUICK: [&str; 4] = ["--size", "tiny", "--seconds", "0"];

/// Runs `marume bench` in `folder`, with the `tuning.json` there for its tuning file.
fn bench(folder: &Path, args: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_marume"));
    command.env("MARUME_TUNING", folder.join("tuning.json"));
    let command = command.current_dir(folder).arg("bench").args(args);
    command.output().unwrap()
}

fn bench_json(folder: &Path, args: &[&str]) -> Value {
    let output = bench(folder, &[args, &["--json"]].concat());
    assert!(output.status.success(), "{}", errors(&output));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}
