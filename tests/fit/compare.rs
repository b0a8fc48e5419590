//! Distances against closed forms.

use marume::glam::{DVec3, Vec4, dvec3};
use marume::io;
use marume::lattice::shapes;
use marume::mesh::Mesh;
use marume::mesh::distance::{Options, compare};

use crate::support::{marume, marume_json};

/// A rectangle from the origin, one deep, that rises by `rise` along its `length`.
fn ramp(length: f64, rise: f64, offset: DVec3) -> Mesh {
    let (along, across) = (dvec3(length, 0.0, rise), DVec3::Y);
    let corners = [DVec3::ZERO, along, along + across, across];
    Mesh::new(corners.map(|p| p + offset).into(), [[0_u32, 1, 2, 3]]).unwrap()
}

fn assert_near(found: f64, expected: f64) {
    let close = (found - expected).abs() <= 2e-3 * expected + 1e-6;
    assert!(close, "{found} is not {expected}");
}

#[test]
fn an_overhang_counts_one_way_only_wherever_it_lies() {
    for offset in [DVec3::ZERO, dvec3(4e6, -7e6, 1e5)] {
        let (a, b) = (ramp(1.0, 0.0, offset), ramp(2.0, 0.0, offset));
        let found = compare(&a, &b, &Options::default()).unwrap();
        let percent = 100.0 / 2_f64.sqrt();
        assert_near(found.a_to_b.max, 0.0);
        assert_near(found.b_to_a.mean, percent / 4.0);
        assert_near(found.both.max, percent);
        assert_near(found.both.mean, percent / 6.0);
        assert_near(found.both.rms, percent / 3.0);
    }
}

#[test]
fn the_largest_distance_is_found_inside_a_face() {
    // Two strips leave a gap of 0.5, whose middle is at no vertex.
    let xs = [0.0, 0.1, 0.6, 1.0];
    let points = xs
        .iter()
        .flat_map(|&x| [0.0, 1.0].map(|y| dvec3(x, y, 0.0)));
    let strips = Mesh::new(points.collect(), [[0_u32, 2, 3, 1], [4, 6, 7, 5]]).unwrap();
    let mut options = Options::default();
    options.samples = 20;
    let found = compare(&ramp(1.0, 0.0, DVec3::ZERO), &strips, &options).unwrap();
    assert_near(found.both.max, 25.0 / 2_f64.sqrt());
}

#[test]
fn the_command_rounds_native_lattices_and_maps_the_distance() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let run = |line: &str| marume_json(folder, &line.split(' ').collect::<Vec<_>>());
    let torus = shapes::torus(8, 6).unwrap();
    for name in ["cage.obj", "cage.mrl"] {
        io::write(folder.join(name), &torus).unwrap();
    }
    run("tessellate cage.obj -o fine.ply --div 32");
    let max = |rest: &str| run(&format!("compare fine.ply {rest} --samples 2000"))["max"].as_f64();
    assert!(max("cage.mrl").unwrap() < 0.01);
    assert!(max("cage.obj --round b").unwrap() < 0.01);
    assert!(max("cage.obj").unwrap() > 1.0);

    for (name, rise) in [("tilted.obj", 0.1), ("flat.obj", 0.0)] {
        io::write(folder.join(name), &ramp(1.0, rise, DVec3::ZERO).into()).unwrap();
    }
    run("compare tilted.obj flat.obj --samples 2000 --heatmap map.ply");
    let map = io::read(folder.join("map.ply")).unwrap().lattice;
    let (blue, red) = (Vec4::new(0.0, 0.0, 1.0, 1.0), Vec4::new(1.0, 0.0, 0.0, 1.0));
    assert_eq!(
        map.mesh().colors().unwrap().values(),
        [blue, red, red, blue]
    );
    run("compare tilted.obj flat.obj --samples 2000 --heatmap map.png --size 64x64");
    let picture = io::png::read(folder.join("map.png")).unwrap();
    let shows = |c: usize| (picture.pixels().iter()).any(|p| p[c] / 2 > p[1].max(p[2 - c]));
    assert!(shows(0) && shows(2));

    std::fs::write(
        folder.join("line.obj"),
        "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n",
    )
    .unwrap();
    let output = marume(folder, ["compare", "flat.obj", "line.obj"]);
    assert_eq!(output.status.code(), Some(1));
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains("line.obj: the second model has no area"));
}
