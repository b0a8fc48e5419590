//! The Catmull-Clark scheme against plain subdivision in f64.

use marume::glam::DVec3;
use marume::lattice::{EdgeShape, Lattice, Scheme, Surface, shapes};

use super::adaptive::assert_watertight;
use super::checks::{corners, diagonal, run_uniform, tessellate, topology, worst_kink};
use super::models::*;
use super::screen_error::{assert_error_holds, cameras_around};
use super::views::{camera, frame, unculled};
use crate::reference::distance::Triangles;
use crate::reference::subdivision::Cage;
use crate::support::{Random, cramped_gpu, gpu};

fn cage(mut lattice: Lattice) -> Lattice {
    lattice.set_scheme(Scheme::CatmullClark);
    lattice
}

/// Sharpness from 0 to 4 on some edges and vertices, and some perfect creases.
fn with_random_sharpness(mut lattice: Lattice, seed: u64) -> Lattice {
    let mut random = Random(seed);
    for (a, b) in edges_of(&lattice) {
        let sharpness = 4.0 * random.unit() as f32;
        match random.below(40) {
            0 => lattice.edit_vertex(a, |vertex| vertex.sharpness = sharpness),
            1..4 => lattice.edit_edge(a, b, |edge| edge.sharpness = sharpness),
            4..6 => lattice.edit_edge(a, b, |edge| edge.sharpness = EdgeShape::CREASE),
            _ => Ok(()),
        }
        .unwrap();
    }
    cage(lattice)
}

/// The mean and the largest distance, as shares of the diagonal, from the limits of the cage's
/// vertices after `levels` subdivisions to the nearest vertex of the matching tessellation.
fn errors(lattice: &Lattice, levels: u32) -> (f64, f64) {
    let limits = (0..levels)
        .fold(Cage::new(lattice), |cage, _| cage.subdivided())
        .limits();
    let mesh = tessellate(lattice, 1 << levels);
    assert_eq!(mesh.positions().len(), limits.len());
    let vertices = Triangles::of_points(mesh.positions());
    let errors = limits
        .iter()
        .map(|&p| vertices.distance(p) / diagonal(lattice));
    let (sum, max) = errors.fold((0.0, 0.0), |(sum, max), e| (sum + e, e.max(max)));
    (sum / limits.len() as f64, max)
}

#[test]
fn regular_faces_are_exact_and_one_patch_each() {
    let mut random = Random(1);
    let torus = mapped(&shapes::torus(6, 5).unwrap(), |p| p + 0.1 * random.vector());
    for lattice in [torus, hills(4), creased(hills(4), &[10, 11, 12, 13, 14])].map(cage) {
        assert!(errors(&lattice, 2).1 < 1e-6);
        let patches = Surface::new(gpu(), &lattice).unwrap().patch_count();
        assert_eq!(patches, lattice.mesh().face_count());
    }
}

#[test]
fn a_semi_sharp_crease_on_a_regular_cage_is_exact() {
    for sharpness in [0.3, 1.0, 2.5, 4.7] {
        let mut lattice = cage(shapes::torus(6, 4).unwrap());
        for i in 0..6 {
            let (a, b) = (4 * i, (4 * i + 4) % 24);
            lattice
                .edit_edge(a.into(), b.into(), |edge| edge.sharpness = sharpness)
                .unwrap();
        }
        assert!(errors(&lattice, 3).1 < 1e-6, "{sharpness}");
    }
}

#[test]
fn irregular_cages_follow_the_limit_surface() {
    let solids = [
        tetrahedron(),
        prism(4),
        prism(7),
        bipyramid(9),
        cube_with_a_divided_edge(),
    ];
    let open = [
        triangle(),
        pleat(),
        creased(hills(4), &[11, 12, 13]),
        creased(prism(5), &[0, 1, 2, 3, 4, 0]),
    ];
    let random = (0..3).map(|seed| with_random_sharpness(mixed_torus(seed), seed));
    for (index, lattice) in solids
        .into_iter()
        .chain(open)
        .map(cage)
        .chain(random)
        .enumerate()
    {
        let (mean, max) = errors(
            &lattice,
            if lattice.mesh().face_count() < 20 {
                4
            } else {
                2
            },
        );
        assert!(
            mean < 1e-4 && max < 2e-3,
            "cage {index}: mean {mean}, max {max}"
        );
    }
}

#[test]
fn the_surface_is_closed_and_smooth_at_any_division() {
    for (name, lattice, euler) in smooth_solids() {
        let lattice = cage(lattice);
        for div in [2, 5, 6] {
            let mesh = tessellate(&lattice, div);
            assert_eq!(topology(&mesh), (0, euler), "{name} at {div}");
            assert!(corners(&mesh).all(|(_, n)| (n.length() - 1.0).abs() < 1e-5));
        }
        let kink = worst_kink(&lattice, 10, |_| true);
        assert!(kink < 0.1, "{name}: {kink}°");
    }
}

#[test]
fn adaptive_frames_are_watertight_and_hold_their_error() {
    for seed in 0..6 {
        assert_watertight(&with_random_sharpness(mixed_torus(seed), seed), seed);
    }
    for lattice in [cage(prism(5)), with_random_sharpness(mixed_torus(7), 7)] {
        assert_error_holds(&lattice, &cameras_around(7), 1.0);
    }
}

#[test]
fn the_deepest_trees_are_measured_and_filled_whole() {
    let mut cube = cage(mapped(&prism(4), |p| {
        p.rotate_z(std::f64::consts::FRAC_PI_4)
    }));
    for (a, b) in edges_of(&cube) {
        cube.edit_edge(a, b, |edge| edge.sharpness = 7.0).unwrap();
    }
    assert!(Surface::new(gpu(), &cube).unwrap().patch_count() > 6 * 1000);
    let camera = camera(DVec3::new(2.0, 1.0, 3.0), DVec3::ZERO);
    let mesh = frame(gpu(), &cube, &unculled(0.5), &camera)
        .read_mesh()
        .unwrap();
    assert_eq!(topology(&mesh), (0, 2));
    assert!((mesh.area() / cube.mesh().area() - 1.0).abs() < 0.01);
}

#[test]
fn the_work_per_invocation_changes_nothing() {
    let lattice = with_random_sharpness(mixed_torus(2), 2);
    let whole = tessellate(&lattice, 6);
    assert!(
        run_uniform(&gpu().with_work_per_invocation(1), &lattice, 6)
            .read_mesh()
            .unwrap()
            == whole
    );
}

#[test]
fn parts_give_the_same_closed_mesh() {
    let (cramped, lattice) = (
        cramped_gpu(400_000),
        with_random_sharpness(shapes::torus(16, 12).unwrap(), 3),
    );
    let parts = run_uniform(&cramped, &lattice, 4);
    assert!(parts.draws().len() > 1);
    let distinct = super::uniform::drawn_positions(&cramped, &parts).len() as u64;
    assert_eq!(2 * distinct, parts.triangle_count());
    let (parts, whole) = (parts.read_mesh().unwrap(), tessellate(&lattice, 4));
    assert!((parts.area() / whole.area() - 1.0).abs() < 1e-6);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn corpus_cages_follow_the_limit_surface() {
    for name in [
        "cages/spot_control_mesh.obj",
        "cages/blub_control_mesh.obj",
        "formats/obj/catmark_torus_creases0.obj",
    ] {
        let (mean, max) = errors(&cage(super::corpus::read(name)), 2);
        assert!(mean < 1e-4 && max < 2e-3, "{name}: mean {mean}, max {max}");
    }
}
