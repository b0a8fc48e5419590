//! Plain shapes and measures, which share no code with what they check.

use marume::glam::{DVec3, UVec3};
use marume::mesh::Mesh;
use marume::voxel::Grid;

/// The faces of a box whose corner `k` is on the high side in x, y and z as bits 0, 1 and 2 say.
pub const BOX_FACES: [[u32; 4]; 6] = [
    [0, 4, 6, 2],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 6, 7, 3],
    [0, 2, 3, 1],
    [4, 5, 7, 6],
];

/// The volume of the cones from `apex` to some triangles, negative where they face it.
pub fn cone_volume(apex: DVec3, triangles: impl Iterator<Item = [DVec3; 3]>) -> f64 {
    let cone = |[a, b, c]: [DVec3; 3]| (a - apex).dot((b - a).cross(c - a)) / 6.0;
    triangles.map(cone).sum()
}

/// The volume inside a closed mesh, which is negative if its faces look inwards.
pub fn enclosed(mesh: &Mesh) -> f64 {
    let mesh = mesh.triangulated();
    let corners = (mesh.faces()).map(|face| [0, 1, 2].map(|k| mesh.positions()[face[k].index()]));
    cone_volume(mesh.positions()[0], corners)
}

/// Every index of a box, x fastest.
pub fn indices(dims: UVec3) -> impl Iterator<Item = UVec3> + Clone {
    (0..dims.element_product())
        .map(move |i| UVec3::new(i % dims.x, i / dims.x % dims.y, i / dims.x / dims.y))
}

/// The world's position of each voxel.
pub fn centers(grid: &Grid) -> impl Iterator<Item = DVec3> + use<> {
    let map = grid.world_from_index();
    indices(grid.dims()).map(move |index| map.transform_point3(index.as_dvec3()))
}
