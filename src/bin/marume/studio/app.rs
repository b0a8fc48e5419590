//! The studio without its window: inputs and commands in, a changed editor out.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::Key;
use marume::Result;
use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::stroke::Sample;
use winit::event::MouseButton;

use super::command::Command;
use super::dialog::{Dialog, PendingAction};
use super::editor::EditorState;
use super::heat::HeatMap;
use super::input::gamepad::Gamepads;
use super::input::{Held, Input};
use super::job::guarded;
use super::recovery::Recovery;
use super::resolution::Mover;
use super::tools::{self, Tool};
use super::{files, samples};

/// A drag over the picture's height turns the model this many radians.
const TURN_PER_HEIGHT: f64 = 4.0;
/// A stick that is held over is a drag of this many heights a second, and a trigger zooms by e to this.
const HEIGHTS_PER_SECOND: f64 = 0.6;
const ZOOM_PER_SECOND: f64 = 1.5;
/// The wheel has no release, so it counts as turning for this long after each click.
const WHEEL_LINGERS: Duration = Duration::from_millis(200);

/// What a held button does.
#[derive(Clone, Copy, PartialEq)]
enum Gesture {
    Orbit,
    Pan,
    Tool,
}

pub struct App {
    pub editor: EditorState,
    pub tools: Vec<Box<dyn Tool>>,
    pub tool: usize,
    pub dialog: Option<Dialog>,
    pub gamepads: Gamepads,
    pub recovery: Recovery,
    pub heat: HeatMap,
    /// Whether the first screen's offer is up.
    pub welcome: bool,
    pub panels: bool,
    pub statistics: bool,
    /// Where the pointer is in the picture, unless it is elsewhere.
    pub hover_px: Option<DVec2>,
    gesture: Option<(MouseButton, Gesture)>,
    /// The samples of a tool's drag that it has not yet seen.
    trail: Vec<Sample>,
    wheel_until: Option<Instant>,
}

impl App {
    pub fn new(editor: EditorState, recovery: Recovery) -> Self {
        Self {
            editor,
            tools: tools::all(),
            tool: 0,
            dialog: recovery.orphan().map(Dialog::Recover),
            gamepads: Gamepads::default(),
            recovery,
            heat: HeatMap::default(),
            welcome: false,
            panels: true,
            statistics: false,
            hover_px: None,
            gesture: None,
            trail: Vec::new(),
            wheel_until: None,
        }
    }

    /// Follows inputs whose places are in the picture's pixels.
    pub fn follow(&mut self, inputs: impl IntoIterator<Item = Input>) {
        let mut dropped = Vec::new();
        for input in inputs {
            if !matches!(input, Input::Move(_)) {
                self.attempt(Self::drag_tool);
            }
            match input {
                Input::Drop(path) => dropped.push(path),
                Input::Move(pen) => self.pointer_moved(pen),
                input => {
                    self.attempt(|app| app.input(input));
                    self.commit();
                }
            }
        }
        self.attempt(Self::drag_tool);
        if !dropped.is_empty() {
            self.attempt(|app| app.open(dropped));
        }
    }

