//! The window: models under an orbit camera, playing whatever moves them.

mod controls;
mod screen;
mod viewer;

use marume::{Error, Result};
use serde_json::json;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use crate::cli::context::{Context, Report, tell};
use crate::cli::render::CameraArgs;
use crate::cli::render::cast::{self, Role};
use crate::cli::render::stage_args::StageArgs;
use viewer::Viewer;

/// Show models in a window
#[derive(clap::Args, Default)]
#[command(after_help = controls::HELP)]
pub struct Args {
    #[command(flatten)]
    stage: StageArgs,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let roles = cast::read(context, &args.stage)?;
    let events = EventLoop::new().map_err(|error| {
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
        waiting: Some((roles, args)),
        viewer: None,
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
    /// What to show, until the system lets a window open.
    waiting: Option<(Vec<Role>, Args)>,
    viewer: Option<Viewer>,
    /// The report, or the first failure.
    outcome: Result<serde_json::Value>,
}

impl Studio<'_> {
    fn fail(&mut self, events: &ActiveEventLoop, error: Error) {
        (self.outcome, self.viewer) = (Err(error), None);
        events.exit();
    }
}

impl ApplicationHandler for Studio<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some((roles, args)) = self.waiting.take() {
            match Viewer::open(self.context, events, roles, args) {
                Ok(viewer) => {
                    tell(controls::HELP);
                    self.viewer = Some(viewer);
                }
                Err(error) => self.fail(events, error),
            }
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let handled = self
            .viewer
            .as_mut()
            .map(|v| v.handle(self.context, events, &event));
        if let Some(Err(error)) = handled {
            self.fail(events, error);
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The window's surface must go before the connection to the display does.
        if let Some(viewer) = self.viewer.take() {
            self.outcome = Ok(viewer.report());
        }
    }
}
