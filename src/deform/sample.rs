//! A built-in model: a small octopus in a party hat that waves its arms and blinks.
//!
//! It is modelled as one would by hand, from rings of vertices joined by quads, and has some of
//! everything that a lattice can have: triangles and pentagons, vertices of three to eight edges,
//! a crease, several parts, colours and materials, a skin and a morph target.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec3, Vec4, dvec3, vec4};

use super::{Clip, Influence, Joint, JointId, Keys, MorphTarget, Rig, Track, Transform};
use crate::Result;
use crate::lattice::{EdgeShape, Lattice};
use crate::mesh::{Attribute, Material, Mesh, VertexId};

const CORAL: Vec4 = vec4(0.95, 0.45, 0.38, 1.0);
const PEACH: Vec4 = vec4(1.0, 0.80, 0.64, 1.0);
const BLUSH: Vec4 = vec4(1.0, 0.70, 0.72, 1.0);
const INK: Vec4 = vec4(0.09, 0.07, 0.12, 1.0);
const TEAL: Vec4 = vec4(0.13, 0.62, 0.66, 1.0);
const GOLD: Vec4 = vec4(1.0, 0.80, 0.28, 1.0);

/// Materials by index, as name and roughness.
const MATERIALS: [(&str, f32); 2] = [("skin", 0.42), ("eye", 0.12)];
const EYE: u32 = 1;

/// Radius and height of the body's rings, from the underside up. The arms grow from between the
/// second and the third.
const BODY: [(f64, f64); 9] = [
    (0.45, 0.20),
    (0.76, 0.20),
    (0.82, 0.52),
    (0.86, 0.72),
    (1.02, 0.98),
    (1.10, 1.34),
    (1.02, 1.74),
    (0.76, 2.08),
    (0.40, 2.26),
];

/// Two faces round the body for each arm: one that it grows from and one between it and the next.
const SIDES: usize = 16;

/// Distance from the middle, height and half the thickness of an arm's rings.
const ARM: [(f64, f64, f64); 7] = [
    (1.06, 0.26, 0.20),
    (1.36, 0.19, 0.185),
    (1.64, 0.20, 0.165),
    (1.87, 0.33, 0.14),
    (1.98, 0.54, 0.115),
    (1.94, 0.74, 0.09),
    (1.82, 0.84, 0.06),
];

/// The length of the loop, and the number of steps in it.
const SECONDS: f64 = 3.0;
const STEPS: u32 = 48;

const ROOT: JointId = JointId(0);
const HEAD: JointId = JointId(1);

/// The sample's lattice, about 4 units across and standing on y = 0, and a rig whose one clip loops.
pub fn octopus() -> (Lattice, Rig) {
    let mut builder = Builder::default();
    builder.body();
    builder.face();
    builder.hat();
    builder.finish().expect("the sample is a valid lattice")
}

#[derive(Default)]
struct Builder {
    positions: Vec<DVec3>,
    colors: Vec<Vec4>,
    faces: Vec<Vec<u32>>,
    face_materials: Vec<u32>,
    creases: Vec<[u32; 2]>,
    /// Where each joint stands in the model.
    pivots: Vec<DVec3>,
    blink: MorphTarget,
    rig: Rig,
    tracks: Vec<Track>,
    /// Of the faces that are added next.
    material: u32,
}

impl Builder {
    fn body(&mut self) {
        self.joint("root", None, DVec3::ZERO);
        self.joint("head", Some(ROOT), DVec3::Y * 0.5);
        let sway = |a: f64| {
            DQuat::from_rotation_z(0.09 * a.sin()) * DQuat::from_rotation_y(0.16 * a.cos())
        };
        let bob = |a: f64| DVec3::Y * (0.56 + 0.06 * (2.0 * a).sin());
        self.tracks.push(Track::Rotation(HEAD, cycle(sway)));
        self.tracks.push(Track::Translation(HEAD, cycle(bob)));

        let mut rings = Vec::new();
        for (level, (radius, height)) in BODY.into_iter().enumerate() {
            let ring = (0..SIDES).map(|side| {
                // A gap between two arms faces the front.
                let position = outward(side as f64 + 0.5) * radius + DVec3::Y * height;
                let color = match (level, side) {
                    (0 | 1, _) => PEACH,
                    (4, 1 | 14) => BLUSH,
                    _ => CORAL,
                };
                let vertex = self.vertex(position, color, HEAD);
                self.pull(
                    vertex,
                    ROOT,
                    [9.0, 4.0, 1.0].get(level).copied().unwrap_or(0.0),
                );
                vertex
            });
            rings.push(ring.collect::<Vec<_>>());
        }
        for (level, pair) in rings.windows(2).enumerate() {
            for (side, quad) in band(&pair[0], &pair[1]).enumerate() {
                match (level, side % 2) {
                    (1, 0) => self.arm(side, quad),
                    _ => self.polygon(quad),
                }
            }
        }
        let crown = self.vertex(DVec3::Y * 2.32, CORAL, HEAD);
        let belly = self.vertex(DVec3::Y * 0.24, PEACH, ROOT);
        let (top, bottom) = (&rings[BODY.len() - 1], &rings[0]);
        for side in (0..SIDES).step_by(2) {
            let [a, b, c] = [side, side + 1, (side + 2) % SIDES];
            self.polygon([top[a], top[b], top[c], crown]);
            self.polygon([bottom[c], bottom[b], bottom[a], belly]);
        }
    }

