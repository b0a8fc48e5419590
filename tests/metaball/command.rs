//! The files, and `info`, `sculpt` and `render` on them.

use std::fs;

use marume::glam::{Vec3, dvec3};
use marume::io::{balls, png};
use marume::metaball::sample;
use serde_json::json;

use super::*;
use crate::support::{marume, marume_json};

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("in.balls.json", include_str!("version-1.balls.json")),
        ("unnamed.txt", include_str!("version-1.balls.json")),
        ("edits.json", include_str!("version-1.edits.json")),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

#[test]
fn info_counts_and_bounds_the_balls_whatever_the_name() {
    let info = marume_json(folder().path(), &["info", "unnamed.txt"]);
    assert_eq!(
        (&info["kind"], &info["balls"]),
        (&json!("metaballs"), &json!(3))
    );
    let [min, max]: [DVec3; 2] = serde_json::from_value(info["bounds"].clone()).unwrap();
    assert!(min.distance(DVec3::splat(-2.0)) + max.distance(dvec3(4.0, 2.0, 2.0)) < 1e-12);
}

#[test]
fn a_written_file_reads_back() {
    let (folder, figure) = (folder(), sample::figure());
    let path = folder.path().join("figure.balls.json");
    balls::write(&path, &figure).unwrap();
    let read = balls::read(&path).unwrap();
    assert_eq!(
        (read.model.balls().len(), read.warnings.len()),
        (figure.balls().len(), 0)
    );
    for (a, b) in read.model.balls().iter().zip(figure.balls()) {
        let lengths = |ball: &Ball| ball.center + ball.scale * ball.radius;
        assert!(
            lengths(a).abs_diff_eq(lengths(b), 1e-14) && a.rotation.abs_diff_eq(b.rotation, 1e-14)
        );
        assert_eq!((a.color, a.density), (b.color, b.density));
    }
}

#[test]
fn sculpt_replays_every_kind_of_edit() {
    let folder = folder();
    let args = "sculpt in.balls.json --edits edits.json -o out.balls.json --preview out.png";
    let report = marume_json(folder.path(), &Vec::from_iter(args.split(' ')));
    assert_eq!(report["edits"][0]["pick"]["shares"], json!([[0, 1.0]]));
    let out = balls::read(folder.path().join("out.balls.json"))
        .unwrap()
        .model;
    let expected = [
        ([0.0, 0.0, 0.0], 2.0, 0.5),
        ([3.0, 0.0, 0.0], 1.0, 1.0),
        ([0.0, 0.0, 1.25], 0.6, 1.0),
        ([0.0, 1.0, 0.0], 0.4, -2.0),
        ([-2.0, 1.0, 0.0], 0.5, 1.0),
    ];
    assert_eq!((out.threshold(), out.balls().len()), (0.25, expected.len()));
    for (ball, (center, radius, density)) in out.balls().iter().zip(expected) {
        assert!(ball.center.distance(center.into()) < 1e-5, "{ball:?}");
        assert_eq!((ball.radius, ball.density), (radius, density));
    }
    assert_eq!(out.balls()[2].color, Vec3::Y);
    let [red, green, ..] = png::read(folder.path().join("out.png")).unwrap().pixels()[24 * 64 + 32];
    assert!(green / 2 > red);
}

#[test]
fn render_shows_balls_with_a_mesh_and_writes_their_depth() {
    let folder = folder();
    fs::write(
        folder.path().join("wall.obj"),
        "v -9 -9 -2\nv 9 -9 -2\nv 0 9 -2\nf 1 2 3\n",
    )
    .unwrap();
    let args = "render in.balls.json wall.obj --polygons --eye 0,0,4 --target 0,0,0 --size 33x33 \
        -o out.png --depth out.pfm --contours 0.2 --section 22.5,16.5,10.5,16.5,16.5,10.5";
    let report = marume_json(folder.path(), &Vec::from_iter(args.split_whitespace()));
    assert_eq!(
        (&report["balls"], &report["triangles"]),
        (&json!(3), &json!(1))
    );
    let file = fs::read(folder.path().join("out.pfm")).unwrap();
    let depth: Vec<f32> = bytemuck::pod_collect_to_vec(&file[file.len() - 4 * 33 * 33..]);
    // The three points are as far from the picture's middle, so the cut faces the eye.
    let ray = front([33, 33]).ray(dvec2(22.5, 16.5));
    let along = -4.0 * ray.z;
    let cut = (along - (along * along - 15.0).sqrt()) * -ray.z;
    assert!((f64::from(depth[16 * 33 + 16]) - cut).abs() < 1e-4);
    assert!((f64::from(depth[16]) - 6.0 / -front([33, 33]).ray(dvec2(16.5, 32.5)).z).abs() < 1e-3);
}

#[test]
fn bad_files_are_refused_with_place_and_cause() {
    let folder = folder();
    let ball =
        |keys: &str| format!(r#"{{"version": 1, "balls": [{{"center": [0, 0, 0], {keys}}}]}}"#);
    let edit = |keys: &str| format!(r#"{{"version": 1, "edits": [{{{keys}}}]}}"#);
    let (info, sculpt) = (
        "info bad.balls.json",
        "sculpt in.balls.json --edits bad.balls.json -o out.json",
    );
    for (args, text, message) in [
        (info, String::new(), "line 1, column 0"),
        (
            info,
            r#"{"version": 2}"#.into(),
            "version: this program reads version 1",
        ),
        (
            info,
            r#"{"version": 1, "threshold": 0, "balls": []}"#.into(),
            "threshold must be",
        ),
        (
            info,
            ball(r#""radius": 1, "density": null"#),
            "invalid type: null",
        ),
        (info, ball(r#""radius": 0"#), "ball 0: its radius"),
        (info, ball(r#""density": 1"#), "missing field `radius`"),
        (
            info,
            ball(r#""radius": 1, "scale": [1, -1, 1]"#),
            "ball 0: its scale",
        ),
        (
            info,
            ball(r#""radius": 1, "rotation": [0, 0, 0, 0]"#),
            "ball 0: its rotation",
        ),
        (
            info,
            ball(r#""radius": 1, "color": [255, 0, 0]"#),
            "ball 0: its color",
        ),
        (sculpt, edit(r#""op": "melt""#), "unknown variant `melt`"),
        (
            sculpt,
            edit(r#""op": "add", "pixel": [1, 1], "radius": 1"#),
            "edit 0: it needs a \"camera\"",
        ),
        (
            sculpt,
            edit(r#""op": "resize", "ball": 0, "radius": 1"#),
            "\"radius\" does not go",
        ),
        (
            sculpt,
            edit(r#""op": "delete", "ball": 3"#),
            "edit 0: there is no ball 3",
        ),
    ] {
        fs::write(folder.path().join("bad.balls.json"), text).unwrap();
        let output = marume(folder.path(), args.split(' '));
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{errors}");
        assert!(
            errors.contains("bad.balls.json: ") && errors.contains(message),
            "{errors}"
        );
        assert!(!folder.path().join("out.json").exists());
    }
}
