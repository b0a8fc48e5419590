//! The built-in models that `--sample` names.

use marume::Result;
use marume::gpu::Gpu;
use marume::io::Model;
use marume::metaball::{Metaballs, sample};
use marume::voxel::{self, Volume};

use crate::cli::kind::Kind;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Sample {
    /// A lattice: an octopus that waves its arms
    Octopus,
    /// Metaballs: a teddy bear of spheres
    #[default]
    Bear,
    /// Metaballs: a human figure of ellipsoids
    Figure,
    /// Metaballs: an animated splash
    Splash,
    /// A volume: a head as a CT scanner would see it, with its skull at --iso 400
    Head,
    /// A volume: a lump of clay
    Clay,
}

impl Sample {
    pub fn kind(self) -> Kind {
        match self {
            Self::Octopus => Kind::Polygons,
            Self::Bear | Self::Figure | Self::Splash => Kind::Balls,
            Self::Head | Self::Clay => Kind::Volume,
        }
    }

    /// The metaballs at a moment, or else at their most telling one. Nothing for another kind.
    pub fn balls(self, seconds: Option<f64>) -> Option<Metaballs> {
        match self {
            Self::Bear => Some(sample::bear()),
            Self::Figure => Some(sample::figure()),
            Self::Splash => Some(sample::splash(
                seconds.unwrap_or(0.45 * sample::SPLASH_SECONDS),
            )),
            Self::Octopus | Self::Head | Self::Clay => None,
        }
    }

    /// For a sample that is a volume.
    pub fn volume(self, gpu: &Gpu, resolution: Option<u32>) -> Result<Volume> {
        match self {
            Self::Head => voxel::sample::head(gpu, resolution.unwrap_or(192)),
            _ => voxel::sample::clay(gpu, resolution.unwrap_or(128)),
        }
    }
}

/// The lattice of [`Sample::Octopus`], with its rig.
pub fn octopus() -> Model {
    let (lattice, rig) = marume::deform::sample::octopus();
    let mut model = Model::from(lattice);
    model.rig = rig;
    model
}
