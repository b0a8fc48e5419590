//! A volume on the stage, and the flags that choose its surface.

use std::path::{Path, PathBuf};

use marume::camera::Camera;
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::metaball::CastOptions;
use marume::voxel::{Caster, ViewOptions, Volume, Voxels};
use marume::{Error, Result, wgpu};
use serde_json::json;

use super::sample::Sample;
use super::stage_args::Look;
use crate::cli::context::{Context, about};
use crate::cli::kind::Kind;
use crate::cli::parse;

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Volumes")]
pub struct VolumeArgs {
    /// The value on the surface [default: the file's own, or one that parts object from background]
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_hyphen_values = true)]
    iso: Option<f32>,
    /// Voxels along a side of a built-in volume [default: 192 for the head, 128 for the clay]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(8..=812))]
    resolution: Option<u32>,
}

impl VolumeArgs {
    /// Refuses flags that would do nothing.
    pub fn check(self, has_volume: bool, sample: Option<Sample>) -> Result<()> {
        let built_in = sample.map(Sample::kind) == Some(Kind::Volume);
        let cause = if self.iso.is_some() && !has_volume {
            "--iso needs a volume"
        } else if self.resolution.is_some() && !built_in {
            "--resolution needs --sample head or --sample clay"
        } else {
            return Ok(());
        };
        Err(Error::Invalid(cause.into()))
    }
}

/// A volume that was read, or one that is yet to be made on the GPU.
pub struct Source {
    volume: Result<Volume, Sample>,
    args: VolumeArgs,
}

impl Source {
    /// Reads a volume file and prints its warnings.
    pub fn read(context: &Context, path: &Path, args: VolumeArgs) -> Result<Self> {
        let volume = Ok(context.read_volume(path)?);
        Ok(Self { volume, args })
    }

    pub fn sample(sample: Sample, args: VolumeArgs) -> Self {
        let volume = Err(sample);
        Self { volume, args }
    }

    /// The volume with its iso value settled, and points that span its solid, or else its grid.
    pub fn volume_with_outline(
        self,
        context: &Context,
        gpu: &Gpu,
        name: &Path,
    ) -> Result<(Volume, Vec<DVec3>)> {
        let mut volume = match self.volume {
            Ok(volume) => volume,
            Err(sample) => sample.volume(gpu, self.args.resolution)?,
        };
        let iso = self.args.iso.unwrap_or_else(|| volume.iso());
        volume.set_iso(iso)?;
        let mut outline = volume.outline();
        if outline.is_empty() {
            let [least, most] = volume.range();
            let warning =
                format!("nothing is above the iso value {iso}: its values are {least} to {most}");
            context.warn(name, &[warning]);
            outline.extend(volume.grid().corners());
        }
        Ok((volume, outline))
    }
}

pub struct Solid {
    path: PathBuf,
    pub voxels: Voxels,
    pub caster: Caster,
}

impl Solid {
    pub fn new(gpu: &Gpu, path: PathBuf, volume: &Volume) -> Result<Self> {
        Ok(Self {
            voxels: Voxels::new(gpu, volume).map_err(|error| about(&path, error))?,
            caster: Caster::new(gpu),
            path,
        })
    }

    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        cast: CastOptions,
        look: &Look,
    ) -> Result<()> {
        let mut options = ViewOptions::default();
        (options.cast, options.skip_empty) = (cast, !look.no_skipping);
        (options.translucent, options.dense) = (look.translucent, look.dense);
        self.caster.cast(encoder, &self.voxels, camera, &options)
    }

    pub fn describe(&self) -> serde_json::Value {
        let (dims, iso) = (self.voxels.grid().dims(), self.voxels.iso());
        json!({"file": self.path.to_string_lossy(), "dims": dims, "iso": iso})
    }
}
