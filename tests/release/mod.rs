//! The interface of every release, as `scripts/pin_release.py` recorded it: public items, examples,
//! flags, defaults and JSON keys.

mod defaults;
#[allow(dead_code)]
mod generic;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;

use crate::support::{marume, run};

/// A release's public items and examples need only compile.
macro_rules! releases {
    ($($module:ident: $folder:literal [$($example:ident: $file:literal),*]),*) => {
        const RECORDS: &[&str] = &[$(include_str!(concat!($folder, "/commands.json"))),*];
        $(
            #[allow(unused, irrefutable_let_patterns, clippy::all)]
            #[path = $folder]
            mod $module {
                mod api;
                $(#[path = $file] mod $example;)*
            }
        )*
    };
}

releases!(first: "9ad4ad5" [
    belly: "examples/belly.rs",
    embed: "examples/embed.rs",
    fly_through: "examples/fly_through.rs",
    skinned: "examples/skinned.rs",
    swarm: "examples/swarm.rs"
]);

/// Keys whose values follow from the defaults and the input alone, on any adapter.
const SETTLED_KEYS: [&str; 21] = [
    "kind",
    "output",
    "outputs",
    "images",
    "depths",
    "file",
    "frames",
    "size",
    "fov",
    "up",
    "rounded",
    "scheme",
    "display",
    "div",
    "patches",
    "dims",
    "level",
    "iterations",
    "lambda",
    "mu",
    "version",
];

fn records() -> impl Iterator<Item = Value> {
    RECORDS.iter().map(|record| record.parse().unwrap())
}

/// What `--help` says of a flag.
#[derive(Debug, Default)]
struct Flag {
    /// Such as `-o` and `--output`.
    names: BTreeSet<String>,
    takes_value: bool,
    choices: BTreeSet<String>,
}

/// The flags of a command by their long names, and its positional arguments as `#0` and so on.
fn flags(help: &str) -> BTreeMap<String, Flag> {
    let (mut flags, mut last) = (BTreeMap::<String, Flag>::new(), String::new());
    for line in help.lines() {
        let (text, is_heading) = (line.trim_start(), !line.starts_with("       "));
        if is_heading && line.starts_with("  ") && text.starts_with(['-', '<', '[']) {
            let usage = text.split("  ").next().unwrap();
            let words = usage.split([' ', ',', '[', '=']);
            let names = BTreeSet::from_iter(words.filter(|w| w.starts_with('-')).map(String::from));
            let place = flags.keys().filter(|name| name.starts_with('#')).count();
            last = names.first().cloned().unwrap_or(format!("#{place}"));
            let flag = flags.entry(last.clone()).or_default();
            (flag.names, flag.takes_value) = (names, usage.contains(['<', '[']));
        }
        let listed = text.split_once("[possible values: ").map(|parts| parts.1);
        let choices = listed.into_iter().flat_map(|list| list.split([',', ']']));
        let explained = text
            .strip_prefix("- ")
            .and_then(|row| row.split(':').next());
        for choice in choices.chain(explained).map(str::trim) {
            flags.get_mut(&last).unwrap().choices.insert(choice.into());
        }
    }
    flags
}

#[test]
fn every_released_flag_is_still_taken() {
    let mut count = 0;
    for record in records() {
        for (command, help) in record["help"].as_object().unwrap() {
            if command == "studio" && cfg!(not(feature = "studio")) {
                continue;
            }
            let now = marume(Path::new("."), [command, "--help"]);
            let now = flags(&String::from_utf8(now.stdout).unwrap());
            for (name, then) in flags(help.as_str().unwrap()) {
                let is_kept = now.get(&name).is_some_and(|now| {
                    now.names.is_superset(&then.names)
                        && now.takes_value == then.takes_value
                        && now.choices.is_superset(&then.choices)
                });
                assert!(
                    is_kept,
                    "{command} {name}: {then:?} is {:?}",
                    now.get(&name)
                );
                count += 1;
            }
        }
    }
    assert!(count > 250, "only {count} flags were understood");
}

/// Asserts that `now` has every key of `then`, with a value of the same type.
fn assert_keys_kept(then: &Value, now: &Value, place: &str) {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            for (key, then) in then {
                let place = format!("{place}.{key}");
                let now = now.get(key).unwrap_or_else(|| panic!("{place} is gone"));
                if SETTLED_KEYS.contains(&&**key) && !place.starts_with("bench --only") {
                    assert_eq!(then, now, "{place}");
                }
                assert_keys_kept(then, now, &place);
            }
        }
        (Value::Array(then), Value::Array(now)) => {
            assert!(then.is_empty() || !now.is_empty(), "{place} is empty");
            for (then, now) in then.iter().zip(now) {
                assert_keys_kept(then, now, &format!("{place}[]"));
            }
        }
        _ => {
            let [a, b] = [then, now].map(std::mem::discriminant);
            assert!(a == b || then.is_null(), "{place}: {then} is now {now}");
        }
    }
}

fn without_times(report: &Value) -> Value {
    let mut report = report.clone();
    let keys = report.as_object_mut().unwrap();
    keys.retain(|key, _| key != "seconds" && key != "steps");
    report
}

#[test]
fn every_released_report_keeps_its_keys_and_its_defaults() {
    for record in records() {
        let folder = tempfile::tempdir().unwrap();
        let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/files");
        for file in files.read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        for recorded in record["runs"].as_array().unwrap() {
            let line = recorded["line"].as_str().unwrap();
            let (command, defaults) = line.split_once(" | ").unwrap_or((line, ""));
            // STEP files hold the time of day.
            let output = command
                .split_once(" -o ")
                .filter(|_| !line.contains(".step"));
            let output = output.map(|parts| folder.path().join(parts.1.split(' ').next().unwrap()));
            let written = || output.as_ref().and_then(|path| std::fs::read(path).ok());

            let (report, bytes) = (run(&folder, command), written());
            assert_keys_kept(&recorded["report"], &report, command);
            if !defaults.is_empty() {
                let spelled_out = run(&folder, &format!("{command} {defaults}"));
                assert_eq!(
                    without_times(&spelled_out),
                    without_times(&report),
                    "{line}"
                );
                assert!(written() == bytes, "{line}: the files differ");
            }
        }
    }
}
