//! Metaballs on the GPU, cast again only where they have changed.

use std::sync::Arc;

use marume::camera::Camera;
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::metaball::{Ball, CastOptions, Caster, Metaballs, sample};
use marume::{Result, wgpu};

use super::Shot;
use crate::cli::render::actor::glances;

pub struct Blob {
    pub caster: Caster,
    pub model: Arc<Metaballs>,
    is_splash: bool,
    /// What the last picture was cast with, and the balls that have come or gone since.
    cast: Option<(Camera, CastOptions, Option<f64>)>,
    changed: Vec<Ball>,
    is_unfinished: bool,
}

impl Blob {
    pub fn new(gpu: &Gpu, model: &Arc<Metaballs>, is_splash: bool) -> Result<Self> {
        Ok(Self {
            caster: Caster::new(gpu, model)?,
            model: Arc::clone(model),
            is_splash,
            cast: None,
            changed: Vec::new(),
            is_unfinished: false,
        })
    }

    pub fn follow(&mut self, model: &Arc<Metaballs>, is_splash: bool) -> Result<()> {
        let (old, new) = (self.model.balls(), model.balls());
        let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let from_end = old[head..].iter().rev().zip(new[head..].iter().rev());
        let tail = from_end.take_while(|(a, b)| a == b).count();
        for balls in [old, new] {
            self.changed.extend(&balls[head..balls.len() - tail]);
        }
        if self.is_splash || self.model.threshold() != model.threshold() {
            self.cast = None;
        }
        (self.model, self.is_splash) = (Arc::clone(model), is_splash);
        self.caster.set_balls(model)
    }

    pub fn duration(&self) -> f64 {
        if self.is_splash {
            sample::SPLASH_SECONDS
        } else {
            0.0
        }
    }

    pub fn extent(&self) -> Vec<DVec3> {
        let outline = |moment: Option<f64>| {
            moment.map_or_else(|| self.model.outline(), |at| sample::splash(at).outline())
        };
        glances(self.duration(), None)
            .into_iter()
            .flat_map(outline)
            .collect()
    }

    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        shot: &Shot,
        options: &CastOptions,
    ) -> Result<()> {
        let moment = shot.seconds.filter(|_| self.is_splash);
        let before = self.cast.replace((shot.camera, *options, moment));
        let changed = std::mem::take(&mut self.changed);
        if before == self.cast && changed.is_empty() {
            return Ok(());
        }
        if self.is_splash {
            self.caster
                .set_balls(&moment.map_or_else(|| (*self.model).clone(), sample::splash))?;
        }
        self.is_unfinished = true;
        match before == self.cast {
            true => self.caster.recast(encoder, &shot.camera, options, &changed),
            false => self.caster.cast(encoder, &shot.camera, options),
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        match std::mem::take(&mut self.is_unfinished) {
            true => self.caster.finish().map(drop),
            false => Ok(()),
        }
    }
}
