//! All that a tool works with: the document, its copy on the GPU, the camera and the running job.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use marume::camera::{Camera, CameraOptions};
use marume::glam::{DVec2, DVec3};
use marume::io::ReadOptions;
use marume::{Error, Result};

use super::document::Document;
use super::job::{Job, JobRunner, Worker};
use super::object::{Body, Object, ObjectId, Polygonal};
use super::project::Project;
use super::stage::{Stage, View};
use crate::cli::context::tell;
use crate::cli::render::stage_args::Look;

/// A job that ends within this time is waited for, so that the next stroke finds it done.
const PATIENCE: Duration = Duration::from_millis(120);
const MAX_NOTICES: usize = 4;

/// What a job does to the editor, once it is back on the window's thread.
pub type Finish = Box<dyn FnOnce(&mut EditorState) -> Result<()> + Send>;

pub struct EditorState {
    pub document: Document,
    /// The project's file, once it has one.
    pub path: Option<PathBuf>,
    /// [`Document::changes`] of the first screen's model, which the first file to be opened replaces.
    pub placeholder: Option<u64>,
    /// The folder that was last opened from or written to.
    pub folder: PathBuf,
    pub stage: Stage,
    pub camera: Camera,
    /// What framing starts from.
    pub home: CameraOptions,
    pub wants_framing: bool,
    pub look: Look,
    pub clock: Clock,
    /// Whether a fitted lattice is coloured by its distance from its scan.
    pub shows_heat: bool,
    /// The mean and the largest of those distances, and the one that is red, in percent.
    pub heat: Option<[f64; 3]>,
    /// Whether Ctrl was held when the pen came down.
    pub control: bool,
    pub pixels_per_point: f64,
    pub read_options: ReadOptions,
    pub jobs: JobRunner,
    pub job: Option<Job<Finish>>,
    pub notices: Notices,
    pub quitting: bool,
}

/// The moment of the animations that is on show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    pub seconds: f64,
    pub playing: bool,
    /// If not, models are in their rest pose.
    pub posed: bool,
}

/// What the window has to say. All of it goes to standard error too.
#[derive(Default)]
pub struct Notices {
    /// What was last done.
    pub status: String,
    /// Errors, marked true, and warnings. They stay until they are dismissed.
    pub troubles: Vec<(bool, String)>,
}

impl EditorState {
    pub fn new(stage: Stage, jobs: JobRunner, home: CameraOptions, look: Look) -> Result<Self> {
        Ok(Self {
            document: Document::default(),
            path: None,
            placeholder: None,
            folder: std::env::current_dir().unwrap_or_default(),
            stage,
            camera: Camera::framing(&[], &home)?,
            home,
            wants_framing: false,
            look,
            clock: Clock::default(),
            shows_heat: false,
            heat: None,
            control: false,
            pixels_per_point: 1.0,
            read_options: ReadOptions::default(),
            jobs,
            job: None,
            notices: Notices::default(),
            quitting: false,
        })
    }

    pub fn project(&self) -> Project {
        Project {
            objects: self.document.objects().to_vec(),
            selected: self.document.selected().map(|object| object.id),
            camera: self.camera,
        }
    }

    /// Puts a project in place of the document.
    pub fn load(&mut self, mut project: Project, path: Option<PathBuf>) {
        project.camera.resize(self.camera.size());
        self.document = Document::of(project.objects);
        (project.selected.into_iter()).for_each(|id| self.document.select(id));
        (self.camera, self.home.up) = (project.camera, Some(project.camera.up()));
        (self.path, self.clock, self.wants_framing) = (path, Clock::default(), false);
    }

    /// The selected object.
    pub fn object(&self) -> Result<&Object> {
        (self.document.selected()).ok_or_else(|| Error::Invalid("no object is selected".into()))
    }

    pub fn polygonal(&self) -> Result<Arc<Polygonal>> {
        match &self.object()?.body {
            Body::Polygons(polygonal) => Ok(Arc::clone(polygonal)),
            _ => Err(Error::Invalid("this needs a mesh or a lattice".into())),
        }
    }

    /// Changes the selected object, as part of the edit under way.
    pub fn change(&mut self, label: &str, change: impl FnOnce(&mut Object)) -> Result<()> {
        let mut object = self.object()?.clone();
        change(&mut object);
        self.document.replace(label, object);
        Ok(())
    }

    /// Gives the selected object another body, which no recipe describes.
    pub fn set_body(&mut self, label: &str, body: impl Into<Body>) -> Result<()> {
        self.change(label, |object| object.set_body(body.into(), None))
    }

    /// Brings the stage up to date, and reports what could not be shown.
    pub fn sync(&mut self) {
        self.stage.sync(&self.document, &mut self.notices);
    }

    /// The selected object on the GPU.
    pub fn view(&mut self) -> Result<&mut View> {
        self.sync();
        let id = self.object()?.id;
        self.stage.view(id)
    }

    /// The point of the selected object under a pixel.
    pub fn pick_selected(&mut self, at_px: DVec2) -> Result<Option<DVec3>> {
        let id = self.object()?.id;
        Ok(self.pick(at_px, |object| object.id == id)?.map(|hit| hit.1))
    }

    pub fn frame(&mut self) -> Result<()> {
        self.sync();
        self.home.size = self.camera.size();
        self.camera = Camera::framing(&self.stage.read_extent(&self.document)?, &self.home)?;
        Ok(())
    }

