//! Tests of `marume::io::cad`: the files are parsed and their splines evaluated afresh.

mod reading;

use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::io::cad::{self, Format, Summary};
use marume::lattice::{Lattice, Scheme, Surface, shapes};
use marume::mesh::Mesh;

use crate::io::mrl::models::{controlled, house, joined, moved, sheet};
use crate::lattice::checks::tessellate;
use crate::support::{cone_volume, corpus, cramped_gpu, enclosed, gpu, marume, marume_json};
use reading::Shape;

const FORMATS: [Format; 2] = [Format::Step, Format::Iges];

fn exported(gpu: &Gpu, lattice: &Lattice, format: Format, tolerance: f64) -> (Shape, Summary) {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), cad::CadOptions::default());
    options.tolerance = tolerance;
    let path = folder.path().join("it's 丸");
    let summary = cad::write(
        &path,
        format,
        &Surface::new(gpu, lattice).unwrap(),
        &options,
    )
    .unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.is_ascii());
    let shape = if format == Format::Step {
        reading::step(&text)
    } else {
        reading::iges(&text)
    };
    assert_eq!(
        (shape.faces.len(), shape.edges.len()),
        (summary.faces, summary.edges)
    );
    assert!(summary.deviation <= tolerance);
    (shape, summary)
}

/// Every face's rim is a closed chain of edges that lie on it. Returns the number of free edges.
fn assert_sewn(shape: &Shape, diagonal: f64) -> usize {
    let mut uses = vec![[0; 2]; shape.edges.len()];
    for face in &shape.faces {
        // The rim's edges cover dyadic stretches of the sides, so their ends are among these.
        let steps = (0..4 * 1024).map(|i| (i / 1024, f64::from(i % 1024) / 1024.0));
        let rim: Vec<_> = steps
            .map(|(side, t)| [[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]][side as usize])
            .collect();
        let mut at = 0;
        for (i, &(edge, forward)) in face.rim.iter().enumerate() {
            uses[edge][usize::from(forward == face.outward)] += 1;
            let (next, onward) = face.rim[(i + 1) % face.rim.len()];
            assert_eq!(
                shape.edges[edge].ends[usize::from(forward)],
                shape.edges[next].ends[usize::from(!onward)]
            );
            let point = |t: f64| {
                shape.edges[edge]
                    .curve
                    .at([if forward { t } else { 1.0 - t }, 0.0])
            };
            let fits = |length: &usize| {
                (0..=4).all(|k| {
                    let on_face = face.surface.at(rim[(at + k * length / 4) % rim.len()]);
                    on_face.distance(point(k as f64 / 4.0)) <= shape.resolution.min(1e-5 * diagonal)
                })
            };
            at += (0..9)
                .map(|halvings| 1024 >> halvings)
                .find(fits)
                .expect("an edge is off its face");
        }
        assert_eq!(at, rim.len());
    }
    assert!(uses.iter().all(|&u| matches!(u, [1, 1] | [0, 1] | [1, 0])));
    uses.iter().filter(|&&u| u != [1, 1]).count()
}

/// The greatest distance from a vertex of `mesh` to the faces, whose grids must pass near each.
fn farthest_from_faces(shape: &Shape, mesh: &Mesh) -> f64 {
    let grid = |n: u32| {
        (0..=n).flat_map(move |i| (0..=n).map(move |j| [i, j].map(|k| f64::from(k) / f64::from(n))))
    };
    let faces = shape.faces.iter();
    let mut points: Vec<_> = faces
        .flat_map(|face| grid(16).map(|uv| face.surface.at(uv)))
        .collect();
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    let reach = 0.01 * mesh.bounds().unwrap().diagonal();
    let distance = |p: &DVec3| {
        let near = points[points.partition_point(|q| q.x < p.x - reach)..].iter();
        near.take_while(|q| q.x < p.x + reach)
            .map(|q| q.distance(*p))
            .fold(reach, f64::min)
    };
    mesh.positions().iter().map(distance).fold(0.0, f64::max)
}

