//! Stroke files and `marume cut`.

use marume::glam::DVec3;
use marume::io;
use marume::stroke::Mode;

use super::measure::*;
use crate::support::{marume, marume_json};

/// Version 1, frozen: it must always read as it does here.
const VERSION_1: &str = r#"{"version": 1, "strokes": [
  {"camera": {"eye": [0, 0, 4], "target": [0, 0, 0], "up": [0, 1, 0], "fov": 40, "size": [800, 600]},
   "mode": "pull", "closed": false, "points": [[10, 200], [790, 220, 0.5]]}]}"#;

fn folder(strokes: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    io::write(folder.path().join("ball.obj"), &ball(8).into()).unwrap();
    std::fs::write(folder.path().join("s.json"), strokes).unwrap();
    folder
}

fn arguments(more: &str) -> Vec<&str> {
    "cut ball.obj --strokes s.json -o out.obj"
        .split(' ')
        .chain(more.split_whitespace())
        .collect()
}

#[test]
fn version_1_reads_and_survives_writing() {
    let folder = folder(&format!(
        "\u{feff}{}",
        VERSION_1.replace("\"closed\"", "\"close\"")
    ));
    let path = folder.path().join("s.json");
    assert_eq!(
        io::strokes::read(&path).unwrap().warnings,
        ["stroke 0: ignored the key `close`"]
    );
    std::fs::write(&path, VERSION_1).unwrap();
    let strokes = io::strokes::read(&path).unwrap().strokes;
    let points: Vec<_> = strokes[0]
        .points
        .iter()
        .map(|p| (p.position_px.to_array(), p.pressure))
        .collect();
    assert_eq!(points, [([10.0, 200.0], 1.0), ([790.0, 220.0], 0.5)]);
    assert_eq!(
        (strokes[0].mode, strokes[0].camera.eye()),
        (Mode::Pull, DVec3::Z * 4.0)
    );
    io::strokes::write(&path, &strokes).unwrap();
    assert_eq!(io::strokes::read(&path).unwrap().strokes, strokes);
}

#[test]
fn cut_writes_closed_pieces_together_or_apart() {
    let folder = folder(VERSION_1);
    let census = |name: &str| {
        io::read(folder.path().join(name))
            .unwrap()
            .lattice
            .mesh()
            .census()
    };
    assert_eq!(marume_json(folder.path(), &arguments(""))["pieces"], 1);
    assert_eq!(
        marume_json(folder.path(), &arguments("--through --cap"))["pieces"],
        2
    );
    assert_eq!(
        (
            census("out.obj").components,
            census("out.obj").boundary_edges
        ),
        (2, 0)
    );
    let report = marume_json(folder.path(), &arguments("--through --cap --separate"));
    assert_eq!(
        report["outputs"],
        serde_json::json!(["out-0.obj", "out-1.obj"])
    );
    for name in ["out-0.obj", "out-1.obj"] {
        assert_eq!(
            (census(name).components, census(name).boundary_edges),
            (1, 0)
        );
    }
}

#[test]
fn cut_parts_a_lattice_and_moves_a_piece() {
    let folder = folder(VERSION_1);
    marume_json(
        folder.path(),
        &arguments(
            "--through --lattice --move 1 --rotate 1,0,0,180 --pivot 0,0,0 --translate 0,-2,0",
        ),
    );
    let mesh = io::read(folder.path().join("out.obj"))
        .unwrap()
        .lattice
        .into_mesh();
    assert_near(mesh.bounds().unwrap().min.y, -3.0, 1e-6);
    assert!(
        mesh.census().components == 2 && mesh.faces().filter(|face| face.len() == 4).count() > 360
    );
}

#[test]
fn bad_input_is_named_and_writes_nothing() {
    let cases = [
        (
            "\"version\": 1",
            "\"version\": 2",
            "",
            1,
            "s.json: version: this program reads version 1, not 2",
        ),
        ("[10, 200]", "[10]", "", 1, "s.json: line 3"),
        (
            "0.5]",
            "7]",
            "",
            1,
            "s.json: stroke 0: point 1: the pressure 7",
        ),
        ("[0, 0, 4]", "[0, 0, 0]", "", 1, "eye and target"),
        ("pull", "drag", "", 1, "unknown variant `drag`"),
        ("790", "11", "", 1, "no stroke cuts ball.obj"),
        (
            "",
            "",
            "--through --move 2 --translate 1,0,0",
            1,
            "there is no piece 2",
        ),
        ("", "", "--translate 1,0,0", 2, "--move"),
        ("", "", "--move 0", 2, "--translate"),
        ("", "", "--lattice --cap", 2, "--cap"),
    ];
    for (from, to, flags, code, message) in cases {
        let folder = folder(&VERSION_1.replace(from, to));
        let output = marume(folder.path(), arguments(flags));
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && errors.contains(message),
            "{errors}"
        );
        assert!(!folder.path().join("out.obj").exists());
    }
}
