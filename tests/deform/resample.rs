//! Volumes through cages.

use std::ops::ControlFlow;

use glam::{DAffine3, DMat3, DQuat, DVec3, UVec3, dvec3};
use marume::deform::Cage;
use marume::deform::ffd::{Resampler, Sampling, VolumeOptions, Warp};
use marume::gpu::Gpu;
use marume::mesh::Bounds;
use marume::voxel::{Grid, Volume, Voxels};
use marume::{Error, Watch};

use super::cage::{cage_of, forward, shaken};
use crate::io::volume::{dice, field, scatter};
use crate::support::{centers, cramped_gpu, gpu, indices};

const BOX: Bounds = Bounds {
    min: DVec3::splat(-12.0),
    max: DVec3::splat(12.0),
};
const EMPTY: f32 = -1000.0;

fn cube(side: u32) -> Grid {
    Grid::new(
        UVec3::splat(side),
        DVec3::ONE,
        DVec3::splat((1.0 - f64::from(side)) / 2.0),
    )
    .unwrap()
}

/// Turned, mirrored, anisotropic and far from the origin.
fn oblique() -> Grid {
    let turn = DQuat::from_axis_angle(dvec3(1.0, 2.0, 3.0).normalize(), 0.7);
    let map =
        DAffine3::from_scale_rotation_translation(dvec3(0.5, -0.8, 2.0), turn, DVec3::splat(1e6));
    Grid::oriented(UVec3::new(70, 19, 11), map).unwrap()
}

fn deformed(cage: &Cage, volume: &Volume) -> Volume {
    let warp = Warp::new(cage).unwrap();
    warp.volume(gpu(), volume, &VolumeOptions::default(), Watch::NONE)
        .unwrap()
}

fn bent(p: DVec3, degrees: f64) -> DVec3 {
    let (angle, radius) = (p.x / 24.0 * degrees.to_radians(), 18.0 - p.y);
    dvec3(radius * angle.sin(), 14.0 - radius * angle.cos(), p.z)
}

fn twisted(p: DVec3) -> DVec3 {
    DQuat::from_rotation_z(p.z / 24.0 * std::f64::consts::PI) * p
}

#[test]
fn the_identity_changes_nothing() {
    let mut dice = dice(8);
    let noise = field(oblique(), |_| 1000.0 * scatter(&mut dice).x);
    let around = oblique().bounds();
    for (bounds, cells) in [
        (around, [1, 1, 1]),
        (
            Bounds {
                min: around.center(),
                ..around
            },
            [3, 2, 5],
        ),
        (BOX, [1, 1, 1]),
    ] {
        let same = deformed(&Cage::new(bounds, cells).unwrap(), &noise);
        assert!(
            same.grid() == noise.grid()
                && same.values() == noise.values()
                && same.iso() == noise.iso()
        );
    }
}

#[test]
fn an_affine_cage_matches_the_closed_form() {
    let (grid, center) = (oblique(), oblique().bounds().center());
    let linear = DMat3::from_rotation_y(2.0)
        * DMat3::from_cols(DVec3::X * 1.4, dvec3(0.3, 0.8, 0.0), DVec3::Z);
    let shift = dvec3(5.0, -3.0, 1.0);
    let value = |p: DVec3| 100.0 + (p - center).dot(dvec3(1.0, -2.0, 0.5));
    let cage = cage_of(grid.bounds(), [2, 1, 3], |p| {
        center + linear * (p - center) + shift
    });
    let original = field(grid, value);
    let result = deformed(&cage, &original);
    let index_in = |grid: &Grid, p| grid.world_from_index().inverse().transform_point3(p);
    let mut filled = 0;
    for (at, &found) in centers(result.grid()).zip(result.values()) {
        let index = index_in(&grid, center + linear.inverse() * (at - center - shift));
        let held = index.clamp(DVec3::ZERO, (grid.dims() - 1).as_dvec3());
        let beyond = (index - held).abs().max_element();
        if beyond < 0.49 {
            let expected = value(grid.world_from_index().transform_point3(held));
            assert!(
                (f64::from(found) - expected).abs() < 0.01,
                "{found} for {expected}"
            );
            filled += 1;
        } else if beyond > 0.51 {
            assert_eq!(found, original.range()[0]);
        }
    }
    // Nothing was cut off, and the grid grew by no more than it had to.
    assert!(
        (f64::from(filled) / grid.voxel_count() as f64 / linear.determinant() - 1.0).abs() < 0.02
    );
    let moved = grid
        .corners()
        .map(|p| center + linear * (p - center) + shift);
    let needed = Bounds::around(
        moved
            .into_iter()
            .chain(grid.corners())
            .map(|p| index_in(result.grid(), p)),
    )
    .unwrap();
    let spare = [
        needed.min + 0.5,
        result.grid().dims().as_dvec3() - 0.5 - needed.max,
    ];
    assert!(
        spare
            .iter()
            .all(|s| s.min_element() > -0.12 && s.max_element() < 1.0),
        "{spare:?}"
    );
}

