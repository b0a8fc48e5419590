//! A volume on the GPU. Its voxels stay in the model's coordinates, and the rays are moved instead.

use glam::{DAffine3, DVec2, DVec3};

use super::drawable::Views;
use super::{Frame, VolumeDisplay};
use crate::Result;
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::voxel::{Caster, ViewOptions, Voxels};

pub(super) struct VolumeRenderer {
    gpu: Gpu,
    pub voxels: Voxels,
    pub caster: Caster,
    /// For the shadow map, while there are other models to shade.
    pub from_light: Option<Caster>,
}

impl VolumeRenderer {
    pub fn new(gpu: &Gpu, voxels: Voxels) -> Self {
        Self {
            gpu: gpu.clone(),
            voxels,
            caster: Caster::new(gpu),
            from_light: None,
        }
    }

    /// The first point of the solid under a pixel, in the world.
    pub fn pick(
        &self,
        camera: &Camera,
        point_px: DVec2,
        world_from_model: DAffine3,
        display: &VolumeDisplay,
    ) -> Result<Option<DVec3>> {
        let along = camera.through_pixel(point_px, world_from_model.inverse())?;
        let pick = (self.voxels).pick(&along, DVec2::splat(0.5), display.plane())?;
        Ok(pick.map(|pick| world_from_model.transform_point3(pick.position)))
    }

    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        (frame, display): (&Frame, &VolumeDisplay),
        world_from_model: DAffine3,
        ((camera, cast), light): Views,
    ) -> Result<()> {
        let options = ViewOptions {
            cast,
            translucent: display.translucent,
            dense: frame.settings.dense,
            skip_empty: frame.settings.skip_empty,
            world_from_model,
        };
        self.voxels.set_iso(display.iso)?;
        let twin = self.from_light.take();
        if let Some((light, cast)) = light.filter(|_| !display.translucent) {
            let twin = (self.from_light).insert(twin.unwrap_or_else(|| Caster::new(&self.gpu)));
            twin.recast(
                encoder,
                &self.voxels,
                &light,
                &ViewOptions { cast, ..options },
            )?;
        }
        (self.caster).recast(encoder, &self.voxels, &camera, &options)
    }
}
