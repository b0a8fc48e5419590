//! The passes before a frame: the shadow map, ambient occlusion, and the order of translucent triangles.
//!
//! The shadow map is drawn with the very triangles that the eye sees, so a surface cannot shade itself
//! by being tessellated otherwise. Only beyond the picture does a coarse stand-in cast.

use glam::{DAffine3, Mat4};
use wgpu::BindingResource::{self, Sampler, TextureView};
use wgpu::{CommandEncoder, TextureFormat};

use super::draw_uniforms::DrawUniforms;
use super::light::{is_in_view, light_camera};
use super::pass::PassRecorder;
use super::pipelines::{Output, Pipelines, Program, Stage};
use super::{Materials, Scene, target};
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::mesh::Bounds;

/// So many translucent surfaces at a pixel are sorted. Any behind them blend in the order of drawing.
pub(super) const PEELS: usize = 3;
/// How far ambient occlusion reaches, as a share of the models' diagonal.
const REACH: f64 = 0.05;
/// The near planes of the two depth maps, as fractions of the distance to the target. That of the picture
/// would leave depth too few digits on OpenGL, which first stretches it from -1 to 1.
const LIGHT_NEAR: f32 = 0.5;
const OCCLUSION_NEAR: f32 = 0.01;
/// The bits of two `f32`, since OpenGL may not draw into such floats.
const OCCLUSION: Output = Output::new(TextureFormat::Rg32Uint, 1);

shared_struct!(
    "shaders/shading.wgsl",
    struct ShadingUniforms {
        other_from_view: Mat4,
        texel: f32,
        reach: f32,
        _padding: [u32; 2],
    }
);

/// What those passes leave. A map that is not in use is one texel.
pub(super) struct Shading {
    gpu: Gpu,
    values: ShadingUniforms,
    uniform: wgpu::Buffer,
    shadow_map: wgpu::TextureView,
    comparison: wgpu::Sampler,
    depth: wgpu::TextureView,
    /// Before and after the blur.
    occlusion: [wgpu::TextureView; 2],
    peels: [wgpu::TextureView; PEELS],
    is_peeled: bool,
}

/// What the passes of one frame are recorded with.
pub(super) struct Prepass<'a> {
    pub encoder: &'a mut CommandEncoder,
    pub pipelines: &'a mut Pipelines,
    pub clay: &'a Materials,
    pub scene: &'a Scene<'a>,
    pub camera: &'a Camera,
}

