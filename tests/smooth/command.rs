//! Design files, `marume design` and `marume smooth`.

use std::path::Path;

use marume::glam::DVec3;
use marume::io;
use marume::lattice::Lattice;
use marume::mesh::{Mesh, VertexId};
use marume::smooth::{Base, Constraint, Place, Plan, Split};

use super::shapes::*;
use crate::support::{corpus, marume, marume_json, run};

/// Frozen: it must always read as it does here.
const VERSION_1: &str = include_str!("version-1.design.json");

fn folder(base: Mesh, name: &str, text: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    io::write(folder.path().join("base.obj"), &base.into()).unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    folder
}

fn unwelded(path: impl AsRef<Path>) -> Lattice {
    let mut options = io::ReadOptions::default();
    options.weld_seams = false;
    io::read_with(path, &options).unwrap().lattice
}

#[test]
fn version_1_reads_and_survives_writing() {
    let folder = folder(spindle(4), "d.json", VERSION_1);
    let path = folder.path().join("d.json");
    let file = io::design::read(&path).unwrap();
    let vertex = |v| Place::Vertex(VertexId(v));
    let (face, weights) = (2.into(), vec![0.25, 0.25, 0.5, 0.0]);
    let corners = [(2, DVec3::NEG_X), (3, DVec3::NEG_Y), (5, DVec3::NEG_Z)];
    let mut plan = Plan::new(unwelded(folder.path().join("base.obj")).mesh());
    (plan.split, plan.levels, plan.iterations) = (Split::Quads, 3, 12);
    plan.gamma = DVec3::new(0.5, 2.0, 8.0);
    plan.constraints = vec![
        Constraint::point(0, vertex(0), DVec3::X * 1.5),
        Constraint::point(
            1,
            Place::Face { face, weights },
            DVec3::new(0.25, 0.25, 1.0),
        ),
        Constraint::tangent(2, vertex(1), vertex(30), DVec3::X / 8.0),
        Constraint::curve(3, corners.map(|(v, at)| (vertex(v), at)).to_vec(), true),
    ];
    assert_eq!((&file.plan, file.warnings.len()), (&plan, 0));
    assert!(
        run(folder.path(), "design d.json -o out.ply")["max"]
            .as_f64()
            .unwrap()
            < 1e-3
    );

    plan.base = Base::from(&cube());
    io::design::write(&path, &plan).unwrap();
    assert_eq!(io::design::read(&path).unwrap().plan, plan);
    let text = serde_json::to_string(&plan).unwrap();
    assert_eq!(serde_json::from_str::<Plan>(&text).unwrap(), plan);
    plan.base.vertices[0].x = f64::NAN;
    assert!(io::design::write(&path, &plan).is_err());
}

#[test]
fn a_faulty_design_file_is_named_with_the_place() {
    let folder = folder(spindle(4), "d.json", "");
    let path = folder.path().join("d.json");
    for (from, to, cause) in [
        ("\"version\": 1", "\"version\": 2", "version"),
        ("base.obj", "gone.obj", "base: there is no file `gone.obj`"),
        ("\"quads\"", "\"hexagons\"", "line 1"),
        (
            "[0.5, 2, 8]",
            "[1, 2]",
            "gamma: expected one number, or three",
        ),
        ("[0.5, 2, 8]", "-1", "gamma: expected 0 to"),
        (
            "\"iterations\": 12",
            "\"iterations\": 0",
            "iterations: expected",
        ),
        ("\"face\": 2,", "", "constraint 1: a place is either"),
        (
            "\"toward\"",
            "\"to\"",
            "constraint 2: \"toward\" and \"tangent\"",
        ),
        (
            "\"closed\": true",
            "\"vertex\": 1",
            "constraint 3: \"vertex\" does not go",
        ),
        (
            ", \"target\": [0, -1, 0]",
            "",
            "constraint 3: point 1: \"target\" is missing",
        ),
    ] {
        std::fs::write(&path, VERSION_1.replace(from, to)).unwrap();
        let error = io::design::read(&path).unwrap_err().to_string();
        assert!(error.contains(&format!("d.json: {cause}")), "{error}");
    }
    std::fs::write(&path, VERSION_1.replace("closed", "shut")).unwrap();
    let warnings = io::design::read(&path).unwrap().warnings;
    assert_eq!(warnings, ["constraint 3: ignored the key `shut`"]);

    let clash = "{\"vertex\": 0, \"target\": [1, 0, 0]}, {\"level\": 1";
    std::fs::write(&path, VERSION_1.replace("{\"level\": 1", clash)).unwrap();
    let output = marume(folder.path(), ["design", "d.json", "-o", "out.obj"]);
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("d.json: constraints 0 and 1 conflict")
    );
    assert_eq!(
        (output.status.code(), folder.path().join("out.obj").exists()),
        (Some(1), false)
    );
}

