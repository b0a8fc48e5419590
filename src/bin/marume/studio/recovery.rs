//! Copies of unsaved work, and finding those that a studio left behind when it was killed.
//!
//! Each studio has a lock file beside its copy. The system lets the lock go however the process
//! ends, so a copy whose lock is free belongs to nobody.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use marume::{Error, Result, Watch};

use super::files;
use super::job::{Job, JobRunner};
use marume::scene::Scene;

/// How soon after an edit a copy is written, at the least.
const DELAY: Duration = Duration::from_secs(1);
/// A large project waits this many times as long as it took to write.
const REST_RATIO: u32 = 5;

/// A copy, and the lock that makes it ours.
pub struct Slot {
    pub path: PathBuf,
    lock: File,
}

impl Slot {
    fn take(path: PathBuf) -> std::io::Result<Self> {
        let lock = File::create(path.with_extension("lock"))?;
        lock.try_lock()?;
        Ok(Self { path, lock })
    }

    pub fn age(&self) -> Duration {
        let written = self.path.metadata().and_then(|file| file.modified());
        (written.ok().and_then(|at| at.elapsed().ok())).unwrap_or_default()
    }

    pub fn discard(self) {
        std::fs::remove_file(&self.path).ok();
        drop(self.lock);
        std::fs::remove_file(self.path.with_extension("lock")).ok();
    }
}

pub struct Recovery {
    folder: Option<PathBuf>,
    slot: Option<Slot>,
    /// The state of the document that the copy holds or is about to.
    copied: Option<u64>,
    due: Option<Instant>,
    rest: Duration,
    writing: Option<Job<Duration>>,
}

/// `MARUME_RECOVERY`, or else a folder among the user's own data.
pub fn default_folder() -> Option<PathBuf> {
    let own = || dirs::state_dir().or_else(dirs::data_local_dir);
    let given = std::env::var_os("MARUME_RECOVERY").map(PathBuf::from);
    given.or_else(|| Some(own()?.join("marume").join("recovery")))
}

impl Recovery {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self {
            folder,
            slot: None,
            copied: None,
            due: None,
            rest: DELAY,
            writing: None,
        }
    }

    /// The newest copy that belongs to nobody.
    pub fn orphan(&self) -> Option<Slot> {
        let files = std::fs::read_dir(self.folder.as_ref()?).ok()?.flatten();
        let copies = files
            .map(|f| f.path())
            .filter(|p| files::is_project_name(p));
        (copies.filter_map(|path| Slot::take(path).ok())).min_by_key(Slot::age)
    }

    /// Makes a recovered copy ours, so that it stays until the work is saved or given up.
    pub fn adopt(&mut self, slot: Slot, state: u64) {
        self.discard();
        (self.slot, self.copied) = (Some(slot), Some(state));
    }

    /// When [`Self::follow`] next has something to do.
    pub fn due(&self) -> Option<Instant> {
        self.due.filter(|_| self.writing.is_none())
    }

    /// Keeps the copy up with `unsaved`, the state of the document if that is in no file.
    pub fn follow(
        &mut self,
        jobs: &JobRunner,
        unsaved: Option<u64>,
        project: impl FnOnce() -> Scene,
    ) -> Result<()> {
        if let Some(job) = &self.writing {
            let Some(outcome) = job.wait(Duration::ZERO) else {
                return Ok(());
            };
            self.writing = None;
            self.rest = DELAY.max(outcome.map_err(failure)? * REST_RATIO);
        }
        if unsaved.is_none() {
            self.discard();
        }
        if unsaved == self.copied {
            self.due = None;
        } else if *self.due.get_or_insert(Instant::now() + self.rest) <= Instant::now() {
            (self.copied, self.due) = (unsaved, None);
            let (path, project) = (self.path().map_err(failure)?, project());
            self.writing = Some(jobs.start("", move |worker| {
                let start = Instant::now();
                files::write_project(&path, &project, worker.watch).map(|()| start.elapsed())
            }));
        }
        Ok(())
    }

    /// Writes a copy at once, for a studio that must end, and says where.
    pub fn rescue(&mut self, project: &Scene) -> Result<PathBuf> {
        self.settle();
        let path = self.path()?;
        files::write_project(&path, project, Watch::NONE).map(|()| path)
    }

    pub fn discard(&mut self) {
        self.settle();
        self.slot.take().into_iter().for_each(Slot::discard);
        self.copied = None;
    }

    /// Gives up the copy that is being written.
    fn settle(&mut self) {
        if let Some(job) = self.writing.take() {
            job.cancel();
            job.wait(Duration::MAX);
        }
    }

    fn path(&mut self) -> Result<PathBuf> {
        if let Some(slot) = &self.slot {
            return Ok(slot.path.clone());
        }
        let homeless = || Error::Invalid("there is no home folder; set MARUME_RECOVERY".into());
        let folder: &Path = self.folder.as_ref().ok_or_else(homeless)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let name = format!("{}-{}", now.as_micros(), std::process::id());
        let path = folder.join(name).with_extension(files::PROJECT_EXTENSION);
        let slot = std::fs::create_dir_all(folder).and_then(|()| Slot::take(path));
        let slot = slot.map_err(|error| crate::args::about(folder, error))?;
        Ok(self.slot.insert(slot).path.clone())
    }
}

fn failure(cause: Error) -> Error {
    Error::Invalid(format!("no recovery copy was written: {cause}"))
}
