use std::collections::HashSet;

use marume::glam::DVec3;
use marume::mesh::edit::EditMesh;
use marume::mesh::{Mesh, VertexId};
use marume::stroke::{self, Feature, FeatureOptions, Line, Mode, Stroke};

use super::measure::*;
use super::seeded::{Kind, strokes};
use crate::support::Random;

const LINE_MODES: [Mode; 3] = [Mode::Snap, Mode::Pull, Mode::Split];

fn sorted([a, b]: [VertexId; 2]) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}

/// Marks a feature, and checks that its lines run along edges that the mesh remembers.
fn mark(mesh: &mut EditMesh, stroke: &Stroke, mode: Mode) -> Feature {
    let (mut stroke, mut options) = (stroke.clone(), FeatureOptions::default());
    (stroke.mode, options.radius_px) = (mode, 40.0);
    let feature = stroke::feature(mesh, &stroke, &options).unwrap();
    mesh.check().unwrap();
    let marked: HashSet<_> = mesh.feature_edges().into_iter().map(sorted).collect();
    assert!(
        feature
            .lines
            .iter()
            .flat_map(Line::edges)
            .all(|edge| marked.contains(&sorted(edge))),
        "{mode:?}"
    );
    feature
}

#[test]
fn snap_keeps_the_mesh_pull_moves_it_and_split_adds_to_it() {
    let (sheet, stroke) = (sheet(16).triangulated(), circle([0.03, 0.02], 0.6));
    let [snap, pull, split] = LINE_MODES.map(|mode| {
        let mut mesh = EditMesh::new(&sheet).unwrap();
        let lines = mark(&mut mesh, &stroke, mode).lines;
        assert!(lines.len() == 1 && lines[0].closed, "{mode:?}: {lines:?}");
        let gaps = lines[0]
            .vertices
            .iter()
            .map(|&v| stroke_distance(&stroke, mesh.position(v)));
        (gaps.fold(0.0, f64::max) / 0.125, mesh.to_mesh().unwrap())
    });
    assert!(snap.0 < 0.71 && snap.1 == sheet, "{}", snap.0);
    assert!(
        pull.0 < 0.25 && pull.1.corners() == sheet.corners(),
        "{}",
        pull.0
    );
    assert!(
        split.0 < 1e-6 && split.1.face_count() > sheet.face_count(),
        "{}",
        split.0
    );
}

#[test]
fn snap_keeps_to_the_sides_of_polygons() {
    let mut mesh = EditMesh::new(&sheet(8)).unwrap();
    let line = mark(
        &mut mesh,
        &drawn([[-0.74, -0.73], [0.76, 0.74]], false),
        Mode::Snap,
    )
    .lines
    .remove(0);
    assert_eq!(line.edges().count(), 12);
    line.edges()
        .for_each(|[a, b]| assert_near(mesh.position(a).distance(mesh.position(b)), 0.25, 1e-12));
}

#[test]
fn a_line_stays_whole_across_a_silhouette_and_off_the_model() {
    let torus = marume::lattice::shapes::torus(48, 16)
        .unwrap()
        .into_mesh()
        .triangulated();
    let camera = marume::camera::Camera::new(
        DVec3::new(0.0, 1.5, 4.0),
        DVec3::ZERO,
        DVec3::Y,
        40.0,
        [800, 600],
    )
    .unwrap();
    let over_the_hole = vec![[0.1, -0.6], [0.0, 0.45]];
    let out_and_back = vec![[-0.5, -0.4], [0.0, -1.4], [0.5, -0.4]];
    for (points, mode) in [over_the_hole, out_and_back]
        .iter()
        .flat_map(|p| LINE_MODES.map(|mode| (p, mode)))
    {
        let (mut mesh, mut stroke) = (EditMesh::new(&torus).unwrap(), drawn(points.clone(), false));
        stroke.camera = camera;
        let ends = [0, points.len() - 1]
            .map(|i| mesh.pick(camera.eye(), camera.ray(stroke.points[i].position_px)));
        let lines = mark(&mut mesh, &stroke, mode).lines;
        assert_eq!(lines.len(), 1, "{mode:?}");
        for (hit, vertex) in ends
            .into_iter()
            .zip([lines[0].vertices.first(), lines[0].vertices.last()])
        {
            assert!(
                hit.unwrap()
                    .position
                    .distance(mesh.position(*vertex.unwrap()))
                    < mesh.mean_edge_length()
            );
        }
    }
}

