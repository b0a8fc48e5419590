//! The triangles and lines of one mesh: a rounded surface, or its polygons as they are.

use glam::{DAffine3, DVec3};

use super::{GpuSceneOptions, RenderSettings};
use crate::Result;
use crate::camera::Camera;
use crate::gpu::Lines;
use crate::lattice::{Adaptive, AdaptiveOptions, Surface, Uniform, View};
use crate::render::{Object, Overlay, Polygons};

const LATTICE_PEN: ([u8; 4], f32) = ([24, 92, 214, 235], 1.5);
const OUTLINE_PEN: ([u8; 4], f32) = ([36, 24, 28, 200], 1.2);

/// Quads that are enough for a smooth outline, and for a shadow.
const FINE_QUADS: usize = 400_000;
const SHADOW_QUADS: usize = 5_000;

/// The default budget of triangles grows with a large model, up to this.
const MAX_BUDGET: usize = 1 << 23;

pub(super) enum Tessellation {
    Rounded(Box<Rounded>),
    Polygons(Box<Polygons>),
}

pub(super) struct Rounded {
    surface: Surface,
    tessellator: Tessellator,
    /// Casts the shadow and stands for the model when it is measured.
    coarse: Uniform,
    outline_div: u32,
    /// The overlays, each built when it is first shown.
    lattice: Option<Outlines>,
    outlines: Option<Outlines>,
}

enum Tessellator {
    Uniform(Uniform),
    Adaptive(Box<Adaptive>),
}

struct Outlines {
    mesh: Uniform,
    lines: Vec<Lines>,
}

impl Tessellation {
    pub fn rounded(surface: Surface, options: &GpuSceneOptions) -> Result<Self> {
        let tessellator = match options.div {
            Some(div) => Tessellator::Uniform(Uniform::new(&surface, div)?),
            None => {
                let usual = AdaptiveOptions::default();
                let for_size = surface.patch_count().saturating_mul(4).min(MAX_BUDGET) as u32;
                let budget = usual.triangle_budget.max(for_size);
                let adaptive = AdaptiveOptions {
                    triangle_budget: options.triangle_budget.unwrap_or(budget),
                    pixel_error: options.pixel_error,
                    cull_back_faces: options.cull_back_faces,
                    ..usual
                };
                Tessellator::Adaptive(Box::new(Adaptive::new(&surface, &adaptive)?))
            }
        };
        let div = options.div.unwrap_or(div_for(&surface, FINE_QUADS));
        Ok(Self::Rounded(Box::new(Rounded {
            tessellator,
            coarse: Uniform::new(&surface, div_for(&surface, SHADOW_QUADS).min(div))?,
            outline_div: div,
            lattice: None,
            outlines: None,
            surface,
        })))
    }

    pub fn origin(&self) -> DVec3 {
        match self {
            Self::Rounded(rounded) => rounded.surface.origin(),
            Self::Polygons(polygons) => polygons.origin(),
        }
    }

    /// The buffer for a deformer to write. In a `draft` polygons lose their normals.
    pub fn animate(&mut self, draft: bool) -> Result<wgpu::Buffer> {
        match self {
            Self::Rounded(rounded) => Ok(rounded.surface.positions().clone()),
            Self::Polygons(polygons) if draft => polygons.animate_flat(),
            Self::Polygons(polygons) => polygons.animate(),
        }
    }

    /// Records what follows from the vertices having moved.
    pub fn follow(&self, encoder: &mut wgpu::CommandEncoder) {
        match self {
            Self::Rounded(rounded) => {
                rounded.surface.round(encoder);
                rounded.coarse.tessellate(encoder);
            }
            Self::Polygons(polygons) => polygons.update(encoder),
        }
    }

    /// Points of the rounded surface as it last stood; `None` for polygons.
    pub fn read_surface(&self) -> Option<Result<Vec<DVec3>>> {
        let Self::Rounded(rounded) = self else {
            return None;
        };
        Some((rounded.coarse.read_mesh()).map(|mesh| mesh.positions().to_vec()))
    }

    /// Records the triangles and overlays of a frame.
    pub fn tessellate(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        world_from_model: DAffine3,
        settings: &RenderSettings,
    ) -> Result<()> {
        let Self::Rounded(rounded) = self else {
            return Ok(());
        };
        match &rounded.tessellator {
            Tessellator::Uniform(uniform) => uniform.tessellate(encoder),
            Tessellator::Adaptive(adaptive) => {
                let placed =
                    world_from_model * DAffine3::from_translation(rounded.surface.origin());
                let eye = placed.inverse().transform_point3(camera.eye()).as_vec3();
                let view = View::new(camera.clip_from_local(placed), eye, camera.size());
                adaptive.tessellate(encoder, &view);
            }
        }
        for (shown, overlay, div) in [
            (settings.lattice, &mut rounded.lattice, 0),
            (
                settings.outlines,
                &mut rounded.outlines,
                rounded.outline_div,
            ),
        ] {
            if shown && overlay.is_none() {
                let mesh = Uniform::new(&rounded.surface, div)?;
                let lines = mesh.outline();
                *overlay = Some(Outlines { mesh, lines });
            }
            if let Some(overlay) = overlay.as_ref().filter(|_| shown) {
                overlay.mesh.tessellate(encoder);
            }
        }
        Ok(())
    }

    /// What the renderer draws of it, in the model's coordinates.
    pub fn object(&self, settings: &RenderSettings) -> Object<'_> {
        let (mut object, lattice, outlines) = match self {
            Self::Rounded(rounded) => {
                let draws = match &rounded.tessellator {
                    Tessellator::Uniform(uniform) => uniform.draws(),
                    Tessellator::Adaptive(adaptive) => adaptive.draws(),
                };
                let mut object = Object::new(self.origin(), draws);
                object.shadow = rounded.coarse.draws();
                let [lattice, outlines] = [&rounded.lattice, &rounded.outlines]
                    .map(|overlay| overlay.as_ref().map_or(&[][..], |overlay| &overlay.lines));
                (object, lattice, outlines)
            }
            Self::Polygons(polygons) => {
                let object = Object::new(self.origin(), polygons.draws());
                (object, polygons.outline(), polygons.outline())
            }
        };
        for (shown, lines, (color, width_px)) in [
            (settings.outlines, outlines, OUTLINE_PEN),
            (settings.lattice, lattice, LATTICE_PEN),
        ] {
            (object.overlays).extend(shown.then(|| Overlay::new(lines, color, width_px)));
        }
        object.wireframe = settings.wireframe;
        object
    }

    /// The last frame's triangles, and its pixel error if the budget made that more than was asked.
    /// Waits for the frame, if they were decided on the GPU.
    pub fn read_triangle_count(&self) -> Result<(u64, Option<f32>)> {
        Ok(match self {
            Self::Polygons(polygons) => (polygons.triangle_count(), None),
            Self::Rounded(rounded) => match &rounded.tessellator {
                Tessellator::Uniform(uniform) => (uniform.triangle_count(), None),
                Tessellator::Adaptive(adaptive) => {
                    let stats = adaptive.read_stats()?;
                    (
                        stats.triangles,
                        stats.coarsened.then_some(stats.pixel_error),
                    )
                }
            },
        })
    }
}

/// The finest division, a power of two, that gives at most `quads`.
fn div_for(surface: &Surface, quads: usize) -> u32 {
    let fits = |&div: &u32| surface.patch_count() * (div * div) as usize <= quads;
    [32, 16, 8, 4, 2].into_iter().find(fits).unwrap_or(1)
}
