//! View-dependent tessellation by screen-space error, decided on the GPU with no read-back.
//!
//! Work narrows through three lists, each allocated by a prefix sum: instances that need patches,
//! their clusters of 16 tiles, and items, which are visible tiles or squares of split ones. An item
//! stores what it needs as fixed-point numbers. So when a frame would overflow, what every coarser
//! step would cost is counted exactly in one pass, and the finest step that fits is taken.
//!
//! Factors are any whole number rather than powers of two, which would cost twice the triangles.
//! Nothing is kept from the last frame: feedback would save passes, but not give one picture for
//! one view. `docs/adaptive.md` has the rest.

mod frame;
mod model;
mod records;
mod view;

use std::sync::atomic::{AtomicU64, Ordering};

use glam::Affine3A;

use super::Surface;
use super::paint::is_painted;
use super::read_back::ReadBack;
use crate::gpu::{Draw, Instance};
use crate::mesh::Material;
use crate::mesh::Mesh;
use crate::{Error, Result};
use frame::{Frame, Output};
use model::Model;
use records::{CAPPED, FrameState, Placement, STEPS, step_scale};
pub use view::View;

/// How fine an [`Adaptive`] is, and what it leaves out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AdaptiveOptions {
    /// The farthest that a triangle may be from the surface, in pixels. Default: 0.5.
    pub pixel_error: f32,
    /// The most triangles that a frame tessellates, which sizes its buffers at about 80 bytes each.
    /// Instances drawn as their lattice do not count. Default: 1,048,576. Buffers stop growing at
    /// 128 MiB or the device's binding size: 11 million triangles and 5.5 million vertices.
    pub triangle_budget: u32,
    /// Leave out what is outside the picture. Default: true.
    pub cull_frustum: bool,
    /// Leave out patches that face away, which is right for closed models. Default: false.
    pub cull_back_faces: bool,
    /// Hold the error along the surface too, so that a texture of the caller's does not swim. It
    /// takes more triangles, and is implied if a material has a texture. Default: false.
    pub textured: bool,
}

impl Default for AdaptiveOptions {
    fn default() -> Self {
        Self {
            pixel_error: 0.5,
            triangle_budget: 1 << 20,
            cull_frustum: true,
            cull_back_faces: false,
            textured: false,
        }
    }
}

/// What the last frame of an [`Adaptive`] came to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AdaptiveStats {
    /// Triangles in all draws, those of instances drawn as their lattice included.
    pub triangles: u64,
    /// Triangles that were tessellated, which the budget limits.
    pub tessellated_triangles: u32,
    /// Instances that were tessellated.
    pub tessellated_instances: u32,
    /// Instances that were drawn as their lattice.
    pub lattice_instances: u32,
    /// The error that the frame holds: the one asked for unless it was coarsened, and infinite if
    /// the budget was too small to hold any.
    pub pixel_error: f32,
    /// Whether the budget made the frame coarser than was asked.
    pub coarsened: bool,
}

/// A [`Surface`], and any number of instances of it, as the fewest triangles that look right.
///
/// There are no cracks or T-junctions: triangles that meet share positions bit for bit.
#[doc(alias = "LOD", alias = "level of detail")]
pub struct Adaptive {
    surface: Surface,
    options: AdaptiveOptions,
    model: Model,
    output: Output,
    frame: Frame,
    /// The pose of the surface that the model last measured.
    measured: AtomicU64,
}

impl Adaptive {
    /// Allocates the buffers, with one instance that stands where the model does.
    ///
    /// # Errors
    /// If the pixel error is not a positive number, or the budget is 0.
    pub fn new(surface: &Surface, options: &AdaptiveOptions) -> Result<Self> {
        if !(options.pixel_error.is_normal() && options.pixel_error > 0.0) {
            let error = options.pixel_error;
            return Err(Error::Invalid(format!(
                "the pixel error must be above 0, not {error}"
            )));
        }
        if options.triangle_budget == 0 {
            return Err(Error::Invalid("the triangle budget must be above 0".into()));
        }
        let resident = &*surface.0;
        let painted = is_painted(resident.lattice.mesh());
        let materials = resident.lattice.mesh().materials();
        let textured = options.textured || materials.iter().any(Material::has_maps);
        let model = Model::new(resident, textured)?;
        let output = Output::new(&resident.gpu, options.triangle_budget, painted);
        let mut adaptive = Self {
            surface: surface.clone(),
            options: *options,
            frame: Frame::new(resident, &model, &output, 1),
            model,
            output,
            measured: AtomicU64::new(u64::MAX),
        };
        adaptive.set_instances(&[Affine3A::IDENTITY])?;
        Ok(adaptive)
    }

