//! Balls and their field.

use glam::{DAffine3, DMat3, DQuat, DVec3, Vec3};

use crate::mesh::Bounds;
use crate::{Error, Result, Unit};

/// Lengths and densities stay within this and its inverse, so that single precision holds them.
const RANGE: f64 = 1e30;

/// The most that a density may be of the threshold.
const MAX_WEIGHT: f64 = 1e6;

/// The place of a ball in [`Metaballs::balls`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct BallId(pub u32);

impl BallId {
    /// The same as an index.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One source of the field.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ball {
    /// Where its field is strongest.
    pub center: DVec3,
    /// How far its field reaches. Alone, at twice the threshold's density, it looks half as large.
    pub radius: f64,
    /// The field at its centre. A negative ball hollows the others.
    pub density: f64,
    /// sRGB, from 0 to 1.
    pub color: Vec3,
    /// Stretches it along its own axes into an ellipsoid.
    pub scale: DVec3,
    /// Turns those axes.
    pub rotation: DQuat,
}

impl Ball {
    /// A sphere of density 1 and the colour of clay.
    pub fn new(center: DVec3, radius: f64) -> Self {
        Self {
            center,
            radius,
            density: 1.0,
            color: Vec3::new(0.80, 0.56, 0.43),
            scale: DVec3::ONE,
            rotation: DQuat::IDENTITY,
        }
    }

    /// The map from offsets to the space in which its field fills the unit sphere.
    pub(super) fn unit_from_world(&self) -> DMat3 {
        DMat3::from_diagonal((self.scale * self.radius).recip())
            * DMat3::from_quat(self.rotation.normalize()).transpose()
    }

    /// The radius of the sphere around its field.
    pub(super) fn reach(&self) -> f64 {
        self.radius * self.scale.max_element()
    }

    /// The bounding box of the given part of its radius.
    fn corners(&self, part: f64) -> [DVec3; 2] {
        let axes = DMat3::from_quat(self.rotation.normalize()) * DMat3::from_diagonal(self.scale);
        let half = DVec3::from([0, 1, 2].map(|i| axes.row(i).length())) * (self.radius * part);
        [self.center - half, self.center + half]
    }

    /// The image of an ellipsoid is one. Its axes are found by one-sided Jacobi rotations, which
    /// make three conjugate radii perpendicular.
    fn transformed(&self, map: DAffine3) -> Self {
        const SWEEPS: usize = 8;
        let turned = map.matrix3 * DMat3::from_quat(self.rotation.normalize());
        let mut axes = [0, 1, 2].map(|i| turned.col(i) * self.scale[i]);
        for [i, j] in [[0, 1], [1, 2], [0, 2]].repeat(SWEEPS) {
            let (a, b) = (axes[i], axes[j]);
            if a.dot(b).abs() > 1e-14 * a.length() * b.length() {
                let angle = 0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared());
                let (sin, cos) = angle.sin_cos();
                (axes[i], axes[j]) = (cos * a + sin * b, cos * b - sin * a);
            }
        }
        let (lengths, [x, y, z]) = (DVec3::from(axes.map(DVec3::length)), axes);
        let growth = lengths.max_element() / self.scale.max_element();
        // A sphere stays exactly one, which is faster to cast.
        let is_kept = (lengths / growth / self.scale).abs_diff_eq(DVec3::ONE, 1e-12);
        Self {
            center: map.transform_point3(self.center),
            radius: self.radius * growth,
            scale: if is_kept {
                self.scale
            } else {
                lengths / growth
            },
            rotation: DQuat::from_mat3(&DMat3::from_cols(
                x / lengths.x,
                y / lengths.y,
                z / lengths.z,
            )),
            ..*self
        }
    }

    pub(crate) fn check(&self, threshold: f64) -> Result<(), String> {
        let sized = |size: f64| (RANGE.recip()..=RANGE).contains(&size);
        let Self { radius, scale, .. } = *self;
        let cause = if !self.center.abs().cmple(DVec3::splat(RANGE)).all() {
            format!("its center must lie within {RANGE:e} of zero")
        } else if !sized(radius) {
            format!("its radius must be from 1e-30 to 1e30, not {radius:?}")
        } else if !scale
            .to_array()
            .iter()
            .all(|&s| sized(s) && sized(s * radius))
        {
            "its scale, alone and times its radius, must be from 1e-30 to 1e30".into()
        } else if !self.density.is_finite() || self.density.abs() > MAX_WEIGHT * threshold {
            "its density must be at most a million times the threshold".into()
        } else if !sized(self.rotation.length()) {
            "its rotation must be a quaternion other than zero".into()
        } else if !self
            .color
            .to_array()
            .iter()
            .all(|c| (0.0..=1.0).contains(c))
        {
            "its color must be three numbers from 0 to 1".into()
        } else {
            return Ok(());
        };
        Err(cause)
    }
}

