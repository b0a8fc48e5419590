#![no_main]

const MODES: [&str; 3] = ["ATTRIBUTES", "TRIANGLES", "INDICES"];
const FILTERS: [&str; 5] = ["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"];

// The input is a mode, a filter, a stride and a count of two bytes, and then a view's packed data.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[mode, filter, stride, low, high], packed)) = bytes.split_first_chunk() else {
        return;
    };
    let (mode, filter) = (
        MODES[usize::from(mode) % 3],
        FILTERS[usize::from(filter) % 5],
    );
    let (count, length) = (u16::from_le_bytes([low, high]), packed.len());
    let keys = format!(
        r#""meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}}}]}}],
        "accessors": [{{"bufferView": 0, "componentType": 5120, "count": 3, "type": "VEC3"}}],
        "bufferViews": [{{"buffer": 1, "extensions": {{"KHR_meshopt_compression": {{"byteLength": {length},
            "byteStride": {stride}, "count": {count}, "mode": "{mode}", "filter": "{filter}"}}}}}}]"#
    );
    marume_fuzz::read_glb(&keys, packed);
});
