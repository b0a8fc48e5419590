//! The passes of a frame.

use wgpu::{RenderPass, TextureFormat, TextureUsages};

use super::draw_uniforms::DrawUniforms;
use super::floor::FloorShadow;
use super::pass::PassRecorder;
use super::pipelines::{Output, Pipelines, Program};
use super::shading::{Prepass, Shading};
use super::target::{self, Part, Scratch};
use super::textures::{light, srgb_bytes};
use super::{Background, Materials, Scene, layer};
use crate::camera::Camera;
use crate::gpu::Gpu;
use crate::mesh::Texture;
use crate::{Error, Result};

/// The attachments of a render pass of the caller's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassFormat {
    /// That of its one colour attachment. As for [`Renderer::draw`].
    pub color: TextureFormat,
    /// That of its depth attachment. With the far reach of reversed depth, only a float one is exact.
    pub depth: TextureFormat,
    /// The samples a pixel (MSAA).
    pub samples: u32,
}

impl PassFormat {
    /// With `Depth32Float`.
    pub fn new(color: TextureFormat, samples: u32) -> Self {
        let depth = Output::new(color, samples).depth;
        Self {
            color,
            depth,
            samples,
        }
    }
}

/// Draws scenes. Keep one: it holds compiled pipelines and the textures of the last frame.
pub struct Renderer {
    pipelines: Pipelines,
    floor: FloorShadow,
    shading: Shading,
    /// The camera that [`Self::prepare_pass`] made `shading` for, until a pass has used it.
    prepared: Option<Camera>,
    unshaded: Shading,
    clay: Materials,
    scratch: Option<Scratch>,
}

impl Renderer {
    /// A renderer on this device.
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            pipelines: Pipelines::new(gpu),
            floor: FloorShadow::new(gpu),
            shading: Shading::new(gpu),
            prepared: None,
            unshaded: Shading::new(gpu),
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
        let output = Output::new(format, samples);
        let has_translucent = check_translucent(&self.pipelines.gpu, scene, output)?;
        let studio = scene.background == Background::Studio;
        if studio && scene.floor.is_some() {
            (self.floor).cast(&mut self.pipelines, encoder, scene, camera);
        }
        self.prepare_pass(encoder, scene, camera)?;
        self.prepared = None;

