//! The command's table, JSON, page and comparison.

use std::fs;

use serde_json::{Value, json};

use super::{QUICK, bench, bench_json, errors, read_json};

const SAMPLE: &str = include_str!("version-1.results.json");

/// A folder with the sample as `a.json`, and an edited copy as `b.json`.
fn two_runs(edit: impl FnOnce(&mut Value)) -> tempfile::TempDir {
    let (folder, mut other) = (tempfile::tempdir().unwrap(), SAMPLE.parse().unwrap());
    edit(&mut other);
    fs::write(folder.path().join("a.json"), SAMPLE).unwrap();
    fs::write(folder.path().join("b.json"), other.to_string()).unwrap();
    folder
}

#[test]
fn tessellate_is_the_same_torus_at_any_size() {
    let folder = tempfile::tempdir().unwrap();
    let args = [
        "--only",
        "tessellate",
        "--no-tune",
        "--size",
        "tiny",
        "--seconds",
        "0",
    ];
    let report = bench_json(folder.path(), &args);
    assert!(
        report["adapter"]
            .as_str()
            .is_some_and(|name| !name.is_empty())
    );
    let [result] = &report["results"].as_array().unwrap()[..] else {
        panic!("{report}");
    };
    assert_eq!(
        (&result["name"], &result["items"]),
        (&json!("tessellate"), &json!(1 << 20))
    );
    assert!(result["median_ms"].as_f64().is_some_and(|ms| ms > 0.0));
    assert_eq!(result["settings"], json!([]));
}

#[test]
fn a_run_is_written_as_json_and_as_a_page_and_can_be_read_again() {
    let folder = tempfile::tempdir().unwrap();
    let args = ["--only", "taubin,ffd", "-o", "run.JSON", "-o", "run.html"];
    let mut run = bench_json(folder.path(), &[&args[..], &QUICK].concat());
    assert!(run.as_object_mut().unwrap().remove("best").unwrap()["ffd"].is_u64());
    assert_eq!(run, read_json(&folder.path().join("run.JSON")));
    assert_eq!(
        run,
        bench_json(folder.path(), &["--compare", "run.JSON"])["runs"][0]
    );
    assert!(!folder.path().join("tuning.json").exists());

    let (ffd, number) = (&run["results"][0], |value: &Value| value.as_f64().unwrap());
    assert_eq!(
        (&ffd["bytes"], &ffd["samples"]),
        (&json!(8 * 24 * 24 * 24), &json!(5))
    );
    let rate = number(&ffd["bytes"]) / (number(&ffd["median_ms"]) / 1e3);
    let share = rate / (number(&run["copy_gb_per_s"]) * 1e9);
    assert!((number(&ffd["copy_share"]) / share - 1.0).abs() < 1e-9);
    assert!(number(&ffd["p99_ms"]) >= number(&ffd["median_ms"]));
    let tried = ffd["settings"].as_array().unwrap().iter();
    let tried = Vec::from_iter(tried.map(|setting| &setting["work_per_invocation"]));
    assert_eq!(tried, [1, 4, 16, 64, 256]);

    let page = fs::read_to_string(folder.path().join("run.html")).unwrap();
    assert!(page.contains("<svg") && page.contains("smooth/taubin: relax"));
    assert!(
        !["src=", "href=", "url(", "<script"]
            .iter()
            .any(|link| page.contains(link))
    );
}

