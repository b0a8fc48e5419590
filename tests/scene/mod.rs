//! Tests of `marume::scene`: transforms, following changes, picking, bounds and a caller's own pass.

mod command;
mod own_pass;

use marume::camera::{Camera, CameraOptions};
use marume::deform::{self, Transform};
use marume::glam::{DQuat, DVec2, DVec3, UVec3};
use marume::lattice::shapes;
use marume::mesh::Texture;
use marume::metaball::{Ball, Metaballs};
use marume::model::MeshModel;
use marume::render::Background;
use marume::scene::{Frame, GpuScene, Object, Scene};
use marume::voxel::{Grid, Volume};
use marume::{ErrorKind, metaball};

use crate::support::{centers, gpu};

pub fn octopus() -> Object {
    let (lattice, rig) = deform::sample::octopus();
    let mut model = MeshModel::surface(lattice);
    model.motion = std::sync::Arc::new(rig.into());
    Object::new("octopus", model)
}

pub fn ring() -> Object {
    Object::new("ring", MeshModel::surface(shapes::torus(12, 6).unwrap()))
}

/// A unit sphere as a volume.
pub fn globe() -> Object {
    let grid = Grid::new(UVec3::splat(49), DVec3::splat(0.05), DVec3::splat(-1.2)).unwrap();
    let values = centers(&grid).map(|p| (1.0 - p.length()) as f32);
    let mut volume = Volume::new(grid, values.collect()).unwrap();
    volume.set_iso(0.0).unwrap();
    Object::new("globe", volume)
}

/// A unit sphere as a metaball.
pub fn ball() -> Object {
    Object::new(
        "ball",
        Metaballs::new(0.5, vec![Ball::new(DVec3::ZERO, 2.0)]).unwrap(),
    )
}

pub fn skewed() -> Transform {
    Transform {
        translation: DVec3::new(3.0, -1.0, 2.0),
        rotation: DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.9),
        scale: DVec3::new(2.0, 0.7, 1.3),
    }
}

fn shown(objects: &[Object]) -> GpuScene {
    let mut shown = GpuScene::new(gpu(), &Default::default());
    shown.update(objects).unwrap();
    shown
}

fn framed(shown: &GpuScene, seconds: Option<f64>) -> Frame {
    let mut options = CameraOptions::default();
    options.size = [160, 120];
    let mut frame = Frame::new(Camera::framing(&shown.extent(), &options).unwrap(), seconds);
    frame.settings.background = Background::Color([0; 3]);
    frame
}

pub fn differences(a: &Texture, b: &Texture) -> usize {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..4).any(|i| a[i].abs_diff(b[i]) > 24);
    a.pixels().iter().zip(b.pixels()).filter(differs).count()
}

#[test]
fn a_transform_draws_as_the_transformed_model_does() {
    let mut cut = globe();
    cut.display.section = Some([DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]);
    let facets = Object::new("facets", MeshModel::polygons(shapes::torus(12, 6).unwrap()));
    let bear = Object::new("bear", metaball::sample::bear());
    for mut object in [octopus(), ring(), facets, bear, globe(), cut] {
        // The lattice scheme is the same under similarities alone.
        let is_rounded = object.model().noun() == "lattice";
        let mut live = shown(std::slice::from_ref(&object));
        let at_home = live
            .image(&framed(&live, Some(1.0)), marume::Watch::NONE)
            .unwrap();
        object.transform = skewed();
        object.transform.scale = if is_rounded {
            DVec3::splat(1.7)
        } else {
            skewed().scale
        };
        live.update(std::slice::from_ref(&object)).unwrap();
        let frame = framed(&live, Some(1.0));
        let picture = live.image(&frame, marume::Watch::NONE).unwrap();
        object.apply_transform().unwrap();
        let baked = shown(std::slice::from_ref(&object))
            .image(&frame, marume::Watch::NONE)
            .unwrap();
        assert!(
            differences(&picture, &baked) < 30,
            "{}: {}",
            object.name,
            differences(&picture, &baked)
        );
        assert!(differences(&picture, &at_home) > 500, "{}", object.name);
    }
}