    /// Does something that may fail, in which case the edit under way is taken back and the window says why.
    pub fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = guarded(|| action(self)) {
            // A running job's edit is not this action's to take back.
            if self.editor.job.is_none() {
                self.abort();
            }
            self.editor.notices.fail(&error);
        }
    }

    /// Ends the edit under way as one step of undo, unless the pen or a job is still at it.
    pub fn commit(&mut self) {
        if !self.is_using_tool() && self.editor.job.is_none() {
            self.editor.document.commit();
        }
    }

    /// Moves on everything that moves by itself.
    pub fn advance(&mut self, seconds: f64) {
        self.attempt(|app| app.editor.follow_job(Duration::ZERO));
        // What goes wrong in the background is no reason to give up an edit.
        let editor = &mut self.editor;
        let unsaved = editor.document.unsaved();
        let copied = self
            .recovery
            .follow(&editor.jobs, unsaved, || editor.scene());
        for error in [copied, guarded(|| self.heat.follow(editor))]
            .into_iter()
            .filter_map(Result::err)
        {
            editor.notices.fail(&error);
        }
        self.editor.sync();
        let rates = self.gamepads.rates();
        let is_free = !self.is_using_tool();
        let EditorState {
            camera,
            clock,
            gpu_scene,
            ..
        } = &mut self.editor;
        if is_free && rates != Default::default() {
            let height = f64::from(camera.size()[1]);
            let drag =
                |rate: DVec2| rate * DVec2::new(1.0, -1.0) * height * HEIGHTS_PER_SECOND * seconds;
            orbit(camera, drag(rates.orbit));
            camera.pan(drag(rates.pan));
            camera.zoom((rates.zoom * ZOOM_PER_SECOND * seconds).exp());
        }
        clock.advance(seconds, rates.scrub, gpu_scene.duration());
    }

    /// What is keeping the picture in motion.
    pub fn mover(&self) -> Option<Mover> {
        let is_steered =
            self.gamepads.rates() != Default::default() || self.wheel_rests_at().is_some();
        match self.gesture {
            Some((_, Gesture::Tool)) => Some(Mover::Tool(self.tool)),
            Some(_) => Some(Mover::Camera),
            None if is_steered => Some(Mover::Camera),
            None if self.editor.document.is_editing() => Some(Mover::Tool(self.tool)),
            None => self.editor.clock.playing.then_some(Mover::Clock),
        }
    }

    /// How long until something happens by itself; `None` if nothing will.
    pub fn idle_for(&self) -> Option<Duration> {
        if self.editor.clock.playing || self.gamepads.rates() != Default::default() {
            return Some(Duration::ZERO);
        }
        let due = [self.wheel_rests_at(), self.recovery.due()]
            .into_iter()
            .flatten()
            .min();
        due.map(|due| due.saturating_duration_since(Instant::now()))
    }

    pub fn is_using_tool(&self) -> bool {
        matches!(self.gesture, Some((_, Gesture::Tool)))
    }

    pub fn run(&mut self, command: Command) -> Result<()> {
        let editor = &mut self.editor;
        match command {
            Command::Lattice => editor.settings.lattice ^= true,
            Command::Outlines => editor.settings.outlines ^= true,
            Command::Wireframe => editor.settings.wireframe ^= true,
            Command::Antialias => editor.settings.antialias ^= true,
            Command::Shadows => editor.settings.shadows ^= true,
            Command::AmbientOcclusion => editor.settings.ambient_occlusion ^= true,
            Command::Statistics => self.statistics ^= true,
            Command::Panels => self.panels ^= true,
            // The window sees the loss at its next frame, and recovers as from any other.
            Command::RestartGraphics => editor.gpu_scene.gpu().device().destroy(),
            Command::Escape => return self.back_out(),
            _ if self.is_using_tool() => {}
            _ => return self.run_at_rest(command),
        }
        Ok(())
    }

    /// The commands that must wait for the pen.
    fn run_at_rest(&mut self, command: Command) -> Result<()> {
        let editor = &mut self.editor;
        match command {
            Command::Frame => editor.frame()?,
            Command::Upright => {
                editor.home.up =
                    Some([DVec3::Z, DVec3::Y][usize::from(editor.camera.up() == DVec3::Z)]);
                editor.frame()?;
            }
            Command::Play => editor.clock.toggle(editor.gpu_scene.duration()),
            Command::Help => self.dialog = Some(Dialog::Help),
            Command::Tool(tool) => self.take_tool(tool),
            Command::NextTool(step) => {
                let count = self.tools.len() as isize;
                self.take_tool((self.tool as isize + step).rem_euclid(count) as usize);
            }
            Command::Quit => {
                editor.stop_job();
                self.leave_for(PendingAction::Quit)?;
            }
            _ => {
                editor.check_idle()?;
                return self.edit(command);
            }
        }
        Ok(())
    }

    /// The commands that must wait for a job too.
    fn edit(&mut self, command: Command) -> Result<()> {
        let editor = &mut self.editor;
        match command {
            Command::New => self.leave_for(PendingAction::New)?,
            Command::Open => self.dialog = Some(Dialog::open(editor)),
            Command::Save => self.save(None)?,
            Command::SaveAs => self.dialog = Some(Dialog::save(editor, None)),
            Command::Export => self.dialog = Some(Dialog::export(editor, None)?),
            Command::Publish => self.dialog = Some(Dialog::export(editor, Some("html"))?),
            Command::Add(sample) => {
                self.welcome = false;
                samples::add(editor, sample)?;
            }
            Command::Undo | Command::Redo => {
                let (done, label) = match command {
                    Command::Undo => ("Undid", editor.document.undo()?),
                    _ => ("Redid", editor.document.redo()?),
                };
                let said = label.map(|label| format!("{done}: {label}"));
                editor
                    .notices
                    .say(said.unwrap_or("There is no such step.".into()));
                self.tools[self.tool].reset();
            }
            Command::Duplicate => {
                let mut copy = editor.object()?.clone();
                copy.name += " copy";
                editor.document.add("Duplicate", copy);
            }
            Command::Remove => editor.document.remove("Remove", editor.object()?.id),
            _ => {}
        }
        Ok(())
    }

    /// Saves under the project's name, asking for one if it has none, and then runs an action.
    pub fn save(&mut self, then: Option<PendingAction>) -> Result<()> {
        match self.editor.path.clone() {
            Some(path) => return files::save(&mut self.editor, path, then),
            None => self.dialog = Some(Dialog::save(&self.editor, then)),
        }
        Ok(())
    }

    /// Adds models to the scene, or puts a project in its place.
    pub fn open(&mut self, paths: Vec<PathBuf>) -> Result<()> {
        self.editor.check_idle()?;
        self.welcome = false;
        match paths
            .iter()
            .find(|path| marume::io::FileKind::of(path) == marume::io::FileKind::Project)
        {
            Some(project) => self.leave_for(PendingAction::Open(project.clone())),
            None => files::open_models(&mut self.editor, paths),
        }
    }

    /// Runs an action that gives up the document, after asking if that would lose work.
    fn leave_for(&mut self, action: PendingAction) -> Result<()> {
        self.editor.document.commit();
        match self.editor.document.unsaved() {
            Some(_) => self.dialog = Some(Dialog::Unsaved(action)),
            None => action.run(&mut self.editor)?,
        }
        Ok(())
    }

    pub fn take_tool(&mut self, tool: usize) {
        self.tools[self.tool].reset();
        self.tool = tool;
        let (editor, tool) = (&mut self.editor, &self.tools[tool]);
        let suited = |object: &&_| tool.suits(object);
        // A job gives its result to the object that is selected.
        if editor.job.is_none() && editor.object().ok().filter(suited).is_none() {
            let mut shown = editor
                .document
                .objects()
                .iter()
                .filter(|object| object.visible);
            let other = shown.rfind(suited).map(|object| object.id);
            other.into_iter().for_each(|id| editor.document.select(id));
        }
        if self.tool != 0 {
            self.welcome = false;
            editor.clock.rest();
        }
    }

    /// Drops the gesture under way, and what it has done.
    pub fn abort(&mut self) {
        (self.gesture, self.trail) = (None, Vec::new());
        self.tools[self.tool].reset();
        self.editor.document.cancel();
        self.editor.gpu_scene.drop_previews();
    }

    /// Ends the studio. Unless the user chose to, unsaved work is left as a recovery copy.
    pub fn close(&mut self) {
        self.editor.stop_job();
        if self.editor.quitting || self.editor.document.unsaved().is_none() {
            return self.recovery.discard();
        }
        match self.recovery.rescue(&self.editor.scene()) {
            Ok(path) => {
                (self.editor.notices).say(format!("Unsaved work is in {}.", path.display()))
            }
            Err(error) => self.editor.notices.fail(&error),
        }
    }

    /// Drops all that was on a device which has been replaced.
    pub fn forget_gpu(&mut self) {
        self.heat = HeatMap::default();
        self.tools.iter_mut().for_each(|tool| tool.reset());
        if self.editor.job.is_none() {
            self.abort();
        }
    }

    fn back_out(&mut self) -> Result<()> {
        if self.is_using_tool() {
            self.abort();
        } else if let Some(job) = &self.editor.job {
            job.cancel();
        } else if self.editor.notices.dismiss() {
        } else if self.tool != 0 {
            self.take_tool(0);
        } else {
            return self.run(Command::Quit);
        }
        Ok(())
    }

    fn input(&mut self, input: Input) -> Result<()> {
        match input {
            Input::Release(button) => {
                let ended = self.gesture.take_if(|gesture| gesture.0 == button);
                if let Some((_, Gesture::Tool)) = ended {
                    return self.tools[self.tool].release(&mut self.editor);
                }
            }
            Input::Leave if self.gesture.is_none() => self.hover_px = None,
            Input::Abort if self.is_using_tool() => self.abort(),
            Input::Abort => self.gesture = None,
            Input::Key(Key::Escape, _) if self.dialog.is_some() => self.dialog = None,
            _ if self.dialog.is_some() => {}
            Input::Press(button, pen, held) if self.gesture.is_none() => {
                self.hover_px = Some(pen.position_px);
                self.gesture = Some((button, self.press(button, pen, held)?));
            }
            Input::Zoom(factor) if !self.is_using_tool() => {
                self.editor.camera.zoom(factor);
                self.wheel_until = Some(Instant::now() + WHEEL_LINGERS);
            }
            Input::Key(key, held) => return self.key(key, held),
            _ => {}
        }
        Ok(())
    }

    fn press(&mut self, button: MouseButton, pen: Sample, held: Held) -> Result<Gesture> {
        if held.shift || button == MouseButton::Middle {
            return Ok(Gesture::Pan);
        }
        let (editor, tool) = (&mut self.editor, &mut self.tools[self.tool]);
        if button != MouseButton::Left || editor.job.is_some() || !tool.is_ready(editor) {
            return Ok(Gesture::Orbit);
        }
        // Tools work on the rest pose, so a press on any other only brings that back.
        if self.tool != 0 && editor.clock.moment().is_some() && editor.object()?.moves() {
            editor.clock.rest();
            return Ok(Gesture::Orbit);
        }
        editor.control = held.control;
        let is_taken = tool.press(editor, pen)?;
        // Whoever tries again has read what went wrong.
        (editor.notices.troubles).retain(|trouble| !(is_taken && trouble.0));
        Ok([Gesture::Orbit, Gesture::Tool][usize::from(is_taken)])
    }

    fn pointer_moved(&mut self, pen: Sample) {
        let now = pen.position_px;
        let drag = now - self.hover_px.replace(now).unwrap_or(now);
        match self.gesture {
            Some((_, Gesture::Orbit)) => orbit(&mut self.editor.camera, drag),
            Some((_, Gesture::Pan)) => self.editor.camera.pan(drag),
            Some((_, Gesture::Tool)) => self.trail.push(pen),
            None => {}
        }
    }

    /// A tool sees a frame's samples at once, so that a slow one does not fall behind the pen.
    fn drag_tool(&mut self) -> Result<()> {
        match &std::mem::take(&mut self.trail)[..] {
            [] => Ok(()),
            trail => self.tools[self.tool].drag(&mut self.editor, trail),
        }
    }

    fn key(&mut self, key: Key, held: Held) -> Result<()> {
        let mut keys = self.tools.iter().map(|tool| tool.caption().key);
        let tool = keys.position(|own| own == key && held == Held::default());
        match Command::of_key(key, held).or(tool.map(Command::Tool)) {
            Some(command) => self.run(command),
            None if self.is_using_tool() || self.editor.job.is_some() => Ok(()),
            None if !self.tools[self.tool].is_ready(&self.editor) => Ok(()),
            None => self.tools[self.tool].key(&mut self.editor, key),
        }
    }

    fn wheel_rests_at(&self) -> Option<Instant> {
        self.wheel_until.filter(|&until| until > Instant::now())
    }
}

fn orbit(camera: &mut Camera, drag_px: DVec2) {
    let turn = drag_px * TURN_PER_HEIGHT / f64::from(camera.size()[1]);
    camera.orbit(-turn.x, turn.y);
}