/// A solid: where the fields of its balls add up to more than the threshold. Always valid.
#[derive(Clone, Debug, PartialEq)]
pub struct Metaballs {
    threshold: f64,
    unit: Option<Unit>,
    pub(super) balls: Vec<Ball>,
}

impl Metaballs {
    /// The most balls in a model.
    pub const MAX_BALLS: usize = 1 << 21;
    #[doc(hidden)]
    pub const MOST_BALLS: usize = Self::MAX_BALLS;

    /// A model of these balls, of which there may be none.
    ///
    /// # Errors
    /// If the threshold or a size is not positive, a number is out of range, or there are too many.
    pub fn new(threshold: f64, balls: Vec<Ball>) -> Result<Self> {
        check_whole(threshold, balls.len())?;
        for (i, ball) in balls.iter().enumerate() {
            let checked = ball.check(threshold);
            checked.map_err(|cause| Error::Invalid(format!("ball {i}: {cause}")))?;
        }
        Ok(Self {
            threshold,
            unit: None,
            balls,
        })
    }

    /// The field's value on the surface.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The unit of its coordinates, if that is known.
    pub fn unit(&self) -> Option<Unit> {
        self.unit
    }

    /// Says what unit its coordinates are in. They stay as they are.
    pub fn set_unit(&mut self, unit: Option<Unit>) {
        self.unit = unit;
    }

    /// The balls.
    pub fn balls(&self) -> &[Ball] {
        &self.balls
    }

    /// A bounding box that surely holds the solid: that of the positive balls' fields, if there are any.
    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.positive().flat_map(|ball| ball.corners(1.0)))
    }

    /// Points that roughly span what is seen, for [`Camera::framing`](crate::camera::Camera::framing).
    pub fn outline(&self) -> Vec<DVec3> {
        let points = self.positive().flat_map(|ball| {
            // The field is close to a smooth step, whose inverse this is. Neighbours add a little.
            let level = (self.threshold / ball.density).min(0.5);
            let alone = 0.5 + ((1.0 - 2.0 * level).asin() / 3.0).sin();
            let [low, high] = ball.corners((alone * 1.1).min(1.0));
            let sides = [DVec3::X, DVec3::Y, DVec3::Z].map(|axis| axis * (high - low) / 2.0);
            sides
                .into_iter()
                .flat_map(|side| [ball.center - side, ball.center + side])
        });
        points.collect()
    }

    /// The same field under an affine map that keeps orientation.
    pub(crate) fn transformed(&self, map: DAffine3) -> Result<Self> {
        if map == DAffine3::IDENTITY {
            return Ok(self.clone());
        }
        let balls = self.balls.iter().map(|ball| ball.transformed(map));
        Ok(Self {
            unit: self.unit,
            ..Self::new(self.threshold, balls.collect())?
        })
    }

    fn positive(&self) -> impl Iterator<Item = &Ball> {
        self.balls.iter().filter(|ball| ball.density > 0.0)
    }
}

pub(crate) fn check_whole(threshold: f64, count: usize) -> Result<()> {
    if !(1e-20..=1e20).contains(&threshold) {
        return Err(Error::Invalid(format!(
            "the threshold must be from 1e-20 to 1e20, not {threshold:?}"
        )));
    }
    if count > Metaballs::MAX_BALLS {
        let most = Metaballs::MAX_BALLS;
        return Err(Error::Limit(format!(
            "a model has at most {most} balls, not {count}"
        )));
    }
    Ok(())
}
