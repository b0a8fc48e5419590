//! `--polygons` and `--surface`.

use marume::model::Rounding;

#[derive(clap::Args, Clone, Copy, Default)]
pub struct RoundingArgs {
    /// Take a mesh as its polygons, without rounding
    #[arg(long)]
    pub polygons: bool,
    /// Take a mesh as a lattice, and use its rounded surface
    #[arg(long, conflicts_with = "polygons")]
    pub surface: bool,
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
}
