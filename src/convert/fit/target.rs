//! The solid that balls are fitted to, and the probes on and around it.

use std::f32::consts::TAU;

use glam::{DQuat, DVec3, Vec2, Vec3A};
use rayon::prelude::*;

use super::field::{Ellipsoid, Lens, Probe, THRESHOLD, falloff, fields, runs, scan, sort};
use super::residual::distance;
use super::{BallOptions, Region};
use crate::Result;
use crate::convert::solid::Solid;
use crate::mesh::bvh::blend;
use crate::mesh::distance::{SampledSurface, spread, triangle};
use crate::mesh::{FaceId, Mesh};
use crate::metaball::Ball;

/// The probes that a step of correction takes on the surface for each ball, and off it.
const PROBES_A_BALL: f32 = 22.0;
const GUARDS_A_BALL: usize = 8;

/// The places in each ball that are tried as guards.
const IN_A_BALL: usize = 24;

/// A guard where a ghost was found counts for this many.
const STRAY_WEIGHT: f32 = 10.0;

/// Few balls get as many probes as this many would.
const MIN_BALLS: usize = 200;

/// The most that a field is asked to clear the threshold by, off the surface.
const MAX_MARGIN: f32 = 0.15;

/// The `k`th of a sequence that covers 0 to 1 evenly.
fn even(k: usize) -> f32 {
    (k as f64 * 0.618_033_988_749_895).fract() as f32
}

pub(super) struct Target<'a> {
    pub solid: Solid<'a>,
    /// The distance transform.
    pub depths: Solid<'a>,
    surface: SampledSurface<'a>,
    strict: &'a [Region],
    /// The tolerance over the strict one.
    strictness: f32,
    center: DVec3,
    pub diagonal: f64,
    /// Half the sides of its box.
    pub half: Vec3A,
    pub area: f32,
    /// No ball is smaller, since it would follow the voxels or slip between the probes.
    pub least_radius: f32,
    /// Points spread evenly over the surface. Their weights are the squares of their strictness.
    pool: Vec<Probe>,
    /// Where a surface of the balls was once found that the solid does not have.
    strays: Vec<Probe>,
    /// How many sets of probes have been drawn, so that each differs.
    draws: usize,
}

/// The largest distances between the two surfaces, as shares of the diagonal.
#[derive(Clone, Copy, Default)]
pub(super) struct Hausdorff {
    pub max: f32,
    pub strict_max: Option<f32>,
    /// The largest when each is multiplied by its strictness.
    pub worst: f32,
    /// Whether the balls have surface astray, farther off than any that they lack.
    pub ghosts: bool,
}