        let size = camera.size();
        let kept = self.scratch.take().filter(|s| s.fits == (size, output));
        let scratch = kept.unwrap_or_else(|| Scratch::new(&self.pipelines.gpu, size, output));
        let clear = clear_color(scene.background, output);
        let scratch = &*self.scratch.insert(scratch);
        let part = if has_translucent {
            Part::First(clear)
        } else {
            Part::Whole(clear)
        };
        let mut pass = target::begin_part(encoder, target, Some(scratch), part);
        let mut recorder = PassRecorder {
            pass: &mut pass,
            pipelines: &mut self.pipelines,
            output,
            clay: &self.clay,
        };
        let from_eye = DrawUniforms::new(scene, camera, camera.eye());
        recorder.opaque(scene, camera, &self.shading);
        if studio {
            recorder.bind(Program::Backdrop, from_eye, &self.floor.resources());
            recorder.pass.draw(0..3, 0..1);
        }
        recorder.translucent(scene, camera, &self.shading);
        if has_translucent {
            drop(pass);
            pass = target::begin_part(encoder, target, Some(scratch), Part::Second);
            recorder = PassRecorder {
                pass: &mut pass,
                pipelines: &mut self.pipelines,
                output,
                clay: &self.clay,
            };
        }
        recorder.blended(scene, camera, &scratch.depth);
        Ok(())
    }

    /// Records, ahead of [`Self::draw_in_pass`], the shadow map, the ambient occlusion and the order of
    /// translucent triangles. Without it that pass has none of the three.
    ///
    /// # Errors
    /// If the picture is too large for the device, or a layer was cast with another camera.
    pub fn prepare_pass(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene<'_>,
        camera: &Camera,
    ) -> Result<()> {
        target::check_size(&self.pipelines.gpu, camera.size())?;
        layer::check(&scene.layers, camera, 4)?;
        self.shading.record(Prepass {
            encoder,
            pipelines: &mut self.pipelines,
            clay: &self.clay,
            scene,
            camera,
        });
        self.prepared = Some(*camera);
        Ok(())
    }

    /// Draws a scene's models, lit and with depth but with no background, in a pass of the
    /// caller's own, whose attachments are of the camera's size.
    ///
    /// Depth is reversed, as [`Camera::clip_from`] makes it: clear it to 0. A translucent volume is
    /// blended over all that came before, since a pass cannot read its own depth.
    ///
    /// # Errors
    /// If a layer was cast with another camera, or with anti-aliasing in a pass of other than 4 samples.
    pub fn draw_in_pass(
        &mut self,
        pass: &mut RenderPass<'_>,
        scene: &Scene<'_>,
        camera: &Camera,
        format: PassFormat,
    ) -> Result<()> {
        let (gpu, samples) = (self.pipelines.gpu.clone(), format.samples);
        layer::check(&scene.layers, camera, if samples == 4 { 4 } else { 1 })?;
        let own = Output::new(format.color, samples);
        check_translucent(&gpu, scene, own)?;
        // A depth texture of zeros, which hides nothing.
        let kept = self.scratch.take().filter(|s| s.fits == ([1; 2], own));
        let scratch =
            (self.scratch).insert(kept.unwrap_or_else(|| Scratch::new(&gpu, [1; 2], own)));
        let mut recorder = PassRecorder {
            pass,
            pipelines: &mut self.pipelines,
            output: Output {
                depth: format.depth,
                ..own
            },
            clay: &self.clay,
        };
        let shading = match self.prepared.take() == Some(*camera) {
            true => &self.shading,
            false => &self.unshaded,
        };
        recorder.opaque(scene, camera, shading);
        recorder.translucent(scene, camera, shading);
        recorder.blended(scene, camera, &scratch.depth);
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
    /// through its centre, or infinity. Overlays and the floor do not count, and translucent
    /// surfaces and volumes do.
    ///
    /// # Errors
    /// As [`Self::image`], or if a layer was cast with anti-aliasing.
    pub fn distances(&mut self, scene: &Scene<'_>, camera: &Camera) -> Result<Vec<f32>> {
        layer::check(&scene.layers, camera, 1)?;
        let (gpu, format) = (self.pipelines.gpu.clone(), TextureFormat::R32Float);
        let target = readable_target(&gpu, camera, format)?;
        let output = Output::new(format, 1);
        let scratch = Scratch::new(&gpu, camera.size(), output);
        gpu.submit(|encoder| {
            let mut recorder = PassRecorder {
                pass: &mut target::begin(
                    encoder,
                    &target,
                    Some(&scratch),
                    wgpu::Color::TRANSPARENT,
                ),
                pipelines: &mut self.pipelines,
                output,
                clay: &self.clay,
            };
            recorder.distances(scene, camera);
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

/// Whether any volume is translucent, once it is known that one could be drawn.
fn check_translucent(gpu: &Gpu, scene: &Scene<'_>, output: Output) -> Result<bool> {
    let has_translucent = scene.layers.iter().any(|l| l.translucent().is_some());
    if has_translucent && !target::has_readable_depth(gpu, output) {
        let cause = "on OpenGL a translucent volume can be drawn only without anti-aliasing";
        return Err(Error::Invalid(cause.into()));
    }
    Ok(has_translucent)
}

fn readable_target(gpu: &Gpu, camera: &Camera, format: TextureFormat) -> Result<wgpu::TextureView> {
    target::check_size(gpu, camera.size())?;
    let (output, usage) = (Output::new(format, 1), TextureUsages::COPY_SRC);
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
