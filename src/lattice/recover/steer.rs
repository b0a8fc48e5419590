//! Weights and rounding vectors that take the surface through the vertices of a tessellation.
//!
//! Rounding pulls a vertex towards its neighbours, which on CAD's uneven triangles are anywhere. So
//! every vertex gets weight 1, a straight edge weight 1, and any other the vectors of a circular arc.

use glam::DVec3;

use super::creases::{FLAT_CORNER, Line};
use super::features::Features;
use super::normals;
use super::shell::{Shell, angle};
use crate::Result;
use crate::lattice::{EdgeShape, Lattice};
use crate::mesh::half_edge::HalfEdgeId;

/// A curve that leaves its chord by less than this angle is straight.
const STRAIGHT: f64 = 2e-4;

/// One that would leave it by more than this is no curve of the surface that was tessellated.
const MAX_LEAN: f64 = 0.6;

/// Two planes at a smaller sine than this meet in too uncertain a line.
const MIN_CROSSING: f64 = 0.2;

/// Curves leave a corner of a face at least this share of its angle.
const MIN_OPENING: f64 = 0.2;

/// A triangle is a needle if it is this many times as long as its short side.
pub(super) const NEEDLE: f64 = 8.0;

/// A needle whose short side turns by over this many times the angle at its point has the handles of
/// its long sides shortened, to this share. That side may turn by at most the last.
const EASED_BEND: f64 = 3.0;
const SHORTENED: f64 = 0.58;
const MAX_BEND: f64 = 200.0;

/// Nor may it turn by more than this share of the angle at which the long sides graze it.
const MAX_GRAZING_BEND: f64 = 0.55;

/// A line whose curves meet at over this angle has a corner.
const KINK: f64 = 0.03;

/// Sets the controls of the `wanted` parts. Vectors would not turn with vertices that are `moved`, so
/// the edges of those are straight.
pub(super) fn steer(
    shell: &Shell<'_>,
    features: &Features,
    wanted: impl Fn(usize) -> bool,
    moved: &[bool],
    lattice: &mut Lattice,
) -> Result<()> {
    let mesh = shell.half_edges();
    let mut curves = Curves::new(shell, features);
    let short = curves.ease_needles();
    curves.open_corners();

    let edges = mesh
        .half_edges()
        .filter(|&h| mesh.edge(h) == h && wanted(shell.part(h)));
    for h in edges {
        let ([start, end], chord) = (shell.ends(h), shell.vector(h));
        let moves = moved[start.index()] || moved[end.index()];
        let handle = |end: usize, chord: DVec3| {
            let lean = angle(curves.tangents[h.index()][end], chord);
            let length = chord.length() / (3.0 * (0.5 * lean).cos().powi(2));
            curves.tangents[h.index()][end]
                * match short[h.index()][end] {
                    _ if moves => 0.0,
                    true => SHORTENED * length,
                    false if lean > STRAIGHT => length,
                    false => 0.0,
                }
        };
        lattice.edit_edge(start, end, |edge| {
            (edge.start, edge.end) = (handle(0, chord), handle(1, -chord));
            edge.weight = f32::from(edge.start == DVec3::ZERO || edge.end == DVec3::ZERO);
        })?;
    }
    for vertex in mesh
        .vertices()
        .filter(|&v| wanted(shell.part(mesh.outgoing(v))))
    {
        let is_line = |h: HalfEdgeId| features.hard[h.index()] || mesh.twin(h).is_none();
        let leaving = mesh
            .fan(vertex)
            .filter(|&h| is_line(h))
            .map(|h| curves.tangent(h, 0));
        let arriving = mesh
            .fan(vertex)
            .map(|h| mesh.prev(h))
            .filter(|&h| mesh.twin(h).is_none());
        let line = Vec::from_iter(leaving.chain(arriving.map(|h| curves.tangent(h, 1))));
        let is_corner = matches!(line[..], [a, b] if angle(a, -b) > KINK);
        lattice.edit_vertex(shell.source(mesh.outgoing(vertex)), |vertex| {
            vertex.weight = 1.0;
            if is_corner {
                vertex.sharpness = EdgeShape::CREASE;
            }
        })?;
    }
    Ok(())
}

struct Curves<'a> {
    shell: &'a Shell<'a>,
    normals: Vec<Option<DVec3>>,
    /// For the lower half-edge of each edge, the directions in which its curve leaves its two ends.
    tangents: Vec<[DVec3; 2]>,
}

