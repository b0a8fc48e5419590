//! Making buffers and reading them back.

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::Gpu;
use crate::{Error, Result};

/// Every buffer can be bound to a kernel, written and read back.
const COMMON_USAGE: BufferUsages = BufferUsages::STORAGE
    .union(BufferUsages::COPY_SRC)
    .union(BufferUsages::COPY_DST);

/// The size of an empty buffer, since a binding must hold one element of its array.
const EMPTY_BYTES: u64 = 256;

/// Whatever the adapter allows: indices of floats and of corners then stay well within 32 bits, and
/// a dispatch over a whole buffer short.
const MAX_BINDING: u64 = 1 << 30;

impl Gpu {
    /// The most bytes that a kernel can see of one buffer. Larger work is chunked.
    pub(crate) fn binding_limit(&self) -> u64 {
        let limits = self.device().limits();
        (limits.max_storage_buffer_binding_size)
            .min(limits.max_buffer_size)
            .min(MAX_BINDING)
    }

    /// A storage buffer of `bytes` zeros, with `usage` besides.
    pub(crate) fn zeroed(&self, label: &str, bytes: u64, usage: BufferUsages) -> wgpu::Buffer {
        self.device().create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: if bytes == 0 {
                EMPTY_BYTES
            } else {
                bytes.next_multiple_of(4)
            },
            usage: usage | COMMON_USAGE,
            mapped_at_creation: false,
        })
    }

    /// A storage buffer that holds `data`, with `usage` besides.
    pub(crate) fn upload<T: Pod>(
        &self,
        label: &str,
        data: &[T],
        usage: BufferUsages,
    ) -> wgpu::Buffer {
        let bytes: &[u8] = bytemuck::cast_slice(data);
        let buffer = self.zeroed(label, bytes.len() as u64, usage);
        self.queue().write_buffer(&buffer, 0, bytes);
        buffer
    }

    /// A buffer for kernels to read, whose `arrayLength` is that of `data` unless that is empty.
    pub(crate) fn table<T: Pod>(&self, label: &str, data: &[T]) -> wgpu::Buffer {
        self.upload(label, data, BufferUsages::empty())
    }

    /// A uniform buffer that holds `value` and can be written again.
    pub(crate) fn uniform<T: Pod>(&self, label: &str, value: &T) -> wgpu::Buffer {
        // Not mapped at creation: wgpu's helper for that panics once the device has failed.
        let buffer = self.device().create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: size_of::<T>() as u64,
            usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        self.queue()
            .write_buffer(&buffer, 0, bytemuck::bytes_of(value));
        buffer
    }

    /// Waits for all submitted work and reads the first `count` elements of a buffer.
    ///
    /// # Errors
    /// If the buffer is shorter or lacks `COPY_SRC`, or the device fails.
    pub fn read<T: Pod>(&self, buffer: &wgpu::Buffer, count: usize) -> Result<Vec<T>> {
        let bytes = (count as u64).saturating_mul(size_of::<T>() as u64);
        if bytes > buffer.size() || !buffer.usage().contains(BufferUsages::COPY_SRC) {
            return Err(Error::Invalid(format!(
                "cannot read {bytes} bytes from a buffer of {} with usage {:?}",
                buffer.size(),
                buffer.usage()
            )));
        }
        if bytes == 0 {
            return self.wait().map(|()| Vec::new());
        }
        let size = bytes.next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        let staging = self.staging(size);
        self.submit(|encoder| encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, size));
        self.mapped(&staging, |all| {
            bytemuck::pod_collect_to_vec(&all[..bytes as usize])
        })
    }

    /// A buffer to copy into and then read with [`Self::mapped`].
    pub(crate) fn staging(&self, size: u64) -> wgpu::Buffer {
        self.device().create_buffer(&wgpu::BufferDescriptor {
            label: Some("read-back"),
            size,
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    /// Waits for all submitted work and shows the bytes of a staging buffer to `read`.
    pub(crate) fn mapped<T>(
        &self,
        staging: &wgpu::Buffer,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        let (sender, receiver) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            sender.send(mapped).ok();
        });
        self.wait()?;
        // Another thread's poll may be the one that runs the callback, so wait for it too.
        let mapped = receiver.recv().ok().and_then(Result::ok);
        let view = mapped.and_then(|()| staging.get_mapped_range(..).ok());
        let view = view.ok_or_else(|| Error::Gpu("the GPU failed to return a result".into()))?;
        Ok(read(&view))
    }
}
