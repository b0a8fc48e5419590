//! Following a long job, and stopping it.

use std::ops::{ControlFlow, Range};

use crate::{Error, Result};

/// What a long job tells the share of its work that is done, and asks whether to go on.
///
/// ```
/// # use std::ops::ControlFlow;
/// let show = |done: f64| {
///     eprintln!("{:.0}%", 100.0 * done);
///     ControlFlow::Continue(())
/// };
/// let watch = marume::Watch::new(&show);
/// ```
#[derive(Clone, Copy)]
#[doc(alias = "progress", alias = "cancel", alias = "cancellation token")]
pub struct Watch<'a> {
    watcher: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync),
    /// The part of the whole job that this watch's 0 to 1 stands for.
    start: f64,
    length: f64,
}

impl<'a> Watch<'a> {
    /// Nobody watches, and the job runs to its end.
    pub const NONE: Watch<'static> = Watch::new(&|_| ControlFlow::Continue(()));

    /// `watcher` gets shares from 0 to 1. When it breaks, the job ends with [`Error::Cancelled`].
    pub const fn new(watcher: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        Self {
            watcher,
            start: 0.0,
            length: 1.0,
        }
    }

    /// The watch for one step of a job, which takes this range of its shares.
    pub fn part(self, shares: Range<f64>) -> Self {
        Self {
            start: self.start + self.length * shares.start,
            length: self.length * (shares.end - shares.start),
            ..self
        }
    }

    /// Tells the watcher how much is done.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if it wants no more.
    pub fn report(self, done: f64) -> Result<()> {
        match (self.watcher)(self.start + self.length * done.clamp(0.0, 1.0)) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }
}

impl std::fmt::Debug for Watch<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Watch")
    }
}
