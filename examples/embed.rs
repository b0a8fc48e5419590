//! Marume inside a plain wgpu program, which has its own device, pipeline and shader.
//!
//!     cargo run --release --example embed [MODEL]
//!
//! It plays the model's first clip into the animated `embed.png`. All that an application needs of
//! Marume is in `Smooth`.

use std::error::Error;

use marume::deform::{Deformer, Rig};
use marume::glam::{Mat4, Vec3, camera};
use marume::gpu::{Gpu, Vertex};
use marume::io::Model;
use marume::lattice::{Adaptive, AdaptiveOptions, Surface, View};
use marume::mesh::Texture;
use marume::wgpu::{self, util::DeviceExt};

/// A lattice that is posed, rounded and cut to within half a pixel on the GPU, every frame.
struct Smooth {
    rig: Rig,
    deformer: Deformer,
    surface: Surface,
    triangles: Adaptive,
}

impl Smooth {
    fn new(device: &wgpu::Device, queue: &wgpu::Queue, model: &Model) -> marume::Result<Self> {
        let (rest, rig) = (model.lattice.mesh().positions(), model.rig.clone());
        let gpu = Gpu::from_device(device, queue);
        let surface = Surface::new(&gpu, &model.lattice)?;
        let deformer = Deformer::new(&gpu, rest, &rig, surface.positions(), surface.origin())?;
        let triangles = Adaptive::new(&surface, &AdaptiveOptions::default())?;
        Ok(Self {
            rig,
            deformer,
            surface,
            triangles,
        })
    }

    /// With motion of your own, call `surface.set_positions` instead of the deformer, or fill
    /// `surface.positions()` on the GPU.
    fn update(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        seconds: f64,
        view: &View,
    ) -> marume::Result<()> {
        let mut pose = self.rig.rest_pose();
        if let Some(clip) = self.rig.clips.first() {
            clip.apply(seconds, &mut pose)?;
        }
        self.deformer.set_pose(&pose)?;
        self.deformer.deform(encoder);
        self.surface.round(encoder);
        self.triangles.tessellate(encoder, view);
        Ok(())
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

const SIDE: u32 = 512;
const FRAMES: u32 = 24;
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
    let model = match std::env::args_os().nth(1) {
        Some(path) => marume::io::read(path)?,
        None => {
            let (lattice, rig) = marume::deform::sample::octopus();
            let mut model = Model::from(lattice);
            model.rig = rig;
            model
        }
    };
    let app = App::new(&model)?;
    let duration = model.rig.clips.first().map_or(0.0, |clip| clip.duration());
    let (count, step) = match duration {
        0.0 => (1, 1.0),
        seconds => (FRAMES, seconds / f64::from(FRAMES)),
    };
    marume::io::png::write_animation("embed.png", count, step, |i| app.frame(f64::from(i) * step))?;
    println!("wrote embed.png");
    Ok(())
}

pub(crate) struct App {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pipeline: wgpu::RenderPipeline,
    bind_group: wgpu::BindGroup,
    color: wgpu::TextureView,
    depth: wgpu::TextureView,
    view: View,
    smooth: Smooth,
}

impl App {
    pub(crate) fn new(model: &Model) -> Result<Self, Box<dyn Error>> {
        let instance = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        let instance = wgpu::Instance::new(instance);
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let smooth = Smooth::new(&device, &queue, model)?;

        // Coordinates on the GPU are measured from the surface's origin.
        let bounds = model.lattice.mesh().bounds().ok_or("the model is empty")?;
        let target = (bounds.center() - smooth.surface.origin()).as_vec3();
        let size = bounds.diagonal() as f32;
        let eye = target + Vec3::new(0.4, 0.4, 1.1) * size;
        let clip_from_model =
            camera::rh::proj::directx::perspective(0.7, 1.0, 0.1 * size, 9.0 * size)
                * camera::rh::view::look_at_mat4(eye, target, Vec3::Y);
        let view = View::new(clip_from_model, eye, [SIDE, SIDE]);

        let (pipeline, bind_group) = pipeline(&device, clip_from_model);
        let [color, depth] = [COLOR, DEPTH].map(|format| attachment(&device, format));
        Ok(Self {
            device,
            queue,
            pipeline,
            bind_group,
            color,
            depth,
            view,
            smooth,
        })
    }

    pub(crate) fn frame(&self, seconds: f64) -> marume::Result<Texture> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        self.smooth.update(&mut encoder, seconds, &self.view)?;
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.color,
                depth_slice: None,
                resolve_target: None,
                ops: cleared(wgpu::Color::BLACK),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(cleared(1.0)),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
        self.smooth.draw(&mut pass);
        drop(pass);
        self.queue.submit([encoder.finish()]);
        present(&self.device, &self.queue, self.color.texture())
    }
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
fn present(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    frame: &wgpu::Texture,
) -> marume::Result<Texture> {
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
    Texture::new(SIDE, SIDE, gpu.read(buffer, (SIDE * SIDE) as usize)?)
}
