//! Extreme points of the solid, a rough convex hull for a camera to frame.

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::Volume;

impl Volume {
    /// The solid's outermost points in about a hundred directions, to within a voxel or so, for
    /// [`Camera::framing`](crate::camera::Camera::framing). None if no value is above the iso value.
    pub fn outline(&self) -> Vec<DVec3> {
        self.outline_at(self.iso())
    }

    /// The outline at an iso value, or the grid's corners if nothing is above that.
    pub(crate) fn extent(&self, iso: f32) -> Vec<DVec3> {
        let outline = Some(self.outline_at(iso)).filter(|points| !points.is_empty());
        outline.unwrap_or(self.grid().corners().into())
    }

    fn outline_at(&self, iso: f32) -> Vec<DVec3> {
        let grid = self.grid();
        let (dims, place) = (grid.dims().as_usizevec3(), grid.world_from_index());
        let lattice = (0..125).map(|i| IVec3::new(i % 5, i / 5 % 5, i / 25) - 2);
        let in_world = lattice.filter(|way| way.abs().max_element() == 2);
        let ways = Vec::from_iter(in_world.map(|way| place.matrix3.transpose() * way.as_dvec3()));
        let farthest = |points: &[DVec3], way: &DVec3| {
            let reach = points.iter().map(|&p| (p.dot(*way), p));
            Some(reach.reduce(|a, b| if b.0 > a.0 { b } else { a })?.1)
        };
        let slices = self.values().par_chunks(dims.x * dims.y).enumerate();
        let extremes = slices.flat_map_iter(|(z, slice)| {
            let rows = slice.chunks(dims.x).enumerate();
            let ends = rows.filter_map(|(y, row)| {
                let solid = |&value: &f32| value > iso;
                let ends = [row.iter().position(solid)?, row.iter().rposition(solid)?];
                Some(ends.map(|x| DVec3::new(x as f64, y as f64, z as f64)))
            });
            let ends = Vec::from_iter(ends.flatten());
            ways.iter().filter_map(move |way| farthest(&ends, way))
        });
        let extremes: Vec<DVec3> = extremes.collect();
        let outermost = ways.iter().filter_map(|way| {
            let outwards = 0.5 * way / way.abs().max_element();
            Some(place.transform_point3(farthest(&extremes, way)? + outwards))
        });
        outermost.collect()
    }
}
