//! A point that is given outright, or picked on a surface.

use glam::{DVec2, DVec3};

use crate::Result;
use crate::camera::Camera;

/// Where a new ball goes, or a tool that sculpts a volume.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// At this point.
    At(DVec3),
    /// On the surface under a point of a picture, and then `offset` along the outward normal.
    Picked {
        /// The picture's camera.
        camera: Camera,
        /// The point in it.
        point_px: DVec2,
        /// A length, which may be negative.
        offset: f64,
    },
}

impl Place {
    /// The point, and what was picked to find it, of which `surface` gives position and normal.
    pub(crate) fn find<P>(
        self,
        pick_at: impl Fn(&Camera, DVec2) -> Result<P>,
        surface: impl Fn(&P) -> (DVec3, DVec3),
    ) -> Result<(DVec3, Option<P>)> {
        match self {
            Self::At(center) => Ok((center, None)),
            Self::Picked {
                camera,
                point_px,
                offset,
            } => {
                let pick = pick_at(&camera, point_px)?;
                let (position, normal) = surface(&pick);
                Ok((position + normal * offset, Some(pick)))
            }
        }
    }
}
