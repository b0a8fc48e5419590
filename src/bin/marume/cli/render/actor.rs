//! One mesh or lattice on the GPU, with its materials and what moves it.

use std::sync::Arc;

use marume::camera::Camera;
use marume::deform::Deformer;
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::lattice::{Lattice, Surface};
use marume::render::{Materials, Object, Polygons};
use marume::{Error, Result, wgpu};
use serde_json::json;

use super::cast::Motion;
use super::shape::Shape;
use super::stage_args::{DetailArgs, Look};

/// How many moments of an animation, and how many sides of a turntable, a frame must fit.
pub const GLANCES: u32 = 12;

pub struct Actor {
    shape: Shape,
    materials: Materials,
    repairs: Vec<String>,
    motion: Arc<Motion>,
    deformer: Option<Deformer>,
    /// The buffer that the shape follows, once anything has moved it.
    #[cfg(feature = "studio")]
    positions: Option<wgpu::Buffer>,
    /// Whether the budget has been seen to coarsen a frame.
    coarsened: bool,
    /// The moment that the buffers hold, once they hold any.
    posed: Option<Option<f64>>,
}

/// The moments at which a model is measured: `still`, or else over all of its motion.
pub fn glances(duration: f64, still: Option<Option<f64>>) -> Vec<Option<f64>> {
    match still {
        None if duration > 0.0 => {
            let step = duration / f64::from(GLANCES);
            (0..=GLANCES).map(|i| Some(f64::from(i) * step)).collect()
        }
        _ => vec![still.flatten()],
    }
}

impl Actor {
    /// It is rounded unless `detail` asks for polygons, or it is too large.
    pub fn new(
        gpu: &Gpu,
        lattice: &Lattice,
        motion: Arc<Motion>,
        detail: DetailArgs,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mesh = lattice.mesh();
        let surface = match (!detail.polygons).then(|| Surface::new(gpu, lattice)) {
            Some(Err(Error::Limit(cause))) => {
                warnings.push(format!("drawn without rounding: {cause}"));
                None
            }
            made => made.transpose()?,
        };
        let repairs = surface.iter().flat_map(Surface::repairs);
        let repairs = Vec::from_iter(repairs.map(ToString::to_string));
        warnings.extend_from_slice(&repairs);
        let mut shape = match surface {
            Some(surface) => Shape::rounded(surface, detail)?,
            None => Shape::Polygons(Box::new(Polygons::new(gpu, mesh)?)),
        };
        let mut deformer = None;
        if motion.deforms() {
            let (target, origin) = (shape.animate()?, shape.origin());
            let made = Deformer::new(gpu, mesh.positions(), &motion.rig, &target, origin)?;
            deformer.insert(made).set_cage(motion.cage.as_ref())?;
        }
        Ok(Self {
            shape,
            materials: Materials::of_mesh(gpu, mesh),
            repairs,
            motion,
            deformer,
            #[cfg(feature = "studio")]
            positions: None,
            coarsened: false,
            posed: None,
        })
    }

    /// The seconds in one loop; zero if nothing moves.
    pub fn duration(&self) -> f64 {
        self.motion.duration()
    }

    #[cfg(feature = "studio")]
    pub fn origin(&self) -> DVec3 {
        self.shape.origin()
    }

    /// Gives the vertices other places at rest.
    #[cfg(feature = "studio")]
    pub fn move_to(&mut self, gpu: &Gpu, positions: &[DVec3]) -> Result<()> {
        self.posed = None;
        if let Some(deformer) = &self.deformer {
            return deformer.set_rest(positions);
        }
        let origin = self.shape.origin();
        let local = Vec::from_iter(positions.iter().map(|&p| (p - origin).as_vec3()));
        let buffer = self
            .positions
            .take()
            .map_or_else(|| self.shape.animate(), Ok)?;
        (gpu.queue()).write_buffer(
            self.positions.insert(buffer),
            0,
            bytemuck::cast_slice(&local),
        );
        Ok(())
    }

    /// Records everything up to the triangles of a frame.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        look: &Look,
        seconds: Option<f64>,
    ) -> Result<()> {
        self.pose(encoder, seconds)?;
        self.shape.tessellate(encoder, camera, look)
    }

    pub fn object(&self, look: &Look) -> Object<'_> {
        let mut object = self.shape.object(look);
        object.materials = Some(&self.materials);
        object
    }

    /// Points that span the model at a moment.
    pub fn read_points(
        &mut self,
        gpu: &Gpu,
        lattice: &Lattice,
        at: Option<f64>,
    ) -> Result<Vec<DVec3>> {
        gpu.submit(|encoder| self.pose(encoder, at))?;
        if let Some(points) = self.shape.read_surface() {
            return points;
        }
        let moved = self.deformer.as_ref().map(Deformer::read_positions);
        let moved = moved.transpose()?;
        let positions = moved.as_deref().unwrap_or(lattice.mesh().positions());
        let mut is_used = vec![false; positions.len()];
        (lattice.mesh().corners().iter()).for_each(|v| is_used[v.index()] = true);
        let used = positions.iter().zip(is_used).filter(|pair| pair.1);
        Ok(used.map(|pair| *pair.0).collect())
    }

    /// The last frame's triangles, with a warning the first time that the budget held it back.
    pub fn read_triangle_count(&mut self) -> Result<(u64, Option<String>)> {
        let tally = self.shape.read_tally()?;
        let warning = tally
            .coarsened_to
            .filter(|_| !self.coarsened)
            .map(|error_px| {
                let held = match error_px {
                    f32::INFINITY => "with no bound on its error".to_owned(),
                    _ => format!("to an error of {error_px:.3} pixels"),
                };
                format!("the frame was coarsened, {held}; a larger --triangle-budget allows more")
            });
        self.coarsened |= warning.is_some();
        Ok((tally.triangles, warning))
    }

    /// What became of it, for a report.
    pub fn describe(&self, file: &str) -> serde_json::Value {
        json!({
            "file": file,
            "rounded": matches!(self.shape, Shape::Rounded(_)),
            "repairs": self.repairs,
            "coarsened": self.coarsened,
        })
    }

    fn pose(&mut self, encoder: &mut wgpu::CommandEncoder, seconds: Option<f64>) -> Result<()> {
        let seconds = seconds.filter(|_| self.deformer.is_some());
        if self.posed != Some(seconds) {
            if let Some(deformer) = &self.deformer {
                self.motion.upload(deformer, seconds)?;
                deformer.deform(encoder);
            }
            self.shape.follow(encoder);
            self.posed = Some(seconds);
        }
        Ok(())
    }
}
