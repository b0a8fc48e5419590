//! The built-in models that the first screen and the menu offer.

use marume::convert::{self, MeshOptions, VoxelOptions};
use marume::gpu::Gpu;
use marume::voxel::Voxels;
use marume::{Result, Watch, metaball, smooth, voxel};

use super::editor::{EditorState, finish};
use super::files;
use crate::args::octopus;
use marume::model::MeshModel;
use marume::scene::Object;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sample {
    Octopus,
    Scan,
    Bear,
    Splash,
    Head,
    Figure,
    Clay,
    Pebble,
}

/// With its name, and what it is.
pub const SAMPLES: [(Sample, &str, &str); 8] = [
    (Sample::Scan, "Scan", "mesh, to stroke and fit"),
    (Sample::Octopus, "Octopus", "animated lattice"),
    (Sample::Head, "Head", "CT phantom"),
    (Sample::Clay, "Clay", "volume, to sculpt"),
    (Sample::Figure, "Figure", "volume, to bend and fill"),
    (Sample::Bear, "Bear", "metaballs"),
    (Sample::Splash, "Splash", "animated metaballs"),
    (Sample::Pebble, "Pebble", "design, to shape by levels"),
];

impl Sample {
    pub fn name(self) -> &'static str {
        SAMPLES
            .iter()
            .find(|row| row.0 == self)
            .map_or("", |row| row.1)
    }

    pub fn make(self, gpu: &Gpu, watch: Watch<'_>) -> Result<Object> {
        let name = self.name();
        Ok(match self {
            Self::Octopus => Object::new(name, octopus()),
            Self::Scan => {
                let (head, mut skin) = (voxel::sample::head(gpu, 112)?, MeshOptions::default());
                skin.largest = true;
                let mesh = convert::voxels_to_mesh(gpu, &Voxels::new(gpu, &head)?, &skin, watch)?;
                Object::new(name, MeshModel::polygons(mesh))
            }
            Self::Bear => Object::new(name, metaball::sample::bear()),
            Self::Splash => Object::splash(name),
            Self::Head => Object::new(name, voxel::sample::head(gpu, 160)?),
            Self::Figure => {
                let (figure, mut options) = (metaball::sample::figure(), VoxelOptions::default());
                options.resolution = 192;
                Object::new(
                    name,
                    convert::balls_to_voxels(gpu, &figure, &options, watch)?.read()?,
                )
            }
            Self::Clay => Object::new(name, voxel::sample::clay(gpu, 128)?),
            Self::Pebble => {
                let mut plan = smooth::sample::face();
                // The face without its features, and coarse enough to follow the pen on a software adapter.
                plan.constraints.retain(|constraint| constraint.level == 0);
                plan.levels = plan.levels.min(5);
                Object::designed(name, gpu, plan, watch)?
            }
        })
    }
}

pub fn add(editor: &mut EditorState, sample: Sample) -> Result<()> {
    editor.start("Reading", move |worker| {
        let object = sample.make(&worker.gpu.get()?, worker.watch)?;
        Ok(finish(move |editor| files::add(editor, vec![object])))
    })
}
