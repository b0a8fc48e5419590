//! Tests of `marume::model`: the rule for rounding, conversions and transforms.

use std::ops::ControlFlow;

use marume::glam::{DQuat, DVec3};
use marume::io::{self, LoadOptions};
use marume::lattice::shapes;
use marume::metaball::{Ball, Metaballs};
use marume::model::{ConvertOptions, Kind, Model, Rounding};
use marume::{ErrorKind, Watch};

use crate::scene::{ball, globe, skewed};
use crate::support::{Random, assert_says, enclosed, gpu, marume, run};

/// A cage of quads, a few triangles and many, each in several formats.
fn files() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, sides) in [("cage", [8, 4]), ("dense", [40, 25])] {
        for extension in ["obj", "mrl", "xvl", "stl", "glb"] {
            let path = folder.path().join(format!("{name}.{extension}"));
            io::write(path, &shapes::torus(sides[0], sides[1]).unwrap()).unwrap();
        }
    }
    run(&folder, "convert dense.glb -o triangles.mrl");
    run(
        &folder,
        "convert dense.glb --scheme catmull-clark -o tagged.obj",
    );
    run(&folder, "convert cage.obj --polygons -o flat.marume");
    run(&folder, "convert dense.stl --surface -o round.marume");
    folder
}

#[test]
fn each_preset_rounds_what_its_table_says() {
    use Rounding::{Convert, Display, Measure, Polygons, Publish, Surface};
    let folder = files();
    for (name, expected) in [
        ("cage.mrl", "SS.S.S"),
        ("cage.xvl", "SS.S.S"),
        ("triangles.mrl", "SS.S.S"),
        ("cage.obj", "S..S.S"),
        ("cage.glb", "S..S.S"),
        ("dense.obj", "S..S.S"),
        ("tagged.obj", "S..S.S"),
        ("dense.glb", "...S.S"),
        ("cage.stl", "...S.S"),
        ("flat.marume", ".....S"),
        ("round.marume", "SSSS.S"),
    ] {
        let found = [Display, Measure, Convert, Publish, Polygons, Surface].map(|rounding| {
            let mut options = LoadOptions::default();
            options.rounding = rounding;
            let loaded = io::load(
                folder.path().join(name),
                &gpu().into(),
                &options,
                Watch::NONE,
            );
            ['.', 'S'][usize::from(loaded.unwrap().scene.objects[0].as_mesh().unwrap().rounded)]
        });
        assert_eq!(String::from_iter(found), expected, "{name}");
    }
}

#[test]
fn render_draws_scans_as_they_are_unless_a_flag_asks_for_a_surface() {
    let folder = files();
    let rounds = |line: &str| {
        run(&folder, &format!("render {line} --size 16x12 -o a.png"))["models"][0]["rounded"]
            == true
    };
    assert!(!rounds("dense.glb") && !rounds("cage.stl") && !rounds("cage.obj --polygons"));
    for flag in [
        "--surface",
        "--div 2",
        "--pixel-error 1",
        "--scheme lattice",
        "--cull-back-faces",
    ] {
        assert!(rounds(&format!("cage.stl {flag}")), "{flag}");
        assert_says(
            &folder,
            &format!("render cage.stl --polygons {flag} -o a.png"),
            2,
            "cannot be used",
        );
    }
}

#[test]
fn convert_and_compare_agree_when_they_are_asked_the_same() {
    let folder = files();
    let means = ["--polygons", "--surface"].map(|flag| {
        let converted = run(
            &folder,
            &format!("convert cage.mrl {flag} --resolution 64 -o a.nrrd"),
        );
        let compared = run(&folder, &format!("compare cage.mrl a.nrrd {flag}"));
        let [a, b] = [converted, compared].map(|report| report["mean"].as_f64().unwrap());
        assert!((a / b - 1.0).abs() < 0.01, "{flag}: {a} and {b}");
        run(&folder, "compare cage.mrl a.nrrd")["mean"]
            .as_f64()
            .unwrap()
    });
    assert!(means[0] > 10.0 * means[1], "{means:?}");
    let areas = ["", "--surface"]
        .map(|flag| run(&folder, &format!("info cage.mrl {flag}"))["area"].as_f64());
    assert!(areas[1] < areas[0]);
}

