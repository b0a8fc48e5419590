//! Every WGSL file validates as core WebGPU and translates for each native back end, with no GPU.

use std::path::{Path, PathBuf};
use std::process::Command;

use naga::back::{hlsl, msl, pipeline_constants, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::layout::files_under;

fn has_entry(text: &str) -> bool {
    ["@compute", "@vertex", "@fragment"]
        .iter()
        .any(|stage| text.contains(stage))
}

#[test]
fn every_shader_validates_and_translates_to_spirv_msl_and_hlsl() {
    // `pack2x16float` is core WebGPU, but naga lets older devices go without.
    let core = Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32;
    let mut translated = 0;
    for path in files_under(&Path::new(env!("OUT_DIR")).join("wgsl")) {
        let text = std::fs::read_to_string(&path).unwrap();
        if !has_entry(&text) {
            continue; // Checked as part of the files that include it.
        }
        let name = path.display().to_string();
        let module = naga::front::wgsl::parse_str(&text)
            .unwrap_or_else(|e| panic!("{}", e.emit_to_string_with_path(&text, &name)));
        let info = Validator::new(ValidationFlags::all(), core)
            .validate(&module)
            .unwrap_or_else(|e| panic!("{}", e.emit_to_string_with_path(&text, &name)));

        for entry in &module.entry_points {
            let name = format!("{name}: {}", entry.name);
            println!("{name}"); // For when a back end panics.
            let entry = Some((entry.stage, entry.name.as_str()));
            let (module, info) =
                pipeline_constants::process_overrides(&module, &info, entry, &Default::default())
                    .expect(&name);

            spv::write_vec(&module, &info, &Default::default(), None).expect(&name);

            let options = msl::Options {
                lang_version: (2, 1),
                ..Default::default()
            };
            let (_, metal) =
                msl::write_string(&module, &info, &options, &Default::default()).expect(&name);
            assert!(metal.entry_point_names.iter().all(Result::is_ok), "{name}");

            let direct3d =
                hlsl::Writer::new(&mut String::new(), &Default::default(), &Default::default())
                    .write(&module, &info, None)
                    .expect(&name);
            assert!(
                direct3d.entry_point_names.iter().all(Result::is_ok),
                "{name}"
            );
            translated += 1;
        }
    }
    assert!(translated > 0);
}

/// What Tint, the compiler of Chrome, says against these files. It is stricter than naga.
fn objections_of_tint(paths: &[PathBuf]) -> String {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/web/test/tint.js");
    let output = Command::new("node").arg(script).args(paths).output();
    let output = output.expect("this test needs Node");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn tint_accepts_every_shader() {
    let mut paths = files_under(&Path::new(env!("OUT_DIR")).join("wgsl"));
    paths.retain(|path| has_entry(&std::fs::read_to_string(path).unwrap()));
    assert!(paths.len() > 60);
    assert_eq!(objections_of_tint(&paths), "");

    let careless = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&careless, "fn f(a: u32) -> u32 { return a << 2u | a; }").unwrap();
    assert!(objections_of_tint(&[careless.path().into()]).contains("requires parenthes"));
}

/// Metal and HLSL have no `continuing` block, so naga writes it ahead of the loop's body. A `let` of
/// the body that it names is then computed again, from variables that have since changed.
#[test]
fn no_continuing_block_names_a_value_of_its_loop_body() {
    let is_name = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let mut blocks = 0;
    for path in files_under(&Path::new(env!("OUT_DIR")).join("wgsl")) {
        let text = std::fs::read_to_string(&path).unwrap();
        // For each open block: whether it is a `continuing`, and the names that it has bound.
        let mut open: Vec<(bool, Vec<&str>)> = Vec::new();
        for line in text.lines().filter_map(|line| line.split("//").next()) {
            let words = line
                .split(|c| !is_name(c))
                .filter_map(|word| word.split('.').next());
            let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
            if let Some(at) = open.iter().position(|block| block.0) {
                let stale = words.iter().find(|word| open[at - 1].1.contains(word));
                assert_eq!(stale, None, "{}: {line}", path.display());
            }
            if let (["let", name, ..], Some(block)) = (&words[..], open.last_mut()) {
                block.1.push(name);
            }
            for brace in line.matches(['{', '}']) {
                if brace == "}" {
                    open.pop();
                } else {
                    blocks += usize::from(words == ["continuing"]);
                    open.push((words == ["continuing"], Vec::new()));
                }
            }
        }
    }
    assert!(blocks > 0);
}
