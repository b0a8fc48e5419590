//! Results that are known without any implementation.

use marume::glam::{DAffine3, DMat3, DQuat, DVec3};
use marume::lattice::{Lattice, shapes};

use super::checks::{corners, degrees_between, diagonal, tessellate};
use super::models::*;

fn assert_close(found: DVec3, expected: DVec3, tolerance: f64) {
    assert!(
        found.distance(expected) < tolerance,
        "{found} is not {expected}"
    );
}

#[test]
fn division_0_is_the_lattice_in_its_own_order() {
    let lattice = mixed_torus(3);
    let mesh = tessellate(&lattice, 0);
    assert_eq!(mesh.positions().len(), lattice.mesh().positions().len());
    for (&found, &expected) in mesh.positions().iter().zip(lattice.mesh().positions()) {
        assert_close(found, expected, 1e-6);
    }
    assert!((mesh.area() / lattice.mesh().area() - 1.0).abs() < 1e-6);
}

#[test]
fn a_regular_grid_has_the_tensor_product_stencil() {
    let spike = grid(6, |x, y| f64::from(x == 3.0 && y == 3.0));
    let weight = |t: f64| [0.75, 0.125, 0.0, 0.0][(t - 3.0).abs() as usize];
    for div in [1, 4] {
        let mesh = tessellate(&spike, div);
        for (&found, v) in mesh.positions().iter().zip(spike.mesh().positions()) {
            assert_close(found, v.with_z(weight(v.x) * weight(v.y)), 1e-6);
        }
    }
}

#[test]
fn triangles_have_the_stencils_of_twelfths_and_forty_eighths() {
    let lattice = bipyramid(4);
    let (v, mesh) = (lattice.mesh().positions(), tessellate(&lattice, 2));
    let neighbors = (v[1] + v[3] + v[4] + v[5]) / 4.0;
    assert_close(
        mesh.positions()[0],
        (7.0 * v[0] + 5.0 * neighbors) / 12.0,
        1e-6,
    );
    let middle = (19.0 * (v[0] + v[1]) + 5.0 * (v[4] + v[5])) / 48.0;
    assert!(mesh.positions().iter().any(|p| p.distance(middle) < 1e-6));
}

#[test]
fn a_boundary_has_its_own_curve_and_corners_stay() {
    let lattice = hills(4);
    let (v, mesh) = (lattice.mesh().positions(), tessellate(&lattice, 2));
    assert_close(mesh.positions()[0], v[0], 1e-6);
    let point = |i: usize| (v[i - 1] + 6.0 * v[i] + v[i + 1]) / 8.0;
    let tangent = |i: usize| (v[i + 1] - v[i - 1]) / 6.0;
    assert_close(mesh.positions()[1], point(1), 1e-6);
    let middle = point(1).midpoint(point(2)) + 0.375 * (tangent(1) - tangent(2));
    assert!(mesh.positions().iter().any(|p| p.distance(middle) < 1e-6));
}

/// Rounding and then mapping must give the same points as mapping and then rounding.
fn assert_commutes(lattice: &Lattice, map: DAffine3, div: u32) {
    let moved = mapped(lattice, |p| map.transform_point3(p));
    let (before, after) = (tessellate(lattice, div), tessellate(&moved, div));
    let points = after.positions().iter().map(|&p| (p, ()));
    let cloud = super::checks::Cloud::new(points, 1e-5 * diagonal(&moved));
    assert_eq!(before.positions().len(), after.positions().len());
    for &p in before.positions() {
        assert!(
            cloud.near(map.transform_point3(p)).count() > 0,
            "{p} under {map}"
        );
    }
}

#[test]
fn surface_vertices_are_affine_invariant() {
    let shear = DMat3::from_cols_array(&[2.0, 0.3, -0.4, 0.5, 0.7, 0.1, -1.0, 0.2, 3.0]);
    let map = DAffine3::from_mat3_translation(shear, DVec3::new(4.0, -1.0, 2.0));
    assert_commutes(&mixed_torus(5), map, 1);
    assert_commutes(&creased(hills(4), &[10, 11, 12, 13, 14]), map, 1);
}

