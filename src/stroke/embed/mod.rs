//! Putting edges of the mesh under a stroke (Mitani and Suzuki).
//!
//! 1. [`pin`]: the stroke's ends, corners and crossings get vertices.
//! 2. [`snap`]: vertices near the stroke slide onto it.
//! 3. [`normalize`]: the stroke is reduced to its crossings, and loses its wiggles.
//! 4. [`split`]: triangles are divided along what is left.
//!
//! The stroke is traced again after each change to the mesh, so no stage works from stale crossings.

mod normalize;
mod pin;
pub(super) mod snap;
mod split;

use super::trace::Tracer;
use crate::Result;
use crate::mesh::VertexId;
use crate::mesh::edit::{EditMesh, Set};

/// New vertices make new triangles, in which the stroke may stray again. This many rounds settle it.
const MAX_ROUNDS: usize = 6;

/// Vertices that edges join, each with its place on the polyline. A closed path ends where it began.
pub(super) type Path = Vec<(VertexId, f64)>;

/// Returns a path for each trace, in the trace's direction.
pub(super) fn embed(mesh: &mut EditMesh, tracer: &mut Tracer) -> Result<Vec<Path>> {
    let mut traces = tracer.trace(mesh)?;
    tracer.find_corners(mesh, &traces);
    // The vertices that are on the stroke, and stay there.
    let mut fixed = Set::default();
    let mut snapped = false;
    for _ in 0..MAX_ROUNDS {
        let changed = pin::pin(mesh, tracer, &traces, &mut fixed)
            || !std::mem::replace(&mut snapped, true) && snap::snap(mesh, &traces, &mut fixed);
        if !changed {
            break;
        }
        traces = tracer.trace(mesh)?;
    }
    if !snapped && snap::snap(mesh, &traces, &mut fixed) {
        traces = tracer.trace(mesh)?;
    }
    let courses = traces
        .iter()
        .map(|trace| normalize::normalize(mesh, tracer, trace, &fixed));
    let courses: Vec<_> = courses.collect();
    split::split(mesh, &courses)
}
