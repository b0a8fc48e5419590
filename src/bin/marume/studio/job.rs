//! Work on another thread, with progress and a way to stop it.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use marume::gpu::LazyGpu;
use marume::{Error, Result, Watch};

/// What all jobs share.
#[derive(Clone)]
pub struct JobRunner {
    /// A device apart from the window's, since waiting on a device waits for all of its work.
    gpu: LazyGpu,
    /// Asks the window for a frame.
    wake: Arc<dyn Fn() + Send + Sync>,
}

/// What a job has at hand.
pub struct Worker<'a, T> {
    pub watch: Watch<'a>,
    pub gpu: &'a LazyGpu,
    jobs: &'a JobRunner,
    latest: &'a Mutex<Option<T>>,
}

pub struct Job<T> {
    pub label: String,
    shared: Arc<Shared<T>>,
    outcome: Receiver<Result<T>>,
}

struct Shared<T> {
    /// The bits of an `f64`.
    done: AtomicU64,
    cancelled: AtomicBool,
    latest: Mutex<Option<T>>,
}

impl JobRunner {
    pub fn new(gpu: LazyGpu, wake: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            gpu,
            wake: Arc::new(wake),
        }
    }

    pub fn start<T: Send + 'static>(
        &self,
        label: impl Into<String>,
        work: impl FnOnce(&Worker<'_, T>) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        let (sender, outcome) = channel();
        let job = Job {
            label: label.into(),
            shared: Arc::new(Shared {
                done: AtomicU64::default(),
                cancelled: AtomicBool::default(),
                latest: Mutex::default(),
            }),
            outcome,
        };
        let (jobs, shared) = (self.clone(), Arc::clone(&job.shared));
        std::thread::spawn(move || {
            let watcher = |done: f64| {
                shared.done.store(done.to_bits(), Relaxed);
                match shared.cancelled.load(Relaxed) {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            };
            let outcome = guarded(|| {
                work(&Worker {
                    watch: Watch::new(&watcher),
                    gpu: &jobs.gpu,
                    jobs: &jobs,
                    latest: &shared.latest,
                })
            });
            if matches!(outcome, Err(Error::Gpu(_))) {
                jobs.gpu.reset();
            }
            // So that whoever waits for the outcome is the last to hold a partial result.
            drop(shared);
            sender.send(outcome).ok();
            (jobs.wake)();
        });
        job
    }
}

impl<T> Worker<'_, T> {
    /// Offers a result so far, in place of any that the window has not yet taken.
    pub fn show(&self, partial: T) {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(partial);
        (self.jobs.wake)();
    }
}

impl<T> Job<T> {
    pub fn done(&self) -> f64 {
        f64::from_bits(self.shared.done.load(Relaxed))
    }

    /// The job stops at its next report. One that is past its last still ends well.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.shared.cancelled.load(Relaxed)
    }

    pub fn take_partial(&self) -> Option<T> {
        let latest = self.shared.latest.lock();
        latest.unwrap_or_else(PoisonError::into_inner).take()
    }

    /// The outcome, if it comes within `patience`.
    pub fn wait(&self, patience: Duration) -> Option<Result<T>> {
        match self.outcome.recv_timeout(patience) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(Error::Cancelled)),
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Turns a panic into an error, so that it costs no work. wgpu panics in places once a device is lost.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied());
        let cause = cause.unwrap_or("no cause was given");
        Err(Error::Gpu(format!("something broke: {cause}")))
    })
}
