//! A volume on the GPU.

use marume::camera::Camera;
use marume::glam::DVec2;
use marume::gpu::Gpu;
use marume::metaball::CastOptions;
use marume::voxel::{Caster, Pick, ViewOptions, Voxels};
use marume::{Result, wgpu};

use super::Shot;
use crate::studio::object::Sight;

pub struct Solid {
    pub voxels: Voxels,
    pub caster: Caster,
}

impl Solid {
    pub fn of(gpu: &Gpu, voxels: Voxels) -> Self {
        let caster = Caster::new(gpu);
        Self { voxels, caster }
    }

    pub fn pick(&mut self, sight: Sight, camera: &Camera, at_px: DVec2) -> Result<Option<Pick>> {
        self.voxels.set_iso(sight.iso)?;
        self.voxels.pick(camera, at_px, sight.section())
    }

    pub fn cast(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        shot: &Shot,
        cast: CastOptions,
        sight: Sight,
    ) -> Result<()> {
        let mut options = ViewOptions::default();
        (options.cast, options.skip_empty) = (cast, !shot.look.no_skipping);
        (options.translucent, options.dense) = (sight.translucent, shot.look.dense);
        self.voxels.set_iso(sight.iso)?;
        self.caster
            .recast(encoder, &self.voxels, &shot.camera, &options)
    }
}
