//! A triangle mesh that is edited in place, one undoable step at a time.
//!
//! Face `f` owns the half-edges `3f`, `3f + 1` and `3f + 2`, each of which starts at the corner of
//! the same number. Edits overwrite and append but never remove, so an id stays valid until the
//! edit that made it is undone, and an edit costs what it touches.

mod convert;
mod journal;
mod operators;
mod walk;

use glam::{DQuat, DVec3, Vec2, Vec3, Vec4};

use super::bvh::Bvh;
pub use super::bvh::Hit;
use super::half_edge::HalfEdgeId;
use super::repair::Repair;
use super::{FaceId, Material, VertexId};
use crate::{Error, Result};
use journal::{Delta, Journaled};
pub(crate) use operators::Part;
pub(crate) use walk::{area_vector, is_flat, least_sine};

/// Hash tables for ids, with a fixed seed so that results repeat.
pub(crate) type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;
pub(crate) type Set<K> = std::collections::HashSet<K, foldhash::fast::FixedState>;

#[derive(Clone, Copy)]
struct Vertex {
    position: DVec3,
    /// Any half-edge that starts here.
    outgoing: HalfEdgeId,
}

/// What an edge is, besides the side of a triangle. Both of its half-edges agree.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    #[default]
    Plain,
    /// Drawn across a polygon to make triangles of it.
    Diagonal,
    Feature,
}

#[derive(Clone, Copy)]
struct Face {
    vertices: [VertexId; 3],
    twins: [HalfEdgeId; 3],
    kinds: [EdgeKind; 3],
    painted: bool,
    source: Option<FaceId>,
    material: u32,
}

/// The attributes at one corner of a face.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Corner {
    pub uv: Vec2,
    pub color: Vec4,
    pub normal: Vec3,
}

/// Which attributes the mesh came with.
#[derive(Clone, Copy)]
struct Channels {
    uvs: bool,
    colors: bool,
    normals: bool,
}

#[derive(Clone)]
struct Step {
    vertices: Delta<Vertex>,
    faces: Delta<Face>,
    corners: Delta<[Corner; 3]>,
}

/// A rigid motion: a turn about a pivot, and then a shift.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// The turn, a unit quaternion.
    pub rotation: DQuat,
    /// The point that the turn leaves in place.
    pub pivot: DVec3,
    /// The shift.
    pub translation: DVec3,
}

impl Motion {
    /// Where a point goes.
    pub fn apply(&self, point: DVec3) -> DVec3 {
        let arm = point - self.pivot;
        point + (self.rotation * arm - arm) + self.translation
    }

    pub(crate) fn check(&self) -> Result<()> {
        let in_range = |v: DVec3| v.abs().cmple(DVec3::splat(convert::LARGEST)).all();
        if self.rotation.is_normalized() && in_range(self.pivot) && in_range(self.translation) {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "a motion needs a rotation of length 1, and a pivot and a translation within {:e}",
            convert::LARGEST
        )))
    }
}

/// An oriented manifold of triangles, with ray and closest-point queries, feature lines and undo.
///
/// The edits are [`Self::move_piece`] and the functions of [`crate::stroke`]. Each one that
/// succeeds is exactly one step of [`Self::undo`], even if it found nothing to change, and one that
/// fails leaves no trace.
#[derive(Clone)]
#[doc(alias = "half-edge")]
pub struct EditMesh {
    vertices: Journaled<Vertex>,
    faces: Journaled<Face>,
    /// Empty if the mesh has no attribute.
    corners: Journaled<[Corner; 3]>,
    channels: Channels,
    materials: Vec<Material>,
    /// For each vertex that the mesh began with, the vertex of the input.
    source_vertices: Vec<VertexId>,
    repairs: Vec<Repair>,
    mean_edge_length: f64,
    diagonal: f64,
    bvh: Bvh,
    done: Vec<Step>,
    undone: Vec<Step>,
    changed: Vec<FaceId>,
}