/// Checks forward(inverse(x)) at every voxel, and that none in the image of the box is left out.
fn check_inverse(gpu: &Gpu, cage: &Cage, name: &str) {
    let warp = Warp::new(cage).unwrap();
    // The ramps reach past the box, so that they are exact in all of it.
    let (source, grid) = (cube(28), warp.grown(&cube(28)).unwrap());
    let mut resampler = Resampler::new(gpu, grid, Sampling::Trilinear, EMPTY).unwrap();
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let mut ramp = field(source, |p| p[axis]);
        ramp.set_iso(1e3).unwrap();
        resampler
            .resample(&Voxels::new(gpu, &ramp).unwrap(), &warp, Watch::NONE)
            .unwrap();
        resampler.voxels().read().unwrap()
    });
    let from = |i: usize| glam::vec3(x.values()[i], y.values()[i], z.values()[i]).as_dvec3();
    let in_box = |p: DVec3| p.abs().max_element() <= 12.01;
    let mut worst = 0.0_f64;
    for (i, at) in centers(&grid).enumerate() {
        if in_box(from(i)) {
            worst = worst.max(forward(cage, from(i)).distance(at));
        } else if in_box(at) || !in_box(at * 12.0 / 14.0) {
            assert_eq!(from(i).x, f64::from(EMPTY), "{name}");
        } else {
            assert_eq!(from(i), at, "{name}");
        }
    }
    println!(
        "{name}: {worst:.5} voxels, folds: {}",
        warp.fold().is_some()
    );
    assert!(worst < 0.01, "{name}: {worst}");
    // An empty voxel is a hole if Newton's method, from a point that lands in it, finds its source.
    let (dims, origin) = (grid.dims().as_dvec3(), grid.origin());
    for mut p in indices(UVec3::splat(49)).map(|i| BOX.min + i.as_dvec3() / 2.0) {
        let index = (warp.point(p) - origin).round();
        if in_box(from(
            ((index.z * dims.y + index.y) * dims.x + index.x) as usize,
        )) {
            continue;
        }
        for _ in 0..3 {
            let here = warp.point(p);
            let [a, b, c] = DVec3::AXES
                .map(|axis| axis * -1e-4 * p.signum())
                .map(|h| (warp.point(p + h) - here) / h.element_sum());
            p = (p - DMat3::from_cols(a, b, c).inverse() * (here - origin - index))
                .clamp(BOX.min, BOX.max);
        }
        assert!(
            warp.point(p).distance(origin + index) > 1e-3,
            "{name}: a hole from {p}"
        );
    }
}

#[test]
fn strong_bends_are_inverted_within_a_hundredth_of_a_voxel_without_holes() {
    let cages = [
        ("half turn", cage_of(BOX, [3, 1, 1], |p| bent(p, 180.0))),
        ("horseshoe", cage_of(BOX, [4, 1, 2], |p| bent(p, 320.0))),
        ("twist", cage_of(BOX, [1, 1, 2], twisted)),
        ("creased", shaken(BOX, [3, 3, 3], 0.4, 9)),
        ("many cells", shaken(BOX, [12, 12, 12], 0.3, 10)),
        (
            "sealed",
            shaken(BOX, [2, 2, 2], 0.9, 11)
                .with_smooth_border()
                .unwrap(),
        ),
        (
            "nearly flat",
            cage_of(BOX, [1, 1, 1], |p| {
                p - DVec3::X
                    * if p.x.abs() < 6.0 {
                        15.8 * p.x.signum()
                    } else {
                        0.0
                    }
            }),
        ),
    ];
    for (name, cage) in &cages {
        check_inverse(gpu(), cage, name);
    }
}

#[test]
fn every_setting_and_a_cramped_device_give_the_inverse() {
    let cage = cage_of(BOX, [3, 1, 1], |p| bent(p, 180.0));
    for work in [1, 7, 256] {
        check_inverse(
            &gpu().with_work_per_invocation(work),
            &cage,
            &format!("runs of {work}"),
        );
    }
    check_inverse(
        &cramped_gpu(1 << 16).with_work_per_invocation(1),
        &cage,
        "cramped",
    );
}

#[test]
fn a_folded_cage_still_fills_every_voxel() {
    let cage = shaken(BOX, [2, 2, 2], 5.0, 12)
        .with_smooth_border()
        .unwrap();
    assert!(Warp::new(&cage).unwrap().fold().is_some());
    check_inverse(gpu(), &cage, "folded");
}

