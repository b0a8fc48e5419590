//! Baking a transform into a model of any kind.

use std::sync::Arc;

use super::{MeshModel, Model};
use crate::Result;
use crate::deform::{Motion, PointCache, Transform};
use crate::voxel::Volume;

impl Model {
    /// The model moved, turned and scaled, exactly: nothing is resampled, and a rig or a point
    /// cache moves it as before. A cage, which is a box along the axes, is dropped.
    ///
    /// # Errors
    /// If a scale is not from 1e-9 to 1e9, two scales differ by a factor of over 1,000, or a
    /// number leaves the range that the kind of model has.
    pub fn transformed(&self, transform: Transform) -> Result<Self> {
        transform.check_placement()?;
        let affine = transform.affine();
        Ok(match self {
            _ if transform == Transform::IDENTITY => self.clone(),
            Self::Mesh(model) => model.transformed(transform)?.into(),
            Self::Metaballs(model) => model.transformed(affine)?.into(),
            Self::Volume(volume) => Volume::clone(volume).transformed(affine)?.into(),
        })
    }
}

impl MeshModel {
    fn transformed(&self, transform: Transform) -> Result<Self> {
        let affine = transform.affine();
        let point = |p| affine.transform_point3(p);
        let cache = self.motion.cache.as_ref().map(|cache| {
            let positions = cache.positions().iter().copied().map(point);
            PointCache::new(cache.times().to_vec(), positions.collect())
        });
        let motion = Motion {
            rig: self.motion.rig.transformed(transform),
            clip: self.motion.clip,
            cache: cache.transpose()?,
            cage: None,
        };
        Ok(Self {
            motion: Arc::new(motion),
            ..self.with(self.lattice.mapped(point, |_| Some(affine.matrix3))?)
        })
    }
}
