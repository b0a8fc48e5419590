//! Choosing an adapter and opening it, or the next best if that fails.

use wgpu::{Adapter, DeviceType, Features, Limits, PowerPreference};

use super::GpuOptions;
use crate::panic::caught;
use crate::{Error, ErrorKind, Result};

const NO_ADAPTER: &str = "was found. Install your GPU's Vulkan driver, or to run \
    without a GPU install Mesa's software one (Debian and Ubuntu: `apt install mesa-vulkan-drivers \
    libvulkan1`; Fedora: `dnf install mesa-vulkan-drivers`)";

pub(super) struct Opened {
    pub adapter: Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// One for each better adapter that failed.
    pub warnings: Vec<String>,
}

pub(super) fn open(
    instance: &wgpu::Instance,
    window: Option<&wgpu::Surface<'_>>,
    options: &GpuOptions,
) -> Result<Opened> {
    let mut failures = Vec::new();
    for adapter in candidates(instance, window, options)? {
        let info = adapter.get_info();
        let name = format!("{} ({:?})", info.name, info.backend);
        let wanted = descriptor(&adapter, options);
        match caught(|| pollster::block_on(adapter.request_device(&wanted))) {
            Some(Ok((device, queue))) => {
                log::info!("opened {info:?}");
                let instead =
                    |failure| format!("using {name}, since this GPU failed to open: {failure}");
                let warnings = Vec::from_iter(failures.iter().map(instead));
                warnings.iter().for_each(|warning| log::warn!("{warning}"));
                return Ok(Opened {
                    adapter,
                    device,
                    queue,
                    warnings,
                });
            }
            Some(Err(error)) => failures.push(format!("{name}: {error}")),
            // wgpu panics as it clears up a device whose memory ran out half way.
            None => failures.push(format!("{name}: it may be out of memory")),
        }
    }
    let cause = format!("could be opened: {}", failures.join("; "));
    Err(Error::gpu(ErrorKind::NoAdapter, cause))
}

fn descriptor(adapter: &Adapter, options: &GpuOptions) -> wgpu::DeviceDescriptor<'static> {
    let (own, least) = (adapter.limits(), Limits::default());
    wgpu::DeviceDescriptor {
        required_features: adapter.features()
            & (Features::TIMESTAMP_QUERY | Features::PIPELINE_CACHE),
        // An adapter below the defaults is asked for them too, and refuses with its reason.
        required_limits: match options.default_limits || !least.check_limits(&own) {
            true => least,
            false => own,
        },
        ..Default::default()
    }
}

/// Those that fit, the best first. There is at least one.
fn candidates(
    instance: &wgpu::Instance,
    window: Option<&wgpu::Surface<'_>>,
    options: &GpuOptions,
) -> Result<Vec<Adapter>> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| window.is_none_or(|w| adapter.is_surface_supported(w)));
    if adapters.is_empty() {
        return Err(Error::gpu(ErrorKind::NoAdapter, NO_ADAPTER));
    }
    let saves_power = PowerPreference::from_env() == Some(PowerPreference::LowPower);
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => u8::from(saves_power),
        DeviceType::IntegratedGpu => u8::from(!saves_power),
        DeviceType::Other => 2,
        DeviceType::VirtualGpu => 3,
        DeviceType::Cpu => 4,
    });

    let from_environment = || std::env::var("WGPU_ADAPTER_NAME").ok();
    let Some(wanted) = options.adapter.clone().or_else(from_environment) else {
        return Ok(adapters);
    };
    let names = Vec::from_iter(adapters.iter().map(|adapter| adapter.get_info().name)).join("; ");
    adapters.retain(|a| (a.get_info().name.to_lowercase()).contains(&wanted.to_lowercase()));
    if adapters.is_empty() {
        let cause = format!("is named \"{wanted}\". This machine has: {names}");
        return Err(Error::gpu(ErrorKind::NoAdapter, cause));
    }
    Ok(adapters)
}