#[test]
fn the_brush_follows_the_pressure_and_stays_on_the_front() {
    for pressure in [0.25, 1.0] {
        let (mut mesh, mut stroke) = (
            EditMesh::new(&sheet(200)).unwrap(),
            drawn([[-0.5, 0.003], [0.5, 0.003]], false),
        );
        stroke
            .points
            .iter_mut()
            .for_each(|point| point.pressure = pressure);
        let faces = mark(&mut mesh, &stroke, Mode::Paint).faces;
        let area: f64 = faces
            .iter()
            .map(|&face| normal(mesh.triangle(face)).length() / 2.0)
            .sum();
        // Faces that the brush only touches count whole, which adds half a cell all round.
        let radius = 0.2 * pressure + 0.005;
        assert_near(
            area / (2.0 * radius + std::f64::consts::PI * radius * radius),
            1.0,
            0.03,
        );
        assert_eq!(faces, mesh.painted_faces());
    }
    let mut mesh = EditMesh::new(&ball(16)).unwrap();
    let dab = mark(&mut mesh, &drawn([[1.1, 0.0]], false), Mode::Paint).faces;
    let faces_eye =
        |&face| normal(mesh.triangle(face)).dot(front().eye() - mesh.triangle(face)[0]) > 0.0;
    assert!(!dab.is_empty() && dab.iter().all(faces_eye));
}

#[test]
fn a_later_stroke_divides_an_earlier_line_and_leaves_it_in_place() {
    let mut mesh = EditMesh::new(&sheet(10)).unwrap();
    let length = |mesh: &EditMesh| -> f64 {
        mesh.feature_edges()
            .iter()
            .map(|&[a, b]| mesh.position(a).distance(mesh.position(b)))
            .sum()
    };
    mark(
        &mut mesh,
        &drawn([[-2.0, 0.13], [2.0, 0.13]], false),
        Mode::Split,
    );
    mark(
        &mut mesh,
        &drawn([[0.27, -2.0], [0.27, 2.0]], false),
        Mode::Split,
    );
    assert_near(length(&mesh), 4.0, 1e-6);
    mesh.undo();
    assert_near(length(&mesh), 2.0, 1e-6);
}

fn seeded_features(source: &Mesh) {
    let mut mesh = EditMesh::new(source).unwrap();
    for seed in 0..120 {
        let (kind, mode) = (
            Kind::ALL[seed % 15],
            [Mode::Paint, Mode::Snap, Mode::Pull, Mode::Split][seed % 4],
        );
        for stroke in strokes(
            &mesh,
            source.bounds().unwrap(),
            kind,
            &mut Random(seed as u64),
        ) {
            assert!(
                mark(&mut mesh, &stroke, mode).lines.len() <= 1,
                "seed {seed}"
            );
            for &face in mesh.changed_faces() {
                let corners = source.face(mesh.source_face(face).unwrap());
                let before = normal([0, 1, 2].map(|k| source.positions()[corners[k].index()]));
                assert!(normal(mesh.triangle(face)).dot(before) > 0.0, "seed {seed}");
            }
        }
        while mesh.undo() {}
    }
    assert!(mesh.feature_edges().is_empty());
}

#[test]
fn seeded_strokes_give_one_line_on_a_torus() {
    seeded_features(
        &marume::lattice::shapes::torus(48, 16)
            .unwrap()
            .mesh()
            .triangulated(),
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn seeded_strokes_give_one_line_on_a_skull() {
    seeded_features(
        marume::io::read(crate::support::corpus("meshes/skull.obj"))
            .unwrap()
            .lattice
            .mesh(),
    );
}