impl<'a> Target<'a> {
    pub fn new(
        [solid, depths]: [Solid<'a>; 2],
        mesh: &'a Mesh,
        options: &'a BallOptions,
    ) -> Result<Self> {
        let bounds = mesh.bounds().expect("the surface has triangles");
        let mut target = Self {
            solid,
            depths,
            surface: SampledSurface::new(mesh, "given")?,
            strict: &options.strict,
            strictness: (options.tolerance / options.strict_tolerance()).clamp(1.0, 30.0) as f32,
            center: bounds.center(),
            diagonal: bounds.diagonal(),
            half: ((bounds.max - bounds.min) / (2.0 * bounds.diagonal())).as_vec3a(),
            area: 0.0,
            least_radius: 0.0,
            pool: Vec::new(),
            strays: Vec::new(),
            draws: 0,
        };
        target.fill_pool(mesh, (120 * options.most_balls).max(30_000));
        let voxel = target.solid.volume.grid().spacing().min_element() / target.diagonal;
        let apart = (target.area / target.pool.len() as f32).sqrt();
        target.least_radius = (2.0 * voxel as f32).max(2.0 * apart).min(0.1);
        Ok(target)
    }

    fn fill_pool(&mut self, mesh: &Mesh, count: usize) {
        let positions = Vec::from_iter(mesh.positions().iter().map(|&p| self.in_model(p)));
        let triangles: &[[u32; 3]] = bytemuck::cast_slice(mesh.corners());
        let at = |values: &[Vec3A], [a, b, c]: [u32; 3]| {
            [values[a as usize], values[b as usize], values[c as usize]]
        };
        let doubled = |&t: &[u32; 3]| {
            let [a, b, c] = at(&positions, t);
            (b - a).cross(c - a)
        };
        let mut of_faces = Vec::from_iter(triangles.iter().map(doubled));
        let areas = Vec::from_iter(of_faces.iter().map(|n| f64::from(n.length()) / 2.0));
        // Averaging over a few rings takes the steps of the voxels out of the normals.
        let mut normals = Vec::new();
        for _ in 0..2 {
            normals = vec![Vec3A::ZERO; positions.len()];
            for (triangle, &normal) in triangles.iter().zip(&of_faces) {
                for &vertex in triangle {
                    normals[vertex as usize] += normal;
                }
            }
            of_faces = triangles
                .iter()
                .map(|&t| at(&normals, t).iter().sum())
                .collect();
        }
        let area: f64 = areas.iter().sum();
        let mut due = 0.5;
        for (face, (&corners, own)) in (0..).zip(triangles.iter().zip(areas)) {
            due += own / area * count as f64;
            while due >= 1.0 {
                let (weights, [a, b, c]) = (spread(self.pool.len()), at(&normals, corners));
                let point = blend(triangle(mesh, FaceId(face)), weights);
                let normal = glam::Mat3A::from_cols(a, b, c) * weights.as_vec3a();
                self.pool.push(Probe {
                    position: self.in_model(point),
                    normal: normal.normalize_or(Vec3A::X),
                    margin: 0.0,
                    weight: self.strictness_at(point).unwrap_or(1.0).powi(2),
                });
                due -= 1.0;
            }
        }
        self.area = area as f32;
        sort(&mut self.pool);
    }

    fn strictness_at(&self, point: DVec3) -> Option<f32> {
        (self.strict.iter().any(|region| region.holds(point))).then_some(self.strictness)
    }

    pub fn in_model(&self, point: DVec3) -> Vec3A {
        ((point - self.center) / self.diagonal).as_vec3a()
    }

    pub fn in_world(&self, point: Vec3A) -> DVec3 {
        self.center + point.as_dvec3() * self.diagonal
    }

    /// The ball in the world. Its numbers are cut to the seven digits that mean something.
    pub fn ball(&self, ellipsoid: &Ellipsoid) -> Ball {
        let rounded = |value: f64, scale: f64| {
            let steps = 10_f64.powi(6 - scale.log10().floor() as i32);
            (value * steps).round() / steps
        };
        let (longest, plain) = (ellipsoid.radii.max_element(), |value| rounded(value, 1.0));
        let length = |value| rounded(value, self.diagonal);
        let center = self.in_world(ellipsoid.center).map(length);
        let mut ball = Ball::new(center, length(f64::from(longest) * self.diagonal));
        ball.density = plain(ellipsoid.density.into());
        ball.scale = (ellipsoid.radii / longest).as_dvec3().map(plain);
        let rotation = glam::Quat::from_mat3a(&ellipsoid.axes).as_dquat();
        ball.rotation = DQuat::from_array(rotation.to_array().map(plain));
        ball
    }

    /// The radius of the largest ball about a point that fits in the solid.
    pub fn depth(&self, point: Vec3A) -> f32 {
        (self.depths.excess(self.in_world(point)).max(0.0) / self.diagonal) as f32
    }

    /// Draws probes where they tell most: under small balls, and where the error is large. Also
    /// returns the largest error on the surface, times its strictness.
    pub fn probes(&mut self, ellipsoids: &[Ellipsoid]) -> (Vec<Probe>, f32) {
        self.draws += 1;
        let lenses = Vec::from_iter(ellipsoids.iter().map(Lens::new));
        let survey = |run: &[Probe]| {
            let (mut felt, mut errors) = (vec![0.0_f32; lenses.len()], Vec::new());
            let mut shares = Vec::new();
            scan(&lenses, run, |probe, field, touches| {
                for &(ball, unit) in touches {
                    let share = -falloff(unit.length_squared())[1];
                    felt[ball] += share;
                    shares.push((ball as u32, share));
                }
                errors.push((distance(field).abs() * probe.weight.sqrt(), shares.len()));
            });
            (felt, errors, shares)
        };
        let parts: Vec<_> = runs(&self.pool).map(survey).collect();
        let felt = |ball: usize| parts.iter().map(|part| part.0[ball]).sum::<f32>();
        let per_share = Vec::from_iter((0..lenses.len()).map(|ball| 1.0 / (felt(ball) + 1.0)));
        let (mut errors, mut leverages) = (Vec::new(), Vec::new());
        for (_, of_run, shares) in &parts {
            let mut start = 0;
            for &(error, end) in of_run {
                let own = shares[start..end]
                    .iter()
                    .map(|&(ball, share)| share * per_share[ball as usize]);
                leverages.push(own.sum::<f32>());
                errors.push(error);
                start = end;
            }
        }

        let (count, balls) = (self.pool.len() as f32, ellipsoids.len().max(MIN_BALLS));
        let wanted = PROBES_A_BALL * balls as f32;
        let [error_sum, leverage_sum] =
            [&errors, &leverages].map(|v| v.iter().sum::<f32>().max(1e-9));
        let (mut probes, mut due) = (Vec::new(), even(self.draws));
        for ((probe, error), leverage) in self.pool.iter().zip(&errors).zip(leverages) {
            let share = 0.6 * leverage / leverage_sum + 0.2 * error / error_sum + 0.2 / count;
            let chance = (wanted * share).min(1.0);
            due += chance;
            if due >= 1.0 {
                due -= 1.0;
                let weight = probe.weight / (chance * count);
                probes.push(Probe { weight, ..*probe });
            }
        }
        let guards = self.guards(ellipsoids, GUARDS_A_BALL * balls);
        probes.extend(guards.into_iter().map(|guard| Probe {
            weight: guard.weight / wanted,
            ..guard
        }));
        (probes, errors.into_iter().fold(0.0, f32::max))
    }

    /// A probe off the surface, if the point is `clear` of it.
    fn guard(&self, position: Vec3A, clear: f32) -> Option<Probe> {
        let holds = |point| self.solid.holds(self.in_world(point));
        let inside = holds(position);
        let mut around = Vec3A::AXES
            .iter()
            .flat_map(|&axis| [axis * clear, axis * -clear]);
        around
            .all(|offset| holds(position + offset) == inside)
            .then(|| Probe {
                position,
                normal: Vec3A::ZERO,
                margin: (5.0 * clear).min(MAX_MARGIN) * if inside { 1.0 } else { -1.0 },
                weight: 1.0,
            })
    }

    /// Probes against cavities inside and ghosts outside, where the field comes near the threshold.
    fn guards(&self, ellipsoids: &[Ellipsoid], count: usize) -> Vec<Probe> {
        let beside = |k: usize| {
            let (k, shortest) = (k + self.draws * 3 * count, self.least_radius);
            let [pick, far, _] = spread(k).to_array().map(|weight| weight as f32);
            let from = &self.pool[(even(k) * self.pool.len() as f32) as usize % self.pool.len()];
            let away = shortest * (0.3 / shortest).powf(far);
            let side = if (pick * 64.0).fract() < 0.6 {
                -1.0
            } else {
                1.0
            };
            self.guard(
                from.position + from.normal * (side * away),
                0.3 * away.min(0.1),
            )
        };
        let mut guards: Vec<_> = (0..3 * count).into_par_iter().filter_map(beside).collect();
        // The field is at its extremes within the balls that are on the wrong side.
        let within = |(ball, ellipsoid): (usize, &Ellipsoid)| {
            let clear = (0.1 * ellipsoid.radii.min_element()).max(self.least_radius / 2.0);
            let points = (0..IN_A_BALL).map(move |k| {
                let n = (self.draws * ellipsoids.len() + ball) * IN_A_BALL + k;
                let (height, turn) = (
                    2.0 * (k as f32 + 0.5) / IN_A_BALL as f32 - 1.0,
                    TAU * even(n),
                );
                let way = (Vec2::from_angle(turn) * (1.0 - height * height).sqrt()).extend(height);
                let out = if k == 0 {
                    0.0
                } else {
                    0.2 + 0.5 * spread(n).y as f32
                };
                ellipsoid.center + ellipsoid.axes * (ellipsoid.radii * Vec3A::from(way) * out)
            });
            let wrong =
                points.filter(|&p| self.solid.holds(self.in_world(p)) != (ellipsoid.density > 0.0));
            Vec::from_iter(wrong.filter_map(|point| self.guard(point, clear)))
        };
        guards.par_extend(ellipsoids.par_iter().enumerate().flat_map_iter(within));
        guards.extend(&self.strays);
        sort(&mut guards);
        let slack =
            |guard: &Probe, field: f32| (field - THRESHOLD - guard.margin) * guard.margin.signum();
        let found = guards.iter().zip(fields(ellipsoids, &guards)).enumerate();
        let tight = found.filter(|(k, (guard, field))| k % 4 == 0 || slack(guard, field.w) < 0.25);
        tight.map(|(_, (&guard, _))| guard).collect()
    }

    /// Measures the surface of the balls both ways, and from now on guards where it is `astray`.
    pub fn hausdorff(&mut self, mesh: &Mesh, astray: f32) -> Result<Hausdorff> {
        const MAX_POINTS: usize = 100_000;
        let measure = |point: DVec3, to: &SampledSurface<'_>| {
            (point, (to.nearest(point).0 / self.diagonal) as f32)
        };
        let (theirs, stride) = (
            SampledSurface::new(mesh, "fitted")?,
            self.pool.len().div_ceil(MAX_POINTS),
        );
        let forth = (self.pool.par_iter().step_by(stride))
            .map(|p| measure(self.in_world(p.position), &theirs));
        let forth: Vec<_> = forth.collect();
        let stride = mesh.positions().len().div_ceil(MAX_POINTS);
        let back =
            (mesh.positions().par_iter().step_by(stride)).map(|&p| measure(p, &self.surface));
        let back: Vec<_> = back.collect();

        let mut hausdorff = Hausdorff::default();
        for &(point, away) in forth.iter().chain(&back) {
            let strictness = self.strictness_at(point);
            hausdorff.max = hausdorff.max.max(away);
            hausdorff.worst = hausdorff.worst.max(away * strictness.unwrap_or(1.0));
            if strictness.is_some() {
                hausdorff.strict_max = Some(hausdorff.strict_max.map_or(away, |max| max.max(away)));
            }
        }
        let lacking = forth.iter().map(|found| found.1).fold(astray, f32::max);
        hausdorff.ghosts = hausdorff.max > lacking;
        let far = Vec::from_iter(back.iter().filter(|found| found.1 > astray));
        let far = far.iter().step_by(1 + far.len() / 2000);
        let strays = far.filter_map(|&&(point, away)| self.guard(self.in_model(point), 0.9 * away));
        let strays = Vec::from_iter(strays.map(|guard| Probe {
            weight: STRAY_WEIGHT,
            ..guard
        }));
        self.strays.extend(strays);
        Ok(hausdorff)
    }
}
