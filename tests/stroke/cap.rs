use std::f64::consts::PI;

use marume::glam::DVec3;
use marume::mesh::Mesh;
use marume::mesh::edit::EditMesh;
use marume::stroke::{self, Pieces, Stroke};

use super::measure::*;

/// Cuts and caps, checks that all is closed and well shaped, and returns each piece's volume and
/// the Euler characteristic of them all.
fn capped(mesh: &Mesh, stroke: &Stroke, through: bool) -> (Vec<f64>, i64) {
    let mut edited = EditMesh::new(mesh).unwrap();
    let before = edited.to_mesh().unwrap();
    let whole = volume(&before, &faces(&edited).collect::<Vec<_>>());
    stroke::cut(&mut edited, stroke, &options(through, true)).unwrap();
    edited.check().unwrap();
    let caps: Vec<_> = faces(&edited)
        .filter(|&face| edited.source_face(face).is_none())
        .collect();
    let poor = caps
        .iter()
        .filter(|&&face| least_angle_deg(edited.triangle(face)) < 15.0)
        .count();
    assert!(
        !caps.is_empty() && 20 * poor <= caps.len(),
        "{poor} of {}",
        caps.len()
    );

    let after = edited.to_mesh().unwrap();
    assert_eq!(
        (
            after.census().boundary_edges,
            after.census().non_manifold_edges
        ),
        (0, 0)
    );
    let volumes: Vec<_> = Pieces::new(&after)
        .faces()
        .iter()
        .map(|faces| volume(&after, faces))
        .collect();
    assert_near(volumes.iter().sum::<f64>() / whole, 1.0, 0.005);
    assert!(volumes.iter().all(|&volume| volume > 0.0), "{volumes:?}");
    (volumes, euler(&after))
}

#[test]
fn a_ball_loses_the_segment_that_geometry_predicts() {
    let (volumes, euler) = capped(&ball(24), &drawn([[-2.0, 0.5], [2.0, 0.5]], false), true);
    let height = 1.0 - 0.5 * 4.0 / 4.0_f64.hypot(0.5);
    assert_near(
        volumes[1] / (PI * height * height * (3.0 - height) / 3.0),
        1.0,
        0.01,
    );
    assert_eq!(euler, 4);
}

#[test]
fn a_cube_of_twelve_triangles_keeps_its_edges() {
    let (volumes, _) = capped(
        &cubes(1, &[1.0], |p| p),
        &drawn([[-3.0, 0.3], [3.0, 0.3]], false),
        true,
    );
    assert_near(volumes[0], 4.0 * 1.3, 1e-6);
    assert_near(volumes[1], 4.0 * 0.7, 1e-6);
}

#[test]
fn nested_rims_give_rings_and_islands() {
    // A hollow ball with another inside: two bowls, and two halves of the core.
    let mesh = cubes(16, &[1.0, -0.7, 0.4], DVec3::normalize);
    let (volumes, euler) = capped(&mesh, &drawn([[-2.0, 0.0], [2.0, 0.0]], false), true);
    assert_eq!((volumes.len(), euler), (4, 8));
    for (volume, cubed) in volumes
        .into_iter()
        .zip([1.0 - 0.343, 1.0 - 0.343, 0.064, 0.064])
    {
        assert_near(volume / (2.0 / 3.0 * PI * cubed), 1.0, 0.01);
    }
}

#[test]
fn a_torus_is_sliced_like_a_bagel_or_opened_into_a_bar() {
    let torus = marume::lattice::shapes::torus(48, 16).unwrap().into_mesh();
    let (volumes, euler) = capped(&torus, &drawn([[-3.0, 0.05], [3.0, 0.05]], false), true);
    assert_eq!((volumes.len(), euler), (2, 0));

    let mut once = drawn([[0.0, 0.0], [3.0, 0.1]], false);
    once.camera =
        marume::camera::Camera::new(DVec3::Y * 5.0, DVec3::ZERO, DVec3::Z, 40.0, [800, 600])
            .unwrap();
    let (volumes, euler) = capped(&torus, &once, true);
    assert_eq!((volumes.len(), euler), (1, 2));
}

