//! The triangles and lines of one model: a rounded surface, or its polygons as they are.

use marume::Result;
use marume::camera::Camera;
use marume::glam::DVec3;
use marume::gpu::Lines;
use marume::lattice::{Adaptive, AdaptiveOptions, Surface, Uniform, View};
use marume::render::{Object, Overlay, Polygons};
use marume::wgpu;

use super::stage_args::{DetailArgs, Look};

const LATTICE_PEN: ([u8; 4], f32) = ([24, 92, 214, 235], 1.5);
const OUTLINE_PEN: ([u8; 4], f32) = ([36, 24, 28, 200], 1.2);

/// Quads that are enough for a smooth outline, and for a shadow.
const FINE_QUADS: usize = 400_000;
const SHADOW_QUADS: usize = 5_000;

/// The default budget of triangles grows with a large model, up to this.
const MAX_BUDGET: usize = 1 << 23;

pub enum Shape {
    Rounded(Box<Rounded>),
    Polygons(Box<Polygons>),
}

pub struct Rounded {
    pub surface: Surface,
    body: Body,
    /// Casts the shadow and stands for the model when it is framed.
    coarse: Uniform,
    outline_div: u32,
    /// The overlays, each built when it is first shown.
    lattice: Option<Traced>,
    outlines: Option<Traced>,
}

enum Body {
    Uniform(Uniform),
    Adaptive(Box<Adaptive>),
}

/// What a frame of one model came to.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub triangles: u64,
    /// The pixel error that it holds, if the budget made that more than was asked.
    pub coarsened_to: Option<f32>,
}

struct Traced {
    mesh: Uniform,
    lines: Vec<Lines>,
}

impl Shape {
    pub fn rounded(surface: Surface, detail: DetailArgs) -> Result<Self> {
        let body = match detail.div {
            Some(div) => Body::Uniform(Uniform::new(&surface, div)?),
            None => {
                let mut options = AdaptiveOptions::default();
                let for_size = surface.patch_count().saturating_mul(4).min(MAX_BUDGET) as u32;
                let budget = options.triangle_budget.max(for_size);
                options.triangle_budget = detail.triangle_budget.unwrap_or(budget);
                options.pixel_error = detail
                    .pixel_error
                    .map_or(options.pixel_error, |px| px as f32);
                options.cull_back_faces = detail.cull_back_faces;
                Body::Adaptive(Box::new(Adaptive::new(&surface, &options)?))
            }
        };
        let div = detail.div.unwrap_or(div_for(&surface, FINE_QUADS));
        Ok(Self::Rounded(Box::new(Rounded {
            body,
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

    /// The buffer for a deformer to write.
    pub fn animate(&mut self) -> Result<wgpu::Buffer> {
        match self {
            Self::Rounded(rounded) => Ok(rounded.surface.positions().clone()),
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
        look: &Look,
    ) -> Result<()> {
        let Self::Rounded(rounded) = self else {
            return Ok(());
        };
        match &rounded.body {
            Body::Uniform(body) => body.tessellate(encoder),
            Body::Adaptive(body) => {
                let origin = rounded.surface.origin();
                let eye = (camera.eye() - origin).as_vec3();
                body.tessellate(
                    encoder,
                    &View::new(camera.clip_from(origin), eye, camera.size()),
                );
            }
        }
        for (shown, traced, div) in [
            (look.lattice, &mut rounded.lattice, 0),
            (look.outlines, &mut rounded.outlines, rounded.outline_div),
        ] {
            if shown && traced.is_none() {
                let mesh = Uniform::new(&rounded.surface, div)?;
                let lines = mesh.outline();
                *traced = Some(Traced { mesh, lines });
            }
            if let Some(traced) = traced.as_ref().filter(|_| shown) {
                traced.mesh.tessellate(encoder);
            }
        }
        Ok(())
    }

    pub fn object(&self, look: &Look) -> Object<'_> {
        let (mut object, lattice, outlines) = match self {
            Self::Rounded(rounded) => {
                let draws = match &rounded.body {
                    Body::Uniform(body) => body.draws(),
                    Body::Adaptive(body) => body.draws(),
                };
                let mut object = Object::new(self.origin(), draws);
                object.shadow = rounded.coarse.draws();
                let [lattice, outlines] = [&rounded.lattice, &rounded.outlines]
                    .map(|traced| traced.as_ref().map_or(&[][..], |traced| &traced.lines));
                (object, lattice, outlines)
            }
            Self::Polygons(polygons) => {
                let object = Object::new(self.origin(), polygons.draws());
                (object, polygons.outline(), polygons.outline())
            }
        };
        for (shown, lines, (color, width_px)) in [
            (look.outlines, outlines, OUTLINE_PEN),
            (look.lattice, lattice, LATTICE_PEN),
        ] {
            (object.overlays).extend(shown.then(|| Overlay::new(lines, color, width_px)));
        }
        object.wireframe = look.wireframe;
        object
    }

    /// Waits for the last frame, if its triangles were decided on the GPU.
    pub fn read_tally(&self) -> Result<Tally> {
        let (triangles, coarsened_to) = match self {
            Self::Polygons(polygons) => (polygons.triangle_count(), None),
            Self::Rounded(rounded) => match &rounded.body {
                Body::Uniform(body) => (body.triangle_count(), None),
                Body::Adaptive(body) => {
                    let stats = body.read_stats()?;
                    (
                        stats.triangles,
                        stats.coarsened.then_some(stats.pixel_error),
                    )
                }
            },
        };
        Ok(Tally {
            triangles,
            coarsened_to,
        })
    }
}

/// The finest division, a power of two, that gives at most `quads`.
fn div_for(surface: &Surface, quads: usize) -> u32 {
    let fits = |&div: &u32| surface.patch_count() * (div * div) as usize <= quads;
    [32, 16, 8, 4, 2].into_iter().find(fits).unwrap_or(1)
}