#[test]
fn picks_and_bounds_of_every_kind_are_those_of_the_ellipsoid() {
    let mut options = marume::model::ConvertOptions::default();
    options.resolution = Some(64);
    let kind = marume::model::Kind::Mesh;
    let sphere = ball()
        .model()
        .convert(kind, &gpu().into(), &options, marume::Watch::NONE);
    let (world_from_model, mut hits) = (skewed().affine(), 0);
    for mut object in [ball(), globe(), Object::new("mesh", sphere.unwrap().model)] {
        object.transform = skewed();
        let mut shown = shown(std::slice::from_ref(&object));
        let (frame, bounds) = (framed(&shown, None), shown.bounds().unwrap());
        let half = DVec3::from([0, 1, 2].map(|i| world_from_model.matrix3.row(i).length()));
        let off = (bounds.max - bounds.center() - half).abs() / half;
        assert!(off.max_element() < 0.15, "{}: {bounds:?}", object.name);
        for k in 0..48 {
            let at_px = DVec2::new(
                f64::from(k % 8) * 20.0 + 10.3,
                f64::from(k / 8) * 20.0 + 9.6,
            );
            let inverse = world_from_model.inverse();
            let eye = inverse.transform_point3(frame.camera.eye());
            let ray = inverse
                .transform_vector3(frame.camera.ray(at_px))
                .normalize();
            let gap = 1.0 - eye.reject_from(ray).length_squared();
            let pick = shown.pick(&frame, at_px, |_| true).unwrap();
            if gap > 0.1 {
                let exact = eye - ray * (eye.dot(ray) + gap.sqrt());
                let found = inverse.transform_point3(pick.unwrap().position);
                assert!(
                    found.distance(exact) < 0.01,
                    "{}: {found} for {exact}",
                    object.name
                );
                hits += 1;
            }
            assert!(gap > -0.1 || pick.is_none(), "{}", object.name);
        }
    }
    assert!(hits > 30, "{hits}");
}

#[test]
fn a_pick_is_of_the_posed_surface_and_of_the_nearest_shown_object() {
    let mut scene = Scene::from(octopus());
    let mut shown = shown(&scene.objects);
    let frame = framed(&shown, Some(1.0));
    let (distances, mut hits) = (shown.distances(&frame).unwrap(), 0);
    for pixel in (0..distances.len())
        .step_by(211)
        .filter(|&i| distances[i].is_finite())
    {
        let at_px = DVec2::new((pixel % 160) as f64, (pixel / 160) as f64) + 0.5;
        let pick = shown.pick(&frame, at_px, |_| true).unwrap();
        let distance = pick.map_or(0.0, |pick| pick.position.distance(frame.camera.eye()));
        hits += usize::from((distance / f64::from(distances[pixel]) - 1.0).abs() < 5e-3);
    }
    let covered = (0..distances.len())
        .step_by(211)
        .filter(|&i| distances[i].is_finite())
        .count();
    assert!(covered > 10 && hits + 1 >= covered, "{hits} of {covered}");

    let mut near = ball();
    near.transform.translation = frame.camera.eye().lerp(frame.camera.target(), 0.5);
    near.transform.scale = DVec3::splat(0.1);
    let (far, near) = (scene.objects[0].id, scene.add(near));
    for (visible, nearest) in [(true, near), (false, far)] {
        scene.objects[1].visible = visible;
        shown.update(&scene.objects).unwrap();
        let pick = shown
            .pick(&frame, DVec2::new(80.0, 60.0), |_| true)
            .unwrap();
        assert_eq!(pick.map(|pick| pick.object), Some(nearest));
    }
}

#[test]
fn an_object_that_cannot_be_shown_is_named_once_and_spares_the_others() {
    let mut scene = Scene::from(ring());
    scene.add(ball());
    scene.objects[0].transform.scale.x = 0.0;
    let mut shown = GpuScene::new(gpu(), &Default::default());
    let error = shown.update(&scene.objects).unwrap_err();
    assert_eq!(
        (error.kind(), error.path()),
        (ErrorKind::InvalidInput, Some("ring".as_ref()))
    );
    shown.update(&scene.objects).unwrap();
    assert_eq!(
        Vec::from_iter(shown.reports().iter().map(|r| &*r.file)),
        ["ball"]
    );
    scene.objects[0].transform = Transform::IDENTITY;
    shown.update(&scene.objects).unwrap();
    assert_eq!(shown.reports().len(), 2);
}

#[test]
fn repairs_are_told_once_for_each_model_that_takes_an_objects_place() {
    let positions = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z, DVec3::NEG_Y];
    let fins = marume::mesh::Mesh::new(positions, [[0_u32, 1, 2], [1, 0, 3], [0, 1, 4]]).unwrap();
    let mut shown = shown(&[ring()]);
    for is_news in [true, false] {
        let object = Object::new("fins", MeshModel::surface(fins.clone().into()));
        shown.update(&[object]).unwrap();
        assert_eq!(!shown.take_warnings().is_empty(), is_news);
    }
}
