//! Greedy placement of new balls: along the skeleton, under bare surface, and where they remove most error.

use glam::{DVec3, IVec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::field::{Ellipsoid, Lens, Probe, THRESHOLD, falloff, fields};
use super::residual::Residual;
use super::target::Target;
use crate::convert::solid::voxel_at;

/// The most voxels that are tried as centres of skeleton balls.
const MAX_CANDIDATES: usize = 60_000;

/// A ball that fills a sphere of the solid: alone, it is seen at half of its radius.
fn filling(target: &Target<'_>, center: Vec3A, depth: f32, density: f32) -> Ellipsoid {
    Ellipsoid::sphere(center, (2.0 * depth).max(target.least_radius), density)
}

/// Whether a sphere sticks far enough out of each one that is there.
fn stands_out(spheres: &[(Vec3A, f32)], (center, depth): (Vec3A, f32)) -> bool {
    spheres.iter().all(|&(other, other_depth)| {
        let apart = center.distance(other);
        apart > 0.9 * other_depth.max(depth) && apart + depth > 1.4 * other_depth
    })
}

/// The largest sphere in the solid about any of the 5 x 5 x 5 voxels around a point.
fn deepest_near(target: &Target<'_>, point: DVec3) -> (Vec3A, f32) {
    let steps = target.solid.volume.grid().world_from_index().matrix3;
    let around = (0..125).map(|k| IVec3::new(k % 5, k / 5 % 5, k / 25).as_dvec3() - 2.0);
    let centers = around.map(|offset| target.in_model(point + steps * offset));
    let spheres = centers.map(|center| (center, target.depth(center)));
    spheres.fold((Vec3A::ZERO, 0.0), |a, b| if b.1 > a.1 { b } else { a })
}

/// Large balls along the given polylines, or else about the deepest voxels.
pub(super) fn skeleton(target: &Target<'_>, lines: &[Vec<DVec3>], most: usize) -> Vec<Ellipsoid> {
    let (grid, mut spheres) = (target.depths.volume.grid(), Vec::new());
    if lines.is_empty() {
        let depths = target.depths.volume.values();
        let inside = || (0..depths.len()).filter(|&place| depths[place] > 0.0);
        let mut places = Vec::from_iter(inside().step_by(1 + inside().count() / MAX_CANDIDATES));
        places.sort_by(|&a, &b| depths[b].total_cmp(&depths[a]));
        for &place in places
            .iter()
            .take_while(|&&p| depths[p] > 0.15 * depths[places[0]])
        {
            let point =
                (grid.world_from_index()).transform_point3(voxel_at(grid, place).as_dvec3());
            let center = target.in_model(point);
            if spheres.len() < most && stands_out(&spheres, (center, target.depth(center))) {
                spheres.push(deepest_near(target, point));
            }
        }
    }
    for line in lines {
        let ends = line.iter().zip(line.iter().skip(1).chain(line.last()));
        for (&from, &to) in ends {
            let steps =
                (from.distance(to) / grid.spacing().min_element()).clamp(1.0, 4096.0) as u32;
            for point in (0..steps).map(|k| from.lerp(to, f64::from(k) / f64::from(steps))) {
                let sphere = deepest_near(target, point);
                if spheres.len() < most && sphere.1 > 0.0 && stands_out(&spheres, sphere) {
                    spheres.push(sphere);
                }
            }
        }
    }
    let ball = |&(center, depth): &(Vec3A, f32)| {
        // Balls that overlap share the density between them.
        let part = |&(other, size): &(Vec3A, f32)| {
            falloff(other.distance_squared(center) / (2.0 * size).powi(2))[0]
        };
        filling(
            target,
            center,
            depth,
            spheres
                .iter()
                .map(part)
                .sum::<f32>()
                .max(1.0)
                .sqrt()
                .recip(),
        )
    };
    spheres.iter().map(ball).collect()
}

/// The probes and the field at them, kept up to date as balls are added.
pub(super) struct Growth<'a> {
    target: &'a Target<'a>,
    probes: &'a [Probe],
    fields: Vec<Vec4>,
    residual: Residual,
}

impl<'a> Growth<'a> {
    pub fn new(
        target: &'a Target<'a>,
        ellipsoids: &[Ellipsoid],
        probes: &'a [Probe],
        residual: Residual,
    ) -> Self {
        Self {
            target,
            probes,
            fields: fields(ellipsoids, probes),
            residual,
        }
    }

    /// Up to `count` more balls, which are about `size` across where the fit is already close.
    pub fn balls(mut self, count: usize, size: f32) -> Vec<Ellipsoid> {
        let mut added = self.under_bare_surface(count.div_ceil(2));
        let seeds = self.worst_places(2 * count, size);
        let best = seeds
            .par_iter()
            .filter_map(|&seed| self.best_at(seed, size));
        let mut offers: Vec<_> = best.collect();
        offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (promised, ellipsoid) in offers {
            if added.len() == count {
                break;
            }
            // An earlier ball may have taken the error that this one was for.
            let (gain, ellipsoid) =
                self.tuned(ellipsoid, &self.near(ellipsoid.center, ellipsoid.radii.x));
            if gain > 0.3 * promised {
                self.add(&ellipsoid);
                added.push(ellipsoid);
            }
        }
        added
    }

