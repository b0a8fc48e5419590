//! A rig's pose in double precision, for the files that are written without a device.

use glam::{DAffine3, DVec3};

use super::{JointId, Pose, Rig, Skin};
use crate::Result;
use crate::mesh::{Bounds, VertexId};

/// A pose that moves no vertex by this share of the diagonal is the bind pose, but for the rounding
/// of the file's matrices.
const NEGLIGIBLE: f64 = 1e-5;

/// A skin's weights by vertex: each joint once, the heaviest first, and adding up to 1.
#[derive(Clone, PartialEq)]
pub(crate) struct Weights {
    /// Where each vertex's entries start, and then the total.
    starts: Vec<usize>,
    entries: Vec<(JointId, f64)>,
}

impl Weights {
    pub fn new(skin: &Skin, vertex_count: usize) -> Self {
        let mut all = Vec::from_iter(skin.influences.iter().filter(|i| i.weight > 0.0));
        all.sort_by_key(|influence| (influence.vertex, influence.joint));
        let (mut starts, mut entries) = (Vec::new(), Vec::new());
        for row in all.chunk_by(|a, b| a.vertex == b.vertex) {
            let start = entries.len();
            starts.resize(row[0].vertex.index() + 1, start);
            let total: f64 = row.iter().map(|i| f64::from(i.weight)).sum();
            entries.extend(row.chunk_by(|a, b| a.joint == b.joint).map(|same| {
                let weight: f64 = same.iter().map(|i| f64::from(i.weight)).sum();
                (same[0].joint, weight / total)
            }));
            entries[start..].sort_by(|a, b| b.1.total_cmp(&a.1));
        }
        starts.resize(vertex_count + 1, entries.len());
        Self { starts, entries }
    }

    /// Empty for a vertex that stays where it is.
    pub fn of(&self, vertex: VertexId) -> &[(JointId, f64)] {
        &self.entries[self.starts[vertex.index()]..self.starts[vertex.index() + 1]]
    }

    /// The blend of the joints' `matrices` that carries a vertex.
    pub fn blend(&self, vertex: VertexId, matrices: &[DAffine3]) -> DAffine3 {
        match self.of(vertex) {
            [] => DAffine3::IDENTITY,
            [(joint, _)] => matrices[joint.index()],
            row => row.iter().fold(DAffine3::ZERO, |sum, &(joint, weight)| {
                let matrix = &matrices[joint.index()];
                DAffine3 {
                    matrix3: sum.matrix3 + matrix.matrix3 * weight,
                    translation: sum.translation + matrix.translation * weight,
                }
            }),
        }
    }
}

impl Rig {
    /// Where a pose's morph weights put the vertices, ahead of the skin.
    pub(super) fn morphed(&self, rest: &[DVec3], pose: &Pose) -> Vec<DVec3> {
        let mut points = rest.to_vec();
        for (target, &weight) in (self.morphs.iter().zip(&pose.weights)).filter(|m| *m.1 != 0.0) {
            (target.offsets.iter()).for_each(|(v, offset)| points[v.index()] += offset * weight);
        }
        points
    }

    /// Where a pose puts the vertices that stand at `rest`. The rig must be valid for them.
    pub(super) fn carry(
        &self,
        rest: &[DVec3],
        weights: &Weights,
        pose: &Pose,
    ) -> Result<Vec<DVec3>> {
        let (mut points, matrices) = (self.morphed(rest, pose), self.skin.matrices(&pose.joints)?);
        for (vertex, point) in (0..).map(VertexId).zip(&mut points) {
            *point = weights.blend(vertex, &matrices).transform_point3(*point);
        }
        Ok(points)
    }

    /// Where the default weights and the joints' own transforms put the vertices, unless that is
    /// where they are.
    pub(crate) fn shown(&self, rest: &[DVec3]) -> Result<Option<Vec<DVec3>>> {
        self.validate(rest.len())?;
        let weights = Weights::new(&self.skin, rest.len());
        let shown = self.carry(rest, &weights, &self.rest_pose())?;
        let diagonal = Bounds::around(rest.iter().copied()).map_or(0.0, Bounds::diagonal);
        let stays = |(a, b): (&DVec3, &DVec3)| a.distance(*b) <= NEGLIGIBLE * diagonal;
        Ok((!shown.iter().zip(rest).all(stays)).then_some(shown))
    }
}
