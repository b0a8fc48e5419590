//! `marume render`.

use std::path::Path;

use marume::camera::Camera;
use marume::glam::dvec2;
use marume::io::png;
use marume::mesh::Texture;
use serde_json::json;
use tempfile::TempDir;

use super::{MAGENTA, differences, pixel};
use crate::deform::files::pc2;
use crate::support::{assert_says, corpus, marume, marume_json};

/// The flags for [`super::pixel_camera`] and a plain picture on [`MAGENTA`].
const PLAIN: &str =
    "--eye 0,0,32 --target 0,0,0 --fov 90 --size 64x64 --background ff00ff --no-antialias";

/// A square of 8 by 8 pixels in the upper half of the picture, moved right by `x`.
fn square(x: i32) -> String {
    let right = x + 8;
    format!("v {x} 8 0\nv {right} 8 0\nv {right} 16 0\nv {x} 16 0\nf 1 2 3 4\n")
}

fn folder_with_square() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.obj"), square(0)).unwrap();
    folder
}

pub fn render(folder: &Path, args: &str) -> serde_json::Value {
    let args = Vec::from_iter(["render"].into_iter().chain(args.split_whitespace()));
    marume_json(folder, &args)
}

/// The first and last columns of row 20 that show a model.
fn span(picture: &Texture) -> [usize; 2] {
    let covered = Vec::from_iter((0..64).filter(|&x| pixel(picture, x, 20) != MAGENTA));
    [covered[0], covered[covered.len() - 1]]
}

fn spans(folder: &Path, report: &serde_json::Value) -> Vec<[usize; 2]> {
    let names = report["images"].as_array().unwrap().iter();
    let read = |name: &serde_json::Value| png::read(folder.join(name.as_str().unwrap())).unwrap();
    names.map(|name| span(&read(name))).collect()
}

#[test]
fn depth_is_the_distance_along_each_ray_with_the_bottom_row_first() {
    let folder = folder_with_square();
    let camera = "--eye -3,2,32 --target -1,0,0 --up 0.1,1,0 --fov 80 --size 48x64";
    let report = render(folder.path(), &format!("a.obj --depth d.pfm {camera}"));
    let camera: Camera = serde_json::from_value(report["camera"].clone()).unwrap();
    assert_eq!((camera.eye().x, camera.fov()), (-3.0, 80.0));
    let bytes = std::fs::read(folder.path().join("d.pfm")).unwrap();
    let values = bytes
        .strip_prefix(b"Pf\n48 64\n-1.0\n")
        .unwrap()
        .as_chunks()
        .0;
    assert_eq!(values.len(), 48 * 64);
    let mut hits = 0;
    for (i, &value) in (0..).zip(values) {
        let ray = camera.ray(dvec2(f64::from(i % 48), f64::from(63 - i / 48)) + 0.5);
        let (found, expected) = (f64::from(f32::from_le_bytes(value)), -32.0 / ray.z);
        let hit = camera.eye() + ray * expected;
        match (hit.x - 4.0).abs().max((hit.y - 12.0).abs()) {
            ..3.9 => assert!((found - expected).abs() < 1e-4, "{found} for {expected}"),
            4.1.. => assert_eq!(found, f64::INFINITY),
            _ => {}
        }
        hits += u32::from(found.is_finite());
    }
    assert!(hits > 70);
}

#[test]
fn the_sample_is_framed_moves_and_has_overlays() {
    let folder = tempfile::tempdir().unwrap();
    let picture = |name: &str| png::read(folder.path().join(name)).unwrap();
    let flags = "--size 120x90 --background transparent";
    let report = render(folder.path(), &format!("-o new/s.png --frames 3 {flags}"));
    // As paths, since Windows joins them with a backslash.
    let last = Path::new(report["images"][2].as_str().unwrap());
    assert_eq!(last, Path::new("new/s_0002.png"));
    assert_eq!(report["models"][0]["repairs"], json!([]));
    let first = picture("new/s_0000.png");
    assert!(differences(&first, &picture("new/s_0001.png")) > 500);
    let rows = (0..90).filter(|&y| (0..120).any(|x| pixel(&first, x, y)[3] > 0));
    let rows: Vec<_> = rows.collect();
    assert!(rows.len() > 60 && rows[0] > 0 && rows[rows.len() - 1] < 89);

    let mut seen: Vec<Texture> = Vec::new();
    for overlay in ["", "--lattice", "--outlines", "--wireframe", "--polygons"] {
        render(folder.path(), &format!("-o o.png {flags} {overlay}"));
        let new = picture("o.png");
        assert!(
            seen.iter().all(|old| differences(old, &new) > 300),
            "{overlay}"
        );
        seen.push(new);
    }
}

