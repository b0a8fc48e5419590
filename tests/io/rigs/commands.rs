//! What the commands make of motion.

use std::path::Path;

use marume::io;
use serde_json::json;
use tempfile::TempDir;

use super::super::assert_bounds;
use super::{assert_same, triangles};
use crate::reference::gltf::{Player, items};
use crate::support::{assert_says, corpus, run};

fn folder_with(name: &str) -> TempDir {
    let (folder, files) = (
        tempfile::tempdir().unwrap(),
        Path::new(env!("CARGO_MANIFEST_DIR")),
    );
    std::fs::copy(
        files.join("tests/io/files").join(name),
        folder.path().join("a.gltf"),
    )
    .unwrap();
    folder
}

fn read(folder: &TempDir, name: &str) -> io::MeshFile {
    io::read(folder.path().join(name)).unwrap()
}

#[test]
fn default_morph_weights_shape_a_still() {
    let folder = folder_with("gltf_default_morph.gltf");
    for (line, name) in [("convert", "a.stl"), ("tessellate --div 0", "a.obj")] {
        assert_says(
            &folder,
            &format!("{line} a.gltf -o {name}"),
            0,
            "morph targets",
        );
        assert_bounds(
            read(&folder, name).lattice.mesh(),
            [0.0; 3],
            [1.0, 3.0, 0.0],
        );
    }
    assert_eq!(
        run(&folder, "compare a.gltf a.stl --samples 100")["max"]
            .as_f64()
            .map(|max| max < 1e-4),
        Some(true)
    );
}

#[test]
fn a_part_of_no_size_stays_where_its_node_is() {
    let folder = folder_with("gltf_zero_scale.gltf");
    assert_eq!(
        read(&folder, "a.gltf")
            .lattice
            .mesh()
            .bounds()
            .unwrap()
            .min
            .x,
        5.0
    );
    run(&folder, "convert a.gltf -o a.off");
    assert_bounds(
        read(&folder, "a.off").lattice.mesh(),
        [5.0, 0.0, 0.0],
        [5.0, 0.0, 0.0],
    );
    run(&folder, "convert a.gltf -o b.gltf");
    let player = Player::open(folder.path().join("b.gltf"));
    assert_eq!(player.json["nodes"][0]["scale"], json!([0.0, 0.0, 0.0]));
    assert_same(
        &player.triangles(Some((0, 0.5))),
        &triangles(&read(&folder, "a.gltf"), Some((0, 0.5))),
        1e-6,
    );
}

#[test]
fn a_second_scene_is_named() {
    assert_says(
        folder_with("gltf_two_scenes.gltf"),
        "info a.gltf",
        0,
        "skipped the scenes",
    );
}

/// A tetrahedron that a node lifts by 2 in a second, beside a cage and a stroke for it.
fn lifted() -> TempDir {
    let root = json!({
        "nodes": [{"name": "box", "mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "animations": [{
            "name": "lift",
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
            "samplers": [{"input": 1, "output": 2}],
        }],
    });
    let points = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]];
    let corners = [0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2].map(|vertex| points[vertex]);
    let accessors = [
        ("VEC3", corners.as_flattened()),
        ("SCALAR", &[0., 1.]),
        ("VEC3", &[0., 0., 0., 0., 2., 0.]),
    ];
    let cage =
        json!({"version": 1, "min": [0, 0, 0], "max": [1, 1, 1], "cells": [1, 1, 1], "moves": []});
    let camera = json!({"eye": [0.3, 0.3, 5], "target": [0.3, 0.3, 0], "up": [0, 1, 0], "fov": 40, "size": [100, 100]});
    let strokes =
        json!({"version": 1, "strokes": [{"camera": camera, "points": [[0, 50], [99, 50]]}]});
    let folder = tempfile::tempdir().unwrap();
    let model = super::super::gltf::with_accessors(root, &accessors);
    for (name, content) in [
        ("a.gltf", model),
        ("cage.json", cage),
        ("cut.json", strokes),
    ] {
        std::fs::write(folder.path().join(name), content.to_string()).unwrap();
    }
    folder
}

