//! The triangle budget, and instances.

use marume::glam::{Affine3A, DVec3, Quat, Vec3};
use marume::lattice::{Adaptive, AdaptiveOptions, shapes};

use super::adaptive::random_torus;
use super::checks::{corners, degrees_between, tessellate, topology};
use super::models::mapped;
use super::views::*;
use crate::reference::distance::{Triangles, error_px};
use crate::support::gpu;

#[test]
fn a_budget_coarsens_the_frame_evenly_and_drops_nothing() {
    let (lattice, camera) = (
        random_torus(1),
        camera(DVec3::new(0.0, 1.5, 3.0), DVec3::ZERO),
    );
    let (dense, mut options) = (Triangles::new(&tessellate(&lattice, 32)), unculled(0.1));
    let wanted = frame(gpu(), &lattice, &options, &camera)
        .read_stats()
        .unwrap();
    assert!(!wanted.coarsened && wanted.pixel_error == 0.1 && wanted.triangles > 20_000);
    let exact = wanted.tessellated_triangles;
    for budget in [exact, exact - 1, 12_000, 5000, 2000, 900, 100, 1] {
        options.triangle_budget = budget;
        let adaptive = frame(gpu(), &lattice, &options, &camera);
        let (mesh, stats) = (
            adaptive.read_mesh().unwrap(),
            adaptive.read_stats().unwrap(),
        );
        assert_eq!(topology(&mesh), (0, 0), "{budget}");
        assert!(
            stats.tessellated_triangles <= budget && stats.coarsened == (budget < exact),
            "{budget} {stats:?}"
        );
        assert!(
            budget < 2000 || stats.tessellated_triangles > budget / 4 * 3,
            "{budget} {stats:?}"
        );
        assert!(
            error_px(&mesh, &dense, &camera) < stats.pixel_error.into(),
            "{budget} {stats:?}"
        );
    }
}

#[test]
fn instances_are_culled_drawn_as_their_lattice_or_tessellated() {
    let lattice = shapes::torus(8, 6).unwrap();
    let mut adaptive =
        Adaptive::new(&rounded(gpu(), &lattice), &AdaptiveOptions::default()).unwrap();
    let near = [Vec3::new(-1.5, 0.0, -9.0), Vec3::new(1.5, 0.0, -9.0)];
    let far = (0..500).map(|i| Vec3::new(i as f32 * 4.0 - 1000.0, 0.0, -5000.0));
    let behind = (0..300).map(|i| Vec3::new(0.0, 0.0, 5.0 + 4.0 * i as f32));
    let instances: Vec<_> = behind
        .chain(near)
        .chain(far)
        .map(Affine3A::from_translation)
        .collect();
    adaptive.set_instances(&instances).unwrap();
    let camera = camera(DVec3::ZERO, DVec3::NEG_Z);
    let stats = show(gpu(), &adaptive, &camera).read_stats().unwrap();
    assert_eq!(
        (stats.tessellated_instances, stats.lattice_instances),
        (2, 500)
    );
    assert_eq!(
        stats.triangles,
        u64::from(stats.tessellated_triangles) + 500 * 96
    );
    let mesh = adaptive.read_mesh().unwrap();
    assert_eq!((topology(&mesh), mesh.census().components), ((0, 0), 502));

    adaptive.set_instances(&[]).unwrap();
    assert_eq!(
        show(gpu(), &adaptive, &camera)
            .read_stats()
            .unwrap()
            .triangles,
        0
    );
}

#[test]
fn more_instances_than_the_budget_can_tessellate_fall_to_the_lattice_from_the_back() {
    let mut options = unculled(0.01);
    options.triangle_budget = 60_000;
    let surface = rounded(gpu(), &shapes::torus(8, 6).unwrap());
    let mut adaptive = Adaptive::new(&surface, &options).unwrap();
    let row = (0..20_000).map(|i| Affine3A::from_translation(Vec3::NEG_Z * (5.0 + 3.0 * i as f32)));
    adaptive.set_instances(&row.collect::<Vec<_>>()).unwrap();
    let stats = show(gpu(), &adaptive, &camera(DVec3::ZERO, DVec3::NEG_Z))
        .read_stats()
        .unwrap();
    assert_eq!(
        stats.tessellated_instances + stats.lattice_instances,
        20_000
    );
    assert!(
        stats.coarsened && (40_000..=60_000).contains(&stats.tessellated_triangles),
        "{stats:?}"
    );
}

#[test]
fn a_stretched_instance_holds_the_error_and_has_the_right_normals() {
    // On a regular grid rounding commutes with stretching along the axes, nearly enough.
    let lattice = shapes::torus(40, 24).unwrap();
    let map = Affine3A::from_scale_rotation_translation(
        Vec3::new(1.0, 3.0, 2.0),
        Quat::from_rotation_x(0.7),
        Vec3::X,
    );
    let (exact, camera) = (
        map.as_daffine3(),
        camera(DVec3::new(1.0, 1.0, 6.0), DVec3::X),
    );
    let mut adaptive = Adaptive::new(&rounded(gpu(), &lattice), &unculled(0.1)).unwrap();
    adaptive.set_instances(&[map]).unwrap();
    let mesh = show(gpu(), &adaptive, &camera).read_mesh().unwrap();
    let dense = mapped(&tessellate(&lattice, 12).into(), |p| {
        exact.transform_point3(p)
    });
    assert!(error_px(&mesh, &Triangles::new(dense.mesh()), &camera) < 0.1);
    for (position, normal) in corners(&mesh) {
        let p = exact.inverse().transform_point3(position);
        let expected =
            exact.matrix3.inverse().transpose() * (p - p.with_y(0.0).normalize() * 0.997);
        assert!(degrees_between(normal, expected) < 2.0);
    }
}

#[test]
fn bad_options_and_instances_are_refused() {
    let surface = rounded(gpu(), &random_torus(0));
    for error in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        assert!(Adaptive::new(&surface, &unculled(error)).is_err());
    }
    let mut adaptive = Adaptive::new(&surface, &unculled(1.0)).unwrap();
    for scale in [
        Vec3::new(-1.0, 1.0, 1.0),
        Vec3::ZERO,
        Vec3::NAN,
        Vec3::new(1.0, 1.0, 1e-6),
    ] {
        let refused = adaptive.set_instances(&[Affine3A::IDENTITY, Affine3A::from_scale(scale)]);
        assert!(refused.unwrap_err().to_string().starts_with("instance 1 "));
    }
    let stats = show(gpu(), &adaptive, &camera(DVec3::Z * 5.0, DVec3::ZERO))
        .read_stats()
        .unwrap();
    assert_eq!(stats.tessellated_instances, 1);
}
