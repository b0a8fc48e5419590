//! Triangulation, area and welding against closed forms.

use std::collections::HashMap;

use marume::glam::{DQuat, DVec2, DVec3, dvec2};
use marume::mesh::Mesh;
use proptest::prelude::*;

use super::samples::{dressed, painted, prism};
use super::{assert_near, at_corners, corner_positions, faces};

fn polygon(outline: &[DVec2], turn: DQuat) -> Mesh {
    let positions = outline.iter().map(|p| turn * p.extend(5.0)).collect();
    Mesh::new(positions, std::iter::once(0..outline.len() as u32)).unwrap()
}

fn shoelace(outline: &[DVec2]) -> f64 {
    let next = outline.iter().cycle().skip(1);
    outline
        .iter()
        .zip(next)
        .map(|(a, b)| a.perp_dot(*b) / 2.0)
        .sum()
}

/// The triangles' sides must cancel in pairs, but for the polygon's own.
fn assert_fills_the_outline(mesh: &Mesh) {
    let (n, triangles) = (mesh.corners().len() as u32, faces(&mesh.triangulated()));
    assert_eq!(triangles.len() as u32, n - 2);
    let mut flow = HashMap::new();
    let sides = triangles
        .iter()
        .flat_map(|t| [(t[0], t[1]), (t[1], t[2]), (t[2], t[0])]);
    for (a, b) in sides.chain((0..n).map(|i| ((i + 1) % n, i))) {
        *flow.entry((a.min(b), a.max(b))).or_insert(0) += if a < b { 1 } else { -1 };
    }
    assert!(flow.values().all(|&sum| sum == 0), "{triangles:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn stars_keep_their_area(radii in prop::collection::vec(0.05..1.0, 4..120), axis in prop::array::uniform3(-3.0..3.0)) {
        let step = std::f64::consts::TAU / radii.len() as f64;
        let outline: Vec<_> = (0..).zip(radii).map(|(k, r): (u8, f64)| r * DVec2::from_angle(f64::from(k) * step)).collect();
        let mesh = polygon(&outline, DQuat::from_scaled_axis(axis.into()));
        assert_near(mesh.area(), shoelace(&outline), 1e-9);
        assert_fills_the_outline(&mesh);
    }

    #[test]
    fn tangles_still_leave_no_crack(points in prop::collection::vec((0..4, 0..4), 3..100)) {
        let outline: Vec<_> = points.iter().map(|&(x, y)| dvec2(f64::from(x), f64::from(y))).collect();
        assert_fills_the_outline(&polygon(&outline, DQuat::IDENTITY));
    }
}

#[test]
fn darts_keyholes_and_straight_corners_from_any_start_and_either_way() {
    let shapes: [(&[(i32, i32)], f64); 3] = [
        (&[(0, 0), (4, 2), (0, 4), (1, 2)], 6.0),
        (
            &[
                (0, 0),
                (4, 0),
                (4, 4),
                (0, 4),
                (0, 0),
                (1, 1),
                (1, 3),
                (3, 3),
                (3, 1),
                (1, 1),
            ],
            12.0,
        ),
        (
            &[
                (0, 0),
                (1, 0),
                (2, 0),
                (2, 0),
                (2, 1),
                (1, 1),
                (1, 2),
                (0, 2),
                (0, 1),
            ],
            3.0,
        ),
    ];
    for (points, area) in shapes {
        let mut outline: Vec<_> = points
            .iter()
            .map(|&(x, y)| dvec2(x.into(), y.into()))
            .collect();
        for _ in 0..2 {
            for _ in 0..outline.len() {
                let mesh = polygon(&outline, DQuat::from_rotation_x(2.0));
                assert_near(mesh.area(), area, 1e-12);
                assert_fills_the_outline(&mesh);
                outline.rotate_left(1);
            }
            outline.reverse();
        }
    }
}

#[test]
fn triangles_keep_the_values_at_their_corners() {
    let before = dressed(painted());
    let after = before.triangulated();
    let pairs = |m: &Mesh| {
        corner_positions(m)
            .into_iter()
            .zip(at_corners(m, m.uvs()))
            .collect::<Vec<_>>()
    };
    assert!(
        pairs(&after)
            .iter()
            .all(|pair| pairs(&before).contains(pair))
    );
    assert!(
        pairs(&before)
            .iter()
            .all(|pair| pairs(&after).contains(pair))
    );
    assert_eq!(
        after.face_materials(),
        [[0; 8].as_slice(), &[1; 12]].concat()
    );
}

#[test]
fn census_counts_edges_and_parts() {
    let census = prism().census();
    assert_eq!(
        (census.edges, census.boundary_edges, census.components),
        (18, 0, 1)
    );
    let book = [[0, 1, 2], [1, 0, 3], [0, 1, 4], [5, 6, 7]];
    let census = Mesh::new(vec![DVec3::ZERO; 9], book).unwrap().census();
    assert_eq!(
        (
            census.boundary_edges,
            census.non_manifold_edges,
            census.components
        ),
        (9, 1, 2)
    );
}
