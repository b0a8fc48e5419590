//! One mesh or lattice on the GPU, with its materials, its marks and what moves it.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::tessellation::Tessellation;
use super::{Frame, GpuSceneOptions, RenderSettings};
use crate::deform::Deformer;
use crate::gpu::{Gpu, Lines};
use crate::lattice::Surface;
use crate::mesh::VertexId;
use crate::model::{DisplayMode, MeshModel};
use crate::render::{Materials, Object, Overlay, Polygons};
use crate::{Error, Result};

/// For painted faces, feature lines and the last cut.
const MARK_PENS: [([u8; 4], f32); 3] = [
    ([0, 170, 120, 130], 1.2),
    ([0, 140, 100, 255], 3.0),
    ([225, 35, 60, 255], 2.0),
];

pub(super) struct SurfaceRenderer {
    gpu: Gpu,
    model: Arc<MeshModel>,
    tessellation: Tessellation,
    materials: Materials,
    marks: [Vec<Lines>; 3],
    deformer: Option<Deformer>,
    /// The buffer that the tessellation follows, once an edit has moved it.
    positions: Option<wgpu::Buffer>,
    /// The moment that the buffers hold, once they hold any.
    posed: Option<Option<f64>>,
    pub repairs: Vec<String>,
    /// Whether the budget has been seen to coarsen a frame.
    pub coarsened: bool,
    /// Whether it should be made anew once an edit has ended: polygons that have only been moved
    /// are shaded flat, and keep their old diagonals.
    pub is_draft: bool,
}

impl SurfaceRenderer {
    /// A lattice that is too large to round is drawn as its polygons, with a warning.
    pub fn new(
        gpu: &Gpu,
        model: &Arc<MeshModel>,
        options: &GpuSceneOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mesh = model.lattice.mesh();
        if mesh.face_count() == 0 {
            return Err(Error::Invalid("it has no face to draw".into()));
        }
        model.check()?;
        let surface = match model.rounded.then(|| Surface::new(gpu, &model.lattice)) {
            Some(Err(Error::Limit(cause))) => {
                warnings.push(format!("drawn without rounding: {cause}"));
                None
            }
            made => made.transpose()?,
        };
        let repairs = surface.iter().flat_map(Surface::repairs);
        let repairs = Vec::from_iter(repairs.map(ToString::to_string));
        warnings.extend_from_slice(&repairs);
        let mut tessellation = match surface {
            Some(surface) => Tessellation::rounded(surface, options)?,
            None => Tessellation::Polygons(Box::new(Polygons::new(gpu, mesh)?)),
        };
        let origin = tessellation.origin();
        let deformer = (model.motion.deforms())
            .then(|| model.deformer(gpu, &tessellation.animate(false)?, origin))
            .transpose()?;
        Ok(Self {
            gpu: gpu.clone(),
            model: Arc::clone(model),
            tessellation,
            materials: Materials::of_mesh(gpu, mesh),
            marks: upload_marks(gpu, model, origin),
            deformer,
            positions: None,
            posed: None,
            repairs,
            coarsened: false,
            is_draft: false,
        })
    }

    pub fn is_rounded(&self) -> bool {
        matches!(self.tessellation, Tessellation::Rounded(_))
    }

    pub fn duration(&self) -> f64 {
        self.model.motion.duration()
    }

    /// Whether a model differs from ours in its positions and marks alone.
    pub fn can_follow(&self, new: &MeshModel) -> bool {
        let (old, a, b) = (&self.model, &self.model.lattice, &new.lattice);
        let (m, n) = (a.mesh(), b.mesh());
        (old.rounded, a.scheme(), m.positions().len())
            == (new.rounded, b.scheme(), n.positions().len())
            && Arc::ptr_eq(&old.motion, &new.motion)
            && m.faces().eq(n.faces())
            && a.shaped_vertices().eq(b.shaped_vertices())
            && a.shaped_edges().eq(b.shaped_edges())
            && (m.uvs(), m.colors(), m.face_materials())
                == (n.uvs(), n.colors(), n.face_materials())
            && m.materials() == n.materials()
    }

    pub fn follow(&mut self, model: &Arc<MeshModel>) -> Result<()> {
        model.check()?;
        self.model = Arc::clone(model);
        let mesh = model.lattice.mesh();
        let is_plain = mesh.normals().is_none() && mesh.corners().len() == 3 * mesh.face_count();
        self.is_draft = !model.rounded && !is_plain;
        self.marks = upload_marks(&self.gpu, model, self.tessellation.origin());
        self.set_positions(mesh.positions())
    }

