//! Quadric error metrics: sums of squared distances from planes and points (Garland and Heckbert, 1997).

use glam::{DMat3, DVec3};

/// The function x·Ax - 2 b·x + c, with A symmetric.
#[derive(Clone, Copy, Default)]
pub(super) struct Quadric {
    /// xx, yy and zz of A.
    diagonal: DVec3,
    /// xy, yz and zx of A.
    mixed: DVec3,
    b: DVec3,
    c: f64,
}

#[inline(always)]
fn turned(v: DVec3) -> DVec3 {
    DVec3::new(v.y, v.z, v.x)
}

impl Quadric {
    /// The squared distance from the plane through `point` with the unit `normal`.
    #[inline]
    pub fn plane(point: DVec3, normal: DVec3, weight: f64) -> Self {
        let (offset, scaled) = (normal.dot(point), normal * weight);
        Self {
            diagonal: scaled * normal,
            mixed: scaled * turned(normal),
            b: scaled * offset,
            c: weight * offset * offset,
        }
    }

    /// The squared distance from `point`.
    #[inline]
    pub fn point(point: DVec3, weight: f64) -> Self {
        Self {
            diagonal: DVec3::splat(weight),
            mixed: DVec3::ZERO,
            b: point * weight,
            c: weight * point.length_squared(),
        }
    }

    /// This and `weight` times `other`.
    #[inline]
    pub fn plus(&self, other: &Self, weight: f64) -> Self {
        Self {
            diagonal: self.diagonal + other.diagonal * weight,
            mixed: self.mixed + other.mixed * weight,
            b: self.b + other.b * weight,
            c: self.c + other.c * weight,
        }
    }

    #[inline]
    pub fn at(&self, x: DVec3) -> f64 {
        x.dot(self.diagonal * x + 2.0 * (self.mixed * turned(x) - self.b)) + self.c
    }

    /// Where the gradient is zero, if that is one point.
    #[inline]
    pub fn least(&self) -> Option<DVec3> {
        let (d, m) = (self.diagonal, self.mixed);
        let [x, y, z] = [[d.x, m.x, m.z], [m.x, d.y, m.y], [m.z, m.y, d.z]].map(DVec3::from);
        let adjugate = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        Some(adjugate * self.b / x.dot(adjugate.x_axis)).filter(|point| point.is_finite())
    }
}
