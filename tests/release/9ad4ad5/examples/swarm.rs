//! Metaballs that the caller's own compute shader moves, cast straight from its buffer.
//!
//! `cargo run --release --example swarm` writes `swarm.png`, an animated PNG.

use marume::camera::Camera;
use marume::glam::{DVec3, dvec3};
use marume::gpu::{Gpu, GpuOptions};
use marume::metaball::{CastOptions, Caster, GpuBall};
use marume::render::{Renderer, Scene};
use marume::wgpu::{self, BufferUsages};

const BALLS: u32 = 2048;
const FRAMES: u32 = 24;

/// Streams the balls along a trefoil knot.
const SHADER: &str = "
struct Ball { center: vec3f, radius: f32, scale: vec3f, density: f32, rotation: vec4f, color: vec3f }
@group(0) @binding(0) var<storage, read_write> balls: array<Ball>;
@group(0) @binding(1) var<uniform> phase: f32;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let i = f32(id.x);
    let a = 6.2831853 * (i / f32(arrayLength(&balls)) + phase);
    let knot = vec3f(sin(a) + 2.0 * sin(2.0 * a), cos(a) - 2.0 * cos(2.0 * a), -sin(3.0 * a));
    let stray = 0.3 * sin(i * vec3f(12.9, 78.2, 37.7) + 6.2831853 * phase);
    let color = 0.6 + 0.35 * cos(a + vec3f(0.0, 2.1, 4.2));
    balls[id.x] = Ball(knot + stray, 0.22, vec3f(1.0), 1.0, vec4f(0.0, 0.0, 0.0, 1.0), color);
}";

fn main() -> marume::Result<()> {
    // A program with a device of its own would call `Gpu::from_device`.
    let gpu = Gpu::new(&GpuOptions::default())?;
    let device = gpu.device();
    let buffer = |size, usage| {
        device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    };
    let balls = buffer(
        u64::from(BALLS) * size_of::<GpuBall>() as u64,
        BufferUsages::STORAGE,
    );
    let phase = buffer(4, BufferUsages::UNIFORM | BufferUsages::COPY_DST);
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(SHADER.into()),
        }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[(0, &balls), (1, &phase)].map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        }),
    });

    let mut caster = Caster::from_buffer(&gpu, &balls, BALLS, 0.5, DVec3::ZERO)?;
    let mut renderer = Renderer::new(&gpu);
    let camera = Camera::new(
        dvec3(1.0, 1.0, 11.0),
        DVec3::Y * -0.3,
        DVec3::Y,
        40.0,
        [480, 400],
    )?;
    marume::io::png::write_animation("swarm.png", FRAMES, 1.0 / 12.0, |frame| {
        let now = frame as f32 / FRAMES as f32;
        gpu.queue().write_buffer(&phase, 0, &now.to_le_bytes());
        gpu.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(BALLS / 64, 1, 1);
            drop(pass);
            caster.cast(encoder, &camera, &CastOptions::default())
        })?;
        let mut scene = Scene::new(Vec::new());
        scene.layers.extend(caster.layer());
        renderer.image(&scene, &camera)
    })?;
    println!("wrote swarm.png");
    Ok(())
}
