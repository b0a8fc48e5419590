//! From a dense mesh to a lattice, after Takebe (2002).
//!
//! Edges are collapsed by quadrics, flipped and paired into quads, and the vertices are then fitted
//! to the mesh by least squares on the real rounded surface. The errors that remain weight the
//! quadrics for another try.
//!
//! ```
//! use marume::Watch;
//! use marume::fit::{self, Goal};
//! use marume::gpu::{Gpu, GpuOptions};
//! use marume::mesh::distance;
//!
//! let gpu = Gpu::new(&GpuOptions::default())?;
//! let scan = marume::lattice::shapes::torus(96, 48)?.into_mesh();
//! let fitted = fit::fit_watched(&gpu, &scan, Goal::Vertices(100), &Default::default(), Watch::NONE)?;
//! let surface = fit::surface_mesh(&gpu, &fitted.lattice)?;
//! assert!(distance::compare(&scan, &surface, &Default::default())?.both.mean < 0.1);
//! # Ok::<(), marume::Error>(())
//! ```

mod collapse;
mod creases;
mod faces;
mod job;
mod measure;
mod nearest;
mod quadric;
mod refit;
mod samples;
mod scan;
mod shell;
mod solve;
mod target;

use std::ops::RangeInclusive;

pub(crate) use measure::fine_div;
pub use measure::surface_mesh;

use crate::gpu::Gpu;
use crate::lattice::Lattice;
use crate::mesh::edit::{EdgeKind, EditMesh, Set};
use crate::mesh::repair::Repair;
use crate::mesh::{FaceId, Mesh, VertexId};
use crate::{Error, Result, Watch};

/// When a lattice is fine enough.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// With this many vertices, one of [`Self::VERTICES`]. There are fewer if the mesh has fewer,
    /// and more if its parts, handles, holes and lines need more.
    Vertices(usize),
    /// When no point of either surface is farther from the other than this, in percent of the
    /// mesh's diagonal; one of [`Self::TOLERANCES`].
    Tolerance(f64),
}

impl Goal {
    /// The sizes that a lattice may have.
    pub const VERTICES: RangeInclusive<usize> = 3..=100_000;
    /// The tolerances that may be asked for.
    pub const TOLERANCES: RangeInclusive<f64> = 0.001..=100.0;
}

/// What matters most on a mesh.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Features {
    /// Edges that are to end up between patches.
    pub edges: Vec<[VertexId; 2]>,
    /// Faces that are to be fitted more closely.
    pub faces: Vec<FaceId>,
}

impl Features {
    /// The features that strokes have marked, in the ids of [`EditMesh::to_mesh`].
    pub fn of(mesh: &EditMesh) -> Self {
        let faces = mesh.painted_faces();
        let mut edges = mesh.feature_edges();
        let is_line = |h| mesh.kind(h) == EdgeKind::Feature;
        edges.retain(|&[a, b]| mesh.between(a, b).is_some_and(is_line));
        Self { edges, faces }
    }

    /// An [`EditMesh`] of `mesh` that has these features, as if strokes had marked them. Those that
    /// are not on the mesh are left out.
    ///
    /// # Errors
    /// As [`EditMesh::new`].
    pub fn on(&self, mesh: &Mesh) -> Result<EditMesh> {
        let mut marked = EditMesh::new(mesh)?;
        let edges = Set::from_iter(self.edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
        let faces = Set::from_iter(self.faces.iter().copied());
        marked.transaction(|marked| {
            for h in marked.half_edges() {
                let face = marked.face_of(h);
                if edges.contains(&marked.ends(h).map(|v| marked.source_vertex(v))) {
                    marked.mark_feature(h);
                }
                if marked.source_face(face).is_some_and(|f| faces.contains(&f)) {
                    marked.mark_painted(face);
                }
            }
            Ok(())
        })?;
        marked.clear_history();
        Ok(marked)
    }
}

/// How a lattice is fitted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitOptions {
    /// Whether triangles are paired into quads; they are by default.
    pub quads: bool,
    /// Lines of edges that fold by more degrees than this become creases; 40 by default.
    pub crease_angle: Option<f64>,
    /// Lines and regions of the mesh.
    pub features: Features,
    /// How many times an error on a feature counts, from 1 to 10,000; 16 by default.
    pub feature_weight: f64,
    /// Whether every vertex of the feature lines is kept.
    pub lock_features: bool,
}

// Its earlier name.
#[doc(hidden)]
pub use FitOptions as Options;

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            quads: true,
            crease_angle: Some(40.0),
            features: Features::default(),
            feature_weight: 16.0,
            lock_features: false,
        }
    }
}

/// How far a fit has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The vertices of the lattice that is being made. A tolerance takes several lattices.
    pub vertices: usize,
    /// The share of the work on it that is done.
    pub done: f64,
}

/// What [`fit_watched`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// The lattice, in the mesh's coordinates.
    pub lattice: Lattice,
    /// The edges of the lattice that follow the feature lines.
    pub feature_edges: Vec<[VertexId; 2]>,
    /// An estimate of the mean error, in percent of the mesh's diagonal.
    pub mean_estimate: f64,
    /// The faces whose patches could not be kept from folding.
    pub folded_faces: usize,
    /// What it took to make a manifold of the mesh.
    pub repairs: Vec<Repair>,
}

/// As [`fit_watched`], with a closure that follows it but cannot stop it.
///
/// # Errors
/// As that.
pub fn fit(
    gpu: &Gpu,
    mesh: &Mesh,
    goal: Goal,
    options: &FitOptions,
    progress: &dyn Fn(Progress),
) -> Result<Fitted> {
    run(gpu, mesh, goal, options, &|made| {
        progress(made);
        Ok(())
    })
}

/// Finds a lattice whose surface is close to `mesh`, with the same parts, holes and handles. For a
/// tolerance, the share that is done starts again with each lattice that is tried.
///
/// # Errors
/// [`Error::Invalid`] if the mesh has no area, an option is out of range or a feature is not on the
/// mesh. [`Error::Limit`] if no lattice is found within the tolerance or the most vertices.
#[doc(alias = "decimate", alias = "simplify", alias = "retopology")]
pub fn fit_watched(
    gpu: &Gpu,
    mesh: &Mesh,
    goal: Goal,
    options: &FitOptions,
    watch: Watch<'_>,
) -> Result<Fitted> {
    run(gpu, mesh, goal, options, &|made| watch.report(made.done))
}

fn run(
    gpu: &Gpu,
    mesh: &Mesh,
    goal: Goal,
    options: &FitOptions,
    progress: &dyn Fn(Progress) -> Result<()>,
) -> Result<Fitted> {
    within("the feature weight", options.feature_weight, 1.0..=1e4)?;
    if let Some(degrees) = options.crease_angle {
        within("the crease angle", degrees, 1.0..=180.0)?;
    }
    let job = job::Job::new(gpu, mesh, options, progress)?;
    match goal {
        Goal::Vertices(count) => job.to_count(within("the vertex count", count, Goal::VERTICES)?),
        Goal::Tolerance(most) => job.to_tolerance(within("the tolerance", most, Goal::TOLERANCES)?),
    }
}

fn within<T: PartialOrd + std::fmt::Display>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (least, most) = range.into_inner();
    Err(Error::Invalid(format!(
        "{name} must be from {least} to {most}, not {value}"
    )))
}
