//! Dabs against closed forms, records of strokes, and redrawing only what changed.

use marume::Error;
use marume::glam::{DVec3, dvec2, dvec3};
use marume::voxel::{Dab, Tool, sample};

use super::reference::Field;
use super::*;

fn dab(voxels: &mut Voxels, tool: Tool, center: DVec3, radius: f64) {
    voxels.dab(&Dab::new(tool, center, radius)).unwrap();
}

/// The half space z < 0 as a distance, as zeros and ones, and as bone in flesh in air.
fn walls(grid: Grid) -> [Volume; 3] {
    let bone = |p: DVec3| 40.0 + 1160.0 * (0.31 - p.z * 8.0).clamp(0.0, 1.0);
    [
        filled(grid, 0.0, |p| (-p.z).clamp(-0.2, 0.2)),
        filled(grid, 0.5, |p| f64::from(p.z < 0.0)),
        filled(grid, 400.0, |p| if p.z > 0.7 { -1000.0 } else { bone(p) }),
    ]
}

#[test]
fn added_and_carved_spheres_are_round_in_every_kind_of_volume() {
    let camera = camera_at(dvec3(0.2, 0.1, 2.5), 32);
    for (grid, most) in [(cube(64), [0.002, 2.0]), (slanted(), [0.006, 4.0])] {
        for wall in walls(grid) {
            for (tool, radius) in [(Tool::Add, 0.45), (Tool::Carve, -0.45)] {
                let mut voxels = upload(&wall);
                dab(&mut voxels, tool, DVec3::ZERO, 0.45);
                let [depth, angle] = sphere_errors(&voxels, &camera, DVec3::ZERO, radius, 0.7);
                assert!(
                    depth < most[0] && angle < most[1],
                    "{tool:?}: {depth} {angle}"
                );
            }
        }
    }
}

#[test]
fn smoothing_shrinks_a_sphere_by_its_curvature_and_leaves_a_wall() {
    let radius_of = |voxels: &Voxels| {
        let pick = voxels.pick(&camera_at(dvec3(1.0, 2.0, 3.0), 9), dvec2(4.5, 4.5), None);
        pick.unwrap().unwrap().position.length() * 32.0
    };
    let mut voxels = upload(&ball(cube(64), DVec3::ZERO, 0.25));
    let before = radius_of(&voxels);
    // At this radius a dab is 24 steps of a sixth, and the square of a radius falls by 4 in a unit.
    dab(&mut voxels, Tool::Smooth, DVec3::ZERO, 1.3);
    let (after, exact) = (radius_of(&voxels), (before * before - 16.0).sqrt());
    assert!((after - exact).abs() < 0.05, "{after} {exact}");

    for wall in walls(cube(64)) {
        let mut voxels = upload(&wall);
        (0..5).for_each(|_| dab(&mut voxels, Tool::Smooth, DVec3::ZERO, 0.4));
        assert!(radius_of(&voxels) < 0.05, "{}", radius_of(&voxels));
    }
}

#[test]
fn smoothing_takes_the_steps_off_a_binary_sphere() {
    let mut voxels = upload(&filled(cube(64), 0.5, |p| f64::from(p.length() < 0.6)));
    dab(&mut voxels, Tool::Smooth, DVec3::ZERO, 1.5);
    let radius = ((0.6f64 * 32.0).powi(2) - 16.0).sqrt() / 32.0;
    let [depth, angle] = sphere_errors(
        &voxels,
        &camera_at(dvec3(1.0, 2.0, 3.0), 32),
        DVec3::ZERO,
        radius,
        0.9,
    );
    assert!(depth < 0.15 / 32.0 && angle < 2.5, "{depth} {angle}");
}

