//! Creases, corners and weights, which unlike rounding vectors follow any deformation.

use glam::DVec3;

use super::features::Features;
use super::shell::{Shading, Shell, angle};
use crate::Result;
use crate::lattice::{EdgeShape, Lattice, Scheme};
use crate::mesh::VertexId;
use crate::mesh::half_edge::HalfEdgeId;

/// A line that turns by more than this has a corner. The rim of a smooth hexagonal prism does not.
const CORNER: f64 = 65_f64.to_radians();

/// The same for the border of a flat sheet, where no wall says whether it is round.
pub(super) const FLAT_CORNER: f64 = 31_f64.to_radians();

/// A vertex whose faces' angles add up to less than this is the tip of a spike in a cage, and of a
/// cone in a tessellation.
pub(super) const SPIKE: f64 = 190_f64.to_radians();
pub(super) const CONE: f64 = 320_f64.to_radians();

/// From this turn on it has one if it turns twice as much as on either side.
const BEND: f64 = 15_f64.to_radians();

/// A line's curve would leave a vertex behind whose one edge is this many times the other.
const UNEVEN: f64 = 3.0;

/// The sine by which normals may lean along an edge that is straight.
const MAX_STRAIGHT_LEAN: f32 = 0.05;

/// The hard edges and borders at a vertex, where there are just two.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// Their other ends, as vertices of the half-edges, and the vectors to those.
    pub ends: [(VertexId, DVec3); 2],
}

impl Line {
    /// That of each vertex of the half-edges.
    pub fn all(shell: &Shell<'_>, sharp: &[bool]) -> Vec<Option<Self>> {
        let mesh = shell.half_edges();
        let line = |vertex| {
            let is_sharp = |&h: &HalfEdgeId| sharp[h.index()] || mesh.twin(h).is_none();
            let leaving = mesh.fan(vertex).filter(is_sharp);
            let arriving = mesh
                .fan(vertex)
                .map(|h| mesh.prev(h))
                .filter(|&h| mesh.twin(h).is_none());
            let mut ends = (leaving.map(|h| (mesh.origin(mesh.next(h)), shell.vector(h))))
                .chain(arriving.map(|h| (mesh.origin(h), -shell.vector(h))));
            let two = [ends.next()?, ends.next()?];
            ends.next().is_none().then_some(Self { ends: two })
        };
        mesh.vertices().map(line).collect()
    }

    pub fn turn(self) -> f64 {
        angle(-self.ends[0].1, self.ends[1].1)
    }

    /// Whether it turns a corner here, as it does by over `most`, and does not go round a curve.
    pub fn has_corner(self, all: &[Option<Self>], most: f64) -> bool {
        let turns = self
            .ends
            .map(|end| all[end.0.index()].map_or(0.0, Self::turn));
        let beside = turns
            .into_iter()
            .filter(|&turn| turn <= most)
            .fold(0.0, f64::max);
        self.turn() > most.min(BEND.max(2.0 * beside))
    }

    fn is_uneven(self) -> bool {
        let [a, b] = self.ends.map(|end| end.1.length());
        a.max(b) > UNEVEN * a.min(b)
    }
}

/// Makes creases of the hard edges of the `wanted` parts, and of the borders of flat faces in those
/// that are `fenced`. A sharpness that is set stays.
pub(super) fn crease(
    shell: &Shell<'_>,
    features: &Features,
    [wanted, fenced]: [&dyn Fn(usize) -> bool; 2],
    lattice: &mut Lattice,
) -> Result<()> {
    for edge @ [h, _] in shell.inner_edges().filter(|&[h, _]| wanted(shell.part(h))) {
        let is_fence = fenced(shell.part(h))
            && edge.iter().any(|&h| features.is_surely_flat(shell, h))
            && !features.is_in_plane(shell, h);
        if (features.hard[h.index()] || is_fence) && shell.shape(h).sharpness == 0.0 {
            let [start, end] = shell.ends(h);
            lattice.edit_edge(start, end, |edge| edge.sharpness = EdgeShape::CREASE)?;
        }
    }
    Ok(())
}

/// Makes corners of the vertices that would drag a crease, a flat face or a tip out of shape, and
/// keeps the edges between corners straight. `tip_angle` is `None` for parts that are left alone.
pub(super) fn pin(
    shell: &Shell<'_>,
    features: &Features,
    tip_angle: impl Fn(usize) -> Option<f64>,
    lattice: &mut Lattice,
) -> Result<()> {
    let (mesh, lines) = (shell.half_edges(), Line::all(shell, &features.hard));
    let (mut stays, mut is_tip) = (
        vec![false; mesh.vertex_count()],
        vec![false; mesh.vertex_count()],
    );
    for vertex in mesh.vertices() {
        let (fan, index) = (mesh.fan(vertex), vertex.index());
        let Some(tip_angle) = tip_angle(shell.part(mesh.outgoing(vertex))) else {
            continue;
        };
        let is_sharp = |&h: &HalfEdgeId| features.hard[h.index()] || mesh.twin(h).is_none();
        let sharp = fan.clone().filter(is_sharp).count() + usize::from(mesh.is_boundary(vertex));
        let is_flat = fan.clone().all(|h| features.is_surely_flat(shell, h));
        let angles: f64 = fan.map(|h| shell.corner_angle(h)).sum();
        is_tip[index] = features.tips[index] || sharp == 0 && angles < tip_angle;
        let most = if is_flat { FLAT_CORNER } else { CORNER };
        let is_pinned = is_tip[index]
            || match lines[index] {
                Some(line) => line.has_corner(&lines, most) || line.is_uneven(),
                None => sharp == 0 && is_flat,
            };
        if is_pinned {
            let source = shell.source(mesh.outgoing(vertex));
            lattice.edit_vertex(source, |vertex| vertex.sharpness = EdgeShape::CREASE)?;
        }
        stays[index] = is_pinned || sharp > 2;
    }
    // The handles of a corner lean towards its other edges, which makes a curve between two wavy.
    let is_weighed = lattice.scheme() == Scheme::Lattice;
    for edge @ [h, _] in shell
        .inner_edges()
        .filter(|[h, _]| is_weighed && !features.hard[h.index()])
    {
        let [a, b] = edge.map(|h| mesh.origin(h).index());
        // A straight edge is a kink, which the file's normals may deny.
        let along = shell.vector(h).normalize_or_zero().as_vec3();
        let leans = |&h: &HalfEdgeId| {
            (shell.given_normal(h)).is_some_and(|n| n.dot(along).abs() > MAX_STRAIGHT_LEAN)
        };
        let is_curved = shell.shading != Shading::Faceted && edge.iter().any(leans);
        if stays[a] && stays[b] && !is_curved || is_tip[a] || is_tip[b] {
            let [start, end] = shell.ends(h);
            lattice.edit_edge(start, end, |edge| edge.weight = 1.0)?;
        }
    }
    Ok(())
}
