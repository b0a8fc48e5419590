#![no_main]

// The input is a Draco stream, whose attributes are numbered as most exporters do.
libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let ids = r#"{"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2, "COLOR_0": 3, "JOINTS_0": 4, "WEIGHTS_0": 5}"#;
    let keys = format!(
        r#""meshes": [{{"primitives": [{{"attributes": {ids},
            "extensions": {{"KHR_draco_mesh_compression": {{"bufferView": 0, "attributes": {ids}}}}}}}]}}],
        "accessors": [{{}}, {{}}, {{}}, {{"normalized": true}}, {{}}, {{}}],
        "bufferViews": [{{"byteLength": {}}}]"#,
        stream.len()
    );
    marume_fuzz::read_glb(&keys, stream);
});
