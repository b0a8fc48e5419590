//! `marume tessellate`.

use marume::io;

use super::checks::topology;
use super::models::prism;
use crate::support::{marume, marume_json};

#[test]
fn tessellate_writes_a_closed_mesh_and_reports_its_size() {
    let folder = tempfile::tempdir().unwrap();
    io::write(folder.path().join("in.obj"), &prism(3)).unwrap();
    let report = marume_json(
        folder.path(),
        &["tessellate", "in.obj", "-o", "out.obj", "--div", "3"],
    );
    assert_eq!(
        (&report["div"], &report["triangles"]),
        (&4.into(), &144.into())
    );
    let mesh = io::read(folder.path().join("out.obj"))
        .unwrap()
        .lattice
        .into_mesh();
    assert_eq!((mesh.face_count(), topology(&mesh)), (144, (0, 2)));
    assert!(mesh.normals().is_some());
}

#[test]
fn tessellate_reports_repairs_and_names_the_file_that_it_cannot_round() {
    let folder = tempfile::tempdir().unwrap();
    let vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 5 5 5\n";
    std::fs::write(
        folder.path().join("spare.obj"),
        format!("{vertices}f 1 2 3\n"),
    )
    .unwrap();
    std::fs::write(folder.path().join("points.obj"), vertices).unwrap();

    let report = marume_json(folder.path(), &["tessellate", "spare.obj", "-o", "out.obj"]);
    assert_eq!(
        report["repairs"][0],
        "left out 1 unused vertex (at vertex 3)"
    );
    let output = marume(
        folder.path(),
        ["tessellate", "points.obj", "-o", "none.obj"],
    );
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("points.obj: "));
    assert!(!folder.path().join("none.obj").exists());
    let output = marume(
        folder.path(),
        ["tessellate", "spare.obj", "-o", "x.obj", "--div", "-1"],
    );
    assert_eq!(output.status.code(), Some(2));
}

#[test]
fn a_pixel_error_gives_a_closed_mesh_that_grows_with_the_view() {
    let folder = tempfile::tempdir().unwrap();
    io::write(folder.path().join("in.obj"), &prism(5)).unwrap();
    let triangles = |flags: &[&str]| {
        let command = [
            "tessellate",
            "in.obj",
            "-o",
            "out.obj",
            "--pixel-error",
            "1",
        ];
        marume_json(folder.path(), &[&command, flags].concat());
        let mesh = io::read(folder.path().join("out.obj"))
            .unwrap()
            .lattice
            .into_mesh();
        assert_eq!(topology(&mesh), (0, 2));
        mesh.face_count()
    };
    let (near, far) = (
        triangles(&["--eye", "0,0,-3"]),
        triangles(&["--eye", "0,0,-30"]),
    );
    assert!(near > 4 * far, "{near} and {far}");
    // Behind the camera nothing is culled either.
    assert!(
        triangles(&[
            "--eye",
            "0,0,3",
            "--target",
            "0,0,9",
            "--scheme",
            "catmull-clark"
        ]) > far
    );
}

#[test]
fn a_file_that_asks_for_its_lattice_is_drawn_unrounded_unless_a_flag_rounds_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut model = io::Model::from(prism(4));
    model.display = Some(io::DisplayMode::Lattice);
    io::write_model(folder.path().join("in.xvl"), &model).unwrap();
    let command = ["render", "in.xvl", "-o", "out.png", "--size", "32x32"];
    let triangles = |flags: &[&str]| {
        marume_json(folder.path(), &[&command, flags].concat())["triangles"].clone()
    };
    assert_eq!(
        (triangles(&[]), triangles(&["--div", "2"])),
        (12.into(), 48.into())
    );
}

#[test]
fn with_no_adapter_the_message_says_what_to_install() {
    let output = crate::support::program()
        .args(["bench", "--only", "tessellate"])
        .env("WGPU_BACKEND", "noop")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("mesa-vulkan-drivers"));
}
