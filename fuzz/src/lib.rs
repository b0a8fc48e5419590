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
