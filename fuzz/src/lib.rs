//! What every fuzz target checks. `docs/formats.md` says how to run them.

/// Reads `bytes` as a file with this extension: the outcome must be an error or a sound model.
pub fn read(extension: &str, bytes: &[u8]) {
    let Ok(model) = marume::io::decode(format!("no-such-folder/input.{extension}"), bytes) else {
        return;
    };
    let mesh = model.lattice.mesh();
    model.rig.validate(mesh.positions().len()).unwrap();
    let triangles = mesh.corners().len() - 2 * mesh.face_count();
    assert_eq!(mesh.triangulated().face_count(), triangles);
    assert!(mesh.census().components <= mesh.face_count());
}

/// As [`read`], for a GLB file with these top-level `keys` and this binary chunk.
pub fn read_glb(keys: &str, binary: &[u8]) {
    let json = format!(r#"{{"asset": {{"version": "2.0"}}, "buffers": [{{}}], {keys}}}"#);
    let [version, total, json_length, binary_length] =
        [2, 28 + json.len() + binary.len(), json.len(), binary.len()]
            .map(|n| (n as u32).to_le_bytes());
    let header = [*b"glTF", version, total, json_length, *b"JSON"];
    read(
        "glb",
        &[
            header.as_flattened(),
            json.as_bytes(),
            &binary_length,
            b"BIN\0",
            binary,
        ]
        .concat(),
    );
}

/// As [`read`], for a volume.
pub fn read_volume(extension: &str, bytes: &[u8]) {
    let path = format!("no-such-folder/input.{extension}");
    let Ok(file) = marume::io::volume::decode(path, bytes) else {
        return;
    };
    let (grid, [least, most]) = (file.volume.grid(), file.volume.range());
    assert!(least <= most && file.volume.iso().is_finite());
    assert!(grid.world_from_index().inverse().is_finite());
}
