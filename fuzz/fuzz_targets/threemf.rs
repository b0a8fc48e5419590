#![no_main]

use std::io::Write;

/// Checksums would stop any change to the parts of an archive, so an input that is none is packed
/// here. Zero bytes divide it among these.
const PARTS: [&str; 5] = [
    "3D/3dmodel.model",
    "3D/Objects/a.model",
    "Metadata/model_settings.config",
    "Metadata/Slic3r_PE_model.config",
    "_rels/.rels",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        return marume_fuzz::read("3mf", bytes);
    }
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, content) in PARTS.into_iter().zip(bytes.split(|&byte| byte == 0)) {
        let (mut entry, config) = archive.new_file(name).start().unwrap();
        let mut out = config.wrap(&mut entry);
        out.write_all(content).unwrap();
        let (_, descriptor) = out.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    marume_fuzz::read("3mf", &archive.finish().unwrap());
});
