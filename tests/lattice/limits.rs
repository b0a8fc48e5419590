//! What is refused, and that degenerate geometry does no harm.

use marume::Error;
use marume::glam::DVec3;
use marume::lattice::{Surface, Uniform, shapes};

use super::checks::{corners, tessellate, topology, worst_kink};
use super::models::*;
use crate::support::gpu;

fn refusal<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().to_string()
}

#[test]
fn the_highest_valence_and_face_size_work_and_one_more_is_refused() {
    // A software adapter that cut the loops short would leave kinks, or a lopsided surface.
    for lattice in [bipyramid(2048), prism(2048)] {
        let bounds = tessellate(&lattice, 2).bounds().unwrap();
        assert!(bounds.center().truncate().length() < 1e-4);
        assert!(worst_kink(&lattice, 2, |_| true) < 0.1);
    }
    assert!(refusal(Surface::new(gpu(), &bipyramid(2049))).contains("2049 faces meet at vertex"));
    assert!(refusal(Surface::new(gpu(), &prism(2049))).contains("has 2049 sides"));
}

#[test]
fn the_largest_division_works_and_more_is_refused() {
    let mesh = tessellate(&grid(1, |_, _| 0.0), 1024);
    assert_eq!(
        (mesh.positions().len(), mesh.face_count()),
        (1025 * 1025, 2 << 20)
    );
    assert!((mesh.area() - 1.0).abs() < 1e-6);
    let surface = Surface::new(gpu(), &shapes::torus(10, 10).unwrap()).unwrap();
    assert!(refusal(Uniform::new(&surface, 1025)).contains("at most 1024"));
    assert!(refusal(Uniform::new(&surface, 1024)).contains("209715200 triangles"));
}

#[test]
fn lattices_with_no_surface_or_an_absurd_size_are_refused() {
    let line = lattice(&TETRAHEDRON, &[[0, 1, 0]]);
    assert!(refusal(Surface::new(gpu(), &line)).contains("no face"));
    let huge = mapped(&tetrahedron(), |p| p * 1e300);
    assert!(refusal(Surface::new(gpu(), &huge)).contains("2e300 across"));
}

#[test]
fn bad_positions_and_controls_are_refused_and_change_nothing() {
    let mut lattice = tetrahedron();
    let surface = Surface::new(gpu(), &lattice).unwrap();
    assert!(refusal(surface.set_positions(&[DVec3::ZERO; 3])).contains("3 positions"));
    for bad in [f64::NAN, f64::INFINITY, 1e30] {
        let positions = [DVec3::X, DVec3::Y, DVec3::splat(bad), DVec3::Z];
        assert!(refusal(surface.set_positions(&positions)).contains("vertex 2"));
    }
    let uploaded: Vec<[f32; 3]> = gpu().read(surface.positions(), 4).unwrap();
    assert_eq!(uploaded, TETRAHEDRON.map(|p| p.map(|x| x as f32)));

    assert!(lattice.edit_vertex(4.into(), |v| v.weight = 0.5).is_err());
    assert!(
        lattice
            .edit_vertex(0.into(), |v| v.weight = f32::NAN)
            .is_err()
    );
    assert!(
        lattice
            .edit_edge(0.into(), 1.into(), |e| e.weight = 1.5)
            .is_err()
    );
    assert!(
        lattice
            .edit_edge(0.into(), 1.into(), |e| e.sharpness = -1.0)
            .is_err()
    );
    assert!(
        lattice
            .edit_edge(0.into(), 1.into(), |e| e.start = DVec3::NAN)
            .is_err()
    );
    assert!(
        lattice
            .edit_edge(1.into(), 1.into(), |e| e.weight = 0.5)
            .is_err()
    );
    assert_eq!(lattice, tetrahedron());
}

#[test]
fn collapsed_geometry_gives_finite_points_and_unit_normals() {
    let collapses: [fn(DVec3) -> DVec3; 5] = [
        |_| DVec3::ONE,
        |p| DVec3::X * p.x,
        |p| p.with_y(0.0),
        DVec3::round,
        |p| if p.x > 0.0 { p * 1e-12 } else { p },
    ];
    for (seed, collapse) in (0..).zip(collapses) {
        let lattice = mapped(&with_random_controls(mixed_torus(seed), seed), collapse);
        let mesh = tessellate(&lattice, 4);
        assert_eq!(topology(&mesh), (0, 0));
        assert!(corners(&mesh).all(|(p, n)| p.length() < 4.0 && (n.length() - 1.0).abs() < 1e-4));
    }
}
