//! Real meshes and scans.

use marume::io;
use marume::mesh::distance::{Options, compare};

use super::*;
use crate::support::corpus;

/// A corpus mesh, its surface after voxels, and the mean distance between them in voxels.
fn there_and_back(name: &str) -> (Mesh, Mesh, f64) {
    let mesh = io::read(corpus(name)).unwrap().lattice.into_mesh();
    let voxels = convert::mesh_to_voxels(gpu(), &mesh, &at_resolution(256), Watch::NONE).unwrap();
    let (back, mut options) = (surface(&voxels), Options::default());
    options.samples = 10_000;
    let found = compare(&mesh, &back, &options).unwrap();
    let mean = found.both.mean / 100.0 * found.diagonal / voxels.grid().spacing().x;
    (mesh, back, mean)
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn closed_meshes_come_back_within_a_tenth_of_a_voxel() {
    for name in ["rocker-arm.obj", "human_man.obj", "footbones.ply"] {
        let (mesh, back, mean) = there_and_back(&format!("meshes/{name}"));
        assert!(mean < 0.1, "{name}: {mean}");
        assert_within(enclosed(&back), enclosed(&mesh).abs(), 0.01);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn the_bunny_is_one_solid_without_handles() {
    let (_, back, mean) = there_and_back("meshes/stanford-bunny.obj");
    assert!(mean < 0.1, "{mean}");
    assert_eq!(back.census().components, 1);
    assert_eq!(back.positions().len() - back.face_count() / 2, 2);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn a_scan_of_integers_gives_a_sound_surface_at_one_of_them() {
    let mut volume = io::volume::read(corpus("volumes/headsq_ct.nrrd"))
        .unwrap()
        .volume;
    volume.set_iso(1100.0).unwrap();
    assert!(
        volume
            .values()
            .iter()
            .filter(|&&value| value == 1100.0)
            .count()
            > 100
    );
    assert_sound(&surface(&upload(&volume)));
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn a_part_with_sharp_edges_is_fitted_without_ghosts() {
    let mesh = io::read(corpus("meshes/fandisk.obj"))
        .unwrap()
        .lattice
        .into_mesh();
    let voxels = convert::mesh_to_voxels(gpu(), &mesh, &at_resolution(128), Watch::NONE).unwrap();
    let mut options = convert::BallOptions::default();
    options.most_balls = 200;
    let fit = convert::voxels_to_balls(gpu(), &voxels, &options, Watch::NONE).unwrap();
    let voxels = convert::balls_to_voxels(gpu(), &fit.model, &at_resolution(160), Watch::NONE);
    let back = surface(&voxels.unwrap());
    let found = compare(&mesh, &back, &Options::default()).unwrap().both;
    assert!(found.mean < 0.06 && found.max < 1.0, "{found:?}");
    assert_eq!(back.census().components, 1);
}
