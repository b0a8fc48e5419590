//! Settings are saved for one adapter and one family, and then used.

use std::fs;

use marume::gpu::{Family, Gpu, GpuOptions, Tuning};
use marume::wgpu::Backend;
use serde_json::{Value, json};

use super::{QUICK, bench, bench_json, errors, read_json};
use crate::support::gpu;

const SAMPLE: &str = include_str!("version-1.tuning.json");

fn ffd(flag: &str) -> Vec<&str> {
    [&["--only", "ffd", flag][..], &QUICK].concat()
}

#[test]
fn a_tuning_applies_to_its_own_adapter_back_end_and_family() {
    let (info, mut options) = (gpu().device().adapter_info(), GpuOptions::default());
    options.tunings = vec![
        Tuning::new(&info.name, info.backend, Family::Ffd, 7),
        Tuning::new(&info.name, info.backend, Family::Voxelize, 1000),
        Tuning::new("another", info.backend, Family::Uniform, 7),
        Tuning::new(&info.name, Backend::Noop, Family::Adaptive, 7),
    ];
    let (tuned, usual) = (
        Gpu::new(&options).unwrap(),
        gpu().work_per_invocation(Family::Uniform),
    );
    let families = [
        Family::Ffd,
        Family::Voxelize,
        Family::Uniform,
        Family::Adaptive,
    ];
    let found = families.map(|family| tuned.work_per_invocation(family));
    assert_eq!(found, [7, 256, usual, usual]);
}

#[test]
fn a_file_of_version_1_is_used_and_a_save_keeps_the_rest_of_it() {
    let (folder, info) = (tempfile::tempdir().unwrap(), gpu().device().adapter_info());
    let (path, mut file) = (
        folder.path().join("tuning.json"),
        SAMPLE.parse::<Value>().unwrap(),
    );
    let mut ours = file["adapters"][0].clone();
    (ours["name"], ours["backend"]) = (json!(info.name), json!(info.backend.to_str()));
    ours["work_per_invocation"]["a later family"] = json!(3);
    file["adapters"].as_array_mut().unwrap().push(ours);
    fs::write(&path, file.to_string()).unwrap();

    let run = bench_json(folder.path(), &ffd("--save"));
    assert_eq!(run["results"][0]["work_per_invocation"], 7);
    let settings = run["results"][0]["settings"].as_array().unwrap().iter();
    let time = |setting: &Value| setting["relative_time"].as_f64().unwrap();
    let fastest = settings.min_by(|a, b| time(a).total_cmp(&time(b))).unwrap();
    let best = match time(fastest) < 0.97 {
        true => fastest["work_per_invocation"].clone(),
        false => json!(7),
    };
    assert_eq!(run["best"], json!({ "ffd": best }));
    file["adapters"][1]["work_per_invocation"]["ffd"] = best;
    assert_eq!(read_json(&path), file);
}

#[test]
fn the_first_save_makes_the_file_and_the_next_run_uses_it() {
    let folder = tempfile::tempdir().unwrap();
    let best = bench_json(folder.path(), &ffd("--save"))["best"].take();
    let saved = read_json(&folder.path().join("tuning.json"));
    assert_eq!(saved["adapters"][0]["work_per_invocation"], best);
    let next = bench_json(folder.path(), &ffd("--no-tune"));
    assert_eq!(next["results"][0]["work_per_invocation"], best["ffd"]);
}

#[test]
fn a_damaged_file_is_a_warning_and_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tuning.json");
    for (text, cause) in [
        (SAMPLE[..40].to_owned(), "at line 4"),
        (SAMPLE.replace("7", "0"), "adapters[0]: ffd is 0"),
        (SAMPLE.replace("\"version\": 1", "\"version\": 2"), "not 2"),
    ] {
        fs::write(&path, &text).unwrap();
        for (flag, code, kind) in [("--no-tune", 0, "warning: "), ("--save", 1, "error: ")] {
            let output = bench(folder.path(), &ffd(flag));
            let told = errors(&output);
            assert_eq!(output.status.code(), Some(code), "{told}");
            assert!(
                [kind, "tuning.json", cause]
                    .iter()
                    .all(|part| told.contains(part)),
                "{told}"
            );
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}
