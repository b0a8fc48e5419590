//! What is written reads back, and the iso value of a volume that has none.

use glam::{DAffine3, DMat3, DQuat, DVec3, UVec3, dvec3};
use marume::io::volume;
use marume::voxel::{Grid, Volume};

use super::{assert_warns, dice, field, open, scatter};

fn row(values: &[f32]) -> Volume {
    let grid = Grid::new(
        UVec3::new(values.len() as u32, 1, 1),
        DVec3::ONE,
        DVec3::ZERO,
    );
    Volume::new(grid.unwrap(), values.into()).unwrap()
}

#[test]
fn values_are_kept_in_the_smallest_type() {
    let folder = tempfile::tempdir().unwrap();
    for (values, bytes) in [
        ([0.0, 255.0], 1),
        ([-128.0, 127.0], 1),
        ([-1.0, 255.0], 2),
        ([-32768.0, 32767.0], 2),
        ([0.0, 65535.0], 2),
        ([-1.0, 32768.0], 4),
        ([0.1, 1.0], 4),
        ([f32::MIN, f32::MAX], 4),
    ] {
        for name in ["a.NRRD", "a.nii.GZ", "a.nii"] {
            let path = folder.path().join(name);
            assert!(volume::write(&path, &row(&values)).unwrap().is_empty());
            assert_eq!(volume::read(&path).unwrap().volume, row(&values));
        }
        assert_eq!(
            folder.path().join("a.nii").metadata().unwrap().len(),
            352 + 2 * bytes
        );
    }
    for name in ["a.nhdr", "a.nrrd.gz", "a.vox", "a.ply", "a"] {
        assert!(
            volume::check_output(name)
                .unwrap_err()
                .to_string()
                .contains(".nrrd")
        );
    }
}

#[test]
fn place_iso_value_and_labels_are_kept() {
    let (folder, mut dice) = (tempfile::tempdir().unwrap(), dice(2));
    for i in 0..24 {
        // Half turns are where a quaternion without its real part is at its worst.
        let axis = if i < 6 {
            DVec3::AXES[i / 2]
        } else {
            scatter(&mut dice).normalize()
        };
        let turn = DQuat::from_axis_angle(
            axis,
            if i < 6 {
                std::f64::consts::PI
            } else {
                i as f64
            },
        );
        let scale = dvec3(0.5, if i % 2 == 0 { 1.1 } else { -1.1 }, 2.0);
        let map = DAffine3::from_scale_rotation_translation(scale, turn, scatter(&mut dice) * 50.0);
        let mut original = field(Grid::oriented(UVec3::new(3, 4, 5), map).unwrap(), |p| p.x);
        original.set_iso(1.0 / (i + 3) as f32).unwrap();
        original.set_labels(i % 3 == 0);
        let [nrrd, nifti] = ["a.nrrd", "a.nii"].map(|name| {
            volume::write(folder.path().join(name), &original).unwrap();
            std::fs::read(folder.path().join(name)).unwrap()
        });
        assert_eq!(open("a", nrrd).volume, original);
        let mut only_qform = nifti.clone();
        only_qform[254] = 0;
        // Near a half turn, three floats give the quaternion's fourth part only roughly.
        for (file, error) in [(open("a", nifti), 1e-5), (open("a", only_qform), 1e-3)] {
            assert_warns(&file, &[]);
            let placed = file.volume.grid().world_from_index();
            assert!(placed.abs_diff_eq(map, error), "{placed}");
            let kept = |v: &Volume| (v.values().to_vec(), v.iso(), v.is_labels());
            assert_eq!(kept(&file.volume), kept(&original));
        }
    }
}

#[test]
fn losses_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let sheared = DMat3::from_cols(DVec3::X, DVec3::Y, dvec3(0.0, 0.5, 1.0));
    let map = DAffine3::from_mat3_translation(sheared, DVec3::X * (1e7 + 0.25));
    let mut far = field(Grid::oriented(UVec3::ONE, map).unwrap(), |_| 1.0);
    far.set_colors([[9; 4]; 256], vec![1]).unwrap();
    let losses = volume::write(folder.path().join("a.nii"), &far).unwrap();
    assert_eq!(losses.len(), 3);
    for (loss, cause) in losses.iter().zip(["colours", "0.25 voxels", "sheared"]) {
        assert!(loss.contains(cause), "{loss}");
    }
}

#[test]
fn the_default_iso_value_parts_object_from_background() {
    let (grid, mut dice) = (
        Grid::new(UVec3::splat(64), DVec3::ONE, DVec3::splat(-31.5)).unwrap(),
        dice(3),
    );
    let mut scan = |corners: f64, spike: f64| {
        let volume = field(grid, |p| match p.length() {
            ..1.0 => spike,
            ..20.0 => 40.0 + 50.0 * scatter(&mut dice).x,
            _ if p.truncate().length() > 32.0 => corners,
            _ => -1000.0 + 20.0 * scatter(&mut dice).x,
        });
        volume.iso()
    };
    // Midway between air and tissue, whatever fills the corners and however bright a speck is.
    for iso in [scan(-1000.0, 40.0), scan(-3024.0, 40.0), scan(-1000.0, 1e9)] {
        assert!((iso + 480.0).abs() < 10.0, "{iso}");
    }
    assert_eq!(row(&[0.0, 0.0, 0.0, 1.0]).iso(), 0.5);
    assert_eq!(row(&[7.0, 7.0]).iso(), 7.0);
    let mut labels = row(&[0.0, 1.0, 90.0]);
    labels.set_labels(true);
    assert_eq!(labels.iso(), 0.5);
}
