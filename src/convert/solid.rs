//! Point and ray queries on a volume in memory, by trilinear interpolation.

use glam::{DAffine3, DVec3, IVec3, UVec3};
use rayon::prelude::*;

use crate::mesh::Mesh;
use crate::mesh::bvh::blend;
use crate::mesh::distance::{Distances, spread};
use crate::voxel::{Grid, Volume};

/// The most triangles that [`deviation`] measures from.
const MAX_SAMPLES: usize = 100_000;

/// The voxel whose value is at `place`.
pub(super) fn voxel_at(grid: &Grid, place: usize) -> UVec3 {
    let (place, dims) = (place as u32, grid.dims());
    UVec3::new(
        place % dims.x,
        place / dims.x % dims.y,
        place / dims.x / dims.y,
    )
}

/// The trilinear solid of a volume, closed at its box as marching cubes closes it.
pub(super) struct Solid<'a> {
    pub volume: &'a Volume,
    iso: f64,
    index_from_world: DAffine3,
}

impl<'a> Solid<'a> {
    pub fn new(volume: &'a Volume) -> Self {
        Self {
            volume,
            iso: volume.iso().into(),
            index_from_world: volume.grid().world_from_index().inverse(),
        }
    }

    /// The value at a point less the iso value. Beyond the grid it is never positive.
    pub fn excess(&self, point: DVec3) -> f64 {
        let dims = self.volume.grid().dims().as_ivec3();
        let place = self.index_from_world.transform_point3(point);
        let place = place.max(DVec3::NEG_ONE).min(dims.as_dvec3());
        let (first, t) = (place.floor().as_ivec3(), place - place.floor());
        let mut sum = 0.0;
        for k in 0..8 {
            let corner = IVec3::new(k & 1, k >> 1 & 1, k >> 2);
            let at = (first + corner).clamp(IVec3::ZERO, dims - 1);
            let value = self.volume.values()[((at.z * dims.y + at.y) * dims.x + at.x) as usize];
            let excess = f64::from(value) - self.iso;
            let excess = if at == first + corner {
                excess
            } else {
                -excess.abs()
            };
            sum += excess * DVec3::select(corner.cmpeq(IVec3::ONE), t, 1.0 - t).element_product();
        }
        sum
    }

    pub fn holds(&self, point: DVec3) -> bool {
        self.excess(point) > 0.0
    }

    /// Where the surface lies between two points on its two sides.
    fn crossing(&self, mut a: DVec3, mut b: DVec3) -> DVec3 {
        let first_inside = self.holds(a);
        for _ in 0..12 {
            let middle = a.midpoint(b);
            *(if self.holds(middle) == first_inside {
                &mut a
            } else {
                &mut b
            }) = middle;
        }
        a.midpoint(b)
    }
}

/// The middle of the first stretch of a ray that lies in the solid, if it meets the solid. A drawn
/// skeleton is a polyline through such points.
pub fn mid_depth(volume: &Volume, origin: DVec3, direction: DVec3) -> Option<DVec3> {
    let solid = Solid::new(volume);
    let start = solid.index_from_world.transform_point3(origin);
    // A step is half a voxel.
    let step = direction / (2.0 * solid.index_from_world.transform_vector3(direction).length());
    let along = solid.index_from_world.transform_vector3(step);
    let (center, dims) = (volume.grid().dims().as_dvec3() / 2.0, volume.grid().dims());
    let nearest = (center - start).dot(along) / along.length_squared();
    let reach = dims.as_dvec3().length() + 8.0;
    if !nearest.is_finite() {
        return None;
    }
    let at = |k: u32| origin + step * ((nearest - reach).max(0.0) + f64::from(k));
    let mut steps = 0..2 * reach as u32 + 2;
    let entered = steps.find(|&k| solid.holds(at(k)))?;
    let left = steps.find(|&k| !solid.holds(at(k)))?;
    let entry = (entered.checked_sub(1)).map_or(at(0), |k| solid.crossing(at(k), at(entered)));
    Some(entry.midpoint(solid.crossing(at(left - 1), at(left))))
}

/// How far the faces of a mesh that was made from a volume lie from its trilinear surface, in percent
/// of the mesh's diagonal. Distances count up to one voxel. `None` if the mesh has no area.
pub fn deviation(volume: &Volume, mesh: &Mesh) -> Option<Distances> {
    const STEPS: u32 = 8;
    let (solid, mesh) = (Solid::new(volume), mesh.as_triangles());
    let (triangles, _) = mesh.corners().as_chunks::<3>();
    let (reach, percent) = (
        volume.grid().spacing().max_element(),
        100.0 / mesh.bounds()?.diagonal(),
    );
    let measure = |k: usize| {
        let corners @ [a, b, c] = triangles[k].map(|v| mesh.positions()[v.index()]);
        let (point, normal) = (blend(corners, spread(k)), (b - a).cross(c - a));
        let inside = solid.holds(point);
        let step = normal.normalize_or_zero() * (reach / f64::from(STEPS));
        let tries = (1..=STEPS).flat_map(|n| [1.0, -1.0].map(|way| step * (way * f64::from(n))));
        let beyond = tries
            .map(|offset| point + offset)
            .find(|&p| solid.holds(p) != inside);
        let away = beyond.map_or(reach, |p| solid.crossing(point, p).distance(point));
        (normal.length(), away * percent)
    };
    let chosen = (0..triangles.len()).into_par_iter();
    let stride = triangles.len().div_ceil(MAX_SAMPLES).max(1);
    let found: Vec<_> = chosen.step_by(stride).map(measure).collect();
    let moment = |power| {
        found
            .iter()
            .map(|(area, d)| area * d.powi(power))
            .sum::<f64>()
    };
    (moment(0) > 0.0).then(|| Distances {
        max: found.iter().map(|sample| sample.1).fold(0.0, f64::max),
        mean: moment(1) / moment(0),
        rms: (moment(2) / moment(0)).sqrt(),
    })
}
