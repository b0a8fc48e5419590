//! The built-in models that `--sample` names, and the flags for volumes.

use marume::deform;
use marume::io::LoadOptions;
use marume::model::{Kind, MeshModel, Model};
use marume::scene::Object;
use marume::{Error, Result, metaball, voxel};

use super::{Context, parse};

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

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Volumes")]
pub struct VolumeArgs {
    /// The value on the surface [default: the file's own, or one that parts object from background]
    #[arg(long, value_name = "V", value_parser = parse::voxel_value, allow_hyphen_values = true)]
    pub iso: Option<f32>,
    /// Voxels along a side of a built-in volume [default: 192 for the head, 128 for the clay]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(8..=812))]
    pub resolution: Option<u32>,
}

impl Sample {
    pub fn kind(self) -> Kind {
        match self {
            Self::Octopus => Kind::Mesh,
            Self::Bear | Self::Figure | Self::Splash => Kind::Metaballs,
            Self::Head | Self::Clay => Kind::Volume,
        }
    }

    /// As if it were read with `options`. `resolution` is for a volume.
    pub fn object(
        self,
        context: &Context,
        resolution: Option<u32>,
        options: &LoadOptions,
    ) -> Result<Object> {
        let (name, side) = ("sample", |usual| resolution.unwrap_or(usual));
        let mut object = match self {
            Self::Octopus => Object::new(name, octopus()),
            Self::Bear => Object::new(name, metaball::sample::bear()),
            Self::Figure => Object::new(name, metaball::sample::figure()),
            Self::Splash => Object::splash(name),
            Self::Head => Object::new(name, voxel::sample::head(&context.gpu()?, side(192))?),
            Self::Clay => Object::new(name, voxel::sample::clay(&context.gpu()?, side(128))?),
        };
        (options.apply_to(&mut object)).map_err(|error| error.in_file(name))?;
        Ok(object)
    }
}

pub fn octopus() -> MeshModel {
    let (lattice, rig) = deform::sample::octopus();
    let mut model = MeshModel::surface(lattice);
    model.motion = std::sync::Arc::new(rig.into());
    model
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

    pub fn warn_if_empty(context: &Context, object: &Object) {
        if let (Model::Volume(volume), iso) = (object.model(), object.display.iso)
            && let [least, most] = volume.range()
            && most <= iso
        {
            let warning =
                format!("nothing is above the iso value {iso}: its values are {least} to {most}");
            context.warn(object.file.as_ref(), &[warning]);
        }
    }
}
