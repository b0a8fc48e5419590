//! Hausdorff and mean distance between two surfaces, as Metro measures them (Cignoni, Rocchini and
//! Scopigno, 1998): from points spread evenly over each to the nearest point of the other.

use std::borrow::Cow;

use glam::{DVec2, DVec3, Vec4};
use rayon::prelude::*;

use super::bvh::{Bvh, blend, closest_on};
use super::{Attribute, FaceId, Mesh};
use crate::{Error, Result};

/// Points in one task. Fixed, so that sums do not depend on the number of threads.
const CHUNK: usize = 2048;

/// The largest distance is sought again around this many of the worst samples.
const SUMMITS: usize = 48;

/// How distances are measured.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The points on each surface, from 1 to [`Self::MAX_SAMPLES`]; 100,000 by default.
    pub samples: usize,
}

// Its earlier name.
#[doc(hidden)]
pub use CompareOptions as Options;

impl CompareOptions {
    /// The most that [`Self::samples`] may be.
    pub const MAX_SAMPLES: usize = 100_000_000;
    #[doc(hidden)]
    pub const MOST_SAMPLES: usize = Self::MAX_SAMPLES;
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self { samples: 100_000 }
    }
}

/// Distances in percent of the diagonal of the first surface's bounds.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
#[doc(alias = "Hausdorff", alias = "RMS")]
pub struct Distances {
    /// The largest.
    pub max: f64,
    /// The mean by area.
    pub mean: f64,
    /// The root of the mean square by area.
    pub rms: f64,
}

/// What [`compare`] found.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Over both surfaces together.
    #[serde(flatten)]
    pub both: Distances,
    /// From the first surface to the second.
    pub a_to_b: Distances,
    /// From the second surface to the first.
    pub b_to_a: Distances,
    /// The length that is 100%.
    pub diagonal: f64,
}

/// Measures the distance between the faces of two meshes, both ways.
///
/// # Errors
/// If either has no area or a coordinate beyond 1e50, or the number of samples is out of range.
#[doc(alias = "Hausdorff", alias = "Metro")]
pub fn compare(a: &Mesh, b: &Mesh, options: &CompareOptions) -> Result<Comparison> {
    if !(1..=CompareOptions::MAX_SAMPLES).contains(&options.samples) {
        let (given, most) = (options.samples, CompareOptions::MAX_SAMPLES);
        let cause = format!("a surface takes from 1 to {most} samples, not {given}");
        return Err(Error::Invalid(cause));
    }
    let (a, b) = rayon::join(
        || SampledSurface::new(a, "first"),
        || SampledSurface::new(b, "second"),
    );
    let (a, b) = (a?, b?);
    let a_to_b = a.distances_to(&b, options.samples, a.diagonal);
    let b_to_a = b.distances_to(&a, options.samples, a.diagonal);
    let share = a.area() / (a.area() + b.area());
    let pooled = |x: f64, y: f64| share * x + (1.0 - share) * y;
    Ok(Comparison {
        both: Distances {
            max: a_to_b.max.max(b_to_a.max),
            mean: pooled(a_to_b.mean, b_to_a.mean),
            rms: pooled(a_to_b.rms.powi(2), b_to_a.rms.powi(2)).sqrt(),
        },
        a_to_b,
        b_to_a,
        diagonal: a.diagonal,
    })
}

/// A copy of `mesh` whose vertices are coloured by their distance from `other`: blue at none, then
/// cyan, green and yellow, and red from the length `red` up.
///
/// # Errors
/// If `other` has no area.
pub fn heat_map(mesh: &Mesh, other: &Mesh, red: f64) -> Result<Mesh> {
    let other = SampledSurface::new(other, "other")?;
    let color = |&point: &DVec3| {
        let heat = 4.0 * (other.nearest(point).0 / red.max(f64::MIN_POSITIVE)).min(1.0) as f32;
        let ramps = Vec4::new(heat - 2.0, heat.min(4.0 - heat), 2.0 - heat, 1.0);
        ramps.clamp(Vec4::ZERO, Vec4::ONE)
    };
    let colors = mesh.positions().par_iter().map(color).collect();
    let faces = mesh.faces().map(|face| face.iter().copied());
    let mut map = Mesh::new(mesh.positions().to_vec(), faces)?;
    map.set_colors(Some(Attribute::PerVertex(colors)))?;
    Ok(map)
}

/// Triangles that can be sampled and searched.
pub(crate) struct SampledSurface<'a> {
    mesh: Cow<'a, Mesh>,
    bvh: Bvh,
    /// The area of each triangle and all before it.
    areas: Vec<f64>,
    diagonal: f64,
}

pub(crate) fn triangle(mesh: &Mesh, face: FaceId) -> [DVec3; 3] {
    let at = |i: usize| mesh.positions()[mesh.corners()[3 * face.index() + i].index()];
    [at(0), at(1), at(2)]
}

