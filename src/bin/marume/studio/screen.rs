//! A device that presents to the window, and egui's painter on it. All of it is made anew when the device is lost.

use std::sync::Arc;

use marume::gpu::{Gpu, GpuOptions};
use marume::wgpu::{self, CurrentSurfaceTexture};
use marume::{Error, Result};
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::job::guarded;
use super::picture::Picture;
use super::timer::FrameTimer;

pub struct Screen {
    pub gpu: Gpu,
    pub picture: Picture,
    /// What egui calls the picture.
    pub picture_id: egui::TextureId,
    pub input: egui_winit::State,
    painter: egui_wgpu::Renderer,
    window: Arc<Window>,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    /// Whether the surface must be configured before the next frame.
    stale: bool,
}

impl Screen {
    pub fn open(
        window: &Arc<Window>,
        display: OwnedDisplayHandle,
        options: &GpuOptions,
    ) -> Result<Self> {
        // egui's painter panics if memory runs out.
        guarded(|| Self::new(window, display, options))
    }

    fn new(
        window: &Arc<Window>,
        display: OwnedDisplayHandle,
        options: &GpuOptions,
    ) -> Result<Self> {
        let instance =
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(display));
        let instance = wgpu::Instance::new(instance);
        let surface = instance
            .create_surface(Arc::clone(window))
            .map_err(|error| {
                // With no driver at all, the advice on what to install helps more.
                Gpu::new(options).err().unwrap_or_else(|| failure(error))
            })?;
        let (gpu, adapter) = Gpu::open(&instance, Some(&surface), options)?;
        let config = surface.get_default_config(&adapter, 1, 1);
        let mut config = config.ok_or_else(|| failure("the adapter cannot present to it"))?;
        // egui blends bytes of sRGB as they are.
        let plain = [
            wgpu::TextureFormat::Bgra8Unorm,
            wgpu::TextureFormat::Rgba8Unorm,
        ];
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = (formats.into_iter().find(|f| plain.contains(f))).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;