impl Shading {
    /// With nothing shaded or sorted.
    pub fn new(gpu: &Gpu) -> Self {
        let values = ShadingUniforms::default();
        Self {
            gpu: gpu.clone(),
            values,
            uniform: gpu.uniform("shading", &values),
            shadow_map: map(gpu, [1; 2], Output::DEPTH),
            comparison: gpu.device().create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                compare: Some(wgpu::CompareFunction::GreaterEqual),
                ..Default::default()
            }),
            depth: map(gpu, [1; 2], Output::DEPTH),
            occlusion: std::array::from_fn(|_| map(gpu, [1; 2], OCCLUSION)),
            peels: std::array::from_fn(|_| map(gpu, [1; 2], Output::DEPTH)),
            is_peeled: false,
        }
    }

    /// Records the passes that a frame needs.
    pub fn record(&mut self, mut frame: Prepass<'_>) {
        let (scene, camera) = (frame.scene, frame.camera);
        // A lone layer has its own exact shadows.
        let has_casters = !scene.objects.is_empty() || !scene.light_layers.is_empty();
        let bounds = scene.floor.filter(|_| scene.shadows && has_casters);
        let light = bounds.and_then(|bounds| Some((light_camera(bounds, camera)?, bounds)));
        let bounds = scene.floor.filter(|_| scene.ambient_occlusion);
        self.values = ShadingUniforms {
            reach: bounds.map_or(0.0, |b| REACH * b.diagonal() / camera.distance()) as f32,
            ..light.map_or_else(Default::default, |(light, _)| between(camera, &light))
        };
        self.uniform = self.gpu.uniform("shading", &self.values);
        let blends = |materials: &Materials| materials.batches().any(|(_, b)| b.traits.blends);
        self.is_peeled = (scene.objects.iter()).any(|object| object.materials.is_some_and(blends));

        let size_if = |is_used: bool| if is_used { camera.size() } else { [1; 2] };
        let (gpu, full) = (&self.gpu, size_if(self.values.reach > 0.0));
        let shadow_size = light.map_or([1; 2], |(light, _)| light.size());
        resize(gpu, &mut self.shadow_map, shadow_size, Output::DEPTH);
        resize(gpu, &mut self.depth, full, Output::DEPTH);
        for view in &mut self.occlusion {
            resize(gpu, view, full.map(|side| side.div_ceil(2)), OCCLUSION);
        }
        for view in &mut self.peels {
            resize(gpu, view, size_if(self.is_peeled), Output::DEPTH);
        }

        if let Some((light, bounds)) = light {
            self.cast_shadows(&mut frame, &light, bounds);
        }
        if self.values.reach > 0.0 {
            self.find_occlusion(&mut frame);
        }
        for (rank, peel) in self.peels.iter().enumerate().filter(|_| self.is_peeled) {
            frame.depth_pass(peel, |recorder| {
                let nearer = [(17, TextureView(&self.peels[(rank + PEELS - 1) % PEELS]))];
                recorder.ranked((scene, camera), (|_: &_| Stage::Peel, rank), &nearer);
            });
        }
    }

    fn cast_shadows(&self, frame: &mut Prepass<'_>, light: &Camera, bounds: Bounds) {
        let (scene, camera) = (frame.scene, frame.camera);
        let layers = scene.light_layers.iter().filter(|l| l.camera == *light);
        let to_eye = self.gpu.uniform("shading", &between(light, camera));
        frame.depth_pass(&self.shadow_map, |recorder| {
            recorder.depth(scene, &Vec::from_iter(layers.copied()), light, LIGHT_NEAR);
            let objects = scene.objects.iter().filter(|_| !is_in_view(bounds, camera));
            for object in objects.filter(|object| !std::ptr::eq(object.shadow, object.draws)) {
                let uniforms = DrawUniforms::of_object(scene, light, object).with_near(LIGHT_NEAR);
                let resources = [(13, to_eye.as_entire_binding())];
                recorder.batches((object, object.shadow), uniforms, &resources, |_| {
                    Some(Stage::Unseen)
                });
            }
        });
    }

    fn find_occlusion(&self, frame: &mut Prepass<'_>) {
        let (scene, camera) = (frame.scene, frame.camera);
        frame.depth_pass(&self.depth, |recorder| {
            recorder.depth(scene, &scene.layers, camera, OCCLUSION_NEAR)
        });
        let uniforms = (self.gpu).uniform(
            "uniforms",
            &DrawUniforms::new(scene, camera, camera.eye()).with_near(OCCLUSION_NEAR),
        );
        let [noisy, smooth] = &self.occlusion;
        for (program, from, to) in [
            (Program::Occlusion, (1, TextureView(&self.depth)), noisy),
            (Program::OcclusionBlur, (16, TextureView(noisy)), smooth),
        ] {
            let mut pass = target::begin(frame.encoder, to, None, wgpu::Color::TRANSPARENT);
            let resources = [
                (0, uniforms.as_entire_binding()),
                (13, self.uniform.as_entire_binding()),
                from,
            ];
            (frame.pipelines).bind(&mut pass, program, OCCLUSION, resources);
            pass.draw(0..3, 0..1);
        }
    }

    /// Whether there is a shadow map or any occlusion to look up.
    pub fn is_on(&self) -> bool {
        self.values.texel > 0.0 || self.values.reach > 0.0
    }

    pub fn is_peeled(&self) -> bool {
        self.is_peeled
    }

    /// What `shading.wgsl` binds.
    pub fn resources(&self) -> Vec<(u32, BindingResource<'_>)> {
        let resources = [
            self.uniform.as_entire_binding(),
            TextureView(&self.shadow_map),
            Sampler(&self.comparison),
            TextureView(&self.occlusion[1]),
        ];
        (13..).zip(resources).collect()
    }

    /// What `blended_fragment` binds: the peels instead of the occlusion.
    pub fn translucent_resources(&self) -> Vec<(u32, BindingResource<'_>)> {
        let shadows = self.resources().into_iter().take(3);
        (shadows.chain((17..).zip(self.peels.iter().map(TextureView)))).collect()
    }
}

impl Prepass<'_> {
    fn depth_pass(&mut self, depth: &wgpu::TextureView, draw: impl FnOnce(&mut PassRecorder)) {
        draw(&mut PassRecorder {
            pass: &mut target::begin_depth(self.encoder, depth),
            pipelines: self.pipelines,
            output: Output::DEPTH,
            clay: self.clay,
        });
    }
}

/// For looking from one camera's view space into the picture of the `other`.
fn between(own: &Camera, other: &Camera) -> ShadingUniforms {
    let world_from_view = DAffine3::from_mat3_translation(own.axes() * own.distance(), own.eye());
    let mut clip = other.precise_clip_from(world_from_view) / other.distance();
    clip.w_axis.z = LIGHT_NEAR.into();
    let width = 2.0 * other.half_extent().x * other.distance();
    ShadingUniforms {
        other_from_view: clip.as_mat4(),
        texel: (width / f64::from(other.size()[0]) / own.distance()) as f32,
        ..ShadingUniforms::default()
    }
}

fn map(gpu: &Gpu, size: [u32; 2], output: Output) -> wgpu::TextureView {
    target::attachment(gpu, size, output, wgpu::TextureUsages::TEXTURE_BINDING)
}

fn resize(gpu: &Gpu, view: &mut wgpu::TextureView, size: [u32; 2], output: Output) {
    if [view.texture().width(), view.texture().height()] != size {
        *view = map(gpu, size, output);
    }
}
