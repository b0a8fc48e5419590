//! A metaball model on the stage.

use std::path::PathBuf;

use marume::Result;
use marume::gpu::Gpu;
use marume::metaball::{Caster, Metaballs, sample};

use super::sample::Sample;

pub struct Blob {
    pub path: PathBuf,
    pub model: Metaballs,
    pub caster: Caster,
    /// What gives the balls of each moment, if they move.
    motion: Option<Sample>,
}

impl Blob {
    pub fn new(gpu: &Gpu, path: PathBuf, model: Metaballs, sample: Option<Sample>) -> Result<Self> {
        Ok(Self {
            path,
            caster: Caster::new(gpu, &model)?,
            model,
            motion: sample.filter(|&sample| sample == Sample::Splash),
        })
    }

    pub fn duration(&self) -> f64 {
        self.motion.map_or(0.0, |_| sample::SPLASH_SECONDS)
    }

    pub fn pose(&mut self, seconds: Option<f64>) -> Result<()> {
        let Some(model) = self.motion.and_then(|sample| sample.balls(seconds)) else {
            return Ok(());
        };
        self.model = model;
        self.caster.set_balls(&self.model)
    }
}