#[test]
fn a_closed_stroke_drills_a_core_or_lifts_a_lid() {
    let (ball, ring) = (ball(24), circle([0.0; 2], 0.4));
    let (volumes, euler) = capped(&ball, &ring, true);
    // The part of the ball inside a cone from the eye, summed over its rays.
    let shell = |i: u32| {
        let angle = (f64::from(i) + 0.5) / 1000.0 * 0.1_f64.atan();
        let (middle, half) = (
            4.0 * angle.cos(),
            (1.0 - (4.0 * angle.sin()).powi(2)).sqrt(),
        );
        2.0 * PI * angle.sin() * ((middle + half).powi(3) - (middle - half).powi(3)) / 3.0
    };
    assert_near(
        volumes[1] / ((0..1000).map(shell).sum::<f64>() * 0.1_f64.atan() / 1000.0),
        1.0,
        0.03,
    );
    assert_eq!(euler, 2);
    let (volumes, euler) = capped(&ball, &ring, false);
    assert!(volumes[1] < 0.02 && euler == 4, "{volumes:?}");
}

#[test]
fn bent_and_self_crossing_strokes_are_capped() {
    let ball = ball(24);
    let wedge = drawn([[-1.0, 2.0], [0.0, 0.0], [1.0, 2.0]], false);
    let (volumes, _) = capped(&ball, &wedge, true);
    assert_near(volumes[1] / (4.0 / 3.0 * 0.5_f64.atan()), 1.0, 0.01);
    let bow = [[-0.6, -0.3], [0.6, 0.4], [0.6, -0.3], [-0.6, 0.4]];
    assert_eq!(capped(&ball, &drawn(bow, true), true).0.len(), 3);
    // The loose ends of a lasso are slits, and stay shut.
    let (volumes, euler) = capped(&ball, &drawn(bow, false), true);
    assert_eq!((volumes.len(), euler), (2, 2));
    let cross = drawn([[-2.0, 0.0], [2.0, 0.0], [0.0, 2.0], [0.0, -2.0]], false);
    let (volumes, euler) = capped(&ball, &cross, true);
    assert_eq!((volumes.len(), euler), (4, 8));
    volumes
        .into_iter()
        .for_each(|volume| assert_near(volume, PI / 3.0, 0.01));
}

#[test]
fn a_slit_stays_shut_and_a_sheet_gets_no_cap() {
    let mut mesh = EditMesh::new(&ball(8)).unwrap();
    let cut = stroke::cut(
        &mut mesh,
        &drawn([[0.0, 0.1], [2.0, 0.1]], false),
        &options(true, true),
    )
    .unwrap();
    assert!(cut.edges.is_empty() && cut.shut_edges > 0 && mesh.changed_faces().is_empty());
    let mut mesh = EditMesh::new(&sheet(8)).unwrap();
    let cut = stroke::cut(
        &mut mesh,
        &drawn([[-2.0, 0.1], [2.0, 0.1]], false),
        &options(true, true),
    )
    .unwrap();
    assert!(cut.open_rims == 2 && faces(&mesh).all(|face| mesh.source_face(face).is_some()));
}

#[test]
fn a_cap_spans_a_hole_in_the_surface() {
    let whole = ball(16);
    let kept = whole
        .faces()
        .filter(|face| face.iter().any(|v| whole.positions()[v.index()].x < 0.95));
    let holed = Mesh::new(whole.positions().to_vec(), kept.map(<[_]>::to_vec)).unwrap();
    let cut = after_cut(
        &holed,
        &drawn([[-2.0, 0.03], [2.0, 0.03]], false),
        true,
        true,
    );
    assert_eq!((cut.census().components, euler(&cut)), (2, 2));
    assert_near((cut.area() - holed.area()) / (2.0 * PI), 1.0, 0.02);
}

#[test]
fn a_stroke_over_its_own_cap_cuts_nothing() {
    let (mut mesh, stroke) = (
        EditMesh::new(&ball(16)).unwrap(),
        drawn([[-2.0, 0.3], [0.1, 0.0], [2.0, 0.4]], false),
    );
    let cuts = [(); 2].map(|()| {
        stroke::cut(&mut mesh, &stroke, &options(true, true))
            .unwrap()
            .edges
            .is_empty()
    });
    assert_eq!(cuts, [false, true]);
}
