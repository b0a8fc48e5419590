//! Meshes and metaballs to voxels, against closed forms and the f64 references.

use std::ops::ControlFlow;

use marume::Error;
use marume::glam::{DQuat, dvec3};
use marume::lattice::shapes;
use marume::metaball::{Ball, Metaballs, sample};

use super::*;
use crate::reference::distance::Triangles;
use crate::reference::metaball::field;
use crate::support::{BOX_FACES, Random, cramped_gpu};

pub type Faces = Vec<Vec<DVec3>>;

/// A box whose faces turn inwards if `half` is negative.
pub fn cuboid(center: DVec3, half: DVec3) -> Faces {
    let corner =
        |k: u32| center + half * (UVec3::new(k & 1, k >> 1 & 1, k >> 2).as_dvec3() * 2.0 - 1.0);
    BOX_FACES.map(|quad| quad.map(corner).to_vec()).into()
}

/// Faces that share no vertex.
pub fn soup(faces: &Faces) -> Mesh {
    let mut next = 0_u32..;
    let corners = faces
        .iter()
        .map(|face| Vec::from_iter(next.by_ref().take(face.len())));
    Mesh::new(faces.concat(), corners).unwrap()
}

fn depth_in_box(point: DVec3, center: DVec3, half: DVec3) -> f64 {
    let beyond = (point - center).abs() - half;
    -beyond.max(DVec3::ZERO).length() - beyond.max_element().min(0.0)
}

fn voxelized(gpu: &Gpu, mesh: &Mesh, resolution: u32) -> Volume {
    let voxels = convert::mesh_to_voxels(gpu, mesh, &at_resolution(resolution), Watch::NONE);
    voxels.unwrap().read().unwrap()
}

/// Compares every voxel with a signed distance, to within `slack` voxels.
#[track_caller]
fn assert_depths(volume: &Volume, slack: f64, depth: impl Fn(DVec3) -> f64) {
    let step = volume.grid().spacing().x;
    for (point, &value) in centers(volume.grid()).zip(volume.values()) {
        let (found, expected) = (
            f64::from(value) / step,
            (depth(point) / step).clamp(-3.0, 3.0),
        );
        assert!(
            (found - expected).abs() <= slack,
            "{found} is not {expected} at {point}"
        );
    }
}

fn torus_faces() -> Faces {
    let triangles = triangles_of(&shapes::torus(40, 20).unwrap().mesh().triangulated());
    triangles.into_iter().map(Vec::from).collect()
}

#[test]
fn a_turned_box_has_exact_distances_at_every_setting_and_place() {
    let (turn, half) = (
        DQuat::from_scaled_axis(dvec3(0.3, -0.5, 0.8)),
        dvec3(1.0, 0.6, 0.4),
    );
    let devices = [
        gpu().with_work_per_invocation(1),
        gpu().with_work_per_invocation(64),
        cramped_gpu(1 << 14),
    ];
    for (gpu, center) in devices
        .iter()
        .zip([DVec3::ZERO, dvec3(4e6, -1e7, 3.0), DVec3::ONE])
    {
        let mut faces = cuboid(DVec3::ZERO, half);
        faces
            .iter_mut()
            .flatten()
            .for_each(|p| *p = center + turn * *p);
        let volume = voxelized(gpu, &soup(&faces).welded(), 50);
        assert_eq!(
            (volume.grid().dims().max_element(), volume.iso()),
            (50, 0.0)
        );
        assert_depths(&volume, 1e-3, |p| {
            depth_in_box(turn.inverse() * (p - center), DVec3::ZERO, half)
        });
    }
}

#[test]
fn columns_through_vertices_and_edges_leave_no_streak() {
    // At an odd resolution, columns run through the tips and along the edges of an octahedron.
    let octants = (0..8).map(|k| UVec3::new(k & 1, k >> 1 & 1, k >> 2).as_dvec3() * 2.0 - 1.0);
    let mesh = soup(
        &octants
            .map(|s| DVec3::AXES.map(|axis| axis * s).to_vec())
            .collect(),
    );
    let exact = Triangles::new(&mesh);
    for resolution in [21, 24] {
        let depth = |p: DVec3| exact.distance(p).copysign(1.0 - p.abs().element_sum());
        assert_depths(&voxelized(gpu(), &mesh, resolution), 1e-3, depth);
    }
}

#[test]
fn winding_and_welding_make_no_difference() {
    let faces = torus_faces();
    let expected = voxelized(gpu(), &soup(&faces).welded(), 48);
    let (mut random, mut mixed, mut inverted) = (Random(1), faces.clone(), faces.clone());
    mixed
        .iter_mut()
        .filter(|_| random.unit() < 0.5)
        .for_each(|face| face.reverse());
    inverted.iter_mut().for_each(|face| face.reverse());
    let (twice, two_sided) = (
        [&faces[..], &faces].concat(),
        [&faces[..], &inverted].concat(),
    );
    for faces in [mixed, inverted, twice, two_sided] {
        let found = voxelized(gpu(), &soup(&faces), 48);
        let pairs = found.values().iter().zip(expected.values());
        assert!(pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-4));
    }
}

#[test]
fn holes_and_cracks_are_closed() {
    let half = dvec3(1.0, 0.7, 0.8);
    let mut lidless = cuboid(DVec3::ZERO, half);
    lidless.remove(3);
    assert_depths(&voxelized(gpu(), &soup(&lidless), 40), 0.1, |p| {
        depth_in_box(p, DVec3::ZERO, half)
    });

    // Every triangle shrinks by a tenth, and some are lost.
    let (whole, mut random) = (soup(&torus_faces()).welded(), Random(2));
    let mut cracked = torus_faces();
    cracked.retain(|_| random.unit() > 0.03);
    for face in &mut cracked {
        let center = face.iter().sum::<DVec3>() / 3.0;
        face.iter_mut().for_each(|p| *p = p.lerp(center, 0.1));
    }
    let mesh = surface(&upload(&voxelized(gpu(), &soup(&cracked), 64)));
    assert_eq!(mesh.census().components, 1);
    assert_within(enclosed(&mesh), enclosed(&whole).abs(), 0.01);
}

