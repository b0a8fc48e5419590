//! Normals for a mesh whose vertices have moved.

use glam::{DVec3, Vec3};

use super::rings::Seams;
use crate::mesh::weld::Weld;
use crate::mesh::{Attribute, FaceId, Mesh};

/// The normals of `moved`, shared by the corners that shared one of the `old`: hard edges stay
/// hard, and seams stay unseen.
pub(super) fn renewed(moved: &Mesh, old: &Attribute<Vec3>, seams: &Seams) -> Attribute<Vec3> {
    let corners = moved.corners();
    let groups = Weld::by_key(corners.iter().enumerate().map(|(corner, &vertex)| {
        let normal = old.at(corner, vertex).as_dvec3();
        (seams.leader(vertex), Weld::key(normal))
    }));
    let mut sums = vec![DVec3::ZERO; groups.first_of_new.len()];
    for face in (0..moved.face_count() as u32).map(FaceId) {
        let area = moved.area_vector(face);
        for group in &groups.new_of_old[moved.face_corners(face)] {
            sums[group.index()] += area;
        }
    }
    let normal = |(sum, &first): (DVec3, &u32)| {
        let old = old.at(first as usize, corners[first as usize]);
        // Some files wind their faces against their normals.
        let new = sum.try_normalize().map_or(old, |unit| unit.as_vec3());
        if new.dot(old) < -0.5 { -new } else { new }
    };
    let values: Vec<_> = (sums.into_iter().zip(&groups.first_of_new).map(normal)).collect();
    let Attribute::PerVertex(old) = old else {
        let indices = groups.new_of_old.iter().map(|group| group.0).collect();
        return Attribute::PerCorner { values, indices };
    };
    let mut normals = old.clone();
    for (vertex, group) in corners.iter().zip(&groups.new_of_old) {
        normals[vertex.index()] = values[group.index()];
    }
    Attribute::PerVertex(normals)
}
