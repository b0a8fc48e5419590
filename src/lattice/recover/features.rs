//! Feature detection: which edges are hard, which faces are flat, and which vertices are tips.

use glam::{DMat3, DVec3};

use super::shell::{Shading, Shell, angle};
use crate::lattice::cage::Cage;
use crate::mesh::FaceId;
use crate::mesh::half_edge::HalfEdgeId;

/// Faces whose normals are this close, in radians, lie in one plane.
const COPLANAR: f64 = 0.002;

/// Coordinates are taken to be right to this share of the diagonal: text often has six digits.
const NOISE: f64 = 2e-6;

/// The facets of a curved surface are at most this many times as wide as their neighbours.
const MAX_FACET_RATIO: f64 = 2.5;

/// A fold of over this angle is a kink if it is this many times those beside it.
const MIN_KINK: f64 = 0.07;
const CONTRAST: f64 = 3.0;

/// A part is machined if its flat faces have this share of its area.
const MIN_FLAT_SHARE: f64 = 0.15;

/// Normals within this angle of a face's own say that it is flat, if it folds by three times that.
const UPRIGHT: f64 = 0.02;

pub(super) struct Features {
    /// For each half-edge, whether it is to be a crease, or is one already.
    pub hard: Vec<bool>,
    /// For each half-edge, whether it is hard, or folds too little for that but is a kink all the same.
    pub sharp: Vec<bool>,
    /// For each vertex of the half-edges, whether only there the normals are split, as at a cone's tip.
    pub tips: Vec<bool>,
    /// The plane of each face.
    pub plane_of: Vec<usize>,
    pub planes: Vec<Plane>,
    /// For each part, whether much of it is flat.
    pub is_machined: Vec<bool>,
}

/// Connected faces in one plane, or one warped face.
#[derive(Clone, Default)]
pub(super) struct Plane {
    pub normal: DVec3,
    /// Whether it is meant to be flat, and is no facet of something curved.
    pub is_flat: bool,
    /// Whether only its width says so.
    is_guessed: bool,
    is_warped: bool,
    triangles: usize,
    area: f64,
    part: usize,
    /// The integrals of its points and of their squares, measured from `origin`.
    origin: DVec3,
    moments: (DVec3, [DVec3; 3]),
}

impl Features {
    /// With an `angle` in radians folds are hard, and otherwise split normals.
    pub fn new(shell: &Shell<'_>, angle: Option<f64>) -> Self {
        let mesh = shell.half_edges();
        let is_tip = |v| {
            let is_split_here = |&h: &HalfEdgeId| shell.splits(h) == [true, false];
            let (split, all) = (
                mesh.fan(v).filter(is_split_here).count(),
                mesh.fan(v).count(),
            );
            angle.is_none() && split >= 3 && 2 * split > all
        };
        let tips = Vec::from_iter(mesh.vertices().map(is_tip));
        let is_given = |h: HalfEdgeId| {
            let ends = [h, mesh.next(h)].map(|h| tips[mesh.origin(h).index()]);
            let mut splits = shell.splits(h).into_iter().zip(ends);
            Cage::rounds_sharp(shell.shape(h).sharpness)
                || angle.is_none() && splits.any(|(is_split, is_tip)| is_split && !is_tip)
        };
        let hard = Vec::from_iter(mesh.half_edges().map(is_given));
        let (plane_of, planes) = planes(shell, &hard);
        let mut features = Self {
            hard,
            sharp: Vec::new(),
            tips,
            plane_of,
            planes,
            is_machined: Vec::new(),
        };
        for [h, twin] in shell.inner_edges() {
            // A flat-shaded polygon may be warped, and its diagonals are not split.
            let is_split = shell.shading != Shading::Faceted || shell.normal_jumps(h)[0] > 0.0;
            // The margin keeps a regular polygon whose fold is just the angle in one piece.
            if is_split && angle.is_some_and(|most| features.fold(shell, h) > most + COPLANAR) {
                (features.hard[h.index()], features.hard[twin.index()]) = (true, true);
            }
        }
        features.find_flats(shell);
        features.find_kinks(shell, angle.is_some());
        features
    }

    pub fn plane(&self, shell: &Shell<'_>, h: HalfEdgeId) -> &Plane {
        &self.planes[self.plane_of[shell.face(h)]]
    }

    /// Whether a half-edge's face is flat, and not just a wide one of a cage that is otherwise round.
    pub fn is_surely_flat(&self, shell: &Shell<'_>, h: HalfEdgeId) -> bool {
        let plane = self.plane(shell, h);
        plane.is_flat && (!plane.is_guessed || self.is_machined[plane.part])
    }

