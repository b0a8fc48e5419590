//! The faces of one node in that node's coordinates.

use std::borrow::Cow;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use crate::Result;
use crate::deform::{NodeId, Nodes};
use crate::mesh::{Attribute, Bounds, FaceId, Mesh, VertexId};

/// The faces that one node owns.
pub(super) struct Group {
    pub owner: Option<NodeId>,
    pub faces: Vec<FaceId>,
    /// Those that the faces use, in ascending order.
    pub vertices: Vec<VertexId>,
}

/// A face goes with its first vertex.
pub(super) fn groups(mesh: &Mesh, nodes: &Nodes) -> Vec<Group> {
    let mut faces = vec![Vec::new(); nodes.list().len() + 1];
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let owner = nodes.owner(mesh.face(face)[0]);
        faces[owner.map_or(nodes.list().len(), NodeId::index)].push(face);
    }
    let group = |faces: Vec<FaceId>| {
        let owner = nodes.owner(mesh.face(*faces.first()?)[0]);
        let mut vertices = Vec::from_iter(faces.iter().flat_map(|&f| mesh.face(f)).copied());
        vertices.sort_unstable();
        vertices.dedup();
        Some(Group {
            owner,
            faces,
            vertices,
        })
    };
    faces.into_iter().filter_map(group).collect()
}

impl Group {
    /// A vertex's number within the group.
    pub fn local(&self, vertex: VertexId) -> Option<VertexId> {
        let guess = vertex.0.wrapping_sub(self.vertices[0].0);
        match self.vertices.get(guess as usize) == Some(&vertex) {
            true => Some(VertexId(guess)),
            false => (self.vertices.binary_search(&vertex).ok()).map(|v| VertexId(v as u32)),
        }
    }

    /// Its faces without their materials, in other coordinates.
    pub fn extract<'a>(&self, mesh: &'a Mesh, part_from_model: DAffine3) -> Result<Cow<'a, Mesh>> {
        let is_all =
            self.faces.len() == mesh.face_count() && self.vertices.len() == mesh.positions().len();
        if is_all && part_from_model == DAffine3::IDENTITY {
            return Ok(Cow::Borrowed(mesh));
        }
        let DMat3 {
            x_axis: x,
            y_axis: y,
            z_axis: z,
        } = part_from_model.matrix3;
        let sign = part_from_model.matrix3.determinant().signum();
        let (mut starts, mut corners) = (vec![0], Vec::new());
        for &face in &self.faces {
            let start = corners.len();
            corners.extend(mesh.face_corners(face));
            // Viewers turn the faces of a mirrored node over again.
            if sign < 0.0 {
                corners[start + 1..].reverse();
            }
            starts.push(corners.len() as u32);
        }
        let placed = |v: &VertexId| part_from_model.transform_point3(mesh.positions()[v.index()]);
        let vertices = corners
            .iter()
            .filter_map(|&c| self.local(mesh.corners()[c]));
        let positions = self.vertices.iter().map(placed).collect();
        let mut part = Mesh::from_arrays(positions, starts, vertices.collect())?;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * sign;
        let turn = |n: Vec3| (cofactors * n.as_dvec3()).normalize_or(DVec3::Z).as_vec3();
        part.set_normals(pick(mesh, mesh.normals(), &corners, turn))?;
        part.set_uvs(pick(mesh, mesh.uvs(), &corners, |uv| uv))?;
        part.set_colors(pick(mesh, mesh.colors(), &corners, |color| color))?;
        Ok(Cow::Owned(part))
    }
}

fn pick<T: Copy>(
    mesh: &Mesh,
    attribute: Option<&Attribute<T>>,
    corners: &[usize],
    map: impl Fn(T) -> T,
) -> Option<Attribute<T>> {
    attribute.map(|all| Attribute::PerCorner {
        values: Vec::from_iter(corners.iter().map(|&c| map(all.at(c, mesh.corners()[c])))),
        indices: (0..corners.len() as u32).collect(),
    })
}

/// What becomes one of the file's meshes.
pub(super) struct Part<'a> {
    pub name: &'a str,
    pub mesh: Cow<'a, Mesh>,
    pub bounds: Bounds,
    /// Each face's index into the model's materials; empty if there are none.
    pub materials: Vec<u32>,
    pub targets: Vec<Target<'a>>,
    /// Each vertex's places in its skin and their weights, the heaviest first; empty if unskinned.
    pub influences: Vec<Vec<(u16, f32)>>,
}

pub(super) struct Target<'a> {
    pub name: &'a str,
    pub offsets: Vec<(VertexId, DVec3)>,
}

impl Target<'_> {
    pub fn applied_to(&self, positions: &[DVec3]) -> Vec<DVec3> {
        let mut moved = positions.to_vec();
        (self.offsets.iter()).for_each(|(vertex, offset)| moved[vertex.index()] += offset);
        moved
    }
}
