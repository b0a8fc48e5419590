//! The render pipelines, as a table, each compiled the first time that it is used.

use std::collections::HashMap;

use wgpu::{BindingResource, BlendState, CompareFunction, TextureFormat};

use crate::gpu::{Gpu, Instance, Paint, Source, Vertex};

/// What a pipeline draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Program {
    Triangles {
        stage: Stage,
        painted: bool,
        cull: Option<wgpu::Face>,
    },
    Layer {
        antialias: bool,
        shaded: bool,
    },
    LayerDepth,
    LayerDistance,
    VolumeRendering {
        antialias: bool,
        multisampled: bool,
    },
    BallCaster,
    VolumeCaster,
    Backdrop,
    Segments,
    Wireframe,
    Caster,
    Blur,
    Occlusion,
    OcclusionBlur,
}

/// What is made of triangles: each is a fragment entry point of `surface.wgsl`, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Colored { shaded: bool },
    Textured { shaded: bool },
    Mapped { shaded: bool, more_maps: bool },
    Blended { shaded: bool, more_maps: bool },
    Peel,
    Depth,
    Cutout,
    Unseen,
    Distance,
    CutoutDistance,
}

impl Stage {
    fn fragment(self) -> Option<&'static str> {
        Some(match self {
            Self::Colored { .. } => "colored_fragment",
            Self::Textured { .. } => "textured_fragment",
            Self::Mapped { .. } => "mapped_fragment",
            Self::Blended { .. } => "blended_fragment",
            Self::Peel => "peel_fragment",
            Self::Depth => return None,
            Self::Cutout => "cutout_fragment",
            Self::Unseen => "unseen_fragment",
            Self::Distance => "distance_fragment",
            Self::CutoutDistance => "cutout_distance_fragment",
        })
    }

    /// How many of a material's maps it reads, or `None` if it knows nothing of materials.
    pub fn map_count(self) -> Option<usize> {
        match self {
            Self::Depth | Self::Distance => None,
            Self::Colored { .. } => Some(0),
            Self::Mapped { .. } | Self::Blended { .. } => Some(5),
            _ => Some(1),
        }
    }
}

/// What a pipeline draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Output {
    pub format: TextureFormat,
    pub depth: TextureFormat,
    pub samples: u32,
}

impl Output {
    /// A depth texture and no colours.
    pub const DEPTH: Self = Self::new(TextureFormat::Depth32Float, 1);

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
    fn shaders(self) -> (Source, &'static str, Option<&'static str>) {
        let surface = wgsl!("shaders/surface.wgsl");
        let lines = wgsl!("shaders/lines.wgsl");
        let backdrop = wgsl!("shaders/backdrop.wgsl");
        let layer = wgsl!("shaders/layer.wgsl");
        let volume = wgsl!("shaders/volume.wgsl");
        let occlusion = wgsl!("shaders/occlusion.wgsl");
        let (source, vertex, fragment) = match self {
            Self::Triangles { stage, painted, .. } => {
                let placed = ["plain_vertex", "painted_vertex"][usize::from(painted)];
                let vertex = stage.map_count().map_or("distance_vertex", |_| placed);
                return (surface, vertex, stage.fragment());
            }
            Self::Layer {
                antialias: false, ..
            } => (layer, "band_vertex", "pixel_fragment"),
            Self::Layer {
                antialias: true, ..
            } => (layer, "band_vertex", "sample_fragment"),
            Self::LayerDepth => (layer, "band_vertex", "depth_fragment"),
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
            Self::Occlusion => (occlusion, "screen_vertex", "occlusion_fragment"),
            Self::OcclusionBlur => (occlusion, "screen_vertex", "smoothing_fragment"),
        };
        (source, vertex, Some(fragment))
    }

    fn buffers(self) -> &'static [Option<wgpu::VertexBufferLayout<'static>>] {
        match self {
            Self::Triangles { painted: true, .. } => &[
                Some(Vertex::LAYOUT),
                Some(Instance::LAYOUT),
                Some(Paint::LAYOUT),
            ],
            Self::Triangles { .. } | Self::Caster => {
                &[Some(Vertex::LAYOUT), Some(Instance::LAYOUT)]
            }
            Self::Wireframe => &[Some(Instance::LAYOUT)],
            _ => &[],
        }
    }

    /// Whether it writes depth, or `None` if its pass has no depth.
    fn writes_depth(self) -> Option<bool> {
        match self {
            Self::Triangles { stage, .. } => Some(!matches!(stage, Stage::Blended { .. })),
            Self::Layer { .. } | Self::LayerDepth | Self::LayerDistance => Some(true),
            Self::Backdrop | Self::Segments | Self::Wireframe | Self::VolumeRendering { .. } => {
                Some(false)
            }
            Self::Caster | Self::BallCaster | Self::VolumeCaster | Self::Blur => None,
            Self::Occlusion | Self::OcclusionBlur => None,
        }
    }

    /// The `override` constants of its fragment shader, but for that of the output.
    fn constants(self) -> Vec<(&'static str, bool)> {
        use Stage::{Blended, Colored, Mapped, Textured};
        match self {
            Self::Layer { shaded, .. }
            | Self::Triangles {
                stage: Colored { shaded } | Textured { shaded },
                ..
            } => vec![("HAS_SHADING", shaded)],
            Self::Triangles {
                stage: Mapped { shaded, more_maps } | Blended { shaded, more_maps },
                ..
            } => vec![("HAS_SHADING", shaded), ("HAS_MORE_MAPS", more_maps)],
            _ => Vec::new(),
        }
    }

    fn blend(self) -> Option<BlendState> {
        const GREATEST: wgpu::BlendComponent = wgpu::BlendComponent {
            src_factor: wgpu::BlendFactor::One,
            dst_factor: wgpu::BlendFactor::One,
            operation: wgpu::BlendOperation::Max,
        };
        match self {
            Self::Triangles {
                stage: Stage::Blended { .. },
                ..
            }
            | Self::Segments
            | Self::Wireframe
            | Self::VolumeRendering { .. } => Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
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
            label: program.shaders().2,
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
    let targets = Vec::from_iter((output != Output::DEPTH).then_some(Some(target)));
    let constants = (program.constants().into_iter()).chain([("ENCODE_SRGB", output.needs_srgb())]);
    let constants = Vec::from_iter(constants.map(|(name, is_set)| (name, f64::from(is_set))));
    let descriptor = wgpu::RenderPipelineDescriptor {
        label: fragment,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: Default::default(),
            buffers: program.buffers(),
        },
        primitive: wgpu::PrimitiveState {
            cull_mode: match program {
                Program::Triangles { cull, .. } => cull,
                _ => None,
            },
            ..Default::default()
        },
        depth_stencil,
        multisample: wgpu::MultisampleState {
            count: output.samples,
            ..Default::default()
        },
        fragment: fragment.map(|fragment| wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &constants,
                ..Default::default()
            },
            targets: &targets,
        }),
        multiview_mask: None,
        cache,
    };
    gpu.device().create_render_pipeline(&descriptor)
}
