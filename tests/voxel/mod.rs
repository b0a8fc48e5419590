//! Tests of casting and sculpting in `marume::voxel`, and of the commands that do so.

mod command;
mod depth;
mod picture;
mod reference;
mod sculpt;

use std::sync::{LazyLock, Mutex, MutexGuard};

use marume::camera::Camera;
use marume::glam::{DAffine3, DMat3, DVec2, DVec3, UVec3, dvec2, dvec3};
use marume::render::{Background, Renderer, Scene};
use marume::voxel::{Caster, Grid, ViewOptions, Volume, Voxels};

use crate::support::gpu;

/// A grid about zero with these steps.
fn grid_of(dims: impl Into<UVec3>, steps: DMat3) -> Grid {
    let dims = dims.into();
    let origin = steps * (dims.as_dvec3() - 1.0) / -2.0;
    Grid::oriented(dims, DAffine3::from_mat3_translation(steps, origin)).unwrap()
}

/// The cube from -1 to 1.
fn cube(side: u32) -> Grid {
    grid_of([side; 3], DMat3::IDENTITY * (2.0 / f64::from(side)))
}

/// A grid that holds the unit sphere and is turned, mirrored and three times as coarse one way.
fn slanted() -> Grid {
    let turn = DMat3::from_axis_angle(dvec3(1.0, 2.0, 3.0).normalize(), 0.7);
    grid_of(
        [70, 67, 23],
        turn * DMat3::from_diagonal(dvec3(0.03, -0.03, 0.09)),
    )
}

fn filled(grid: Grid, iso: f32, value: impl Fn(DVec3) -> f64) -> Volume {
    let UVec3 { x, y, .. } = grid.dims();
    let place = |i: u32| UVec3::new(i % x, i / x % y, i / (x * y)).as_dvec3();
    let at = |i| value(grid.world_from_index().transform_point3(place(i))) as f32;
    let values = (0..grid.voxel_count() as u32).map(at);
    let mut volume = Volume::new(grid, values.collect()).unwrap();
    volume.set_iso(iso).unwrap();
    volume
}

/// A sphere as a distance that is cut off at 0.2.
fn ball(grid: Grid, center: DVec3, radius: f64) -> Volume {
    filled(grid, 0.0, |p| {
        (radius - p.distance(center)).clamp(-0.2, 0.2)
    })
}

fn upload(volume: &Volume) -> Voxels {
    Voxels::new(gpu(), volume).unwrap()
}

fn camera_at(eye: DVec3, side: u32) -> Camera {
    Camera::new(eye, DVec3::ZERO, DVec3::Y, 30.0, [side; 2]).unwrap()
}

/// The centres of the pixels, top row first.
fn pixel_centers(camera: &Camera) -> Vec<DVec2> {
    let [width, height] = camera.size().map(|side| (0..side).map(f64::from));
    let row = |y| width.clone().map(move |x| dvec2(x + 0.5, y + 0.5));
    height.flat_map(row).collect()
}

/// Where a ray enters and leaves a sphere.
fn chord(eye: DVec3, ray: DVec3, center: DVec3, radius: f64) -> Option<[f64; 2]> {
    let middle = (center - eye).dot(ray);
    let half = (radius * radius - (eye + ray * middle).distance_squared(center)).sqrt();
    half.is_finite().then_some([middle - half, middle + half])
}

/// One ray a pixel and no shadows.
fn plain() -> ViewOptions {
    let mut options = ViewOptions::default();
    (options.cast.antialias, options.cast.shadows) = (false, false);
    options
}

fn cast(voxels: &Voxels, camera: &Camera, options: &ViewOptions) -> Caster {
    let mut caster = Caster::new(gpu());
    (gpu().submit(|e| caster.cast(e, voxels, camera, options))).unwrap();
    caster
}

fn scene<'a>(casters: &[&'a Caster]) -> Scene<'a> {
    let mut scene = Scene::new(Vec::new());
    scene.layers = casters.iter().filter_map(|c| c.layer()).collect();
    scene.background = Background::Transparent;
    scene
}

/// Shared, since compiling its pipelines takes longer than drawing.
fn renderer() -> MutexGuard<'static, Renderer> {
    static SHARED: LazyLock<Mutex<Renderer>> = LazyLock::new(|| Renderer::new(gpu()).into());
    SHARED.lock().unwrap_or_else(|error| error.into_inner())
}

fn depths(voxels: &Voxels, camera: &Camera, options: &ViewOptions) -> Vec<f64> {
    let caster = cast(voxels, camera, options);
    let distances = renderer().distances(&scene(&[&caster]), camera).unwrap();
    distances.into_iter().map(f64::from).collect()
}

fn draw(scene: &Scene<'_>, camera: &Camera) -> Vec<[u8; 4]> {
    renderer().image(scene, camera).unwrap().pixels().to_vec()
}

fn picture(voxels: &Voxels, camera: &Camera, options: &ViewOptions) -> Vec<[u8; 4]> {
    draw(&scene(&[&cast(voxels, camera, options)]), camera)
}

/// The worst error of depth and, in degrees, of normal on a sphere, where it is not seen edge-on.
/// A negative radius is a hollow, seen through its mouth, of which only rays `within` count.
fn sphere_errors(
    voxels: &Voxels,
    camera: &Camera,
    center: DVec3,
    radius: f64,
    within: f64,
) -> [f64; 2] {
    let (mut worst, mut met) = ([0f64; 2], 0);
    let found = pixel_centers(camera)
        .into_iter()
        .zip(depths(voxels, camera, &plain()));
    for (pixel, depth) in found {
        let (eye, ray) = (camera.eye(), camera.ray(pixel));
        if chord(eye, ray, center, within * radius).is_none() {
            continue;
        }
        let exact = chord(eye, ray, center, radius).unwrap()[usize::from(radius < 0.0)];
        worst[0] = worst[0].max(((eye + ray * depth).distance(center) - radius.abs()).abs());
        assert!((depth - exact).abs() < 0.3 * radius.abs(), "{pixel}");
        met += 1;
        if met % 7 == 0 {
            let pick = voxels.pick(camera, pixel, None).unwrap().unwrap();
            assert!(pick.position.distance(eye + ray * depth) < 1e-4);
            let angle = pick.normal.angle_between((pick.position - center) / radius);
            worst[1] = worst[1].max(angle.to_degrees());
        }
    }
    assert!(met > 50, "{met}");
    println!(
        "sphere of {radius}: off by {:.5} and {:.2} degrees",
        worst[0], worst[1]
    );
    worst
}
