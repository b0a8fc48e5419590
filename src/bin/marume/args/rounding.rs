//! `--polygons` and `--surface`, and what is recovered before rounding.

use marume::io::LoadOptions;
use marume::lattice::{HardEdgeOptions, Losses};
use marume::model::Rounding;

use super::Context;
use super::parse::number_in;

#[derive(clap::Args, Clone, Copy, Default)]
pub struct RoundingArgs {
    /// Take a mesh as its polygons, without rounding
    #[arg(long)]
    pub polygons: bool,
    /// Take a mesh as a lattice, and use its rounded surface
    #[arg(long, conflicts_with = "polygons")]
    pub surface: bool,
    #[command(flatten)]
    pub recovery: RecoveryArgs,
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct RecoveryArgs {
    /// Join triangles back into the quads and other polygons that an exporter split
    #[arg(long)]
    pub recover_quads: bool,
    /// Crease the edges whose normals are split or, in a file without any, that fold by more than
    /// DEG, and keep flat faces flat [default: 30]
    #[arg(long, value_name = "DEG", require_equals = true, value_parser = number_in(0.0..=180.0))]
    pub hard_edges: Option<Option<f64>>,
}

impl RoundingArgs {
    /// What the flags ask for, or else the command's preset.
    pub fn or(self, preset: Rounding) -> Rounding {
        match (self.polygons, self.surface) {
            (true, _) => Rounding::Polygons,
            (_, true) => Rounding::Surface,
            _ => preset,
        }
    }

    pub fn load_options(self, context: &Context, preset: Rounding) -> LoadOptions {
        self.recovery.load_options(context, self.or(preset))
    }
}

impl RecoveryArgs {
    pub fn is_given(self) -> bool {
        self.recover_quads || self.hard_edges.is_some()
    }

    pub fn load_options(self, context: &Context, rounding: Rounding) -> LoadOptions {
        let mut options = context.load_options(rounding);
        options.recover_quads = self.recover_quads;
        options.hard_edges = self.hard_edges.map(|angle| {
            let mut options = HardEdgeOptions::default();
            options.angle = angle;
            options
        });
        options
    }
}

/// What to tell someone who rounds a mesh with these losses, and read it with these options.
pub fn hint(losses: Losses, options: &LoadOptions) -> Option<&'static str> {
    match (
        options.hard_edges,
        losses.hard_edges,
        losses.quads && !options.recover_quads,
    ) {
        (None, true, true) => Some(
            "its hard edges melt, and its triangles look like split quads: try --hard-edges --recover-quads",
        ),
        (None, true, false) => Some("its hard edges melt: try --hard-edges"),
        (_, _, true) => {
            Some("its triangles look like split quads, and round into lumps: try --recover-quads")
        }
        _ => None,
    }
}