/// The volume of the solids, less their cavities.
fn shape_volume(shape: &Shape) -> f64 {
    let of_face = |face: &reading::Face, n: u32| {
        let at = |i: u32, j: u32| face.surface.at([i, j].map(|k| f64::from(k) / f64::from(n)));
        let cells = (0..n * n).flat_map(|cell| {
            let (i, j) = (cell % n, cell / n);
            let [a, b, c, d] = [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)];
            [[a, b, c], [a, c, d]]
        });
        cone_volume(DVec3::ZERO, cells) * if face.outward { 1.0 } else { -1.0 }
    };
    // Richardson's extrapolation, since flat cells miss by the square of their size.
    (shape
        .faces
        .iter()
        .map(|face| (4.0 * of_face(face, 16) - of_face(face, 8)) / 3.0))
    .sum()
}

#[test]
fn faces_are_sewn_and_within_the_tolerance_of_the_tessellation() {
    let torus = shapes::torus(5, 4).unwrap();
    let far = moved(&house(), |p| p * 1e-3 + 1e3).into();
    for (given, closed) in [
        (house().into(), true),
        (controlled(house()), true),
        (far, true),
        (torus, true),
        (controlled(sheet(3)), false),
    ] {
        for (scheme, format, tolerance) in [
            (Scheme::Lattice, Format::Step, 0.5),
            (Scheme::Lattice, Format::Iges, 0.01),
            (Scheme::Lattice, Format::Step, 0.0001),
            (Scheme::CatmullClark, Format::Step, 0.01),
            (Scheme::CatmullClark, Format::Iges, 0.001),
        ] {
            let mut lattice: Lattice = given.clone();
            lattice.set_scheme(scheme);
            let (shape, summary) = exported(gpu(), &lattice, format, tolerance);
            let mesh = tessellate(&lattice, 16);
            let diagonal = mesh.bounds().unwrap().diagonal();
            assert_eq!(assert_sewn(&shape, diagonal) == 0, closed);
            assert_eq!(
                [shape.solids, shape.open_shells],
                [closed, !closed].map(usize::from)
            );
            let percent = 100.0 * farthest_from_faces(&shape, &mesh) / diagonal;
            assert!(
                percent <= summary.deviation + 4e-5,
                "{percent} against {summary:?}"
            );
        }
    }
}

#[test]
fn a_lattice_with_all_weights_at_1_is_its_own_solid() {
    let prism = [[0.0, 0.0], [2.0, 0.0], [0.0, 3.0]];
    let positions = [0.0, 5.0]
        .into_iter()
        .flat_map(|z| prism.map(|[x, y]| DVec3::new(x, y, z)));
    let faces: [&[u32]; 5] = [
        &[2, 1, 0],
        &[3, 4, 5],
        &[0, 1, 4, 3],
        &[1, 2, 5, 4],
        &[2, 0, 3, 5],
    ];
    let mesh = Mesh::new(positions.collect(), faces.map(|f| f.iter().copied())).unwrap();
    let mut lattice = Lattice::new(mesh.clone());
    for face in mesh.faces() {
        for (&a, &b) in face.iter().zip(face.iter().cycle().skip(1)) {
            lattice
                .edit_vertex(a, |vertex| vertex.weight = 1.0)
                .unwrap();
            lattice.edit_edge(a, b, |edge| edge.weight = 1.0).unwrap();
        }
    }
    for format in FORMATS {
        let (shape, summary) = exported(gpu(), &lattice, format, 0.01);
        // The quads each have two halved edges and the triangles three faces.
        assert_eq!(
            (summary.vertices, summary.edges, summary.faces),
            (14, 21, 9)
        );
        assert!((shape_volume(&shape) - 15.0).abs() < 1e-4);
    }
}

