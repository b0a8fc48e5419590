//! Tests of `marume::convert` and of the commands over it.

mod balls;
mod combine;
mod command;
mod corpus;
mod depth;
mod march;
mod voxelize;

use std::collections::HashSet;

use marume::Watch;
use marume::convert::{self, MeshOptions, VoxelOptions};
use marume::glam::{DVec3, UVec3};
use marume::gpu::Gpu;
use marume::mesh::Mesh;
use marume::voxel::{Grid, Volume, Voxels};

use crate::reference::distance::triangles_of;
use crate::support::{centers, enclosed, gpu, indices};

fn at_resolution(resolution: u32) -> VoxelOptions {
    let mut options = VoxelOptions::default();
    options.resolution = resolution;
    options
}

/// A function of the world on a grid, with the iso value 0.
fn sampled(grid: Grid, mut value: impl FnMut(DVec3) -> f64) -> Volume {
    let mut volume = Volume::new(grid, centers(&grid).map(|p| value(p) as f32).collect()).unwrap();
    volume.set_iso(0.0).unwrap();
    volume
}

/// So many voxels a side over the cube from -1 to 1.
fn cube_grid(side: u32) -> Grid {
    let spacing = DVec3::splat(2.0 / f64::from(side));
    Grid::new(UVec3::splat(side), spacing, spacing / 2.0 - 1.0).unwrap()
}

fn upload(volume: &Volume) -> Voxels {
    Voxels::new(gpu(), volume).unwrap()
}

fn surface(voxels: &Voxels) -> Mesh {
    surface_on(gpu(), voxels)
}

fn surface_on(gpu: &Gpu, voxels: &Voxels) -> Mesh {
    convert::voxels_to_mesh(gpu, voxels, &MeshOptions::default(), Watch::NONE).unwrap()
}

/// Closed, oriented and manifold, with no flat triangle or doubled vertex even in single precision.
fn assert_sound(mesh: &Mesh) {
    let single = |p: &DVec3| p.as_vec3().to_array().map(f32::to_bits);
    let places: HashSet<_> = mesh.positions().iter().map(single).collect();
    assert_eq!(places.len(), mesh.positions().len(), "vertices coincide");
    for corners in triangles_of(mesh) {
        let [a, b, c] = corners.map(|p| p.as_vec3().as_dvec3());
        assert!((b - a).cross(c - a).length() > 0.0, "flat: {corners:?}");
    }
    // The far sides of the triangles at a vertex must form one loop.
    let mut links = vec![Vec::new(); places.len()];
    for face in mesh.faces() {
        (0..3).for_each(|k| links[face[k].index()].push((face[(k + 1) % 3], face[(k + 2) % 3])));
    }
    for (vertex, mut link) in links.into_iter().enumerate() {
        assert!(link.len() >= 3, "vertex {vertex} has {link:?}");
        let (first, mut at) = link.pop().unwrap();
        while at != first {
            let next = link
                .iter()
                .position(|side| side.0 == at)
                .expect("an open edge");
            at = link.swap_remove(next).1;
        }
        assert_eq!(link, [], "vertex {vertex} has a second fan");
    }
    assert_eq!(mesh.census().non_manifold_edges, 0);
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    let close = (found - expected).abs() <= share * expected.abs();
    assert!(close, "{found} is not within {share} of {expected}");
}
