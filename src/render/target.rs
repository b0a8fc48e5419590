//! Textures to draw into, passes over them, and reading them back.

use wgpu::{TextureUsages, TextureView};

use super::pipelines::{DEPTH_FORMAT, Output};
use crate::gpu::Gpu;
use crate::{Error, Result};

/// Refuses a picture that the device has no texture for.
pub(super) fn check_size(gpu: &Gpu, [width, height]: [u32; 2]) -> Result<()> {
    let limit = gpu.device().limits().max_texture_dimension_2d;
    if width.max(height) <= limit {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "a picture of {width}x{height} is too large: a side has at most {limit} pixels"
    )))
}

/// A texture to draw into, with `usage` besides.
pub(super) fn attachment(
    gpu: &Gpu,
    [width, height]: [u32; 2],
    output: Output,
    usage: TextureUsages,
) -> TextureView {
    let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: Some("attachment"),
        size: wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: output.samples,
        dimension: wgpu::TextureDimension::D2,
        format: output.format,
        usage: usage | TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

/// The textures that a pass needs besides its target, kept from frame to frame.
pub(super) struct Scratch {
    pub fits: ([u32; 2], Output),
    depth: TextureView,
    samples: Option<TextureView>,
}

impl Scratch {
    pub fn new(gpu: &Gpu, size: [u32; 2], output: Output) -> Self {
        let of = |format| {
            attachment(
                gpu,
                size,
                Output { format, ..output },
                TextureUsages::empty(),
            )
        };
        Self {
            fits: (size, output),
            depth: of(DEPTH_FORMAT),
            samples: (output.samples > 1).then(|| of(output.format)),
        }
    }
}

/// Begins a pass that clears `target`. With `scratch` it has depth, and samples if that has them.
pub(super) fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    target: &TextureView,
    scratch: Option<&Scratch>,
    clear: wgpu::Color,
) -> wgpu::RenderPass<'a> {
    let samples = scratch.and_then(|scratch| scratch.samples.as_ref());
    let color = wgpu::RenderPassColorAttachment {
        view: samples.unwrap_or(target),
        depth_slice: None,
        resolve_target: samples.and(Some(target)),
        ops: wgpu::Operations {
            load: wgpu::LoadOp::Clear(clear),
            store: samples.map_or(wgpu::StoreOp::Store, |_| wgpu::StoreOp::Discard),
        },
    };
    let depth = scratch.map(|scratch| wgpu::RenderPassDepthStencilAttachment {
        view: &scratch.depth,
        depth_ops: Some(wgpu::Operations {
            load: wgpu::LoadOp::Clear(0.0),
            store: wgpu::StoreOp::Discard,
        }),
        stencil_ops: None,
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(color)],
        depth_stencil_attachment: depth,
        ..Default::default()
    })
}
