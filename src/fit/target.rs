//! The surface that a lattice is fitted to, and the correspondences of the lattice's samples with it.

use glam::{DVec3, Vec3};

use super::nearest::ClosestPoints;
use super::samples::{Hold, Projection, Samples};
use super::shell::{Shell, area_vector, mark, next, prev};
use crate::Result;
use crate::gpu::{Gpu, Vertex};
use crate::mesh::FaceId;
use crate::mesh::bvh::{Bvh, blend};
use crate::mesh::distance::spread;

/// How many times a line's straying sideways counts, beside the same gap across the surface.
const LINE_WEIGHT: f32 = 2.0;

pub(super) struct Target<'a> {
    gpu: &'a Gpu,
    shell: &'a Shell,
    closest_points: ClosestPoints,
    /// Boundaries, creases and features, as triangles with no area.
    lines: Vec<[DVec3; 3]>,
    line_finder: Bvh,
    /// Points of the target, from which the way to the lattice's surface is measured too.
    probes: Vec<Vertex>,
    probe_buffer: wgpu::Buffer,
    /// For each probe, a half-edge of its triangle, and the area that it stands for.
    homes: Vec<(u32, f32)>,
}

/// One distance between the surfaces.
pub(super) struct Gap {
    /// The rows that can close it, and the share of each.
    pub rows: [(u32, f32); 3],
    /// Its part along their direction.
    pub signed: f32,
    pub length: f32,
    /// The area that it stands for, by importance.
    pub weight: f32,
    /// The nearest vertex of the target, or about.
    pub vertex: u32,
}

impl<'a> Target<'a> {
    /// Prepares `shell` with `count` probes spread by area, and at most as many on its vertices.
    pub fn new(gpu: &'a Gpu, shell: &'a Shell, count: usize) -> Self {
        let (mut probes, mut homes) = (Vec::new(), Vec::new());
        let (step, mut area) = (shell.area() / count as f64, 0.0);
        let mut probe = |h: u32, weights: DVec3, area: f64| {
            let corners = shell.triangle(h);
            probes.push(Vertex {
                position: blend(corners, weights).as_vec3(),
                normal: area_vector(corners).normalize_or_zero().as_vec3(),
            });
            homes.push((h, area as f32));
        };
        let mut k = 0;
        for h in shell.triangles() {
            area += 0.5 * area_vector(shell.triangle(h)).length();
            while (k as f64 + 0.5) * step < area {
                probe(h, spread(k), step);
                k += 1;
            }
        }
        // Tips have little area, but are where the largest errors lie.
        for node in shell
            .nodes
            .iter()
            .step_by(shell.nodes.len().div_ceil(count))
        {
            probe(node.outgoing, DVec3::X, 0.1 * step);
        }
        let lines = shell.edges().filter(|&h| shell.has(h, mark::LINE));
        let lines = lines.map(|h| [h, next(h), h].map(|h| shell.start(h)));
        let lines: Vec<_> = lines.collect();
        Self {
            gpu,
            shell,
            closest_points: ClosestPoints::new(gpu, shell.origins.len() / 3, |t| {
                shell.triangle(3 * t as u32)
            }),
            line_finder: Bvh::new(lines.len(), &|line: FaceId| lines[line.index()]),
            lines,
            probe_buffer: gpu.table("probes", &probes),
            probes,
            homes,
        }
    }

    /// The distances both ways from `points`, which `samples` must have rounded last.
    pub fn gaps(
        &self,
        samples: &Samples,
        points: &[Vertex],
        projections: &[Projection],
    ) -> Result<Vec<Gap>> {
        let shell = self.shell;
        let weight_at = |h: u32| shell.nodes[shell.origin(h)].importance.sqrt();
        let corners =
            |t: usize| samples.triangles[t].map(|v| points[v as usize].position.as_dvec3());
        let mut areas = vec![0.0; points.len()];
        for (t, triangle) in samples.triangles.iter().enumerate() {
            let third = area_vector(corners(t)).length() as f32 / 6.0;
            triangle.iter().for_each(|&v| areas[v as usize] += third);
        }

        let found = self
            .closest_points
            .find(self.gpu, samples.buffer(), points.len())?;
        let mut row_of_sample = vec![0; points.len()];
        let mut gaps = Vec::with_capacity(projections.len() + self.probes.len());
        for (index, (row, projection)) in (0..).zip(samples.rows.iter().zip(projections)) {
            let (found, point) = (found[row.sample], projection.rest.as_dvec3());
            let h = 3 * found.triangle;
            let on_surface = matches!(row.hold, Hold::Surface);
            let nearest = match row.hold {
                Hold::Surface => {
                    row_of_sample[row.sample] = index;
                    blend(shell.triangle(h), found.weights().as_dvec3())
                }
                Hold::Line(_) => {
                    let line = |line: FaceId| self.lines[line.index()];
                    let hit = self.line_finder.closest(point, &line);
                    hit.map_or(point, |hit| hit.position)
                }
                Hold::Point(place, _) => place,
            };
            let emphasis = if on_surface {
                1.0
            } else {
                LINE_WEIGHT * weight_at(h)
            };
            let way = (nearest - point).as_vec3();
            let signed = way.dot(projection.direction);
            gaps.push(Gap {
                rows: [(index, 1.0), (index, 0.0), (index, 0.0)],
                signed,
                length: if on_surface {
                    way.length()
                } else {
                    signed.abs()
                },
                weight: areas[row.sample] * weight_at(h) * emphasis,
                vertex: shell.origin([h, next(h), prev(h)][found.weights().max_position()]) as u32,
            });
        }

        let closest_points = ClosestPoints::new(self.gpu, samples.triangles.len(), corners);
        let found = closest_points.find(self.gpu, &self.probe_buffer, self.probes.len())?;
        for ((probe, &(h, area)), found) in self.probes.iter().zip(&self.homes).zip(found) {
            let (triangle, shares) = (samples.triangles[found.triangle as usize], found.weights());
            let ends = [0, 1, 2].map(|i| (points[triangle[i] as usize], shares[i]));
            let flat: Vec3 = ends.iter().map(|(v, share)| v.position * *share).sum();
            let normal: Vec3 = ends.iter().map(|(v, share)| v.normal * *share).sum();
            // A curved surface lies halfway between a chord and the tangent planes at its ends.
            let rise = |(v, share): &(Vertex, f32)| (v.position - flat).dot(v.normal) * share;
            let normal = normal.normalize_or_zero();
            let way = probe.position - flat - normal * (0.5 * ends.iter().map(rise).sum::<f32>());
            gaps.push(Gap {
                rows: [0, 1, 2].map(|i| (row_of_sample[triangle[i] as usize], shares[i].max(0.0))),
                signed: way.dot(normal),
                length: way.length(),
                weight: area * weight_at(h),
                vertex: shell.origin(h) as u32,
            });
        }
        Ok(gaps)
    }
}
