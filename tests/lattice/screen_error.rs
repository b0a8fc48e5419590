//! The error that a frame shows, measured against a dense mesh.

use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::lattice::{Adaptive, AdaptiveOptions, Lattice, Scheme};
use marume::mesh::{Attribute, Mesh};

use super::adaptive::random_torus;
use super::checks::{Cloud, tessellate};
use super::models::*;
use super::views::*;
use crate::reference::distance::{Triangles, error_px};
use crate::support::{Random, gpu};

/// Returns the largest share of the asked error that any frame used.
pub fn assert_error_holds(lattice: &Lattice, cameras: &[Camera], asked: f32) -> f64 {
    let dense = Triangles::new(&tessellate(lattice, 48));
    let adaptive = Adaptive::new(&rounded(gpu(), lattice), &unculled(asked)).unwrap();
    let share = |camera: &Camera| {
        let mesh = show(gpu(), &adaptive, camera).read_mesh().unwrap();
        assert!(!adaptive.read_stats().unwrap().coarsened);
        let error = error_px(&mesh, &dense, camera);
        assert!(
            error < asked.into(),
            "{error} px for {asked} from {camera:?}"
        );
        error / f64::from(asked)
    };
    cameras.iter().map(share).fold(0.0, f64::max)
}

pub fn cameras_around(seed: u64) -> Vec<Camera> {
    let mut random = Random(seed);
    let at = |distance: f64| {
        camera(
            random.vector().normalize() * distance,
            0.5 * random.vector(),
        )
    };
    [2.0, 3.0, 6.0, 20.0, 300.0].map(at).into()
}

#[test]
fn the_measured_error_stays_under_the_one_asked_for() {
    let solids = [
        tetrahedron(),
        prism(4),
        prism(9),
        bipyramid(12),
        cube_with_a_divided_edge(),
    ];
    for (seed, lattice) in (0..).zip(solids.into_iter().chain((0..3).map(random_torus))) {
        let used = assert_error_holds(&lattice, &cameras_around(seed), 0.5 + seed as f32 / 4.0);
        assert!(
            used > 0.25,
            "lattice {seed} is far finer than it need be: {used}"
        );
    }
}

/// How far a texture slides, in pixels: from where the frame shows a coordinate to where it belongs.
fn sliding_px(lattice: &Lattice, textured: bool) -> f64 {
    let with_uv = |mesh: &Mesh, corner: usize| {
        let vertex = mesh.corners()[corner];
        let uv = mesh.uvs().unwrap().at(corner, vertex).as_dvec2();
        (uv.extend(0.0), mesh.positions()[vertex.index()])
    };
    let dense = tessellate(lattice, 128);
    let cloud = Cloud::new(
        (0..dense.corners().len()).map(|c| with_uv(&dense, c)),
        0.008,
    );
    let (camera, mut options) = (
        camera(DVec3::new(1.5, 1.5, 7.0), DVec3::new(1.5, 1.5, 0.0)),
        unculled(1.0),
    );
    options.textured = textured;
    let mesh = frame(gpu(), lattice, &options, &camera)
        .read_mesh()
        .unwrap();
    let slid = |corner: usize| {
        let (a, b) = (
            with_uv(&mesh, corner),
            with_uv(&mesh, corner / 3 * 3 + (corner + 1) % 3),
        );
        let shown = camera.project(a.1.midpoint(b.1)).unwrap();
        let belongs = cloud
            .near(a.0.midpoint(b.0))
            .map(|p| camera.project(p).unwrap());
        let (sum, count) =
            belongs.fold((DVec2::ZERO, 0.0), |(sum, count), p| (sum + p, count + 1.0));
        shown.distance(sum / count)
    };
    (0..mesh.corners().len()).map(slid).fold(0.0, f64::max)
}

#[test]
fn a_texture_does_not_slide_if_that_is_asked_for() {
    let mut mesh = grid(3, |_, _| 0.0).into_mesh();
    let uvs = mesh.positions().iter().map(|p| p.truncate().as_vec2());
    mesh.set_uvs(Some(Attribute::PerVertex(uvs.collect())))
        .unwrap();
    let inside = |p: DVec3| f64::from(p.truncate().min_element() > 0.0 && p.max_element() < 3.0);
    for mesh in [mesh.triangulated(), mesh] {
        let mut random = Random(2);
        let mut lattice = mapped(&mesh.into(), |p| {
            p + 0.4 * inside(p) * random.vector().with_z(0.0)
        });
        for scheme in [Scheme::Lattice, Scheme::CatmullClark] {
            lattice.set_scheme(scheme);
            let (held, free) = (sliding_px(&lattice, true), sliding_px(&lattice, false));
            // Beside a Catmull-Clark corner the error falls more slowly than the estimate has it.
            let most = if scheme == Scheme::Lattice { 1.0 } else { 1.25 };
            assert!(held < most && free > held, "{held} and {free} px");
        }
    }
}

/// Popping is the jump between the meshes of two neighbouring frames, seen from one place.
#[test]
fn nothing_pops_on_the_way_from_the_lattice_to_a_close_up() {
    let adaptive = Adaptive::new(&rounded(gpu(), &random_torus(1)), &unculled(0.5)).unwrap();
    let (mut before, mut levels) = (None, std::collections::BTreeSet::new());
    for step in 0..40 {
        let camera = camera(
            DVec3::new(0.3, 0.6, 0.74) * 2000.0 * 0.85_f64.powi(step),
            DVec3::ZERO,
        );
        let mesh = show(gpu(), &adaptive, &camera).read_mesh().unwrap();
        levels.insert(adaptive.read_stats().unwrap().tessellated_triangles);
        let jump = before
            .replace(Triangles::new(&mesh))
            .map(|before| error_px(&mesh, &before, &camera));
        assert!(jump.unwrap_or(0.0) < 0.6, "step {step}: {jump:?} px");
    }
    assert!(levels.contains(&0) && levels.len() > 15, "{levels:?}");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn bigguy_from_close_by_needs_a_third_of_the_triangles_of_an_even_division() {
    let lattice = super::corpus::read("cages/bigguy.obj");
    let bounds = lattice.mesh().bounds().unwrap();
    // A tenth of the diagonal in front of his face.
    let at = |y: f64, z: f64| bounds.center() + DVec3::new(0.0, y, z) * bounds.diagonal();
    let camera = Camera::new(at(0.25, 0.33), at(0.2, 0.0), DVec3::Y, 40.0, [1024, 768]).unwrap();
    let dense = Triangles::new(&tessellate(&lattice, 32));
    let mut options = AdaptiveOptions::default();
    let mesh = frame(gpu(), &lattice, &options, &camera)
        .read_mesh()
        .unwrap();
    let error = error_px(&mesh, &dense, &camera);
    assert!(error < 0.5, "{error}");

    // Even against the whole model, unculled: the finest division with under three times its
    // triangles is not yet good enough.
    options.cull_frustum = false;
    let whole = frame(gpu(), &lattice, &options, &camera)
        .read_stats()
        .unwrap()
        .triangles;
    let div = ((3 * whole - 1) / 2900).isqrt() as u32;
    let even = error_px(&tessellate(&lattice, div), &dense, &camera);
    println!(
        "{} triangles in view, {whole} in all, {error:.2} px; {div} divisions, {even:.2} px",
        mesh.face_count()
    );
    assert!(even > 0.5);
}
