//! Generated lattices, for benchmarks and for trying things.

use std::f64::consts::TAU;

use glam::DVec3;

use super::Lattice;
use crate::mesh::Mesh;
use crate::{Error, Result};

/// More than a [`super::Surface`] takes.
const MAX_QUADS: u64 = 1 << 25;

/// A torus of quads about the y axis, with radii 1 and 0.4.
///
/// # Errors
/// Unless there are at least 3 quads `around` the axis and `across` the tube, and at most 2^25.
pub fn torus(around: u32, across: u32) -> Result<Lattice> {
    if around.min(across) < 3 || u64::from(around) * u64::from(across) > MAX_QUADS {
        return Err(Error::Invalid(format!(
            "a torus needs at least 3 x 3 quads and at most {MAX_QUADS}, not {around} x {across}"
        )));
    }
    let grid = (0..around).flat_map(|i| (0..across).map(move |j| (i, j)));
    let positions = grid.clone().map(|(i, j)| {
        let (sin_u, cos_u) = (TAU * f64::from(i) / f64::from(around)).sin_cos();
        let (sin_v, cos_v) = (TAU * f64::from(j) / f64::from(across)).sin_cos();
        let radius = 1.0 + 0.4 * cos_v;
        DVec3::new(radius * cos_u, 0.4 * sin_v, radius * sin_u)
    });
    let at = |i: u32, j: u32| i % around * across + j % across;
    let faces = grid.map(|(i, j)| [at(i, j), at(i, j + 1), at(i + 1, j + 1), at(i + 1, j)]);
    Ok(Mesh::new(positions.collect(), faces)?.into())
}