    /// The angle between the planes at an edge. Unlike a sliver's own normal, a plane's is sound.
    pub fn fold(&self, shell: &Shell<'_>, h: HalfEdgeId) -> f64 {
        let twin = shell.half_edges().twin(h).unwrap_or(h);
        angle(self.plane(shell, h).normal, self.plane(shell, twin).normal)
    }

    /// Whether an edge is soft and has one plane on both sides.
    pub fn is_in_plane(&self, shell: &Shell<'_>, h: HalfEdgeId) -> bool {
        let plane = |h| self.plane_of[shell.face(h)];
        !self.hard[h.index()]
            && (shell.half_edges().twin(h)).is_some_and(|twin| plane(twin) == plane(h))
    }

    /// Two flat faces meet in a kink however little they fold. `by_contrast`, so do any two whose
    /// fold stands out from those on both sides, as where a crease fades away.
    fn find_kinks(&mut self, shell: &Shell<'_>, by_contrast: bool) {
        let mesh = shell.half_edges();
        let soft_fold = |h: HalfEdgeId| {
            if self.hard[h.index()] {
                0.0
            } else {
                self.fold(shell, h)
            }
        };
        let greatest_fold = |vertex| mesh.fan(vertex).map(soft_fold).fold(0.0, f64::max);
        let at_vertices = Vec::from_iter(mesh.vertices().map(greatest_fold));
        let mut sharp = self.hard.clone();
        for edge @ [h, _] in shell
            .inner_edges()
            .filter(|&[h, _]| !self.is_in_plane(shell, h))
        {
            let (fold, is_flat) = (soft_fold(h), |&h: &HalfEdgeId| self.plane(shell, h).is_flat);
            let stands_out = |h: &HalfEdgeId| {
                let behind = [mesh.prev(*h), mesh.next(mesh.next(*h))];
                is_flat(h)
                    || behind
                        .iter()
                        .any(|&h| fold > CONTRAST * at_vertices[mesh.origin(h).index()])
            };
            if edge.iter().all(is_flat)
                || by_contrast && fold > MIN_KINK && edge.iter().all(stands_out)
            {
                edge.iter().for_each(|h| sharp[h.index()] = true);
            }
        }
        self.sharp = sharp;
    }

    fn find_flats(&mut self, shell: &Shell<'_>) {
        let (mesh, count) = (shell.half_edges(), self.planes.len());
        // For each plane: its greatest soft fold, and the soft neighbours of about its own width.
        let (mut folds, mut peers) = (vec![None; count], vec![Vec::new(); count]);
        let is_border =
            |&[h, _]: &[HalfEdgeId; 2]| !self.hard[h.index()] && !self.is_in_plane(shell, h);
        let borders = Vec::from_iter(shell.inner_edges().filter(is_border));
        for &edge in &borders {
            let [a, b] = edge.map(|h| self.plane_of[shell.face(h)]);
            let widths = [a, b].map(|plane| self.planes[plane].width(shell.vector(edge[0])));
            let is_peer = widths[0].max(widths[1]) < MAX_FACET_RATIO * widths[0].min(widths[1]);
            for [own, other] in [[a, b], [b, a]] {
                folds[own] = Some(self.fold(shell, edge[0]).max(folds[own].unwrap_or(0.0)));
                if is_peer && peers[own].len() < 2 && !peers[own].contains(&other) {
                    peers[own].push(other);
                }
            }
        }
        let mut is_upright = vec![matches!(shell.shading, Shading::Smooth | Shading::Split); count];
        for h in mesh.half_edges() {
            let leans = |given: glam::Vec3| {
                given.as_dvec3().cross(self.plane(shell, h).normal).length() > UPRIGHT
            };
            is_upright[self.plane_of[shell.face(h)]] &= !shell.given_normal(h).is_some_and(leans);
        }
        for (index, plane) in self.planes.iter_mut().enumerate() {
            // A curve takes three facets in a row.
            let is_alone = match peers[index][..] {
                [] => true,
                [other] => peers[other].len() == 1,
                _ => false,
            };
            let is_told = folds[index].is_none_or(|fold| is_upright[index] && fold > 3.0 * UPRIGHT);
            plane.is_guessed = !is_told;
            plane.is_flat = !plane.is_warped && (is_told || is_alone && plane.triangles > 1);
        }
        // A lone triangle is flat among flat faces.
        let mut is_beside_curve = vec![false; count];
        for edge in borders {
            let [a, b] = edge.map(|h| self.plane_of[shell.face(h)]);
            is_beside_curve[a] |= !self.planes[b].is_flat;
            is_beside_curve[b] |= !self.planes[a].is_flat;
        }
        let mut areas = vec![[0.0; 2]; shell.part_count];
        for (plane, is_beside_curve) in self.planes.iter_mut().zip(is_beside_curve) {
            plane.is_flat |= plane.triangles == 1 && !is_beside_curve;
            areas[plane.part][usize::from(plane.is_flat && plane.triangles > 1)] += plane.area;
        }
        let is_machined = |[other, flat]: [f64; 2]| flat > MIN_FLAT_SHARE * (flat + other);
        self.is_machined = areas.into_iter().map(is_machined).collect();
    }
}

