//! A model keeps its size through every format that states a unit.

use std::path::Path;

use marume::Unit;
use marume::io::{self, mrl};
use serde_json::json;
use tempfile::TempDir;

use super::{assert_near, model};
use crate::support::{assert_says, marume, run};

const BOX_20_MM: &str = "<X3D version='3.3'><head><unit category='length' name='mm' conversionFactor='0.001'/></head>\
                         <Scene><Shape><Box size='20 20 20'/></Shape></Scene></X3D>";

/// `box.x3d`, and `bare.obj`, which is 20 wide in no unit.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("box.x3d"), BOX_20_MM).unwrap();
    run(&folder, "convert box.x3d -o bare.obj --unit mm");
    folder
}

#[track_caller]
fn assert_width(folder: impl AsRef<Path>, file: &str, width: f64, unit: Option<&str>, share: f64) {
    let info = run(folder, &format!("info {file}"));
    let x = |corner: usize| info["bounds"][corner][0].as_f64().unwrap();
    assert_eq!(info["unit"], json!(unit), "{file}");
    assert_near(x(1) - x(0), width, share);
}

#[test]
fn each_format_gets_its_own_unit_or_the_inputs() {
    let folder = folder();
    run(&folder, "convert bare.obj --from-unit in -o in.3mf");
    for (output, width, unit) in [
        ("a.3mf", 20.0, Some("in")),
        ("a.mrl", 20.0, Some("in")),
        ("a.glb", 0.508, Some("m")),
        ("a.x3d", 0.508, Some("m")),
        ("a.wrl", 0.508, Some("m")),
        ("a.stl", 20.0, None),
        ("a.xvl", 20.0, None),
        ("b.stl --unit mm", 508.0, None),
        ("b.3mf --unit cm", 50.8, Some("cm")),
        ("b.mrl --unit um", 508e3, Some("um")),
        ("b.glb --unit mm", 0.508, Some("m")),
    ] {
        run(&folder, &format!("convert in.3mf -o {output}"));
        assert_width(
            &folder,
            output.split(' ').next().unwrap(),
            width,
            unit,
            1e-4,
        );
    }
    // With no unit to go by, the numbers stay.
    for (output, unit) in [("c.glb", None), ("c.3mf", Some("mm")), ("c.mrl", None)] {
        run(&folder, &format!("convert bare.obj -o {output}"));
        assert_width(&folder, output, 20.0, unit, 1e-4);
    }
    assert_says(&folder, "convert box.x3d -o d.stl", 0, "--unit mm");
    assert_says(
        &folder,
        "convert box.x3d -o d.glb --unit mm",
        0,
        "always in m",
    );
    assert_says(
        &folder,
        "convert bare.obj -o d.stl --unit mm",
        1,
        "--from-unit",
    );
    assert_says(
        &folder,
        "convert bare.obj -o d.stl --unit yards",
        2,
        "um, mm, cm",
    );
    run(&folder, "convert bare.obj --from-unit m -o c.glb");
    assert_says(
        &folder,
        "convert c.glb -o d.3mf --from-unit mm",
        0,
        "its unit is m",
    );
    assert_width(&folder, "d.3mf", 20.0, Some("mm"), 1e-9);
    assert_width(&folder, "box.x3d --from-unit mm", 20.0, Some("mm"), 1e-9);
    assert!(
        String::from_utf8(marume(folder.path(), ["info", "in.3mf"]).stdout)
            .unwrap()
            .contains("unit        in\n")
    );
}

#[test]
fn a_box_of_20_mm_is_that_in_step_and_iges() {
    let folder = folder();
    let text = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for (flag, half, in_step, in_iges) in [
        ("", 10.0, "SI_UNIT(.MILLI.,.METRE.)", ",2,2HMM,"),
        ("--unit m", 0.01, "SI_UNIT($,.METRE.)", ",6,1HM,"),
        (
            "--unit in",
            10.0 / 25.4,
            "CONVERSION_BASED_UNIT('INCH'",
            ",1,4HINCH,",
        ),
    ] {
        for name in ["a.step", "a.igs"] {
            run(
                &folder,
                &format!("convert box.x3d --polygons -o {name} {flag}"),
            );
        }
        let step = text("a.step");
        let points = step.split("CARTESIAN_POINT('',(").skip(1);
        let points = points.filter(|rest| rest.split(')').next().unwrap().split(',').count() == 3);
        let xs = points.map(|rest| rest.split(',').next().unwrap().parse::<f64>().unwrap());
        assert_near(xs.fold(0.0, f64::max), half, 1e-5);
        let iges = String::from_iter(text("a.igs").lines().map(|line| line[..72].trim_end()));
        assert!(step.contains(in_step) && iges.contains(in_iges), "{flag}");
    }
}

