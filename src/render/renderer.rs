//! The passes of a frame.

use glam::Vec2;
use wgpu::{BindingResource, RenderPass, TextureFormat, TextureUsages};

use super::draw_uniforms::DrawUniforms;
use super::materials::{light, srgb_bytes};
use super::pipelines::{Output, Pipelines, Program};
use super::shadow::Shadow;
use super::target::{self, Part, Scratch};
use super::{Background, Materials, Object, Scene, layer};
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::mesh::Texture;
use crate::raycast::Layer;
use crate::raycast::layer::Field;
use crate::{Error, Result};

const WIRE_COLOR: [u8; 4] = [20, 22, 30, 170];
const WIRE_WIDTH_PX: f32 = 0.9;

/// Draws scenes. Keep one: it holds compiled pipelines and the textures of the last frame.
pub struct Renderer {
    pipelines: Pipelines,
    shadow: Shadow,
    clay: Materials,
    scratch: Option<Scratch>,
}

impl Renderer {
    /// A renderer on this device.
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            pipelines: Pipelines::new(gpu),
            shadow: Shadow::new(gpu),
            clay: Materials::new(gpu, &[]),
            scratch: None,
        }
    }

    /// Records a frame that replaces all of `target`, a view with the given format.
    ///
    /// Targets of 8 or 10 bits receive sRGB, and `Rgba16Float` linear colours. Alpha is premultiplied.
    ///
    /// # Errors
    /// If the target is not of the camera's size, is multisampled or cannot be drawn into, or a
    /// layer was cast with another camera, or with anti-aliasing that the scene lacks.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene<'_>,
        camera: &Camera,
        target: &wgpu::TextureView,
        format: TextureFormat,
    ) -> Result<()> {
        let (texture, [width, height]) = (target.texture(), camera.size());
        if [texture.width(), texture.height(), texture.sample_count()] != [width, height, 1]
            || !texture.usage().contains(TextureUsages::RENDER_ATTACHMENT)
        {
            return Err(Error::Invalid(format!(
                "the target must be a render attachment of {width}x{height} with one sample"
            )));
        }
        let samples = if scene.antialias { 4 } else { 1 };
        layer::check(&scene.layers, camera, samples)?;
        let output = Output { format, samples };
        let has_translucent = scene.layers.iter().any(|l| l.translucent().is_some());
        if has_translucent && !target::has_readable_depth(&self.pipelines.gpu, output) {
            let cause = "on OpenGL a translucent volume can be drawn only without anti-aliasing";
            return Err(Error::Invalid(cause.into()));
        }
        let studio = scene.background == Background::Studio;
        if studio && scene.floor.is_some() {
            (self.shadow).cast(&mut self.pipelines, encoder, scene, camera);
        }

        let size = camera.size();
        let kept = self.scratch.take().filter(|s| s.fits == (size, output));
        let scratch = kept.unwrap_or_else(|| Scratch::new(&self.pipelines.gpu, size, output));
        let clear = clear_color(scene.background, output);
        let (scratch, shells) = (
            &*self.scratch.insert(scratch),
            layer::back_to_front(&scene.layers),
        );
        let part = if shells.is_empty() {
            Part::Whole(clear)
        } else {
            Part::First(clear)
        };
        let mut frame = Frame {
            pass: target::begin_part(encoder, target, Some(scratch), part),
            pipelines: &mut self.pipelines,
            output,
        };
        let uniforms = |origin| DrawUniforms::new(scene, camera, origin);
        for object in &scene.objects {
            let materials = object.materials.unwrap_or(&self.clay);
            frame.surfaces(object, materials, uniforms(object.origin));
        }
        for layer in scene.layers.iter().filter(|l| l.translucent().is_none()) {
            let antialias = layer.options.antialias;
            frame.layer(Program::Layer { antialias }, layer, uniforms(camera.eye()));
        }
        if studio {
            frame.bind(
                Program::Backdrop,
                uniforms(camera.eye()),
                &self.shadow.resources(),
            );
            frame.pass.draw(0..3, 0..1);
        }
        if !shells.is_empty() {
            drop(frame);
            frame = Frame {
                pass: target::begin_part(encoder, target, Some(scratch), Part::Second),
                pipelines: &mut self.pipelines,
                output,
            };
        }
        for shell in shells {
            frame.volume_rendering(shell, &scratch.depth, uniforms(camera.eye()));
        }
        for object in &scene.objects {
            frame.overlays(object, uniforms(object.origin));
        }
        Ok(())
    }

    /// Draws a frame after all submitted work, waits for it and returns its pixels.
    ///
    /// # Errors
    /// If a side is longer than the device allows (8,192 pixels by default), or the device fails.
    pub fn image(&mut self, scene: &Scene<'_>, camera: &Camera) -> Result<Texture> {
        let (gpu, format) = (self.pipelines.gpu.clone(), TextureFormat::Rgba8UnormSrgb);
        let target = readable_target(&gpu, camera, format)?;
        gpu.submit(|encoder| self.draw(encoder, scene, camera, &target, format))?;
        let mut pixels: Vec<[u8; 4]> = gpu.read_texture(&target)?;
        for pixel in &mut pixels {
            // Image files do not premultiply alpha.
            if let [r, g, b, alpha @ 1..=254] = *pixel {
                *pixel = srgb_bytes(light([r, g, b]) * (255.0 / f32::from(alpha)), alpha);
            }
        }
        let [width, height] = camera.size();
        Texture::new(width, height, pixels)
    }

    /// For each pixel, top row first, the distance from the eye to the first surface on the ray
    /// through its centre, or infinity. Overlays and the floor do not count, and the surface of
    /// a translucent volume does.
    ///
    /// # Errors
    /// As [`Self::image`], or if a layer was cast with anti-aliasing.
    pub fn distances(&mut self, scene: &Scene<'_>, camera: &Camera) -> Result<Vec<f32>> {
        layer::check(&scene.layers, camera, 1)?;
        let (gpu, format) = (self.pipelines.gpu.clone(), TextureFormat::R32Float);
        let target = readable_target(&gpu, camera, format)?;
        let output = Output { format, samples: 1 };
        let scratch = Scratch::new(&gpu, camera.size(), output);
        gpu.submit(|encoder| {
            let mut frame = Frame {
                pass: target::begin(encoder, &target, Some(&scratch), wgpu::Color::TRANSPARENT),
                pipelines: &mut self.pipelines,
                output,
            };
            for object in &scene.objects {
                frame.bind(
                    Program::Distance,
                    DrawUniforms::new(scene, camera, object.origin),
                    &[],
                );
                (object.draws.iter()).for_each(|draw| draw.record(&mut frame.pass));
            }
            for layer in &scene.layers {
                frame.layer(
                    Program::LayerDistance,
                    layer,
                    DrawUniforms::new(scene, camera, camera.eye()),
                );
            }
        });
        let unit = camera.distance();
        let in_view_space = gpu.read_texture::<f32>(&target)?.into_iter();
        let distances = in_view_space.map(|distance| match distance {
            0.0 => f32::INFINITY,
            _ => (f64::from(distance) * unit) as f32,
        });
        Ok(distances.collect())
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Renderer({:?})", self.pipelines.gpu)
    }
}

