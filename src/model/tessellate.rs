//! The surface of a lattice as triangles that keep its nodes and its motion.

use std::sync::Arc;

use super::MeshModel;
use crate::deform::{Motion, surface_rig};
use crate::gpu::Gpu;
use crate::lattice::{Surface, Uniform};
use crate::mesh::repair::Repair;
use crate::{Error, Result, Watch, fit};

/// How a surface becomes triangles.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TessellateOptions {
    /// The segments on each lattice edge, as for [`Uniform::new`]. By default 8 to 32, and down to
    /// 2 for a large lattice.
    pub div: Option<u32>,
    /// How far posed triangles may be from the surface of the posed lattice, in percent of the
    /// diagonal, before corrective morph targets are added. 0.1 by default.
    pub pose_tolerance: f64,
}

impl Default for TessellateOptions {
    fn default() -> Self {
        Self {
            div: None,
            pose_tolerance: 0.1,
        }
    }
}

/// What [`MeshModel::tessellated`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tessellated {
    /// The triangles, with their nodes and their rig.
    pub model: MeshModel,
    /// The segments on each lattice edge.
    pub div: u32,
    /// The patches of the surface.
    pub patches: usize,
    /// What had to be mended in the lattice.
    pub repairs: Vec<Repair>,
    /// If there is a rig, the greatest distance that was found between a posed vertex and its place
    /// on the surface of the posed lattice, in percent of the diagonal.
    pub pose_error: Option<f64>,
    /// What was lost, fit to show to a user.
    pub warnings: Vec<String>,
}

impl MeshModel {
    /// The triangles of its rounded surface, with a rig of the same joints, morph targets and clips
    /// that keeps them near the surface of the posed lattice. A point cache or a cage becomes morph
    /// targets. To spare that work, take [`Self::still`] first.
    ///
    /// # Errors
    /// As [`Surface::new`] and [`Uniform::new`], or if the tolerance is not above 0.
    pub fn tessellated(
        &self,
        gpu: &Gpu,
        options: &TessellateOptions,
        watch: Watch<'_>,
    ) -> Result<Tessellated> {
        let (tolerance, mut warnings) = (options.pose_tolerance, Vec::new());
        if tolerance.is_nan() || tolerance <= 0.0 {
            let cause = format!("the tolerance of poses must be above 0, not {tolerance}");
            return Err(Error::Invalid(cause));
        }
        let source = self.with_all_in_rig(&mut warnings)?;
        let (lattice, rig) = (&source.lattice, &source.motion.rig);
        let surface = Surface::new(gpu, lattice)?;
        let uniform = Uniform::new(&surface, options.div.unwrap_or(fit::fine_div(lattice)))?;
        gpu.submit(|encoder| {
            surface.round(encoder);
            uniform.tessellate(encoder);
        });
        let triangles = uniform.read_mesh()?;
        let (kernels, meshes) = ((&surface, &uniform), [lattice.mesh(), &triangles]);
        let (made, error) = surface_rig(kernels, meshes, rig, tolerance / 100.0, watch)?;
        let pose_error = (!rig.is_empty()).then_some(100.0 * error);
        warnings.extend(pose_error.filter(|&error| error > tolerance).map(|error| {
            format!(
                "posed, the triangles are up to {error:.3}% of the diagonal from the surface of the \
                 posed lattice; `marume convert` writes the lattice exactly, or with `--surface --time` one pose"
            )
        }));
        let motion = Motion {
            clip: source.motion.clip,
            ..made.into()
        };
        Ok(Tessellated {
            model: Self {
                motion: Arc::new(motion),
                unit: self.unit,
                ..Self::polygons(triangles)
            },
            div: uniform.div(),
            patches: surface.patch_count(),
            repairs: surface.repairs().to_vec(),
            pose_error,
            warnings,
        })
    }
}
