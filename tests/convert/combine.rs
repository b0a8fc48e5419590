//! Booleans and resampling against closed forms.

use std::f64::consts::PI;

use marume::convert::{Boolean, CombineOptions};
use marume::glam::{DAffine3, DMat3, dvec3, uvec3};

use super::*;

fn combined(a: &Volume, b: &Volume, boolean: Boolean) -> marume::Result<Voxels> {
    let options = CombineOptions::default();
    convert::combine(
        gpu(),
        [&upload(a), &upload(b)],
        boolean,
        &options,
        Watch::NONE,
    )
}

#[test]
fn two_spheres_on_any_grids_and_scales_give_their_lens() {
    let (radius, apart) = (0.6, 0.5);
    let (sphere, left) = (4.0 / 3.0 * PI * 0.216, DVec3::X * -apart / 2.0);
    let lens = PI * (4.0 * radius + apart) * (2.0 * radius - apart).powi(2) / 12.0;
    let a = sampled(cube_grid(50), |p| radius - p.distance(left));
    let steps = DMat3::from_rotation_y(0.5) * DMat3::from_diagonal(dvec3(0.04, -0.05, 0.045));
    let place = DAffine3::from_mat3_translation(steps, -left - steps * DVec3::splat(17.5));
    for grid in [
        cube_grid(50),
        Grid::oriented(UVec3::splat(36), place).unwrap(),
    ] {
        let mut b = sampled(grid, |p| 300.0 + 5000.0 * (radius - p.distance(-left)));
        b.set_iso(300.0).unwrap();
        for (boolean, expected) in [
            (Boolean::Union, 2.0 * sphere - lens),
            (Boolean::Difference, sphere - lens),
            (Boolean::Intersection, lens),
        ] {
            let voxels = combined(&a, &b, boolean).unwrap();
            assert_eq!(voxels.grid() == a.grid(), grid == *a.grid());
            assert_within(enclosed(&surface(&voxels)), expected, 0.012);
        }
    }
}

#[test]
fn a_solid_that_barely_clears_its_iso_value_leaves_the_other_smooth() {
    let block = sampled(cube_grid(40), |p| {
        if p.abs().max_element() < 0.9 {
            1.0
        } else {
            -1000.0
        }
    });
    let ball = sampled(cube_grid(40), |p| 0.6 - p.length());
    let mesh = surface(&combined(&block, &ball, Boolean::Intersection).unwrap());
    assert!(
        mesh.positions()
            .iter()
            .all(|p| (p.length() - 0.6).abs() < 1e-3)
    );
}

#[test]
fn a_solid_ends_at_its_box() {
    let full = |x| {
        sampled(
            Grid::new(UVec3::splat(20), DVec3::ONE, DVec3::X * x).unwrap(),
            |_| 7.0,
        )
    };
    let (a, b) = (full(0.0), full(30.0));
    let mesh = surface(&combined(&a, &b, Boolean::Union).unwrap());
    assert_eq!(mesh.census().components, 2);
    assert_within(enclosed(&mesh), enclosed(&surface(&upload(&a))) * 2.0, 1e-3);
    let apart = combined(&a, &b, Boolean::Intersection).unwrap_err();
    assert!(apart.to_string().contains("do not meet"));
    let nothing = combined(&a, &a, Boolean::Difference)
        .unwrap()
        .read()
        .unwrap();
    assert!(nothing.range()[1] < 0.0);
}

#[test]
fn resampling_keeps_the_box_and_a_linear_field() {
    let grid = Grid::new(uvec3(40, 30, 10), dvec3(1.0, -1.0, 2.0), DVec3::splat(5.0)).unwrap();
    let ramp = |p: DVec3| p.dot(dvec3(1.0, 2.0, -0.5));
    for (resolution, dims) in [(12, uvec3(12, 9, 6)), (60, uvec3(60, 45, 30))] {
        let voxels = convert::resample(
            gpu(),
            &upload(&sampled(grid, ramp)),
            resolution,
            Watch::NONE,
        );
        let found = voxels.unwrap().read().unwrap();
        assert_eq!(found.grid().dims(), dims);
        assert!(found.grid().corners()[7].abs_diff_eq(grid.corners()[7], 1e-9));
        let voxels = indices(found.grid().dims())
            .zip(centers(found.grid()))
            .zip(found.values());
        for ((index, point), &value) in voxels {
            let inner = index.min(dims - 1 - index).min_element() > 0;
            assert!(
                !inner || (f64::from(value) - ramp(point)).abs() < 1e-3,
                "{index}"
            );
        }
    }
}
