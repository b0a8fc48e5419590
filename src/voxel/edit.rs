//! Dabs by what is under the pen, as a script gives them.

use super::{Dab, Pick, Tool, Voxels};
use crate::camera::Camera;
use crate::mesh::Bounds;
use crate::raycast::Place;
use crate::{Error, Result};

/// One step of sculpting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// A [`Dab`].
    Dab {
        /// As [`Dab::tool`].
        tool: Tool,
        /// Its centre.
        place: Place,
        /// As [`Dab::radius`].
        radius: f64,
        /// As [`Dab::strength`].
        strength: f64,
    },
    /// Changes nothing, and reports what is under a point of this camera's picture.
    Inspect(Camera, glam::DVec2),
}

/// What an edit did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Edited {
    /// What it picked, if it did, before the change.
    pub pick: Option<Pick>,
    /// As [`Voxels::dab`] returns it.
    pub changed: Option<Bounds>,
}

impl Edit {
    /// Picks, and dabs.
    ///
    /// # Errors
    /// If a pick meets nothing, or as [`Voxels::dab`]. Nothing has then changed.
    pub fn apply(&self, voxels: &mut Voxels) -> Result<Edited> {
        let pick_at = |camera: &Camera, point_px| {
            let missed = || Error::Invalid(format!("there is no surface at the pixel {point_px}"));
            voxels.pick(camera, point_px, None)?.ok_or_else(missed)
        };
        let (pick, dab) = match *self {
            Self::Inspect(camera, point_px) => (Some(pick_at(&camera, point_px)?), None),
            Self::Dab {
                tool,
                place,
                radius,
                strength,
            } => {
                let (center, pick) = place.find(pick_at, |pick| (pick.position, pick.normal))?;
                (
                    pick,
                    Some(Dab {
                        tool,
                        center,
                        radius,
                        strength,
                    }),
                )
            }
        };
        let changed = dab.map_or(Ok(None), |dab| voxels.dab(&dab))?;
        Ok(Edited { pick, changed })
    }
}
