//! A volume's field in f64, and its surface by small steps along a ray.

use marume::glam::{DAffine3, DVec3, IVec3};
use marume::voxel::Volume;

pub struct Field<'a> {
    volume: &'a Volume,
    index_from_world: DAffine3,
    outside: f32,
}

impl<'a> Field<'a> {
    pub fn new(volume: &'a Volume) -> Self {
        Self {
            volume,
            index_from_world: volume.grid().world_from_index().inverse(),
            outside: volume.range()[0],
        }
    }

    /// The height above the iso value.
    pub fn at(&self, point: DVec3) -> f64 {
        let (p, dims) = (
            self.index_from_world.transform_point3(point),
            self.volume.grid().dims().as_ivec3(),
        );
        let term = |corner: i32| {
            let at = p.floor().as_ivec3() + IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
            let value = match at.min_element() >= 0 && at.cmplt(dims).all() {
                true => self.volume.values()[((at.z * dims.y + at.y) * dims.x + at.x) as usize],
                false => self.outside,
            };
            f64::from(value) * (1.0 - (p - at.as_dvec3()).abs()).element_product()
        };
        (0..8).map(term).sum::<f64>() - f64::from(self.volume.iso())
    }

    /// The first crossing before `far`, unless it is thinner than `step`.
    pub fn first_crossing(&self, eye: DVec3, ray: DVec3, far: f64, step: f64) -> Option<f64> {
        let crossed = |t: f64| (self.at(eye + ray * t) > 0.0) != (self.at(eye) > 0.0);
        let mut after = (1..(far / step) as u32)
            .map(|i| f64::from(i) * step)
            .find(|&t| crossed(t))?;
        for halving in 1..30 {
            let nearer = after - step / 2f64.powi(halving);
            after = if crossed(nearer) { nearer } else { after };
        }
        Some(after)
    }
}