    /// Gives the vertices other positions at rest.
    pub fn set_positions(&mut self, positions: &[DVec3]) -> Result<()> {
        let (given, count) = (positions.len(), self.model.lattice.mesh().positions().len());
        if given != count {
            return Err(Error::Invalid(format!(
                "{given} positions for {count} vertices"
            )));
        }
        self.posed = None;
        if let Some(deformer) = &self.deformer {
            return deformer.set_rest(positions);
        }
        let origin = self.tessellation.origin();
        let local = Vec::from_iter(positions.iter().map(|&p| (p - origin).as_vec3()));
        let buffer = (self.positions.take()).map_or_else(|| self.tessellation.animate(true), Ok)?;
        let buffer = self.positions.insert(buffer);
        (self.gpu.queue()).write_buffer(buffer, 0, bytemuck::cast_slice(&local));
        Ok(())
    }

    /// Records everything up to the triangles of a frame.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
        world_from_model: DAffine3,
    ) -> Result<()> {
        self.pose(encoder, frame.seconds)?;
        let settings = self.settings(frame);
        (self.tessellation).tessellate(encoder, &frame.camera, world_from_model, &settings)
    }

    pub fn object(&self, frame: &Frame, world_from_model: DAffine3) -> Object<'_> {
        let settings = self.settings(frame);
        let mut object = self.tessellation.object(&settings);
        object.origin = world_from_model.transform_point3(object.origin);
        (object.axes, object.materials) = (world_from_model.matrix3, Some(&self.materials));
        // Marks lie on the polygons at rest.
        let is_posed = frame.seconds.is_some() && self.model.motion.deforms();
        if !is_posed && (settings.lattice || !self.model.rounded) {
            let marks = self.marks.iter().zip(MARK_PENS);
            let marks =
                marks.map(|(lines, (color, width_px))| Overlay::new(lines, color, width_px));
            object.overlays.extend(marks);
        }
        object
    }

    /// Points that span the model at a moment, in its own coordinates.
    pub fn read_points(&mut self, seconds: Option<f64>) -> Result<Vec<DVec3>> {
        (self.gpu.clone()).submit(|encoder| self.pose(encoder, seconds))?;
        if let Some(points) = self.tessellation.read_surface() {
            return points;
        }
        let moved = self.deformer.as_ref().map(Deformer::read_positions);
        let (moved, mesh) = (moved.transpose()?, self.model.lattice.mesh());
        Ok(mesh.used(moved.as_deref().unwrap_or(mesh.positions())))
    }

    /// The last frame's triangles, with a warning the first time that the budget held it back.
    pub fn read_triangle_count(&mut self) -> Result<(u64, Option<String>)> {
        let (triangles, coarsened_to) = self.tessellation.read_triangle_count()?;
        let warning = coarsened_to.filter(|_| !self.coarsened).map(|error_px| {
            let held = match error_px {
                f32::INFINITY => "with no bound on its error".to_owned(),
                _ => format!("to an error of {error_px:.3} pixels"),
            };
            format!("the frame was coarsened, {held}; a larger --triangle-budget allows more")
        });
        self.coarsened |= warning.is_some();
        Ok((triangles, warning))
    }

    /// The frame's settings, with the overlays that the model's file asks for.
    fn settings(&self, frame: &Frame) -> RenderSettings {
        let mut settings = frame.settings;
        settings.lattice |= self.model.display == Some(DisplayMode::LatticeEdges);
        settings.outlines |= self.model.display == Some(DisplayMode::SurfaceEdges);
        settings
    }

    fn pose(&mut self, encoder: &mut wgpu::CommandEncoder, seconds: Option<f64>) -> Result<()> {
        let seconds = seconds.filter(|_| self.deformer.is_some());
        if self.posed != Some(seconds) {
            if let Some(deformer) = &self.deformer {
                self.model.motion.upload(deformer, seconds)?;
                deformer.deform(encoder);
            }
            self.tessellation.follow(encoder);
            self.posed = Some(seconds);
        }
        Ok(())
    }
}

fn upload_marks(gpu: &Gpu, model: &MeshModel, origin: DVec3) -> [Vec<Lines>; 3] {
    let (mesh, features) = (model.lattice.mesh(), &model.features);
    let painted = Vec::from_iter(features.faces.iter().flat_map(|&f| mesh.face_edges(f)));
    let local = |vertex: VertexId| (mesh.positions()[vertex.index()] - origin).as_vec3();
    [&painted, &features.edges, &model.seam]
        .map(|edges| Lines::upload(gpu, &Vec::from_iter(edges.iter().map(|e| e.map(local)))))
}
