//! Recording the draw calls of one render pass.

use glam::Vec2;
use wgpu::{BindingResource, RenderPass};

use super::draw_uniforms::DrawUniforms;
use super::materials::{Batch, Traits};
use super::pipelines::{Output, Pipelines, Program, Stage};
use super::shading::{PEELS, Shading};
use super::{Materials, Object, Scene, layer};
use crate::camera::Camera;
use crate::gpu::Draw;
use crate::raycast::Layer;
use crate::raycast::layer::Field;

const WIRE_COLOR: [u8; 4] = [20, 22, 30, 170];
const WIRE_WIDTH_PX: f32 = 0.9;

/// A pass that is being recorded.
pub(super) struct PassRecorder<'a, 'encoder> {
    pub pass: &'a mut RenderPass<'encoder>,
    pub pipelines: &'a mut Pipelines,
    pub output: Output,
    /// For objects with no materials.
    pub clay: &'a Materials,
}

/// More bindings for a draw.
pub(super) type Resources<'a> = &'a [(u32, BindingResource<'a>)];

impl PassRecorder<'_, '_> {
    pub fn opaque(&mut self, scene: &Scene<'_>, camera: &Camera, shading: &Shading) {
        let (shaded, resources) = (shading.is_on(), &shading.resources());
        for object in &scene.objects {
            let uniforms = DrawUniforms::of_object(scene, camera, object);
            self.batches((object, object.draws), uniforms, resources, |batch| {
                let more_maps = batch.has_more_maps();
                let stage = match (batch.traits.is_rich, batch.is_textured()) {
                    (true, _) => Stage::Mapped { shaded, more_maps },
                    (false, true) => Stage::Textured { shaded },
                    (false, false) => Stage::Colored { shaded },
                };
                (!batch.traits.is_sheer).then_some(stage)
            });
        }
        let from_eye = DrawUniforms::new(scene, camera, camera.eye());
        for layer in scene.layers.iter().filter(|l| l.translucent().is_none()) {
            let antialias = layer.options.antialias;
            self.layer(
                Program::Layer { antialias, shaded },
                layer,
                from_eye,
                resources,
            );
        }
    }

    /// The depth of what is opaque among the objects and these layers.
    pub fn depth(&mut self, scene: &Scene<'_>, layers: &[&Layer], camera: &Camera, near: f32) {
        for object in &scene.objects {
            let uniforms = DrawUniforms::of_object(scene, camera, object).with_near(near);
            self.unlit(object, uniforms, [Stage::Depth, Stage::Cutout]);
        }
        let from_eye = DrawUniforms::new(scene, camera, camera.eye()).with_near(near);
        for layer in layers.iter().filter(|l| l.translucent().is_none()) {
            self.layer(Program::LayerDepth, layer, from_eye, &[]);
        }
    }

    /// The distance to every surface.
    pub fn distances(&mut self, scene: &Scene<'_>, camera: &Camera) {
        for object in &scene.objects {
            let uniforms = DrawUniforms::of_object(scene, camera, object);
            self.unlit(object, uniforms, [Stage::Distance, Stage::CutoutDistance]);
        }
        let from_eye = DrawUniforms::new(scene, camera, camera.eye());
        for layer in &scene.layers {
            self.layer(Program::LayerDistance, layer, from_eye, &[]);
        }
    }

    /// The translucent triangles that lie behind `rank` others, at a stage.
    pub fn ranked(
        &mut self,
        (scene, camera): (&Scene<'_>, &Camera),
        (stage, rank): (impl Fn(&Batch) -> Stage, usize),
        resources: Resources<'_>,
    ) {
        for object in &scene.objects {
            let mut uniforms = DrawUniforms::of_object(scene, camera, object);
            uniforms.rank = rank as u32;
            let pick = |batch: &Batch| batch.traits.blends.then(|| stage(batch));
            self.batches((object, object.draws), uniforms, resources, pick);
        }
    }

    /// Translucent triangles, from the farthest to the nearest.
    pub fn translucent(&mut self, scene: &Scene<'_>, camera: &Camera, shading: &Shading) {
        let stage = |batch: &Batch| Stage::Blended {
            shaded: shading.is_on(),
            more_maps: batch.has_more_maps(),
        };
        let resources = shading.translucent_resources();
        let deepest = if shading.is_peeled() { PEELS } else { 0 };
        for rank in (0..=deepest).rev() {
            self.ranked((scene, camera), (stage, rank), &resources);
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

    pub fn bind(&mut self, program: Program, uniforms: DrawUniforms, others: Resources<'_>) {
        // A buffer for each use, so that any number of frames can be recorded before a submit.
        let uniforms = self.pipelines.gpu.uniform("uniforms", &uniforms);
        let resources = [(0, uniforms.as_entire_binding())].into_iter();
        let resources = resources.chain(others.iter().cloned());
        (self.pipelines).bind(self.pass, program, self.output, resources);
    }

    /// An object's triangles at the first stage in one go, or at the second if its materials matter.
    fn unlit(&mut self, object: &Object<'_>, uniforms: DrawUniforms, [whole, cutout]: [Stage; 2]) {
        let batches = object.materials.unwrap_or(self.clay).batches();
        let all = |test: fn(Traits) -> bool| batches.clone().all(|(_, batch)| test(batch.traits));
        let one_sided = all(|traits| traits.one_sided);
        if all(|traits| !traits.has_holes) && (one_sided || all(|traits| !traits.one_sided)) {
            let program = Program::Triangles {
                stage: whole,
                painted: false,
                cull: one_sided.then(|| back_of(object)),
            };
            self.bind(program, uniforms, &[]);
            return object.draws.iter().for_each(|draw| draw.record(self.pass));
        }
        for blends in [false, true] {
            let mut uniforms = uniforms;
            uniforms.rank = blends.into();
            let pick = |&Batch { traits, .. }: &Batch| {
                let is_absent = traits.is_sheer && cutout == Stage::Cutout;
                (traits.blends == blends && !is_absent).then_some(cutout)
            };
            self.batches((object, object.draws), uniforms, &[], pick);
        }
    }

    /// Draws once for each batch of an object's materials for which `pick` gives a stage.
    pub fn batches(
        &mut self,
        (object, draws): (&Object<'_>, &[Draw]),
        mut uniforms: DrawUniforms,
        others: Resources<'_>,
        pick: impl Fn(&Batch) -> Option<Stage>,
    ) {
        let materials = object.materials.unwrap_or(self.clay);
        for (number, batch) in materials.batches() {
            let Some(stage) = pick(batch) else { continue };
            let mut resources = materials.resources(batch, stage.map_count().unwrap_or(0));
            resources.extend_from_slice(others);
            uniforms.batch = number;
            for draw in draws {
                let program = Program::Triangles {
                    stage,
                    painted: draw.paint.is_some(),
                    cull: batch.traits.one_sided.then(|| back_of(object)),
                };
                self.bind(program, uniforms, &resources);
                draw.record(self.pass);
            }
        }
    }

    fn layer(
        &mut self,
        program: Program,
        layer: &Layer,
        uniforms: DrawUniforms,
        others: Resources<'_>,
    ) {
        for (band_uniforms, band) in layer::bands(layer) {
            let band_uniforms = self.pipelines.gpu.uniform("band_uniforms", &band_uniforms);
            let resources = [&pulled(&band_uniforms, &band.samples), others].concat();
            self.bind(program, uniforms, &resources);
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

/// The winding on screen of the triangles that face away, which a mirror swaps.
fn back_of(object: &Object<'_>) -> wgpu::Face {
    match object.axes.determinant() < 0.0 {
        true => wgpu::Face::Front,
        false => wgpu::Face::Back,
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
