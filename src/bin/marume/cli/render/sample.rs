//! The built-in models that `--sample` names.

use marume::metaball::{Metaballs, sample};

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Sample {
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
    /// The metaballs at a moment, or else at their most telling one. Nothing for a volume.
    pub fn balls(self, seconds: Option<f64>) -> Option<Metaballs> {
        match self {
            Self::Bear => Some(sample::bear()),
            Self::Figure => Some(sample::figure()),
            Self::Splash => Some(sample::splash(
                seconds.unwrap_or(0.45 * sample::SPLASH_SECONDS),
            )),
            Self::Head | Self::Clay => None,
        }
    }
}
