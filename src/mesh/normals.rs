//! Carrying a mesh's own normals along when its vertices move.

use glam::{DMat3, DVec3, Vec3};

use super::weld::Weld;
use super::{Attribute, FaceId, Mesh};
use crate::Result;

/// The normals of a mesh, one for each vertex and distinct value there.
pub(crate) struct VertexNormals<'a> {
    mesh: &'a Mesh,
    pub values: Vec<Vec3>,
    /// An index into `values` for each corner.
    pub indices: Vec<u32>,
}

impl<'a> VertexNormals<'a> {
    /// `None` if the mesh has no normals.
    pub fn of(mesh: &'a Mesh) -> Option<Self> {
        let (normals, corners) = (mesh.normals()?, mesh.corners());
        let at = |corner: usize| normals.at(corner, corners[corner]);
        let key = |corner: usize| (corners[corner], at(corner).to_array().map(f32::to_bits));
        let weld = Weld::by_key((0..corners.len()).map(key));
        let firsts = weld.first_of_new.iter();
        Some(Self {
            mesh,
            values: Vec::from_iter(firsts.map(|&c| at(c as usize).normalize_or(Vec3::Z))),
            indices: bytemuck::cast_vec(weld.new_of_old),
        })
    }

    /// The values once the vertices stand at `moved`. Each turns by the deformation gradients of
    /// its faces, weighted by area, which is exact wherever those move rigidly.
    pub fn turned(&self, moved: &[DVec3]) -> Vec<Vec3> {
        let (mesh, rest) = (self.mesh, self.mesh.positions());
        let mut changes = vec![DVec3::ZERO; self.values.len()];
        let mut areas = vec![0.0; self.values.len()];
        for face in (0..mesh.face_count() as u32).map(FaceId) {
            let (vertices, first) = (mesh.face(face), mesh.face_corners(face).start);
            for fan in (2..vertices.len()).map(|k| [0, k - 1, k]) {
                let [before, after] = [rest, moved].map(|p| fan.map(|k| p[vertices[k].index()]));
                let area = (before[1] - before[0])
                    .cross(before[2] - before[0])
                    .length();
                let map = (before != after).then(|| normal_map(before, after));
                for slot in fan.map(|k| self.indices[first + k] as usize) {
                    areas[slot] += area;
                    if let Some(map) = map {
                        let old = self.values[slot].as_dvec3();
                        changes[slot] += area * ((map * old).normalize_or(old) - old);
                    }
                }
            }
        }
        let turned = |((&old, change), area): ((&Vec3, DVec3), f64)| match change == DVec3::ZERO {
            true => old,
            false => (old + (change / area).as_vec3()).normalize_or(old),
        };
        let all = self.values.iter().zip(changes).zip(areas);
        all.map(turned).collect()
    }
}

/// The inverse transpose of the deformation gradient of a triangle; not finite if that has no area.
fn normal_map(before: [DVec3; 3], after: [DVec3; 3]) -> DMat3 {
    let frame = |[a, b, c]: [DVec3; 3]| {
        let across = (b - a).cross(c - a);
        DMat3::from_cols(b - a, c - a, across / across.length().sqrt())
    };
    (frame(before) * frame(after).inverse()).transpose()
}

impl Mesh {
    /// The mesh with its vertices at `positions`, and its normals turned with its faces.
    pub(crate) fn moved(&self, positions: Vec<DVec3>) -> Result<Self> {
        let mut moved = self.clone();
        moved.set_positions(positions)?;
        let normals = VertexNormals::of(self).map(|normals| Attribute::PerCorner {
            values: normals.turned(moved.positions()),
            indices: normals.indices,
        });
        moved.set_normals(normals).map(|()| moved)
    }
}