#[test]
fn caches_sequences_and_cages_move_the_model_rounded_or_not() {
    let folder = folder_with_square();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    let corners = |x: f32| [x, 8., 0., x + 8., 8., 0., x + 8., 16., 0., x, 16., 0.];
    write(
        "a.pc2",
        &pc2(4, 1.0, [-20.0, 0.0, 10.0].map(corners).as_flattened()),
    );
    for (name, x) in [("f2.obj", -20), ("f9.obj", 0), ("f10.obj", 10)] {
        write(name, square(x).as_bytes());
    }
    // The far face of the box goes 6 to the right.
    let moves = (0..64)
        .map(|i| json!({"index": [i % 4, i / 4 % 4, i / 16], "offset": [2 * (i % 4), 0, 0]}));
    let cage = json!({"version": 1, "min": [0, 0, -1], "max": [8, 16, 1], "cells": [1, 1, 1], "moves": Vec::from_iter(moves)});
    write("c.json", cage.to_string().as_bytes());

    let recorded = [[12, 19], [32, 39], [42, 49]];
    for (args, expected) in [
        ("a.obj --cache a.pc2 --frames 3", &recorded[..]),
        ("a.obj --cache a.pc2 --frames 3 --polygons", &recorded),
        ("f10.obj f2.obj f9.obj --sequence --frames 3", &recorded),
        (
            "f10.obj f9.obj --sequence --frames 2",
            &[[32, 39], [42, 49]],
        ),
        ("f9.obj f2.obj --sequence --frames 2", &[[32, 39], [12, 19]]),
        (
            "a.obj --cache a.pc2 --frames 2 --fps 48 --time 0.125",
            &[[42, 49], [22, 29]],
        ),
        ("a.obj --cage c.json", &[[32, 45]]),
        (
            "a.obj --cage c.json --frames 4",
            &[[32, 39], [32, 42], [32, 45], [32, 42]],
        ),
        ("a.obj --frames 2", &[[32, 39], [24, 31]]),
        ("f2.obj f10.obj", &[[12, 49]]),
    ] {
        let report = render(folder.path(), &format!("{args} -o m.png {PLAIN}"));
        assert_eq!(spans(folder.path(), &report), expected, "{args}");
    }
}

#[test]
fn a_cache_or_sequence_goes_by_the_vertices_of_the_file_even_where_seams_would_be_welded() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    // A tetrahedron whose faces share no vertex.
    let corners = [[0., 8., 0.], [8., 8., 0.], [8., 16., 0.], [6., 10., -1.]];
    let frames = [0.0, 10.0].map(|shift: f32| {
        let order = [0, 1, 2, 1, 0, 3, 2, 1, 3, 0, 2, 3];
        order.map(|i: usize| [corners[i][0] + shift, corners[i][1], corners[i][2]])
    });
    for (name, frame) in ["f0.obj", "f1.obj"].iter().zip(frames) {
        let vertices = frame
            .map(|[x, y, z]| format!("v {x} {y} {z}\nvt {x} {z}\n"))
            .concat();
        let faces = [1, 4, 7, 10].map(|i| format!("f {i}/{i} {0}/{0} {1}/{1}\n", i + 1, i + 2));
        write(name, (vertices + &faces.concat()).as_bytes());
    }
    write("a.pc2", &pc2(12, 1.0, frames.as_flattened().as_flattened()));
    assert_eq!(
        marume_json(folder.path(), &["info", "f0.obj"])["vertices"],
        4
    );
    for args in ["f0.obj --cache a.pc2", "f0.obj f1.obj --sequence"] {
        let report = render(
            folder.path(),
            &format!("{args} --frames 2 --polygons -o m.png {PLAIN}"),
        );
        assert_eq!(
            spans(folder.path(), &report)
                .iter()
                .map(|s| s[1])
                .collect::<Vec<_>>(),
            [39, 49]
        );
    }
}

