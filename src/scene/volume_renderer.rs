//! A volume on the GPU. Its voxels stay in the model's coordinates, and the rays are moved instead.

use glam::{DAffine3, DVec2, DVec3};

use super::{Frame, VolumeDisplay};
use crate::Result;
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::raycast::CastOptions;
use crate::voxel::{Caster, ViewOptions, Voxels};

pub(super) struct VolumeRenderer {
    pub voxels: Voxels,
    pub caster: Caster,
}

impl VolumeRenderer {
    pub fn new(gpu: &Gpu, voxels: Voxels) -> Self {
        let caster = Caster::new(gpu);
        Self { voxels, caster }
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
        frame: &Frame,
        world_from_model: DAffine3,
        (cast, display): (CastOptions, &VolumeDisplay),
    ) -> Result<()> {
        let options = ViewOptions {
            cast,
            translucent: display.translucent,
            dense: frame.settings.dense,
            skip_empty: frame.settings.skip_empty,
            world_from_model,
        };
        self.voxels.set_iso(display.iso)?;
        (self.caster).recast(encoder, &self.voxels, &frame.camera, &options)
    }
}
