//! A mesh or a lattice, with its marks and its motion.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::DisplayMode;
use crate::deform::{Deformer, Motion};
use crate::fit::Features;
use crate::gpu::Gpu;
use crate::lattice::Lattice;
use crate::mesh::edit::EditMesh;
use crate::mesh::{FaceId, Material, Mesh, Texture, VertexId};
use crate::{Error, Result, Unit};

/// A mesh or, if it is rounded, a lattice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshModel {
    /// The polygons, with their weights and creases.
    pub lattice: Lattice,
    /// Whether it stands for its smooth surface, and not for the polygons as they are.
    pub rounded: bool,
    /// How its XVL file asked to be shown.
    pub display: Option<DisplayMode>,
    /// The lines and regions that strokes have marked.
    pub features: Features,
    /// The edges that the last cut opened, which could not be seen otherwise.
    pub seam: Vec<[VertexId; 2]>,
    /// What moves its vertices.
    pub motion: Arc<Motion>,
    /// The unit of its coordinates, if that is known.
    pub unit: Option<Unit>,
}

impl MeshModel {
    /// The smooth surface of a lattice.
    pub fn surface(lattice: Lattice) -> Self {
        Self {
            lattice,
            rounded: true,
            display: None,
            features: Features::default(),
            seam: Vec::new(),
            motion: Arc::default(),
            unit: None,
        }
    }

    /// Polygons as they are.
    pub fn polygons(polygons: impl Into<Lattice>) -> Self {
        Self {
            rounded: false,
            ..Self::surface(polygons.into())
        }
    }

    /// A mesh as strokes have left it, with their marks.
    ///
    /// # Errors
    /// As [`EditMesh::to_mesh`].
    pub fn edited(mesh: &EditMesh) -> Result<Self> {
        Ok(Self {
            features: Features::of(mesh),
            ..Self::polygons(mesh.to_mesh()?)
        })
    }

    /// The same with a lattice in which the old vertices and faces have kept their numbers.
    pub fn with(&self, lattice: Lattice) -> Self {
        Self {
            lattice,
            features: self.features.clone(),
            seam: self.seam.clone(),
            motion: Arc::clone(&self.motion),
            ..*self
        }
    }

    /// The same with a lattice whose vertices have new numbers but old positions. The marks follow,
    /// and the motion and the nodes cannot.
    pub fn renumbered(&self, lattice: Lattice) -> Self {
        let edges = self.matching_edges(&lattice, self.features.edges.iter().copied());
        let (old, new) = (self.lattice.mesh(), lattice.mesh());
        let keys =
            |mesh: &Mesh, face| Vec::from_iter(mesh.face(face).iter().map(|&v| key(mesh, v)));
        let painted = HashSet::<_>::from_iter(self.features.faces.iter().map(|&f| keys(old, f)));
        let faces = (0..new.face_count() as u32).map(FaceId);
        let faces = faces.filter(|&f| !painted.is_empty() && painted.contains(&keys(new, f)));
        Self {
            rounded: self.rounded,
            display: self.display,
            unit: self.unit,
            features: Features {
                edges,
                faces: faces.collect(),
            },
            ..Self::surface(lattice)
        }
    }

    /// The edges of another lattice that lie where these of ours do.
    pub fn matching_edges(
        &self,
        other: &Lattice,
        edges: impl Iterator<Item = [VertexId; 2]>,
    ) -> Vec<[VertexId; 2]> {
        let (old, new) = (self.lattice.mesh(), other.mesh());
        let mut wanted = HashMap::<_, Vec<_>>::new();
        for [a, b] in edges.map(|edge| edge.map(|v| key(old, v))) {
            wanted.entry(a).or_default().push(b);
            wanted.entry(b).or_default().push(a);
        }
        let faces = (0..new.face_count() as u32).filter(|_| !wanted.is_empty());
        let sides = faces.flat_map(|face| new.face_edges(FaceId(face)));
        let is_wanted = |&[a, b]: &[VertexId; 2]| {
            (wanted.get(&key(new, a))).is_some_and(|ends| ends.contains(&key(new, b)))
        };
        let mut found = Vec::from_iter(sides.filter(is_wanted).map(|[a, b]| [a.min(b), a.max(b)]));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Replaces all materials by one with this texture.
    ///
    /// # Errors
    /// If it has no texture coordinates.
    pub fn set_texture(&mut self, texture: Arc<Texture>) -> Result<()> {
        let mesh = self.lattice.mesh();
        if mesh.uvs().is_none() {
            return Err(Error::Invalid("it has no texture coordinates".into()));
        }
        let material = Material {
            texture: Some(texture),
            ..Material::default()
        };
        (self.lattice).set_materials(vec![material], vec![0; mesh.face_count()])
    }

    /// What plays its motion into `target`.
    pub(crate) fn deformer(
        &self,
        gpu: &Gpu,
        target: &wgpu::Buffer,
        origin: glam::DVec3,
    ) -> Result<Deformer> {
        let (rest, motion) = (self.lattice.mesh().positions(), &self.motion);
        let mut deformer = Deformer::new(gpu, rest, &motion.rig, target, origin)?;
        deformer.set_cage(motion.cage.as_ref()).map(|()| deformer)
    }

    /// Refuses marks or a motion that are not for these polygons.
    pub(crate) fn check(&self) -> Result<()> {
        let mesh = self.lattice.mesh();
        let mut ends = self.features.edges.iter().chain(&self.seam).flatten();
        if ends.any(|vertex| vertex.index() >= mesh.positions().len())
            || (self.features.faces.iter()).any(|face| face.index() >= mesh.face_count())
        {
            return Err(Error::Invalid("a mark is not on the polygons".into()));
        }
        self.motion.check(mesh.positions().len())
    }
}

/// A vertex's position, for hashing.
fn key(mesh: &Mesh, vertex: VertexId) -> [u64; 3] {
    mesh.positions()[vertex.index()]
        .to_array()
        .map(f64::to_bits)
}
