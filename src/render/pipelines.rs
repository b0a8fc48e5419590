//! The render pipelines, as a table, each compiled the first time that it is used.

use std::collections::HashMap;

use wgpu::{BindingResource, BlendState, CompareFunction, TextureFormat};

use crate::gpu::{Gpu, Instance, Paint, Source, Vertex};

/// What a pipeline draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Program {
    Surface { painted: bool, textured: bool },
    Distance,
    Layer { antialias: bool },
    LayerDistance,
    VolumeRendering { antialias: bool, multisampled: bool },
    BallCaster,
    VolumeCaster,
    Backdrop,
    Segments,
    Wireframe,
    Caster,
    Blur,
}

/// What a pipeline draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Output {
    pub format: TextureFormat,
    pub depth: TextureFormat,
    pub samples: u32,
}

impl Output {
    pub const fn new(format: TextureFormat, samples: u32) -> Self {
        let depth = TextureFormat::Depth32Float;
        Self {
            format,
            depth,
            samples,
        }
    }

    /// Whether colours must be turned into sRGB before they are written.
    pub fn needs_srgb(self) -> bool {
        !self.format.is_srgb() && self.format != TextureFormat::Rgba16Float
    }
}

impl Program {
    /// The file, and its vertex and fragment entry points.
    fn shaders(self) -> (Source, &'static str, &'static str) {
        let surface = wgsl!("shaders/surface.wgsl");
        let lines = wgsl!("shaders/lines.wgsl");
        let backdrop = wgsl!("shaders/backdrop.wgsl");
        let layer = wgsl!("shaders/layer.wgsl");
        let volume = wgsl!("shaders/volume.wgsl");
        match self {
            Self::Surface { painted, textured } => (
                surface,
                ["plain_vertex", "painted_vertex"][usize::from(painted)],
                ["colored_fragment", "textured_fragment"][usize::from(textured)],
            ),
            Self::Distance => (surface, "distance_vertex", "distance_fragment"),
            Self::Layer { antialias: false } => (layer, "band_vertex", "pixel_fragment"),
            Self::Layer { antialias: true } => (layer, "band_vertex", "sample_fragment"),
            Self::LayerDistance => (layer, "band_vertex", "range_fragment"),
            Self::VolumeRendering {
                antialias,
                multisampled,
            } => (
                volume,
                "band_vertex",
                ["plain_composite", "pixel_composite", "sample_composite"]
                    [usize::from(multisampled) + usize::from(antialias)],
            ),
            Self::VolumeCaster => (volume, "floor_vertex", "floor_fragment"),
            Self::BallCaster => (layer, "ball_vertex", "caster_fragment"),
            Self::Backdrop => (backdrop, "screen_vertex", "backdrop_fragment"),
            Self::Segments => (lines, "segment_vertex", "segment_fragment"),
            Self::Wireframe => (lines, "wire_vertex", "wire_fragment"),
            Self::Caster => (backdrop, "caster_vertex", "caster_fragment"),
            Self::Blur => (backdrop, "screen_vertex", "blur_fragment"),
        }
    }

    fn buffers(self) -> &'static [Option<wgpu::VertexBufferLayout<'static>>] {
        match self {
            Self::Surface { painted: true, .. } => &[
                Some(Vertex::LAYOUT),
                Some(Instance::LAYOUT),
                Some(Paint::LAYOUT),
            ],
            Self::Surface { .. } | Self::Distance | Self::Caster => {
                &[Some(Vertex::LAYOUT), Some(Instance::LAYOUT)]
            }
            Self::Wireframe => &[Some(Instance::LAYOUT)],
            Self::Backdrop | Self::Segments | Self::Blur => &[],
            Self::VolumeRendering { .. } | Self::VolumeCaster => &[],
            Self::Layer { .. } | Self::LayerDistance | Self::BallCaster => &[],
        }
    }

    /// Whether it writes depth, or `None` if its pass has no depth.
    fn writes_depth(self) -> Option<bool> {
        match self {
            Self::Surface { .. } | Self::Distance | Self::Layer { .. } | Self::LayerDistance => {
                Some(true)
            }
            Self::Backdrop | Self::Segments | Self::Wireframe | Self::VolumeRendering { .. } => {
                Some(false)
            }
            Self::Caster | Self::BallCaster | Self::VolumeCaster | Self::Blur => None,
        }
    }

    fn blend(self) -> Option<BlendState> {
        const GREATEST: wgpu::BlendComponent = wgpu::BlendComponent {
            src_factor: wgpu::BlendFactor::One,
            dst_factor: wgpu::BlendFactor::One,
            operation: wgpu::BlendOperation::Max,
        };
        match self {
            Self::Segments | Self::Wireframe | Self::VolumeRendering { .. } => {
                Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING)
            }
            Self::Caster | Self::BallCaster | Self::VolumeCaster => Some(BlendState {
                color: GREATEST,
                alpha: GREATEST,
            }),
            _ => None,
        }
    }
}

pub(super) struct Pipelines {
    pub gpu: Gpu,
    compiled: HashMap<(Program, Output), wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            compiled: HashMap::new(),
        }
    }

    /// Sets a pipeline and its one bind group: exactly the `@binding`s that its shaders use.
    pub fn bind<'a>(
        &mut self,
        pass: &mut wgpu::RenderPass<'_>,
        program: Program,
        output: Output,
        resources: impl IntoIterator<Item = (u32, BindingResource<'a>)>,
    ) {
        let entry = self.compiled.entry((program, output));
        let pipeline = entry.or_insert_with(|| {
            let (gpu, name) = (&self.gpu, format!("{program:?} for {output:?}"));
            gpu.render_pipeline(name, |cache| compile(gpu, program, output, cache))
        });
        let entries = resources.into_iter();
        let entries = entries.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let group = wgpu::BindGroupDescriptor {
            label: Some(program.shaders().2),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries.collect::<Vec<_>>(),
        };
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.gpu.device().create_bind_group(&group), &[]);
    }
}

fn compile(
    gpu: &Gpu,
    program: Program,
    output: Output,
    cache: Option<&wgpu::PipelineCache>,
) -> wgpu::RenderPipeline {
    let (source, vertex, fragment) = program.shaders();
    let module = &gpu.shader(source);
    let depth_stencil = program.writes_depth().map(|write| wgpu::DepthStencilState {
        format: output.depth,
        depth_write_enabled: Some(write),
        depth_compare: Some(match program {
            Program::VolumeRendering { .. } => CompareFunction::Always,
            _ => CompareFunction::GreaterEqual,
        }),
        stencil: Default::default(),
        bias: Default::default(),
    });
    let target = wgpu::ColorTargetState {
        blend: program.blend(),
        ..output.format.into()
    };
    let descriptor = wgpu::RenderPipelineDescriptor {
        label: Some(fragment),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: Default::default(),
            buffers: program.buffers(),
        },
        primitive: Default::default(),
        depth_stencil,
        multisample: wgpu::MultisampleState {
            count: output.samples,
            ..Default::default()
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &[("ENCODE_SRGB", output.needs_srgb().into())],
                ..Default::default()
            },
            targets: &[Some(target)],
        }),
        multiview_mask: None,
        cache,
    };
    gpu.device().create_render_pipeline(&descriptor)
}