#[test]
fn parts_become_solids_cavities_and_open_shells() {
    let turned = |scale: f64, x: f64| {
        moved(&house(), |p| {
            p * DVec3::new(-scale, scale, scale) + DVec3::new(x, 0.6, 0.0)
        })
    };
    // The third lies in the hole of the torus: inside its box, but not inside it.
    let ring = moved(shapes::torus(8, 5).unwrap().mesh(), |p| {
        p * 3.0 + DVec3::new(9.0, 0.7, 0.0)
    });
    let closed = [house(), turned(0.3, 0.0), turned(0.2, 9.0), ring];
    let volumes = closed
        .clone()
        .map(|part| enclosed(&tessellate(&part.into(), 128)));
    let expected = volumes[0] + volumes[1] - volumes[2] + volumes[3];
    for format in FORMATS {
        let (shape, summary) = exported(gpu(), &joined(&closed).into(), format, 0.001);
        assert_eq!(
            (shape.solids, summary.solids, assert_sewn(&shape, 15.0)),
            (3, 3, 0)
        );
        assert!((shape_volume(&shape) / expected - 1.0).abs() < 2e-4);
        let (shape, summary) = exported(
            gpu(),
            &joined(&[house(), sheet(2), sheet(1)]).into(),
            format,
            0.01,
        );
        assert_eq!(
            [
                shape.solids,
                summary.solids,
                shape.open_shells,
                summary.open_shells
            ],
            [1, 1, 2, 2]
        );
    }
}

#[test]
fn a_lattice_too_large_for_one_buffer_is_sewn_across_its_parts() {
    let torus = shapes::torus(36, 14).unwrap().into_mesh();
    let faces = torus.faces().enumerate().flat_map(|(i, q)| match i % 97 {
        0 => vec![vec![q[0], q[1], q[2]], vec![q[0], q[2], q[3]]],
        _ => vec![q.to_vec()],
    });
    let mut lattice = Lattice::new(Mesh::new(torus.positions().to_vec(), faces).unwrap());
    let small = cramped_gpu(1 << 16);
    for scheme in [Scheme::Lattice, Scheme::CatmullClark] {
        lattice.set_scheme(scheme);
        let [(_, whole), (shape, parted)] =
            [gpu(), &small].map(|gpu| exported(gpu, &lattice, Format::Step, 0.01));
        assert_eq!(
            (parted.vertices, parted.edges, parted.solids),
            (whole.vertices, whole.edges, 1)
        );
        assert_eq!(assert_sewn(&shape, 4.0), 0);
    }
}

#[test]
fn convert_writes_each_extension_and_refuses_bad_input() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    marume::io::write(folder.join("in.obj"), &house().into()).unwrap();
    for (name, start) in [
        ("a.step", "ISO-10303-21;"),
        ("a.STP", "ISO-10303-21;"),
        ("a.igs", "A rounded"),
        ("a.iges", "A rounded"),
    ] {
        let report = marume_json(
            folder,
            &["convert", "in.obj", "-o", name, "--tolerance", "0.002"],
        );
        assert!(
            report["solids"] == 1
                && report["faces"] == 24
                && report["max"].as_f64().unwrap() <= 0.002
        );
        assert!(
            std::fs::read_to_string(folder.join(name))
                .unwrap()
                .starts_with(start)
        );
    }
    for tolerance in ["0", "nan", "11"] {
        let refused = marume(
            folder,
            [
                "convert",
                "in.obj",
                "-o",
                "b.step",
                "--tolerance",
                tolerance,
            ],
        );
        assert_eq!(refused.status.code(), Some(2));
    }
    marume::io::write(
        folder.join("dot.obj"),
        &moved(&house(), |_| DVec3::ONE).into(),
    )
    .unwrap();
    let refused = marume(folder, ["convert", "dot.obj", "-o", "b.step"]);
    assert!(String::from_utf8_lossy(&refused.stderr).contains("the surface is a single point"));
    assert!(refused.status.code() == Some(1) && !folder.join("b.step").exists());
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn cages_keep_their_volume() {
    for (name, scheme) in [
        ("spot", Scheme::Lattice),
        ("blub", Scheme::Lattice),
        ("blub", Scheme::CatmullClark),
    ] {
        let mut lattice = marume::io::read(corpus(&format!("cages/{name}_control_mesh.obj")))
            .unwrap()
            .lattice;
        lattice.set_scheme(scheme);
        let (shape, _) = exported(gpu(), &lattice, Format::Step, 0.01);
        assert_eq!((shape.solids, assert_sewn(&shape, 3.0)), (1, 0));
        let ratio = shape_volume(&shape) / enclosed(&tessellate(&lattice, 48));
        assert!((ratio - 1.0).abs() < 1e-3, "{name}: {ratio}");
    }
}