    /// Replaces the instances, ahead of the queue's next submission. Each maps the coordinates of
    /// [`Surface::positions`] into the world. If their number changes, so do [`Self::draws`].
    ///
    /// # Errors
    /// If one is not finite, mirrors the model or stretches it more than 10,000 to 1, or if there
    /// are more than a binding holds (by default 1.1 million). Nothing changes then.
    pub fn set_instances(&mut self, world_from_model: &[Affine3A]) -> Result<()> {
        let (resident, count) = (&*self.surface.0, world_from_model.len());
        let most = resident.gpu.binding_limit() / size_of::<Placement>() as u64;
        if count as u64 > most {
            return Err(Error::Limit(format!(
                "{count} instances, and this device takes {most}"
            )));
        }
        let place = |(index, &map)| {
            Placement::new(map).map_err(|cause| Error::Invalid(format!("instance {index} {cause}")))
        };
        let placements = world_from_model.iter().enumerate().map(place);
        let placements = placements.collect::<Result<Vec<_>>>()?;
        if count as u32 != self.frame.constants.instance_count {
            self.frame = Frame::new(resident, &self.model, &self.output, count as u32);
        }
        let queue = resident.gpu.queue();
        queue.write_buffer(&self.frame.placements, 0, bytemuck::cast_slice(&placements));
        Ok(())
    }

    /// Records the kernels that fill the draws for a view. [`Surface::round`] must have come first.
    ///
    /// Patches are measured again only if it has been called since the last time, so a model at
    /// rest costs what is seen of it. The encoder must therefore be submitted, not dropped.
    pub fn tessellate(&self, encoder: &mut wgpu::CommandEncoder, view: &View) {
        let resident = &*self.surface.0;
        let pose = resident.pose.load(Ordering::Relaxed);
        if self.measured.swap(pose, Ordering::Relaxed) != pose {
            self.model.measure(encoder);
        }
        let view = view.fill(&self.options, self.frame.constants);
        self.frame.encode(&resident.gpu, encoder, &view);
    }

    /// What to draw, all with one pipeline: the tessellated triangles of every instance, already in
    /// place, and then the lattice's own faces with a matrix for each distant instance.
    pub fn draws(&self) -> &[Draw] {
        &self.frame.draws
    }

    /// The GPU memory that this takes beyond [`Surface::gpu_bytes`], its draws and its budget.
    pub fn gpu_bytes(&self) -> u64 {
        self.model.bytes + self.frame.bytes()
    }

    fn read_state(&self) -> Result<FrameState> {
        Ok(self.surface.0.gpu.read(&self.frame.state, 1)?[0])
    }

    /// Waits for the last [`Self::tessellate`] submitted and says what it did. No frame needs this.
    ///
    /// # Errors
    /// If the device fails.
    pub fn read_stats(&self) -> Result<AdaptiveStats> {
        let state = self.read_state()?;
        let capped = self
            .surface
            .0
            .gpu
            .read::<u32>(&self.frame.tallies, CAPPED + 1)?[CAPPED]
            != 0;
        let of_lattice: u64 = self
            .model
            .coarse
            .iter()
            .map(|b| b.index_count as u64 / 3)
            .sum();
        let held = self.options.pixel_error / step_scale(state.step).powi(2);
        let unbounded = capped || state.step as usize == STEPS - 1;
        Ok(AdaptiveStats {
            triangles: u64::from(state.triangles) + u64::from(state.coarse_instances) * of_lattice,
            tessellated_triangles: state.triangles,
            tessellated_instances: state.detailed_instances,
            lattice_instances: state.coarse_instances,
            pixel_error: if unbounded { f32::INFINITY } else { held },
            coarsened: capped || state.step > 0,
        })
    }

    /// Waits for the last [`Self::tessellate`] submitted and returns all its triangles, welded where
    /// positions are equal, with [`Surface::origin`] added back.
    ///
    /// # Errors
    /// If there are over 100 million, or the device fails.
    pub fn read_mesh(&self) -> Result<Mesh> {
        let (resident, state) = (&*self.surface.0, self.read_state()?);
        super::uniform::check_triangle_count(self.read_stats()?.triangles)?;
        let (gpu, mut read) = (&resident.gpu, ReadBack::default());
        let (vertices, indices) = (state.vertices as usize, 3 * state.triangles as usize);
        read.append(gpu, &self.output.draw, vertices, indices)?;
        let mut lattice = ReadBack::default();
        if state.coarse_instances > 0 {
            for batch in &self.model.coarse {
                lattice.append(gpu, &batch.draw, batch.vertex_count, batch.index_count)?;
            }
        }
        let count = state.coarse_instances as usize;
        for instance in gpu.read::<Instance>(&self.frame.coarse_instances, count)? {
            read.append_placed(&lattice, instance);
        }
        // Adding zero makes -0 equal to 0.
        let bits = |v: &crate::gpu::Vertex| (v.position + 0.0).to_array().map(f32::to_bits);
        let welds = read.vertices.iter().map(bits).zip(0..).collect();
        read.into_mesh(resident, welds)
    }
}

impl std::fmt::Debug for Adaptive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Adaptive({:?}, {:?})", self.surface, self.options)
    }
}
