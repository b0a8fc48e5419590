//! Adaptive frames are watertight, and cull only what cannot be seen.

use std::collections::HashSet;

use marume::camera::Camera;
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::lattice::{Adaptive, Lattice, shapes};
use marume::render::{Object, Renderer, Scene};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::checks::{corners, topology};
use super::models::*;
use super::uniform::{assert_sheet_paint, painted_sheet};
use super::views::*;
use crate::reference::distance::triangles_of;
use crate::support::{Random, cramped_gpu, gpu};

/// Closed and of genus 1, with or without controls.
pub fn random_torus(seed: u64) -> Lattice {
    match seed % 3 {
        0 => mapped(&shapes::torus(7, 5).unwrap(), |p| {
            p * DVec3::new(1.0, 2.0, 0.7)
        }),
        1 => mixed_torus(seed),
        _ => with_random_controls(mixed_torus(seed), seed),
    }
}

/// The mesh is welded by equal bits alone. If it is then closed, there is no crack or T-junction.
pub fn assert_watertight(lattice: &Lattice, seed: u64) {
    let mut random = Random(seed);
    let options = unculled(0.3 + 3.0 * random.unit() as f32);
    let adaptive = Adaptive::new(&rounded(gpu(), lattice), &options).unwrap();
    for _ in 0..4 {
        let camera = random_camera(lattice, &mut random);
        let mesh = show(gpu(), &adaptive, &camera).read_mesh().unwrap();
        assert_eq!(topology(&mesh), (0, 0), "{camera:?}");
        assert!(corners(&mesh).all(|(_, n)| (n.length() - 1.0).abs() < 1e-4));
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_lattice_from_any_camera_is_watertight(seed: u64) {
        assert_watertight(&random_torus(seed), seed);
    }
}

/// Of views so close that tiles are split, each to a level of its own.
pub fn open_edges_of_close_cubes(gpu: &Gpu) -> usize {
    let cube = mapped(&prism(4), |p| p.rotate_z(std::f64::consts::FRAC_PI_4));
    let views = [
        ([0.5, 0.4, 1.2], 0.05),
        ([3.0, 2.0, 5.0], 0.704_640_4),
        ([0.7, 0.1, 0.6], 0.3),
    ];
    let open_edges = views.map(|(eye, pixel_error)| {
        let shown = frame(
            gpu,
            &cube,
            &unculled(pixel_error),
            &camera(eye.into(), DVec3::ZERO),
        );
        topology(&shown.read_mesh().unwrap()).0
    });
    open_edges.iter().sum()
}

#[test]
fn the_squares_of_split_tiles_meet_without_cracks() {
    assert_eq!(open_edges_of_close_cubes(gpu()), 0);
}

#[test]
fn split_tiles_of_mixed_faces_meet_across_parts_and_in_every_instance() {
    let ring = shapes::torus(48, 24).unwrap();
    let faces = ring
        .mesh()
        .faces()
        .enumerate()
        .flat_map(|(k, face)| match k % 23 {
            0 => vec![face[..3].to_vec(), vec![face[0], face[2], face[3]]],
            _ => vec![face.to_vec()],
        });
    let faces = faces.map(|face| Vec::from_iter(face.iter().map(|vertex| vertex.0)));
    let mesh = marume::mesh::Mesh::new(ring.mesh().positions().to_vec(), faces).unwrap();
    let (cramped, lattice) = (cramped_gpu(260_000), Lattice::new(mesh));
    let mut options = unculled(4.0);
    options.triangle_budget = 1 << 16;
    for (gpu, count) in [(&cramped, 1), (gpu(), 3)] {
        let mut adaptive = Adaptive::new(&rounded(gpu, &lattice), &options).unwrap();
        let shifts = (0..count).map(|k| marume::glam::Vec3::Y * 2.0 * k as f32);
        let instances = Vec::from_iter(shifts.map(marume::glam::Affine3A::from_translation));
        adaptive.set_instances(&instances).unwrap();
        for &near in lattice.mesh().positions().iter().step_by(290) {
            let camera = camera(near * 1.01, DVec3::ZERO);
            let mesh = show(gpu, &adaptive, &camera).read_mesh().unwrap();
            let stats = adaptive.read_stats().unwrap();
            assert!(stats.tessellated_triangles > 3000 * count, "{stats:?}");
            assert_eq!(topology(&mesh), (0, 0), "{count} at {near}");
        }
        assert_eq!(adaptive.draws().len() > 2, count == 1);
    }
}

#[test]
fn parts_of_a_lattice_above_one_binding_meet_without_cracks() {
    let (cramped, lattice) = (cramped_gpu(400_000), shapes::torus(60, 40).unwrap());
    let camera = camera(DVec3::new(0.0, 0.5, 2.0), DVec3::ZERO);
    let mut options = unculled(0.5);
    options.triangle_budget = 33_000;
    let parts = frame(&cramped, &lattice, &options, &camera);
    let (mesh, stats) = (parts.read_mesh().unwrap(), parts.read_stats().unwrap());
    assert!(
        parts.draws().len() > 2 && stats.tessellated_triangles > 4800,
        "{stats:?}"
    );
    assert_eq!(topology(&mesh), (0, 0));
    assert_eq!(
        stats,
        frame(gpu(), &lattice, &options, &camera)
            .read_stats()
            .unwrap()
    );
}

#[test]
fn the_work_per_invocation_changes_nothing_and_frames_repeat() {
    let (lattice, camera) = (random_torus(2), camera(DVec3::new(1.0, 0.6, 1.0), DVec3::X));
    let expected = frame(gpu(), &lattice, &unculled(1.0), &camera)
        .read_mesh()
        .unwrap();
    for work in [1, 3, 64] {
        let gpu = gpu().with_work_per_invocation(work);
        assert!(
            frame(&gpu, &lattice, &unculled(1.0), &camera)
                .read_mesh()
                .unwrap()
                == expected
        );
    }
}

#[test]
fn culling_keeps_every_triangle_that_can_be_seen() {
    let bits = |t: &[DVec3; 3]| t.map(|p| p.to_array().map(f64::to_bits));
    let (mut kept, mut all) = (0, 0);
    for seed in 0..9 {
        let (lattice, mut options) = (random_torus(seed), unculled(1.0));
        let camera = random_camera(&lattice, &mut Random(seed));
        let whole = frame(gpu(), &lattice, &options, &camera)
            .read_mesh()
            .unwrap();
        (options.cull_frustum, options.cull_back_faces) = (true, true);
        let culled = frame(gpu(), &lattice, &options, &camera)
            .read_mesh()
            .unwrap();
        let culled: HashSet<_> = triangles_of(&culled).iter().map(bits).collect();
        for t @ [a, b, c] in triangles_of(&whole) {
            let faces_eye = (b - a).cross(c - a).dot(camera.eye() - a) > 0.0;
            let px = t.iter().filter_map(|&p| camera.project(p));
            let in_picture = px
                .into_iter()
                .any(|p| p.min_element() > 0.0 && p.x < 320.0 && p.y < 240.0);
            assert!(
                !(faces_eye && in_picture) || culled.contains(&bits(&t)),
                "seed {seed}: {t:?}"
            );
        }
        (kept, all) = (kept + culled.len(), all + whole.face_count());
    }
    assert!(3 * kept < 2 * all, "{kept} of {all} were kept");
}

#[test]
fn back_faces_of_a_fine_lattice_are_culled() {
    let (lattice, camera) = (
        shapes::torus(48, 24).unwrap(),
        camera(DVec3::Y * 4.0, DVec3::ZERO),
    );
    let mut options = unculled(0.1);
    let whole = frame(gpu(), &lattice, &options, &camera)
        .read_stats()
        .unwrap();
    options.cull_back_faces = true;
    let front = frame(gpu(), &lattice, &options, &camera)
        .read_stats()
        .unwrap();
    assert!(
        3 * front.triangles < 2 * whole.triangles,
        "{front:?} of {whole:?}"
    );
}

fn distances(renderer: &mut Renderer, adaptive: &Adaptive, camera: &Camera) -> Vec<f32> {
    let draws = show(gpu(), adaptive, camera).draws();
    renderer
        .distances(&Scene::new(vec![Object::new(DVec3::ZERO, draws)]), camera)
        .unwrap()
}

#[test]
fn from_inside_a_closed_model_no_pixel_shows_the_background() {
    let mut renderer = Renderer::new(gpu());
    for seed in 0..6 {
        let (mut random, mut options) = (Random(seed), unculled(0.5));
        options.cull_frustum = true;
        let adaptive = Adaptive::new(&rounded(gpu(), &random_torus(seed)), &options).unwrap();
        for _ in 0..3 {
            let eye = DVec3::X * 0.92 + 0.06 * random.vector();
            let camera = camera(eye, eye + random.vector());
            let missed = distances(&mut renderer, &adaptive, &camera);
            assert_eq!(
                missed.iter().filter(|d| d.is_infinite()).count(),
                0,
                "{camera:?}"
            );
        }
    }
}

#[test]
fn a_tile_seen_very_close_is_split_and_mostly_culled() {
    let (lattice, mut options) = (prism(4), unculled(0.25));
    let on_surface = super::checks::tessellate(&lattice, 2)
        .bounds()
        .unwrap()
        .max
        .z;
    let camera = camera(DVec3::Z * (on_surface + 0.02), DVec3::ZERO);
    let whole = frame(gpu(), &lattice, &options, &camera)
        .read_stats()
        .unwrap();
    options.cull_frustum = true;
    let seen = frame(gpu(), &lattice, &options, &camera)
        .read_stats()
        .unwrap();
    assert!(
        !seen.coarsened && 2 * seen.triangles < whole.triangles,
        "{seen:?} of {whole:?}"
    );
}

#[test]
fn flat_regions_stay_coarse_however_uneven_their_lattice() {
    let mut random = Random(5);
    let inside = |p: DVec3| p.truncate().min_element() > 1.5 && p.max_element() < 10.5;
    let flat = mapped(&grid(12, |_, _| 0.0), |p| {
        p + 0.2 * f64::from(inside(p)) * random.vector().with_z(0.0)
    });
    let bumpy = mapped(&flat, |p| p.with_z(0.3 * random.unit()));
    let camera = camera(DVec3::new(6.0, 6.0, 9.0), DVec3::new(6.0, 6.0, 0.0));
    let [flat, bumpy] = [flat, bumpy].map(|l| {
        frame(gpu(), &l, &unculled(0.5), &camera)
            .read_stats()
            .unwrap()
    });
    assert!(
        flat.tessellated_triangles < 4 * 144 && bumpy.triangles > 6 * flat.triangles,
        "{flat:?} {bumpy:?}"
    );
}

#[test]
fn a_frame_is_the_same_at_any_scale() {
    let triangles = |scale: f64| {
        let lattice = mapped(&random_torus(1), |p| p * scale);
        let camera = camera(DVec3::new(1.0, 0.7, 1.2) * scale, DVec3::ZERO);
        let adaptive = frame(gpu(), &lattice, &unculled(1.0), &camera);
        assert_eq!(topology(&adaptive.read_mesh().unwrap()), (0, 0), "{scale}");
        adaptive.read_stats().unwrap().triangles as f64
    };
    let expected = triangles(1.0);
    for scale in [1e-20, 1e-3, 1e20] {
        assert!((triangles(scale) / expected - 1.0).abs() < 0.02, "{scale}");
    }
}

#[test]
fn collapsed_geometry_gives_a_small_finite_frame() {
    let collapses: [fn(DVec3) -> DVec3; 3] = [|_| DVec3::ONE, |p| DVec3::X * p.x, DVec3::round];
    for collapse in collapses {
        let camera = camera(DVec3::Z * 6.0, DVec3::ZERO);
        let adaptive = frame(
            gpu(),
            &mapped(&random_torus(1), collapse),
            &unculled(1.0),
            &camera,
        );
        let (mesh, stats) = (
            adaptive.read_mesh().unwrap(),
            adaptive.read_stats().unwrap(),
        );
        assert!(!stats.coarsened && stats.triangles > 0, "{stats:?}");
        assert!(corners(&mesh).all(|(_, n)| (n.length() - 1.0).abs() < 1e-4));
    }
}

#[test]
fn paint_is_interpolated_and_keeps_its_seams() {
    // A quad beside a triangle is always split, so this has vertices inside both.
    let camera = camera(DVec3::new(1.0, 0.5, 0.3), DVec3::new(1.0, 0.5, 0.0));
    let mesh = frame(gpu(), &painted_sheet(), &unculled(1e-3), &camera)
        .read_mesh()
        .unwrap();
    assert!(mesh.face_count() > 12);
    assert_sheet_paint(&mesh);
}
