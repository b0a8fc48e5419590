//! A lattice resident on the GPU, and its rounding.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{DVec3, Vec3};

use super::Lattice;
use super::cage::{Cage, MAX_NEIGHBORS};
use super::net::Net;
use super::part::{self, Part};
use crate::gpu::{Gpu, Stages};
use crate::mesh::repair::{Fault, Manifold, Repair, Repairs};
use crate::{Error, Result};

/// The sizes of model that f32 holds with room to spare.
const SIZES: std::ops::RangeInclusive<f64> = 1e-25..=1e25;

/// How far from the origin a deformed vertex may go, in sizes of the model at rest. Beyond that
/// the squares of cross products overflow.
const MAX_GROWTH: f64 = 1e8;

/// A lattice's tables and patches on the GPU. Clones share them.
///
/// Topology, weights and creases are fixed when it is built. Positions may change every frame.
#[derive(Clone)]
#[doc(alias = "limit surface", alias = "Gregory patch")]
pub struct Surface(pub(super) Arc<Resident>);

pub(super) struct Resident {
    pub gpu: Gpu,
    pub lattice: Lattice,
    pub origin: DVec3,
    pub unit: f32,
    pub positions: wgpu::Buffer,
    pub parts: Vec<(Part, Net)>,
    /// How many times it has been rounded.
    pub pose: AtomicU64,
    rounding: Stages,
    repairs: Vec<Repair>,
    patch_count: usize,
    bytes: u64,
}

impl Surface {
    /// Repairs the lattice, builds its tables and uploads its positions. Nothing is rounded yet.
    ///
    /// # Errors
    /// [`Error::Invalid`] if no face is left after repair. [`Error::Limit`] above 2,048 faces at a
    /// vertex or sides of a face, 20 million patches, or the vertices that one buffer binding
    /// holds (11 million by default), and for a size outside 1e-25 to 1e25.
    pub fn new(gpu: &Gpu, lattice: &Lattice) -> Result<Self> {
        Self::build(gpu, lattice, None)
    }

    /// As [`Self::new`], but reading the caller's own buffer, laid out as [`Self::positions`] says.
    ///
    /// Nothing is written to it, and the origin is zero. The lattice's own positions should be a
    /// typical pose: they set the scale, and the way that concave faces are cut.
    ///
    /// # Errors
    /// As [`Self::new`], and if the buffer is too short, larger than a binding or not for storage.
    pub fn with_positions(gpu: &Gpu, lattice: &Lattice, positions: &wgpu::Buffer) -> Result<Self> {
        let sizes = 12 * lattice.mesh().positions().len() as u64..=gpu.binding_limit();
        let (size, usage) = (positions.size(), positions.usage());
        if !(sizes.contains(&size) && size % 4 == 0 && usage.contains(wgpu::BufferUsages::STORAGE))
        {
            return Err(Error::Invalid(format!(
                "the positions need a storage buffer of {sizes:?} bytes in whole words, \
                 not one of {size} bytes with usage {usage:?}"
            )));
        }
        Self::build(gpu, lattice, Some(positions))
    }

    fn build(gpu: &Gpu, lattice: &Lattice, callers: Option<&wgpu::Buffer>) -> Result<Self> {
        let mesh = lattice.mesh();
        let bytes = 12 * mesh.positions().len() as u64;
        if bytes > gpu.binding_limit() {
            return Err(Error::Limit(format!(
                "the lattice has {} vertices, and this device takes {}",
                mesh.positions().len(),
                gpu.binding_limit() / 12
            )));
        }
        mesh.require_faces()?;
        let mut repairs = Repairs::default();
        let cut_concave = lattice.scheme() == super::Scheme::Lattice;
        let manifold = &Manifold::new(mesh, cut_concave, &mut repairs);
        let (Some(bounds), 1..) = (mesh.bounds(), manifold.faces.len()) else {
            let cause = "the lattice has no face with three distinct vertices";
            return Err(Error::Invalid(cause.into()));
        };
        let size = (bounds.max - bounds.min).max_element();
        if size != 0.0 && !SIZES.contains(&size) {
            return Err(Error::Limit(format!(
                "the lattice is {size:e} across, and must be from {:e} to {:e}",
                SIZES.start(),
                SIZES.end()
            )));
        }
        let unit = if size == 0.0 {
            1.0
        } else {
            size.log2().round().exp2() as f32
        };
        let whole = Cage { lattice, manifold };
        check_neighbors(whole)?;
        check_edge_shapes(whole, unit, &mut repairs)?;
        let planned = part::plan(whole, unit, gpu.binding_limit())?;

        let origin = callers.map_or(bounds.origin(), |_| DVec3::ZERO);
        // A vertex that no face uses may lie anywhere, even beyond f32.
        let local = |&p: &DVec3| (p - origin).as_vec3().clamp(Vec3::MIN, Vec3::MAX);
        let positions = callers.cloned().unwrap_or_else(|| {
            let rest: Vec<_> = mesh.positions().iter().map(local).collect();
            gpu.upload("lattice positions", &rest, wgpu::BufferUsages::VERTEX)
        });
        let patch_count = planned.iter().map(part::PlannedPart::drawn_patches).sum();
        let (mut rounding, mut bytes) = (Stages::default(), bytes);
        let parts = planned.into_iter();
        let parts = parts.map(|part| part.upload(gpu, &positions, unit, &mut rounding, &mut bytes));
        Ok(Self(Arc::new(Resident {
            gpu: gpu.clone(),
            lattice: lattice.clone(),
            origin,
            unit,
            parts: parts.collect(),
            positions,
            pose: AtomicU64::new(0),
            rounding,
            repairs: repairs.0,
            patch_count,
            bytes,
        })))
    }

