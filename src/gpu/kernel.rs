//! Compiling a compute entry point, binding its buffers and dispatching it.

use super::{Gpu, Source, profile};

/// Invocations in a workgroup: `WORKGROUP` of `kernels/common/invocation.wgsl`.
pub(crate) const WORKGROUP: u32 = 64;

/// Workgroups in a row of a dispatch: `GROUPS_PER_ROW` of `kernels/common/invocation.wgsl`.
const GROUPS_PER_ROW: u32 = 32_768;

/// A resource as a kernel declares it. Its place in the list is its `@binding` in group 0.
#[derive(Clone, Copy)]
pub(crate) enum Binding<'a> {
    Uniform(&'a wgpu::Buffer),
    Read(&'a wgpu::Buffer),
    Write(&'a wgpu::Buffer),
    /// A `texture_2d` or `texture_3d` for `textureLoad`, which costs a software adapter far less
    /// than a load from a buffer.
    Load(&'a wgpu::TextureView),
    /// A storage texture with `write` access.
    Store(&'a wgpu::TextureView),
}

impl<'a> Binding<'a> {
    fn kind(self) -> wgpu::BindingType {
        use wgpu::BufferBindingType::{Storage, Uniform};
        use wgpu::TextureSampleType::Float;
        let buffer = |ty| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let dimension = |view: &wgpu::TextureView| match view.texture().dimension() {
            wgpu::TextureDimension::D3 => wgpu::TextureViewDimension::D3,
            _ => wgpu::TextureViewDimension::D2,
        };
        match self {
            Self::Uniform(_) => buffer(Uniform),
            Self::Read(_) => buffer(Storage { read_only: true }),
            Self::Write(_) => buffer(Storage { read_only: false }),
            Self::Load(view) => wgpu::BindingType::Texture {
                sample_type: match view.texture().format().sample_type(None, None) {
                    Some(Float { .. }) | None => Float { filterable: false },
                    Some(other) => other,
                },
                view_dimension: dimension(view),
                multisampled: false,
            },
            Self::Store(view) => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format: view.texture().format(),
                view_dimension: dimension(view),
            },
        }
    }

    fn resource(self) -> wgpu::BindingResource<'a> {
        match self {
            Self::Uniform(buffer) | Self::Read(buffer) | Self::Write(buffer) => {
                buffer.as_entire_binding()
            }
            Self::Load(view) | Self::Store(view) => wgpu::BindingResource::TextureView(view),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    path: &'static str,
    entry: &'static str,
    overrides: Vec<(&'static str, u32)>,
    bindings: Vec<wgpu::BindingType>,
}

/// A compute entry point with its buffers bound.
pub(crate) struct Kernel {
    device: wgpu::Device,
    name: profile::Name,
    pipeline: wgpu::ComputePipeline,
    bind_group: wgpu::BindGroup,
}

impl Gpu {
    /// Binds buffers to an entry point, compiling it the first time that it is asked for.
    ///
    /// `overrides` sets `override` constants. The entry point may leave bindings unused.
    pub(crate) fn kernel(
        &self,
        source: Source,
        entry: &'static str,
        overrides: &[(&'static str, u32)],
        bindings: &[Binding<'_>],
    ) -> Kernel {
        let key = PipelineKey {
            path: source.path,
            entry,
            overrides: overrides.to_vec(),
            bindings: bindings.iter().map(|b| b.kind()).collect(),
        };
        let (pipeline, layout) =
            (self.pipelines.compute).get(&key, entry, || self.compile(source, &key));
        let entries = (0..)
            .zip(bindings)
            .map(|(binding, b)| wgpu::BindGroupEntry {
                binding,
                resource: b.resource(),
            });
        let bind_group = self.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(entry),
            layout: &layout,
            entries: &entries.collect::<Vec<_>>(),
        });
        Kernel {
            device: self.device().clone(),
            name: (source.path, entry),
            pipeline,
            bind_group,
        }
    }

    /// Compiles a WGSL file.
    pub(crate) fn shader(&self, source: Source) -> wgpu::ShaderModule {
        let text = (self.rewrite).map_or(source.text.into(), |rewrite| rewrite(source.text).into());
        self.device()
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(source.path),
                source: wgpu::ShaderSource::Wgsl(text),
            })
    }

    fn compile(
        &self,
        source: Source,
        key: &PipelineKey,
    ) -> (wgpu::ComputePipeline, wgpu::BindGroupLayout) {
        let (device, label) = (self.device(), Some(key.entry));
        let entries = (0..).zip(&key.bindings);
        let entries = entries.map(|(binding, &ty)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty,
            count: None,
        });
        let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries.collect::<Vec<_>>(),
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&group)],
            immediate_size: 0,
        });
        let constants = key.overrides.iter().map(|&(name, v)| (name, f64::from(v)));
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &self.shader(source),
            entry_point: Some(key.entry),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &constants.collect::<Vec<_>>(),
                ..Default::default()
            },
            cache: self.pipelines.cache(),
        });
        (pipeline, group)
    }
}

