//! The pages of `docs/tutorials`, whose `sh` blocks are run as they stand.

// Its `main` and what only that uses are not called here.
#[allow(dead_code)]
#[path = "../../examples/embed.rs"]
mod embed;

use std::path::Path;
use std::process::Command;

use marume::glam::DVec3;
use marume::io;
use marume::mesh::Mesh;
use tempfile::TempDir;

use crate::support::{enclosed, run};

/// The lines of a page's blocks in one language.
fn blocks(page: &str, language: &str) -> String {
    let fenced = page.split("```").skip(1).step_by(2);
    let code = String::from_iter(fenced.filter_map(|block| block.strip_prefix(language)));
    assert!(!code.is_empty(), "there is no {language} block");
    code
}

/// Runs a page's commands in a new folder. None may fail or warn.
fn follow(page: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("marume() {{ \"$MARUME\" \"$@\"; }}{}", blocks(page, "sh"));
    let mut shell = Command::new("sh");
    shell.env("MARUME", env!("CARGO_BIN_EXE_marume"));
    shell.env("MARUME_TUNING", "");
    let output = (shell.current_dir(&folder).args(["-exc", &script]).output()).unwrap();
    let trace = String::from_utf8_lossy(&output.stderr);
    let warns = trace.lines().any(|line| line.starts_with("warning: "));
    assert!(output.status.success() && !warns, "{trace}");
    folder
}

fn solid(folder: &TempDir, name: &str) -> Mesh {
    let mesh = io::read(folder.path().join(name))
        .unwrap()
        .lattice
        .into_mesh();
    let census = mesh.census();
    assert_eq!((census.boundary_edges, census.components), (0, 1), "{name}");
    mesh
}

/// What `compare` finds to be the largest and the mean distance.
fn apart(folder: &TempDir, names: &str) -> [f64; 2] {
    let report = run(folder, &format!("compare {names} --samples 20000"));
    ["max", "mean"].map(|key| report[key].as_f64().unwrap())
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn a_scan_becomes_a_cad_solid_and_a_page() {
    let folder = follow(include_str!("../../docs/tutorials/ct-to-cad.md"));
    let [rough, smooth, base, vault] = ["skull.ply", "smooth.ply", "piece-0.ply", "piece-1.ply"]
        .map(|name| enclosed(&solid(&folder, name)));
    assert!((smooth / rough - 1.0).abs() < 0.01, "{smooth} from {rough}");
    assert!(((base + vault) / smooth - 1.0).abs() < 1e-3);
    assert!(solid(&folder, "piece-1.ply").bounds().unwrap().min.y > 20.0);

    assert_eq!(solid(&folder, "vault.mrl").positions().len(), 200);
    let [max, mean] = apart(&folder, "piece-1.ply vault.mrl");
    assert!(max < 0.4 && mean < 0.03, "{max}, {mean}");
    let text = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(text("vault.step").matches("MANIFOLD_SOLID_BREP").count(), 1);
    assert!(text("vault.html").contains("<title>Cranial vault</title>"));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn a_body_grows_a_belly_and_a_hat() {
    let folder = follow(include_str!("../../docs/tutorials/reshape-a-body.md"));
    let [max, mean] = apart(&folder, "stout.nrrd stout.balls.json");
    assert!(max < 1.5 && mean < 0.05, "{max}, {mean}");

    run(
        &folder,
        "convert edited.balls.json --largest --no-measure -o edited.ply",
    );
    let [before, after] = ["body.obj", "edited.ply"].map(|name| solid(&folder, name));
    let front = |mesh: &Mesh, height: f64| {
        let level = (mesh.positions().iter()).filter(|p| (p.y - height).abs() < 0.02);
        level.map(|p| p.z).fold(f64::MIN, f64::max)
    };
    let grown = [0.5, 1.1].map(|height| front(&after, height) - front(&before, height));
    assert!(grown[0].abs() < 0.01 && grown[1] > 0.05, "{grown:?}");
    // Alone, the top ball would be a sphere of half its radius.
    assert!((after.bounds().unwrap().max.y - (1.95 + 0.035)).abs() < 0.01);
    let preview = io::png::read(folder.path().join("edited.png")).unwrap();
    let is_blue = |[r, _, b, _]: &&[u8; 4]| u16::from(*b) > 2 * u16::from(*r);
    assert!(preview.pixels().iter().filter(is_blue).count() > 100);
}

/// Which pixels `render` covers at a moment, from the example's camera.
fn covered(folder: &Path, mesh: &Mesh, seconds: f64) -> Vec<bool> {
    let bounds = mesh.bounds().unwrap();
    let eye = bounds.center() + DVec3::new(0.4, 0.4, 1.1) * bounds.diagonal();
    let [eye, target] = [eye, bounds.center()].map(|p| format!("{},{},{}", p.x, p.y, p.z));
    let fov = 0.7_f64.to_degrees();
    let camera = format!("--eye {eye} --target {target} --fov {fov} --size 512x512");
    let look = "--background transparent --no-antialias";
    run(
        folder,
        &format!("render octopus.mrl --time {seconds} {camera} {look} -o own.png"),
    );
    let picture = io::png::read(folder.join("own.png")).unwrap();
    picture.pixels().iter().map(|pixel| pixel[3] > 0).collect()
}

#[test]
#[cfg_attr(not(unix), ignore = "needs sh")]
fn the_example_draws_the_motion_that_render_does() {
    let page = include_str!("../../docs/tutorials/in-your-renderer.md");
    let example = include_str!("../../examples/embed.rs");
    for line in blocks(page, "rust").lines() {
        assert!(example.contains(line.trim()), "not in the example: {line}");
    }

    let folder = follow(page);
    let model = io::read(folder.path().join("octopus.mrl")).unwrap();
    let app = embed::App::new(&model).unwrap();
    let differing = |a: &[bool], b: &[bool]| a.iter().zip(b).filter(|(a, b)| a != b).count();
    let [first, later] = [0.0, 1.0].map(|seconds| {
        let frame = app.frame(seconds).unwrap();
        let drawn = Vec::from_iter(frame.pixels().iter().map(|pixel| pixel[..3] != [0; 3]));
        let off = differing(
            &drawn,
            &covered(folder.path(), model.lattice.mesh(), seconds),
        );
        assert!(off < 200, "{off} pixels differ at {seconds} s");
        drawn
    });
    assert!(differing(&first, &later) > 2000);
}
