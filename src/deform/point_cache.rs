//! Recorded motion: the place of every vertex at a series of moments.

use glam::DVec3;

use super::clip::{check_times, locate};
use crate::{Error, Result};

/// Frames of vertex positions, as a simulation or another program's rig left them.
#[derive(Clone, Debug, PartialEq)]
pub struct PointCache {
    /// Seconds from the first frame.
    times: Vec<f64>,
    /// Frame after frame.
    positions: Vec<DVec3>,
}

impl PointCache {
    /// The rate of frames whose source gives none.
    pub const FRAMES_PER_SECOND: f64 = 24.0;

    /// Takes each frame's time in seconds, and the positions of all frames one after another.
    /// Times are shifted so that the first is 0.
    ///
    /// # Errors
    /// If there is no position, the frames are not of one size, a number is not finite or the
    /// times decrease.
    pub fn new(mut times: Vec<f64>, positions: Vec<DVec3>) -> Result<Self> {
        let (frames, count) = (times.len(), positions.len());
        if count == 0 || !count.is_multiple_of(frames) {
            return Err(Error::Invalid(format!(
                "{count} positions do not make {frames} frames of one or more vertices"
            )));
        }
        let start = times[0];
        times.iter_mut().for_each(|time| *time -= start);
        check_times(&times).map_err(Error::Invalid)?;
        if let Some(i) = positions.iter().position(|p| !p.is_finite()) {
            let (frame, vertex) = (i / (count / frames), i % (count / frames));
            return Err(Error::Invalid(format!(
                "vertex {vertex} of frame {frame} is not finite"
            )));
        }
        Ok(Self { times, positions })
    }

    /// The number of vertices in each frame.
    pub fn vertex_count(&self) -> usize {
        self.positions.len() / self.times.len()
    }

    /// Each frame's time in seconds, from 0.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The positions of all frames, one after another.
    pub fn positions(&self) -> &[DVec3] {
        &self.positions
    }

    /// Seconds until the cache starts again when it loops: the last frame is held for a mean step.
    pub fn duration(&self) -> f64 {
        let frames = self.times.len();
        self.times[frames - 1] * frames as f64 / (frames - 1).max(1) as f64
    }

    /// The positions at a moment: blended linearly between frames, and held beyond the ends.
    pub fn positions_at(&self, seconds: f64) -> Vec<DVec3> {
        let (frame, t) = locate(&self.times, seconds);
        let count = self.vertex_count();
        let of = |frame: usize| &self.positions[frame * count..][..count];
        let pairs = of(frame).iter().zip(of(frame + usize::from(t > 0.0)));
        pairs.map(|(from, to)| from.lerp(*to, t)).collect()
    }
}
