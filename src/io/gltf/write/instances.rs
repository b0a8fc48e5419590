//! Whether one part is an instance of another.

use std::hash::BuildHasher;

use glam::DVec3;

use super::part::Part;
use crate::mesh::{Attribute, FaceId, Mesh, VertexId};

/// Copies are equal if no vertex differs by this share of the whole model's diagonal, which is what
/// the default grid of `.mrl` does to them, nor by the next share of their own.
const OF_MODEL: f64 = 3e-5;
const OF_PART: f64 = 1e-3;
/// Nor any normal by this many radians, nor texture coordinates by more than rounding.
const OF_NORMALS: f32 = 5e-3;
const OF_UVS: f32 = 1e-6;
/// How many faces of one height are tried as a face's twin.
const MAX_LEVEL: usize = 1024;

impl Part<'_> {
    /// Equal for any two that [`Self::is_copy_of`] may accept.
    pub fn fingerprint(&self) -> u64 {
        let (mesh, material) = (&self.mesh, self.materials.iter().min());
        let sizes = [
            mesh.positions().len(),
            mesh.face_count(),
            self.targets.len(),
        ];
        foldhash::fast::FixedState::default().hash_one((self.name, sizes, material))
    }

    /// Whether it has the faces of `other`, in any order: `.mrl` and tessellation choose their own.
    /// `model_size` is the diagonal of the whole model, in this part's units.
    pub fn is_copy_of(&self, other: &Self, model_size: f64) -> bool {
        let tolerance = (OF_MODEL * model_size).min(OF_PART * self.bounds.diagonal());
        let near = |a: DVec3, b: DVec3| a.abs_diff_eq(b, tolerance);
        let sizes = |p: &Self| {
            (
                p.mesh.positions().len(),
                p.mesh.face_count(),
                p.targets.len(),
            )
        };
        if (self.name, sizes(self)) != (other.name, sizes(other))
            || !near(self.bounds.min, other.bounds.min)
            || !near(self.bounds.max, other.bounds.max)
        {
            return false;
        }
        let Some(twins) = self.match_faces(other, tolerance) else {
            return false;
        };
        self.targets.iter().zip(&other.targets).all(|(a, b)| {
            let (own, its) = (
                a.applied_to(self.mesh.positions()),
                b.applied_to(other.mesh.positions()),
            );
            a.name == b.name
                && own
                    .iter()
                    .zip(&twins)
                    .all(|(&p, v)| near(p, its[v.index()]))
        })
    }

    /// Each vertex's twin in `other`, if each face has one.
    fn match_faces(&self, other: &Self, tolerance: f64) -> Option<Vec<VertexId>> {
        let (own, its) = (&*self.mesh, &*other.mesh);
        // Faces are looked up by their height along a direction that no model lines up with.
        let heights = |mesh: &Mesh| {
            let height =
                |v: &VertexId| mesh.positions()[v.index()].dot(DVec3::new(0.31, 0.43, 0.26));
            let faces = mesh
                .faces()
                .map(|face| face.iter().map(height).fold(f64::MIN, f64::max));
            Vec::from_iter(faces.zip((0..).map(FaceId)))
        };
        let same_corner = |a: usize, b: usize| {
            let (v, w) = (own.corners()[a], its.corners()[b]);
            let at = [(a, v), (b, w)];
            own.positions()[v.index()].abs_diff_eq(its.positions()[w.index()], tolerance)
                && agree([own.uvs(), its.uvs()], at, |a, b| a.abs_diff_eq(b, OF_UVS))
                && agree([own.colors(), its.colors()], at, |a, b| a == b)
                && agree([own.normals(), its.normals()], at, |a, b| {
                    a.normalize_or_zero().distance(b.normalize_or_zero()) <= OF_NORMALS
                })
                && self.influences.get(v.index()) == other.influences.get(w.index())
        };
        let mut theirs = heights(its);
        theirs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_taken = vec![false; theirs.len()];
        let mut twins = vec![VertexId(0); own.positions().len()];
        for (height, face) in heights(own) {
            let corners = own.face_corners(face);
            let pairs = |twin, turn| {
                corners
                    .clone()
                    .zip(its.face_corners(twin).cycle().skip(turn))
            };
            let turn_of = |twin: FaceId| {
                let is_like = !is_taken[twin.index()]
                    && its.face(twin).len() == corners.len()
                    && self.materials.get(face.index()) == other.materials.get(twin.index());
                let mut turns = (0..corners.len()).take_while(|_| is_like);
                Some((
                    twin,
                    turns.find(|&turn| pairs(twin, turn).all(|(a, b)| same_corner(a, b)))?,
                ))
            };
            let from = &theirs[theirs.partition_point(|other| other.0 < height - tolerance)..];
            let level = from
                .iter()
                .take_while(|other| other.0 <= height + tolerance);
            let (twin, turn) =
                turn_of(face).or_else(|| level.take(MAX_LEVEL).find_map(|o| turn_of(o.1)))?;
            is_taken[twin.index()] = true;
            pairs(twin, turn).for_each(|(a, b)| twins[own.corners()[a].index()] = its.corners()[b]);
        }
        Some(twins)
    }
}

fn agree<T: Copy>(
    pair: [Option<&Attribute<T>>; 2],
    at: [(usize, VertexId); 2],
    same: fn(T, T) -> bool,
) -> bool {
    match [0, 1].map(|k| pair[k].map(|values| values.at(at[k].0, at[k].1))) {
        [Some(a), Some(b)] => same(a, b),
        [a, b] => a.is_none() && b.is_none(),
    }
}