/// A pass that is being recorded.
struct Frame<'a> {
    pass: RenderPass<'a>,
    pipelines: &'a mut Pipelines,
    output: Output,
}

impl Frame<'_> {
    fn bind(
        &mut self,
        program: Program,
        uniforms: DrawUniforms,
        others: &[(u32, wgpu::BindingResource<'_>)],
    ) {
        // A buffer for each use, so that any number of frames can be recorded before a submit.
        let uniforms = self.pipelines.gpu.uniform("uniforms", &uniforms);
        let resources = [(0, uniforms.as_entire_binding())].into_iter();
        let resources = resources.chain(others.iter().cloned());
        (self.pipelines).bind(&mut self.pass, program, self.output, resources);
    }

    fn surfaces(&mut self, object: &Object<'_>, materials: &Materials, mut uniforms: DrawUniforms) {
        let textured = materials.page_count() > 0;
        for page in 0..materials.page_count().max(1) {
            uniforms.page = page;
            for draw in object.draws {
                let painted = draw.paint.is_some();
                let program = Program::Surface { painted, textured };
                self.bind(program, uniforms, &materials.resources(page));
                draw.record(&mut self.pass);
            }
        }
    }

    fn layer(&mut self, program: Program, layer: &Layer, uniforms: DrawUniforms) {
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

fn readable_target(gpu: &Gpu, camera: &Camera, format: TextureFormat) -> Result<wgpu::TextureView> {
    target::check_size(gpu, camera.size())?;
    let (output, usage) = (Output { format, samples: 1 }, TextureUsages::COPY_SRC);
    Ok(target::attachment(gpu, camera.size(), output, usage))
}

fn clear_color(background: Background, output: Output) -> wgpu::Color {
    let Background::Color(color) = background else {
        return wgpu::Color::TRANSPARENT;
    };
    let [r, g, b] = match output.needs_srgb() {
        true => color.map(|byte| f64::from(byte) / 255.0),
        false => light(color).as_dvec3().to_array(),
    };
    wgpu::Color { r, g, b, a: 1.0 }
}
