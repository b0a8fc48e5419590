//! Pen strokes on meshes: feature lines and cuts.
//!
//! The feature lines are Takebe's (2002) and the cut is Mitani and Suzuki's. A stroke is traced
//! over the surface with exact predicates, and the mesh is then changed as little as will put edges
//! under it. Every edit is one step of [`EditMesh::undo`](crate::mesh::edit::EditMesh::undo).
//!
//! ```
//! use marume::camera::Camera;
//! use marume::glam::{DVec2, DVec3};
//! use marume::lattice::shapes;
//! use marume::mesh::edit::EditMesh;
//! use marume::stroke::{self, CutOptions, Stroke};
//!
//! let mut mesh = EditMesh::new(shapes::torus(48, 24)?.mesh())?;
//! let camera = Camera::new(DVec3::new(0.0, 3.0, 6.0), DVec3::ZERO, DVec3::Y, 40.0, [800, 600])?;
//! let across = Stroke::new(camera, [DVec2::new(380.0, 0.0), DVec2::new(440.0, 600.0)]);
//!
//! let mut options = CutOptions::default();
//! (options.through, options.cap) = (true, true);
//! stroke::cut(&mut mesh, &across, &options)?;
//! let census = mesh.to_mesh()?.census();
//! assert_eq!((census.components, census.boundary_edges), (2, 0));
//!
//! mesh.undo();
//! assert_eq!(mesh.face_count(), 48 * 24 * 2);
//! # Ok::<(), marume::Error>(())
//! ```

mod cap;
mod cut;
mod embed;
mod feature;
mod lattice;
mod pieces;
mod polyline;
mod route;
mod trace;
mod untangle;
mod view;

use glam::DVec2;

pub use cut::{Cut, CutOptions, cut};
pub use feature::{Feature, FeatureOptions, Line, feature};
pub use lattice::{cut_lattice, lattice_lines};
pub use pieces::Pieces;

use crate::camera::Camera;
use crate::{Error, Result};

/// One place that the pen passed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// In the picture's coordinates, from its top left corner; it may lie beyond the border.
    pub position_px: DVec2,
    /// From 0 to 1. A mouse presses with 1.
    pub pressure: f64,
}

impl Sample {
    /// A sample of a pen that reports pressure.
    pub fn new(position_px: DVec2, pressure: f64) -> Self {
        Self {
            position_px,
            pressure,
        }
    }

    /// Why this cannot be used, if it cannot.
    pub(crate) fn fault(&self) -> Option<String> {
        let Self {
            position_px,
            pressure,
        } = self;
        let limit = Stroke::FARTHEST_PX;
        if !position_px.abs().cmple(DVec2::splat(limit)).all() {
            let DVec2 { x, y } = position_px;
            Some(format!(
                "({x:?}, {y:?}) is not within {limit} pixels of the picture"
            ))
        } else if !(0.0..=1.0).contains(pressure) {
            Some(format!("the pressure {pressure} is not between 0 and 1"))
        } else {
            None
        }
    }
}

impl From<DVec2> for Sample {
    fn from(position_px: DVec2) -> Self {
        Self::new(position_px, 1.0)
    }
}

/// How a stroke becomes a feature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// The faces under a brush whose radius follows the pressure.
    Paint,
    /// The nearest path of existing edges.
    Snap,
    /// That path, with its vertices moved onto the stroke.
    Pull,
    /// New edges along the stroke.
    #[default]
    Split,
}

/// What the pen drew, and through which camera.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stroke {
    /// The view that it was drawn in.
    pub camera: Camera,
    /// The samples in order, which straight lines join.
    pub points: Vec<Sample>,
    /// What [`feature()`] makes of it. A cut ignores this.
    pub mode: Mode,
    /// Whether a line joins the last point to the first.
    pub closed: bool,
}

impl Stroke {
    /// The most points in a stroke: minutes of drawing on the fastest tablet.
    pub const MAX_POINTS: usize = 100_000;
    #[doc(hidden)]
    pub const MOST_POINTS: usize = Self::MAX_POINTS;

    /// The largest coordinate of a point.
    pub const FARTHEST_PX: f64 = 1e6;

    /// An open stroke of [`Mode::Split`].
    pub fn new(camera: Camera, points: impl IntoIterator<Item: Into<Sample>>) -> Self {
        Self {
            camera,
            points: points.into_iter().map(Into::into).collect(),
            mode: Mode::default(),
            closed: false,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (count, most) = (self.points.len(), Self::MAX_POINTS);
        if count == 0 {
            return Err(Error::Invalid("it has no point".into()));
        }
        if count > most {
            return Err(Error::Limit(format!(
                "it has {count} points, and the most is {most}"
            )));
        }
        let mut faults = (0..)
            .zip(&self.points)
            .filter_map(|(i, p)| Some((i, p.fault()?)));
        faults.next().map_or(Ok(()), |(i, fault): (usize, _)| {
            Err(Error::Invalid(format!("point {i}: {fault}")))
        })
    }
}
