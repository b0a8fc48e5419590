//! A device that is opened only if a job needs one.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Gpu, GpuOptions};
use crate::Result;

/// A [`Gpu`] that is opened on first use, so that reading a mesh or writing it in another format
/// needs no adapter. Clones share it. Make one of a device that is open already with `into()`.
#[derive(Clone)]
pub struct LazyGpu {
    open: Arc<dyn Fn() -> Result<Gpu> + Send + Sync>,
    opened: Arc<Mutex<Option<Gpu>>>,
}

impl LazyGpu {
    /// `open` is called when the device is first needed.
    pub fn new(open: impl Fn() -> Result<Gpu> + Send + Sync + 'static) -> Self {
        Self {
            open: Arc::new(open),
            opened: Arc::default(),
        }
    }

    /// The device.
    ///
    /// # Errors
    /// If it cannot be opened. The next call tries again.
    pub fn get(&self) -> Result<Gpu> {
        let mut opened = self.lock();
        match &*opened {
            Some(gpu) => Ok(gpu.clone()),
            None => Ok(opened.insert((self.open)()?).clone()),
        }
    }

    /// Lets go of a device that has failed, so that the next use opens another.
    pub fn reset(&self) {
        *self.lock() = None;
    }

    fn lock(&self) -> MutexGuard<'_, Option<Gpu>> {
        self.opened.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for LazyGpu {
    fn default() -> Self {
        Self::new(|| Gpu::new(&GpuOptions::default()))
    }
}

impl From<&Gpu> for LazyGpu {
    fn from(gpu: &Gpu) -> Self {
        let gpu = gpu.clone();
        Self::new(move || Ok(gpu.clone()))
    }
}

impl std::fmt::Debug for LazyGpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("LazyGpu")
    }
}
