//! Marching cubes against closed forms, and its soundness on random fields.

use std::f64::consts::PI;

use marume::convert::Isosurface;
use marume::glam::{DAffine3, DMat3, dvec3, uvec3};
use marume::metaball::{Ball, Metaballs};

use super::*;
use crate::support::{Random, cramped_gpu};

fn unit_grid(dims: UVec3) -> Grid {
    Grid::new(dims, DVec3::ONE, DVec3::ZERO).unwrap()
}

#[test]
fn random_fields_give_sound_surfaces() {
    let sizes = [
        [1, 1, 1],
        [30, 9, 8],
        [31, 1, 7],
        [32, 12, 11],
        [65, 20, 21],
        [3, 40, 2],
    ];
    for (seed, dims) in (0..24).zip(sizes.into_iter().cycle()) {
        let (mut random, grid) = (Random(seed), unit_grid(dims.into()));
        // Noise, integers that often equal the iso value, bits, and values of any size.
        let volume = sampled(grid, |p| match seed / 6 {
            _ if p == DVec3::ZERO => 1.0,
            0 => random.vector().x,
            1 => random.below(3) as f64 - 1.0,
            2 => random.below(2) as f64 - 0.5,
            _ => random.vector().x.signum() * 10_f64.powf(38.0 * random.vector().x),
        });
        let mesh = surface(&upload(&volume));
        assert_sound(&mesh);
        assert!(enclosed(&mesh) > 0.0);
    }
}

#[test]
fn a_sphere_has_its_area_and_volume_on_mirrored_and_sheared_grids() {
    let sheared = DMat3::from_cols(
        dvec3(0.05, 0.01, 0.0),
        dvec3(0.0, 0.04, 0.01),
        dvec3(0.01, 0.0, 0.06),
    );
    let center = dvec3(30.0, -4.0, 2.0);
    for steps in [
        sheared,
        sheared * DMat3::from_diagonal(dvec3(1.0, -1.0, 1.0)),
    ] {
        let place = DAffine3::from_mat3_translation(steps, center - steps * DVec3::splat(31.5));
        let volume = sampled(Grid::oriented(UVec3::splat(64), place).unwrap(), |p| {
            1.0 - p.distance(center)
        });
        let mesh = surface(&upload(&volume));
        assert_sound(&mesh);
        assert_within(mesh.area(), 4.0 * PI, 0.002);
        assert_within(enclosed(&mesh), 4.0 / 3.0 * PI, 0.003);
        // The faces are chords, and the trilinear surface sags too.
        let found = convert::deviation(&volume, &mesh).unwrap();
        assert!(found.mean > 1e-4 && found.max < 0.03, "{found:?}");
        let mut larger = mesh.clone();
        larger
            .set_positions(
                mesh.positions()
                    .iter()
                    .map(|p| center + (p - center) * 1.02)
                    .collect(),
            )
            .unwrap();
        assert_within(
            convert::deviation(&volume, &larger).unwrap().mean,
            2.0 / 2.04 / 3_f64.sqrt(),
            0.02,
        );
    }
}

#[test]
fn a_full_grid_is_closed_on_its_box() {
    let mesh = surface(&upload(&sampled(unit_grid(uvec3(62, 5, 4)), |p| 1.0 + p.x)));
    assert_sound(&mesh);
    let bounds = mesh.bounds().unwrap();
    assert!(bounds.min.abs_diff_eq(DVec3::splat(-0.5), 1e-5));
    assert!(bounds.max.abs_diff_eq(dvec3(61.5, 4.5, 3.5), 1e-5));
}

#[test]
fn an_ambiguous_face_follows_its_saddle() {
    for axis in 0..3 {
        let mut dims = UVec3::splat(2);
        dims[axis] = 1;
        for (odd, inside, parts) in [(0.0, 2.0, 1), (0.0, 0.5, 2), (1.0, 2.0, 1), (1.0, 0.5, 2)] {
            let value = |p: DVec3| {
                if p.element_sum() % 2.0 == odd {
                    inside
                } else {
                    -1.0
                }
            };
            let mesh = surface(&upload(&sampled(unit_grid(dims), value)));
            assert_eq!(mesh.census().components, parts, "{axis} {odd} {inside}");
        }
    }
}

