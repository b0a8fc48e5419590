//! Better faces for the same surface: Delaunay flips, and then quads.
//!
//! CAD triangulates a plane with slivers that graze its holes. A rim that is then curved would
//! cross them. Flips change neither the shape nor how it is painted.

use std::collections::HashSet;
use std::f64::consts::PI;

use glam::{DVec3, Vec4};

use super::features::Features;
use super::quads::Quad;
use super::shell::{Shell, angle};
use super::{Recovered, edge_key, matching};
use crate::mesh::Mesh;
use crate::mesh::half_edge::HalfEdgeId;

/// Flipping can take quadratic time, so it ends after this many flips for each triangle.
const MAX_FLIPS: usize = 100;

/// The widest angle that pairing may make.
const MAX_ANGLE: f32 = 2.9;

/// The most that a quad of a curved surface may be warped, in radians.
const MAX_WARP: f32 = 0.3;

/// A triangle whose two short sides are within this angle of a straight line would fold once curved.
const SLIVER: f64 = 0.02;

/// Pairs in one plane go before all others but those that take in a sliver.
const COPLANAR_BONUS: f32 = 20.0;

/// The constrained Delaunay triangulation of each flat face of the `wanted` parts, by Lawson's flips.
///
/// ```text
///       c                 c
///     /   \             / | \
///    a --> b    to     a  |  b
///     \   /             \ | /
///       d                 d
/// ```
pub(super) fn flipped(
    shell: &Shell<'_>,
    features: &Features,
    wanted: impl Fn(usize) -> bool,
) -> Recovered {
    let (half_edges, mesh) = (shell.half_edges(), shell.lattice.mesh());
    let is_free = |h: HalfEdgeId| {
        let is_flat = features.plane(shell, h).is_flat && features.is_in_plane(shell, h);
        is_flat && !shell.fixed[h.index()] && wanted(shell.part(h))
    };
    // For each half-edge, its corner, and its twin if it may flip.
    let side = |h| (shell.corner(h), half_edges.twin(h).filter(|_| is_free(h)));
    let mut sides = Vec::from_iter(half_edges.half_edges().map(side));
    let mut pending = Vec::from_iter(shell.inner_edges().map(|[h, _]| h).filter(|&h| is_free(h)));
    let all = half_edges.half_edges().filter(|_| !pending.is_empty());
    let mut edges = HashSet::<_>::from_iter(all.map(|h| edge_key(shell.ends(h))));
    let (mut is_changed, mut budget) = (
        vec![false; half_edges.face_count()],
        MAX_FLIPS * pending.len(),
    );
    let vertex = |corner: u32| mesh.corners()[corner as usize];

    while let Some(h) = pending.pop().filter(|_| budget > 0) {
        let Some(twin) = sides[h.index()].1 else {
            continue;
        };
        let ([bc, ad], [ca, db]) = (
            [h, twin].map(|h| half_edges.next(h)),
            [h, twin].map(|h| half_edges.prev(h)),
        );
        let corners = [h, twin, ca, db].map(|h| sides[h.index()].0);
        let [a, b, c, d] = corners.map(|corner| mesh.positions()[vertex(corner).index()]);
        let [old, new] = [[0, 1], [2, 3]].map(|ends| edge_key(ends.map(|i| vertex(corners[i]))));
        if angle(a - c, b - c) + angle(a - d, b - d) < PI + 1e-3
            || new[0] == new[1]
            || !is_painted_evenly(mesh, corners, [a, b, c, d])
            || !edges.insert(new)
        {
            continue;
        }
        edges.remove(&old);
        let moved = [ca, ad, db, bc].map(|h| sides[h.index()]);
        for (place, side) in [bc, ca, ad, db].into_iter().zip(moved) {
            sides[place.index()] = side;
            if let Some(beyond) = side.1 {
                sides[beyond.index()].1 = Some(place);
                pending.push(place);
            }
        }
        (sides[h.index()].0, sides[twin.index()].0) = (corners[3], corners[2]);
        (is_changed[shell.face(h)], is_changed[shell.face(twin)]) = (true, true);
        budget -= 1;
    }
    shell.rebuilt(|face, corners| {
        let own = half_edges.sides(face).map(|h| sides[h.index()].0);
        corners.extend(own.filter(|_| is_changed[face.index()]));
        is_changed[face.index()]
    })
}

/// Whether texture coordinates and colours are linear over the quad with the diagonal from a to b.
fn is_painted_evenly(mesh: &Mesh, corners: [u32; 4], [a, b, c, d]: [DVec3; 4]) -> bool {
    // Both diagonals then give one value where they cross.
    let normal = (b - a).cross(d - c);
    let [s, t] = [d - c, b - a]
        .map(|other| ((c - a).cross(other).dot(normal) / normal.length_squared()) as f32);
    let is_linear = |[a, b, c, d]: [Vec4; 4]| a.lerp(b, s).distance(c.lerp(d, t)) < 1e-4;
    let places = corners.map(|corner| (corner as usize, mesh.corners()[corner as usize]));
    let uvs =
        (mesh.uvs()).map(|uvs| places.map(|(corner, v)| uvs.at(corner, v).extend(0.0).extend(0.0)));
    let colors = (mesh.colors()).map(|colors| places.map(|(corner, v)| colors.at(corner, v)));
    uvs.into_iter().chain(colors).all(is_linear)
}

/// Joins triangles of one plane or of one curved surface into convex quads, in the `wanted` parts. A quad is one patch, and
/// two triangles are six.
pub(super) fn paired(
    shell: &Shell<'_>,
    features: &Features,
    wanted: impl Fn(usize) -> bool,
) -> Recovered {
    shell.joined(&matching::greedy(shell, |h| {
        let is_free =
            !shell.fixed[h.index()] && !features.sharp[h.index()] && wanted(shell.part(h));
        let edge = [h, shell.half_edges().twin(h).filter(|_| is_free)?];
        let quad = Quad::around(shell, edge);
        let is_curved = edge.iter().all(|&h| !features.plane(shell, h).is_flat);
        let is_sliver = |h| {
            let mesh = shell.half_edges();
            angle(shell.vector(mesh.next(h)), shell.vector(mesh.prev(h))) < SLIVER
        };
        match features.is_in_plane(shell, h) {
            _ if quad.widest > MAX_ANGLE => None,
            _ if is_curved && edge.into_iter().any(is_sliver) => Some(2.0 * COPLANAR_BONUS),
            true => Some(quad.shape + COPLANAR_BONUS),
            false => (is_curved && quad.warp < MAX_WARP).then_some(quad.score()),
        }
    }))
}
