//! A model of any kind: a mesh or lattice, metaballs or a volume.
//!
//! [`io::load`](crate::io::load) and [`io::save`](crate::io::save) read and write every kind,
//! [`Rounding`] decides whether polygons stand for a smooth surface, and [`Model::convert`] makes
//! any kind from any other.
//!
//! ```
//! use marume::model::{ConvertOptions, Kind, Model};
//! use marume::{Watch, gpu::LazyGpu};
//!
//! let bear = Model::from(marume::metaball::sample::bear());
//! let mut options = ConvertOptions::default();
//! (options.resolution, options.measure) = (Some(48), true);
//! let made = bear.convert(Kind::Mesh, &LazyGpu::default(), &options, Watch::NONE)?;
//! assert_eq!(made.model.kind(), Kind::Mesh);
//! assert!(made.error.is_some_and(|error| error.mean < 0.1));
//! # Ok::<(), marume::Error>(())
//! ```

mod convert;
mod measure;
mod merge;
mod mesh;
mod pose;
mod recover;
mod rounding;
mod tessellate;
mod transform;
mod unit;

use std::sync::Arc;

use glam::DVec3;

pub use convert::{ConvertOptions, Converted, Step};
pub use mesh::MeshModel;
pub(crate) use rounding::Provenance;
pub use rounding::{DisplayMode, Rounding};
pub use tessellate::{TessellateOptions, Tessellated};

use crate::mesh::Bounds;
use crate::metaball::Metaballs;
use crate::voxel::Volume;

/// A model of any kind, on the CPU. Clones share all that is large.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Model {
    /// Polygons, as they are or as the lattice of a smooth surface.
    Mesh(Arc<MeshModel>),
    /// An implicit surface.
    Metaballs(Arc<Metaballs>),
    /// Voxels, whose surface is where they have the iso value.
    Volume(Arc<Volume>),
}

/// The kinds of [`Model`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// [`Model::Mesh`].
    Mesh,
    /// [`Model::Metaballs`].
    Metaballs,
    /// [`Model::Volume`].
    Volume,
}

impl Model {
    /// Which kind it is.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Mesh(_) => Kind::Mesh,
            Self::Metaballs(_) => Kind::Metaballs,
            Self::Volume(_) => Kind::Volume,
        }
    }

    /// The mesh or lattice, if it is one.
    pub fn as_mesh(&self) -> Option<&Arc<MeshModel>> {
        match self {
            Self::Mesh(model) => Some(model),
            _ => None,
        }
    }

    /// The same for changing it, after a copy if it is shared.
    pub fn as_mesh_mut(&mut self) -> Option<&mut MeshModel> {
        match self {
            Self::Mesh(model) => Some(Arc::make_mut(model)),
            _ => None,
        }
    }

    /// `mesh`, `lattice` if that is rounded, `metaballs` or `volume`.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Mesh(model) if model.rounded => "lattice",
            Self::Mesh(_) => "mesh",
            Self::Metaballs(_) => "metaballs",
            Self::Volume(_) => "volume",
        }
    }

    /// Its counts, in words.
    pub fn summary(&self) -> String {
        match self {
            Self::Mesh(model) => {
                let mesh = model.lattice.mesh();
                let (vertices, faces) = (mesh.positions().len(), mesh.face_count());
                format!("{vertices} vertices, {faces} faces")
            }
            Self::Metaballs(model) => format!("{} balls", model.balls().len()),
            Self::Volume(volume) => {
                let dims = volume.grid().dims();
                format!("{} x {} x {} voxels", dims.x, dims.y, dims.z)
            }
        }
    }

    /// Roughly the memory that it takes.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Mesh(model) => {
                let mesh = model.lattice.mesh();
                2 * (size_of_val(mesh.positions()) + size_of_val(mesh.corners()))
            }
            Self::Metaballs(model) => size_of_val(model.balls()),
            Self::Volume(volume) => size_of_val(volume.values()),
        }
    }

    /// The bounding box of the polygons at rest, of the balls' fields or of the grid.
    pub fn bounds(&self) -> Option<Bounds> {
        match self {
            Self::Mesh(model) => model.lattice.mesh().bounds(),
            Self::Metaballs(model) => model.bounds(),
            Self::Volume(volume) => Some(volume.grid().bounds()),
        }
    }

    /// Points that span it at rest, for [`Camera::framing`](crate::camera::Camera::framing).
    pub fn outline(&self) -> Vec<DVec3> {
        match self {
            Self::Mesh(model) => (model.lattice.mesh()).used(model.lattice.mesh().positions()),
            Self::Metaballs(model) => model.outline(),
            Self::Volume(volume) => volume.extent(volume.iso()),
        }
    }
}

impl From<MeshModel> for Model {
    fn from(model: MeshModel) -> Self {
        Self::Mesh(Arc::new(model))
    }
}

impl From<Metaballs> for Model {
    fn from(model: Metaballs) -> Self {
        Self::Metaballs(Arc::new(model))
    }
}

impl From<Volume> for Model {
    fn from(volume: Volume) -> Self {
        Self::Volume(Arc::new(volume))
    }
}
