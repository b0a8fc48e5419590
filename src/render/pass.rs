//! Recording the draw calls of one render pass.

use glam::Vec2;
use wgpu::{BindingResource, RenderPass};

use super::draw_uniforms::DrawUniforms;
use super::pipelines::{Output, Pipelines, Program};
use super::{Materials, Object, Scene, layer};
use crate::camera::Camera;
use crate::raycast::Layer;
use crate::raycast::layer::Field;

const WIRE_COLOR: [u8; 4] = [20, 22, 30, 170];
const WIRE_WIDTH_PX: f32 = 0.9;

/// A pass that is being recorded.
pub(super) struct PassRecorder<'a, 'encoder> {
    pub pass: &'a mut RenderPass<'encoder>,
    pub pipelines: &'a mut Pipelines,
    pub output: Output,
}

impl PassRecorder<'_, '_> {
    pub fn opaque(&mut self, scene: &Scene<'_>, camera: &Camera, clay: &Materials) {
        for object in &scene.objects {
            let uniforms = DrawUniforms::of_object(scene, camera, object);
            self.surfaces(object, object.materials.unwrap_or(clay), uniforms);
        }
        let from_eye = DrawUniforms::new(scene, camera, camera.eye());
        for layer in scene.layers.iter().filter(|l| l.translucent().is_none()) {
            let antialias = layer.options.antialias;
            self.layer(Program::Layer { antialias }, layer, from_eye);
        }
    }

    /// Translucent volumes, as far as the opaque `depth`, and then the overlays.
    pub fn blended(&mut self, scene: &Scene<'_>, camera: &Camera, depth: &wgpu::TextureView) {
        let from_eye = DrawUniforms::new(scene, camera, camera.eye());
        for shell in layer::back_to_front(&scene.layers) {
            self.volume_rendering(shell, depth, from_eye);
        }
        for object in &scene.objects {
            self.overlays(object, DrawUniforms::of_object(scene, camera, object));
        }
    }

    pub fn bind(
        &mut self,
        program: Program,
        uniforms: DrawUniforms,
        others: &[(u32, wgpu::BindingResource<'_>)],
    ) {
        // A buffer for each use, so that any number of frames can be recorded before a submit.
        let uniforms = self.pipelines.gpu.uniform("uniforms", &uniforms);
        let resources = [(0, uniforms.as_entire_binding())].into_iter();
        let resources = resources.chain(others.iter().cloned());
        (self.pipelines).bind(self.pass, program, self.output, resources);
    }

    fn surfaces(&mut self, object: &Object<'_>, materials: &Materials, mut uniforms: DrawUniforms) {
        let textured = materials.page_count() > 0;
        for page in 0..materials.page_count().max(1) {
            uniforms.page = page;
            for draw in object.draws {
                let painted = draw.paint.is_some();
                let program = Program::Surface { painted, textured };
                self.bind(program, uniforms, &materials.resources(page));
                draw.record(self.pass);
            }
        }
    }

    pub fn layer(&mut self, program: Program, layer: &Layer, uniforms: DrawUniforms) {
        for (band_uniforms, band) in layer::bands(layer) {
            let band_uniforms = self.pipelines.gpu.uniform("band_uniforms", &band_uniforms);
            self.bind(program, uniforms, &pulled(&band_uniforms, &band.samples));
            self.pass.draw(0..6, 0..1);
        }
    }

    /// Blends one shell of a translucent volume over what lies behind it.
    fn volume_rendering(
        &mut self,
        (layer, field, shell): (&Layer, &Field, Vec2),
        depth: &wgpu::TextureView,
        uniforms: DrawUniforms,
    ) {
        let multisampled = self.output.samples > 1;
        let program = Program::VolumeRendering {
            antialias: layer.options.antialias,
            multisampled,
        };
        for (mut band_uniforms, band) in layer::bands(layer) {
            band_uniforms.shell = shell;
            let band_uniforms = self.pipelines.gpu.uniform("band_uniforms", &band_uniforms);
            let mut resources = layer::traced(field, true);
            resources.extend(pulled(&band_uniforms, &band.samples));
            resources.push((3, band.extras.as_entire_binding()));
            resources.push((
                9 + u32::from(multisampled),
                BindingResource::TextureView(depth),
            ));
            self.bind(program, uniforms, &resources);
            self.pass.draw(0..6, 0..1);
        }
    }

    fn overlays(&mut self, object: &Object<'_>, uniforms: DrawUniforms) {
        for draw in object.draws.iter().filter(|_| object.wireframe) {
            let uniforms = uniforms.with_pen(WIRE_COLOR, WIRE_WIDTH_PX);
            self.bind(
                Program::Wireframe,
                uniforms,
                &pulled(&draw.vertices, &draw.indices),
            );
            self.pass.set_vertex_buffer(0, draw.instances.slice(..));
            // With no base vertex, the arguments of an indexed draw start with those of a plain one.
            self.pass.draw_indirect(&draw.indirect, 0);
        }
        for overlay in &object.overlays {
            for lines in overlay.lines {
                let uniforms = uniforms.with_pen(overlay.color, overlay.width_px);
                self.bind(
                    Program::Segments,
                    uniforms,
                    &pulled(&lines.vertices, &lines.indices),
                );
                self.pass.draw(0..6 * lines.count, 0..1);
            }
        }
    }
}

/// The bindings of a shader that fetches its own vertices or samples.
fn pulled<'a>(
    first: &'a wgpu::Buffer,
    second: &'a wgpu::Buffer,
) -> [(u32, wgpu::BindingResource<'a>); 2] {
    [
        (1, first.as_entire_binding()),
        (2, second.as_entire_binding()),
    ]
}