impl Kernel {
    /// Dispatches at least `invocations` of them; the kernel ignores those past its own count.
    pub fn run(&self, pass: &mut wgpu::ComputePass<'_>, invocations: u32) {
        let groups = invocations.div_ceil(WORKGROUP);
        if groups > 0 {
            self.bind(pass);
            let rows = groups.div_ceil(GROUPS_PER_ROW);
            pass.dispatch_workgroups(groups.min(GROUPS_PER_ROW), rows, 1);
        }
    }

    /// As [`Self::run`], in a pass of its own.
    pub fn encode(&self, encoder: &mut wgpu::CommandEncoder, invocations: u32) {
        match profile::is_recording(&self.device) {
            true => profile::timed(encoder, self.name, |pass| self.run(pass, invocations)),
            false => self.run(
                &mut encoder.begin_compute_pass(&Default::default()),
                invocations,
            ),
        }
    }

    fn dispatch(&self, pass: &mut wgpu::ComputePass<'_>, size: &Size) {
        match size {
            Size::Fixed(invocations) => self.run(pass, *invocations),
            Size::Indirect(arguments, offset) => {
                self.bind(pass);
                pass.dispatch_workgroups_indirect(arguments, *offset);
            }
        }
    }

    fn bind(&self, pass: &mut wgpu::ComputePass<'_>) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bind_group, &[]);
    }
}

/// How many invocations a dispatch has.
enum Size {
    Fixed(u32),
    /// As an earlier kernel wrote at this offset, with `workgroups` of `invocation.wgsl`.
    Indirect(wgpu::Buffer, u64),
}

/// Dispatches that run in order.
#[derive(Default)]
pub(crate) struct Stages(Vec<(Kernel, Size)>);

impl Stages {
    /// Appends a dispatch. An empty one is left out, and its kernel is never compiled.
    pub fn push(&mut self, invocations: usize, kernel: impl FnOnce() -> Kernel) {
        if invocations > 0 {
            self.0.push((kernel(), Size::Fixed(invocations as u32)));
        }
    }

    /// Appends a dispatch whose workgroup counts are at `offset` in `arguments`.
    pub fn push_indirect(&mut self, arguments: &wgpu::Buffer, offset: usize, kernel: Kernel) {
        self.0
            .push((kernel, Size::Indirect(arguments.clone(), offset as u64)));
    }

    /// Runs them in a pass of their own, named for debuggers and profilers.
    pub fn encode(&self, encoder: &mut wgpu::CommandEncoder, label: &str) {
        let is_profiled = |(kernel, _): &(Kernel, _)| profile::is_recording(&kernel.device);
        if self.0.first().is_some_and(is_profiled) {
            for (kernel, size) in &self.0 {
                profile::timed(encoder, kernel.name, |pass| kernel.dispatch(pass, size));
            }
            return;
        }
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some(label),
            timestamp_writes: None,
        });
        for (kernel, size) in &self.0 {
            kernel.dispatch(&mut pass, size);
        }
    }
}
