//! The soft shadow on the floor: the models' silhouette from overhead, blurred.

use wgpu::BindingResource::{Sampler, TextureView};

use super::Scene;
use super::draw_uniforms::DrawUniforms;
use super::pipelines::{Output, Pipelines, Program};
use super::{layer, target};
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::raycast::layer::Content;

/// Blurred as it is, the shadow needs few texels.
const SIZE: [u32; 2] = [128; 2];

const OUTPUT: Output = Output::new(wgpu::TextureFormat::Rg16Float, 1);

pub(super) struct FloorShadow {
    /// The shadow, and a second map for the first half of the blur.
    maps: [wgpu::TextureView; 2],
    sampler: wgpu::Sampler,
}

impl FloorShadow {
    pub fn new(gpu: &Gpu) -> Self {
        let map = || target::attachment(gpu, SIZE, OUTPUT, wgpu::TextureUsages::TEXTURE_BINDING);
        Self {
            maps: [map(), map()],
            sampler: gpu.device().create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            }),
        }
    }

    pub fn cast(
        &self,
        pipelines: &mut Pipelines,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene<'_>,
        camera: &Camera,
    ) {
        let [map, spare] = &self.maps;
        let mut pass = target::begin(encoder, map, None, wgpu::Color::TRANSPARENT);
        let gpu = pipelines.gpu.clone();
        let uniforms = |origin| gpu.uniform("uniforms", &DrawUniforms::new(scene, camera, origin));
        for layer in &scene.layers {
            match &layer.content {
                Content::Balls(balls) => {
                    let uniforms = uniforms(balls.origin);
                    let resources = [
                        (0, uniforms.as_entire_binding()),
                        (3, balls.buffer.as_entire_binding()),
                    ];
                    pipelines.bind(&mut pass, Program::BallCaster, OUTPUT, resources);
                    pass.draw(0..12 * balls.count, 0..1);
                }
                Content::Volume(field) => {
                    let (uniforms, mut resources) =
                        (uniforms(camera.eye()), layer::traced(field, false));
                    resources.push((0, uniforms.as_entire_binding()));
                    pipelines.bind(&mut pass, Program::VolumeCaster, OUTPUT, resources);
                    pass.draw(0..3, 0..1);
                }
            }
        }
        for object in &scene.objects {
            let uniforms = gpu.uniform("uniforms", &DrawUniforms::of_object(scene, camera, object));
            let resources = [(0, uniforms.as_entire_binding())];
            pipelines.bind(&mut pass, Program::Caster, OUTPUT, resources);
            object.shadow.iter().for_each(|draw| draw.record(&mut pass));
        }
        drop(pass);
        for (from, to) in [(map, spare), (spare, map)] {
            let mut pass = target::begin(encoder, to, None, wgpu::Color::TRANSPARENT);
            pipelines.bind(&mut pass, Program::Blur, OUTPUT, [(1, TextureView(from))]);
            pass.draw(0..3, 0..1);
        }
    }

    /// What the backdrop's shader reads the shadow through.
    pub fn resources(&self) -> [(u32, wgpu::BindingResource<'_>); 2] {
        [(1, TextureView(&self.maps[0])), (2, Sampler(&self.sampler))]
    }
}
