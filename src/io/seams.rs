//! Giving topology back to meshes that an exporter split along seams.

use std::hash::BuildHasher;

use super::sink::SIGNATURE;
use super::source::Source;
use crate::lattice::Lattice;
use crate::mesh::weld::{Weld, hairlines};
use crate::mesh::{Mesh, VertexId};

/// Welds the boundary vertices that lie in one place, if that closes any edge. Closed parts that
/// merely touch stay apart, and so does everything in our own files and in files with controls.
pub(super) fn close(lattice: &mut Lattice, bytes: &[u8], source: &mut Source) {
    if has_controls(lattice) || is_signed(bytes) {
        return;
    }
    let mesh = lattice.mesh();
    let on_boundary = boundary_vertices(mesh);
    let place = |vertex: usize| Weld::key(mesh.positions()[vertex]);
    // Few vertices are on a boundary, so this settles most files cheaply.
    let candidates: Vec<_> = (0..on_boundary.len()).filter(|&v| on_boundary[v]).collect();
    if !Weld::by_key(candidates.into_iter().map(place)).merges_any() {
        return;
    }
    let keys = (0..on_boundary.len()).map(|v| if on_boundary[v] { Ok(place(v)) } else { Err(v) });
    let welded = Weld::by_key(keys).apply(mesh);
    if welded.census().boundary_edges < mesh.census().boundary_edges {
        let (before, after) = (mesh.positions().len(), welded.positions().len());
        source.warn(format!(
            "the surface was split along seams, so {before} vertices were welded into {after}"
        ));
        replace(lattice, welded);
    }
}

/// Finds boundary vertices that differ only by rounding, and merges them or else warns of them.
pub(super) fn cracks(lattice: &mut Lattice, close: bool, source: &mut Source) {
    let mesh = lattice.mesh();
    let vertices = (0..mesh.positions().len() as u32).map(VertexId);
    let on_boundary = boundary_vertices(mesh);
    let merged = hairlines(mesh, vertices.clone().filter(|v| on_boundary[v.index()]));
    if merged.is_empty() || has_controls(lattice) {
        return;
    }
    let count = merged.len();
    if close {
        let closed = Weld::by_key(vertices.map(|v| *merged.get(&v).unwrap_or(&v))).apply(mesh);
        replace(lattice, closed);
    } else {
        source.warn(format!(
            "the surface is torn at {count} vertices that differ only by rounding; \
             --close-cracks merges them"
        ));
    }
}

fn has_controls(lattice: &Lattice) -> bool {
    lattice.shaped_vertices().len() + lattice.shaped_edges().len() > 0
}

fn replace(lattice: &mut Lattice, mesh: Mesh) {
    let scheme = lattice.scheme();
    *lattice = Lattice::new(mesh);
    lattice.set_scheme(scheme);
}

/// Whether each vertex has an edge with an odd number of faces. No edge table is needed: a hash
/// of the far end of every side cancels out where sides come in pairs.
fn boundary_vertices(mesh: &Mesh) -> Vec<bool> {
    let hasher = foldhash::quality::FixedState::default();
    let mut sums = vec![0; mesh.positions().len()];
    for face in mesh.faces() {
        let mut previous = face[face.len() - 1];
        for &vertex in face {
            sums[vertex.index()] ^= hasher.hash_one(previous);
            sums[previous.index()] ^= hasher.hash_one(vertex);
            previous = vertex;
        }
    }
    sums.into_iter().map(|sum| sum != 0).collect()
}

fn is_signed(bytes: &[u8]) -> bool {
    let reach = bytes.len().min(256);
    let ends = [&bytes[..reach], &bytes[bytes.len() - reach..]];
    ends.iter()
        .any(|end| memchr::memmem::find(end, SIGNATURE.as_bytes()).is_some())
}