    /// The point of the model that GPU coordinates are measured from. It is zero unless the model
    /// lies more than two diagonals from there.
    pub fn origin(&self) -> DVec3 {
        self.0.origin
    }

    /// What had to be mended, by kind.
    pub fn repairs(&self) -> &[Repair] {
        &self.0.repairs
    }

    /// The number of patches.
    pub fn patch_count(&self) -> usize {
        self.0.patch_count
    }

    /// The GPU memory of positions, tables and patches.
    pub fn gpu_bytes(&self) -> u64 {
        self.0.bytes
    }

    /// The storage buffer that [`Self::round`] reads: three packed `f32` for each lattice vertex,
    /// in the lattice's order, measured from [`Self::origin`]. Kernels and copies may write it.
    pub fn positions(&self) -> &wgpu::Buffer {
        &self.0.positions
    }

    /// Uploads new positions, in the model's coordinates, ahead of the queue's next submission.
    ///
    /// # Errors
    /// If the count is not the lattice's, or a position is not finite or is over 10^8 times the
    /// model's size away. Nothing is uploaded then.
    pub fn set_positions(&self, positions: &[DVec3]) -> Result<()> {
        let Resident { origin, unit, .. } = *self.0;
        let rest = self.0.lattice.mesh().positions();
        if positions.len() != rest.len() {
            return Err(Error::Invalid(format!(
                "{} positions for a lattice of {} vertices",
                positions.len(),
                rest.len()
            )));
        }
        if !self
            .0
            .positions
            .usage()
            .contains(wgpu::BufferUsages::COPY_DST)
        {
            return Err(Error::Invalid(
                "the buffer of positions lacks COPY_DST".into(),
            ));
        }
        let reach = DVec3::splat(MAX_GROWTH * f64::from(unit));
        let fits =
            |(&p, &rest): (&DVec3, &DVec3)| (p - origin).abs().cmple(reach).all() || p == rest;
        if let Some(vertex) = positions.iter().zip(rest).position(|pair| !fits(pair)) {
            return Err(Error::Invalid(format!(
                "vertex {vertex} cannot move to {}",
                positions[vertex]
            )));
        }
        let local: Vec<_> = positions.iter().map(|&p| (p - origin).as_vec3()).collect();
        let queue = self.0.gpu.queue();
        queue.write_buffer(&self.0.positions, 0, bytemuck::cast_slice(&local));
        Ok(())
    }

    /// Records the kernels that turn the positions into patches. Call it when they have changed.
    pub fn round(&self, encoder: &mut wgpu::CommandEncoder) {
        self.0.pose.fetch_add(1, Ordering::Relaxed);
        self.0.rounding.encode(encoder, "round");
    }
}

impl std::fmt::Debug for Surface {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Surface({} patches)", self.patch_count())
    }
}

fn check_neighbors(cage: Cage<'_>) -> Result<()> {
    let mesh = cage.half_edges();
    let mut valences = vec![0; mesh.vertex_count()];
    mesh.half_edges()
        .for_each(|h| valences[mesh.origin(h).index()] += 1);
    if let Some(vertex) = mesh
        .vertices()
        .find(|v| valences[v.index()] > MAX_NEIGHBORS)
    {
        return Err(Error::Limit(format!(
            "{} faces meet at vertex {}, and at most {MAX_NEIGHBORS} may",
            valences[vertex.index()],
            cage.source(mesh.outgoing(vertex)).0
        )));
    }
    match mesh.faces().find(|&f| mesh.sides(f).len() > MAX_NEIGHBORS) {
        Some(face) => Err(Error::Limit(format!(
            "face {} has {} sides, and may have at most {MAX_NEIGHBORS}",
            cage.manifold.faces[face.index()].0,
            mesh.sides(face).len()
        ))),
        None => Ok(()),
    }
}

fn check_edge_shapes(cage: Cage<'_>, unit: f32, repairs: &mut Repairs) -> Result<()> {
    if cage.lattice.shaped_edges().len() == 0 {
        return Ok(());
    }
    let ends = |h| [cage.source(h), cage.target(h)];
    let edges: HashSet<_> = cage.half_edges().half_edges().map(ends).collect();
    for ([a, b], shape) in cage.lattice.shaped_edges() {
        if !edges.contains(&[a, b]) && !edges.contains(&[b, a]) {
            repairs.note(Fault::StrayEdgeShape, a.0);
        } else if shape.start.abs().max(shape.end.abs()).max_element()
            > MAX_GROWTH * f64::from(unit)
        {
            return Err(Error::Limit(format!(
                "a rounding vector of edge {}-{} is over {MAX_GROWTH:e} times the model's size",
                a.0, b.0
            )));
        }
    }
    Ok(())
}