impl EditMesh {
    /// What it took to make a manifold of the input.
    pub fn repairs(&self) -> &[Repair] {
        &self.repairs
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// The number of triangles.
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// Where a vertex is.
    #[inline]
    pub fn position(&self, vertex: VertexId) -> DVec3 {
        self.vertices[vertex.index()].position
    }

    /// The vertices of a triangle, anticlockwise from outside.
    #[inline]
    pub fn face(&self, face: FaceId) -> [VertexId; 3] {
        self.faces[face.index()].vertices
    }

    /// The positions of [`Self::face`].
    #[inline]
    pub fn triangle(&self, face: FaceId) -> [DVec3; 3] {
        let [a, b, c] = self.face(face);
        [self.position(a), self.position(b), self.position(c)]
    }

    /// The face of the input that a triangle is part of; `None` for a triangle of a cap.
    pub fn source_face(&self, face: FaceId) -> Option<FaceId> {
        self.faces[face.index()].source
    }

    /// The mean length of the triangles' sides when the mesh was made. Tolerances scale with it.
    pub fn mean_edge_length(&self) -> f64 {
        self.mean_edge_length
    }

    /// The first point at which a ray meets the mesh, from either side.
    pub fn pick(&self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        let direction = direction.try_normalize().filter(|_| origin.is_finite())?;
        self.bvh.cast(origin, direction, &|f| self.triangle(f))
    }

    /// The point of the mesh that is nearest to `point`; `None` if that is not finite.
    pub fn closest(&self, point: DVec3) -> Option<Hit> {
        self.bvh.closest(point, &|f| self.triangle(f))
    }

    /// The edges of all feature lines and painted faces, each once. Later edits split them along
    /// with the mesh, so this is current where an earlier result is not.
    pub fn feature_edges(&self) -> Vec<[VertexId; 2]> {
        let painted = |h| self.faces[self.face_of(h).index()].painted;
        let marked = |&h: &HalfEdgeId| {
            self.kind(h) == EdgeKind::Feature || painted(h) || self.twin(h).is_some_and(painted)
        };
        let edges = self.half_edges().filter(|&h| self.edge(h) == h);
        edges.filter(marked).map(|h| self.ends(h)).collect()
    }

    /// The faces that paint strokes have covered, ascending.
    pub fn painted_faces(&self) -> Vec<FaceId> {
        let faces = (0..).map(FaceId).zip(self.faces.iter());
        faces.filter(|(_, f)| f.painted).map(|(id, _)| id).collect()
    }

    /// The faces that the last edit, undo or redo altered or added, ascending: all that a copy on
    /// the GPU needs besides [`Self::face_count`].
    pub fn changed_faces(&self) -> &[FaceId] {
        &self.changed
    }

    /// Takes back the last edit, exactly. False if there is none.
    pub fn undo(&mut self) -> bool {
        let step = self.done.pop().map(|step| self.replay(step));
        step.map(|step| self.undone.push(step)).is_some()
    }

    /// Makes the last undone edit again. False if there is none, as after any new edit.
    pub fn redo(&mut self) -> bool {
        let step = self.undone.pop().map(|step| self.replay(step));
        step.map(|step| self.done.push(step)).is_some()
    }

    /// Frees the memory that undo and redo hold.
    pub fn clear_history(&mut self) {
        (self.done, self.undone) = (Vec::new(), Vec::new());
    }

    /// Moves all the faces that are connected to `face`.
    ///
    /// # Errors
    /// If there is no such face, or the motion is not rigid and finite.
    pub fn move_piece(&mut self, face: FaceId, motion: &Motion) -> Result<()> {
        motion.check()?;
        if face.index() >= self.face_count() {
            return Err(Error::Invalid(format!("there is no face {}", face.0)));
        }
        self.transaction(|mesh| {
            mesh.move_connected(face, motion);
            Ok(())
        })
    }

    /// Runs an edit as one step, or not at all. Inside it, the hierarchy is still that of before.
    pub(crate) fn transaction<T>(
        &mut self,
        edit: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outcome = edit(self);
        if outcome.is_ok() {
            let step = self.commit();
            self.follow(&step);
            self.done.push(step);
            self.undone.clear();
        } else {
            self.roll_back();
        }
        outcome
    }

    /// Takes back all that the running transaction has done so far.
    pub(crate) fn roll_back(&mut self) {
        let mut step = self.commit();
        self.swap(&mut step);
    }

    fn commit(&mut self) -> Step {
        Step {
            vertices: self.vertices.commit(),
            faces: self.faces.commit(),
            corners: self.corners.commit(),
        }
    }

    fn swap(&mut self, step: &mut Step) {
        self.vertices.swap(&mut step.vertices);
        self.faces.swap(&mut step.faces);
        self.corners.swap(&mut step.corners);
    }

    fn replay(&mut self, mut step: Step) -> Step {
        self.swap(&mut step);
        self.follow(&step);
        step
    }

    /// Brings the hierarchy up to date with a step that was just made or taken back.
    fn follow(&mut self, step: &Step) {
        self.changed = step.faces.changed(self.faces.len()).map(FaceId).collect();
        self.changed.sort_unstable();
        self.changed.dedup();
        let mut bvh = std::mem::take(&mut self.bvh);
        bvh.update(&self.changed, self.face_count(), &|f| self.triangle(f));
        self.bvh = bvh;
    }

    /// The faces that the running transaction has altered or added. Some come more than once.
    pub(crate) fn pending_faces(&self) -> impl Iterator<Item = FaceId> {
        self.faces.pending().map(FaceId)
    }

    pub(crate) fn bvh(&self) -> &Bvh {
        &self.bvh
    }

    /// The length of the diagonal of the input's bounds.
    pub(crate) fn diagonal(&self) -> f64 {
        self.diagonal
    }

    /// The vertex of the input that a vertex of the unedited mesh stands for.
    pub(crate) fn source_vertex(&self, vertex: VertexId) -> VertexId {
        self.source_vertices[vertex.index()]
    }
}
