//! A lattice under a map of space.

use glam::{DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::Lattice;
use crate::Result;
use crate::mesh::{Attribute, VertexId};

impl Lattice {
    /// The lattice with its vertices moved, and its normals and rounding vectors turned by the
    /// map's Jacobian, which is `None` where nothing moves.
    pub(crate) fn mapped(
        &self,
        point: impl Fn(DVec3) -> DVec3 + Sync,
        jacobian: impl Fn(DVec3) -> Option<DMat3> + Sync,
    ) -> Result<Self> {
        let rest = self.mesh();
        let slopes = |vertex: VertexId| jacobian(rest.positions()[vertex.index()]);
        // The cofactors, unlike the inverse, exist everywhere and follow the faces' winding.
        let turned = |normal: Vec3, vertex| {
            let Some(DMat3 {
                x_axis: x,
                y_axis: y,
                z_axis: z,
            }) = slopes(vertex)
            else {
                return normal;
            };
            let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
            (cofactors * normal.as_dvec3())
                .normalize_or(normal.into())
                .as_vec3()
        };
        let normals = rest.normals().map(|normals| match normals {
            Attribute::PerVertex(values) => {
                let numbered = values.par_iter().enumerate();
                Attribute::PerVertex(
                    numbered
                        .map(|(v, &n)| turned(n, VertexId(v as u32)))
                        .collect(),
                )
            }
            // Corners that shared a normal still do only if they share their vertex.
            Attribute::PerCorner { values, indices } => {
                let pairs = || rest.corners().iter().copied().zip(indices.iter().copied());
                let mut distinct = Vec::from_iter(pairs());
                distinct.par_sort_unstable();
                distinct.dedup();
                let place = |pair| distinct.partition_point(|&other| other < pair) as u32;
                Attribute::PerCorner {
                    values: distinct
                        .par_iter()
                        .map(|&(v, i)| turned(values[i as usize], v))
                        .collect(),
                    indices: pairs().map(place).collect(),
                }
            }
        });
        let mut mesh = rest.clone();
        mesh.set_positions(rest.positions().par_iter().map(|&p| point(p)).collect())?;
        mesh.set_normals(normals)?;

        let mut result = Self::new(mesh);
        result.set_scheme(self.scheme());
        for (vertex, shape) in self.shaped_vertices() {
            result.edit_vertex(vertex, |own| *own = shape)?;
        }
        let carried = |vector: DVec3, vertex| slopes(vertex).map_or(vector, |m| m * vector);
        for ([start, end], mut shape) in self.shaped_edges() {
            (shape.start, shape.end) = (carried(shape.start, start), carried(shape.end, end));
            result.edit_edge(start, end, |own| *own = shape)?;
        }
        Ok(result)
    }
}
