//! Render targets with their depth and MSAA attachments, and passes over them.

use wgpu::{TextureUsages, TextureView};

use super::pipelines::Output;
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
    pub depth: TextureView,
    samples: Option<TextureView>,
}

impl Scratch {
    pub fn new(gpu: &Gpu, size: [u32; 2], output: Output) -> Self {
        let of = |format, usage| attachment(gpu, size, Output { format, ..output }, usage);
        let depth_usage = match has_readable_depth(gpu, output) {
            true => TextureUsages::TEXTURE_BINDING,
            false => TextureUsages::empty(),
        };
        Self {
            fits: (size, output),
            depth: of(output.depth, depth_usage),
            samples: (output.samples > 1).then(|| of(output.format, TextureUsages::empty())),
        }
    }
}

/// On OpenGL, wgpu draws nothing at all into a texture of several samples that can be read.
pub(super) fn has_readable_depth(gpu: &Gpu, output: Output) -> bool {
    output.samples == 1 || gpu.device().adapter_info().backend != wgpu::Backend::Gl
}

/// Which part of a frame a pass is.
#[derive(Clone, Copy)]
pub(super) enum Part {
    /// All of it, on this colour.
    Whole(wgpu::Color),
    /// The start, which keeps its samples and depth.
    First(wgpu::Color),
    /// The rest, which may read that depth but not write it.
    Second,
}

/// Begins a pass that clears `target`. With `scratch` it has depth, and samples if that has them.
pub(super) fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    target: &TextureView,
    scratch: Option<&Scratch>,
    clear: wgpu::Color,
) -> wgpu::RenderPass<'a> {
    begin_part(encoder, target, scratch, Part::Whole(clear))
}

/// Begins a pass that clears and keeps a depth texture, and has no colours.
pub(super) fn begin_depth<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    depth: &TextureView,
) -> wgpu::RenderPass<'a> {
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(0.0),
                store: wgpu::StoreOp::Store,
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

pub(super) fn begin_part<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    target: &TextureView,
    scratch: Option<&Scratch>,
    part: Part,
) -> wgpu::RenderPass<'a> {
    use wgpu::{LoadOp, StoreOp};
    let (load, store) = match part {
        Part::Whole(clear) => (LoadOp::Clear(clear), StoreOp::Discard),
        Part::First(clear) => (LoadOp::Clear(clear), StoreOp::Store),
        Part::Second => (LoadOp::Load, StoreOp::Discard),
    };
    let samples = scratch.and_then(|scratch| scratch.samples.as_ref());
    let color = wgpu::RenderPassColorAttachment {
        view: samples.unwrap_or(target),
        depth_slice: None,
        resolve_target: samples.and(Some(target).filter(|_| store == StoreOp::Discard)),
        ops: wgpu::Operations {
            load,
            store: samples.map_or(StoreOp::Store, |_| store),
        },
    };
    let depth = scratch.map(|scratch| wgpu::RenderPassDepthStencilAttachment {
        view: &scratch.depth,
        depth_ops: (!matches!(part, Part::Second)).then_some(wgpu::Operations {
            load: LoadOp::Clear(0.0),
            store,
        }),
        stencil_ops: None,
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(color)],
        depth_stencil_attachment: depth,
        ..Default::default()
    })
}
