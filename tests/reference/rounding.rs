//! Rounding as docs/surfaces.md states it, for an oriented manifold lattice.
//!
//! It works on absolute control points and shared tangent planes, where the kernels use offsets and
//! each patch's own corners, and it unfolds fans by search, where they solve a quadratic.

use std::collections::HashMap;
use std::f64::consts::TAU;

use marume::glam::{DQuat, DVec3};
use marume::lattice::Lattice;
use marume::mesh::VertexId;

use super::gregory::{Cubic, Patch, halves, leg, point, reversed};

type Edge = (VertexId, VertexId);

pub struct Rounded<'a> {
    lattice: &'a Lattice,
    /// The face to the left of each directed edge.
    left: HashMap<Edge, &'a [VertexId]>,
    points: HashMap<VertexId, DVec3>,
    /// The surface vertices before any weight pulls them.
    unweighted: HashMap<VertexId, DVec3>,
    /// The control point beside the start of each directed edge.
    controls: HashMap<Edge, DVec3>,
    /// The normal at the start of each directed edge, in the face to its left, if faces share it.
    normals: HashMap<Edge, DVec3>,
    /// Likewise the way into the face, where its two curves leave in opposite directions.
    straight: HashMap<Edge, DVec3>,
}

fn before(face: &[VertexId], v: VertexId) -> VertexId {
    face[(face.iter().position(|&w| w == v).unwrap() + face.len() - 1) % face.len()]
}

/// Projects a fan of `tangents`, whose last repeats the first if it is closed, and unfolds it.
fn flatten(tangents: &mut [DVec3], fixed: &[bool], closed: bool) -> DVec3 {
    let faces = tangents.len() - 1;
    let area: DVec3 = tangents.windows(2).map(|t| t[0].cross(t[1])).sum();
    let mut normal = area.normalize();
    let held = (0..faces + usize::from(!closed)).filter(|&i| fixed[i]);
    let held: Vec<_> = held.map(|i| tangents[i].normalize()).collect();
    if let (Some(&a), Some(&b)) = (held.first(), held.last()) {
        let b = b * a.dot(b).signum();
        normal = normal.reject_from(a + b).normalize();
        if (a - b).length() > 1e-9 {
            let tilt = normal.dot((a - b).normalize()).abs();
            let t = (4.0 * tilt / (4.0 * (a - b).length()).min(0.8) - 3.0).clamp(0.0, 1.0);
            normal = normal
                .reject_from(a - b)
                .lerp(normal, t * t * (3.0 - 2.0 * t))
                .normalize();
        }
    }

    let radius = tangents[1..].iter().map(|t| t.length()).sum::<f64>() / faces as f64;
    let turn = |v: DVec3, angle: f64| DQuat::from_axis_angle(normal, angle) * v;
    let (first, last) = (tangents[0], tangents[faces]);
    let (first, step) = if closed {
        let step = TAU / faces as f64;
        (
            (0..faces)
                .map(|i| turn(tangents[i], -step * i as f64))
                .sum(),
            step,
        )
    } else {
        let angle = first.cross(last).dot(normal).atan2(first.dot(last));
        (first, angle.rem_euclid(TAU) / faces as f64)
    };
    let first = first.reject_from(normal).normalize() * radius;
    let place = |i: usize, blend: f64| {
        let flat = tangents[i].reject_from(normal);
        flat.lerp(
            turn(first, step * i as f64),
            if fixed[i] { 0.0 } else { blend },
        )
    };
    let least = 0.02 * area.dot(normal).abs() / faces as f64;
    let open = |b: f64| (0..faces).all(|i| place(i, b).cross(place(i + 1, b)).dot(normal) >= least);
    let (mut blend, mut stride) = (1.0, 1e-3);
    if let Some(first_open) = (0..1000).map(|i| f64::from(i) * stride).find(|&b| open(b)) {
        blend = first_open;
        while stride > 1e-12 {
            stride /= 2.0;
            if blend >= stride && open(blend - stride) {
                blend -= stride;
            }
        }
    }
    let placed: Vec<_> = (0..=faces).map(|i| place(i, blend)).collect();
    (0..=faces)
        .filter(|&i| !fixed[i])
        .for_each(|i| tangents[i] = placed[i]);
    normal
}

