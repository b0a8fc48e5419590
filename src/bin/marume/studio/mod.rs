//! The studio: every tool in one window.
//!
//! The [`document`] is the truth, on the CPU, and edits swap whole objects in it, so that undo is
//! exact and a lost device costs nothing. A [`GpuScene`] follows it on the GPU. [`tools`] turn the pen
//! into calls of the library, and [`app`] joins them with no window in display, which is how the tests
//! drive it. [`window`] and [`ui`] are the rest.

mod app;
mod command;
mod compiler;
mod dialog;
mod document;
mod editable;
mod editor;
mod export;
mod files;
mod heat;
mod input;
mod job;
mod losses;
mod picture;
mod recovery;
mod resolution;
mod samples;
mod screen;
#[cfg(test)]
pub mod tests;
mod timer;
mod tools;
mod ui;
mod window;

use std::sync::Arc;

use marume::model::Rounding;
use marume::scene::GpuScene;
use marume::{Error, Result, wgpu};
use serde_json::json;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use crate::args::scene::{Opened, SceneArgs};
use crate::args::{CameraArgs, Context, Report};
use app::App;
use editor::EditorState;
use input::gamepad;
use job::JobRunner;
use recovery::Recovery;
use screen::Screen;
use window::Window;

const DEFAULT_SIZE: [u32; 2] = [1280, 720];

/// Open the window, on models, a project or a built-in sample
#[derive(clap::Args, Default)]
#[command(after_help = "In the window, F1 lists the keys and buttons.")]
pub struct Args {
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    camera: CameraArgs,
}

/// What other threads tell the window.
enum Message {
    Wake,
    Gamepad(usize, gamepad::Event),
    #[cfg(target_os = "linux")]
    Pen(input::wayland::Frame),
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let opened = args.scene.open(context)?;
    let events = EventLoop::with_user_event().build().map_err(|error| {
        // winit puts a place in its own source before the cause.
        let cause = error.to_string();
        let cause = cause.rsplit(": ").next().unwrap_or_default();
        let cause = cause.trim_end_matches('.');
        Error::Invalid(format!(
            "there is no display to open a window on ({cause}). \
            `marume render -o picture.png` draws without one"
        ))
    })?;
    let mut studio = Studio {
        context,
        proxy: events.create_proxy(),
        waiting: Some((opened, args)),
        window: None,
        #[cfg(target_os = "linux")]
        axes: None,
        outcome: Ok(json!({})),
    };
    let ran = events.run_app(&mut studio);
    let json = studio.outcome?;
    ran.map_err(|error| Error::Invalid(format!("the window failed: {error}")))?;
    let text = String::new();
    Ok(Report { text, json })
}

struct Studio<'a> {
    context: &'a Context,
    proxy: EventLoopProxy<Message>,
    /// What to show, until the system lets a window open.
    waiting: Option<(Opened, Args)>,
    window: Option<Window>,
    #[cfg(target_os = "linux")]
    axes: Option<input::x11::Axes>,
    /// The report, or the first failure.
    outcome: Result<serde_json::Value>,
}

impl Studio<'_> {
    fn open(&mut self, events: &ActiveEventLoop, opened: Opened, args: Args) -> Result<Window> {
        let limit = wgpu::Limits::default().max_texture_dimension_2d;
        let size = args
            .camera
            .size
            .unwrap_or(DEFAULT_SIZE)
            .map(|side| side.min(limit));
        let attributes = winit::window::Window::default_attributes()
            .with_title("Marume")
            .with_inner_size(LogicalSize::<u32>::from(size));
        let native = Arc::new(events.create_window(attributes).map_err(screen::failure)?);
        let (options, display) = (self.context.gpu_options(), events.owned_display_handle());
        let screen = Screen::open(&native, display.clone(), &options)?;

        let [waker, pads] = [(); 2].map(|()| self.proxy.clone());
        let jobs = JobRunner::new(self.context.lazy_gpu().clone(), move || {
            drop(waker.send_event(Message::Wake))
        });
        gamepad::listen(move |id, event| pads.send_event(Message::Gamepad(id, event)).is_ok());
        #[cfg(target_os = "linux")]
        if winit::platform::x11::ActiveEventLoopExtX11::is_x11(events) {
            self.axes = input::x11::Axes::connect();
        } else {
            let pens = self.proxy.clone();
            input::wayland::listen(display.clone(), move |frame| {
                drop(pens.send_event(Message::Pen(frame)))
            });
        }

        let gpu_scene = GpuScene::new(&screen.gpu, &args.scene.surface.options());
        let mut editor = EditorState::new(gpu_scene, jobs, args.camera.options())?;
        (editor.settings, editor.wants_section) =
            (args.scene.look.settings(), args.scene.look.section);
        editor.load_options = self.context.load_options(Rounding::Display);
        editor.load_options.read.overrule_unit = false;
        editor.notices.warn("graphics", screen.gpu.warnings());
        let mut app = App::new(editor, Recovery::new(recovery::default_folder()));
        let is_welcome = args.scene.files.is_empty() && args.scene.sample.is_none();
        files::start_with(&mut app, opened, is_welcome)?;
        Ok(Window::new(app, native, screen, display, options))
    }

    fn follow(&mut self, events: &ActiveEventLoop, step: impl FnOnce(&mut Window) -> Result<()>) {
        if let Some(Err(error)) = self.window.as_mut().filter(|_| !events.exiting()).map(step) {
            self.outcome = Err(error);
            events.exit();
        }
    }
}

impl ApplicationHandler<Message> for Studio<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self
            .waiting
            .take()
            .map(|(opened, args)| self.open(events, opened, args))
        {
            Some(Ok(window)) => self.window = Some(window),
            Some(Err(error)) => {
                self.outcome = Err(error);
                events.exit();
            }
            None => {}
        }
    }

    fn new_events(&mut self, _: &ActiveEventLoop, cause: StartCause) {
        if let (Some(window), StartCause::ResumeTimeReached { .. }) = (&mut self.window, cause) {
            window.wake();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        #[cfg(target_os = "linux")]
        if let Some((window, axes)) = self.window.as_mut().zip(self.axes.as_ref())
            && matches!(event, WindowEvent::MouseInput { state, .. } if state.is_pressed())
        {
            window.inputs.set_axis(axes.pressure());
        }
        self.follow(events, |window| window.handle(&event));
    }

    fn user_event(&mut self, events: &ActiveEventLoop, message: Message) {
        self.follow(events, |window| {
            match message {
                Message::Wake => window.wake(),
                Message::Gamepad(id, event) => {
                    let before = window.app.gamepads.rates();
                    let command = window.app.gamepads.follow(id, event);
                    if let Some(command) = command.filter(|_| window.app.dialog.is_none()) {
                        window.app.attempt(|app| app.run(command));
                    }
                    // A stick that trembles within its dead zone is no reason to draw.
                    if command.is_some() || window.app.gamepads.rates() != before {
                        window.wake();
                    }
                }
                #[cfg(target_os = "linux")]
                Message::Pen(frame) => {
                    window.inputs.set_pressure(frame.pressure);
                    for event in frame.events(window.native.scale_factor()) {
                        window.handle(&event)?;
                    }
                    window.inputs.set_pressure(None);
                }
            }
            Ok(())
        });
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if let Some(window) = &self.window {
            events.set_control_flow(window.due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
            if window.app.editor.quitting {
                events.exit();
            }
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The window's surface must go before the connection to the display does.
        let Some(mut window) = self.window.take() else {
            return;
        };
        if self.outcome.is_ok() {
            self.outcome = Ok(window.report());
        }
        window.app.close();
    }
}