#[test]
fn both_cells_at_a_face_decide_alike_where_its_saddle_is_on_the_surface() {
    // The products across each face are equal but for rounding.
    let mut random = Random(3);
    let factors = Vec::from_iter((0..36).map(|_| 0.5 + random.unit()));
    let volume = sampled(unit_grid(UVec3::splat(12)), |p| {
        let along = |axis: usize| factors[12 * axis + p[axis] as usize];
        along(0) * along(1) * along(2) * (1.0 - 2.0 * (p.element_sum() % 2.0))
    });
    assert_sound(&surface(&upload(&volume)));
}

#[test]
fn slabs_join_into_the_same_mesh() {
    let mut random = Random(5);
    let volume = sampled(unit_grid(uvec3(40, 30, 50)), |_| random.vector().x);
    let (whole, cramped) = (surface(&upload(&volume)), cramped_gpu(1 << 17));
    let voxels = Voxels::new(&cramped, &volume).unwrap();
    assert!(whole.face_count() * 12 > 8 << 17);
    assert!(surface_on(&cramped, &voxels) == whole);
}

#[test]
fn a_volume_of_512_cubed_fits_the_default_limits() {
    let ball = Metaballs::new(0.5, vec![Ball::new(DVec3::ZERO, 1.8)]).unwrap();
    let voxels = convert::balls_to_voxels(gpu(), &ball, &at_resolution(512), Watch::NONE).unwrap();
    assert_eq!(voxels.grid().dims(), UVec3::splat(512));
    let mesh = surface(&voxels);
    assert_eq!(mesh.positions().len() - mesh.face_count() / 2, 2);
    assert_within(enclosed(&mesh), 4.0 / 3.0 * PI * 0.729, 1e-4);
}

#[test]
fn specks_and_lesser_parts_are_dropped() {
    // A hollow ball, a ball of 113 voxels and one of 14.
    let volume = sampled(unit_grid(uvec3(50, 26, 26)), |p| {
        let from = |x: f64| p.distance(dvec3(x, 12.3, 12.4));
        (2.5 - (from(12.0) - 7.5).abs())
            .max(3.0 - from(30.0))
            .max(1.5 - from(42.0))
    });
    let voxels = upload(&volume);
    let kept = |largest, least_voxels| {
        let mut options = MeshOptions::default();
        (options.largest, options.least_voxels) = (largest, least_voxels);
        convert::voxels_to_mesh(gpu(), &voxels, &options, Watch::NONE)
    };
    for (least, parts) in [(0.0, 4), (50.0, 3), (200.0, 2), (1000.0, 1)] {
        let mesh = kept(false, least).unwrap();
        assert_sound(&mesh);
        assert_eq!(mesh.census().components, parts);
    }
    assert_within(enclosed(&kept(true, 0.0).unwrap()), 4000.0 / 3.0 * PI, 0.01);
    assert!(
        kept(false, 1e5)
            .unwrap_err()
            .to_string()
            .contains("no part encloses")
    );
}

#[test]
fn an_empty_volume_has_no_triangles() {
    let voxels = upload(&sampled(cube_grid(9), |_| 0.0));
    let empty = Isosurface::new(gpu(), &voxels, Watch::NONE).unwrap();
    assert_eq!(
        (
            empty.triangle_count(),
            empty.read_mesh().unwrap().face_count()
        ),
        (0, 0)
    );
    let refused = convert::voxels_to_mesh(gpu(), &voxels, &MeshOptions::default(), Watch::NONE);
    assert!(
        refused
            .unwrap_err()
            .to_string()
            .contains("no voxel is above")
    );
}
