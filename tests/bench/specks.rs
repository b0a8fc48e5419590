//! The rays of a patch cross empty space together, and must not pass anything smaller than it.

use marume::camera::Camera;
use marume::glam::{DVec3, UVec3, dvec2, dvec3};
use marume::metaball::{self, Ball, CastOptions, Layer, Metaballs};
use marume::render::{Renderer, Scene};
use marume::voxel::{self, Grid, ViewOptions, Volume, Voxels};

use crate::support::gpu;

const SIDE: u32 = 150;

/// From each axis's two sides, with a narrow, a usual and a very wide view.
fn cameras() -> impl Iterator<Item = Camera> {
    let eyes = [
        dvec3(3.0, 1.0, 2.0),
        dvec3(0.5, 3.0, -1.0),
        dvec3(0.0, 0.0, 3.0),
    ];
    let views = eyes.into_iter().zip([8.0, 45.0, 130.0]);
    views.flat_map(|(eye, fov)| {
        [eye, -eye].map(|eye| Camera::new(eye, DVec3::ZERO, DVec3::Y, fov, [SIDE; 2]).unwrap())
    })
}

fn distances(layer: Option<&Layer>, camera: &Camera) -> Vec<f32> {
    let mut scene = Scene::new(Vec::new());
    scene.layers.extend(layer);
    Renderer::new(gpu()).distances(&scene, camera).unwrap()
}

fn plain() -> CastOptions {
    let mut options = CastOptions::default();
    (options.antialias, options.shadows) = (false, false);
    options
}

#[test]
fn lone_balls_are_met_by_every_ray_through_them() {
    const RADIUS: f64 = 0.02;
    let places = (0..1000).map(|i| UVec3::new(i % 10, i / 10 % 10, i / 100).as_dvec3());
    let centers =
        Vec::from_iter(places.map(|p| p * 0.2 - 0.9 + (p * p.dot(p)).map(f64::sin) * 0.05));
    let balls = centers
        .iter()
        .map(|&center| Ball::new(center, 2.0 * RADIUS));
    let model = Metaballs::new(0.5, balls.collect()).unwrap();
    let mut caster = metaball::Caster::new(gpu(), &model).unwrap();
    for camera in cameras() {
        gpu().submit(|e| caster.cast(e, &camera, &plain())).unwrap();
        let mut hits = 0;
        for (i, found) in (0..).zip(distances(caster.layer(), &camera)) {
            let ray = camera.ray(dvec2(f64::from(i % SIDE), f64::from(i / SIDE)) + 0.5);
            let first_hit = |radius: f64| {
                let entries = centers.iter().map(|&center| {
                    let to = center - camera.eye();
                    to.dot(ray) - (radius * radius - to.cross(ray).length_squared()).sqrt()
                });
                // That of a miss is NaN, which `min` passes over.
                entries.fold(f64::INFINITY, f64::min)
            };
            let allowed = first_hit(RADIUS + 2e-5)..=first_hit(RADIUS - 2e-5);
            assert!(
                allowed.contains(&found.into()),
                "{camera:?}: ray {i}: {found}"
            );
            hits += u32::from(found.is_finite());
        }
        assert!(hits > 20, "{camera:?}");
    }
}

#[test]
fn lone_voxels_are_met_as_without_skipping() {
    let grid = Grid::new(
        UVec3::new(97, 70, 83),
        dvec3(0.02, 0.03, 0.025),
        DVec3::NEG_ONE,
    )
    .unwrap();
    let values = (0..grid.voxel_count()).map(|i| f32::from(i % 1013 == 0));
    let mut volume = Volume::new(grid, values.collect()).unwrap();
    volume.set_iso(0.05).unwrap();
    let (voxels, mut caster) = (
        Voxels::new(gpu(), &volume).unwrap(),
        voxel::Caster::new(gpu()),
    );
    for camera in cameras() {
        let [leaping, stepping] = [true, false].map(|skip_empty| {
            let mut options = ViewOptions::default();
            (options.cast, options.skip_empty) = (plain(), skip_empty);
            gpu()
                .submit(|e| caster.cast(e, &voxels, &camera, &options))
                .unwrap();
            distances(caster.layer(), &camera)
        });
        assert!(
            stepping.iter().filter(|t| t.is_finite()).count() > 20,
            "{camera:?}"
        );
        for (i, (a, b)) in leaping.iter().zip(&stepping).enumerate() {
            assert!(
                a == b || (a - b).abs() < 1e-5,
                "{camera:?}: ray {i}: {a} and {b}"
            );
        }
    }
}
