//! `marume render` and `marume sculpt` on volumes.

use std::fs;

use marume::io;
use serde_json::json;
use tempfile::TempDir;

use super::reference::Field;
use super::*;
use crate::support::{marume, marume_json, run};

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let volume = filled(cube(48), 0.0, |p| 0.7 - p.length());
    io::volume::write(folder.path().join("ball.nrrd"), &volume).unwrap();
    let wall = "v -9 -9 -2\nv 9 -9 -2\nv 0 9 -2\nf 1 2 3\n";
    fs::write(folder.path().join("wall.obj"), wall).unwrap();
    folder
}

fn depth_file(folder: &TempDir, pixels: usize) -> Vec<f32> {
    let file = fs::read(folder.path().join("out.pfm")).unwrap();
    bytemuck::pod_collect_to_vec(&file[file.len() - 4 * pixels..])
}

#[test]
fn render_mixes_a_volume_with_a_mesh_and_cuts_it() {
    let folder = folder();
    let common = "render ball.nrrd wall.obj --polygons --eye 0,0,4 --target 0,0,0 --size 33x33 \
        -o out.png --depth out.pfm --iso -0.1";
    let report = run(&folder, &format!("{common} --translucent --dense 0.4"));
    assert_eq!(report["voxels"], 48 * 48 * 48);
    assert_eq!(report["models"][1]["dims"], json!([48, 48, 48]));
    let depth = depth_file(&folder, 33 * 33);
    assert!((depth[16 * 33 + 16] - 3.2).abs() < 1e-3 && (6.0..6.5).contains(&depth[16]));

    run(
        &folder,
        &format!("{common} --contours 0.2 --section 22.5,16.5,10.5,16.5,16.5,10.5"),
    );
    let camera = Camera::new(DVec3::Z * 4.0, DVec3::ZERO, DVec3::Y, 40.0, [33, 33]).unwrap();
    let ray = camera.ray(dvec2(22.5, 16.5));
    let cut = chord(camera.eye(), ray, DVec3::ZERO, 0.8).unwrap()[0] * -ray.z;
    assert!((f64::from(depth_file(&folder, 33 * 33)[16 * 33 + 16]) - cut).abs() < 2e-3);
}

#[test]
fn sculpt_replays_the_frozen_edits_and_grows_the_volume() {
    let folder = folder();
    fs::write(
        folder.path().join("edits.json"),
        include_str!("version-1.edits.json"),
    )
    .unwrap();
    let report = run(
        &folder,
        "sculpt ball.nrrd --iso 0 --edits edits.json -o out.nrrd --preview out.png",
    );
    assert_eq!(report["dims"], json!([48, 48, 64]));
    for (edit, z) in [(0, 0.7), (1, 1.15), (3, 0.95)] {
        let found = report["edits"][edit]["pick"]["position"][2]
            .as_f64()
            .unwrap();
        assert!((found - z).abs() < 0.006, "edit {edit}: {found}");
    }
    let rays = |edit: usize| report["edits"][edit]["rays"].as_u64().unwrap();
    assert!(rays(1) == 0 && rays(2) > 0 && rays(2) < rays(0));
    let written = io::volume::read(folder.path().join("out.nrrd"))
        .unwrap()
        .volume;
    let depth = Field::new(&written).first_crossing(DVec3::Z * 4.0, -DVec3::Z, 4.0, 0.01);
    assert!((depth.unwrap() - 3.05).abs() < 0.006);
    assert_eq!(
        io::png::read(folder.path().join("out.png")).unwrap().size(),
        [65, 65]
    );
}

#[test]
fn sculpt_writes_a_sample() {
    let folder = folder();
    run(&folder, "sculpt --sample head --resolution 24 -o head.nrrd");
    let written = io::volume::read(folder.path().join("head.nrrd"))
        .unwrap()
        .volume;
    assert!(written.values() == marume::voxel::sample::head(gpu(), 24).unwrap().values());
}

#[test]
fn bad_edits_and_flags_are_refused_and_write_nothing() {
    let (folder, sculpt) = (folder(), "sculpt ball.nrrd --edits bad.json -o out.nrrd");
    let smooth = r#""op": "smooth", "at": [0, 0, 0], "radius": 1"#;
    for (args, keys, message) in [
        (
            sculpt,
            r#""op": "delete", "ball": 0"#,
            "bad.json: edit 0: a volume has no balls",
        ),
        (
            sculpt,
            r#""op": "smooth", "at": [0, 0, 0]"#,
            "edit 0: it needs \"radius\"",
        ),
        (
            sculpt,
            &format!(r#"{smooth}, "strength": 2"#),
            "edit 0: the tool: its strength",
        ),
        (
            sculpt,
            r#""op": "add", "at": [1e6, 0, 0], "radius": 1"#,
            "edit 0: the volume cannot grow",
        ),
        (
            sculpt,
            r#""op": "pick", "pixel": [0, 0]"#,
            "edit 0: there is no surface",
        ),
        (
            "sculpt --sample bear --edits bad.json -o out.json",
            smooth,
            "only a volume",
        ),
        (
            "sculpt ball.nrrd --edits bad.json -o out.obj",
            smooth,
            "out.obj",
        ),
        (
            "render wall.obj --iso 1 -o out.png",
            smooth,
            "--iso needs a volume",
        ),
        (
            "render wall.obj --translucent -o out.png",
            smooth,
            "--translucent needs",
        ),
        (
            "render ball.nrrd --resolution 9 -o out.png",
            smooth,
            "--resolution needs",
        ),
    ] {
        let camera = r#""camera": {"eye": [0, 0, 9], "target": [0, 0, 0]}"#;
        let edits = format!(r#"{{"version": 1, {camera}, "edits": [{{{keys}}}]}}"#);
        fs::write(folder.path().join("bad.json"), edits).unwrap();
        let output = marume(folder.path(), args.split(' '));
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && errors.contains(message),
            "{args}: {errors}"
        );
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn the_default_camera_frames_the_solid_of_real_volumes() {
    let folder = folder();
    for name in ["CT_pitch.nii.gz", "tooth.nhdr", "chr_knight.vox"] {
        let path = crate::support::corpus("volumes").join(name);
        let flags = "render --up 0,0,1 --size 64x64 --no-antialias --depth out.pfm";
        marume_json(
            folder.path(),
            &Vec::from_iter(flags.split(' ').chain(path.to_str())),
        );
        let hits = depth_file(&folder, 64 * 64)
            .into_iter()
            .enumerate()
            .filter(|hit| hit.1.is_finite());
        let hits = hits.map(|(i, _)| dvec3((i % 64) as f64, (i / 64) as f64, 0.0));
        let seen = marume::mesh::Bounds::around(hits).unwrap();
        assert!(
            seen.min.x.min(seen.min.y) > 0.0 && seen.max.max_element() < 63.0,
            "{name}"
        );
        assert!(
            (seen.max - seen.min).max_element() > 44.0,
            "{name}: {seen:?}"
        );
    }
}
