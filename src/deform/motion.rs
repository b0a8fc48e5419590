//! Everything that moves one mesh or lattice, and its state at a moment.

use std::f64::consts::PI;

use super::{Cage, Deformer, PointCache, Pose, Rig};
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

    /// For each of `count` vertices, whether anything can move it.
    pub(crate) fn moved_vertices(&self, count: usize) -> Vec<bool> {
        let mut moved = vec![self.cache.is_some() || self.cage.is_some(); count];
        let morphed = self.rig.morphs.iter().flat_map(|target| &target.offsets);
        let skinned = self.rig.skin.influences.iter().map(|pull| pull.vertex);
        for vertex in skinned.chain(morphed.map(|offset| offset.0)) {
            moved[vertex.index()] = true;
        }
        moved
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
        if let Some(cache) = &self.cache {
            deformer.set_rest(&cache.positions_at(self.looped(seconds).unwrap_or(0.0)))?;
        }
        if self.playing().is_some() {
            deformer.set_pose(&self.pose(seconds)?)?;
        }
        deformer.set_cage_amount(self.cage_amount(seconds) as f32)
    }

    /// The state of the rig at a moment, or else at rest.
    pub(crate) fn pose(&self, seconds: Option<f64>) -> Result<Pose> {
        let (mut pose, playing) = (self.rig.rest_pose(), self.playing());
        (playing.zip(self.looped(seconds))).map_or(Ok(()), |(clip, t)| clip.apply(t, &mut pose))?;
        Ok(pose)
    }

    /// How much of the cage acts at a moment.
    pub(crate) fn cage_amount(&self, seconds: Option<f64>) -> f64 {
        let easing = (self.looped(seconds)).filter(|_| self.keyed_duration() == 0.0);
        easing.map_or(1.0, |t| (PI * t / CAGE_SECONDS).sin().powi(2))
    }

    fn looped(&self, seconds: Option<f64>) -> Option<f64> {
        let duration = self.duration();
        seconds.map(|t| match (0.0..=duration).contains(&t) || duration == 0.0 {
            true => t,
            false => t.rem_euclid(duration),
        })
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
