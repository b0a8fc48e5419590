use marume::glam::{DQuat, DVec3};
use marume::mesh::edit::{EditMesh, Motion};
use marume::mesh::repair::Fault;
use marume::mesh::{FaceId, Mesh};
use marume::stroke;

use super::measure::*;
use super::seeded::{Kind, strokes};
use crate::support::Random;

/// Where the line through `origin` meets a triangle, in lengths of `direction`.
fn meeting(corners: [DVec3; 3], origin: DVec3, direction: DVec3) -> Option<f64> {
    let up = normal(corners);
    let t = (corners[0] - origin).dot(up) / direction.dot(up);
    let inside = |k: usize| {
        normal([corners[k], corners[(k + 1) % 3], origin + direction * t]).dot(up) >= 0.0
    };
    (0..3).all(inside).then_some(t)
}

fn assert_queries_match_brute_force(mesh: &EditMesh, random: &mut Random) {
    for _ in 0..12 {
        let origin = random.vector() * 2.0;
        let direction = (random.vector() - origin).normalize();
        let triangles = || faces(mesh).map(|face| mesh.triangle(face));
        let first = triangles()
            .filter_map(|t| meeting(t, origin, direction))
            .filter(|&t| t >= 0.0)
            .reduce(f64::min);
        assert_near(
            mesh.pick(origin, direction)
                .map_or(-1.0, |hit| hit.distance),
            first.unwrap_or(-1.0),
            1e-9,
        );

        let gaps = triangles().flat_map(|t @ [a, b, c]| {
            let sides = [[a, b], [b, c], [c, a]].map(|side| segment_distance(side, origin));
            sides
                .into_iter()
                .chain(meeting(t, origin, normal(t).normalize()).map(f64::abs))
        });
        assert_near(
            mesh.closest(origin).unwrap().distance,
            gaps.fold(f64::INFINITY, f64::min),
            1e-9,
        );
    }
}

#[test]
fn queries_stay_right_through_edits_undo_and_redo() {
    let (source, random) = (ball(8), &mut Random(5));
    let mut mesh = EditMesh::new(&source).unwrap();
    let mut states = vec![mesh.to_mesh().unwrap()];
    for step in 0..18 {
        if step % 3 == 2 {
            let mut motion = Motion::default();
            motion.rotation = DQuat::from_scaled_axis(random.vector() * 0.2);
            motion.translation = random.vector() * 0.2;
            mesh.move_piece(FaceId(random.below(mesh.face_count()) as u32), &motion)
                .unwrap();
        } else {
            let stroke = &strokes(&mesh, source.bounds().unwrap(), Kind::ALL[step % 5], random)[0];
            stroke::cut(&mut mesh, stroke, &options(true, step % 3 == 0)).unwrap();
        }
        mesh.check().unwrap();
        assert_queries_match_brute_force(&mesh, random);
        states.push(mesh.to_mesh().unwrap());
    }
    for state in states.iter().rev().skip(1) {
        assert!(mesh.undo() && mesh.to_mesh().unwrap() == *state);
        assert_queries_match_brute_force(&mesh, random);
    }
    assert!(!mesh.undo());
    for state in &states[1..] {
        assert!(mesh.redo() && mesh.to_mesh().unwrap() == *state);
    }
    assert_queries_match_brute_force(&mesh, random);
    assert!(!mesh.redo());
}

#[test]
fn a_ray_through_a_vertex_does_not_slip_through() {
    let source = cubes(4, &[1.0], |p| p);
    let mesh = EditMesh::new(&source).unwrap();
    for &vertex in source.positions() {
        assert_near(
            mesh.pick(DVec3::ZERO, vertex).unwrap().distance,
            vertex.length(),
            1e-12,
        );
    }
    assert_eq!(
        (
            mesh.pick(DVec3::ZERO, DVec3::ZERO),
            mesh.closest(DVec3::NAN)
        ),
        (None, None)
    );
}

#[test]
fn a_dirty_mesh_is_repaired_and_says_so() {
    let clean = ball(6).triangulated();
    assert_eq!(EditMesh::new(&clean).unwrap().to_mesh().unwrap(), clean);
    let mut faces: Vec<_> = clean.faces().map(<[_]>::to_vec).collect();
    faces[7].reverse();
    faces.extend([faces[0].clone(), vec![faces[0][0]; 3]]);
    let dirty = Mesh::new([clean.positions(), &[DVec3::ONE]].concat(), faces).unwrap();
    let faults: Vec<_> = EditMesh::new(&dirty)
        .unwrap()
        .repairs()
        .iter()
        .map(|r| r.fault)
        .collect();
    assert_eq!(
        faults,
        [
            Fault::UnusedVertex,
            Fault::DegenerateFace,
            Fault::DuplicateFace,
            Fault::FlippedFace
        ]
    );
    assert_eq!(
        euler(&after_cut(
            &dirty,
            &drawn([[-2.0, 0.1], [2.0, 0.2]], false),
            true,
            true
        )),
        4
    );
    assert!(EditMesh::new(&Mesh::new(vec![DVec3::ZERO], [[0_u32; 3]]).unwrap()).is_err());
}