#[test]
fn a_sample_can_be_changed_saved_and_fitted() {
    let folder = tempfile::tempdir().unwrap();
    let (here, read) = (folder.path(), |name| {
        unwelded(folder.path().join(name)).into_mesh()
    });
    let report = run(
        here,
        "design --sample face --levels 3 --gamma 8,4,8 -o a.obj --save d.json",
    );
    assert_eq!(
        (&report["vertices"], &report["level"]),
        (&642.into(), &3.into())
    );
    run(here, "design d.json -o b.obj");
    assert!(farthest(read("a.obj").positions(), read("b.obj").positions()) < 1e-5);
    run(here, "design --sample axes --coarse 0 -o cube.obj");
    assert!(farthest(read("cube.obj").positions(), cube().positions()) < 1e-5);

    run(here, "design --sample tetrahedron --levels 3 -o frame.ply");
    let fitted = run(here, "fit frame.ply -o frame.mrl --vertices 150");
    assert!(fitted["mean"].as_f64().unwrap() < 0.1, "{fitted}");
}

#[test]
fn strokes_and_flags_choose_what_is_smoothed() {
    let camera = r#""camera": {"eye": [10, 10, 40], "target": [10, 10, 0], "up": [0, 1, 0], "fov": 40, "size": [800, 800]}"#;
    let strokes = format!(
        r#"{{"version": 1, "strokes": [{{{camera}, "mode": "split", "points": [[250, 400], [550, 400]]}},
            {{{camera}, "mode": "paint", "points": [[400, 300], [400, 500]]}}]}}"#
    );
    let folder = folder(sheet(21, 0.1), "s.json", &strokes);
    let (here, read) = (folder.path(), |name| unwelded(folder.path().join(name)));
    let mut given = read("base.obj");
    given
        .edit_edge(VertexId(30), VertexId(31), |edge| edge.weight = 0.25)
        .unwrap();
    io::write(here.join("base.obj"), &given).unwrap();
    let changed = |line: &str| {
        run(here, &format!("smooth base.obj -o out.obj {line}"));
        let result = read("out.obj");
        assert_eq!(result.mesh().corners(), given.mesh().corners());
        assert!(result.shaped_edges().eq(given.shaped_edges()));
        let differs = |&v: &usize| result.mesh().positions()[v] != given.mesh().positions()[v];
        Vec::from_iter((0..441).filter(differs).map(|v| (v % 21, v / 21)))
    };
    assert_eq!(
        changed("--lambda 0.5 --mu -0.53 --pin 22,30-32").len(),
        19 * 19 - 4
    );
    assert_eq!(
        changed("--boundary slide --weights cotangent").len(),
        21 * 21
    );
    let painted = changed("--features s.json --brush 40");
    assert!(painted.contains(&(10, 12)) && painted.contains(&(11, 8)));
    assert!(painted.iter().all(|&(x, y)| x.abs_diff(10) <= 3 && y != 10));
    assert!(changed("--features s.json --lines slide").contains(&(10, 10)));

    for (flags, code) in [
        ("--pin 0-4000000000", 1),
        ("--lambda 1 --iterations 99", 1),
        ("--mu 0.5", 2),
    ] {
        let line = format!("smooth base.obj -o bad.obj {flags}");
        assert_eq!(
            marume(here, line.split(' ')).status.code(),
            Some(code),
            "{flags}"
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn real_files_keep_their_numbering_attributes_and_seams() {
    let folder = tempfile::tempdir().unwrap();
    for name in [
        "meshes/teapot.obj",
        "meshes/spot.obj",
        "formats/obj/spider.obj",
        "formats/ply/suzanne.ply",
    ] {
        let path = corpus(name);
        let out = format!("out.{}", path.extension().unwrap().display());
        marume_json(
            folder.path(),
            &["smooth", path.to_str().unwrap(), "-o", &out],
        );
        let [before, after] =
            [path, folder.path().join(out)].map(|path| unwelded(path).into_mesh());
        assert_eq!(before.corners(), after.corners(), "{name}");
        assert_eq!(
            (before.uvs(), before.colors()),
            (after.uvs(), after.colors()),
            "{name}"
        );
        assert_eq!(
            before.normals().is_some(),
            after.normals().is_some(),
            "{name}"
        );
        let open = |mesh: &Mesh| mesh.welded().census().boundary_edges;
        assert!(open(&after) <= open(&before), "{name}");
        let most = farthest(before.positions(), after.positions()) / diagonal(&before);
        assert!((1e-4..0.2).contains(&most), "{name}: {most}");
    }
}
