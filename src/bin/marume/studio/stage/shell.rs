//! A mesh or a lattice on the GPU, with its marks.

use std::sync::Arc;

use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::gpu::{Gpu, Lines};
use marume::mesh::edit::EditMesh;
use marume::mesh::{FaceId, VertexId};
use marume::render::{Object, Overlay};
use marume::{Result, wgpu};

use super::Shot;
use crate::cli::render::actor::{Actor, glances};
use crate::cli::render::stage_args::{DetailArgs, Look};
use crate::studio::object::{Polygonal, sides};

/// For painted faces, feature lines and the last cut.
const PENS: [([u8; 4], f32); 3] = [
    ([0, 170, 120, 130], 1.2),
    ([0, 140, 100, 255], 3.0),
    ([225, 35, 60, 255], 2.0),
];

pub struct Shell {
    gpu: Gpu,
    pub actor: Actor,
    model: Arc<Polygonal>,
    /// Built for the first pick or stroke.
    editable: Option<Arc<EditMesh>>,
    /// Whether the model came from that, not that from the model, so that their faces are the same.
    is_stroked: bool,
    marks: [Vec<Lines>; 3],
    /// Whether it should be made anew once an edit has ended: polygons that have only been moved
    /// are shaded flat, and keep their old diagonals.
    pub is_rough: bool,
}

impl Shell {
    pub fn new(
        gpu: &Gpu,
        model: &Arc<Polygonal>,
        mut detail: DetailArgs,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        detail.polygons = !model.rounded;
        let mut shell = Self {
            gpu: gpu.clone(),
            actor: Actor::new(
                gpu,
                &model.lattice,
                Arc::clone(&model.motion),
                detail,
                warnings,
            )?,
            model: Arc::clone(model),
            editable: None,
            is_stroked: false,
            marks: Default::default(),
            is_rough: false,
        };
        shell.upload_marks();
        Ok(shell)
    }

    /// Whether a model differs from ours in its positions and marks alone.
    pub fn can_follow(&self, new: &Polygonal) -> bool {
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
    }

    pub fn follow(&mut self, model: &Arc<Polygonal>) -> Result<()> {
        (self.model, self.editable) = (Arc::clone(model), None);
        let mesh = model.lattice.mesh();
        let is_plain = mesh.normals().is_none() && mesh.corners().len() == 3 * mesh.face_count();
        self.is_rough = !model.rounded && !is_plain;
        self.upload_marks();
        self.actor
            .move_to(&self.gpu, model.lattice.mesh().positions())
    }

    pub fn editable(&mut self) -> Result<Arc<EditMesh>> {
        if let Some(mesh) = &self.editable {
            return Ok(Arc::clone(mesh));
        }
        let mesh = self.lend_editable()()?;
        Ok(Arc::clone(self.editable.insert(Arc::new(mesh))))
    }

    /// What gives a job the mesh to edit, building it there if need be.
    pub fn lend_editable(&mut self) -> impl FnOnce() -> Result<EditMesh> + Send + use<> {
        let (kept, model) = (self.editable.take(), Arc::clone(&self.model));
        self.is_stroked = false;
        move || match kept {
            Some(mesh) => Ok(Arc::unwrap_or_clone(mesh)),
            None => model.features.on(model.lattice.mesh()),
        }
    }

    pub fn keep_editable(&mut self, mut mesh: EditMesh) {
        mesh.clear_history();
        (self.editable, self.is_stroked) = (Some(Arc::new(mesh)), true);
    }

    /// The face of the polygons under a pixel, and the point.
    pub fn pick(&mut self, camera: &Camera, at_px: DVec2) -> Result<Option<(FaceId, DVec3)>> {
        let mesh = self.editable()?;
        let hit = mesh.pick(camera.eye(), camera.ray(at_px));
        let face = |face| match self.is_stroked {
            true => Some(face),
            false => mesh.source_face(face),
        };
        Ok(hit.and_then(|hit| Some((face(hit.face)?, hit.position))))
    }

    pub fn read_extent(&mut self, gpu: &Gpu) -> Result<Vec<DVec3>> {
        let mut extent = Vec::new();
        for moment in glances(self.actor.duration(), None) {
            extent.extend(self.actor.read_points(gpu, &self.model.lattice, moment)?);
        }
        Ok(extent)
    }

    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        shot: &Shot,
        look: &Look,
    ) -> Result<()> {
        self.actor
            .prepare(encoder, &shot.camera, look, shot.seconds)
    }

    pub fn object(&self, shot: &Shot, look: &Look) -> Object<'_> {
        let mut object = self.actor.object(look);
        // Marks lie on the polygons at rest.
        let is_posed = shot.seconds.is_some() && self.model.motion.deforms();
        if !is_posed && (look.lattice || !self.model.rounded) {
            let marks = self.marks.iter().zip(PENS);
            (object.overlays).extend(
                marks.map(|(lines, (color, width_px))| Overlay::new(lines, color, width_px)),
            );
        }
        object
    }

    fn upload_marks(&mut self) {
        let Polygonal {
            lattice,
            features,
            seam,
            ..
        } = &*self.model;
        let (mesh, origin) = (lattice.mesh(), self.actor.origin());
        let painted = Vec::from_iter(
            features
                .faces
                .iter()
                .flat_map(|&face| sides(mesh.face(face))),
        );
        let place = |vertex: VertexId| (mesh.positions()[vertex.index()] - origin).as_vec3();
        let upload = |edges: &Vec<[VertexId; 2]>| {
            Lines::upload(
                &self.gpu,
                &Vec::from_iter(edges.iter().map(|edge| edge.map(place))),
            )
        };
        self.marks = [&painted, &features.edges, seam].map(upload);
    }
}
