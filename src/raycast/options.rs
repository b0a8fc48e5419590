//! How a picture is cast, and the clipping plane that cuts its solid open.

use glam::DVec3;

use crate::{Error, Result};

/// How a picture is cast.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CastOptions {
    /// Four rays a pixel instead of one through its centre. On by default, as in a scene.
    pub antialias: bool,
    /// Whether the model shades itself from the key light. On by default.
    pub shadows: bool,
    /// Cuts the solid open and fills the cut.
    pub section: Option<Section>,
    /// Draws lines of equal height at multiples of this, along the camera's up direction.
    pub contours: Option<f64>,
}

impl Default for CastOptions {
    fn default() -> Self {
        Self {
            antialias: true,
            shadows: true,
            section: None,
            contours: None,
        }
    }
}

impl CastOptions {
    pub(crate) fn samples(&self) -> u32 {
        if self.antialias { 4 } else { 1 }
    }
}

/// A plane that cuts away what lies on one side.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "clipping plane", alias = "cross section")]
pub struct Section {
    pub(super) point: DVec3,
    /// Of unit length, into what is cut away.
    pub(super) normal: DVec3,
}

impl Section {
    /// The plane through three points, which cuts away the side that `eye` is on.
    ///
    /// # Errors
    /// If the points are in a line, or not finite.
    pub fn through([a, b, c]: [DVec3; 3], eye: DVec3) -> Result<Self> {
        let normal = (b - a).normalize().cross((c - a).normalize());
        if !normal.is_finite() || normal.length() < 1e-6 {
            return Err(Error::Invalid(
                "the three points of a section lie in a line".into(),
            ));
        }
        Ok(Self {
            point: a,
            normal: normal.normalize() * 1f64.copysign(normal.dot(eye - a)),
        })
    }
}
