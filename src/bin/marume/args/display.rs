//! The flags for how finely a scene is drawn, and how it looks.

use std::path::PathBuf;

use marume::glam::DVec2;
use marume::io::LoadOptions;
use marume::lattice::Scheme;
use marume::model::Rounding;
use marume::render::Background;
use marume::scene::{GpuSceneOptions, RenderSettings};

use super::parse::{self, Parsed, number_in};
use super::{Context, RoundingArgs};

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Surface", group = clap::ArgGroup::new("adaptive").multiple(true).conflicts_with("polygons"))]
pub struct SurfaceArgs {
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
    #[arg(long, value_name = "N", conflicts_with_all = ["adaptive", "polygons"])]
    pub div: Option<u32>,
    /// The rule that makes the surface [default: the file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = parse::scheme, conflicts_with = "polygons")]
    pub scheme: Option<Scheme>,
    #[command(flatten)]
    rounding: RoundingArgs,
}

impl SurfaceArgs {
    /// Every flag for a surface asks for one.
    pub fn load_options(self, context: &Context) -> LoadOptions {
        let counts = self.div.or(self.triangle_budget).is_some() || self.pixel_error.is_some();
        self.rounding.load_options(
            context,
            match counts || self.cull_back_faces || self.scheme.is_some() {
                true => Rounding::Surface,
                false => Rounding::Display,
            },
        )
    }

    pub fn options(self) -> GpuSceneOptions {
        let mut options = GpuSceneOptions::default();
        options.pixel_error = self.pixel_error.map_or(options.pixel_error, |px| px as f32);
        (options.triangle_budget, options.div) = (self.triangle_budget, self.div);
        options.cull_back_faces = self.cull_back_faces;
        options
    }
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Look")]
pub struct LookArgs {
    /// Draw the lattice's edges
    #[arg(long)]
    pub lattice: bool,
    /// Draw the outlines of the patches
    #[arg(long)]
    pub outlines: bool,
    /// Draw the sides of the triangles
    #[arg(long)]
    pub wireframe: bool,
    /// A PNG, JPEG, WebP, BMP or TGA image to use instead of the models' own materials
    #[arg(long, value_name = "FILE")]
    pub texture: Option<PathBuf>,
    /// studio, transparent, black, white or a colour such as '#ff00ff'
    #[arg(long, value_name = "COLOR", value_parser = parse::background, default_value = "studio")]
    pub background: Background,
    /// Show in each pixel only what the ray through its centre meets
    #[arg(long)]
    pub no_antialias: bool,
    #[command(flatten)]
    pub shading: ShadingArgs,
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

/// How models shade themselves and each other.
#[derive(clap::Args, Clone, Copy, Debug, Default)]
pub struct ShadingArgs {
    /// Models do not shade themselves or each other: both of the next two
    #[arg(long)]
    no_shadows: bool,
    /// The key light casts no shadows on models
    #[arg(long)]
    no_cast_shadows: bool,
    /// Hollows are as bright as the rest
    #[arg(long)]
    no_ambient_occlusion: bool,
}

impl ShadingArgs {
    /// Whether there are shadows, and whether there is ambient occlusion.
    pub fn chosen(self) -> (bool, bool) {
        let is_on = |is_off: bool| !(is_off || self.no_shadows);
        (
            is_on(self.no_cast_shadows),
            is_on(self.no_ambient_occlusion),
        )
    }
}

impl LookArgs {
    pub fn settings(&self) -> RenderSettings {
        let mut settings = RenderSettings::default();
        (settings.lattice, settings.outlines) = (self.lattice, self.outlines);
        (settings.wireframe, settings.background) = (self.wireframe, self.background);
        settings.antialias = !self.no_antialias;
        (settings.shadows, settings.ambient_occlusion) = self.shading.chosen();
        (settings.dense, settings.skip_empty) = (self.dense, !self.no_skipping);
        settings
    }
}

fn three_points(text: &str) -> Parsed<[DVec2; 3]> {
    let expected = "x and y of three pixels, such as 400,100,300,500,500,500";
    let numbers = parse::numbers::<6>(text, expected)?;
    Ok([0, 2, 4].map(|i| DVec2::from_slice(&numbers[i..])))
}
