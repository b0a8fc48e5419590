//! From pen-up to the edited mesh, for a stroke of 200 points.
//!
//! `same_triangles` shrinks the stroke as the mesh grows, so that it touches about as many
//! triangles each time: its times should stay level. The others use a million triangles.

use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::lattice::shapes;
use marume::mesh::edit::EditMesh;
use marume::stroke::{self, CutOptions, FeatureOptions, Mode, Stroke};

/// A torus of `4 * across * across` triangles.
fn torus(across: u32) -> EditMesh {
    EditMesh::new(shapes::torus(2 * across, across).unwrap().mesh()).unwrap()
}

/// A wave over the near side of the torus, which is about 500 pixels wide.
fn wave(length_px: f64) -> Stroke {
    let camera = Camera::new(
        DVec3::new(0.0, 1.5, 4.5),
        DVec3::ZERO,
        DVec3::Y,
        40.0,
        [800, 600],
    )
    .unwrap();
    let points = (0..200).map(|i| f64::from(i) / 199.0 - 0.5);
    let wave =
        |t: f64| DVec2::new(400.0, 360.0) + DVec2::new(t, 0.06 * (2.0 * TAU * t).sin()) * length_px;
    Stroke::new(camera, points.map(wave))
}

/// Times an edit and undoes it, untimed. Its name says how many triangles it alters or adds.
fn time(c: &mut Criterion, name: &str, mesh: &mut EditMesh, edit: impl Fn(&mut EditMesh)) {
    edit(mesh);
    let name = format!(
        "{name}/{}_of_{}",
        mesh.changed_faces().len(),
        mesh.face_count()
    );
    mesh.undo();
    c.bench_function(&name, |b| {
        b.iter_custom(|rounds| {
            let round = |_| {
                let start = Instant::now();
                edit(mesh);
                let took = start.elapsed();
                mesh.undo();
                took
            };
            (0..rounds).map(round).sum()
        });
    });
}

fn cutting(stroke: Stroke, through: bool, cap: bool) -> impl Fn(&mut EditMesh) {
    let mut options = CutOptions::default();
    (options.through, options.cap) = (through, cap);
    move |mesh| {
        assert!(
            !stroke::cut(mesh, &stroke, &options)
                .unwrap()
                .edges
                .is_empty()
        )
    }
}

fn strokes(c: &mut Criterion) {
    for across in [50, 158] {
        let stroke = wave(20_000.0 / f64::from(across));
        time(
            c,
            "same_triangles",
            &mut torus(across),
            cutting(stroke, false, false),
        );
    }
    let mesh = &mut torus(500);
    time(c, "same_triangles", mesh, cutting(wave(40.0), false, false));
    time(c, "visible", mesh, cutting(wave(400.0), false, false));
    time(c, "through", mesh, cutting(wave(700.0), true, false));
    time(c, "through_and_cap", mesh, cutting(wave(700.0), true, true));
    for mode in [Mode::Paint, Mode::Snap, Mode::Pull, Mode::Split] {
        let mut stroke = wave(400.0);
        stroke.mode = mode;
        time(c, &format!("{mode:?}").to_lowercase(), mesh, |mesh| {
            stroke::feature(mesh, &stroke, &FeatureOptions::default()).unwrap();
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = strokes
}
criterion_main!(benches);
