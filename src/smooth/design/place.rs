//! Places as blends of vertices, and as they are found from a point of a finer level.

use glam::{DMat2, DVec2, DVec3};

use super::refine::Pattern;
use super::{Place, Split, Wavelets};
use crate::mesh::bvh::closest_on;
use crate::mesh::{FaceId, Mesh};
use crate::smooth::rows::{Entry, merge};
use crate::{Error, Result};

impl Place {
    /// The vertices of `mesh` that this blends, with weights that add up to one (15).
    pub(super) fn entries(&self, mesh: &Mesh) -> Result<Vec<Entry>> {
        let (face, weights) = match self {
            Self::Vertex(vertex) => {
                check_index("vertex", vertex.index(), mesh.positions().len())?;
                return Ok(vec![(vertex.0, 1.0)]);
            }
            Self::Face { face, weights } => (*face, weights),
        };
        check_index("face", face.index(), mesh.face_count())?;
        let (corners, total) = (mesh.face(face), weights.iter().sum::<f64>());
        if weights.len() != corners.len() || !total.is_normal() || weights.iter().any(|&w| w < 0.0)
        {
            return Err(Error::Invalid(format!(
                "face {} takes {} weights, none negative and not all zero",
                face.0,
                corners.len()
            )));
        }
        let entries = corners.iter().zip(weights).filter(|pair| *pair.1 > 0.0);
        let mut entries = entries.map(|(v, weight)| (v.0, weight / total)).collect();
        merge(&mut entries);
        Ok(entries)
    }
}

pub(super) fn check_index(kind: &str, index: usize, count: usize) -> Result<()> {
    if index < count {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "there is no {kind} {index}: there are {count}, counted from 0"
    )))
}

/// The weights of a face's corners at its point that is nearest to `point`.
pub(super) fn weights_at(corners: &[DVec3], point: DVec3) -> Vec<f64> {
    match *corners {
        [a, b, c] => {
            let weights = closest_on(FaceId(0), [a, b, c], point).weights;
            weights.max(DVec3::ZERO).to_array().to_vec()
        }
        [a, b, c, d] => {
            // Gauss-Newton on the bilinear patch, which is nearly flat.
            let mut at = DVec2::splat(0.5);
            for _ in 0..8 {
                let (near, far) = (a.lerp(b, at.x), d.lerp(c, at.x));
                let (u, v) = ((b - a).lerp(c - d, at.y), far - near);
                let miss = point - near.lerp(far, at.y);
                let metric = DMat2::from_cols_array(&[u.dot(u), u.dot(v), u.dot(v), v.dot(v)]);
                let step = metric.inverse() * DVec2::new(u.dot(miss), v.dot(miss));
                if step.is_finite() {
                    at = (at + step).clamp(DVec2::ZERO, DVec2::ONE);
                }
            }
            let DVec2 { x, y } = at;
            vec![(1.0 - x) * (1.0 - y), x * (1.0 - y), x * y, (1.0 - x) * y]
        }
        _ => {
            // Only an unrefined base has such a face: take the fan around its centre.
            let n = corners.len();
            let centre = corners.iter().sum::<DVec3>() / n as f64;
            let sector = |i: usize| [corners[i], corners[(i + 1) % n], centre];
            let hits = (0..n).map(|i| closest_on(FaceId(i as u32), sector(i), point));
            let hit = hits.min_by(|a, b| a.distance.total_cmp(&b.distance));
            let hit = hit.expect("a face has corners");
            let shares = hit.weights.max(DVec3::ZERO);
            let mut weights = vec![shares.z / n as f64; n];
            weights[hit.face.index()] += shares.x;
            weights[(hit.face.index() + 1) % n] += shares.y;
            weights
        }
    }
}

impl Wavelets {
    /// The place on `level` that a point of a face of the finest level comes from.
    pub(super) fn coarsen(&self, mut face: FaceId, mut weights: Vec<f64>, level: usize) -> Place {
        for coarse in self.meshes[level..self.steps.len()].iter().rev() {
            let (parent, child) = match self.split {
                Split::Triangles => (FaceId(face.0 / 4), face.index() % 4),
                Split::Quads => {
                    let mut faces = (0..coarse.face_count() as u32).map(FaceId);
                    let owns = |&parent: &FaceId| coarse.face_corners(parent).end > face.index();
                    let parent = faces.find(owns).expect("every corner has a face");
                    (parent, face.index() - coarse.face_corners(parent).start)
                }
            };
            let sides = coarse.face(parent).len();
            let pattern = Pattern::new(self.split, sides);
            let share = |corner: usize| {
                let nodes = pattern.children[child].iter().zip(&weights);
                nodes
                    .map(|(&node, w)| w * pattern.nodes[node][corner])
                    .sum()
            };
            (face, weights) = (parent, (0..sides).map(share).collect());
        }
        Place::Face { face, weights }
    }
}
