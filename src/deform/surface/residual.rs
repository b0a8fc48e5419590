//! What a rig for the triangles still misses of the surface of the posed lattice.

use glam::{DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::probe::Probe;
use crate::Result;
use crate::deform::{Pose, Rig, Weights};
use crate::mesh::VertexId;

/// Where a skin flattens its vertices no offset can undo that, so its inverse is damped by this.
const DAMPING: f64 = 0.03;

/// A time in a clip; `None` is the pose where no clip plays.
pub(super) type Moment = Option<(usize, f64)>;

pub(super) struct Residuals<'a> {
    probe: &'a Probe<'a>,
    source: &'a Rig,
    /// Those of the lattice, and those of the triangles.
    weights: [Weights; 2],
}

/// How far a vertex is off, and the offset ahead of the skin that would make up for it.
pub(super) struct Residual {
    pub distance: f64,
    pub offset: Vec3,
}

fn pose(rig: &Rig, moment: Moment) -> Result<Pose> {
    let mut pose = rig.rest_pose();
    moment.map_or(Ok(()), |(clip, t)| rig.clips[clip].apply(t, &mut pose))?;
    Ok(pose)
}

impl<'a> Residuals<'a> {
    /// The skin of `made` must not change afterwards.
    pub fn new(probe: &'a Probe<'a>, source: &'a Rig, made: &Rig) -> Self {
        let weights = [(source, probe.lattice), (made, probe.triangles)]
            .map(|(rig, mesh)| Weights::new(&rig.skin, mesh.positions().len()));
        Self {
            probe,
            source,
            weights,
        }
    }

    pub fn at(&self, made: &Rig, moment: Moment, vertices: &[VertexId]) -> Result<Vec<Residual>> {
        let (rest, source) = (self.probe.lattice.positions(), self.source);
        let posed = source.carry(rest, &self.weights[0], &pose(source, moment)?)?;
        let (truth, pose) = (self.probe.round(&posed)?, pose(made, moment)?);
        let morphed = made.morphed(self.probe.triangles.positions(), &pose);
        let matrices = made.skin.matrices(&pose.joints)?;
        let residual = |&vertex: &VertexId| {
            let skin = self.weights[1].blend(vertex, &matrices);
            let miss = truth.at(vertex) - skin.transform_point3(morphed[vertex.index()]);
            let gram = skin.matrix3 * skin.matrix3.transpose();
            let damping = DMat3::IDENTITY * (DAMPING.powi(2) * gram.diagonal().element_sum() / 3.0);
            let offset = skin.matrix3.transpose() * ((gram + damping).inverse() * miss);
            Residual {
                distance: miss.length(),
                offset: (if offset.is_finite() {
                    offset
                } else {
                    DVec3::ZERO
                })
                .as_vec3(),
            }
        };
        Ok(vertices.par_iter().map(residual).collect())
    }
}
