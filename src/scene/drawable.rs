//! A model of any kind on the GPU.

use glam::{DAffine3, DVec3};

use super::metaball_renderer::MetaballRenderer;
use super::surface_renderer::SurfaceRenderer;
use super::volume_renderer::VolumeRenderer;
use super::{Frame, GpuSceneOptions, Measured, Object, VolumeDisplay};
use crate::Result;
use crate::camera::Camera;
use crate::deform::sample_times;
use crate::gpu::Gpu;
use crate::model::Model;
use crate::raycast::{CastOptions, Layer};
use crate::voxel::Voxels;

/// What a model is cast with from the eye and, if it is to shade others, from the light.
pub(super) type Views = ((Camera, CastOptions), Option<(Camera, CastOptions)>);

pub(super) enum Drawable {
    Surface(Box<SurfaceRenderer>),
    Metaballs(Box<MetaballRenderer>),
    Volume(Box<VolumeRenderer>),
}

impl Drawable {
    pub fn new(
        gpu: &Gpu,
        object: &Object,
        options: &GpuSceneOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        Ok(match object.model() {
            Model::Mesh(model) => Self::Surface(Box::new(SurfaceRenderer::new(
                gpu, model, options, warnings,
            )?)),
            Model::Metaballs(model) => {
                Self::Metaballs(Box::new(MetaballRenderer::new(gpu, model, object.moves())?))
            }
            Model::Volume(volume) => Self::of_voxels(gpu, Voxels::new(gpu, volume)?),
        })
    }

    pub fn of_voxels(gpu: &Gpu, voxels: Voxels) -> Self {
        Self::Volume(Box::new(VolumeRenderer::new(gpu, voxels)))
    }

    /// The seconds in one loop; zero if nothing moves.
    pub fn duration(&self) -> f64 {
        match self {
            Self::Surface(surface) => surface.duration(),
            Self::Metaballs(balls) => balls.duration(),
            Self::Volume(_) => 0.0,
        }
    }

    /// Points that span the object that it shows, in the model's coordinates.
    pub fn read_extent(&mut self, object: &Object, measured: Measured) -> Result<Vec<DVec3>> {
        let times = match measured {
            Measured::OverMotion => sample_times(self.duration()),
            Measured::At(seconds) => vec![seconds],
        };
        let mut extent = Vec::new();
        for seconds in times {
            match (&mut *self, object.model()) {
                (Self::Surface(surface), _) => extent.extend(surface.read_points(seconds)?),
                (Self::Metaballs(balls), _) => extent.extend(balls.points(seconds)),
                (_, Model::Volume(volume)) => extent.extend(volume.extent(object.display.iso)),
                (_, model) => extent.extend(model.outline()),
            }
        }
        Ok(extent)
    }

    /// Records everything up to its triangles or rays in a frame.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        (frame, light): (&Frame, Option<Camera>),
        world_from_model: DAffine3,
        display: &VolumeDisplay,
    ) -> Result<()> {
        let cast = CastOptions {
            antialias: frame.settings.antialias,
            shadows: frame.settings.shadows,
            section: display.plane_in(world_from_model),
            contours: display.contours,
        };
        let for_depth = CastOptions {
            antialias: false,
            shadows: false,
            ..cast
        };
        let light = light.map(|camera| (camera, for_depth));
        let views = ((frame.camera, cast), light);
        match self {
            Self::Surface(surface) => surface.prepare(encoder, frame, world_from_model),
            Self::Metaballs(balls) => balls.cast(encoder, frame.seconds, world_from_model, views),
            Self::Volume(volume) => volume.cast(encoder, (frame, display), world_from_model, views),
        }
    }

    /// What the rays from the light found, if the last frame had any.
    pub fn light_layer(&self) -> Option<&Layer> {
        match self {
            Self::Surface(_) => None,
            Self::Metaballs(balls) => balls.from_light.as_ref()?.caster.layer(),
            Self::Volume(volume) => volume.from_light.as_ref()?.layer(),
        }
    }

    /// What its rays last found, if it is ray cast.
    pub fn layer(&self) -> Option<&Layer> {
        match self {
            Self::Surface(_) => None,
            Self::Metaballs(balls) => balls.caster.layer(),
            Self::Volume(volume) => volume.caster.layer(),
        }
    }
}
