//! A driver that fails to open, loses its device or runs out of memory.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::support::{program, run};

/// lavapipe's manifest and library, and the manifest of the faulty driver around it.
struct Drivers {
    real: PathBuf,
    library: String,
    faulty: PathBuf,
}

static DRIVERS: LazyLock<Drivers> = LazyLock::new(|| {
    let manifests = std::fs::read_dir("/usr/share/vulkan/icd.d").unwrap();
    let names = [
        format!("lvp_icd.{}.json", std::env::consts::ARCH),
        "lvp_icd.json".into(),
    ];
    let real = (manifests.map(|entry| entry.unwrap().path()))
        .find(|path| names.iter().any(|name| path.ends_with(name)))
        .expect("lavapipe is not installed");
    let mut manifest: Value = serde_json::from_slice(&std::fs::read(&real).unwrap()).unwrap();
    let built = Path::new(env!("CARGO_TARGET_TMPDIR")).join("libfaulty_driver.so");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/gpu/faulty_driver.rs");
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "--crate-type=cdylib", source, "-o"]);
    assert!(rustc.arg(&built).status().unwrap().success());
    let library = std::mem::replace(&mut manifest["ICD"]["library_path"], json!(built));
    let faulty = built.with_extension("json");
    std::fs::write(&faulty, manifest.to_string()).unwrap();
    let library = library.as_str().unwrap().to_owned();
    Drivers {
        real,
        library,
        faulty,
    }
});

fn with_fault(folder: &Path, fault: &str, drivers: &[&Path], line: &str) -> (Output, String) {
    let mut command = program();
    command.env("VK_ICD_FILENAMES", std::env::join_paths(drivers).unwrap());
    command.envs([
        ("FAULT", fault),
        ("REAL_DRIVER", &DRIVERS.library),
        ("WGPU_BACKEND", "vulkan"),
    ]);
    let output = command
        .current_dir(folder)
        .args(line.split(' '))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    (output, said)
}

/// Fails each command ever later, until it gets through and writes what it does with no fault.
fn assert_fails_cleanly(kind: &str, expected: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    run(&folder, "convert --sample octopus -o in.mrl");
    for (line, name) in [
        ("tessellate in.mrl --div 2", "out.ply"),
        (
            "convert in.mrl --surface --resolution 16 --no-measure",
            "out.nrrd",
        ),
        ("render --sample bear --size 16x16 --frames 3", "out.apng"),
    ] {
        let (line, path) = (format!("{line} -o {name}"), folder.path().join(name));
        run(&folder, &line);
        let whole = std::fs::read(&path).unwrap();
        std::fs::write(&path, "older").unwrap();
        let (mut from, mut failures) = (0, 0);
        loop {
            let fault = format!("{kind} {from}");
            let (output, said) = with_fault(folder.path(), &fault, &[&DRIVERS.faulty], &line);
            if output.status.success() {
                break;
            }
            let context = format!("{fault}: {line}: {said}");
            assert_eq!(output.status.code(), Some(1), "{context}");
            let lines = Vec::from_iter(
                said.lines()
                    .filter(|line| !line.starts_with("warning: in.mrl")),
            );
            assert!(
                matches!(lines[..], [only] if only.starts_with("error: ")),
                "{context}"
            );
            let is_told = expected.iter().any(|part| said.contains(part));
            assert!(is_told || said.contains("could be opened"), "{context}");
            assert_eq!(std::fs::read(&path).unwrap(), b"older", "{context}");
            assert_eq!(folder.path().read_dir().unwrap().count(), 2, "{context}");
            (from, failures) = (from + 1 + from / 2, failures + usize::from(is_told));
        }
        assert!(failures >= 2, "{line}");
        assert!(
            std::fs::read(&path).unwrap() == whole,
            "{kind} {from}: {line}"
        );
        std::fs::remove_file(path).unwrap();
    }
}

#[test]
fn a_lost_device_is_an_error_and_leaves_the_older_file() {
    assert_fails_cleanly("lose", &["was lost"]);
}

#[test]
fn exhausted_memory_is_an_error_and_leaves_the_older_file() {
    assert_fails_cleanly("memory", &["out of memory"]);
}

#[test]
fn the_next_adapter_is_tried_and_named() {
    let (folder, line) = (
        tempfile::tempdir().unwrap(),
        "render --sample bear --size 8x8 -o a.png",
    );
    let (output, said) = with_fault(folder.path(), "open", &[&DRIVERS.faulty], line);
    assert_eq!(output.status.code(), Some(1), "{said}");
    assert!(said.contains("could be opened: llvmpipe"), "{said}");

    let (output, said) = with_fault(
        folder.path(),
        "open",
        &[&DRIVERS.real, &DRIVERS.faulty],
        line,
    );
    assert!(output.status.success(), "{said}");
    assert!(
        said.starts_with("warning: using llvmpipe") && said.contains("failed to open"),
        "{said}"
    );
}
