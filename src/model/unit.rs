//! The unit of length of a model of any kind.

use std::sync::Arc;

use glam::DVec3;

use super::Model;
use crate::deform::Transform;
use crate::{Error, Result, Unit};

impl Model {
    /// The unit of its coordinates, if that is known.
    pub fn unit(&self) -> Option<Unit> {
        match self {
            Self::Mesh(model) => model.unit,
            Self::Metaballs(model) => model.unit(),
            Self::Volume(volume) => volume.unit(),
        }
    }

    /// Says what unit its coordinates are in. They stay as they are.
    pub fn set_unit(&mut self, unit: Option<Unit>) {
        match self {
            _ if self.unit() == unit => {}
            Self::Mesh(model) => Arc::make_mut(model).unit = unit,
            Self::Metaballs(model) => Arc::make_mut(model).set_unit(unit),
            Self::Volume(volume) => Arc::make_mut(volume).set_unit(unit),
        }
    }

    /// The model at the same size, with its coordinates scaled to another unit.
    ///
    /// # Errors
    /// If its own unit is not known, or as [`Self::transformed`].
    pub fn in_unit(&self, unit: Unit) -> Result<Self> {
        let factor = self.factor_to(unit)?;
        let mut scaled = self.transformed(Transform {
            scale: DVec3::splat(factor),
            ..Transform::IDENTITY
        })?;
        if let Some(old) = self.as_mesh().filter(|_| factor != 1.0)
            && let Some(new) = scaled.as_mesh_mut()
        {
            std::sync::Arc::make_mut(&mut new.motion).rig = old.motion.rig.rescaled(factor);
        }
        scaled.set_unit(Some(unit));
        Ok(scaled)
    }

    /// As [`Self::in_unit`] if both units are known. Otherwise the model as it is.
    ///
    /// # Errors
    /// As [`Self::transformed`].
    pub fn matched_to(&self, unit: Option<Unit>) -> Result<Self> {
        match self.unit().and(unit) {
            Some(unit) => self.in_unit(unit),
            None => Ok(self.clone()),
        }
    }

    pub(crate) fn factor_to(&self, unit: Unit) -> Result<f64> {
        let own = self.unit().ok_or_else(|| {
            Error::Invalid(format!(
                "it states no unit, so it cannot be scaled to {unit}; --from-unit says which it is in"
            ))
        })?;
        Ok(own.factor_to(unit))
    }
}