#[test]
fn a_dab_changes_only_its_box_and_a_record_holds_only_changed_bricks() {
    let before = ball(cube(64), DVec3::ZERO, 0.7);
    for tool in [Tool::Add, Tool::Carve, Tool::Smooth] {
        let mut voxels = upload(&before);
        let dab = Dab::new(tool, dvec3(0.4, 0.4, 0.4), 0.15);
        let bounds = voxels.dab(&dab).unwrap().unwrap();
        assert!(bounds.diagonal() < 1.1);
        let (after, mut bricks) = (voxels.read().unwrap(), std::collections::HashSet::new());
        for i in (0..1 << 18).filter(|&i| before.values()[i] != after.values()[i]) {
            let at = UVec3::from([0, 6, 12].map(|shift| i as u32 >> shift & 63));
            let p = before
                .grid()
                .world_from_index()
                .transform_point3(at.as_dvec3());
            assert_eq!(p.clamp(bounds.min, bounds.max), p);
            bricks.insert((at / 8).to_array());
        }
        let change = voxels.end_stroke(&before).unwrap();
        assert!(!bricks.is_empty() && change.brick_count() == bricks.len() && !change.grew());
        assert!(change.bytes() < 4200 * bricks.len() + 400);
    }
    let mut voxels = upload(&before);
    dab(&mut voxels, Tool::Add, DVec3::ZERO, 0.1);
    assert_eq!(
        voxels
            .dab(&Dab::new(Tool::Carve, DVec3::X * -9.0, 1.0))
            .unwrap(),
        None
    );
    assert!(voxels.end_stroke(&before).unwrap().is_empty());
}

#[test]
fn seeded_strokes_with_growth_apply_and_revert_exactly_on_both_copies() {
    let mut volume = ball(slanted(), DVec3::ZERO, 0.8);
    let indices = (0..volume.values().len()).map(|i| i as u8).collect();
    volume
        .set_colors(std::array::from_fn(|i| [i as u8, 90, 9, 255]), indices)
        .unwrap();
    let (mut voxels, camera) = (upload(&volume), camera_at(dvec3(2.0, 1.0, 6.0), 24));
    let roll = |seed: usize| ((seed as f64 * 12.9898).sin() * 43_758.545).rem_euclid(2.0) - 1.0;
    let (mut history, mut changes) = (vec![volume.clone()], Vec::new());
    for stroke in 0..5 {
        for i in 4 * stroke..4 * stroke + 4 {
            let center = DVec3::from([1, 2, 3].map(|axis| roll(3 * i + axis))).normalize();
            let (tool, far) = [
                (Tool::Smooth, 0.8),
                (Tool::Add, 1.2),
                (Tool::Carve, 0.8),
                (Tool::Add, 0.9),
            ][i % 4];
            dab(&mut voxels, tool, center * far, 0.25);
        }
        let change = voxels.end_stroke(&volume).unwrap();
        change.apply(&mut volume).unwrap();
        assert!(volume == voxels.read().unwrap());
        history.push(volume.clone());
        changes.push(change);
    }
    assert!(volume.grid().origin() != slanted().origin() && changes.iter().any(|c| c.grew()));
    let agree = |volume: &Volume, voxels: &Voxels, expected: &Volume| {
        assert!(volume == expected && voxels.read().unwrap() == *expected);
        assert_eq!(
            depths(voxels, &camera, &plain()),
            depths(&upload(expected), &camera, &plain())
        );
    };
    for (change, expected) in changes.iter().zip(&history).rev() {
        change
            .revert(&mut volume)
            .and(voxels.revert(change))
            .unwrap();
        agree(&volume, &voxels, expected);
    }
    // As after a lost device.
    let mut voxels = upload(&volume);
    for (change, expected) in changes.iter().zip(&history[1..]) {
        change.apply(&mut volume).and(voxels.apply(change)).unwrap();
        agree(&volume, &voxels, expected);
    }
}