#[test]
fn a_native_lattice_warns_before_it_goes_out_as_its_bare_cage() {
    let folder = files();
    for output in [
        "a.stl",
        "a.glb",
        "a.ply",
        "a.nrrd --resolution 16",
        "a.obj --resolution 16",
    ] {
        assert_says(
            &folder,
            &format!("convert cage.xvl -o {output}"),
            0,
            "--surface writes",
        );
    }
    for line in [
        "cage.mrl -o a.ply --polygons",
        "cage.mrl -o a.ply --surface",
        "cage.mrl -o a.obj",
        "cage.obj -o a.ply",
    ] {
        let said = marume(folder.path(), format!("convert {line}").split(' ')).stderr;
        assert_eq!(String::from_utf8_lossy(&said), "", "{line}");
    }
}

#[test]
fn polygons_go_to_cad_and_to_a_page_with_flat_faces() {
    let folder = files();
    run(
        &folder,
        "publish cage.stl --polygons --separate -o flat.html",
    );
    let apart = run(&folder, "compare cage.stl flat.page.mrl");
    assert!(apart["max"].as_f64().unwrap() < 0.01, "{apart}");
    assert_eq!(
        run(&folder, "convert cage.obj --polygons -o flat.step")["solids"],
        1
    );
}

#[test]
fn every_kind_becomes_every_other_and_can_be_cancelled() {
    let (gpu, mut options) = (gpu().into(), ConvertOptions::default());
    (options.resolution, options.balls.most_balls) = (Some(40), 3);
    let mesh = ball()
        .model()
        .convert(Kind::Mesh, &gpu, &options, Watch::NONE)
        .unwrap()
        .model;
    for source in [mesh, ball().into_model(), globe().into_model()] {
        for kind in [Kind::Mesh, Kind::Metaballs, Kind::Volume] {
            let made = source
                .convert(kind, &gpu, &options, Watch::NONE)
                .unwrap()
                .model;
            let volume = enclosed(
                &made
                    .to_polygons(&gpu, &Default::default(), Watch::NONE)
                    .unwrap(),
            );
            let ratio = volume / (4.0 / 3.0 * std::f64::consts::PI);
            assert!(
                made.kind() == kind && (ratio - 1.0).abs() < 0.02,
                "{} to {kind:?}: {ratio}",
                source.noun()
            );
            let stopped = source.convert(
                kind,
                &gpu,
                &options,
                Watch::new(&|_| ControlFlow::Break(())),
            );
            assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
        }
    }
}

#[test]
fn a_transformed_ellipsoid_has_the_field_of_the_old_one() {
    let mut random = Random(17);
    let mut vector = || DVec3::from([(); 3].map(|()| random.range(0.3, 2.0)));
    let reach = |ball: &Ball, point: DVec3| {
        (ball.rotation.normalize().inverse() * (point - ball.center) / (ball.scale * ball.radius))
            .length()
    };
    for round in 0..50 {
        let (mut old, mut transform) = (Ball::new(vector(), 0.8), skewed());
        (old.scale, old.rotation) = (vector(), DQuat::from_scaled_axis(vector()));
        if round == 0 {
            (old.scale, transform.scale) = (DVec3::ONE, DVec3::splat(3.0));
        }
        let model = Model::from(Metaballs::new(0.5, vec![old]).unwrap());
        let Model::Metaballs(model) = model.transformed(transform).unwrap() else {
            panic!("the kind has changed");
        };
        let (new, point) = (&model.balls()[0], vector());
        let moved = transform.affine().transform_point3(point);
        assert!((reach(new, moved) / reach(&old, point) - 1.0).abs() < 1e-9);
        assert!(round > 0 || new.scale == DVec3::ONE);
    }
}