#[test]
fn the_clips_of_a_gltf_file_play_by_name_and_by_number() {
    let folder = tempfile::tempdir().unwrap();
    // A strip of two triangles, two times, and two translations.
    let numbers: [f32; 20] = [
        0., 8., 0., 8., 8., 0., 0., 16., 0., 8., 16., 0., 0., 1., 0., 0., 0., 20., 0., 0.,
    ];
    std::fs::write(
        folder.path().join("a.bin"),
        numbers.map(f32::to_le_bytes).as_flattened(),
    )
    .unwrap();
    let accessor = |first: u32, count: u32, kind: &str| json!({"bufferView": 0, "byteOffset": 4 * first, "componentType": 5126, "count": count, "type": kind});
    let clip = |name: &str, interpolation: &str| {
        json!({"name": name, "samplers": [{"input": 1, "output": 2, "interpolation": interpolation}],
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]})
    };
    let gltf = json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0, "translation": [-10, 0, 0]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5}]}],
        "buffers": [{"uri": "a.bin", "byteLength": 80}], "bufferViews": [{"buffer": 0, "byteLength": 80}],
        "accessors": [accessor(0, 4, "VEC3"), accessor(12, 2, "SCALAR"), accessor(14, 2, "VEC3")],
        "animations": [clip("slide", "LINEAR"), clip("jump", "STEP")],
    });
    std::fs::write(folder.path().join("a.gltf"), gltf.to_string()).unwrap();
    for (args, expected) in [
        ("", &[[22, 29]][..]),
        ("--frames 2", &[[32, 39], [42, 49]]),
        ("--frames 2 --clip jump", &[[32, 39], [32, 39]]),
        ("--time 1 --clip 1", &[[52, 59]]),
    ] {
        let report = render(
            folder.path(),
            &format!("a.gltf {args} --polygons -o m.png {PLAIN}"),
        );
        assert_eq!(spans(folder.path(), &report), expected, "{args}");
    }
}

#[test]
fn an_animated_png_holds_the_same_frames_as_the_numbered_files() {
    let folder = folder_with_square();
    let args = format!("a.obj --frames 3 --fps 2 {PLAIN}");
    render(folder.path(), &format!("{args} -o n.png"));
    for (name, flag) in [("one.APNG", ""), ("one.png", "--animated")] {
        render(folder.path(), &format!("{args} -o {name} {flag}"));
        let bytes = std::fs::read(folder.path().join(name)).unwrap();
        let mut reader = ::png::Decoder::new(std::io::Cursor::new(bytes))
            .read_info()
            .unwrap();
        assert_eq!(reader.info().animation_control.unwrap().num_frames, 3);
        for frame in 0..3 {
            let mut found = vec![0; 64 * 64 * 4];
            reader.next_frame(&mut found).unwrap();
            let control = reader.info().frame_control.unwrap();
            assert_eq!(2 * control.delay_num, control.delay_den);
            let expected = png::read(folder.path().join(format!("n_000{frame}.png"))).unwrap();
            assert!(found == expected.pixels().as_flattened());
        }
    }
}

#[test]
fn detail_follows_the_pixel_error_and_a_small_budget_coarsens_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let run_at = |side: u32, flags: &str| {
        let flags = format!("{flags} --size {side}x{side}");
        let args = format!(
            "render -o a.png --no-antialias --background ff00ff --eye 2,3,7 --target 0,1.3,0 --json {flags}"
        );
        let output = marume(folder.path(), args.split_whitespace());
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let warned = String::from_utf8_lossy(&output.stderr).contains("--triangle-budget");
        assert_eq!(report["models"][0]["coarsened"], warned);
        let picture = png::read(folder.path().join("a.png")).unwrap();
        (report["triangles"].as_u64().unwrap(), warned, picture)
    };
    let run = |flags: &str| run_at(300, flags);
    let (dense, _, truth) = run_at(1500, "--div 16");
    let (usual, warned, picture) = run("");
    assert!(!warned && usual < dense / 10, "{usual} of {dense}");
    // A pixel may differ only beside the true silhouette. That is drawn five times as large, so
    // that the thin gaps between the arms show.
    for (x, y) in (1..299).flat_map(|x| (1..299).map(move |y| (x, y))) {
        let empty = pixel(&picture, x, y) == MAGENTA;
        let sample = |i: usize| pixel(&truth, 5 * x + i % 7 - 1, 5 * y + i / 7 - 1);
        let agrees = |i| (sample(i) == MAGENTA) == empty;
        assert!((0..49).any(agrees), "pixel {x}, {y}");
    }
    assert!(run("--cull-back-faces").0 < usual);
    let (fine, ..) = run("--pixel-error 0.05");
    assert!(fine > 3 * usual);
    let (held, warned, _) = run(&format!(
        "--pixel-error 0.05 --triangle-budget {}",
        fine / 2
    ));
    assert!(
        warned && (usual..=fine / 2).contains(&held),
        "{held} of {fine}"
    );
}

#[test]
fn repairs_are_reported_to_people_and_to_scripts() {
    let folder = folder_with_square();
    let fins = square(0) + "v 4 12 5\nv 4 12 -5\nf 1 2 5\nf 1 2 6\n";
    std::fs::write(folder.path().join("a.obj"), fins).unwrap();
    let output = marume(
        folder.path(),
        "render a.obj -o a.png --size 8x8 --json".split(' '),
    );
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let repair = report["models"][0]["repairs"][0].as_str().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains(&format!("warning: a.obj: {repair}")));
}

