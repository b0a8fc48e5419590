//! Compiled pipelines: shared between threads while a device lives, and kept on disk between runs.

use std::collections::HashMap;
use std::hash::Hash;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use super::Gpu;
use super::kernel::PipelineKey;

/// A larger file is started afresh. All of the engine's pipelines take a small part of this.
const MAX_CACHE_BYTES: u64 = 256 << 20;

/// Values that are each made once. A thread waits only for the one that it asks for.
pub(super) struct Compiled<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Compiled<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash + Clone, V: Clone> Compiled<K, V> {
    pub fn get(&self, key: &K, name: &str, compile: impl FnOnce() -> V) -> V {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = match all.get(key) {
            Some(slot) => Arc::clone(slot),
            None => Arc::clone(all.entry(key.clone()).or_default()),
        };
        drop(all);
        let logged = || {
            let (start, thread) = (Instant::now(), std::thread::current());
            let (compiled, thread) = (compile(), thread.name().unwrap_or("unnamed"));
            log::debug!(
                "compiled {name} in {:.1?} on thread {thread}",
                start.elapsed()
            );
            compiled
        };
        slot.get_or_init(logged).clone()
    }
}

#[derive(Default)]
pub(super) struct Pipelines {
    pub compute: Compiled<PipelineKey, (wgpu::ComputePipeline, wgpu::BindGroupLayout)>,
    render: Compiled<String, wgpu::RenderPipeline>,
    pub disk: Option<DiskCache>,
}

impl Pipelines {
    /// With the cache of this adapter in `folder`, if its back end has such caches.
    pub fn cached_in(folder: Option<&Path>, device: &wgpu::Device) -> Self {
        Self {
            disk: folder.and_then(|folder| DiskCache::open(folder, device)),
            ..Self::default()
        }
    }

    pub fn cache(&self) -> Option<&wgpu::PipelineCache> {
        self.disk.as_ref().map(|disk| &disk.cache)
    }
}

impl Gpu {
    /// The render pipeline of this name, which `compile` makes the first time.
    pub(crate) fn render_pipeline(
        &self,
        name: String,
        compile: impl FnOnce(Option<&wgpu::PipelineCache>) -> wgpu::RenderPipeline,
    ) -> wgpu::RenderPipeline {
        (self.pipelines.render).get(&name, &name, || compile(self.pipelines.cache()))
    }
}

/// The driver's pipeline cache. Its file is wgpu's data and then a CRC-32 of that, and is written
/// when the device is let go. It only saves time, so no failure here is an error.
pub(super) struct DiskCache {
    cache: wgpu::PipelineCache,
    path: PathBuf,
    /// The checksum of what the file holds.
    stored: Option<[u8; 4]>,
}

fn checksum(data: &[u8]) -> [u8; 4] {
    crc32fast::hash(data).to_le_bytes()
}

impl DiskCache {
    fn open(folder: &Path, device: &wgpu::Device) -> Option<Self> {
        if !device.features().contains(wgpu::Features::PIPELINE_CACHE) {
            return None;
        }
        let path = folder.join(wgpu::util::pipeline_cache_key(&device.adapter_info())?);
        let fits = (path.metadata()).is_ok_and(|m| m.is_file() && m.len() <= MAX_CACHE_BYTES);
        let file = (fits.then(|| std::fs::read(&path).ok()).flatten()).unwrap_or_default();
        let whole = (file.split_last_chunk()).filter(|(data, sum)| checksum(data) == **sum);
        log::debug!(
            "{}: {} bytes of pipelines",
            path.display(),
            whole.map_or(0, |w| w.0.len())
        );
        let descriptor = wgpu::PipelineCacheDescriptor {
            label: None,
            data: whole.map(|(data, _)| data),
            fallback: true,
        };
        // SAFETY: the checksum shows that these are the bytes which `get_data` gave. wgpu compares
        // their adapter and driver with this device's.
        let cache = unsafe { device.create_pipeline_cache(&descriptor) };
        let stored = whole.map(|(_, sum)| *sum);
        Some(Self {
            cache,
            path,
            stored,
        })
    }

    fn save(&self) -> std::io::Result<()> {
        let (Some(data), Some(folder)) = (self.cache.get_data(), self.path.parent()) else {
            return Ok(());
        };
        let sum = checksum(&data);
        if self.stored != Some(sum) {
            std::fs::create_dir_all(folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(&data)?;
            file.write_all(&sum)?;
            file.persist(&self.path)?;
        }
        Ok(())
    }
}

impl Drop for DiskCache {
    fn drop(&mut self) {
        if let Err(error) = self.save() {
            log::warn!("{}: {error}", self.path.display());
        }
    }
}
