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
