//! The translation, rotation and scale (TRS) of a joint or an object.

use std::ops::RangeInclusive;

use glam::{DAffine3, DQuat, DVec3};

use crate::{Error, Result};

/// The scales of an object, which keep what it draws within single precision.
const SCALES: RangeInclusive<f64> = 1e-9..=1e9;
/// The most that an object is stretched along one axis over another.
const MAX_STRETCH: f64 = 1e3;
const MAX_TRANSLATION: f64 = 1e30;

/// A scale, then a rotation, then a translation.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[doc(alias = "TRS")]
pub struct Transform {
    /// Applied last.
    pub translation: DVec3,
    /// Not zero; it is normalised when used.
    pub rotation: DQuat,
    /// Applied first.
    pub scale: DVec3,
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Transform {
    /// The transform that moves nothing.
    pub const IDENTITY: Self = Self {
        translation: DVec3::ZERO,
        rotation: DQuat::IDENTITY,
        scale: DVec3::ONE,
    };

    /// The same as a matrix.
    pub fn affine(self) -> DAffine3 {
        let rotation = self.rotation.normalize();
        DAffine3::from_scale_rotation_translation(self.scale, rotation, self.translation)
    }

    /// Refuses a transform that an object cannot have. A joint's may also mirror or flatten.
    pub(crate) fn check_placement(self) -> Result<()> {
        let Self { scale, .. } = self;
        let cause = if !(self.translation.abs().cmple(DVec3::splat(MAX_TRANSLATION))).all() {
            format!("its translation must lie within {MAX_TRANSLATION:e} of zero")
        } else if !self.rotation.length_squared().is_normal() {
            "its rotation must be a quaternion other than zero".into()
        } else if !scale.to_array().iter().all(|side| SCALES.contains(side)) {
            let (least, most) = SCALES.into_inner();
            format!("its scale must be from {least:e} to {most:e}, not {scale}")
        } else if scale.max_element() > MAX_STRETCH * scale.min_element() {
            format!("its scales may differ by a factor of {MAX_STRETCH}, not as much as {scale}")
        } else {
            return Ok(());
        };
        Err(Error::Invalid(format!("the transform: {cause}")))
    }
}
