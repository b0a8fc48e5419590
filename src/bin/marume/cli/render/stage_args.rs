//! The flags that `render` and the studio share: what to show, how finely, and what moves it.

use std::path::PathBuf;

use marume::glam::DVec2;
use marume::io::DisplayMode;
use marume::lattice::Scheme;
use marume::render::Background;

use super::sample::Sample;
use super::solid::VolumeArgs;
use crate::cli::parse::{self, Parsed, number_in};

#[derive(clap::Args, Default)]
pub struct StageArgs {
    /// The models to show together [default: --sample octopus]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Add a built-in model
    #[arg(long, value_name = "NAME")]
    pub sample: Option<Sample>,
    #[command(flatten)]
    pub detail: DetailArgs,
    #[command(flatten)]
    pub look: Look,
    #[command(flatten)]
    pub motion: MotionArgs,
    #[command(flatten)]
    pub volume: VolumeArgs,
}

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Surface", group = clap::ArgGroup::new("adaptive").multiple(true))]
pub struct DetailArgs {
    /// The farthest that a triangle may be from the surface, in pixels [default: 0.5]
    #[arg(long, value_name = "PX", value_parser = number_in(0.001..=10_000.0), group = "adaptive")]
    pub pixel_error: Option<f64>,
    /// The most triangles for each model; a frame that needs more is made coarser
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), group = "adaptive")]
    pub triangle_budget: Option<u32>,
    /// Leave out patches that face away, which is faster and right for closed models
    #[arg(long, group = "adaptive")]
    pub cull_back_faces: bool,
    /// Instead, N segments on every lattice edge; 0 is the lattice and 1 its surface vertices
    #[arg(long, value_name = "N", conflicts_with = "adaptive")]
    pub div: Option<u32>,
    /// The rule that makes the surface [default: the file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = parse::scheme)]
    pub scheme: Option<Scheme>,
    /// Draw the polygons as they are, without rounding
    #[arg(long, conflicts_with_all = ["adaptive", "div", "scheme"])]
    pub polygons: bool,
}

impl DetailArgs {
    /// Whether a model is rounded: as the flags say, or else its file, or else `usually`.
    pub fn rounds(self, display: DisplayMode, usually: bool) -> bool {
        let flags_do = self.div.is_some() || self.pixel_error.is_some() || self.scheme.is_some();
        let file_does = !matches!(display, DisplayMode::Lattice | DisplayMode::LatticeEdges);
        !self.polygons && (flags_do || file_does && usually)
    }
}

#[derive(clap::Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Look")]
pub struct Look {
    /// Draw the lattice's edges
    #[arg(long)]
    pub lattice: bool,
    /// Draw the outlines of the patches
    #[arg(long)]
    pub outlines: bool,
    /// Draw the sides of the triangles
    #[arg(long)]
    pub wireframe: bool,
    /// A PNG or JPEG image to use instead of the models' own materials
    #[arg(long, value_name = "FILE")]
    pub texture: Option<PathBuf>,
    /// studio, transparent, black, white or a colour such as '#ff00ff'
    #[arg(long, value_name = "COLOR", value_parser = parse::background, default_value = "studio")]
    pub background: Background,
    /// Show in each pixel only what the ray through its centre meets
    #[arg(long)]
    pub no_antialias: bool,
    /// Metaballs and volumes do not shade themselves
    #[arg(long)]
    pub no_shadows: bool,
    /// Cut metaballs and volumes open by the plane through their surface at three points of the picture
    #[arg(long, value_name = "X,Y,X,Y,X,Y", value_parser = three_points, allow_hyphen_values = true)]
    pub section: Option<[DVec2; 3]>,
    /// Draw lines of equal height on metaballs and volumes, this far apart
    #[arg(long, value_name = "SPACING", value_parser = parse::length)]
    pub contours: Option<f64>,
    /// Let light through volumes, to show what is in and behind them
    #[arg(long)]
    pub translucent: bool,
    /// In a translucent volume, matter above this value is nearly opaque [default: from its values]
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_hyphen_values = true, requires = "translucent")]
    pub dense: Option<f32>,
    /// Rays read every cell of a volume, which is slower and gives the same picture
    #[arg(long)]
    pub no_skipping: bool,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Motion")]
pub struct MotionArgs {
    /// Play a PC2 or MDD point cache on the model
    #[arg(long, value_name = "FILE", requires = "files")]
    pub cache: Option<PathBuf>,
    /// Play the FILEs as frames of one model
    #[arg(long, requires = "files", conflicts_with = "cache")]
    pub sequence: bool,
    /// Play this clip of the model's rig, by name or by number from 0 [default: the first]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["cache", "sequence"])]
    pub clip: Option<String>,
    /// Deform by a cage, which eases in and out if nothing else moves
    #[arg(long, value_name = "CAGE.json")]
    pub cage: Option<PathBuf>,
}

fn three_points(text: &str) -> Parsed<[DVec2; 3]> {
    let expected = "x and y of three pixels, such as 400,100,300,500,500,500";
    let numbers = parse::numbers::<6>(text, expected)?;
    Ok([0, 2, 4].map(|i| DVec2::from_slice(&numbers[i..])))
}
