//! `marume info` on volumes, and `marume deform`.

use std::fs;
use std::path::Path;

use glam::DVec3;
use marume::io::{self, point_cache, volume};
use serde_json::{Value, json};

use crate::io::volume::headers::nrrd;
use crate::support::{indices, marume, marume_json};

/// A scan, a mesh and metaballs, all in the box of `cage.json`, which makes these moves.
fn folder(moves: Value) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let cage = json!({"version": 1, "min": [-1, -1, -1], "max": [3, 1, 5], "cells": [1, 1, 1], "moves": moves});
    for (name, bytes) in [
        ("scan", nrrd("spacings: 2 1 3\nencoding: text\n", "1 2 8 9")),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n".into()),
        (
            "a.balls.json",
            br#"{"version": 1, "balls": [{"center": [0, 0, 0], "radius": 1}]}"#.into(),
        ),
        ("cage.json", cage.to_string().into()),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn messages(folder: &Path, line: &str, code: i32) -> String {
    let output = marume(folder, line.split(' '));
    let messages = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(code), "{line}: {messages}");
    messages
}

#[test]
fn info_describes_a_volume_and_mesh_commands_point_to_convert() {
    let folder = folder(json!([]));
    let info = marume_json(folder.path(), &["info", "scan"]);
    let expected = json!({
        "kind": "volume", "dims": [2, 1, 2], "spacing": [2.0, 1.0, 3.0], "range": [1.0, 9.0], "iso": 5.0,
        "bounds": [[-1.0, -0.5, -1.5], [3.0, 0.5, 4.5]], "origin": [0.0, 0.0, 0.0], "solid_voxels": 2,
        "directions": [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], "labels": false, "colors": 0,
        "unit": null,
    });
    assert_eq!(info, expected);
    assert!(messages(folder.path(), "unround scan -o a.ply", 1).contains("marume convert"));
    // Content counts for more than the name.
    fs::rename(folder.path().join("a.obj"), folder.path().join("a.nii")).unwrap();
    assert_eq!(
        marume_json(folder.path(), &["info", "a.nii"])["kind"],
        "mesh"
    );
}

#[test]
fn one_cage_moves_every_kind_alike() {
    let moves =
        indices(glam::UVec3::splat(4)).map(|index| json!({"index": index, "offset": [-2, 0, 0]}));
    let folder = folder(moves.collect());
    let at = |name| folder.path().join(name);
    for files in [
        "scan -o grown.nrrd",
        "scan -o kept.nii --keep-grid --background -7",
        "a.obj -o b.ply",
        "a.balls.json -o b.balls.json",
    ] {
        assert_eq!(
            messages(
                folder.path(),
                &format!("deform {files} --cage cage.json"),
                0
            ),
            ""
        );
    }
    let [grown, kept] =
        ["grown.nrrd", "kept.nii"].map(|name| volume::read(at(name)).unwrap().volume);
    assert_eq!(
        (grown.values(), grown.grid().origin()),
        (&[1.0, 2.0, 1.0, 8.0, 9.0, 1.0][..], DVec3::X * -2.0)
    );
    assert_eq!(
        (kept.values(), kept.grid().origin()),
        (&[2.0, -7.0, 9.0, -7.0][..], DVec3::ZERO)
    );
    let vertex = io::read(at("b.ply")).unwrap().lattice.mesh().positions()[0];
    let center = io::balls::read(at("b.balls.json")).unwrap().model.balls()[0].center;
    assert!(
        [vertex, center]
            .iter()
            .all(|p| p.distance(DVec3::X * -2.0) < 1e-12)
    );
    assert!(messages(folder.path(), "deform scan --cage cage.json -o b.obj", 1).contains(".nrrd"));
    assert!(
        messages(
            folder.path(),
            "deform scan --cage cage.json -o b.nii --background nan",
            2
        )
        .contains("finite")
    );
}

#[test]
fn a_fold_is_reported() {
    let folder = folder(json!([{"index": [1, 1, 1], "offset": [60, 0, 0]}]));
    for line in [
        "deform scan --cage cage.json -o b.nrrd",
        "deform a.obj --cage cage.json -o b.obj --smooth",
    ] {
        assert!(messages(folder.path(), line, 0).contains("cage.json: the cage folds near"));
        assert_eq!(
            marume_json(folder.path(), &Vec::from_iter(line.split(' ')))["folds"],
            true
        );
    }
}

#[test]
fn a_cage_may_be_the_bare_array_of_its_values() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cage.json");
    fs::write(
        &path,
        "[1, [0, 0, 0], [1, 1, 1], [1, 2, 1], [[[1, 1, 1], [0.5, 0, 0]]]]",
    )
    .unwrap();
    assert_eq!(
        point_cache::read_cage(&path).unwrap().offset([1; 3]),
        DVec3::X / 2.0
    );
}
