//! A stand-in for a plain wgpu program's window: a device, a multisampled pass with depth, and
//! frames that go into an animated PNG.

use marume::gpu::Gpu;
use marume::mesh::Texture;
use marume::wgpu::{self, TextureFormat};

pub const COLOR: TextureFormat = TextureFormat::Rgba8UnormSrgb;
pub const SAMPLES: u32 = 4;
const SIZE: [u32; 2] = [1024, 768];
const FRAMES: u32 = 12;

pub struct Window {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    color: wgpu::TextureView,
    depth: wgpu::TextureView,
    resolved: wgpu::TextureView,
}

impl Window {
    pub fn open() -> Self {
        let instance = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        let adapter =
            pollster::block_on(wgpu::Instance::new(instance).request_adapter(&Default::default()));
        let request = adapter
            .expect("there is no adapter")
            .request_device(&Default::default());
        let (device, queue) = pollster::block_on(request).expect("the adapter gives no device");
        let attachment = |format, sample_count, usage| {
            let [width, height] = SIZE;
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d {
                    width,
                    height,
                    ..Default::default()
                },
                mip_level_count: 1,
                sample_count,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT | usage,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        };
        Self {
            color: attachment(COLOR, SAMPLES, wgpu::TextureUsages::empty()),
            depth: attachment(
                TextureFormat::Depth32Float,
                SAMPLES,
                wgpu::TextureUsages::empty(),
            ),
            resolved: attachment(COLOR, 1, wgpu::TextureUsages::COPY_SRC),
            device,
            queue,
        }
    }

    pub fn begin_pass<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        let store = wgpu::StoreOp::Discard;
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.color,
                depth_slice: None,
                resolve_target: Some(&self.resolved),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                    store,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(0.0),
                    store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }

    /// Lets `record` draw each frame of a loop of so many seconds, or one frame if that is zero.
    pub fn show(
        &self,
        output: &str,
        duration: f64,
        mut record: impl FnMut(&mut wgpu::CommandEncoder, f64) -> marume::Result<()>,
    ) -> marume::Result<()> {
        let (gpu, [width, height]) = (Gpu::from_device(&self.device, &self.queue), SIZE);
        let buffer = &self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(4 * width * height),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(4 * width),
            ..Default::default()
        };
        let (count, step) = match duration {
            0.0 => (1, 1.0),
            seconds => (FRAMES, seconds / f64::from(FRAMES)),
        };
        marume::io::png::write_animation(output, count, step, |number| {
            gpu.submit(|encoder| {
                let (outcome, frame) = (
                    record(encoder, f64::from(number) * step),
                    self.resolved.texture(),
                );
                let to = wgpu::TexelCopyBufferInfo { buffer, layout };
                encoder.copy_texture_to_buffer(frame.as_image_copy(), to, frame.size());
                outcome
            })?;
            Texture::new(width, height, gpu.read(buffer, (width * height) as usize)?)
        })
    }
}
