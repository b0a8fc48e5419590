#![no_main]

// The input is an image file, which is the texture of a triangle.
libfuzzer_sys::fuzz_target!(|image: &[u8]| {
    let keys = format!(
        r#""meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "material": 0}}]}}],
        "accessors": [{{"componentType": 5126, "count": 3, "type": "VEC3"}}],
        "materials": [{{"pbrMetallicRoughness": {{"baseColorTexture": {{"index": 0}}}}}}],
        "textures": [{{"source": 0}}], "images": [{{"bufferView": 0}}], "bufferViews": [{{"byteLength": {}}}]"#,
        image.len()
    );
    marume_fuzz::read_glb(&keys, image);
});
