//! The time that each kernel takes, by timestamp queries.

use std::cell::RefCell;

use super::Gpu;
use crate::Result;

/// Two timestamps for each dispatch, in the largest query set that WebGPU allows.
const MAX_DISPATCHES: usize = wgpu::QUERY_SET_MAX_QUERIES as usize / 2;

/// What one kernel took in [`Gpu::profile`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KernelTime {
    /// Its file under `kernels/` and its entry point. Names may change between releases.
    pub name: String,
    /// How often it ran.
    pub dispatches: u32,
    /// The time of all those dispatches, unless the device has no timestamps or there were more
    /// than 2,048 dispatches in all.
    pub seconds: Option<f64>,
}

/// A kernel's file and entry point.
pub(super) type Name = (&'static str, &'static str);

struct Recording {
    device: wgpu::Device,
    queries: Option<wgpu::QuerySet>,
    /// On a software adapter, a buffer to force barriers with. lavapipe reads the clock not at a
    /// timestamp but as late as the next barrier, which would credit kernels with each other's time.
    fence: Option<wgpu::Buffer>,
    dispatches: Vec<Name>,
}

thread_local! {
    /// For one thread alone, since another's commands may not be submitted when this one is read.
    static RECORDING: RefCell<Option<Recording>> = const { RefCell::new(None) };
}

/// Ends a recording even if the work panics.
struct Ending(Option<Recording>);

impl Drop for Ending {
    fn drop(&mut self) {
        RECORDING.set(self.0.take());
    }
}

pub(super) fn is_recording(device: &wgpu::Device) -> bool {
    RECORDING.with_borrow(|recording| recording.as_ref().is_some_and(|r| r.device == *device))
}

/// Records one dispatch of the running recording, in a pass of its own.
pub(super) fn timed(
    encoder: &mut wgpu::CommandEncoder,
    name: Name,
    dispatch: impl FnOnce(&mut wgpu::ComputePass<'_>),
) {
    let slot = RECORDING.with_borrow_mut(|recording| {
        let recording = recording.as_mut()?;
        let number = recording.dispatches.len();
        recording.dispatches.push(name);
        let queries = (recording.queries.clone()).filter(|_| number < MAX_DISPATCHES)?;
        Some((queries, 2 * number as u32, recording.fence.clone()))
    });
    let pass = |start, end| wgpu::ComputePassDescriptor {
        label: Some(name.1),
        timestamp_writes: (slot.as_ref()).map(|(query_set, ..)| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: start,
            end_of_pass_write_index: end,
        }),
    };
    let first = slot.as_ref().map_or(0, |slot| slot.1);
    let Some((.., Some(fence))) = &slot else {
        return dispatch(&mut encoder.begin_compute_pass(&pass(Some(first), Some(first + 1))));
    };
    let stamp = |encoder: &mut wgpu::CommandEncoder, index| {
        drop(encoder.begin_compute_pass(&pass(None, Some(index))));
        // Two writes to one buffer have a barrier between them.
        (0..2).for_each(|_| encoder.clear_buffer(fence, 0, None));
    };
    stamp(encoder, first);
    dispatch(&mut encoder.begin_compute_pass(&Default::default()));
    stamp(encoder, first + 1);
}

impl Gpu {
    /// Runs `work`, waits for it, and lists the kernels that it dispatched from this thread, in the
    /// order of their first use. `work` must submit all that it records.
    ///
    /// Each dispatch gets a pass of its own, so the whole is a little slower than otherwise.
    ///
    /// # Errors
    /// If the device fails.
    pub fn profile<T>(&self, work: impl FnOnce() -> T) -> Result<(T, Vec<KernelTime>)> {
        let device = self.device();
        let has_timestamps = device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        let queries = has_timestamps.then(|| {
            device.create_query_set(&wgpu::QuerySetDescriptor {
                label: Some("profile"),
                ty: wgpu::QueryType::Timestamp,
                count: wgpu::QUERY_SET_MAX_QUERIES,
            })
        });
        let software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        let ending = Ending(RECORDING.replace(Some(Recording {
            device: device.clone(),
            queries: queries.clone(),
            fence: software.then(|| self.zeroed("fence", 4, wgpu::BufferUsages::empty())),
            dispatches: Vec::new(),
        })));
        let outcome = work();
        let dispatches = RECORDING.take().map_or_else(Vec::new, |r| r.dispatches);
        drop(ending);

        let count = 2 * dispatches.len().min(MAX_DISPATCHES);
        let mut stamps: Vec<u64> = Vec::new();
        match queries.filter(|_| count > 0) {
            Some(queries) => {
                let usage = wgpu::BufferUsages::QUERY_RESOLVE;
                let buffer = self.zeroed("timestamps", 8 * count as u64, usage);
                self.submit(|e| e.resolve_query_set(&queries, 0..count as u32, &buffer, 0));
                stamps = self.read(&buffer, count)?;
            }
            None => self.wait()?,
        }
        let tick = f64::from(self.queue().get_timestamp_period()) * 1e-9;
        let mut times: Vec<KernelTime> = Vec::new();
        for (k, (path, entry)) in dispatches.into_iter().enumerate() {
            let file = path
                .trim_start_matches("kernels/")
                .trim_end_matches(".wgsl");
            let name = format!("{file}: {entry}");
            let pair = stamps.get(2 * k..2 * k + 2);
            let seconds = pair.map(|pair| pair[1].saturating_sub(pair[0]) as f64 * tick);
            match times.iter_mut().find(|time| time.name == name) {
                Some(time) => {
                    time.dispatches += 1;
                    time.seconds = time.seconds.zip(seconds).map(|(a, b)| a + b);
                }
                None => times.push(KernelTime {
                    name,
                    dispatches: 1,
                    seconds,
                }),
            }
        }
        Ok((outcome, times))
    }
}
