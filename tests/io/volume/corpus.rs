//! The corpus, against SimpleITK and against its manifest.

use glam::DVec3;
use marume::io::volume;
use marume::voxel::Volume;

use super::centers;
use crate::support::corpus;

fn read(name: &str) -> Volume {
    let path = corpus("volumes").join(name);
    assert!(volume::holds_volume(&path));
    volume::read(path).unwrap().volume
}

/// Each row of the table is what SimpleITK 2.6 gives for a scan: dimensions, spacing, the world
/// positions of the first voxel, the last and the centre of mass, and the least, greatest and mean value.
#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn every_scan_agrees_with_simpleitk() {
    for row in include_str!("simpleitk.txt").lines() {
        let (name, figures) = row.split_once(' ').unwrap();
        let volume = read(name);
        let (grid, [least, most]) = (volume.grid(), volume.range());
        let values = || volume.values().iter().map(|&v| f64::from(v));
        let mass: f64 = values().sum();
        let ours = [
            grid.dims().as_dvec3(),
            grid.spacing(),
            grid.origin(),
            grid.world_from_index()
                .transform_point3(grid.dims().as_dvec3() - 1.0),
            centers(grid)
                .zip(values())
                .map(|(p, v)| p * v)
                .sum::<DVec3>()
                / mass,
            DVec3::new(least.into(), most.into(), mass / grid.voxel_count() as f64),
        ];
        let theirs = Vec::from_iter(figures.split(' ').map(|word| word.parse::<f64>().unwrap()));
        for (i, ours) in ours.into_iter().enumerate() {
            assert!(
                ours.abs_diff_eq(DVec3::from_slice(&theirs[3 * i..]), 1e-3),
                "{name}: {ours} in {i}"
            );
        }
        let solid = values().filter(|&v| v > volume.iso().into()).count();
        assert!(
            (0.03..0.7).contains(&(solid as f64 / grid.voxel_count() as f64)),
            "{name}"
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn the_two_avf_files_are_one_volume_in_one_place() {
    let [a, b] = ["avf_float_32.nrrd", "avf_float_32.nii.gz"].map(read);
    assert!(a.values() == b.values() && a.iso() == b.iso());
    assert!(
        centers(a.grid())
            .zip(centers(b.grid()))
            .all(|(a, b)| a.distance(b) < 1e-5)
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn every_voxel_model_has_the_voxels_of_the_manifest() {
    for (name, dims, filled, colors) in [
        ("chr_knight.vox", [20, 21, 20], 398, Some(9)),
        ("dragon.vox", [126, 57, 89], 40265, Some(11)),
        ("deer.vox", [26, 9, 27], 355, Some(27)),
        ("chair_model.binvox", [32; 3], 1932, None),
    ] {
        let volume = read(name);
        assert_eq!(volume.grid().dims().to_array(), dims);
        assert_eq!(
            volume
                .values()
                .iter()
                .filter(|&&v| v > volume.iso())
                .count(),
            filled
        );
        let least = volume
            .colors()
            .and_then(|(_, all)| all.iter().copied().filter(|&i| i > 0).min());
        assert_eq!(least, colors, "{name}");
    }
}
