//! The residual of the field at a probe, and the regularizer of the balls.
//!
//! On the surface the residual is the field's excess over its slope, which is a distance, and the
//! error of its normal. Lumps are errors of the normal, so that is what keeps them out.

use glam::{Mat4, Vec3A, Vec4};

use super::field::{Ellipsoid, Probe, THRESHOLD};

/// No slope counts as less than this. A field that flattens out then has short normals, and pays.
const MIN_SLOPE: f32 = 1.5;

/// Distances level off here, where the field says no more about them.
const FARTHEST: f32 = 0.05;

/// The distance that a unit of field is worth off the surface.
const GUARD_LENGTH: f32 = 0.03;

/// How near to its margin the field comes before a guard feels it.
const GUARD_WARNING: f32 = 0.1;

/// A residual beyond this counts in proportion, not squared.
const OUTLIER: f32 = 0.01;

/// What the sizes and the densities of all balls cost, as shares of the loss at the probes.
const SIZE_COST: f32 = 0.15;
const DENSITY_COST: f32 = 0.07;

#[derive(Clone, Copy)]
pub(super) struct Residual {
    /// The distance that a radian of error in the normal is worth.
    pub normal_length: f32,
}

/// The field's gradient and excess over their size, and the inverse of that size.
#[inline(always)]
fn normalized(field: Vec4) -> (Vec4, f32) {
    let excess = field - Vec4::W * THRESHOLD;
    let squared = excess.dot(excess * Vec4::new(1.0, 1.0, 1.0, 1.0 / (FARTHEST * FARTHEST)));
    let inverse = (squared + MIN_SLOPE * MIN_SLOPE).sqrt().recip();
    (excess * inverse, inverse)
}

/// How far outside a point the field's surface is, to first order.
pub(super) fn distance(field: Vec4) -> f32 {
    normalized(field).0.w
}

impl Residual {
    #[inline(always)]
    fn scales(self) -> Vec4 {
        Vec4::new(
            self.normal_length,
            self.normal_length,
            self.normal_length,
            1.0,
        )
    }

    #[inline]
    fn residual(self, probe: &Probe, field: Vec4) -> Vec4 {
        let beyond = field.w - THRESHOLD - probe.margin;
        if probe.margin == 0.0 {
            (normalized(field).0 + probe.normal.extend(0.0)) * self.scales()
        } else if beyond * probe.margin < 0.0 {
            Vec4::W * (beyond * GUARD_LENGTH)
        } else {
            Vec4::ZERO
        }
    }

    #[inline]
    pub fn loss(self, probe: &Probe, field: Vec4) -> f32 {
        let squared = self.residual(probe, field).length_squared();
        probe.weight * 2.0 * squared / (1.0 + (1.0 + squared / (OUTLIER * OUTLIER)).sqrt())
    }

    /// The weighted residual, and its derivative by the field's gradient and value.
    pub fn linear(self, probe: &Probe, field: Vec4) -> (Vec4, Mat4) {
        let residual = self.residual(probe, field);
        let softened = (1.0 + residual.length_squared() / (OUTLIER * OUTLIER)).sqrt();
        let weight = (probe.weight / softened).sqrt();
        let derivative = if probe.margin == 0.0 {
            let (unit, inverse) = normalized(field);
            let scales = self.scales() * (weight * inverse);
            Mat4::from_cols(
                (Vec4::X - unit * unit.x) * scales,
                (Vec4::Y - unit * unit.y) * scales,
                (Vec4::Z - unit * unit.z) * scales,
                (Vec4::W - unit * (unit.w / (FARTHEST * FARTHEST))) * scales,
            )
        } else {
            // A guard that is nearly crossed resists too, or each step would stumble over it.
            let slack = (field.w - THRESHOLD - probe.margin) * probe.margin.signum();
            let held = (1.0 - slack / GUARD_WARNING).clamp(0.0, 1.0).powi(2);
            Mat4::from_diagonal(Vec4::W * (held * weight * GUARD_LENGTH))
        };
        (residual * weight, derivative)
    }
}

/// What balls cost by themselves. Without it they grow into large, dense pairs that cancel: slow to
/// draw, useless to edit, and apt to leave ghosts.
pub(super) struct Regularizer {
    /// Of the three radii and the density.
    weights: Vec4,
    /// Half the sides of the box that positive balls keep to, and the weight of leaving it.
    half: Vec3A,
    outside: f32,
}

impl Regularizer {
    /// Costs in proportion to the `loss` that the balls leave at the probes.
    pub fn new(ellipsoids: &[Ellipsoid], loss: f32, half: Vec3A) -> Self {
        let sizes: f32 = ellipsoids
            .iter()
            .map(|ellipsoid| ellipsoid.radii.length_squared())
            .sum();
        let densities: f32 = ellipsoids
            .iter()
            .map(|ellipsoid| ellipsoid.density.powi(2) + 0.01)
            .sum();
        let [size, density] =
            [SIZE_COST / sizes, DENSITY_COST / densities].map(|share| (share * loss).sqrt());
        Self {
            weights: Vec3A::splat(size).extend(density),
            half: half + 0.01,
            outside: 3.0 * loss.sqrt(),
        }
    }

    pub fn residuals(&self, ellipsoid: &Ellipsoid) -> [Vec4; 2] {
        let axes = [0, 1, 2].map(|k| ellipsoid.axes.col(k) * ellipsoid.radii[k]);
        let reach = (axes[0] * axes[0] + axes[1] * axes[1] + axes[2] * axes[2]).sqrt();
        let beyond = (ellipsoid.center.abs() + reach / 2.0 - self.half).max(Vec3A::ZERO);
        let positive = (1.0 + 10.0 * ellipsoid.density).clamp(0.0, 1.0);
        [
            // The reach along the world's axes has the radii's length, and no jump where they swap.
            reach.extend(ellipsoid.density) * self.weights,
            (beyond * (positive * self.outside)).extend(0.0),
        ]
    }

    pub fn loss(&self, ellipsoids: &[Ellipsoid]) -> f32 {
        let residuals = ellipsoids
            .iter()
            .flat_map(|ellipsoid| self.residuals(ellipsoid));
        residuals.map(Vec4::length_squared).sum()
    }
}