impl Plane {
    /// The width across an edge of a rectangle with the same second moment.
    fn width(&self, edge: DVec3) -> f64 {
        let across = self.normal.cross(edge).normalize_or_zero();
        let [x, y, z] = self.moments.1;
        let mean = self.moments.0.dot(across) / self.area;
        let square = across.dot(DMat3::from_cols(x, y, z) * across) / self.area;
        (12.0 * (square - mean * mean)).max(0.0).sqrt()
    }

    fn add_triangle(&mut self, points: [DVec3; 3]) {
        let [a, b, c] = points.map(|point| point - self.origin);
        let (area, sum) = (0.5 * (b - a).cross(c - a).dot(self.normal), a + b + c);
        self.moments.0 += area / 3.0 * sum;
        for (axis, column) in self.moments.1.iter_mut().enumerate() {
            *column += area / 12.0 * [a, b, c, sum].iter().map(|&p| p * p[axis]).sum::<DVec3>();
        }
        (self.area, self.triangles) = (self.area + area, self.triangles + 1);
    }
}

/// Grows planes from the largest faces, whose normals are the soundest.
fn planes(shell: &Shell<'_>, hard: &[bool]) -> (Vec<usize>, Vec<Plane>) {
    let (mesh, noise) = (shell.half_edges(), noise(shell));
    let lies_in = |face: FaceId, seed: FaceId, slope: f64| {
        let (normal, origin) = (
            shell.normals[seed.index()],
            shell.point(shell.first_side(seed)),
        );
        mesh.sides(face).all(|h| {
            let offset = shell.point(h) - origin;
            offset.dot(normal).abs() <= noise + slope * offset.length()
        })
    };
    let is_warped = |face| !shell.is_triangle(face) && !lies_in(face, face, 0.5 * COPLANAR);
    let mut seeds = Vec::from_iter(mesh.faces());
    seeds.sort_by(|a, b| shell.areas[b.index()].total_cmp(&shell.areas[a.index()]));
    let (plane_of, count) = shell.regions(seeds.iter().copied(), |seed, h| {
        let face = mesh.face(h);
        let fold = angle(shell.normals[face.index()], shell.normals[seed.index()]);
        let longest = mesh
            .sides(face)
            .map(|h| shell.vector(h).length())
            .fold(0.0, f64::max);
        // A sliver's normal is as uncertain as its corners are, over its height.
        let is_within_noise = fold.min(1.0) * shell.areas[face.index()] <= noise * longest;
        let is_coplanar = fold < COPLANAR || is_within_noise && lies_in(face, seed, 1e-5);
        !hard[h.index()] && is_coplanar && !is_warped(face) && !is_warped(seed)
    });
    let mut planes = vec![Plane::default(); count];
    for face in seeds {
        let (plane, first) = (
            &mut planes[plane_of[face.index()]],
            shell.point(shell.first_side(face)),
        );
        if plane.triangles == 0 {
            (plane.normal, plane.origin) = (shell.normals[face.index()], first);
            (plane.part, plane.is_warped) = (shell.parts[face.index()], is_warped(face));
        }
        for h in mesh.sides(face).skip(2) {
            plane.add_triangle([first, shell.point(mesh.prev(h)), shell.point(h)]);
        }
    }
    (plane_of, planes)
}

/// How far rounding may have moved a vertex.
fn noise(shell: &Shell<'_>) -> f64 {
    let mesh = shell.lattice.mesh();
    let is_single = mesh
        .positions()
        .iter()
        .all(|p| p.as_vec3().as_dvec3() == *p);
    let epsilon = if is_single {
        f32::EPSILON.into()
    } else {
        f64::EPSILON
    };
    mesh.bounds().map_or(0.0, |bounds| {
        NOISE * bounds.diagonal() + epsilon * bounds.min.abs().max(bounds.max.abs()).length()
    })
}
