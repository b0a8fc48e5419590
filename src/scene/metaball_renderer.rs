//! Metaballs on the GPU, cast again only where they have changed.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::drawable::Views;
use crate::Result;
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::metaball::{Ball, Caster, Metaballs, sample};
use crate::raycast::CastOptions;

pub(super) struct MetaballRenderer {
    gpu: Gpu,
    pub caster: Caster,
    /// The same again for the shadow map, while there are other models to shade.
    pub from_light: Option<Box<Self>>,
    model: Arc<Metaballs>,
    is_splash: bool,
    /// The balls that the caster has, which are in the world's coordinates.
    uploaded: Metaballs,
    /// The moment and the transform that those are of, unless the model has changed since.
    pose: Option<(Option<f64>, DAffine3)>,
    /// What the last picture was cast with, and the balls that have come or gone since.
    cast: Option<(Camera, CastOptions)>,
    changed: Vec<Ball>,
    is_unfinished: bool,
}

impl MetaballRenderer {
    pub fn new(gpu: &Gpu, model: &Arc<Metaballs>, is_splash: bool) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            from_light: None,
            caster: Caster::new(gpu, model)?,
            model: Arc::clone(model),
            is_splash,
            uploaded: Metaballs::clone(model),
            pose: Some((None, DAffine3::IDENTITY)),
            cast: None,
            changed: Vec::new(),
            is_unfinished: false,
        })
    }

    pub fn follow(&mut self, model: &Arc<Metaballs>, is_splash: bool) {
        (self.model, self.is_splash, self.pose) = (Arc::clone(model), is_splash, None);
        (self.from_light.iter_mut()).for_each(|twin| twin.follow(model, is_splash));
    }

    pub fn ball_count(&self) -> usize {
        self.uploaded.balls().len()
    }

    pub fn duration(&self) -> f64 {
        match self.is_splash {
            true => sample::SPLASH_SECONDS,
            false => 0.0,
        }
    }

    /// Points that span the model at a moment, in its own coordinates.
    pub fn points(&self, seconds: Option<f64>) -> Vec<DVec3> {
        let moment = seconds.filter(|_| self.is_splash);
        moment.map_or_else(|| self.model.outline(), |at| sample::splash(at).outline())
    }

    /// Gives the caster the balls of a moment, and notes which of them differ.
    pub fn pose(&mut self, seconds: Option<f64>, world_from_model: DAffine3) -> Result<()> {
        let moment = seconds.filter(|_| self.is_splash);
        if self.pose == Some((moment, world_from_model)) {
            return Ok(());
        }
        let moving = moment.map(sample::splash);
        let placed = (moving.as_ref().unwrap_or(&self.model)).transformed(world_from_model)?;
        self.caster.set_balls(&placed)?;

        let (old, new) = (self.uploaded.balls(), placed.balls());
        let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let from_end = old[head..].iter().rev().zip(new[head..].iter().rev());
        let tail = from_end.take_while(|(a, b)| a == b).count();
        for balls in [old, new] {
            self.changed.extend(&balls[head..balls.len() - tail]);
        }
        if self.uploaded.threshold() != placed.threshold() {
            self.cast = None;
        }
        (self.uploaded, self.pose) = (placed, Some((moment, world_from_model)));
        Ok(())
    }

    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        seconds: Option<f64>,
        world_from_model: DAffine3,
        ((camera, options), light): Views,
    ) -> Result<()> {
        let twin = self.from_light.take();
        if let Some(view) = light {
            let new = || Self::new(&self.gpu, &self.model, self.is_splash).map(Box::new);
            let twin = self.from_light.insert(twin.map_or_else(new, Ok)?);
            twin.cast(encoder, seconds, world_from_model, (view, None))?;
        }
        self.pose(seconds, world_from_model)?;
        let changed = std::mem::take(&mut self.changed);
        let is_same_view = self.cast.take() == Some((camera, options));
        match is_same_view {
            true if changed.is_empty() => {}
            true if !self.is_unfinished => {
                (self.caster).recast(encoder, &camera, &options, &changed)?
            }
            _ => self.caster.cast(encoder, &camera, &options)?,
        }
        self.is_unfinished |= !is_same_view || !changed.is_empty();
        self.cast = Some((camera, options));
        Ok(())
    }

    pub fn resume(&mut self) -> Result<f64> {
        let twin = (self.from_light.as_mut()).map_or(Ok(1.0), |twin| twin.resume())?;
        if !std::mem::take(&mut self.is_unfinished) {
            return Ok(twin);
        }
        let done = self.caster.resume()?;
        self.is_unfinished = done < 1.0;
        Ok(done.min(twin))
    }
}
