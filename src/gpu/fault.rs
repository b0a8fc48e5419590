//! A device's failures as errors, where wgpu would panic.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::panic::caught;
use crate::{Error, ErrorKind, Result};

#[derive(Default)]
pub(super) struct Faults {
    /// The first error that was reported since [`Self::check`] last looked.
    first: Mutex<Option<Error>>,
    /// Whether the device is gone for good.
    lost: AtomicBool,
}

impl Faults {
    /// Takes the place of wgpu's handler, which panics even on running out of memory.
    pub fn listen(self: &Arc<Self>, device: &wgpu::Device) {
        let [errors, losses] = [(); 2].map(|()| Arc::clone(self));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            errors.report(match error {
                wgpu::Error::OutOfMemory { .. } => Error::gpu(ErrorKind::OutOfMemory, ""),
                error => Error::gpu(ErrorKind::Gpu, error),
            });
        }));
        device.set_device_lost_callback(move |_, cause| losses.lose(&cause));
    }

    /// Blocks until the device is idle or lost. A failure stays for [`Self::check`].
    pub fn wait(&self, device: &wgpu::Device) {
        if self.lost.load(Relaxed) {
            return;
        }
        // wgpu has no other way of waiting, and this one panics if the driver reports a loss.
        match caught(|| device.poll(wgpu::PollType::wait_indefinitely())) {
            Some(Ok(_)) => {}
            Some(Err(error)) => self.report(Error::gpu(ErrorKind::Gpu, error)),
            None => self.lose("while waiting for it"),
        }
    }

    /// A loss is reported for ever after, and anything else once.
    pub fn check(&self) -> Result<()> {
        let first = self
            .first
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        match first {
            // wgpu gives up a device whose driver has no memory for the commands themselves.
            Some(error) if error.kind() == ErrorKind::OutOfMemory => Err(error),
            _ if self.lost.load(Relaxed) => Err(Error::gpu(ErrorKind::DeviceLost, "")),
            first => first.map_or(Ok(()), Err),
        }
    }

    fn report(&self, error: Error) {
        let mut first = self.first.lock().unwrap_or_else(PoisonError::into_inner);
        first.get_or_insert(error);
    }

    fn lose(&self, cause: &str) {
        log::info!("the device is gone: {cause}");
        self.lost.store(true, Relaxed);
    }
}