impl<'a> Rounded<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let mut rounded = Self {
            lattice,
            left: HashMap::new(),
            points: HashMap::new(),
            unweighted: HashMap::new(),
            controls: HashMap::new(),
            normals: HashMap::new(),
            straight: HashMap::new(),
        };
        for face in lattice.mesh().faces() {
            for &v in face {
                assert!(rounded.left.insert((before(face, v), v), face).is_none());
            }
        }
        // Each fan starts at its boundary, or else at a crease.
        let mut edges: Vec<_> = rounded.left.keys().copied().collect();
        edges.sort_by_key(|&(v, w)| (rounded.left.contains_key(&(w, v)), !rounded.sharp(v, w), w));
        edges.sort_by_key(|edge| edge.0);
        edges.dedup_by_key(|edge| edge.0);
        // Handles depend on where their curves end, which the first pass finds.
        for &(v, w) in edges.iter().chain(&edges) {
            rounded.round_vertex(v, w);
        }
        rounded
    }

    fn at(&self, v: VertexId) -> DVec3 {
        self.lattice.mesh().positions()[v.index()]
    }

    fn centroid(&self, face: &[VertexId]) -> DVec3 {
        face.iter().map(|&v| self.at(v)).sum::<DVec3>() / face.len() as f64
    }

    fn sharp(&self, v: VertexId, w: VertexId) -> bool {
        let inside = self.left.contains_key(&(v, w)) && self.left.contains_key(&(w, v));
        !inside || self.lattice.edge(v, w).sharpness >= 1.0
    }

    fn round_vertex(&mut self, v: VertexId, first: VertexId) {
        let (mut ring, mut centroids) = (vec![first], Vec::new());
        while let Some(face) = self.left.get(&(v, ring[ring.len() - 1])) {
            centroids.push(self.centroid(face));
            ring.push(before(face, v));
            if before(face, v) == first {
                break;
            }
        }
        let (here, faces) = (self.at(v), centroids.len());
        let closed = ring[faces] == first;
        let edges = faces + usize::from(!closed);
        let middle = |i: usize| here.midpoint(self.at(ring[i]));
        let corner = |i: usize| (here + middle(i) + middle(i + 1) + centroids[i]) / 4.0;
        let sharp: Vec<_> = (0..edges).filter(|&i| self.sharp(v, ring[i])).collect();
        let stays = faces == 1 || sharp.len() > 2 || self.lattice.vertex(v).sharpness >= 1.0;
        let two_edges = !stays && sharp.len() < 2 && faces == 2;
        let through = match sharp[..] {
            [_, other] if !stays => Some(other),
            _ => two_edges.then_some(1),
        };
        let point = match through {
            _ if stays => here,
            Some(other) if !two_edges => (self.at(first) + 6.0 * here + self.at(ring[other])) / 8.0,
            _ => (0..faces).map(corner).sum::<DVec3>() / faces as f64,
        };

        let vector = |i: usize| self.lattice.edge(v, ring[i]).start;
        let tangent = |i: usize| match through {
            _ if vector(i) != DVec3::ZERO => vector(i),
            Some(other) if i == 0 => (self.at(first) - self.at(ring[other])) / 6.0,
            Some(other) if i == other => (self.at(ring[other]) - self.at(first)) / 6.0,
            _ if stays && sharp.contains(&i) => (self.at(ring[i]) - here) / 3.0,
            _ => 4.0 / 3.0 * (corner((i + faces - 1) % faces).midpoint(corner(i)) - point),
        };
        let mut tangents: Vec<_> = (0..=faces).map(|i| tangent(i % edges)).collect();
        let one_plane = sharp.is_empty() || !stays && sharp.len() < 2;
        let is_fixed = |i| vector(i) != DVec3::ZERO || !one_plane && sharp.contains(&i);
        let fixed: Vec<_> = (0..=faces).map(|i| is_fixed(i % edges)).collect();
        let wide: Vec<_> = (0..faces)
            .filter(|&i| self.left[&(v, ring[i])].len() > 6)
            .collect();
        let free = |i: usize| !self.sharp(v, ring[i]) && vector(i) == DVec3::ZERO;
        if let (&[i], 3..) = (&wide[..], faces)
            && free(i)
            && free(i + 1)
        {
            let (along, mean) = (
                (tangents[i] - tangents[i + 1]) / 2.0,
                tangents[i].midpoint(tangents[i + 1]),
            );
            let along = along.normalize() * self.at(ring[i]).distance(self.at(ring[i + 1])) / 6.0;
            let turn = (self.at(ring[i]) + self.at(ring[i + 1]) - 2.0 * here).length() / 6.0;
            let lean = mean.clamp_length_max(turn.max(0.1 * along.length()));
            (tangents[i], tangents[(i + 1) % edges]) = (lean + along, lean - along);
            tangents[faces] = tangents[faces % edges];
        }
        let mut normals = vec![None; faces];
        if two_edges {
            self.straight
                .insert((v, ring[0]), centroids[0] - centroids[1]);
            self.straight
                .insert((v, ring[1]), centroids[1] - centroids[0]);
        } else if one_plane {
            normals.fill(Some(flatten(&mut tangents, &fixed, true)));
        } else {
            let ends: Vec<_> = sharp
                .iter()
                .copied()
                .chain(closed.then_some(faces))
                .collect();
            for sector in ends.windows(2) {
                let (a, b) = (sector[0], sector[1]);
                if b - a > 1 {
                    let normal = flatten(&mut tangents[a..=b], &fixed[a..=b], false);
                    normals[a..b].fill(Some(normal).filter(|_| !stays));
                } else if !stays {
                    self.straight.insert((v, ring[a]), centroids[a] - point);
                }
            }
        }

        self.unweighted.insert(v, point);
        let all_quads = (0..faces).all(|i| self.left[&(v, ring[i])].len() == 4);
        let no_controls = self.lattice.vertex(v) == Default::default()
            && (0..edges).all(|i| {
                !fixed[i] && !self.sharp(v, ring[i]) && self.lattice.edge(v, ring[i]).weight == 0.0
            });
        if !(two_edges || faces == 4 && all_quads && no_controls) {
            for i in (0..edges).filter(|&i| !fixed[i]) {
                let chord = self
                    .unweighted
                    .get(&ring[i])
                    .map_or(1.0, |p| p.distance(point));
                let share = 0.7 * chord / tangents[i].length();
                tangents[i] *= share.clamp(0.1, 1.0);
            }
        }

        let weight = |i: usize| f64::from(self.lattice.edge(v, ring[i]).weight);
        let pulled = point.lerp(here, self.lattice.vertex(v).weight.into());
        let steered =
            pulled != point || (0..edges).any(|i| weight(i) > 0.0 || vector(i) != DVec3::ZERO);
        let control = |i: usize| match vector(i) {
            DVec3::ZERO => {
                (point + tangents[i]).lerp(here.lerp(self.at(ring[i]), 1. / 3.), weight(i))
            }
            vector => pulled + vector,
        };
        let controls: Vec<_> = (0..edges).map(|i| ((v, ring[i]), control(i))).collect();
        self.controls.extend(controls);
        self.points.insert(v, pulled);
        let shared = (0..faces).filter_map(|i| Some(((v, ring[i]), normals[i]?)));
        self.normals.extend(shared.filter(|_| !steered));
    }

    pub fn curve(&self, v: VertexId, w: VertexId) -> Cubic {
        let (points, controls) = (&self.points, &self.controls);
        [points[&v], controls[&(v, w)], controls[&(w, v)], points[&w]]
    }

    /// The patches of a face: one for a quad, and otherwise one at each corner.
    pub fn patches(&self, face: &[VertexId]) -> Vec<Patch> {
        let n = face.len();
        let curves: Vec<_> = (0..n)
            .map(|i| self.curve(face[i], face[(i + 1) % n]))
            .collect();
        let normal = |i: usize, along: DVec3| {
            if let Some(&inward) = self.straight.get(&(face[i % n], face[(i + 1) % n])) {
                return along.cross(inward);
            }
            let (curve, behind) = (curves[i % n], curves[(i + n - 1) % n]);
            let own = (curve[1] - curve[0]).cross(behind[2] - curve[0]);
            *self
                .normals
                .get(&(face[i % n], face[(i + 1) % n]))
                .unwrap_or(&own)
        };
        let across = |c: Cubic, start: DVec3, end: DVec3| {
            [
                start.cross(c[1] - c[0]).normalize(),
                end.cross(c[3] - c[2]).normalize(),
            ]
        };
        let b: Vec<_> = (0..n)
            .map(|i| {
                across(
                    curves[i],
                    normal(i, leg(curves[i], 0.0)),
                    normal(i + 1, leg(curves[i], 1.0)),
                )
            })
            .collect();
        if n == 4 {
            let mut patch = Patch::new([0, 1, 2, 3].map(|i| curves[i]), [0, 1, 2, 3].map(|i| b[i]));
            let depth = |i: usize| {
                let inward = self.straight.get(&(face[i % 4], face[(i + 1) % 4]))?;
                Some(inward.dot(b[i % 4][0]))
            };
            for (i, inner) in patch.inner.iter_mut().enumerate() {
                if let (Some(start), Some(end)) = (depth(i), depth(i + 1)) {
                    *inner = [0, 1].map(|k| inner[k] + b[i][k] * (start + end) * 2.0 / 9.0);
                }
            }
            return vec![patch];
        }

        let halves: Vec<_> = curves.iter().map(|&curve| halves(curve)).collect();
        let middle = |i: usize| halves[i % n][1][0];
        let b_middle = |i: usize| b[i][0].midpoint(b[i][1]);
        let normal_at = |i: usize, t| {
            leg(curves[i], t)
                .cross(b[i][0].lerp(b[i][1], t))
                .normalize()
        };
        let middle_normal = |i: usize| normal_at(i, 0.5);
        let along = |i: usize, t: f64| leg(curves[i], t).normalize();
        let inward = |i: usize, t: f64| normal_at(i, t).cross(along(i, t));
        let mean = (0..n).map(middle).sum::<DVec3>() / n as f64;
        let foot_t = |i: usize| {
            let slope = 3.0 * leg(curves[i], 0.5);
            (0.5 + (mean - middle(i)).dot(slope) / slope.length_squared()).clamp(0.1, 0.9)
        };
        let foot = |i: usize| point(curves[i], foot_t(i));
        let depth = |i: usize| {
            let (behind, ahead) = (curves[(i + n - 1) % n], curves[(i + 1) % n]);
            (b[i][0].dot(behind[2] - behind[3]) + b[i][1].dot(ahead[1] - ahead[0])) / 2.0
        };
        let weight = |i: usize| {
            let distance = (mean - foot(i)).reject_from(along(i, foot_t(i))).length();
            leg(curves[i], foot_t(i)).length() / distance.hypot(depth(i))
        };
        let sum = |term: &dyn Fn(usize) -> f64| (0..n).map(|i| weight(i) * term(i)).sum::<f64>();
        let base = (0..n).map(|i| weight(i) * foot(i)).sum::<DVec3>() / sum(&|_| 1.0);
        let up = (0..n).map(|i| weight(i) * normal_at(i, foot_t(i)));
        let (up, agreement) = up.sum::<DVec3>().normalize_and_length();
        let smoothstep = |low: f64, high: f64, x: f64| {
            let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        };
        let flat = smoothstep(1.0 - 4e-6, 1.0 - 1e-6, agreement / sum(&|_| 1.0));
        let both = |i: usize| normal_at(i, foot_t(i)) + up;
        let mut height = sum(&|i| (foot(i) - base).dot(both(i))) / sum(&|i| up.dot(both(i)));
        if n > 4 {
            let ceiling = (self.centroid(face) - base).dot(up);
            height = height.clamp(ceiling.min(0.0), ceiling.max(0.0));
        }
        let center = base + height * up;
        let start = |i: usize| {
            let (t, chord) = (foot_t(i), center - foot(i));
            let least = depth(i) / 4.0 + chord.length() / 30.0;
            let needle = chord.length() / 3.0 / leg(curves[i], 0.5).length();
            let unturned = flat * smoothstep(6.0, 10.0, needle);
            let part = |axis: &dyn Fn(usize, f64) -> DVec3| {
                chord.dot(axis(i, t).lerp(axis(i, 0.5), unturned))
            };
            let way = part(&inward).max(least) * inward(i, 0.5) + part(&along) * along(i, 0.5);
            let arc = way.normalize() * chord.length() / 3.0;
            let share = match height / arc.dot(up) {
                share if n > 4 && share > 0.0 => {
                    let steepness = (1e3 * arc.normalize().dot(up).abs() - 0.1).clamp(0.0, 1.0);
                    1.0 + (share.clamp(0.25, 1.0) - 1.0) * steepness
                }
                _ => 1.0,
            };
            (t - 0.5) * leg(curves[i], 0.5) + share * arc
        };
        let end = |i: usize| {
            let (t, chord) = (foot_t(i), center - foot(i));
            let arc = -chord.reject_from(up).normalize() * chord.length() / 3.0;
            (0.5 - t) * leg(curves[i], t).reject_from(up) + arc
        };
        let mut ends: Vec<_> = (0..=n).map(|i| end(i % n)).collect();
        let center_normal = flatten(&mut ends, &vec![false; n + 1], true);
        for (i, end) in ends.iter_mut().enumerate() {
            *end *= (0.7 * center.distance(middle(i)) / end.length()).clamp(0.1, 1.0);
        }
        let spoke = |i: usize| [middle(i), middle(i) + start(i), center + ends[i], center];
        let patch = |i: usize| {
            let j = (i + n - 1) % n;
            let (inward, outward) = (spoke(i), reversed(spoke(j)));
            Patch::new(
                [halves[i][0], inward, outward, halves[j][1]],
                [
                    [b[i][0], b_middle(i)],
                    across(inward, middle_normal(i), center_normal),
                    across(outward, center_normal, middle_normal(j)),
                    [b_middle(j), b[j][1]],
                ],
            )
        };
        (0..n).map(patch).collect()
    }
}