#[test]
fn a_result_file_of_version_1_is_still_read_even_from_powershell() {
    let folder = two_runs(|_| {});
    let wide = "\u{feff}".encode_utf16().chain(SAMPLE.encode_utf16());
    fs::write(
        folder.path().join("b.json"),
        Vec::from_iter(wide.flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    for name in ["a.json", "b.json"] {
        let text = String::from_utf8(bench(folder.path(), &["--compare", name]).stdout).unwrap();
        let words = Vec::from_iter(text.split_whitespace()).join(" ");
        for line in [
            "An example (vulkan, made up 1.0)",
            "FAILED taubin: the GPU failed: out of memory",
            "tessellate 10.0 12.5 200 9.00 15.0% 105 M vertices/s",
            "metaballs 80.0 90.0 50 - 0.5% 11.5 M pixels/s",
            "tessellate 1: 8.00 64: 1.00 *",
        ] {
            assert!(words.contains(line), "{line}\n{text}");
        }
    }
}

#[test]
fn a_comparison_gives_speeds_only_for_equal_work() {
    let compared = |edit: fn(&mut Value)| {
        let args = ["--compare", "a.json", "b.json"];
        bench_json(two_runs(edit).path(), &args)["comparison"].take()
    };
    let rows = compared(|run| {
        run["results"][0]["median_ms"] = json!(2.5);
        run["results"][1]["input"] = json!("more balls");
    });
    let expected = json!([
        {"name": "tessellate", "median_ms": [10.0, 2.5], "speed": [1.0, 4.0]},
        {"name": "metaballs", "median_ms": [80.0, 80.0], "speed": [1.0, null]},
    ]);
    assert_eq!(rows, expected);
    assert_eq!(
        compared(|run| run["suite"] = json!(2))[0]["speed"],
        json!([1.0, null])
    );
    let rows = compared(|run| run["results"][0]["name"] = json!("new"));
    assert_eq!(rows[0]["median_ms"], json!([10.0, null]));
    assert_eq!(rows[2]["median_ms"], json!([null, 10.0]));
}

#[test]
fn names_from_a_file_stay_text() {
    fn spoil(value: &mut Value) {
        match value {
            Value::String(text) => *text += "\"><img x>&lt;\u{1b}[2J",
            Value::Array(items) => items.iter_mut().for_each(spoil),
            Value::Object(items) => items.values_mut().for_each(spoil),
            _ => {}
        }
    }
    let folder = two_runs(spoil);
    for files in [&["b.json"][..], &["b.json", "a.json"]] {
        let args = [&["--kernels", "-o", "both.html", "--compare"], files].concat();
        let output = bench(folder.path(), &args);
        assert!(output.status.success() && !output.stdout.contains(&0x1b));
        let page = fs::read_to_string(folder.path().join("both.html")).unwrap();
        assert!(page.contains("An example&quot;&gt;&lt;img x&gt;&amp;lt;"));
        assert!(!page.contains("<img"));
    }
}

#[test]
fn bad_files_and_flags_are_refused_with_the_cause() {
    let refused = |folder: &tempfile::TempDir, args: &[&str], code, cause: &str| {
        let output = bench(folder.path(), args);
        assert_eq!(output.status.code(), Some(code), "{args:?}");
        assert!(errors(&output).contains(cause), "{}", errors(&output));
    };
    for (place, value, cause) in [
        (
            "/version",
            json!(2),
            "b.json: this program reads version 1, not 2",
        ),
        (
            "/results/1/median_ms",
            json!(0),
            "b.json: results[1]: median_ms",
        ),
        (
            "/results/0/kernels_ms",
            json!(-1),
            "b.json: results[0]: a time",
        ),
        ("/results/1/name", json!("tessellate"), "the same name"),
        ("/adapter", json!(5), "expected a string at line 1 column"),
        ("/driver", json!("x".repeat(1 << 20)), "at most 1 MiB"),
    ] {
        let folder = two_runs(|run| *run.pointer_mut(place).unwrap() = value);
        refused(&folder, &["--compare", "a.json", "b.json"], 1, cause);
    }
    let folder = two_runs(|_| {});
    refused(&folder, &["--compare", "c.json"], 1, "c.json: ");
    refused(
        &folder,
        &["--compare", "a.json", "-o", "a.json"],
        1,
        "as .html",
    );
    refused(&folder, &["-o", "a.txt"], 1, "as .json or .html");
    refused(&folder, &["--only", "taubin", "--save"], 1, "has settings");
    refused(&folder, &["--seconds", "nan"], 2, "from 0 to 600");
    refused(
        &folder,
        &["--compare", "a.json", "--save"],
        2,
        "cannot be used with",
    );
    refused(
        &folder,
        &[&["--compare"], &["a.json"; 9][..]].concat(),
        2,
        "a.json",
    );
}

#[test]
fn an_output_that_cannot_be_written_loses_no_result() {
    let folder = two_runs(|_| {});
    let args = [
        "--only",
        "taubin",
        "-o",
        "a.json/run.html",
        "-o",
        "run.json",
    ];
    let output = bench(folder.path(), &[&args[..], &QUICK].concat());
    assert_eq!(output.status.code(), Some(1));
    assert!(errors(&output).contains("run.html"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("vertex passes/s"));
    assert_eq!(
        read_json(&folder.path().join("run.json"))["results"][0]["name"],
        "taubin"
    );
}
