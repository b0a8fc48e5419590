//! Everything that moves one mesh or lattice, and its state at a moment.

use super::{Cage, Deformer, PointCache, Rig};
use crate::{Error, Result};

/// How long a cage takes to ease in and out.
const CAGE_SECONDS: f64 = 2.0;

/// A model is measured at this many moments of its loop, besides the start.
const SAMPLE_TIMES: u32 = 12;

/// Everything that moves one mesh or lattice. By default nothing does.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "animation")]
pub struct Motion {
    /// Morph targets, a skin and clips.
    pub rig: Rig,
    /// The clip of the rig that plays.
    pub clip: Option<usize>,
    /// Recorded positions, which stand in for the rest pose.
    pub cache: Option<PointCache>,
    /// A cage, which acts last. It eases in and out if nothing else moves.
    pub cage: Option<Cage>,
}

/// A rig, playing its first clip.
impl From<Rig> for Motion {
    fn from(rig: Rig) -> Self {
        Self {
            clip: (!rig.clips.is_empty()).then_some(0),
            rig,
            ..Self::default()
        }
    }
}

impl Motion {
    /// Whether any vertex may stand elsewhere than the mesh puts it.
    pub fn deforms(&self) -> bool {
        !self.rig.is_empty() || self.cache.is_some() || self.cage.is_some()
    }

    /// The seconds in one loop; zero if nothing moves.
    pub fn duration(&self) -> f64 {
        match self.keyed_duration() {
            0.0 if self.cage.is_some() => CAGE_SECONDS,
            seconds => seconds,
        }
    }

    /// Plays the clip of this name, or else of this number from 0.
    ///
    /// # Errors
    /// If there is none. The message lists the clips.
    pub fn select_clip(&mut self, wanted: &str) -> Result<()> {
        let names = Vec::from_iter(self.rig.clips.iter().map(|clip| clip.name.as_str()));
        let missing = || format!("it has no clip {wanted:?}; its clips are {names:?}");
        self.clip = Some(
            self.find_clip(wanted)
                .ok_or_else(|| Error::Invalid(missing()))?,
        );
        Ok(())
    }

    pub(crate) fn find_clip(&self, wanted: &str) -> Option<usize> {
        let clips = &self.rig.clips;
        let by_number = wanted.parse().ok().filter(|&number| number < clips.len());
        clips
            .iter()
            .position(|clip| clip.name == wanted)
            .or(by_number)
    }

    /// Refuses a motion that is not for this many vertices.
    pub(crate) fn check(&self, vertex_count: usize) -> Result<()> {
        let points = self.cache.as_ref().map(PointCache::vertex_count);
        let cause = match (self.clip, points) {
            (Some(clip), _) if clip >= self.rig.clips.len() => format!("it has no clip {clip}"),
            (_, Some(points)) if points != vertex_count => {
                format!("it has {vertex_count} vertices, but its point cache has {points}")
            }
            _ => return Ok(()),
        };
        Err(Error::Invalid(cause))
    }

    /// Uploads the state at a moment. With none, the rig is at rest and a cage acts in full.
    pub(crate) fn upload(&self, deformer: &Deformer, seconds: Option<f64>) -> Result<()> {
        let duration = self.duration();
        let looped = |seconds: f64| match (0.0..=duration).contains(&seconds) || duration == 0.0 {
            true => seconds,
            false => seconds.rem_euclid(duration),
        };
        let seconds = seconds.map(looped);
        if let Some(cache) = &self.cache {
            deformer.set_rest(&cache.positions_at(seconds.unwrap_or(0.0)))?;
        }
        if let Some(clip) = self.playing() {
            let mut pose = self.rig.rest_pose();
            seconds.map_or(Ok(()), |t| clip.apply(t, &mut pose))?;
            deformer.set_pose(&pose)?;
        }
        let eased = |seconds: f64| {
            (std::f64::consts::PI * seconds / CAGE_SECONDS)
                .sin()
                .powi(2)
        };
        let easing = seconds.filter(|_| self.keyed_duration() == 0.0);
        deformer.set_cage_amount(easing.map_or(1.0, eased) as f32)
    }

    pub(crate) fn playing(&self) -> Option<&super::Clip> {
        self.rig.clips.get(self.clip?)
    }

    fn keyed_duration(&self) -> f64 {
        let clip = self.playing().map(super::Clip::duration);
        (clip.or(self.cache.as_ref().map(PointCache::duration))).unwrap_or(0.0)
    }
}

/// Evenly spaced moments over a loop, both ends included; only the rest pose if nothing moves.
pub(crate) fn sample_times(duration: f64) -> Vec<Option<f64>> {
    let step = duration / f64::from(SAMPLE_TIMES);
    match duration > 0.0 {
        true => Vec::from_iter((0..=SAMPLE_TIMES).map(|i| Some(f64::from(i) * step))),
        false => vec![None],
    }
}
