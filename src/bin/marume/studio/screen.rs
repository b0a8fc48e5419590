//! A window with a device that can present to it.

use std::sync::Arc;

use marume::gpu::{Gpu, GpuOptions};
use marume::wgpu::{self, CurrentSurfaceTexture};
use marume::{Error, Result};
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

pub struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    /// The window's size as its events last gave it, so that it changes in step with other input.
    pub reported_size: PhysicalSize<u32>,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    /// Whether the surface must be configured before the next frame.
    stale: bool,
}

impl Screen {
    pub fn open(events: &ActiveEventLoop, size: [u32; 2], options: &GpuOptions) -> Result<Self> {
        let limit = wgpu::Limits::default().max_texture_dimension_2d;
        let attributes = Window::default_attributes()
            .with_title("Marume")
            .with_inner_size(LogicalSize::<u32>::from(size.map(|side| side.min(limit))));
        let window = Arc::new(events.create_window(attributes).map_err(failure)?);
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::InstanceDescriptor::new_with_display_handle_from_env(display);
        let instance = wgpu::Instance::new(instance);
        let surface = instance
            .create_surface(Arc::clone(&window))
            .map_err(|error| {
                // With no driver at all, the advice on what to install helps more.
                Gpu::new(options).err().unwrap_or_else(|| failure(error))
            })?;
        let (gpu, adapter) = Gpu::open(&instance, Some(&surface), options)?;
        let config = surface.get_default_config(&adapter, 1, 1);
        let mut config = config.ok_or_else(|| failure("the adapter cannot present to it"))?;
        let formats = surface.get_capabilities(&adapter).formats;
        config.format = (formats.into_iter().find(|f| f.is_srgb())).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        Ok(Self {
            reported_size: window.inner_size(),
            window,
            gpu,
            instance,
            surface,
            config,
            stale: true,
        })
    }

    /// The size to draw at: the window's, within what the device allows.
    pub fn size(&self) -> [u32; 2] {
        let limit = self.gpu.device().limits().max_texture_dimension_2d;
        <[u32; 2]>::from(self.reported_size).map(|side| side.clamp(1, limit))
    }

    /// The texture for the next frame, or `None` if there is none just now.
    pub fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let size = self.size();
        if std::mem::take(&mut self.stale) || size != [self.config.width, self.config.height] {
            [self.config.width, self.config.height] = size;
            self.surface.configure(self.gpu.device(), &self.config);
            self.gpu.wait()?;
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

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::Gpu(format!("cannot draw in a window: {cause}"))
}