impl<'a> Curves<'a> {
    fn new(shell: &'a Shell<'a>, features: &Features) -> Self {
        let sharp = &features.sharp;
        let mesh = shell.half_edges();
        let (normals, lines) = (
            normals::at_corners(shell, features),
            Line::all(shell, sharp),
        );
        // `corners` are those of the faces beside the edge at the end that `chord` leaves.
        let tangent = |h: HalfEdgeId, chord: DVec3, corners: [HalfEdgeId; 2]| {
            let is_flat = corners.map(|h| features.plane(shell, h).is_flat);
            let [a, b] = corners.map(|h| normals[h.index()]);
            let (a, b, is_border) = (a?, b?, mesh.twin(h).is_none());
            let mut along = chord;
            if is_flat == [true; 2] && !is_border {
                return None;
            } else if sharp[h.index()] && a.cross(b).length() > MIN_CROSSING {
                return Some(a.cross(b) * a.cross(b).dot(chord));
            } else if (sharp[h.index()] || is_border)
                && let Some(line) = lines[mesh.origin(corners[0]).index()]
                && !line.has_corner(&lines, FLAT_CORNER)
            {
                let [behind, ahead] = line.ends.map(|end| end.1 * end.1.length());
                along = (ahead - behind) * (ahead - behind).dot(chord).signum();
            }
            let normal = match is_flat {
                [true, _] => a,
                [_, true] => b,
                _ => a + b,
            };
            Some(along.reject_from(normal))
        };
        let both = |h: HalfEdgeId| {
            let (next, twin, chord) = (mesh.next(h), mesh.twin(h), shell.vector(h));
            let start = [h, twin.map_or(h, |twin| mesh.next(twin))];
            [(chord, start), (-chord, [next, twin.unwrap_or(next)])].map(|(chord, corners)| {
                let found = tangent(h, chord, corners).and_then(DVec3::try_normalize);
                let sound = found.filter(|&found| angle(found, chord) < MAX_LEAN);
                sound.unwrap_or(chord.normalize_or_zero())
            })
        };
        let tangents = mesh.half_edges().map(both).collect();
        Self {
            shell,
            normals,
            tangents,
        }
    }

    /// Where a half-edge's start (0) or end (1) is in `tangents`.
    fn place(&self, h: HalfEdgeId, end: usize) -> (usize, usize) {
        let edge = self.shell.half_edges().edge(h);
        (edge.index(), end ^ usize::from(edge != h))
    }

    fn tangent(&self, h: HalfEdgeId, end: usize) -> DVec3 {
        let (edge, end) = self.place(h, end);
        self.tangents[edge][end]
    }

    /// Keeps needles, the triangles of CAD's fans, from folding where their short side is curved.
    ///
    /// Inner points swerve by the turn of that side, times the difference between the handles of the
    /// long sides and that of the curve to the centre. Returns the handles that must be shorter for
    /// there to be none, and straightens the sides for which that is not enough.
    fn ease_needles(&mut self) -> Vec<[bool; 2]> {
        let (shell, mesh) = (self.shell, self.shell.half_edges());
        let mut short = vec![[false; 2]; mesh.half_edge_count()];
        for base in mesh
            .half_edges()
            .filter(|&h| shell.is_triangle(mesh.face(h)))
        {
            let (after, before) = (mesh.next(base), mesh.prev(base));
            let (chord, normal) = (shell.vector(base), shell.normals[shell.face(base)]);
            let apex = angle(shell.vector(after), -shell.vector(before));
            let leans = [(0, chord), (1, -chord)]
                .map(|(end, chord)| turn(chord, self.tangent(base, end), normal));
            let bend = leans[0].abs() + leans[1].abs();
            if NEEDLE * chord.length() > shell.vector(after).length() || bend < EASED_BEND * apex {
                continue;
            }
            for (edge, end) in [self.place(after, 0), self.place(before, 1)] {
                short[edge][end] = true;
            }
            let grazing = [after, before].map(|h| angle(shell.vector(h), chord).sin());
            let most = (MAX_BEND * apex).min(MAX_GRAZING_BEND * grazing[0].min(grazing[1]));
            let excess = 1.0 - most / bend;
            for end in (0..2).filter(|_| excess > 0.0) {
                self.rotate(base, end, normal, -excess * leans[end]);
            }
        }
        short
    }

    fn rotate(&mut self, h: HalfEdgeId, end: usize, axis: DVec3, angle: f64) {
        let (edge, end) = self.place(h, end);
        self.tangents[edge][end] = self.tangents[edge][end].rotate_axis(axis, angle);
    }

    /// Turns curves back towards their chords where they would cross at a corner and fold its face.
    fn open_corners(&mut self) {
        let (shell, mesh) = (self.shell, self.shell.half_edges());
        for h in mesh.half_edges() {
            let Some(normal) = self.normals[h.index()] else {
                continue;
            };
            let sides = [
                (h, 0, shell.vector(h), 1.0),
                (mesh.prev(h), 1, -shell.vector(mesh.prev(h)), -1.0),
            ];
            let closing =
                sides.map(|(h, end, chord, sign)| sign * turn(chord, self.tangent(h, end), normal));
            let opening = angle(sides[0].2, sides[1].2);
            let excess = closing[0] + closing[1] - (1.0 - MIN_OPENING) * opening;
            if excess <= 0.0 {
                continue;
            }
            let share = excess / (closing[0].max(0.0) + closing[1].max(0.0));
            for ((h, end, _, sign), closing) in sides.into_iter().zip(closing) {
                self.rotate(h, end, normal, -sign * share * closing.max(0.0));
            }
        }
    }
}

/// The angle from `a` to `b`, anticlockwise about a unit `normal`.
fn turn(a: DVec3, b: DVec3, normal: DVec3) -> f64 {
    let [a, b] = [a, b].map(|v| v.reject_from_normalized(normal));
    a.cross(b).dot(normal).atan2(a.dot(b) + 0.0)
}