/// The `k`th of a sequence of weights that covers a triangle evenly, however early it ends.
pub(crate) fn spread(k: usize) -> DVec3 {
    // The reciprocals of the plastic number and of its square.
    const STEP: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
    let p = (STEP * k as f64 + 0.5).fract();
    let p = if p.x + p.y > 1.0 { 1.0 - p } else { p };
    DVec3::new(1.0 - p.x - p.y, p.x, p.y)
}

impl<'a> SampledSurface<'a> {
    pub fn new(mesh: &'a Mesh, name: &str) -> Result<Self> {
        let bounds = mesh.bounds();
        if bounds.is_some_and(|b| b.min.abs().max(b.max.abs()).max_element() > 1e50) {
            let cause = format!("the {name} model has a coordinate beyond 1e50");
            return Err(Error::Limit(cause));
        }
        let mesh = mesh.as_triangles();
        let mut total = 0.0;
        let running = |face| {
            let [a, b, c] = triangle(&mesh, FaceId(face));
            total += 0.5 * (b - a).cross(c - a).length();
            total
        };
        mesh.require_faces()?;
        let areas = (0..mesh.face_count() as u32).map(running).collect();
        let Some(bounds) = bounds.filter(|_| total > 0.0) else {
            return Err(Error::Invalid(format!("the {name} model has no area")));
        };
        Ok(Self {
            bvh: Bvh::new(mesh.face_count(), &|face| triangle(&mesh, face)),
            mesh,
            areas,
            diagonal: bounds.diagonal(),
        })
    }

    fn area(&self) -> f64 {
        self.areas[self.areas.len() - 1]
    }

    pub fn nearest(&self, point: DVec3) -> (f64, FaceId) {
        let hit = self.bvh.closest(point, &|face| triangle(&self.mesh, face));
        hit.map_or((f64::MAX, FaceId(0)), |hit| (hit.distance, hit.face))
    }

    fn distances_to(&self, other: &Self, samples: usize, diagonal: f64) -> Distances {
        let measure = |chunk: usize| {
            let (mut sums, mut worst) = (DVec2::ZERO, (0.0, FaceId(0), DVec3::X));
            for k in chunk * CHUNK..samples.min((chunk + 1) * CHUNK) {
                let before = self.area() * (k as f64 + 0.5) / samples as f64;
                let face = FaceId(self.areas.partition_point(|&area| area < before) as u32);
                let point = blend(triangle(&self.mesh, face), spread(k));
                let distance = other.nearest(point).0;
                sums += DVec2::new(distance, distance * distance);
                if distance > worst.0 {
                    worst = (distance, face, spread(k));
                }
            }
            (sums, worst)
        };
        let chunks = (0..samples.div_ceil(CHUNK)).into_par_iter();
        let (sums, mut worst): (Vec<_>, Vec<_>) = chunks.map(measure).unzip();
        worst.sort_by(|a, b| b.0.total_cmp(&a.0));
        let summits = worst.par_iter().take(SUMMITS);
        let summits = summits.map(|&start| self.climb(other, start));
        let max = self.farthest_vertex(other, summits.reduce(|| 0.0, f64::max));
        let means = sums.into_iter().sum::<DVec2>() / samples as f64;
        Distances {
            max: 100.0 * max / diagonal,
            mean: 100.0 * means.x / diagonal,
            rms: 100.0 * means.y.sqrt() / diagonal,
        }
    }

    /// Moves a sample within its triangle, in ever smaller steps, to where it is farthest.
    fn climb(&self, other: &Self, (mut best, face, mut at): (f64, FaceId, DVec3)) -> f64 {
        let corners = triangle(&self.mesh, face);
        for k in 0..160 {
            let reach = 2.0 * 0.96_f64.powi(k as i32);
            let weights = (at + reach * (spread(k) - 1.0 / 3.0)).max(DVec3::ZERO);
            let weights = weights / weights.element_sum();
            let distance = other.nearest(blend(corners, weights)).0;
            if distance > best {
                (best, at) = (distance, weights);
            }
        }
        best
    }

    /// The largest distance of a used vertex, or `least` if that is more.
    fn farthest_vertex(&self, other: &Self, least: f64) -> f64 {
        let mut seen = vec![false; self.mesh.positions().len()];
        let corners = self.mesh.corners().iter().map(|v| v.index());
        let used: Vec<_> = corners
            .filter(|&v| !std::mem::replace(&mut seen[v], true))
            .collect();
        let farthest = |vertices: &[usize]| {
            let (mut max, mut last) = (least, FaceId(0));
            for point in vertices.iter().map(|&v| self.mesh.positions()[v]) {
                // The triangle found last mostly shows that this vertex sets no record.
                if closest_on(last, triangle(&other.mesh, last), point).distance > max {
                    let (distance, face) = other.nearest(point);
                    (max, last) = (max.max(distance), face);
                }
            }
            max
        };
        let each = used.par_chunks(CHUNK).map(farthest);
        each.reduce(|| least, f64::max)
    }
}

impl Mesh {
    /// As [`Self::triangulated`], without copying a mesh of triangles.
    pub(crate) fn as_triangles(&self) -> Cow<'_, Self> {
        if self.corners().len() == 3 * self.face_count() {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(self.triangulated())
        }
    }
}
