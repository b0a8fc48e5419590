//! The plain description that a design is built from.

use std::ops::RangeInclusive;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::stored;
use crate::mesh::{FaceId, Mesh, VertexId};
use crate::{Error, Result};

/// How a level's faces are divided to make the next. New vertices lie flat on the old faces.
///
/// A level keeps the vertices of the one before under their numbers. Then come the middles of the
/// edges, by their lower and then their higher vertex, and then any centres of faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Split {
    /// Triangle `f` becomes `4f` to `4f + 3`: one at each corner, and the middle. Other polygons of
    /// the base are cut into triangles first, and level 0 is those triangles.
    Triangles,
    /// A face becomes a quad at each corner, in the order of [`Mesh::corners`].
    Quads,
}

/// The polygons of level 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "a mesh with \"vertices\" and \"faces\"")]
#[non_exhaustive]
pub struct Base {
    /// The positions.
    pub vertices: Vec<DVec3>,
    /// Each face's vertices, counted from 0.
    pub faces: Vec<Vec<u32>>,
}

impl From<&Mesh> for Base {
    fn from(mesh: &Mesh) -> Self {
        let face = |face: &[VertexId]| face.iter().map(|vertex| vertex.0).collect();
        Self {
            vertices: mesh.positions().to_vec(),
            faces: mesh.faces().map(face).collect(),
        }
    }
}

impl Base {
    /// The polygons as a mesh.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn to_mesh(&self) -> Result<Mesh> {
        let faces = self.faces.iter().map(|face| face.iter().copied());
        Mesh::new(self.vertices.clone(), faces)
    }
}

/// A point of one level's mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// A vertex.
    Vertex(VertexId),
    /// A blend of a face's corners.
    Face {
        /// The face.
        face: FaceId,
        /// A weight for each corner, none negative. They are scaled to add up to one.
        weights: Vec<f64>,
    },
}

/// What a constraint asks for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "constraint kind")]
pub enum Demand {
    /// That a place lie at a target.
    Point {
        /// The place.
        place: Place,
        /// Where it is to be.
        target: DVec3,
    },
    /// That the step from one place to another be a vector. Within a face, that is the surface's
    /// derivative in that direction.
    Tangent {
        /// Where the step starts.
        place: Place,
        /// Where it ends.
        toward: Place,
        /// What it is to be.
        target: DVec3,
    },
    /// That a line over the surface follow a line of targets, as closely as the level allows.
    Curve {
        /// Places and their targets, in order. Edges join two places that are not near each other.
        points: Vec<(Place, DVec3)>,
        /// Whether the last is joined to the first.
        closed: bool,
    },
}

/// A demand on one level of the result, as wavelet analysis finds that level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "stored::Item", into = "stored::Item")]
#[non_exhaustive]
pub struct Constraint {
    /// The level, from 0 for the base. The coarser it is, the more of the surface it moves.
    pub level: u32,
    /// What is asked.
    pub demand: Demand,
}

impl Constraint {
    /// A [`Demand::Point`].
    pub fn point(level: u32, place: Place, target: DVec3) -> Self {
        let demand = Demand::Point { place, target };
        Self { level, demand }
    }

    /// A [`Demand::Tangent`].
    pub fn tangent(level: u32, place: Place, toward: Place, target: DVec3) -> Self {
        let demand = Demand::Tangent {
            place,
            toward,
            target,
        };
        Self { level, demand }
    }

    /// A [`Demand::Curve`].
    pub fn curve(level: u32, points: Vec<(Place, DVec3)>, closed: bool) -> Self {
        let demand = Demand::Curve { points, closed };
        Self { level, demand }
    }

    /// The target, or each of a curve's.
    pub fn targets(&self) -> Vec<DVec3> {
        match &self.demand {
            Demand::Point { target, .. } | Demand::Tangent { target, .. } => vec![*target],
            Demand::Curve { points, .. } => points.iter().map(|point| point.1).collect(),
        }
    }

    pub(super) fn targets_mut(&mut self) -> Vec<&mut DVec3> {
        match &mut self.demand {
            Demand::Point { target, .. } | Demand::Tangent { target, .. } => vec![target],
            Demand::Curve { points, .. } => points.iter_mut().map(|point| &mut point.1).collect(),
        }
    }
}

/// Everything that a [`Design`](super::Design) is made from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(alias = "design description")]
pub struct Plan {
    /// Level 0, of any genus, open or closed.
    pub base: Base,
    /// How faces are divided.
    pub split: Split,
    /// The level of the result, at most [`Self::MAX_LEVELS`].
    pub levels: u32,
    /// For each axis, how many times more a level weighs than the one before; one of
    /// [`Self::GAMMAS`]. With 0 the base's facets stay, and from about 4 up they are gone.
    pub gamma: DVec3,
    /// Pairs of passes on a level, from 1 to 10,000. More spread a constraint wider.
    pub iterations: u32,
    /// The constraints, in any order.
    pub constraints: Vec<Constraint>,
}

impl Plan {
    /// The finest level.
    pub const MAX_LEVELS: u32 = 10;
    #[doc(hidden)]
    pub const MOST_LEVELS: u32 = Self::MAX_LEVELS;
    /// The values that γ may have.
    pub const GAMMAS: RangeInclusive<f64> = 0.0..=1e6;
    /// The pairs of passes that may be asked for.
    const ITERATIONS: RangeInclusive<u32> = 1..=10_000;

    /// Four levels with γ = 16, 24 iterations and no constraint. A mesh of triangles is split into
    /// triangles, and any other into quads.
    pub fn new(base: &Mesh) -> Self {
        let triangles = base.faces().all(|face| face.len() == 3);
        Self {
            base: base.into(),
            split: if triangles {
                Split::Triangles
            } else {
                Split::Quads
            },
            levels: 4,
            gamma: DVec3::splat(16.0),
            iterations: 24,
            constraints: Vec::new(),
        }
    }

    /// Checks the numbers that need no mesh to judge.
    pub(crate) fn check(&self) -> Result<()> {
        check_gamma(self.gamma)?;
        check_levels(self.levels)?;
        if Self::ITERATIONS.contains(&self.iterations) {
            return Ok(());
        }
        let (most, given) = (Self::ITERATIONS.end(), self.iterations);
        Err(Error::Invalid(format!(
            "iterations: expected 1 to {most}, not {given}"
        )))
    }
}

pub(super) fn check_levels(levels: u32) -> Result<()> {
    match Plan::MAX_LEVELS {
        most if levels > most => Err(Error::Limit(format!(
            "levels: expected 0 to {most}, not {levels}"
        ))),
        _ => Ok(()),
    }
}

pub(super) fn check_gamma(gamma: DVec3) -> Result<()> {
    let mut values = gamma.to_array().into_iter();
    match values.find(|value| !Plan::GAMMAS.contains(value)) {
        Some(value) => Err(Error::Invalid(format!(
            "gamma: expected 0 to {}, not {value:?}",
            Plan::GAMMAS.end()
        ))),
        None => Ok(()),
    }
}