#[test]
fn a_mesh_over_the_limits_of_rounding_is_drawn_as_polygons() {
    let folder = tempfile::tempdir().unwrap();
    let rim = (0..3000).map(|i| (f64::from(i) / 3000.0 * std::f64::consts::TAU).sin_cos());
    let mut disc: String = rim
        .map(|(y, x)| format!("v {} {} 0\n", 23.0 * x, 23.0 * y))
        .collect();
    disc += &(1..=3000).fold("f".to_owned(), |face, i| face + &format!(" {i}"));
    std::fs::write(folder.path().join("a.obj"), disc).unwrap();
    let args = format!("render a.obj -o a.png --json {PLAIN}");
    let output = marume(folder.path(), args.split(' '));
    assert!(String::from_utf8_lossy(&output.stderr).contains("a.obj: drawn without rounding"));
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["models"][0]["rounded"], false);
    // The chord 11.5 above the middle reaches 19.9 each way.
    assert_eq!(spans(folder.path(), &report), [[12, 51]]);
}

#[test]
fn bad_requests_fail_with_their_cause_and_write_nothing() {
    let folder = folder_with_square();
    std::fs::write(folder.path().join("a.pc2"), pc2(1, 1.0, &[0.0; 3])).unwrap();
    std::fs::write(folder.path().join("dots.obj"), "v 0 0 0\n").unwrap();
    for (args, code, cause) in [
        ("a.obj", 2, "--output"),
        ("-o o.png --size 0x5", 2, "800x600"),
        ("-o o.png --eye 1,nan,3", 2, "three finite numbers"),
        ("-o o.png --frames 2 --fps 1e-320", 2, "a number from 0.001"),
        ("-o o.png --pixel-error 1 --div 4", 2, "cannot be used with"),
        ("-o o.png --frames 0", 2, "--frames"),
        ("-o o.png --background pink", 2, "hexadecimal"),
        ("-o o.png --sequence", 2, "FILE"),
        ("-o o.jpg", 1, "o.jpg: the name must end in .png"),
        ("-o o.png --fov -5", 1, "field of view"),
        ("-o o.png --eye 1,1,1 --target 1,1,1", 1, "both at"),
        ("-o o.apng --frames 2 --size 9000x9", 1, "at most 8192"),
        ("-o o.png --clip run", 1, "its clips are [\"wave\"]"),
        ("-o o.png missing.obj", 1, "missing.obj"),
        ("-o o.png dots.obj", 1, "dots.obj: it has no face"),
        (
            "-o o.png a.obj --texture a.obj",
            1,
            "not PNG, JPEG, WebP, BMP or TGA",
        ),
        (
            "-o o.png a.obj --cache a.pc2",
            1,
            "1 points, but a.obj has 4 vertices",
        ),
    ] {
        assert_says(&folder, &format!("render {args}"), code, cause);
        assert_eq!(folder.path().read_dir().unwrap().count(), 3, "{args}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn spot_with_its_texture_has_a_pink_muzzle_and_black_patches() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["spot_control_mesh.obj", "spot_texture.png"] {
        std::fs::copy(corpus("cages").join(name), folder.path().join(name)).unwrap();
    }
    let args =
        "spot_control_mesh.obj --texture spot_texture.png -o s.png --size 100x100 --eye 0,0.2,-3";
    render(folder.path(), args);
    let picture = png::read(folder.path().join("s.png")).unwrap();
    let [r, g, b, _] = pixel(&picture, 50, 50);
    assert!(r > g + 20 && g > b, "{r} {g} {b}");
    assert!(picture.pixels().iter().filter(|p| p[0] < 80).count() > 30);
}

/// wgpu falls back to it where there is no Vulkan driver, or none that can present to the window.
#[cfg(target_os = "linux")]
#[test]
fn opengl_draws_the_same_anti_aliased_picture() {
    let folder = folder_with_square();
    let [vulkan, gl] = ["vulkan", "gl"].map(|backend| {
        let mut command = crate::support::program();
        command
            .current_dir(folder.path())
            .env("WGPU_BACKEND", backend);
        let output = command
            .args("render a.obj -o a.png --size 64x48".split(' '))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        png::read(folder.path().join("a.png")).unwrap()
    });
    // Samples lie elsewhere in a pixel, so the outline may differ.
    assert!(
        differences(&vulkan, &gl) < 200,
        "{}",
        differences(&vulkan, &gl)
    );
}
