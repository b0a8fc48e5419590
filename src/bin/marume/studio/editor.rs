//! All that a tool works with: the document, its copy on the GPU, the camera and the running job.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use marume::camera::{Camera, CameraOptions};
use marume::glam::{DVec2, DVec3};
use marume::io::LoadOptions;
use marume::mesh::Bounds;
use marume::model::{MeshModel, Model};
use marume::scene::{Frame, GpuScene, Object, ObjectId, RenderSettings, Scene};
use marume::{Error, Result};

use super::document::Document;
use super::editable::Editable;
use super::job::{Job, JobRunner, Worker};
use super::losses::KnownLosses;
use crate::args::scene::cut_open;
use crate::args::tell;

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
    pub gpu_scene: GpuScene,
    pub editable: Option<Editable>,
    pub camera: Camera,
    /// What framing starts from.
    pub home: CameraOptions,
    pub wants_framing: bool,
    pub settings: RenderSettings,
    /// The pixels of `--section`, until the picture's size is known.
    pub wants_section: Option<[DVec2; 3]>,
    pub clock: Clock,
    /// Whether a fitted lattice is coloured by its distance from its scan.
    pub shows_heat: bool,
    /// The mean and the largest of those distances, and the one that is red, in percent.
    pub heat: Option<[f64; 3]>,
    /// Whether Ctrl was held when the pen came down.
    pub control: bool,
    pub pixels_per_point: f64,
    pub load_options: LoadOptions,
    pub losses: KnownLosses,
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
    pub fn new(gpu_scene: GpuScene, jobs: JobRunner, home: CameraOptions) -> Result<Self> {
        Ok(Self {
            document: Document::default(),
            path: None,
            placeholder: None,
            folder: std::env::current_dir().unwrap_or_default(),
            gpu_scene,
            editable: None,
            camera: Camera::framing(&[], &home)?,
            home,
            wants_framing: false,
            settings: RenderSettings::default(),
            wants_section: None,
            clock: Clock::default(),
            shows_heat: false,
            heat: None,
            control: false,
            pixels_per_point: 1.0,
            load_options: LoadOptions::default(),
            losses: KnownLosses::default(),
            jobs,
            job: None,
            notices: Notices::default(),
            quitting: false,
        })
    }

    /// The document and the view, as a project file holds them.
    pub fn scene(&self) -> Scene {
        let mut scene = Scene::default();
        (scene.objects, scene.camera) = (self.document.objects().to_vec(), Some(self.camera));
        scene.selected = self.document.selected().map(|object| object.id);
        scene
    }

    /// Puts a project in place of the document.
    pub fn load(&mut self, scene: Scene, path: Option<PathBuf>) {
        let (size, camera) = (self.camera.size(), scene.camera.unwrap_or(self.camera));
        self.document = Document::of(scene.objects);
        (scene.selected.into_iter()).for_each(|id| self.document.select(id));
        (self.camera, self.home.up) = (camera, Some(camera.up()));
        self.camera.resize(size);
        (self.path, self.clock, self.wants_framing) = (path, Clock::default(), false);
    }

    /// The view as it stands.
    pub fn view(&self) -> Frame {
        let mut frame = Frame::new(self.camera, self.clock.moment());
        frame.settings = self.settings;
        frame
    }

    /// The selected object.
    pub fn object(&self) -> Result<&Object> {
        (self.document.selected()).ok_or_else(|| Error::Invalid("no object is selected".into()))
    }

    pub fn mesh(&self) -> Result<Arc<MeshModel>> {
        match self.object()?.model() {
            Model::Mesh(model) => Ok(Arc::clone(model)),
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

    /// Gives the selected object another model, which no recipe describes.
    pub fn set_model(&mut self, label: &str, model: impl Into<Model>) -> Result<()> {
        self.change(label, |object| object.set_model(model.into(), None))
    }

    /// Brings the GPU's copy up to date, and reports what could not be shown.
    pub fn sync(&mut self) {
        let updated = match self.document.is_editing() {
            true => self.gpu_scene.update_draft(self.document.objects()),
            false => self.gpu_scene.update(self.document.objects()),
        };
        for warning in self.gpu_scene.take_warnings() {
            self.notices.add(false, warning);
        }
        updated.unwrap_or_else(|error| self.notices.fail(&error));
    }

    /// The bounding box of the selected object.
    pub fn bounds(&mut self) -> Result<Option<Bounds>> {
        self.sync();
        Ok(self.gpu_scene.object_bounds(self.object()?.id))
    }

    /// The point of the selected object under a pixel.
    pub fn pick_selected(&mut self, at_px: DVec2) -> Result<Option<DVec3>> {
        let selected = self.object()?.id;
        Ok(self.pick(at_px, |id| id == selected)?.map(|hit| hit.1))
    }

    pub fn frame(&mut self) -> Result<()> {
        self.sync();
        self.home.size = self.camera.size();
        self.camera = Camera::framing(&self.gpu_scene.extent(), &self.home)?;
        Ok(())
    }

    /// Does what had to wait for the picture's size to be known.
    pub fn settle_view(&mut self) -> Result<()> {
        if std::mem::take(&mut self.wants_framing) {
            self.frame()?;
        }
        if let Some(pixels) = self.wants_section.take() {
            self.sync();
            let (frame, mut objects) = (self.view(), self.document.objects().to_vec());
            cut_open(&mut self.gpu_scene, &frame, pixels, &mut objects)?;
            (objects.into_iter()).for_each(|object| self.document.replace("Section", object));
            self.document.commit_as_no_work();
        }
        Ok(())
    }

    /// The nearest of the shown objects that are `wanted` under a pixel, and the point.
    pub fn pick(
        &mut self,
        at_px: DVec2,
        wanted: impl Fn(ObjectId) -> bool,
    ) -> Result<Option<(ObjectId, DVec3)>> {
        self.sync();
        let pick = self.gpu_scene.pick(&self.view(), at_px, wanted)?;
        Ok(pick.map(|pick| (pick.object, pick.position)))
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
            self.gpu_scene.drop_previews();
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