#[test]
fn a_cavity_stays_empty_and_a_part_within_does_not() {
    let (outer, inner) = (DVec3::ONE, DVec3::splat(0.43));
    for side in [1.0, -1.0] {
        let with = |inner| {
            soup(
                &[
                    cuboid(DVec3::ZERO, outer * side),
                    cuboid(DVec3::ZERO, inner),
                ]
                .concat(),
            )
        };
        let solid = |p| depth_in_box(p, DVec3::ZERO, outer);
        let hollow = |p| solid(p).min(-depth_in_box(p, DVec3::ZERO, inner));
        // Inner corners are where the distance to a union is least exact.
        assert_depths(&voxelized(gpu(), &with(-inner * side), 40), 0.9, hollow);
        assert_depths(&voxelized(gpu(), &with(inner * side), 40), 0.1, solid);
    }
}

#[test]
fn parts_that_overlap_or_touch_leave_no_seam() {
    let half = dvec3(1.0, 0.5, 0.53);
    for (reach, side) in [(0.7, 1.0), (0.7, -1.0), (0.5, 1.0)] {
        let part =
            |way: f64, side| cuboid(DVec3::X * way * (1.0 - reach), half.with_x(reach) * side);
        let mesh = soup(&[part(1.0, 1.0), part(-1.0, side)].concat());
        assert_depths(&voxelized(gpu(), &mesh, 41), 0.11, |p| {
            depth_in_box(p, DVec3::ZERO, half)
        });
    }
}

#[test]
fn a_dense_mesh_on_a_coarse_grid_loses_no_triangle() {
    let torus = shapes::torus(400, 200).unwrap();
    let depth = |p: DVec3| 0.4 - (p.x.hypot(p.z) - 1.0).hypot(p.y);
    assert_depths(&voxelized(gpu(), torus.mesh(), 12), 2e-3, depth);
}

#[test]
fn what_cannot_be_voxelized_is_refused() {
    let refusal = |faces: Faces, resolution, watch| {
        let made = convert::mesh_to_voxels(gpu(), &soup(&faces), &at_resolution(resolution), watch);
        made.unwrap_err().to_string()
    };
    let cube = |half| cuboid(DVec3::ZERO, DVec3::splat(half));
    let stop = Watch::new(&|done| {
        if done > 0.0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    for (found, expected) in [
        (refusal(Vec::new(), 32, Watch::NONE), "no faces"),
        (
            refusal(cube(1.0)[..1].to_vec(), 32, Watch::NONE),
            "encloses no voxel",
        ),
        (refusal(cube(0.0), 32, Watch::NONE), "across"),
        (refusal(cube(1e200), 32, Watch::NONE), "across"),
        (refusal(cube(1.0), 7, Watch::NONE), "from 8 to 2048"),
        (refusal(cube(1.0), 2048, Watch::NONE), "over the limit"),
        (refusal(cube(1.0), 32, stop), "cancelled"),
    ] {
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn metaballs_have_the_sign_of_their_field() {
    let devices = [
        gpu().with_work_per_invocation(1),
        gpu().with_work_per_invocation(64),
        cramped_gpu(1 << 17),
    ];
    for (gpu, model) in devices
        .iter()
        .zip([sample::figure(), sample::bear(), sample::figure()])
    {
        let voxels =
            convert::balls_to_voxels(gpu, &model, &at_resolution(60), Watch::NONE).unwrap();
        let volume = voxels.read().unwrap();
        let step = volume.grid().spacing().x;
        assert_depths(&volume, 0.01, |p| {
            let slope = DVec3::AXES
                .map(|axis| field(&model, p + axis * 1e-7) - field(&model, p - axis * 1e-7));
            field(&model, p) / (DVec3::from(slope).length() / 2e-7)
        });
        // The grid holds the solid, and not much more.
        let (solid, dims) = (
            surface_on(gpu, &voxels).bounds().unwrap(),
            volume.grid().dims(),
        );
        let spare = dims.as_dvec3() - (solid.max - solid.min) / step;
        assert!(spare.min_element() > 3.0 && spare.y < 11.0, "{spare}");
    }
}

#[test]
fn more_balls_than_a_loop_may_visit_all_count() {
    let mut faint = Ball::new(DVec3::ZERO, 2.0);
    faint.density = 1.0 / 70_000.0;
    let made = |balls| {
        let model = Metaballs::new(0.5, balls).unwrap();
        convert::balls_to_voxels(gpu(), &model, &at_resolution(16), Watch::NONE)
    };
    assert!(matches!(made(vec![faint]), Err(Error::Invalid(_))));
    assert!(matches!(made(Vec::new()), Err(Error::Invalid(_))));
    // A distant ball keeps the crowd to a few bricks.
    let far = Ball::new(DVec3::X * 40.0, 2.0);
    let model = Metaballs::new(0.5, [vec![faint; 70_000], vec![far]].concat()).unwrap();
    let voxels = convert::balls_to_voxels(gpu(), &model, &at_resolution(100), Watch::NONE).unwrap();
    let radius = |p: &DVec3| p.length().min(p.distance(far.center));
    assert!(
        surface(&voxels)
            .positions()
            .iter()
            .all(|p| (radius(p) - 1.0).abs() < 0.06)
    );
    assert_eq!(surface(&voxels).census().components, 2);
}