#[test]
fn curves_at_valence_3_and_4_are_affine_invariant() {
    let map = DAffine3::from_mat3(DMat3::from_cols_array(&[
        1., 0.5, 0., 0., 2., 1., 0.3, 0., 0.6,
    ]));
    for lattice in [prism(4), shapes::torus(5, 4).unwrap()] {
        let moved = mapped(&lattice, |p| map.transform_point3(p));
        let outline = |lattice: &Lattice| {
            let uniform = super::checks::run_uniform(crate::support::gpu(), lattice, 5);
            let (gpu, lines) = (crate::support::gpu(), &uniform.outline()[0]);
            let count = uniform.vertex_count() as usize;
            let vertices: Vec<marume::gpu::Vertex> = gpu.read(&lines.vertices, count).unwrap();
            let indices: Vec<u32> = gpu.read(&lines.indices, 2 * lines.count as usize).unwrap();
            Vec::from_iter(
                indices
                    .iter()
                    .map(|&i| vertices[i as usize].position.as_dvec3()),
            )
        };
        let (before, after) = (outline(&lattice), outline(&moved));
        assert_eq!(before.len(), 5 * edges_of(&lattice).len());
        for p in before {
            assert!(
                after
                    .iter()
                    .any(|q| q.distance(map.transform_point3(p)) < 1e-5)
            );
        }
    }
}

#[test]
fn the_whole_surface_follows_rotation_any_scale_and_far_origins() {
    let turn = DQuat::from_axis_angle(DVec3::new(1.0, 2.0, -1.0).normalize(), 0.8);
    for (scale, shift) in [
        (1.0, 0.0),
        (1e-20, 0.0),
        (1e20, 0.0),
        (1.0, 6e9),
        (1e-3, 4e6),
    ] {
        let map = DAffine3::from_scale_rotation_translation(
            DVec3::splat(scale),
            turn,
            DVec3::splat(shift),
        );
        assert_commutes(&mixed_torus(2), map, 4);
    }
}

#[test]
fn with_all_weights_at_1_the_surface_is_the_lattice() {
    for mut lattice in [tetrahedron(), prism(4), prism(7), bipyramid(6)] {
        for (a, b) in edges_of(&lattice) {
            lattice
                .edit_vertex(a, |vertex| vertex.weight = 1.0)
                .unwrap();
            lattice.edit_edge(a, b, |edge| edge.weight = 1.0).unwrap();
        }
        let plane = |face: Vec<u32>| {
            let [a, b, c] = [0, 1, 2].map(|i| lattice.mesh().positions()[face[i] as usize]);
            (a, (b - a).cross(c - a).normalize())
        };
        let planes: Vec<_> = faces_of(&lattice).into_iter().map(plane).collect();
        let mesh = tessellate(&lattice, 6);
        for (position, normal) in corners(&mesh) {
            let lies_in = |&(a, n): &(DVec3, DVec3)| {
                n.dot(position - a).abs() < 1e-6 && degrees_between(n, normal) < 0.01
            };
            assert!(
                planes.iter().any(lies_in),
                "{position} with normal {normal}"
            );
        }
        assert!((mesh.area() / lattice.mesh().area() - 1.0).abs() < 1e-5);
    }
}

#[test]
fn a_lone_triangle_stays_itself() {
    let mesh = tessellate(&triangle(), 8);
    assert!((mesh.area() - 2.0 * 3_f64.sqrt()).abs() < 1e-5);
    let normal = DVec3::new(1.0, 1.0, -1.0);
    assert!(corners(&mesh).all(|(_, n)| degrees_between(n, normal) < 0.01));
}

#[test]
fn a_prism_stays_inside_its_caps() {
    let tall = mapped(&prism(32), |p| p * DVec3::new(1.0, 1.0, 1.3));
    let top = tessellate(&tall, 16).bounds().unwrap().max.z;
    assert!(top < 0.7 * 1.3 + 1e-3, "{top}");
}
