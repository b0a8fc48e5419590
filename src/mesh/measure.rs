//! Area and topology statistics of a mesh.

use glam::DVec3;
use rayon::slice::ParallelSliceMut;

use super::triangulate::triangulate_face;
use super::{FaceId, Mesh};

/// How the faces of a mesh hang together, by its vertex indices as they stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "topology statistics", alias = "connected components")]
pub struct Census {
    /// Pairs of different vertices that a face's side joins.
    pub edges: usize,
    /// Edges with one face.
    pub boundary_edges: usize,
    /// Edges with more than two faces.
    pub non_manifold_edges: usize,
    /// Sets of faces that share no vertex with the others.
    pub components: usize,
}

impl Mesh {
    /// The area of [`Self::triangulated`], which is exact for flat faces, convex or not.
    pub fn area(&self) -> f64 {
        let (mut area, mut triangles) = (0.0, Vec::new());
        for face in self.faces() {
            triangles.clear();
            triangulate_face(self.positions(), face, &mut triangles);
            for triangle in &triangles {
                let [a, b, c] =
                    triangle.map(|corner| self.positions()[face[corner as usize].index()]);
                area += 0.5 * (b - a).cross(c - a).length();
            }
        }
        area
    }

    /// A face's mean normal, as long as the area that it shows in that direction.
    pub(crate) fn area_vector(&self, face: FaceId) -> DVec3 {
        let face = self.face(face);
        let spoke =
            |v: super::VertexId| self.positions()[v.index()] - self.positions()[face[0].index()];
        face.windows(2)
            .map(|side| 0.5 * spoke(side[0]).cross(spoke(side[1])))
            .sum()
    }

    /// Counts edges and connected parts.
    pub fn census(&self) -> Census {
        let mut sides = Vec::with_capacity(self.corners().len());
        for face in self.faces() {
            let ends = face
                .iter()
                .zip(face.iter().cycle().skip(1))
                .filter(|(a, b)| a != b);
            sides
                .extend(ends.map(|(a, b)| u64::from(a.0.min(b.0)) << 32 | u64::from(a.0.max(b.0))));
        }
        sides.par_sort_unstable();

        let mut census = Census::default();
        let mut parents: Vec<u32> = (0..self.positions().len() as u32).collect();
        for edge in sides.chunk_by(|a, b| a == b) {
            census.edges += 1;
            census.boundary_edges += usize::from(edge.len() == 1);
            census.non_manifold_edges += usize::from(edge.len() > 2);
            let [a, b] = [(edge[0] >> 32) as u32, edge[0] as u32].map(|v| root(&mut parents, v));
            parents[a.max(b) as usize] = a.min(b);
        }
        let mut counted = vec![false; parents.len()];
        for face in self.faces() {
            let part = root(&mut parents, face[0].0) as usize;
            census.components += usize::from(!std::mem::replace(&mut counted[part], true));
        }
        census
    }
}

/// Union-find: the representative of a vertex's set, halving the path to it on the way.
fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        parents[vertex as usize] = parents[parents[vertex as usize] as usize];
        vertex = parents[vertex as usize];
    }
    vertex
}
