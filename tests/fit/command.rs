//! `marume fit`, with its files measured by the reference.

use marume::io;
use marume::mesh::Mesh;

use super::shapes::{terrain, waves};
use crate::reference::distance::Triangles;
use crate::support::{corpus, marume, run};

#[test]
fn a_tolerance_holds_in_the_file_and_strokes_become_edges() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, scan) = (folder.path(), terrain(40, waves).triangulated());
    io::write(folder.join("scan.ply"), &scan.clone().into()).unwrap();
    let strokes = r#"{"version": 1, "strokes": [{"points": [[60, 70], [140, 120]],
        "camera": {"eye": [0.5, 0.5, 2], "target": [0.5, 0.5, 0], "up": [0, 1, 0], "fov": 40, "size": [200, 200]}}]}"#;
    std::fs::write(folder.join("line.json"), strokes).unwrap();
    let report = run(
        folder,
        "fit scan.ply -o out.mrl --tolerance 1.5 --features line.json",
    );
    assert!(report["vertices"].as_u64().unwrap() <= 100);
    assert!(report["feature_edges"].as_u64().unwrap() > 0);
    assert_eq!(
        report["bytes"],
        folder.join("out.mrl").metadata().unwrap().len()
    );

    run(folder, "tessellate out.mrl -o out.ply --div 20");
    let surface = io::read(folder.join("out.ply"))
        .unwrap()
        .lattice
        .into_mesh();
    let farthest = |from: &Mesh, to: &Mesh| {
        let to = Triangles::new(to);
        (from.positions().iter().map(|&p| to.distance(p))).fold(0.0, f64::max)
    };
    let max = farthest(&scan, &surface).max(farthest(&surface, &scan));
    let max = 100.0 * max / scan.bounds().unwrap().diagonal();
    assert!(
        max <= 1.5 && (max / report["max"].as_f64().unwrap() - 1.0).abs() < 0.1,
        "{max}: {report}"
    );

    for goal in ["", " --vertices 2", " --vertices 9 --tolerance 1"] {
        let output = marume(folder, format!("fit scan.ply -o out.mrl{goal}").split(' '));
        assert_eq!(output.status.code(), Some(2));
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn the_fandisk_keeps_its_edges_and_beats_flat_decimation() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(corpus("meshes/fandisk.obj"), folder.path().join("in.obj")).unwrap();
    let report = run(folder.path(), "fit in.obj -o out.mrl --vertices 300");
    let figure = |key: &str| report[key].as_f64().unwrap();
    assert_eq!((figure("vertices"), figure("folded_faces")), (300.0, 0.0));
    // MeshLab's quadric decimation has a mean of 0.0096.
    assert!(figure("mean") < 0.0096 && figure("max") < 0.25, "{report}");
    assert!(
        figure("creases") > 80.0 && figure("quad_share") >= 0.5,
        "{report}"
    );
}

#[test]
fn a_format_that_would_break_the_tolerance_leaves_the_old_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let mut cube = crate::lattice::models::prism(4);
    for (a, b) in crate::lattice::models::edges_of(&cube) {
        cube.edit_edge(a, b, |edge| edge.sharpness = 10.0).unwrap();
    }
    let dense = crate::lattice::checks::tessellate(&cube, 12);
    marume::io::write(folder.path().join("cube.ply"), &dense.into()).unwrap();
    std::fs::write(folder.path().join("out.off"), "old").unwrap();

    // OFF has no creases, and without them the cube rounds off.
    let line = "fit cube.ply -o out.off --tolerance 0.1";
    let output = crate::support::marume(folder.path(), line.split(' '));
    assert!(String::from_utf8_lossy(&output.stderr).contains("over the tolerance"));
    assert_eq!(
        std::fs::read(folder.path().join("out.off")).unwrap(),
        b"old"
    );
}
