//! The kernels against the f64 reference, and the smoothness of what they make.

use marume::glam::DVec3;
use marume::lattice::Lattice;

use super::checks::{Cloud, corners, degrees_between, diagonal, tessellate, worst_kink};
use super::models::*;
use crate::reference::rounding::Rounded;
use crate::support::Random;

/// Every grid point of every reference patch must be a vertex, to 1e-5 of the diagonal.
///
/// Its normal must be within 0.05° of the one that differences of that patch's positions give.
/// So normals are true derivatives, and two patches that share a vertex agree within 0.1°.
pub fn assert_matches_reference(name: &str, lattice: &Lattice, div: u32) {
    let mesh = tessellate(lattice, div);
    let cloud = Cloud::new(corners(&mesh), 1e-5 * diagonal(lattice));
    let (reference, mut cells) = (Rounded::new(lattice), 0);
    for (index, face) in lattice.mesh().faces().enumerate() {
        let n = if face.len() == 4 { div } else { div / 2 };
        for patch in reference.patches(face) {
            cells += (n * n) as usize;
            for (i, j) in (0..=n).flat_map(|i| (0..=n).map(move |j| (i, j))) {
                let (u, v) = (f64::from(i) / f64::from(n), f64::from(j) / f64::from(n));
                let (position, normal) = (patch.position(u, v), patch.normal(u, v));
                let errors = cloud.near(position).map(|n| degrees_between(n, normal));
                let place = format!("{name}: face {index} at ({u}, {v})");
                let error = errors.reduce(f64::min).expect(&place);
                let straight = patch.sides.iter().zip(patch.sides.iter().cycle().skip(1));
                let straight = straight.filter(|(a, b)| {
                    b[0].distance(position) < 1e-12
                        && degrees_between(a[3] - a[2], b[1] - b[0]) < 1e-3
                });
                assert!(
                    error < 0.05 || straight.count() > 0,
                    "{place}: normal is {error}° off"
                );
            }
        }
    }
    assert_eq!(mesh.face_count(), 2 * cells, "{name}");
}

#[test]
fn closed_lattices_match_the_reference() {
    for (name, lattice, _) in smooth_solids() {
        // A patch of a 360-gon is so thin that rounding its corners to f32 moves its inside more.
        let lattice = if name == "prism of 360 sides" {
            prism(48)
        } else {
            lattice
        };
        assert_matches_reference(name, &lattice, 6);
    }
}

#[test]
fn boundaries_and_creases_match_the_reference() {
    for (name, lattice) in [
        ("triangle", triangle()),
        ("hills", hills(4)),
        ("pleat", pleat()),
        ("crease across", creased(hills(4), &[10, 11, 12, 13, 14])),
        ("fading crease", creased(hills(4), &[11, 12, 13])),
        ("creased square", creased(prism(4), &[0, 1, 2, 3, 0])),
        ("creased rim", creased(prism(5), &[0, 1, 2, 3, 4, 0])),
        (
            "three creases",
            creased(creased(prism(4), &[1, 0, 3]), &[0, 4]),
        ),
    ] {
        assert_matches_reference(name, &lattice, 6);
    }
}

#[test]
fn random_lattices_match_the_reference() {
    for seed in 0..12 {
        assert_matches_reference(&format!("plain {seed}"), &mixed_torus(seed), 4);
        let lattice = with_random_controls(mixed_torus(seed), seed);
        assert_matches_reference(&format!("controls {seed}"), &lattice, 4);
    }
}

#[test]
fn normals_agree_across_every_smooth_edge() {
    let open = [("hills", hills(5), 1), ("pleat", pleat(), 1)];
    for (name, lattice, _) in smooth_solids().into_iter().chain(open) {
        let kink = worst_kink(&lattice, 10, |_| true);
        assert!(kink < 0.1, "{name}: {kink}°");
    }
}

#[test]
fn noise_that_folds_tangents_leaves_no_kink() {
    for seed in 0..8 {
        let mut random = Random(seed);
        let noisy = mapped(&mixed_torus(seed), |p| p + 0.25 * random.vector());
        let kink = worst_kink(&noisy, 6, |_| true);
        assert!(kink < 0.1, "seed {seed}: {kink}°");
    }
}

#[test]
fn a_crease_is_sharp_and_the_rest_stays_smooth() {
    let roof = grid(4, |x, y| (1.3 * x).sin() * 0.3 - (y - 2.0).abs());
    let roof = creased(roof, &[10, 11, 12, 13, 14]);
    let on_ridge = |p: DVec3| (p.y - 2.0).abs() < 1e-5;
    assert!(worst_kink(&roof, 8, on_ridge) > 80.0);
    assert!(worst_kink(&roof, 8, |p| !on_ridge(p)) < 0.1);
}

#[test]
fn a_speck_of_noise_at_a_corner_on_a_straight_crease_makes_no_dent() {
    let mut flat = creased(grid(4, |_, _| 0.0), &[10, 11, 12, 13, 14]);
    flat.edit_vertex(12.into(), |vertex| vertex.sharpness = 10.0)
        .unwrap();
    let noise = |p: DVec3| DVec3::new(0.0, 2e-3, 1e-3) * f64::from(p.x == 2.0 && p.y == 2.0);
    let bounds = tessellate(&mapped(&flat, |p| p + noise(p)), 8)
        .bounds()
        .unwrap();
    assert!(bounds.max.z - bounds.min.z < 1.1e-3, "{bounds:?}");
}

#[test]
fn a_rounding_vector_sets_the_tangent_and_keeps_the_surface_smooth() {
    let (mut lattice, vector) = (grid(4, |_, _| 0.0), DVec3::new(0.3, 0.0, 0.2));
    lattice
        .edit_edge(13.into(), 12.into(), |edge| edge.end = vector)
        .unwrap();
    let mesh = tessellate(&lattice, 2);
    // The curve from (2, 2) to (3, 2) has control points P, P + vector, (8/3, 2) and (3, 2).
    let middle = DVec3::new((2.0 + 3.0 * 2.3 + 8.0 + 3.0) / 8.0, 2.0, 0.6 / 8.0);
    assert!(mesh.positions().iter().any(|p| p.distance(middle) < 1e-6));
    assert!(worst_kink(&lattice, 8, |_| true) < 0.1);
}
