//! Opening an adapter, or borrowing the caller's device.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::kernel::PipelineCache;
use super::{Family, Tuning};
use crate::{Error, ErrorKind, Result};

const NO_ADAPTER: &str = "was found. Install your GPU's Vulkan driver, or to run \
    without a GPU install Mesa's software one (Debian and Ubuntu: `apt install mesa-vulkan-drivers \
    libvulkan1`; Fedora: `dnf install mesa-vulkan-drivers`)";

/// How to pick an adapter. wgpu's `WGPU_*` environment variables apply as well.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GpuOptions {
    /// Part of the adapter's name, in any letter case. By default the fastest is taken.
    pub adapter: Option<String>,
    /// Settings for any number of adapters. Those for the one that is opened apply.
    pub tunings: Vec<Tuning>,
}

/// A device and its queue, with the kernels compiled for it. Clones share all three.
#[derive(Clone)]
pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pub(super) pipelines: Arc<PipelineCache>,
    /// The first error that a device of our own reported since [`Self::wait`] last looked.
    fault: Arc<Mutex<Option<Error>>>,
    /// Whether a device of our own is gone for good.
    lost: Arc<AtomicBool>,
    work_per_invocation: [u32; Family::COUNT],
}

impl Gpu {
    /// Opens an adapter with WebGPU's default limits.
    ///
    /// # Errors
    /// If there is none that fits. The message says what to install.
    pub fn new(options: &GpuOptions) -> Result<Self> {
        let instance = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        Ok(Self::open(&wgpu::Instance::new(instance), None, options)?.0)
    }

    /// As [`Self::new`], from the caller's instance and able to present to `window` if there is one.
    ///
    /// # Errors
    /// If there is no adapter that fits.
    pub fn open(
        instance: &wgpu::Instance,
        window: Option<&wgpu::Surface<'_>>,
        options: &GpuOptions,
    ) -> Result<(Self, wgpu::Adapter)> {
        let adapter = pick_adapter(instance, window, options)?;
        let request = adapter.request_device(&wgpu::DeviceDescriptor {
            // Only for `Gpu::profile`.
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request).map_err(|e| {
            Error::gpu(
                ErrorKind::NoAdapter,
                format!("could be opened: {}: {e}", adapter.get_info().name),
            )
        })?;
        log::info!("opened {:?}", adapter.get_info());
        let gpu = Self::from_device(&device, &queue).tuned(&options.tunings);
        // wgpu's own handler panics, even for something as ordinary as running out of memory.
        let fault = Arc::clone(&gpu.fault);
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            let mut fault = fault.lock().unwrap_or_else(PoisonError::into_inner);
            fault.get_or_insert_with(|| match error {
                wgpu::Error::OutOfMemory { .. } => Error::gpu(ErrorKind::OutOfMemory, ""),
                error => Error::gpu(ErrorKind::Gpu, error),
            });
        }));
        let lost = Arc::clone(&gpu.lost);
        device.set_device_lost_callback(move |_, _| lost.store(true, Ordering::Relaxed));
        Ok((gpu, adapter))
    }

    /// Works on the caller's device, which needs no feature and no limit above WebGPU's defaults.
    pub fn from_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        Self {
            device: device.clone(),
            queue: queue.clone(),
            pipelines: Arc::default(),
            fault: Arc::default(),
            lost: Arc::default(),
            // A software adapter pays for every load, so it wants a patch loaded once for many
            // outputs. Hardware wants many small invocations whose writes lie side by side.
            work_per_invocation: [if software { 64 } else { 1 }; Family::COUNT],
        }
    }

    /// The same device with another number of outputs for each kernel invocation, from 1 to 256.
    ///
    /// It changes speed only. The default is 1 on hardware and 64 on a software adapter.
    pub fn with_work_per_invocation(&self, outputs: u32) -> Self {
        Self {
            work_per_invocation: [outputs.clamp(1, 256); Family::COUNT],
            ..self.clone()
        }
    }

    /// The same device with those of the settings that are for its adapter. Of two, the later counts.
    pub fn tuned(&self, tunings: &[Tuning]) -> Self {
        let (info, mut tuned) = (self.device.adapter_info(), self.clone());
        for tuning in tunings {
            if (&tuning.adapter, tuning.backend) == (&info.name, info.backend) {
                tuned.work_per_invocation[tuning.family as usize] = tuning.outputs.clamp(1, 256);
            }
        }
        tuned
    }

    /// The outputs for each invocation of these kernels.
    pub fn work_per_invocation(&self, family: Family) -> u32 {
        self.work_per_invocation[family as usize]
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// Records commands and submits them, without waiting.
    pub fn submit<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let result = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        result
    }

    /// Blocks until all submitted work is done.
    ///
    /// # Errors
    /// If the device was lost, ran out of memory or refused a command.
    pub fn wait(&self) -> Result<()> {
        let polled = self.device.poll(wgpu::PollType::wait_indefinitely());
        let mut fault = self.fault.lock().unwrap_or_else(PoisonError::into_inner);
        let lost =
            (self.lost.load(Ordering::Relaxed)).then(|| Error::gpu(ErrorKind::DeviceLost, ""));
        let failed = polled.err().map(|error| Error::gpu(ErrorKind::Gpu, error));
        lost.or(fault.take()).or(failed).map_or(Ok(()), Err)
    }
}

impl std::fmt::Debug for Gpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Gpu({})", self.device.adapter_info().name)
    }
}

fn pick_adapter(
    instance: &wgpu::Instance,
    window: Option<&wgpu::Surface<'_>>,
    options: &GpuOptions,
) -> Result<wgpu::Adapter> {
    let from_environment = std::env::var("WGPU_ADAPTER_NAME").ok();
    let Some(wanted) = options.adapter.clone().or(from_environment) else {
        let request = instance.request_adapter(&wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: window,
            ..Default::default()
        });
        return pollster::block_on(request)
            .map_err(|_| Error::gpu(ErrorKind::NoAdapter, NO_ADAPTER));
    };

    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| window.is_none_or(|w| adapter.is_surface_supported(w)));
    let names: Vec<_> = adapters.iter().map(|a| a.get_info().name).collect();
    let matches = |name: &String| name.to_lowercase().contains(&wanted.to_lowercase());
    match names.iter().position(matches) {
        Some(found) => Ok(adapters.swap_remove(found)),
        None if names.is_empty() => Err(Error::gpu(ErrorKind::NoAdapter, NO_ADAPTER)),
        None => Err(Error::gpu(
            ErrorKind::NoAdapter,
            format!(
                "is named \"{wanted}\". This machine has: {}",
                names.join("; ")
            ),
        )),
    }
}