#[test]
fn the_unit_passes_through_every_kind_and_command() {
    let folder = folder();
    let cage = r#"{"version": 1, "min": [-20, -20, -20], "max": [20, 20, 20], "cells": [1, 1, 1], "moves": []}"#;
    std::fs::write(folder.path().join("cage.json"), cage).unwrap();
    for line in [
        "convert bare.obj --from-unit cm -o a.marume",
        "convert a.marume -o a.nrrd --resolution 12 --no-measure",
        "deform a.nrrd --cage cage.json -o b.nrrd",
        "convert b.nrrd -o a.balls.json --balls 1 --no-measure",
        "deform a.balls.json --cage cage.json -o b.balls.json",
        "convert b.balls.json -o b.marume",
        "convert b.marume -o a.mrl --resolution 8 --no-measure",
        "tessellate a.mrl --div 2 -o a.3mf",
        "smooth a.3mf -o b.3mf",
        "fit b.3mf --vertices 8 -o b.mrl",
        "unround b.mrl -o c.mrl",
    ] {
        run(&folder, line);
        let output = line
            .split(" -o ")
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap();
        let info = run(&folder, &format!("info {output}"));
        assert_eq!(
            info.get("unit").unwrap_or(&info["objects"][0]["unit"]),
            "cm",
            "{line}"
        );
    }
    run(&folder, "convert a.marume -o c.marume --unit mm");
    run(&folder, "convert c.marume -o c.3mf --polygons");
    assert_width(&folder, "c.3mf", 200.0, Some("mm"), 1e-9);
    // The fit is measured in the scan's unit, whatever the file's.
    let errors =
        ["d.glb", "d.ply"].map(|name| run(&folder, &format!("fit b.3mf --vertices 8 -o {name}")));
    assert!(
        errors
            .iter()
            .all(|report| report["max"].as_f64().unwrap() < 20.0),
        "{errors:?}"
    );
}

#[test]
fn a_scans_millimetres_count() {
    let folder = folder();
    let header = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 3 3 3\nencoding: ascii\nspace directions: (4,0,0) (0,4,0) (0,0,4)\n";
    let voxels = format!("\n{} 9 {}\n", "0 ".repeat(13), "0 ".repeat(13));
    for (fields, unit) in [
        ("space: left-posterior-superior\n", Some(Unit::Millimetre)),
        (
            "space: RAS\nspace units: \"microns\" \"microns\" \"microns\"\n",
            Some(Unit::Micrometre),
        ),
        ("space: LPS\nmarume_iso:=1\n", None),
        ("space dimension: 3\n", None),
    ] {
        let scan = io::volume::decode("a.nrrd", format!("{header}{fields}{voxels}").as_bytes())
            .unwrap()
            .volume;
        assert_eq!(scan.unit(), unit);
        for name in ["a.nrrd", "a.nii"] {
            io::volume::write(folder.path().join(name), &scan).unwrap();
            let back = io::volume::read(folder.path().join(name)).unwrap().volume;
            let factor = back
                .unit()
                .zip(unit)
                .map_or(1.0, |(now, then)| now.factor_to(then));
            assert_eq!(back.unit().is_some(), unit.is_some());
            assert_near(back.grid().spacing().x * factor, 4.0, 1e-6);
        }
    }
    std::fs::write(
        folder.path().join("ct.nrrd"),
        format!("{header}space: LPS\n{voxels}"),
    )
    .unwrap();
    for (output, width, unit) in [
        ("a.glb", 0.004, Some("m")),
        ("a.3mf", 4.0, Some("mm")),
        ("a.stl", 4.0, None),
    ] {
        run(
            &folder,
            &format!("convert ct.nrrd --iso 4.5 --no-measure -o {output}"),
        );
        assert_width(&folder, output, width, unit, 0.01);
    }
}

#[test]
fn models_in_two_units_meet_at_their_true_sizes() {
    let folder = folder();
    run(&folder, "convert box.x3d -o a.3mf --unit in");
    assert!(
        run(
            &folder,
            "compare bare.obj box.x3d --from-unit mm --samples 100"
        )["max"]
            .as_f64()
            .unwrap()
            < 1e-6
    );
    assert!(
        run(&folder, "compare a.3mf box.x3d --samples 100")["max"]
            .as_f64()
            .unwrap()
            < 1e-6
    );
    run(
        &folder,
        "combine a.3mf box.x3d --intersection --resolution 16 -o b.3mf",
    );
    assert_width(&folder, "b.3mf", 20.0 / 25.4, Some("in"), 0.05);
    assert_says(
        &folder,
        "render a.3mf box.x3d -o a.png --size 8x8",
        0,
        "scaled from m to in",
    );
}

#[test]
fn mrl_takes_version_2_only_for_a_unit() {
    let mut file = model("a.x3d", BOX_20_MM);
    for unit in ["", "um", "mm", "cm", "m", "in", "ft"].map(|text| text.parse().ok()) {
        file.unit = unit;
        let bytes = mrl::encode(&file, &Default::default()).unwrap();
        assert_eq!(bytes[4], 1 + u8::from(unit.is_some()));
        assert_eq!(mrl::decode("a.mrl".as_ref(), &bytes).unwrap().unit, unit);
    }
}