    fn add(&mut self, ellipsoid: &Ellipsoid) {
        let lens = Lens::new(ellipsoid);
        for k in self.near(ellipsoid.center, ellipsoid.radii.x) {
            self.fields[k] += lens.field(lens.unit(self.probes[k].position));
        }
    }

    fn near(&self, center: Vec3A, radius: f32) -> Vec<usize> {
        let mut near = Vec::new();
        for (k, probe) in self.probes.iter().enumerate() {
            if probe.position.distance_squared(center) < radius * radius {
                near.push(k);
            }
        }
        near
    }

    /// The paper's surface balls: the largest that touch the surface from inside where the field is
    /// far too weak, each just dense enough to make up the rest.
    fn under_bare_surface(&mut self, most: usize) -> Vec<Ellipsoid> {
        let (target, probes) = (self.target, self.probes);
        let is_bare =
            |k: usize, fields: &[Vec4]| probes[k].margin >= 0.0 && fields[k].w < 0.2 * THRESHOLD;
        let inscribed = |k: usize| {
            let (probe, mut depth) = (&probes[k], target.least_radius / 2.0);
            let fits = |d: f32| {
                target.depth(probe.position - probe.normal * d)
                    > 0.8 * d - target.least_radius / 4.0
            };
            while fits(1.2 * depth) {
                depth *= 1.2;
            }
            (k, depth)
        };
        let bare = (0..probes.len()).filter(|&k| is_bare(k, &self.fields));
        let mut spheres = Vec::from_iter(bare.map(inscribed));
        spheres.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut added = Vec::new();
        for (k, depth) in spheres {
            if added.len() < most && is_bare(k, &self.fields) {
                let center = probes[k].position - probes[k].normal * depth;
                let ellipsoid =
                    filling(target, center, depth, 2.0 * (THRESHOLD - self.fields[k].w));
                self.add(&ellipsoid);
                added.push(ellipsoid);
            }
        }
        added
    }

    /// The probes that fit worst, no two of them close together.
    fn worst_places(&self, most: usize, size: f32) -> Vec<usize> {
        let loss = |(probe, &field): (&Probe, &Vec4)| self.residual.loss(probe, field);
        let losses = Vec::from_iter(self.probes.iter().zip(&self.fields).map(loss));
        let mut order = Vec::from_iter(0..losses.len());
        order.sort_by(|&a, &b| losses[b].total_cmp(&losses[a]));
        let (mut chosen, mut places) = (Vec::new(), Vec::<Vec3A>::new());
        for k in order.into_iter().take(10 * most) {
            let place = self.probes[k].position;
            if chosen.len() < most
                && places
                    .iter()
                    .all(|p| p.distance_squared(place) > 0.1 * size * size)
            {
                chosen.push(k);
                places.push(place);
            }
        }
        chosen
    }

    /// Of some balls under, on and over a probe, the one that removes most loss, and how much.
    fn best_at(&self, seed: usize, size: f32) -> Option<(f32, Ellipsoid)> {
        const OFFSET: f32 = 0.45;
        let probe = &self.probes[seed];
        let radii = [2.2, 1.4, 0.9, 0.55].map(|times| (times * size).max(self.target.least_radius));
        let near = self.near(probe.position, (1.0 + OFFSET) * radii[0]);
        let offers = radii.iter().flat_map(|&radius| {
            let center = move |offset: f32| probe.position + probe.normal * (offset * radius);
            [-OFFSET, 0.0, OFFSET].map(|offset| Ellipsoid::sphere(center(offset), radius, 1.0))
        });
        let best = offers
            .map(|ellipsoid| self.tuned(ellipsoid, &near))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        best.filter(|best| best.0 > 0.0)
    }

    /// Gives a ball the density that is best to first order, and returns the loss that it removes.
    fn tuned(&self, mut ellipsoid: Ellipsoid, near: &[usize]) -> (f32, Ellipsoid) {
        ellipsoid.density = 1.0;
        let (lens, mut touched) = (Lens::new(&ellipsoid), Vec::new());
        let (mut pull, mut stiffness) = (0.0, f32::MIN_POSITIVE);
        for &k in near {
            let unit = lens.unit(self.probes[k].position);
            if unit.length_squared() < 1.0 {
                let (residual, derivative) = self.residual.linear(&self.probes[k], self.fields[k]);
                let own = lens.field(unit);
                let change = derivative * own;
                pull -= residual.dot(change);
                stiffness += change.length_squared();
                touched.push((k, own));
            }
        }
        ellipsoid.density = (pull / stiffness).clamp(-1.0, 1.0);
        let gain = |&(k, own): &(usize, Vec4)| {
            let (probe, field) = (&self.probes[k], self.fields[k]);
            self.residual.loss(probe, field)
                - self.residual.loss(probe, field + own * ellipsoid.density)
        };
        (touched.iter().map(gain).sum(), ellipsoid)
    }
}
