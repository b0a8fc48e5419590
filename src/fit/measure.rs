//! A lattice's surface as triangles that are fine enough to measure.

use crate::Result;
use crate::gpu::Gpu;
use crate::lattice::{Lattice, Surface, Uniform};
use crate::mesh::Mesh;

/// Small lattices are divided until they have about this many cells.
const FINE_CELLS: usize = 130_000;

/// Large lattices get fewer than 8 divisions rather than more cells than this.
const MAX_CELLS: usize = 600_000;

/// The surface of a lattice, for [`compare`](crate::mesh::distance::compare): 8 to 32 segments on
/// each edge, and down to 2 for a large lattice.
///
/// # Errors
/// As [`Surface::new`] and [`Uniform::new`].
pub fn surface_mesh(gpu: &Gpu, lattice: &Lattice) -> Result<Mesh> {
    let surface = Surface::new(gpu, lattice)?;
    let uniform = Uniform::new(&surface, fine_div(lattice))?;
    gpu.submit(|encoder| {
        surface.round(encoder);
        uniform.tessellate(encoder);
    });
    uniform.read_mesh()
}

/// The segments on each edge that [`surface_mesh`] takes.
pub(crate) fn fine_div(lattice: &Lattice) -> u32 {
    let quads = lattice.mesh().corners().len().div_ceil(4).max(1);
    let div_for = |cells: usize| (cells / quads).isqrt() as u32 & !1;
    (div_for(FINE_CELLS).clamp(8, 32)).min(div_for(MAX_CELLS).max(2))
}
