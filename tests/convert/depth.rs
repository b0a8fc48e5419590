//! The distance transform against a search of every voxel, and picking at mid-depth.

use marume::glam::{DAffine3, DMat3, dvec3, uvec3};

use super::*;
use crate::support::{Random, cramped_gpu};

#[test]
fn every_distance_is_the_least_of_all() {
    let cramped = cramped_gpu(1 << 12);
    for (seed, dims, spacing, holes) in [
        (1, uvec3(23, 19, 21), DVec3::ONE, 0.002),
        (2, uvec3(14, 30, 9), dvec3(0.7, 0.3, -2.5), 0.01),
        (3, uvec3(12, 11, 13), DVec3::splat(1e-3), 0.4),
        (4, uvec3(1, 2048, 2), dvec3(900.0, 1.0, 700.0), 0.001),
    ] {
        let (grid, mut random) = (Grid::new(dims, spacing, DVec3::ONE).unwrap(), Random(seed));
        let volume = sampled(grid, |_| random.unit() - holes);
        let outside = centers(&grid)
            .zip(volume.values())
            .filter(|voxel| *voxel.1 <= 0.0);
        let outside = Vec::from_iter(outside.map(|voxel| voxel.0));
        let gpu = if seed == 2 { &cramped } else { gpu() };
        let voxels = Voxels::new(gpu, &volume).unwrap();
        let found = convert::distance_transform(gpu, &voxels, Watch::NONE)
            .unwrap()
            .read()
            .unwrap();
        for ((index, point), &value) in indices(grid.dims()).zip(centers(&grid)).zip(found.values())
        {
            let wall = ((index + 1).min(dims - index).as_dvec3() * spacing.abs()).min_element();
            let least = outside
                .iter()
                .map(|p| p.distance(point))
                .fold(wall, f64::min);
            assert_within(value.into(), least, 1e-6);
        }
    }
}

#[test]
fn a_sheared_grid_is_refused() {
    let shear = DMat3::from_cols(DVec3::X, dvec3(0.3, 1.0, 0.0), DVec3::Z);
    let grid = Grid::oriented(UVec3::splat(4), DAffine3::from_mat3(shear)).unwrap();
    let refused = convert::distance_transform(gpu(), &upload(&sampled(grid, |_| 1.0)), Watch::NONE);
    assert!(refused.unwrap_err().to_string().contains("right angles"));
}

#[test]
fn a_ray_picks_the_middle_of_the_first_solid() {
    let centers = [dvec3(0.1, 0.0, 0.5), dvec3(0.1, 0.0, -0.5)];
    let volume = sampled(cube_grid(48), |p| {
        0.3 - p.distance(centers[0]).min(p.distance(centers[1]))
    });
    let pick = |origin, direction| convert::mid_depth(&volume, origin, direction);
    for (from_z, way, middle) in [(1e6, -3.0, 0.5), (0.0, -1.0, -0.5), (-0.4, -1.0, -0.6)] {
        let found = pick(dvec3(0.1, 0.0, from_z), DVec3::Z * way).unwrap();
        assert!(found.abs_diff_eq(dvec3(0.1, 0.0, middle), 2e-3), "{found}");
    }
    for direction in [DVec3::Z, DVec3::X, DVec3::ZERO, DVec3::NAN] {
        assert_eq!(pick(DVec3::Z * 4.0, direction), None);
    }
}
