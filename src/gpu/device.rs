//! Opening an adapter, or borrowing the caller's device.

use std::path::PathBuf;
use std::sync::Arc;

use super::adapter::{self, Opened};
use super::fault::Faults;
use super::pipelines::Pipelines;
use super::{Family, Tuning};
use crate::Result;

/// How to pick an adapter. wgpu's `WGPU_*` environment variables apply as well.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GpuOptions {
    /// Part of the adapter's name, in any letter case. By default the fastest is taken.
    pub adapter: Option<String>,
    /// Settings for any number of adapters. Those for the one that is opened apply.
    pub tunings: Vec<Tuning>,
    /// Keep to WebGPU's default limits. Otherwise the adapter's own are taken, which lets large
    /// models go in fewer buffers.
    pub default_limits: bool,
    /// A folder to keep compiled pipelines in between runs, which only Vulkan can. They are written
    /// when the last clone of the [`Gpu`] is dropped.
    pub cache_folder: Option<PathBuf>,
}

/// A device and its queue, with the kernels compiled for it. Clones share all three.
#[derive(Clone)]
pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pub(super) pipelines: Arc<Pipelines>,
    faults: Arc<Faults>,
    warnings: Arc<[String]>,
    work_per_invocation: [u32; Family::COUNT],
    pub(super) rewrite: Option<fn(&str) -> String>,
}

impl Gpu {
    /// Opens the best adapter that will open. [`Self::warnings`] names any that would not.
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
        let Opened {
            adapter,
            device,
            queue,
            warnings,
        } = adapter::open(instance, window, options)?;
        let mut gpu = Self::from_device(&device, &queue).tuned(&options.tunings);
        gpu.faults.listen(&device);
        gpu.pipelines = Pipelines::cached_in(options.cache_folder.as_deref(), &device).into();
        gpu.warnings = warnings.into();
        Ok((gpu, adapter))
    }

    /// Works on the caller's device, which needs no feature and no limit above WebGPU's defaults.
    pub fn from_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        Self {
            device: device.clone(),
            queue: queue.clone(),
            pipelines: Arc::default(),
            faults: Arc::default(),
            warnings: Arc::default(),
            // A software adapter pays for every load, so it wants a patch loaded once for many
            // outputs. Hardware wants many small invocations whose writes lie side by side.
            work_per_invocation: [if software { 64 } else { 1 }; Family::COUNT],
            rewrite: None,
        }
    }

    /// For tests: the same device, which passes the text of each shader through `rewrite`.
    #[doc(hidden)]
    pub fn with_shaders_rewritten(&self, rewrite: fn(&str) -> String) -> Self {
        Self {
            pipelines: Arc::default(),
            rewrite: Some(rewrite),
            ..self.clone()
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

    /// Why a better adapter was passed over, fit to show to a user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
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
        self.drain();
        self.faults.check()
    }

    /// As [`Self::wait`], but any failure stays for the next of those.
    pub(super) fn drain(&self) {
        self.faults.wait(&self.device);
    }
}

impl std::fmt::Debug for Gpu {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Gpu({})", self.device.adapter_info().name)
    }
}
