//! An open window: its stage, camera and clock.

use std::time::{Duration, Instant};

use marume::Result;
use marume::camera::{Camera, CameraOptions};
use marume::render::Renderer;
use serde_json::json;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;

use super::Args;
use super::controls::{self, Command, Mouse};
use super::screen::Screen;
use crate::cli::context::Context;
use crate::cli::render::cast::Role;
use crate::cli::render::stage::Stage;

const TITLE_INTERVAL: Duration = Duration::from_millis(500);

pub struct Viewer {
    screen: Screen,
    renderer: Renderer,
    stage: Stage,
    /// The camera that the flags asked for, which framing goes back to.
    home: CameraOptions,
    camera: Camera,
    mouse: Mouse,
    name: String,
    /// The moment on show, and while it is playing, when that was.
    seconds: f64,
    playing_since: Option<Instant>,
    frames: u64,
    rate: Rate,
}

/// The frames drawn since the title last changed. Time spent idle does not count against them.
#[derive(Default)]
struct Rate {
    frames: u32,
    busy: Duration,
    shown: Option<Instant>,
}

impl Viewer {
    pub fn open(
        context: &Context,
        events: &ActiveEventLoop,
        roles: Vec<Role>,
        args: Args,
    ) -> Result<Self> {
        let mut home = args.camera.options();
        let screen = Screen::open(events, home.size, &context.gpu_options())?;
        home.size = screen.size();
        let names = roles.iter().filter_map(|role| role.path.file_name());
        let name = Vec::from_iter(names.map(|name| name.to_string_lossy())).join(", ");
        let settings = (args.stage.detail, args.stage.look);
        let stage = Stage::new(context, &screen.gpu, roles, settings, None)?;
        screen.window.request_redraw();
        Ok(Self {
            renderer: Renderer::new(&screen.gpu),
            camera: stage.camera(&home, false)?,
            playing_since: (stage.duration() > 0.0).then(Instant::now),
            screen,
            stage,
            home,
            mouse: Mouse::default(),
            name,
            seconds: 0.0,
            frames: 0,
            rate: Rate::default(),
        })
    }

    pub fn handle(
        &mut self,
        context: &Context,
        events: &ActiveEventLoop,
        event: &WindowEvent,
    ) -> Result<()> {
        let before = self.camera;
        self.mouse.steer(event, &mut self.camera);
        let command = match event {
            WindowEvent::RedrawRequested => return self.draw(context),
            WindowEvent::Resized(size) => {
                self.screen.reported_size = *size;
                None
            }
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Some(Command::Quit),
            // Keys that were already down when the window gained focus are not meant for it.
            WindowEvent::KeyboardInput {
                event,
                is_synthetic: false,
                ..
            } => controls::command(event),
            _ => None,
        };
        let exposed = matches!(
            event,
            WindowEvent::Resized(_) | WindowEvent::Occluded(false)
        );
        if exposed || command.is_some() || self.camera != before {
            self.screen.window.request_redraw();
        }
        let look = &mut self.stage.look;
        match command {
            Some(Command::Lattice) => look.lattice ^= true,
            Some(Command::Outlines) => look.outlines ^= true,
            Some(Command::Wireframe) => look.wireframe ^= true,
            Some(Command::Antialias) => look.no_antialias ^= true,
            Some(Command::Pause) => {
                let start = self.playing_since.is_none() && self.stage.duration() > 0.0;
                self.playing_since = start.then(Instant::now);
            }
            Some(Command::Frame) => {
                self.home.size = self.screen.size();
                self.camera = self.stage.camera(&self.home, false)?;
            }
            Some(Command::Quit) => events.exit(),
            None => {}
        }
        Ok(())
    }

    /// Where the viewer stands, so that `render` can take the same picture.
    pub fn report(&self) -> serde_json::Value {
        json!({
            "camera": self.camera,
            "time": self.seconds,
            "frames": self.frames,
            "models": self.stage.models(),
        })
    }

    fn draw(&mut self, context: &Context) -> Result<()> {
        let start = Instant::now();
        let Some(frame) = self.screen.acquire()? else {
            return Ok(());
        };
        if let Some(since) = &mut self.playing_since {
            self.seconds += (start - std::mem::replace(since, start)).as_secs_f64();
            self.screen.window.request_redraw();
        }
        let (gpu, texture) = (&self.screen.gpu, &frame.texture);
        self.camera.resize([texture.width(), texture.height()]);
        gpu.submit(|encoder| {
            (self.stage).prepare(encoder, &self.camera, Some(self.seconds))?;
            let (scene, view) = (self.stage.scene(), texture.create_view(&Default::default()));
            (self.renderer).draw(encoder, &scene, &self.camera, &view, texture.format())
        })?;
        self.screen.window.pre_present_notify();
        gpu.queue().present(frame);
        // Waiting brings failures to light, and keeps slow frames from queueing up behind the mouse.
        gpu.wait()?;

        self.frames += 1;
        self.rate.frames += 1;
        self.rate.busy += start.elapsed();
        if (self.rate.shown).is_none_or(|shown| shown.elapsed() >= TITLE_INTERVAL) {
            let Rate { frames, busy, .. } = std::mem::take(&mut self.rate);
            self.screen.window.set_title(&format!(
                "Marume - {} - {} triangles - {:.1} fps",
                self.name,
                self.stage.read_triangle_count(context)?,
                f64::from(frames) / busy.as_secs_f64()
            ));
            self.rate.shown = Some(Instant::now());
        }
        Ok(())
    }
}
