//! The scene's picture: a texture of its own, so that it can be coarser than the panels, and is
//! drawn again only when something in it has changed.

use marume::Result;
use marume::gpu::Gpu;
use marume::render::Renderer;
use marume::wgpu::{self, TextureFormat, TextureUsages};

use super::app::App;
use super::desk::Desk;
use super::meter::Meter;
use super::object::ObjectId;
use super::pace::Quality;
use super::stage::Shot;

/// All that a picture depends on.
#[derive(PartialEq)]
struct Subject {
    shot: Shot,
    document: u64,
    stage: u64,
}

pub struct Picture {
    renderer: Renderer,
    texture: wgpu::Texture,
    shows: Option<Subject>,
}

impl Picture {
    pub fn new(gpu: &Gpu, has_view_formats: bool) -> Self {
        // Where it can be, it is sRGB, so that edges are blended in linear light as `render` does.
        let formats = [TextureFormat::Rgba8Unorm, TextureFormat::Rgba8UnormSrgb];
        Self {
            renderer: Renderer::new(gpu),
            texture: target(gpu, [1; 2], formats[usize::from(has_view_formats)]),
            shows: None,
        }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }

    /// The picture's bytes as they are, which is how egui wants them.
    pub fn view(&self) -> wgpu::TextureView {
        self.texture.create_view(&wgpu::TextureViewDescriptor {
            format: Some(TextureFormat::Rgba8Unorm),
            ..Default::default()
        })
    }

    /// Makes the next [`Self::update`] draw, whatever has changed.
    pub fn forget(&mut self) {
        self.shows = None;
    }

    /// Whether the scene has changed since it was drawn.
    pub fn is_stale(&self, app: &App) -> bool {
        let now = (app.desk.document.changes(), app.desk.stage.changes());
        (self.shows.as_ref()).is_none_or(|shows| (shows.document, shows.stage) != now)
    }

    /// Draws the scene if it has changed, and says whether it had.
    pub fn update(&mut self, app: &mut App, quality: Quality, meter: &mut Meter) -> Result<bool> {
        app.desk.sync();
        let edited = app
            .desk
            .object()
            .ok()
            .filter(|_| app.tools[app.tool].shows_lattice());
        let shot = shot(&app.desk, quality, edited.map(|object| object.id));
        let desk = &mut app.desk;
        let subject = Subject {
            shot,
            document: desk.document.changes(),
            stage: desk.stage.changes(),
        };
        if self.shows.as_ref() == Some(&subject) {
            return Ok(false);
        }
        let (gpu, size, format) = (
            desk.stage.gpu.clone(),
            subject.shot.camera.size(),
            self.texture.format(),
        );
        if self.size() != size {
            self.texture = target(&gpu, size, format);
        }
        // A picture that fails is not tried again until something changes.
        let Subject { shot, .. } = self.shows.insert(subject);
        let view = self.texture.create_view(&Default::default());
        meter.submit(&gpu, |encoder| {
            desk.stage.prepare(encoder, &desk.document, shot)
        })?;
        meter.in_driver(|| desk.stage.finish())?;
        let scene = desk.stage.scene(&desk.document, shot);
        meter.submit(&gpu, |e| {
            self.renderer.draw(e, &scene, &shot.camera, &view, format)
        })?;
        Ok(true)
    }
}

/// The desk's view at a quality. `edited` shows its lattice.
pub fn shot(desk: &Desk, quality: Quality, edited: Option<ObjectId>) -> Shot {
    let (mut camera, mut look) = (desk.camera, desk.look.clone());
    camera.resize(
        camera
            .size()
            .map(|side| (f64::from(side) * quality.scale).round() as u32),
    );
    look.no_antialias |= !quality.antialias;
    Shot {
        camera,
        look,
        seconds: desk.clock.moment(),
        edited,
    }
}

fn target(gpu: &Gpu, [width, height]: [u32; 2], format: TextureFormat) -> wgpu::Texture {
    let plain = [TextureFormat::Rgba8Unorm];
    gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: Some("picture"),
        size: wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &plain[..usize::from(format.is_srgb())],
    })
}