#[test]
fn a_cage_that_only_touches_the_grid_does_not_grow_it() {
    let grown = |x: f64| {
        let bounds = Bounds {
            min: BOX.min.with_x(x),
            max: BOX.max.with_x(20.0),
        };
        let warp = Warp::new(&cage_of(bounds, [1; 3], |p| p + DVec3::Y * 5.0)).unwrap();
        warp.grown(&cube(24)).unwrap().dims().to_array()
    };
    assert_eq!([grown(12.0), grown(11.0)], [[24; 3], [24, 29, 24]]);
}

#[test]
fn labels_and_colours_are_not_blended() {
    let mut labels = field(cube(24), |p| {
        if p.length() > 9.0 {
            0.0
        } else if p.x > 0.0 {
            3.0
        } else {
            200.0
        }
    });
    labels.set_labels(true);
    labels
        .set_colors(
            [[7; 4]; 256],
            labels.values().iter().map(|&v| v as u8).collect(),
        )
        .unwrap();
    let result = deformed(&cage_of(BOX, [1, 1, 2], twisted), &labels);
    let count = |volume: &Volume, label| volume.values().iter().filter(|&&v| v == label).count();
    assert_eq!(
        [0.0, 3.0, 200.0]
            .map(|label| count(&result, label))
            .iter()
            .sum::<usize>(),
        result.values().len()
    );
    // A twist keeps volumes, and this cage is close to one.
    assert!((0.85..1.05).contains(&(count(&result, 3.0) as f64 / count(&labels, 3.0) as f64)));
    let mut pairs = result.colors().unwrap().1.iter().zip(result.values());
    assert!(result.is_labels() && pairs.all(|(&index, &value)| f32::from(index) == value));
}

#[test]
fn empty_space_that_is_moved_out_of_the_box_erases_no_solid() {
    let solid = |p: DVec3, x: f64| p.distance(DVec3::X * x) < 2.0;
    let balls = field(cube(24), |p| f64::from(solid(p, -8.0) || solid(p, 3.0)));
    let cage = cage_of(
        Bounds {
            max: dvec3(0.0, 12.0, 12.0),
            ..BOX
        },
        [1, 1, 1],
        |p| p + DVec3::X * 6.0,
    );
    let expected = field(cube(24), |p| f64::from(solid(p, -2.0) || solid(p, 3.0)));
    assert!(deformed(&cage, &balls).values() == expected.values());
}

#[test]
fn dragging_there_and_back_gives_the_original_and_a_preview_shows_the_same() {
    let smooth = field(cube(24), |p| (p / 6.0).map(f64::sin).element_sum());
    let original = Voxels::new(gpu(), &smooth).unwrap();
    let preview = cube(24).coarsened(512);
    assert!(preview.dims() == UVec3::splat(8) && preview.bounds().min.abs_diff_eq(BOX.min, 1e-12));
    let [mut fine, mut coarse] = [cube(24), preview]
        .map(|grid| Resampler::new(gpu(), grid, Sampling::Trilinear, 0.0).unwrap());
    let mut cage = Cage::new(BOX, [2, 2, 2]).unwrap();
    for step in [1.0, 2.0, -1.5, -1.5] {
        cage.drag_point([3, 3, 3], DVec3::X * step).unwrap();
        let [all, few] = [&mut fine, &mut coarse].map(|resampler| {
            resampler
                .resample(&original, &Warp::new(&cage).unwrap(), Watch::NONE)
                .unwrap();
            resampler.voxels().read().unwrap()
        });
        assert_eq!(
            (all.values() == smooth.values(), all.iso()),
            (cage.moves().count() == 0, smooth.iso())
        );
        for (index, value) in indices(preview.dims()).zip(few.values()) {
            let same = (3 * index + 1).dot(UVec3::new(1, 24, 576));
            assert!((all.values()[same as usize] - value).abs() < 2e-3);
        }
    }
}

#[test]
fn a_job_can_be_stopped_and_one_out_of_scale_is_refused() {
    let (volume, options) = (field(cube(8), |p| p.x), VolumeOptions::default());
    let run = |cage: Cage, watch| Warp::new(&cage)?.volume(gpu(), &volume, &options, watch);
    let stopped = run(
        Cage::new(BOX, [1; 3]).unwrap(),
        Watch::new(&|_| ControlFlow::Break(())),
    );
    assert!(matches!(stopped, Err(Error::Cancelled)));
    let vast = Bounds {
        min: DVec3::splat(-1e9),
        max: DVec3::splat(1e9),
    };
    for cage in [
        cage_of(BOX, [1; 3], |p| p * 1e3),
        cage_of(BOX, [1; 3], |p| p * 1e30),
        Cage::new(vast, [1; 3]).unwrap(),
    ] {
        assert!(matches!(run(cage, Watch::NONE), Err(Error::Limit(_))));
    }
}
