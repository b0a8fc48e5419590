//! A metaball model on the stage.

use std::path::{Path, PathBuf};

use marume::camera::Camera;
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::metaball::{CastOptions, Caster, Metaballs, Section, sample};
use marume::{Error, Result, io, wgpu};

use super::stage_args::Look;
use crate::cli::context::Context;

/// The built-in metaball models.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Sample {
    /// A teddy bear of spheres
    #[default]
    Bear,
    /// A human figure of ellipsoids
    Figure,
    /// An animated splash
    Splash,
}

impl Sample {
    /// The model at a moment, or else at its most telling one.
    pub fn at(self, seconds: Option<f64>) -> Metaballs {
        match self {
            Self::Bear => sample::bear(),
            Self::Figure => sample::figure(),
            Self::Splash => sample::splash(seconds.unwrap_or(0.45 * sample::SPLASH_SECONDS)),
        }
    }
}

/// Reads a metaball file and prints its warnings.
pub fn read(context: &Context, path: &Path) -> Result<Metaballs> {
    let file = io::balls::read(path)?;
    context.warn(path, &file.warnings);
    Ok(file.model)
}

pub struct Blob {
    pub path: PathBuf,
    pub model: Metaballs,
    pub caster: Caster,
    /// What gives the balls of each moment, if they move.
    motion: Option<Sample>,
    /// Picked in the first frame, and then fixed in space.
    section: Option<Section>,
}

impl Blob {
    pub fn new(gpu: &Gpu, path: PathBuf, model: Metaballs, sample: Option<Sample>) -> Result<Self> {
        Ok(Self {
            path,
            caster: Caster::new(gpu, &model)?,
            model,
            motion: sample.filter(|&sample| sample == Sample::Splash),
            section: None,
        })
    }

    pub fn duration(&self) -> f64 {
        self.motion.map_or(0.0, |_| sample::SPLASH_SECONDS)
    }

    pub fn pose(&mut self, seconds: Option<f64>) -> Result<()> {
        let Some(sample) = self.motion else {
            return Ok(());
        };
        self.model = sample.at(seconds);
        self.caster.set_balls(&self.model)
    }

    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        look: &Look,
    ) -> Result<()> {
        let mut options = CastOptions::default();
        (options.antialias, options.shadows) = (!look.no_antialias, !look.no_shadows);
        (options.section, options.contours) = (self.section, look.contours);
        self.caster.cast(encoder, camera, &options)
    }
}

/// Cuts all the models by the plane through the points of them that `--section` picks, once.
pub fn cut_open(blobs: &mut [Blob], camera: &Camera, look: &Look) -> Result<()> {
    let uncut = blobs.iter().any(|blob| blob.section.is_none());
    let Some(pixels) = look.section.filter(|_| uncut) else {
        return Ok(());
    };
    let (eye, mut points) = (camera.eye(), [DVec3::ZERO; 3]);
    for (point, pixel) in points.iter_mut().zip(pixels) {
        let mut met = Vec::new();
        for blob in &*blobs {
            met.extend(blob.caster.pick(camera, pixel)?.map(|pick| pick.position));
        }
        let nearest = met
            .into_iter()
            .min_by(|a, b| a.distance(eye).total_cmp(&b.distance(eye)));
        let missed = || {
            Error::Invalid(format!(
                "--section: there is no metaball at the pixel {pixel}"
            ))
        };
        *point = nearest.ok_or_else(missed)?;
    }
    let section = Section::through(points, eye)?;
    blobs
        .iter_mut()
        .for_each(|blob| blob.section = Some(section));
    Ok(())
}
