//! Every WGSL file validates as core WebGPU and translates for each native back end, with no GPU.

use std::path::{Path, PathBuf};

use naga::back::{hlsl, msl, pipeline_constants, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .flat_map(|p| if p.is_dir() { files_under(&p) } else { vec![p] })
        .collect()
}

#[test]
fn every_shader_validates_and_translates_to_spirv_msl_and_hlsl() {
    let mut translated = 0;
    for path in files_under(&Path::new(env!("OUT_DIR")).join("wgsl")) {
        let text = std::fs::read_to_string(&path).unwrap();
        let has_entry = ["@compute", "@vertex", "@fragment"].map(|stage| text.contains(stage));
        if !has_entry.contains(&true) {
            continue; // Checked as part of the files that include it.
        }
        let name = path.display().to_string();
        let module = naga::front::wgsl::parse_str(&text)
            .unwrap_or_else(|e| panic!("{}", e.emit_to_string_with_path(&text, &name)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::default())
            .validate(&module)
            .unwrap_or_else(|e| panic!("{}", e.emit_to_string_with_path(&text, &name)));

        for entry in &module.entry_points {
            let name = format!("{name}: {}", entry.name);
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