    /// Does what had to wait for the picture's size to be known.
    pub fn settle_view(&mut self) -> Result<()> {
        if std::mem::take(&mut self.wants_framing) {
            self.frame()?;
        }
        let Some(pixels) = self.look.section.take() else {
            return Ok(());
        };
        let mut points = [self.camera.eye(); 4];
        for (point, pixel) in points.iter_mut().zip(pixels) {
            let missed =
                || Error::Invalid(format!("--section: there is nothing at the pixel {pixel}"));
            *point = self
                .pick(pixel, |object| object.polygonal().is_none())?
                .ok_or_else(missed)?
                .1;
        }
        for mut object in self.document.objects().to_vec() {
            object.sight.section = Some(points).filter(|_| object.polygonal().is_none());
            self.document.replace("Section", object);
        }
        self.document.commit_as_no_work();
        Ok(())
    }

    /// The nearest of the shown objects that are `wanted` under a pixel, and the point.
    pub fn pick(
        &mut self,
        at_px: DVec2,
        wanted: impl Fn(&Object) -> bool,
    ) -> Result<Option<(ObjectId, DVec3)>> {
        self.sync();
        let (mut hits, eye) = (Vec::new(), self.camera.eye());
        for object in self
            .document
            .objects()
            .iter()
            .filter(|o| o.visible && wanted(o))
        {
            if let Ok(view) = self.stage.view(object.id) {
                hits.extend(
                    view.pick(object, &self.camera, at_px)?
                        .map(|point| (object.id, point)),
                );
            }
        }
        Ok(hits
            .into_iter()
            .min_by(|a, b| a.1.distance(eye).total_cmp(&b.1.distance(eye))))
    }

    pub fn check_idle(&self) -> Result<()> {
        let busy = |job: &Job<_>| format!("{} is still running; Esc cancels it", job.label);
        (self.job.as_ref()).map_or(Ok(()), |job| Err(Error::Invalid(busy(job))))
    }

    /// Starts a job. Nothing else changes the document until it has ended.
    pub fn start(
        &mut self,
        label: &str,
        work: impl FnOnce(&Worker<'_, Finish>) -> Result<Finish> + Send + 'static,
    ) -> Result<()> {
        self.check_idle()?;
        self.job = Some(self.jobs.start(label, work));
        self.follow_job(PATIENCE)
    }

    /// Takes in what the job has made, waiting for its end for as long as `patience`.
    pub fn follow_job(&mut self, patience: Duration) -> Result<()> {
        let Some(job) = &self.job else {
            return Ok(());
        };
        let Some(outcome) = job.wait(patience) else {
            return job.take_partial().map_or(Ok(()), |show| show(self));
        };
        self.job = None;
        outcome?(self)
    }

    /// Cancels the job and waits for it, so that it leaves no file half written.
    pub fn stop_job(&mut self) {
        self.job.iter().for_each(Job::cancel);
        if self.follow_job(Duration::MAX).is_err() {
            self.document.cancel();
            self.stage.drop_previews();
        }
    }
}

/// Names the type of a job's result.
pub fn finish(then: impl FnOnce(&mut EditorState) -> Result<()> + Send + 'static) -> Finish {
    Box::new(then)
}

impl Clock {
    pub fn moment(self) -> Option<f64> {
        self.posed.then_some(self.seconds)
    }

    pub fn rest(&mut self) {
        (self.playing, self.posed) = (false, false);
    }

    pub fn toggle(&mut self, duration: f64) {
        self.playing = !self.playing && duration > 0.0;
        self.posed |= self.playing;
    }

    pub fn scrub(&mut self, seconds: f64) {
        (self.seconds, self.playing, self.posed) = (seconds, false, true);
    }

    /// Lets `seconds` pass, in which the moment is scrubbed at `rate` if that is not zero.
    pub fn advance(&mut self, seconds: f64, rate: f64, duration: f64) {
        if duration == 0.0 {
            self.playing = false;
        } else if rate != 0.0 {
            self.scrub((self.seconds + rate * seconds).rem_euclid(duration));
        } else if self.playing {
            self.seconds += seconds;
        }
    }
}

impl Notices {
    pub fn say(&mut self, status: impl Into<String>) {
        self.status = status.into();
        tell(&self.status);
    }

    pub fn warn(&mut self, about: impl Display, warnings: &[impl Display]) {
        for warning in warnings {
            self.add(false, format!("{about}: {warning}"));
        }
    }

    pub fn fail(&mut self, error: &Error) {
        match error {
            Error::Cancelled => self.say("Cancelled."),
            error => self.add(true, error.to_string()),
        }
    }

    /// False if there was nothing to dismiss.
    pub fn dismiss(&mut self) -> bool {
        !std::mem::take(&mut self.troubles).is_empty()
    }

    fn add(&mut self, is_error: bool, text: String) {
        tell(format_args!(
            "{}: {text}",
            ["warning", "error"][usize::from(is_error)]
        ));
        self.troubles.retain(|trouble| trouble.1 != text);
        self.troubles.push((is_error, text));
        if self.troubles.len() > MAX_NOTICES {
            // Warnings make way first.
            let oldest = self.troubles.iter().position(|trouble| !trouble.0);
            self.troubles.remove(oldest.unwrap_or(0));
        }
    }
}
