//! `convert`, `combine` and `compare` over every kind.

use std::f64::consts::PI;
use std::path::Path;

use marume::io;
use marume::lattice::shapes;

use super::voxelize::{cuboid, soup};
use super::*;
use crate::support::{assert_says, marume, run};

/// A sphere of radius 0.5 of each kind, and a cube of side 0.8 beside it.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let volume = sampled(cube_grid(48), |p| 0.5 - p.length());
    let cube = soup(&cuboid(DVec3::X * 0.4, DVec3::splat(0.4))).welded();
    io::volume::write(folder.path().join("ball.nii"), &volume).unwrap();
    io::write(
        folder.path().join("ball.ply"),
        &surface(&upload(&volume)).into(),
    )
    .unwrap();
    io::write(folder.path().join("cube.obj"), &cube.into()).unwrap();
    let balls = r#"{"version": 1, "balls": [{"center": [0, 0, 0], "radius": 1}]}"#;
    std::fs::write(folder.path().join("ball.balls.json"), balls).unwrap();
    folder
}

fn volume_of(folder: &Path, name: &str) -> f64 {
    enclosed(io::read(folder.join(name)).unwrap().lattice.mesh())
}

#[test]
fn each_kind_becomes_the_next_and_reports_its_error() {
    let folder = folder();
    let folder = folder.path();
    for (line, steps) in [
        ("ball.ply -o a.NRRD --resolution 40", 2),
        ("a.NRRD -o b.balls.json", 2),
        ("b.balls.json -o c.stl --resolution 40", 2),
        ("ball.nii -o d.obj", 2),
    ] {
        let report = run(folder, &format!("convert {line}"));
        let [max, mean] = ["max", "mean"].map(|key| report[key].as_f64().unwrap());
        assert!(0.0 < mean && mean < max && max < 0.2, "{report}");
        assert_eq!(report["steps"].as_array().unwrap().len(), steps, "{report}");
    }
    assert_within(volume_of(folder, "c.stl"), PI / 6.0, 0.015);

    // A sphere of radius 0.4 is 0.1 from the other.
    let report = run(
        folder,
        "compare ball.balls.json ball.nii --iso 0.1 --resolution 48 --samples 5000",
    );
    assert_within(report["mean"].as_f64().unwrap(), 10.0 / 3_f64.sqrt(), 0.02);
}

#[test]
fn a_kind_passes_through_unchanged() {
    let folder = folder();
    let folder = folder.path();
    run(folder, "convert ball.nii -o same.nrrd --iso -0.25");
    let [before, after] =
        ["ball.nii", "same.nrrd"].map(|n| io::volume::read(folder.join(n)).unwrap().volume);
    assert!(before.values() == after.values() && before.grid() == after.grid());
    assert_eq!(after.iso(), -0.25);

    assert_eq!(
        run(folder, "convert ball.balls.json -o same.json")["balls"],
        1
    );
    let [before, after] =
        ["ball.balls.json", "same.json"].map(|n| io::balls::read(folder.join(n)).unwrap().model);
    assert_eq!(before, after);
}

#[test]
fn a_lattice_is_its_polygons_unless_its_surface_is_asked_for() {
    let folder = folder();
    let (folder, torus) = (folder.path(), shapes::torus(6, 4).unwrap());
    io::write(folder.join("ring.mrl"), &torus).unwrap();
    let rounded = enclosed(&marume::fit::surface_mesh(gpu(), &torus).unwrap());
    for (flag, expected) in [("", enclosed(torus.mesh())), (" --surface", rounded)] {
        run(
            folder,
            &format!("convert ring.mrl -o a.ply --resolution 80 --no-measure{flag}"),
        );
        assert_within(volume_of(folder, "a.ply"), expected, 0.01);
    }
}

#[test]
fn strokes_give_the_skeleton_and_the_strict_region() {
    let folder = folder();
    let folder = folder.path();
    let write = |name: &str, points: &str| {
        let camera = r#"{"eye": [0, 0, 4], "target": [0, 0, 0], "size": [100, 100]}"#;
        let text =
            format!(r#"{{"version": 1, "strokes": [{{"camera": {camera}, "points": {points}}}]}}"#);
        std::fs::write(folder.join(name), text).unwrap();
    };
    write("bone.json", "[[50, 50], [99, 99]]");
    write("right.json", "[[55, 0], [99, 50], [55, 99]]");
    write("corner.json", "[[0, 0], [9, 0], [0, 9]]");
    let line = "convert ball.nii -o a.balls.json --no-measure --balls 2 --skeleton";
    let report = run(folder, &format!("{line} bone.json --strict right.json"));
    assert!(
        report["fit"]["strict_max"].as_f64().unwrap() < 0.1,
        "{report}"
    );
    let report = run(folder, &format!("{line} bone.json --strict corner.json"));
    assert!(report["fit"]["strict_max"].is_null(), "{report}");
    let missed = marume(folder, format!("{line} corner.json").split(' '));
    assert!(String::from_utf8_lossy(&missed.stderr).contains("corner.json: stroke 0"));
}

#[test]
fn kinds_are_combined() {
    let folder = folder();
    let folder = folder.path();
    // The cube holds half of the sphere, less four half caps of height 0.1.
    let shared = PI / 12.0 - 2.0 * PI * 0.01 * (1.5 - 0.1) / 3.0;
    for (line, expected) in [
        ("cube.obj ball.ply --difference", 0.512 - shared),
        ("ball.nii cube.obj --intersection", shared),
        (
            "cube.obj ball.balls.json --union",
            0.512 + PI / 6.0 - shared,
        ),
    ] {
        run(
            folder,
            &format!("combine {line} -o out.ply --resolution 64"),
        );
        assert_within(volume_of(folder, "out.ply"), expected, 0.015);
    }
}

#[test]
fn wrong_requests_are_explained_and_write_nothing() {
    let folder = folder();
    for (line, code, message) in [
        (
            "convert ball.nii -o x.obj --iso 9",
            1,
            "ball.nii: no voxel is above the iso value, 9",
        ),
        ("convert ball.nii -o x.vox", 1, ".nrrd"),
        ("convert ball.nii -o x.obj --iso nan", 2, "finite"),
        (
            "convert ball.ply -o x.nrrd --resolution 7",
            2,
            "--resolution",
        ),
        (
            "convert ball.ply -o x.nrrd --resolution 2048",
            1,
            "over the limit",
        ),
        (
            "convert ball.nii -o x.json --strict-sphere 1,2,3",
            2,
            "radius",
        ),
        ("combine ball.ply cube.obj -o x.obj", 2, "--union"),
        (
            "combine ball.ply cube.obj -o x.obj --union --difference",
            2,
            "cannot be used with",
        ),
    ] {
        assert_says(&folder, line, code, message);
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
fn keeping_the_only_part_leaves_the_error_as_it_is() {
    let folder = folder();
    let [whole, largest] = ["", "--largest"].map(|flag| {
        let report = run(&folder, &format!("convert ball.nii -o a.ply {flag}"));
        report["mean"].as_f64().unwrap()
    });
    assert!(whole > 1e-4);
    assert_within(largest, whole, 0.01);
}