#[test]
fn a_command_keeps_motion_or_warns() {
    let folder = lifted();
    for line in [
        "convert",
        "convert --surface",
        "tessellate",
        "unround",
        "smooth --iterations 1",
        "deform --cage cage.json",
    ] {
        run(&folder, &format!("{line} a.gltf -o b.gltf"));
        let player = Player::open(folder.path().join("b.gltf"));
        assert_eq!(
            (player.paths(), &player.json["animations"][0]["name"]),
            (vec!["box".into()], &json!("lift")),
            "{line}"
        );
        let [before, after] = [0.0, 1.0].map(|seconds| player.triangles(Some((0, seconds)))[0][0]);
        assert!(
            (after - before).abs_diff_eq([0.0, 2.0, 0.0].into(), 1e-6),
            "{line}"
        );
        assert_says(&folder, &format!("{line} a.gltf -o b.ply"), 0, "animations");
    }
    for line in [
        "convert a.gltf -o b.xvl",
        "convert a.gltf -o b.step",
        "convert a.gltf --resolution 8 --no-measure -o b.nrrd",
        "convert a.gltf --resolution 8 --no-measure -o b.glb",
        "tessellate a.gltf --pixel-error 20 -o b.glb",
        "cut a.gltf --strokes cut.json -o b.glb",
        "fit a.gltf --vertices 4 -o b.mrl",
        "combine a.gltf a.gltf --union --resolution 8 -o b.glb",
    ] {
        assert_says(&folder, line, 0, "animation");
    }
}

#[test]
fn a_pose_goes_out_with_its_nodes_and_no_rig() {
    let folder = lifted();
    for name in ["b.gltf", "b.mrl", "b.marume"] {
        run(
            &folder,
            &format!("convert a.gltf --polygons --clip lift --time 0.25 -o {name}"),
        );
        run(&folder, &format!("convert {name} --polygons -o c.gltf"));
        let (player, pose) = (
            Player::open(folder.path().join("c.gltf")),
            read(&folder, "c.gltf"),
        );
        assert!(pose.rig.is_empty() && player.paths() == ["box"]);
        assert_eq!(
            player.json["nodes"][0]["translation"],
            json!([0.0, 0.5, 0.0])
        );
        assert_same(
            &player.triangles(None),
            &triangles(&read(&folder, "a.gltf"), Some((0, 0.25))),
            1e-4,
        );
    }
}

#[test]
fn deform_knows_a_native_lattice_by_its_content() {
    let folder = lifted();
    run(&folder, "convert a.gltf -o a.mrl");
    std::fs::rename(folder.path().join("a.mrl"), folder.path().join("a.bin")).unwrap();
    assert_says(
        &folder,
        "deform a.bin --cage cage.json -o b.stl",
        0,
        "bare cage",
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn real_rigs_come_back_whole() {
    // Nodes, meshes, the joints of the skin, and clips.
    for (name, counts) in [
        ("Fox", [26, 1, 24, 3]),
        ("CesiumMan", [22, 1, 19, 1]),
        ("Knight", [57, 15, 41, 76]),
    ] {
        let file = io::read(corpus(&format!("assets/rigs/{name}.glb"))).unwrap();
        let (Player { json, .. }, again) = super::exported(&file);
        let arrays = [
            &json["nodes"],
            &json["meshes"],
            &json["skins"][0]["joints"],
            &json["animations"],
        ];
        assert_eq!(
            (
                arrays.map(|array| items(array).len()),
                items(&json["skins"]).len()
            ),
            (counts, 1)
        );
        let (moment, size) = (
            Some((counts[3] / 2, 0.31)),
            file.lattice.mesh().bounds().unwrap().diagonal(),
        );
        let [before, after] = [&file, &again].map(|file| {
            let corners = triangles(file, moment).into_flattened();
            corners
                .iter()
                .map(|p| p * p.length())
                .sum::<marume::glam::DVec3>()
                / corners.len() as f64
        });
        assert!(
            before.distance(after) < 1e-7 * size * size,
            "{name}: {before} {after}"
        );
    }
}
