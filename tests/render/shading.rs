//! Shadows and ambient occlusion, against where the key light's rays go.

use marume::Watch;
use marume::camera::Camera;
use marume::glam::{DVec2, DVec3, dvec3};
use marume::lattice::{Lattice, shapes};
use marume::mesh::{Mesh, Texture};
use marume::metaball::{Ball, Metaballs};
use marume::model::{ConvertOptions, Kind, MeshModel, Model};
use marume::render::Background;
use marume::scene::{Frame, GpuScene, Object, Scene};

use super::{differences, linear, pixel, quad, rectangle};
use crate::support::{BOX_FACES, gpu, run};

/// Towards the key light, for a camera that looks down -z.
const KEY: DVec3 = dvec3(-0.4924, 0.6566, 0.5713);
const SIDE: u32 = 128;

fn above(at: DVec2, height: f64) -> Camera {
    Camera::new(at.extend(height), at.extend(0.0), DVec3::Y, 40.0, [SIDE; 2]).unwrap()
}

/// Plain, and with the given shadows and occlusion.
fn pictures(models: Vec<Model>, camera: Camera, shading: (bool, bool)) -> [Texture; 2] {
    let mut scene = Scene::default();
    for model in models {
        scene.add(Object::new("", model));
    }
    let mut shown = GpuScene::new(gpu(), &Default::default());
    shown.update(&scene.objects).unwrap();
    [(false, false), shading].map(|shading| {
        let mut frame = Frame::new(camera, None);
        frame.settings.background = Background::Color([0; 3]);
        (frame.settings.shadows, frame.settings.ambient_occlusion) = shading;
        shown.image(&frame, Watch::NONE).unwrap()
    })
}

fn dimming([plain, shaded]: &[Texture; 2], x: usize, y: usize) -> f64 {
    linear(pixel(shaded, x, y)[0]) / linear(pixel(plain, x, y)[0])
}

fn floor() -> Model {
    MeshModel::polygons(quad(rectangle([-6.0, 6.0], [-6.0, 6.0]))).into()
}

/// A sphere as metaballs, and its radius.
fn ball(center: DVec3) -> (Model, f64) {
    let model = Model::from(Metaballs::new(0.3, vec![Ball::new(center, 1.8)]).unwrap());
    let bounds = converted(&model, Kind::Mesh).bounds().unwrap();
    (model, (bounds.max.x - bounds.min.x) / 2.0)
}

fn converted(model: &Model, kind: Kind) -> Model {
    let mut options = ConvertOptions::default();
    options.resolution = Some(24);
    let made = model.convert(kind, &gpu().into(), &options, Watch::NONE);
    made.unwrap().model
}

/// Holds the floor to the shadow of a sphere, but for a margin. Returns how many pixels are in it.
fn check_floor(images: &[Texture; 2], camera: &Camera, center: DVec3, radius: f64) -> usize {
    let mut dark = 0;
    for (x, y) in (0..SIDE as usize).flat_map(|x| (0..SIDE as usize).map(move |y| (x, y))) {
        let ray = camera.ray(DVec2::new(x as f64, y as f64) + 0.5);
        let point = camera.eye() - ray * (camera.eye().z / ray.z);
        let miss = |along: DVec3| (center - point).reject_from(along).length() - radius;
        if miss(ray) > 0.2 && miss(KEY).abs() > 0.45 && point.abs().max_element() < 5.8 {
            let dimming = dimming(images, x, y);
            let is_right = if miss(KEY) < 0.0 {
                dimming < 0.7
            } else {
                dimming > 0.98
            };
            assert!(
                is_right,
                "{x}, {y} is {} from the shadow: {dimming}",
                miss(KEY)
            );
            dark += usize::from(miss(KEY) < 0.0);
        }
    }
    dark
}

#[test]
fn every_kind_of_model_casts_its_shadow_on_a_floor() {
    let (center, camera) = (dvec3(-1.0, 1.0, 2.0), above(DVec2::ZERO, 14.0));
    let (balls, radius) = ball(center);
    for model in [
        converted(&balls, Kind::Mesh),
        converted(&balls, Kind::Volume),
        balls,
    ] {
        let images = pictures(vec![floor(), model], camera, (true, false));
        assert!(check_floor(&images, &camera, center, radius) > 200);
    }
}

#[test]
fn a_wide_ground_leaves_the_shadow_sharp() {
    let (center, camera) = (dvec3(-1.0, 1.0, 2.0), above(DVec2::ZERO, 14.0));
    let (balls, radius) = ball(center);
    let ground = MeshModel::polygons(quad(rectangle([-9e3, 9e3], [-9e3, 9e3])));
    let images = pictures(
        vec![ground.into(), converted(&balls, Kind::Mesh)],
        camera,
        (true, false),
    );
    assert!(check_floor(&images, &camera, center, radius) > 200);
}

