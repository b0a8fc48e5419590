//! The scene's picture: a texture of its own, so that it can be coarser than the panels, and is
//! drawn again only when something in it has changed.

use marume::Result;
use marume::gpu::Gpu;
use marume::scene::Frame;
use marume::wgpu::{self, TextureFormat};

use super::app::App;
use super::editor::EditorState;
use super::resolution::Quality;
use super::timer::FrameTimer;
use marume::scene::ObjectId;

/// It is drawn as sRGB, so that edges are blended in linear light as `render` does, and copied, since
/// egui wants the bytes as they are. A view of another format would do, but OpenGL has none.
const FORMATS: [TextureFormat; 2] = [TextureFormat::Rgba8UnormSrgb, TextureFormat::Rgba8Unorm];

/// All that a picture depends on.
#[derive(PartialEq)]
struct Subject {
    frame: Frame,
    document: u64,
    gpu_scene: u64,
}

pub struct Picture {
    textures: [wgpu::Texture; 2],
    shows: Option<Subject>,
    /// The share of its rays that is cast. A heavy picture fills in over several frames.
    pub done: f64,
}

impl Picture {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            textures: FORMATS.map(|format| texture(gpu, [1; 2], format)),
            shows: None,
            done: 1.0,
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
        let now = (
            app.editor.document.changes(),
            app.editor.gpu_scene.changes(),
        );
        self.done < 1.0
            || (self.shows.as_ref()).is_none_or(|shows| (shows.document, shows.gpu_scene) != now)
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
        let frame = frame(&app.editor, quality, edited.map(|object| object.id));
        let editor = &mut app.editor;
        let subject = Subject {
            frame,
            document: editor.document.changes(),
            gpu_scene: editor.gpu_scene.changes(),
        };
        let is_new = self.shows.as_ref() != Some(&subject);
        if std::mem::replace(&mut self.done, 1.0) == 1.0 && !is_new {
            return Ok(false);
        }
        let (gpu, size) = (editor.gpu_scene.gpu().clone(), subject.frame.camera.size());
        if self.size() != size {
            self.textures = FORMATS.map(|format| texture(&gpu, size, format));
        }
        // A picture that fails is not tried again until something changes.
        let Subject { frame, .. } = self.shows.insert(subject);
        let [drawn, shown] = &self.textures;
        let view = drawn.create_view(&Default::default());
        if is_new {
            timer.submit(&gpu, |encoder| editor.gpu_scene.prepare(encoder, frame))?;
        }
        self.done = timer.in_driver(|| editor.gpu_scene.resume())?;
        timer.submit(&gpu, |encoder| {
            let outcome = editor.gpu_scene.render(encoder, frame, &view, FORMATS[0]);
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
pub fn frame(editor: &EditorState, quality: Quality, edited: Option<ObjectId>) -> Frame {
    let mut frame = editor.view();
    let scaled = |side| (f64::from(side) * quality.scale).round() as u32;
    frame.camera.resize(frame.camera.size().map(scaled));
    frame.settings.antialias &= quality.antialias;
    frame.settings.edited = edited;
    frame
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