        let plainest = egui_wgpu::RendererOptions {
            dithering: false,
            ..Default::default()
        };
        let mut painter = egui_wgpu::Renderer::new(gpu.device(), config.format, plainest);
        let picture = Picture::new(&gpu);
        let (scale, side) = (
            window.scale_factor() as f32,
            gpu.device().limits().max_texture_dimension_2d,
        );
        let (context, root) = (super::ui::context(), egui::ViewportId::ROOT);
        Ok(Self {
            picture_id: painter.register_native_texture(
                gpu.device(),
                &picture.view(),
                wgpu::FilterMode::Nearest,
            ),
            input: egui_winit::State::new(
                context,
                root,
                window,
                Some(scale),
                None,
                Some(side as usize),
            ),
            window: Arc::clone(window),
            gpu,
            picture,
            painter,
            instance,
            surface,
            config,
            stale: true,
        })
    }

    /// Hands the picture to egui after it was drawn. One that is stretched is filtered.
    pub fn show_picture(&mut self, is_stretched: bool) {
        let filter =
            [wgpu::FilterMode::Nearest, wgpu::FilterMode::Linear][usize::from(is_stretched)];
        let (device, view) = (self.gpu.device(), self.picture.view());
        (self.painter).update_egui_texture_from_wgpu_texture(
            device,
            &view,
            filter,
            self.picture_id,
        );
    }

    /// Keeps egui's textures up to date. It is due even for a frame that is not shown.
    pub fn update_textures(&mut self, changes: &mut egui::TexturesDelta) -> Vec<egui::TextureId> {
        let (set, freed) = (
            Vec::from_iter(changes.set.drain()),
            Vec::from_iter(changes.free.drain()),
        );
        for (id, parts) in set {
            for part in &parts {
                (self.painter).update_texture(self.gpu.device(), self.gpu.queue(), id, part);
            }
        }
        freed
    }

    pub fn free_textures(&mut self, freed: &[egui::TextureId]) {
        freed.iter().for_each(|id| self.painter.free_texture(id));
    }

    /// Paints the window and waits, which brings failures to light and keeps slow frames from
    /// queueing up behind the pen.
    pub fn present(
        &mut self,
        shapes: &[egui::ClippedPrimitive],
        screen: &egui_wgpu::ScreenDescriptor,
        timer: &mut FrameTimer,
    ) -> Result<()> {
        if let Some(frame) = timer.in_driver(|| self.acquire(screen.size_in_pixels))? {
            let (gpu, view) = (&self.gpu, frame.texture.create_view(&Default::default()));
            timer.submit(gpu, |encoder| {
                (self.painter).update_buffers(gpu.device(), gpu.queue(), encoder, shapes, screen);
                let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                    color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                        view: &view,
                        depth_slice: None,
                        resolve_target: None,
                        ops: wgpu::Operations {
                            load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                            store: wgpu::StoreOp::Store,
                        },
                    })],
                    ..Default::default()
                });
                self.painter
                    .render(&mut pass.forget_lifetime(), shapes, screen);
            });
            self.window.pre_present_notify();
            timer.in_driver(|| gpu.queue().present(frame));
        }
        timer.in_driver(|| self.gpu.wait())
    }

    /// Paints nothing but a line of text. The user's input is left for a later frame.
    pub fn present_notice(&mut self, text: &str, size: [u32; 2]) -> Result<()> {
        let context = self.input.egui_ctx().clone();
        let limit = self.gpu.device().limits().max_texture_dimension_2d;
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: size.map(|side| side.min(limit)),
            pixels_per_point: egui_winit::pixels_per_point(&context, &self.window),
        };
        let corner = screen
            .size_in_pixels
            .map(|side| side as f32 / screen.pixels_per_point);
        let raw = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_max(egui::Pos2::ZERO, corner.into())),
            events: Vec::new(),
            ..self.input.egui_input().clone()
        };
        let mut output = context.run_ui(raw, |root| {
            egui::CentralPanel::default()
                .show(root, |ui| ui.centered_and_justified(|ui| ui.label(text)));
        });
        let freed = self.update_textures(&mut output.textures_delta);
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        self.present(&shapes, &screen, &mut FrameTimer::start())?;
        self.free_textures(&freed);
        Ok(())
    }

    /// Says whether it succeeded. wgpu refuses if a job's thread submits work meanwhile.
    fn configure(&self) -> Result<bool> {
        let device = self.gpu.device();
        let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
        self.surface.configure(device, &self.config);
        let refusal = pollster::block_on(scope.pop()).map(|error| error.to_string());
        self.gpu.wait()?;
        match refusal {
            Some(cause) if cause.contains("come idle") => Ok(false),
            Some(cause) => Err(failure(cause)),
            None => Ok(true),
        }
    }

    /// The texture for the next frame, or `None` if there is none just now.
    fn acquire(&mut self, size: [u32; 2]) -> Result<Option<wgpu::SurfaceTexture>> {
        if std::mem::take(&mut self.stale) || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            if !self.configure()? {
                self.stale = true;
                self.window.request_redraw();
                return Ok(None);
            }
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(texture) => return Ok(Some(texture)),
            CurrentSurfaceTexture::Suboptimal(texture) => {
                self.stale = true;
                return Ok(Some(texture));
            }
            // The window asks for a frame again when it is uncovered.
            CurrentSurfaceTexture::Occluded => return Ok(None),
            CurrentSurfaceTexture::Timeout => {}
            CurrentSurfaceTexture::Outdated => self.stale = true,
            CurrentSurfaceTexture::Lost => {
                let surface = self.instance.create_surface(Arc::clone(&self.window));
                (self.surface, self.stale) = (surface.map_err(failure)?, true);
            }
            CurrentSurfaceTexture::Validation => {
                self.gpu.wait()?;
                return Err(failure("it gave no texture"));
            }
        }
        self.window.request_redraw();
        Ok(None)
    }
}

pub fn failure(cause: impl std::fmt::Display) -> Error {
    Error::Gpu(format!("cannot draw in a window: {cause}"))
}