#[test]
fn a_surface_beyond_the_picture_still_casts_its_shadow() {
    let center = dvec3(-2.0, 3.0, 3.0);
    let (balls, radius) = ball(center);
    let mut rounded = converted(&balls, Kind::Mesh);
    rounded.as_mesh_mut().unwrap().rounded = true;
    let camera = above((center - KEY * (center.z / KEY.z)).truncate(), 5.5);
    let images = pictures(vec![floor(), rounded], camera, (true, false));
    assert!(check_floor(&images, &camera, center, radius) > 1000);
}

#[test]
fn a_mesh_casts_its_shadow_on_metaballs() {
    let (balls, radius) = ball(DVec3::ZERO);
    let over = (KEY + DVec3::Z).normalize() * radius;
    let roof = rectangle([-0.4, 0.4], [-0.4, 0.4])
        .into_iter()
        .map(|p| p + over + 3.0 * KEY);
    let camera = above(DVec2::ZERO, 6.0);
    let roof = MeshModel::polygons(quad(roof.collect())).into();
    let images = pictures(vec![balls, roof], camera, (true, false));
    let at = |point: DVec3| {
        let pixel = camera.project(point).unwrap();
        dimming(&images, pixel.x as usize, pixel.y as usize)
    };
    assert!(at(over) < 0.6 && at(dvec3(0.5, 0.5, 0.707) * radius) > 0.98);
}

#[test]
fn a_convex_surface_does_not_shade_itself() {
    let corner = |i: u8| DVec3::from([1, 2, 4].map(|bit| f64::from(i & bit != 0)));
    let corners = Vec::from_iter((0..8).map(|i| 2.0 * corner(i) - dvec3(1.0, 1.0, 0.0)));
    let rounded = || {
        vec![
            MeshModel::surface(Lattice::new(Mesh::new(corners.clone(), BOX_FACES).unwrap())).into(),
        ]
    };
    let camera = Camera::new(dvec3(1.0, 1.5, 3.5), DVec3::Z, DVec3::Y, 40.0, [SIDE; 2]).unwrap();
    let [plain, occluded] = pictures(rounded(), camera, (false, true));
    assert!(differences(&plain, &occluded) < 40);
    // The key light fades a little sooner where the surface turns away from it, but not elsewhere.
    let images = pictures(rounded(), camera, (true, false));
    for (x, y) in (35..65).flat_map(|x| (35..65).map(move |y| (x, y))) {
        assert!(dimming(&images, x, y) > 0.985, "{x}, {y}");
    }
}

#[test]
fn a_groove_darkens_steadily_towards_its_bottom_and_a_ridge_does_not() {
    let folded = |slope: f64| {
        let corners =
            [-4.0, 0.0, 4.0].map(|x: f64| [-4.0, 4.0].map(|y| dvec3(x, y, slope * x.abs())));
        let mesh = Mesh::new(corners.concat(), [[0u32, 2, 3, 1], [2, 4, 5, 3]]).unwrap();
        pictures(
            vec![MeshModel::polygons(mesh).into()],
            above(DVec2::ZERO, 10.0),
            (false, true),
        )
    };
    let (groove, ridge) = (folded(1.0), folded(-1.0));
    let across = [62, 58, 54, 20].map(|x| dimming(&groove, x, 64));
    assert!(
        across.is_sorted() && across[0] < 0.75 && across[3] > 0.99,
        "{across:?}"
    );
    assert_eq!(differences(&ridge[0], &ridge[1]), 0);
}

#[test]
fn each_flag_turns_off_its_own_part() {
    let folder = tempfile::tempdir().unwrap();
    marume::io::write(folder.path().join("a.obj"), &shapes::torus(12, 8).unwrap()).unwrap();
    let both = "--no-cast-shadows --no-ambient-occlusion";
    let flags = [
        "",
        "--no-cast-shadows",
        "--no-ambient-occlusion",
        "--no-shadows",
        both,
    ];
    let [all, occluded, shadowed, plain, neither] = flags.map(|flags| {
        run(
            &folder,
            &format!("render a.obj --sample bear --size 160x120 {flags} -o a.png"),
        );
        let image = marume::io::png::read(folder.path().join("a.png")).unwrap();
        image
            .pixels()
            .iter()
            .map(|pixel| u32::from(pixel[0]))
            .sum::<u32>()
    });
    assert!(all < occluded.min(shadowed) && occluded.max(shadowed) < plain);
    assert_eq!(plain, neither);
}
