//! Picking, edits and partial redraws.

use marume::glam::dvec3;
use marume::metaball::{BallId, Edit, Place, Target, sample};

use super::*;
use crate::reference::metaball as reference;

fn add(place: Place, radius: f64, density: f64) -> Edit {
    Edit::Add {
        place,
        radius,
        density,
        color: None,
    }
}

#[test]
fn a_pick_gives_position_normal_shares_and_the_balls_on_its_ray() {
    for model in [sample::bear(), sample::figure()] {
        let (camera, caster) = (framed(&model, [9, 9]), Caster::new(gpu(), &model).unwrap());
        let mut hits = 0;
        for pixel in centers(&camera) {
            let (eye, ray) = (camera.eye(), camera.ray(pixel));
            let truth = reference::first_root(&model, eye, ray);
            let Some(pick) = caster.pick(&camera, pixel).unwrap() else {
                assert_eq!(truth, f64::INFINITY);
                continue;
            };
            hits += 1;
            let point = eye + ray * truth;
            assert!(pick.position.distance(point) < 2e-5);
            assert!(pick.normal.distance(reference::normal(&model, point, 1e-6)) < 1e-3);
            for (id, ball) in (0..).map(BallId).zip(model.balls()) {
                let share = pick.shares.iter().find(|s| s.0 == id).map_or(0.0, |s| s.1);
                assert!((share - reference::contribution(ball, point) / 0.5).abs() < 1e-3);
            }
            let enters = |id: &BallId| reference::chord(&model.balls()[id.index()], eye, ray);
            let ids = (0..model.balls().len() as u32).map(BallId);
            let mut on_ray = Vec::from_iter(ids.filter(|id| enters(id).is_some()));
            on_ray.sort_by(|a, b| enters(a).unwrap()[0].total_cmp(&enters(b).unwrap()[0]));
            assert_eq!(pick.on_ray, on_ray);
        }
        assert!(hits > 5);
    }
}

#[test]
fn a_partial_redraw_equals_the_whole_one_with_its_shadows() {
    for (mut model, antialias) in [(sample::bear(), false), (sample::figure(), true)] {
        let (camera, mut options) = (framed(&model, [160, 160]), CastOptions::default());
        options.antialias = antialias;
        let mut caster = cast_on(gpu(), &model, &camera, &options);
        let mut whole = cast_on(gpu(), &model, &camera, &options);
        let all_rays = whole.finish().unwrap();
        let point_px = camera.project(dvec3(0.0, 1.25, 0.05)).unwrap();
        let picked = |offset| Place::Picked {
            camera,
            point_px,
            offset,
        };
        let edits = [
            add(picked(0.02), 0.1, 2.0),
            Edit::Resize(Target::Picked(camera, point_px), 1.3),
            Edit::Move(Target::Picked(camera, point_px), dvec3(-0.1, 0.2, 0.3)),
            add(picked(0.0), 0.12, -2.0),
            // Out of the picture, between the light and the model.
            add(
                Place::At(dvec3(0.0, 1.3, 0.0) + super::picture::light(&camera) * 6.0),
                0.15,
                1.0,
            ),
            Edit::Delete(Target::Ball(BallId(7))),
        ];
        let mut before = pixels(&caster, &camera);
        for edit in edits {
            let changed = edit.apply(&mut model, &mut caster).unwrap().changed;
            gpu()
                .submit(|e| caster.recast(e, &camera, &options, &changed))
                .unwrap();
            assert!(caster.finish().unwrap() < all_rays, "{edit:?}");
            whole.set_balls(&model).unwrap();
            gpu().submit(|e| whole.cast(e, &camera, &options)).unwrap();
            let after = pixels(&caster, &camera);
            assert!(
                after == pixels(&whole, &camera) && after != before,
                "{edit:?}"
            );
            if !antialias {
                let depth = |caster| renderer().distances(&scene(caster), &camera).unwrap();
                assert!(depth(&caster) == depth(&whole), "{edit:?}");
            }
            before = after;
        }
    }
}

#[test]
fn a_failed_edit_leaves_the_model_as_it_was() {
    let (mut model, camera) = (model([ball([0.0; 3], 1.0, 1.0)]), front([64, 64]));
    let (mut caster, original) = (Caster::new(gpu(), &model).unwrap(), model.clone());
    let first = Target::Ball(BallId(0));
    for (edit, message) in [
        (Edit::Delete(Target::Ball(BallId(1))), "no ball 1"),
        (
            Edit::Delete(Target::Picked(camera, DVec2::ZERO)),
            "no surface",
        ),
        (Edit::Delete(Target::Picked(camera, DVec2::NAN)), "no ray"),
        (Edit::Resize(first, 0.0), "radius"),
        (Edit::Move(first, DVec3::NAN), "center"),
        (add(Place::At(DVec3::ZERO), 1.0, f64::NAN), "density"),
    ] {
        let error = edit.apply(&mut model, &mut caster).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
        assert_eq!(model, original);
    }
    Edit::Delete(first).apply(&mut model, &mut caster).unwrap();
    assert_eq!(caster.pick(&camera, dvec2(32.0, 32.0)).unwrap(), None);
}
