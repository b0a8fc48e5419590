//! The scene's picture: a texture of its own, so that it can be coarser than the panels, and is
//! drawn again only when something in it has changed.

use marume::Result;
use marume::gpu::Gpu;
use marume::render::Renderer;
use marume::wgpu::{self, TextureFormat};

use super::app::App;
use super::editor::EditorState;
use super::object::ObjectId;
use super::resolution::Quality;
use super::stage::Shot;
use super::timer::FrameTimer;

/// It is drawn as sRGB, so that edges are blended in linear light as `render` does, and copied, since
/// egui wants the bytes as they are. A view of another format would do, but OpenGL has none.
const FORMATS: [TextureFormat; 2] = [TextureFormat::Rgba8UnormSrgb, TextureFormat::Rgba8Unorm];

/// All that a picture depends on.
#[derive(PartialEq)]
struct Subject {
    shot: Shot,
    document: u64,
    stage: u64,
}

pub struct Picture {
    renderer: Renderer,
    textures: [wgpu::Texture; 2],
    shows: Option<Subject>,
}

impl Picture {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            renderer: Renderer::new(gpu),
            textures: FORMATS.map(|format| texture(gpu, [1; 2], format)),
            shows: None,
        }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.textures[0].width(), self.textures[0].height()]
    }

    pub fn view(&self) -> wgpu::TextureView {
        self.textures[1].create_view(&Default::default())
    }

    /// Makes the next [`Self::update`] draw, whatever has changed.
    pub fn forget(&mut self) {
        self.shows = None;
    }

    /// Whether the scene has changed since it was drawn.
    pub fn is_stale(&self, app: &App) -> bool {
        let now = (app.editor.document.changes(), app.editor.stage.changes());
        (self.shows.as_ref()).is_none_or(|shows| (shows.document, shows.stage) != now)
    }

    /// Draws the scene if it has changed, and says whether it had.
    pub fn update(
        &mut self,
        app: &mut App,
        quality: Quality,
        timer: &mut FrameTimer,
    ) -> Result<bool> {
        app.editor.sync();
        let edited = app
            .editor
            .object()
            .ok()
            .filter(|_| app.tools[app.tool].shows_lattice());
        let shot = shot(&app.editor, quality, edited.map(|object| object.id));
        let editor = &mut app.editor;
        let subject = Subject {
            shot,
            document: editor.document.changes(),
            stage: editor.stage.changes(),
        };
        if self.shows.as_ref() == Some(&subject) {
            return Ok(false);
        }
        let (gpu, size) = (editor.stage.gpu.clone(), subject.shot.camera.size());
        if self.size() != size {
            self.textures = FORMATS.map(|format| texture(&gpu, size, format));
        }
        // A picture that fails is not tried again until something changes.
        let Subject { shot, .. } = self.shows.insert(subject);
        let [drawn, shown] = &self.textures;
        let view = drawn.create_view(&Default::default());
        timer.submit(&gpu, |encoder| {
            editor.stage.prepare(encoder, &editor.document, shot)
        })?;
        timer.in_driver(|| editor.stage.finish())?;
        let scene = editor.stage.scene(&editor.document, shot);
        timer.submit(&gpu, |encoder| {
            let outcome = (self.renderer).draw(encoder, &scene, &shot.camera, &view, FORMATS[0]);
            encoder.copy_texture_to_texture(
                drawn.as_image_copy(),
                shown.as_image_copy(),
                drawn.size(),
            );
            outcome
        })?;
        Ok(true)
    }
}

/// The editor's view at a quality. `edited` shows its lattice.
pub fn shot(editor: &EditorState, quality: Quality, edited: Option<ObjectId>) -> Shot {
    let (mut camera, mut look) = (editor.camera, editor.look.clone());
    camera.resize(
        camera
            .size()
            .map(|side| (f64::from(side) * quality.scale).round() as u32),
    );
    look.no_antialias |= !quality.antialias;
    Shot {
        camera,
        look,
        seconds: editor.clock.moment(),
        edited,
    }
}

/// A texture to draw pictures into, copy and show.
fn texture(gpu: &Gpu, [width, height]: [u32; 2], format: wgpu::TextureFormat) -> wgpu::Texture {
    use wgpu::TextureUsages as Usage;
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
        usage: Usage::RENDER_ATTACHMENT
            | Usage::TEXTURE_BINDING
            | Usage::COPY_SRC
            | Usage::COPY_DST,
        view_formats: &[],
    })
}
