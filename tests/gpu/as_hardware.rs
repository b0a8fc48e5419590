//! Other tests again, with the arithmetic and the work per invocation of real hardware.

use std::path::Path;
use std::process::Command;

use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::lattice::adaptive::open_edges_of_close_cubes;
use crate::layout::files_under;
use crate::support::{DISGUISE, gpu, hostile};

#[test]
fn every_kernel_can_be_made_hostile() {
    let mut divisions = 0;
    for path in files_under(&Path::new(env!("OUT_DIR")).join("wgsl")) {
        let (text, name) = (
            std::fs::read_to_string(&path).unwrap(),
            path.display().to_string(),
        );
        if text.contains("@compute") {
            let text = hostile(&text);
            let module = naga::front::wgsl::parse_str(&text)
                .unwrap_or_else(|e| panic!("{}", e.emit_to_string_with_path(&text, &name)));
            (Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module))
                .unwrap_or_else(|e| panic!("{}", e.emit_to_string_with_path(&text, &name)));
            divisions += text.matches("quotient_f32(f32(").count();
        }
    }
    assert!(divisions > 100, "{divisions}");
}

/// Runs the tests that these filters name in a process whose device is disguised.
fn run_again(disguise: &str, filters: &[&str]) {
    let mut tests = Command::new(std::env::current_exe().unwrap());
    tests.env(DISGUISE, disguise).args(filters);
    // Each setting of the work per invocation is a pipeline of its own, and may round its own way.
    let skipped = ["gpu::", "corpus", "512", "the_work_per_invocation"];
    let output = tests
        .args(skipped.map(|part| format!("--skip={part}")))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{said}");
    for filter in filters {
        assert!(
            said.contains(&format!("test {filter}")),
            "no test is named {filter}"
        );
    }
}

#[test]
fn nothing_cracks_under_hostile_arithmetic() {
    run_again(
        "hostile",
        &[
            "lattice::adaptive::",
            "lattice::budget::",
            "lattice::catmull_clark::",
            "lattice::uniform::",
            "convert::march::",
            "metaball::edit::",
            "metaball::budget::",
        ],
    );
}

#[test]
fn results_hold_with_the_work_per_invocation_of_hardware() {
    run_again(
        "hardware",
        &[
            "lattice::adaptive::",
            "lattice::budget::",
            "lattice::catmull_clark::",
            "lattice::closed_forms::",
            "lattice::uniform::",
            "convert::voxelize::",
            "deform::resample::",
        ],
    );
}

#[test]
fn hostile_arithmetic_does_crack_a_kernel_that_divides() {
    let careless = gpu().with_shaders_rewritten(|text| {
        let exact = "let per_n = 1.0 / vec2f(n);";
        hostile(&text.replace(
            exact,
            &format!("if n.x > 0u {{ return vec2f(i) / vec2f(n); }} {exact}"),
        ))
    });
    assert_ne!(open_edges_of_close_cubes(&careless), 0);
}
