//! Marume inside a plain wgpu program, which has its own device, pipeline and shader.
//!
//!     cargo run --release --example embed [MODEL]
//!
//! It writes `embed.png`. All that an application needs of Marume is in `Smooth`.

use std::error::Error;

use marume::glam::{Mat4, Vec3, camera};
use marume::gpu::{Gpu, Vertex};
use marume::lattice::{Adaptive, AdaptiveOptions, Lattice, Surface, View};
use marume::wgpu::{self, util::DeviceExt};

/// A lattice that is rounded and cut to within half a pixel on the GPU, every frame.
struct Smooth {
    surface: Surface,
    triangles: Adaptive,
}

impl Smooth {
    fn new(device: &wgpu::Device, queue: &wgpu::Queue, lattice: &Lattice) -> marume::Result<Self> {
        let surface = Surface::new(&Gpu::from_device(device, queue), lattice)?;
        let triangles = Adaptive::new(&surface, &AdaptiveOptions::default())?;
        Ok(Self { surface, triangles })
    }

    /// To animate, first call `surface.set_positions`, or fill `surface.positions()` on the GPU.
    fn update(&self, encoder: &mut wgpu::CommandEncoder, clip_from_model: Mat4, eye: Vec3) {
        self.surface.round(encoder);
        let view = View::new(clip_from_model, eye, [SIDE, SIDE]);
        self.triangles.tessellate(encoder, &view);
    }

    /// For a pipeline whose first vertex buffer is `Vertex::LAYOUT`.
    fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        for draw in self.triangles.draws() {
            pass.set_vertex_buffer(0, draw.vertices.slice(..));
            pass.set_index_buffer(draw.indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed_indirect(&draw.indirect, 0);
        }
    }
}

// From here on it is an ordinary wgpu program.

const SIDE: u32 = 768;
const COLOR: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

const SHADER: &str = "
@group(0) @binding(0) var<uniform> clip_from_model: mat4x4f;

struct Varying { @builtin(position) clip: vec4f, @location(0) normal: vec3f }

@vertex fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f) -> Varying {
    return Varying(clip_from_model * vec4f(position, 1.0), normal);
}

@fragment fn fragment(in: Varying) -> @location(0) vec4f {
    return vec4f(0.5 + 0.5 * normalize(in.normal), 1.0);
}";

fn main() -> Result<(), Box<dyn Error>> {
    let lattice = match std::env::args_os().nth(1) {
        Some(path) => marume::io::read(path)?.lattice,
        None => marume::lattice::sample::octopus().0,
    };
    let instance = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance = wgpu::Instance::new(instance);
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let smooth = Smooth::new(&device, &queue, &lattice)?;

    // Coordinates on the GPU are measured from the surface's origin.
    let bounds = lattice.mesh().bounds().ok_or("the model is empty")?;
    let target = (bounds.center() - smooth.surface.origin()).as_vec3();
    let size = bounds.diagonal() as f32;
    let eye = target + Vec3::new(0.4, 0.4, 1.1) * size;
    let clip_from_model = camera::rh::proj::directx::perspective(0.7, 1.0, 0.1 * size, 9.0 * size)
        * camera::rh::view::look_at_mat4(eye, target, Vec3::Y);

    let (pipeline, bind_group) = pipeline(&device, clip_from_model);
    let [color, depth] = [COLOR, DEPTH].map(|format| attachment(&device, format));
    let mut encoder = device.create_command_encoder(&Default::default());
    smooth.update(&mut encoder, clip_from_model, eye);
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &color,
            depth_slice: None,
            resolve_target: None,
            ops: cleared(wgpu::Color::BLACK),
        })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &depth,
            depth_ops: Some(cleared(1.0)),
            stencil_ops: None,
        }),
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bind_group, &[]);
    smooth.draw(&mut pass);
    drop(pass);
    queue.submit([encoder.finish()]);
    save(&device, &queue, color.texture())
}

fn pipeline(device: &wgpu::Device, matrix: Mat4) -> (wgpu::RenderPipeline, wgpu::BindGroup) {
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(SHADER.into()),
    });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(Vertex::LAYOUT)],
        },
        primitive: Default::default(),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(COLOR.into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    let uniform = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::bytes_of(&matrix),
        usage: wgpu::BufferUsages::UNIFORM,
    });
    let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry {
            binding: 0,
            resource: uniform.as_entire_binding(),
        }],
    });
    (pipeline, bind_group)
}

fn attachment(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::TextureView {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: SIDE,
            height: SIDE,
            ..Default::default()
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    };
    device
        .create_texture(&descriptor)
        .create_view(&Default::default())
}

fn cleared<T>(value: T) -> wgpu::Operations<T> {
    wgpu::Operations {
        load: wgpu::LoadOp::Clear(value),
        store: wgpu::StoreOp::Store,
    }
}

/// Stands in for presenting to a window.
fn save(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    frame: &wgpu::Texture,
) -> Result<(), Box<dyn Error>> {
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(4 * SIDE * SIDE),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(4 * SIDE),
        ..Default::default()
    };
    let (gpu, to) = (
        Gpu::from_device(device, queue),
        wgpu::TexelCopyBufferInfo { buffer, layout },
    );
    gpu.submit(|encoder| encoder.copy_texture_to_buffer(frame.as_image_copy(), to, frame.size()));
    let pixels = gpu.read(buffer, (SIDE * SIDE) as usize)?;
    marume::io::png::write(
        "embed.png",
        &marume::mesh::Texture::new(SIDE, SIDE, pixels)?,
    )?;
    println!("wrote embed.png");
    Ok(())
}