    /// Grows an arm from the body's quad `base`, with a joint at each ring.
    fn arm(&mut self, side: usize, base: [u32; 4]) {
        let out = outward(side as f64 + 1.0);
        let across = DVec3::Y.cross(out);
        let place = |ring: usize| out * ARM[ring].0 + DVec3::Y * ARM[ring].1;
        let (mut last, mut joint) = (base, ROOT);
        for (ring, (_, _, thickness)) in ARM.into_iter().enumerate() {
            let along = place((ring + 1).min(ARM.len() - 1)) - place(ring.saturating_sub(1));
            let above = along.normalize().cross(across);
            joint = self.joint(
                &format!("arm {}.{ring}", side / 2),
                Some(joint),
                place(ring),
            );
            // A wave runs out along each arm, and round the body from arm to arm.
            let lag = 0.55 * ring as f64 + 3.0 * TAU * side as f64 / SIDES as f64;
            let wave = |a: f64| {
                let curl = 0.17 * (2.0 * a - lag).sin() + if ring == 0 { -0.14 } else { 0.05 };
                DQuat::from_axis_angle(across, curl)
                    * DQuat::from_rotation_y(0.06 * (a - lag).cos())
            };
            self.tracks.push(Track::Rotation(joint, cycle(wave)));
            let next = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| {
                let position = place(ring) + (across * x + above * y) * thickness;
                self.vertex(position, if y < 0.0 { PEACH } else { CORAL }, joint)
            });
            band(&last, &next).for_each(|quad| self.polygon(quad));
            last = next;
        }
        self.polygon(last);
    }

    fn face(&mut self) {
        self.material = EYE;
        self.blink.name = "blink".into();
        for side in [-1.05, 1.05] {
            let (out, first) = (outward(side), self.positions.len());
            let middle = out * 1.0 + DVec3::Y * 1.33;
            let eye = DAffine3::from_scale_rotation_translation(
                dvec3(0.19, 0.14, 0.25),
                DQuat::from_rotation_y(side * TAU / SIDES as f64)
                    * DQuat::from_rotation_x(TAU / 4.0),
                middle,
            );
            self.ball(eye, INK);
            for vertex in first..self.positions.len() {
                let squash = DVec3::Y * 0.85 * (middle.y - self.positions[vertex].y);
                self.blink.offsets.push((VertexId(vertex as u32), squash));
            }
        }
        let blink = [(1.9, 0.0), (2.0, 1.0), (2.05, 1.0), (2.2, 0.0)];
        self.tracks.push(Track::Weight(0, Keys::linear(blink)));

        // The smile is a thin tube of three sides, half sunk into the skin.
        self.material = 0;
        let rings = [-1.0, -0.6, 0.0, 0.6, 1.0].map(|t: f64| {
            let (out, height) = (outward(0.42 * t), 0.99 + 0.12 * t * t);
            let middle = out * (0.995 + 0.3 * (height - 0.99)) + DVec3::Y * height;
            let above = dvec3(-t, 1.0, 0.0).normalize();
            let corners = [out, above * 0.9 - out * 0.5, above * -0.9 - out * 0.5];
            corners.map(|corner| self.vertex(middle + corner * 0.045, INK, HEAD))
        });
        self.tube(&rings.map(|[a, b, c]| [c, b, a]));
    }

    fn hat(&mut self) {
        let seat = DAffine3::from_translation(DVec3::Y * 1.3)
            * DAffine3::from_rotation_z(-0.32)
            * DAffine3::from_translation(DVec3::Y * 0.9);
        let profile = [
            (0.52, 0.0),
            (0.41, 0.2),
            (0.3, 0.4),
            (0.18, 0.6),
            (0.05, 0.8),
        ];
        let rings = self.lathe(seat, &profile, |ring| [TEAL, TEAL, PEACH, TEAL, TEAL][ring]);
        self.creases = band(&rings[0], &rings[0])
            .map(|[a, b, ..]| [a, b])
            .collect();
        let tip = DAffine3::from_translation(DVec3::Y * 0.84);
        self.ball(seat * tip * DAffine3::from_scale(DVec3::splat(0.17)), GOLD);
    }

    /// A part of the head that rounds to roughly a sphere of radius 1, placed by `frame`.
    fn ball(&mut self, frame: DAffine3, color: Vec4) {
        let profile = [(0.55, -0.9), (1.1, -0.4), (1.1, 0.4), (0.55, 0.9)];
        self.lathe(frame, &profile, |_| color);
    }

    /// A closed, five-sided part of the head, from the radii and heights of its rings.
    fn lathe(
        &mut self,
        frame: DAffine3,
        profile: &[(f64, f64)],
        color: impl Fn(usize) -> Vec4,
    ) -> Vec<[u32; 5]> {
        let rings = profile.iter().enumerate().map(|(ring, &(radius, height))| {
            std::array::from_fn(|side| {
                let local = outward((side * SIDES) as f64 / 5.0) * radius + DVec3::Y * height;
                self.vertex(frame.transform_point3(local), color(ring), HEAD)
            })
        });
        let rings: Vec<_> = rings.collect();
        self.tube(&rings);
        rings
    }

    /// Joins rings that run anticlockwise seen from the last, and closes both ends.
    fn tube<const N: usize>(&mut self, rings: &[[u32; N]]) {
        for pair in rings.windows(2) {
            band(&pair[0], &pair[1]).for_each(|quad| self.polygon(quad));
        }
        self.polygon(rings[0].into_iter().rev());
        self.polygon(rings[rings.len() - 1]);
    }

    fn vertex(&mut self, position: DVec3, color: Vec4, joint: JointId) -> u32 {
        let vertex = self.positions.len() as u32;
        self.positions.push(position);
        self.colors.push(color);
        self.pull(vertex, joint, 1.0);
        vertex
    }

    fn pull(&mut self, vertex: u32, joint: JointId, weight: f32) {
        let influence = Influence {
            vertex: VertexId(vertex),
            joint,
            weight,
        };
        (self.rig.skin.influences).extend((weight > 0.0).then_some(influence));
    }

    fn polygon(&mut self, vertices: impl IntoIterator<Item = u32>) {
        self.faces.push(vertices.into_iter().collect());
        self.face_materials.push(self.material);
    }

    fn joint(&mut self, name: &str, parent: Option<JointId>, pivot: DVec3) -> JointId {
        self.rig.skin.joints.push(Joint {
            name: name.into(),
            parent,
            rest: Transform {
                translation: pivot - parent.map_or(DVec3::ZERO, |p| self.pivots[p.index()]),
                ..Transform::default()
            },
            inverse_bind: DAffine3::from_translation(-pivot),
        });
        self.pivots.push(pivot);
        JointId(self.pivots.len() as u32 - 1)
    }

    fn finish(mut self) -> Result<(Lattice, Rig)> {
        let mut mesh = Mesh::new(self.positions, self.faces)?;
        mesh.set_colors(Some(Attribute::PerVertex(self.colors)))?;
        let materials = MATERIALS.map(|(name, roughness)| Material {
            name: name.into(),
            roughness,
            ..Material::default()
        });
        mesh.set_materials(materials.into(), self.face_materials)?;
        let mut lattice = Lattice::new(mesh);
        for [a, b] in self.creases {
            lattice.edit_edge(a.into(), b.into(), |edge| {
                edge.sharpness = EdgeShape::CREASE
            })?;
        }
        self.rig.morphs.push(self.blink);
        self.rig.clips.push(Clip::new("wave", self.tracks));
        Ok((lattice, self.rig))
    }
}

/// The level direction that is `sides` of the body's sides round from the front, which is +z.
fn outward(sides: f64) -> DVec3 {
    let (sin, cos) = (sides * TAU / SIDES as f64).sin_cos();
    dvec3(sin, 0.0, cos)
}

/// The quads between two rings that run anticlockwise seen from the second.
fn band<'a>(from: &'a [u32], to: &'a [u32]) -> impl Iterator<Item = [u32; 4]> + 'a {
    (0..from.len()).map(|i| {
        let next = (i + 1) % from.len();
        [from[i], from[next], to[next], to[i]]
    })
}

/// Keys for one loop, from a function of an angle that runs once round.
fn cycle<T>(value: impl Fn(f64) -> T) -> Keys<T>
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
{
    let phases = (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
    Keys::linear(phases.map(|phase| (phase * SECONDS, value(phase * TAU))))
}
