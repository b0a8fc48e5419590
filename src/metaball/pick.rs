//! What lies under a point of the picture.

use glam::{DVec2, DVec3};

use super::{BallId, Caster, GpuBall};
use crate::Result;
use crate::camera::Camera;
use crate::raycast::layer::probe;
use crate::raycast::{CastOptions, Section};

/// The first point of the surface on a ray.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Pick {
    /// Where it is.
    pub position: DVec3,
    /// Of unit length, out of the solid.
    pub normal: DVec3,
    /// The balls whose fields reach it, the greatest share first. Shares add up to 1, and those of
    /// negative balls are negative.
    pub shares: Vec<(BallId, f64)>,
    /// Every ball whose field the ray passes through, hidden or not, in the order of entry.
    pub on_ray: Vec<BallId>,
}

impl Caster {
    /// Casts the ray through a point of the picture and waits for it. The centre of the top left
    /// pixel is (0.5, 0.5). The last picture stays as it is.
    ///
    /// # Errors
    /// If the point is not finite, the balls cannot be read back, or as [`Self::finish`].
    pub fn pick(&self, camera: &Camera, point_px: DVec2) -> Result<Option<Pick>> {
        self.pick_in_section(camera, point_px, None)
    }

    /// As [`Self::pick`], for a ray that passes what a section cuts away.
    pub(crate) fn pick_in_section(
        &self,
        camera: &Camera,
        point_px: DVec2,
        section: Option<Section>,
    ) -> Result<Option<Pick>> {
        let (along, options) = probe(camera, point_px)?;
        let options = CastOptions { section, ..options };
        let mut probe = Self::of(&self.gpu, self.balls.clone());
        self.gpu
            .submit(|encoder| probe.cast(encoder, &along, &options))?;
        probe.finish()?;
        let met = probe.layer().map(|layer| layer.read_first(&self.gpu));
        let Some((distance, _)) = met.transpose()?.flatten() else {
            return Ok(None);
        };

        let ray = camera.ray(point_px);
        let position = camera.eye() + ray * distance;
        let (mut shares, mut entries, mut outwards) = (Vec::new(), Vec::new(), DVec3::ZERO);
        let records: Vec<GpuBall> =
            (self.gpu).read(&self.balls.buffer, self.balls.count as usize)?;
        for (id, record) in (0..).map(BallId).zip(records) {
            let Some(ball) = record.ball(self.balls.origin).filter(|b| b.density != 0.0) else {
                continue;
            };
            let unit_from_world = ball.unit_from_world();
            let (here, step) = (
                unit_from_world * (position - ball.center),
                unit_from_world * ray,
            );
            let middle = -here.dot(step) / step.length_squared();
            let peak = 1.0 - (here + step * middle).length_squared();
            let half = peak.max(0.0).sqrt() / step.length();
            if peak > 0.0 && distance + middle + half > 0.0 {
                entries.push((middle - half, id));
            }
            let u = 1.0 - here.length_squared();
            if u > 0.0 {
                shares.push((id, ball.density * u * u * (5.0 + 4.0 * u)));
                outwards += unit_from_world.transpose() * here * ball.density * u * (5.0 + 6.0 * u);
            }
        }
        let sum: f64 = shares.iter().map(|share| share.1).sum();
        shares.iter_mut().for_each(|share| share.1 /= sum);
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        entries.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Some(Pick {
            position,
            normal: outwards.normalize_or(-ray),
            shares,
            on_ray: entries.into_iter().map(|entry| entry.1).collect(),
        }))
    }
}
