//! Fitted metaballs, measured by the f64 field against closed forms.

use std::ops::ControlFlow;
use std::sync::Mutex;

use marume::Error;
use marume::convert::{BallFit, BallOptions, Region};
use marume::glam::dvec3;
use marume::metaball::Metaballs;

use super::*;
use crate::reference::metaball::{field, normal};

fn ring(p: DVec3) -> f64 {
    0.25 - (p.x.hypot(p.z) - 0.65).hypot(p.y)
}

fn budget(balls: usize) -> BallOptions {
    let mut options = BallOptions::default();
    options.most_balls = balls;
    options
}

fn fitted(voxels: &Voxels, options: &BallOptions) -> BallFit {
    convert::voxels_to_balls(gpu(), voxels, options, Watch::NONE).unwrap()
}

fn surface_of(model: &Metaballs) -> Mesh {
    surface(&convert::balls_to_voxels(gpu(), model, &at_resolution(100), Watch::NONE).unwrap())
}

#[test]
fn a_ring_meets_its_tolerance_without_lumps() {
    let voxels = upload(&sampled(cube_grid(64), ring));
    let diagonal = dvec3(1.8, 0.5, 1.8).length();
    for spheres in [false, true] {
        let mut options = budget(150);
        (options.tolerance, options.spheres) = (0.15, spheres);
        let fit = fitted(&voxels, &options);
        assert!(fit.within_tolerance && fit.max <= 0.15, "{}", fit.max);
        assert!(fit.model.balls().len() < 100, "{}", fit.model.balls().len());
        assert_eq!(
            fit.model
                .balls()
                .iter()
                .all(|ball| ball.scale == DVec3::ONE),
            spheres
        );
        for &p in surface_of(&fit.model).positions() {
            assert!(ring(p).abs() < 0.0017 * diagonal, "{} at {p}", ring(p));
            let outward = p - p.with_y(0.0).normalize() * 0.65;
            assert!(
                normal(&fit.model, p, 1e-6).angle_between(outward) < 0.1,
                "a lump at {p}"
            );
        }
        // No cavity and no ghost.
        let mut clear = centers(&cube_grid(20)).filter(|&p| ring(p).abs() > 0.01);
        assert!(clear.all(|p| (field(&fit.model, p) > 0.0) == (ring(p) > 0.0)));
    }
}

#[test]
fn balls_are_seen_one_by_one_along_the_skeleton() {
    let voxels = upload(&sampled(cube_grid(48), ring));
    let mut options = budget(12);
    options.skeleton = vec![vec![
        dvec3(0.65, 0.0, 0.0),
        dvec3(0.46, 0.0, 0.46),
        dvec3(0.0, 0.0, 0.65),
    ]];
    let (mut seen, shares) = (Vec::new(), Mutex::new(Vec::new()));
    let follow = |done| {
        shares.lock().unwrap().push(done);
        ControlFlow::Continue(())
    };
    let mut see = |balls: &[_]| seen.push(balls.to_vec());
    let fit =
        convert::voxels_to_balls_stepwise(gpu(), &voxels, &options, &mut see, Watch::new(&follow))
            .unwrap();
    assert_eq!(
        (seen[0].len(), seen.last().unwrap().as_slice()),
        (1, fit.model.balls())
    );
    assert!(
        seen.windows(2)
            .all(|pair| pair[1].len() - pair[0].len() <= 1)
    );
    for ball in &seen[3] {
        assert!(
            ball.center.x > -0.1 && ball.center.z > -0.1 && ring(ball.center) > 0.2,
            "{ball:?}"
        );
    }
    assert_eq!(fit.model.balls().len(), 12);
    let shares = shares.into_inner().unwrap();
    assert!(shares.is_sorted_by(|a, b| *a <= b + 1e-9) && shares.last() == Some(&1.0));
    assert_eq!(fitted(&voxels, &options).model, fit.model);
}

#[test]
fn a_strict_region_is_fitted_more_closely() {
    let warty = |p: DVec3| 0.7 - p.length() + 0.05 * (p * 9.0).map(f64::sin).element_product();
    let (voxels, center) = (upload(&sampled(cube_grid(56), warty)), DVec3::splat(0.4));
    let worst_there = |options: &BallOptions| {
        let fit = fitted(&voxels, options);
        let mesh = surface_of(&fit.model);
        let there = mesh
            .positions()
            .iter()
            .filter(|p| p.distance(center) < 0.35);
        (there.map(|&p| warty(p).abs()).fold(0.0, f64::max), fit)
    };
    let mut options = budget(12);
    let (plain, fit) = worst_there(&options);
    assert!(!fit.within_tolerance && fit.strict_max.is_none());
    options.strict.push(Region::Sphere {
        center,
        radius: 0.4,
    });
    options.strict_tolerance = Some(0.01);
    let (strict, fit) = worst_there(&options);
    assert!(strict < 0.5 * plain, "{strict} {plain}");
    assert!(fit.strict_max.unwrap() < 0.5 * fit.max);
}

#[test]
fn odd_solids_are_fitted() {
    let speck = sampled(cube_grid(1), |_| 1.0);
    let hollow = sampled(cube_grid(32), |p| 0.15 - (p.length() - 0.7).abs());
    for (volume, balls, hollow) in [(speck, 1, false), (hollow, 40, true)] {
        let fit = fitted(&upload(&volume), &budget(balls));
        assert_eq!(field(&fit.model, DVec3::ZERO) < 0.0, hollow);
        assert!(field(&fit.model, DVec3::X * if hollow { 0.7 } else { 0.2 }) > 0.0);
    }
}

#[test]
fn bad_options_and_cancelling_stop_the_fit() {
    let voxels = upload(&sampled(cube_grid(24), ring));
    let run =
        |options: &BallOptions, watch| convert::voxels_to_balls(gpu(), &voxels, options, watch);
    let stop = Watch::new(&|done| {
        if done > 0.06 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    assert!(matches!(run(&budget(50), stop), Err(Error::Cancelled)));
    let mut all = [0, 9, 9, 9, 9].map(budget);
    all[1].tolerance = f64::NAN;
    all[2].strict_tolerance = Some(5.0);
    all[3].skeleton = vec![vec![DVec3::INFINITY]];
    all[4].skeleton = vec![vec![DVec3::Y * 9.0, DVec3::splat(1e300)]];
    let causes = [
        "budget",
        "above 0",
        "strict tolerance",
        "not finite",
        "does not pass",
    ];
    for (options, cause) in all.iter().zip(causes) {
        let found = run(options, Watch::NONE).unwrap_err().to_string();
        assert!(found.contains(cause), "{found}");
    }
}