#[test]
fn growth_holds_the_new_clay_and_moves_nothing() {
    let before = ball(cube(30), DVec3::ZERO, 1.2);
    let (mut voxels, center) = (upload(&before), dvec3(-1.3, 0.0, 0.0));
    dab(&mut voxels, Tool::Add, center, 0.4);
    let after = voxels.read().unwrap();
    assert_eq!(after.grid().dims().to_array(), [46, 30, 30]);
    let fields = [&before, &after].map(Field::new);
    for p in [
        dvec3(0.3, 0.99, 0.1),
        dvec3(0.7, 0.7, 0.7),
        dvec3(1.05, 0.1, 0.0),
    ] {
        assert!((fields[0].at(p) - fields[1].at(p)).abs() < 1e-12);
    }
    let [depth, _] = sphere_errors(
        &voxels,
        &camera_at(dvec3(-4.0, 0.1, 0.0), 32),
        center,
        0.4,
        0.7,
    );
    assert!(depth < 0.004);
}

#[test]
fn what_is_refused_changes_nothing() {
    let mut volume = ball(cube(16), DVec3::ZERO, 0.7);
    let (mut voxels, mut weak) = (upload(&volume), Dab::new(Tool::Smooth, DVec3::ZERO, 1.0));
    weak.strength = -0.1;
    let add = |center, radius| Dab::new(Tool::Add, DVec3::splat(center), radius);
    for bad in [
        add(f64::NAN, 1.0),
        add(0.0, 0.0),
        add(0.0, f64::INFINITY),
        weak,
    ] {
        assert!(
            matches!(voxels.dab(&bad), Err(Error::Invalid(_))),
            "{bad:?}"
        );
    }
    for far in [add(200.0, 1.0), add(-1e300, 1.0), add(0.0, 100.0)] {
        assert!(matches!(voxels.dab(&far), Err(Error::Limit(_))), "{far:?}");
    }
    assert!(voxels.set_iso(f32::NAN).is_err() && voxels.read().unwrap() == volume);
    let nothing = voxels.end_stroke(&volume).unwrap();
    assert!(nothing.is_empty() && nothing.bounds().is_none());

    voxels.dab(&add(1.0, 0.3)).unwrap();
    assert!(voxels.revert(&nothing).is_err());
    assert!(
        voxels
            .end_stroke(&ball(cube(15), DVec3::ZERO, 0.7))
            .is_err()
    );
    let change = voxels.end_stroke(&volume).unwrap();
    assert!(change.revert(&mut volume).is_err() && voxels.apply(&change).is_err());
    change.apply(&mut volume).unwrap();
    assert!(voxels.read().unwrap() == volume);
}

#[test]
fn a_recast_after_edits_is_a_whole_cast_from_few_rays() {
    let camera = camera_at(dvec3(1.0, 0.8, 3.4), 128);
    let mut veiled = plain();
    veiled.translucent = true;
    for options in [ViewOptions::default(), veiled] {
        let clay = sample::clay(gpu(), 128).unwrap();
        let mut voxels = upload(&clay);
        let mut caster = cast(&voxels, &camera, &options);
        let (all, mut last) = (
            caster.read_work().unwrap().rays,
            draw(&scene(&[&caster]), &camera),
        );
        let mut recast = |voxels: &Voxels| {
            gpu()
                .submit(|e| caster.recast(e, voxels, &camera, &options))
                .unwrap();
            let (rays, now) = (
                caster.read_work().unwrap().rays,
                draw(&scene(&[&caster]), &camera),
            );
            assert!(now == picture(voxels, &camera, &options));
            assert_eq!(rays == 0, now == std::mem::replace(&mut last, now.clone()));
            rays as f64 / all as f64
        };
        assert_eq!(recast(&voxels), 0.0);
        // The first floats between the light and the clay.
        let spot = dvec3(0.0, -0.1, 0.56);
        for (tool, center) in [
            (Tool::Add, dvec3(-0.1, 0.3, 0.8)),
            (Tool::Carve, spot),
            (Tool::Smooth, spot),
        ] {
            dab(&mut voxels, tool, center, 0.07);
            assert!(recast(&voxels) < 0.4);
        }
        let change = voxels.end_stroke(&clay).unwrap();
        voxels.revert(&change).unwrap();
        assert!(recast(&voxels) < 1.0);
        voxels.set_iso(0.02).unwrap();
        assert_eq!(recast(&voxels), 1.0);
    }
}
