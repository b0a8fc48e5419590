//! The grid that a deformed volume needs.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::Warp;
use crate::voxel::Grid;
use crate::{Error, Result};

impl Warp {
    /// `grid` with whole voxels added wherever the cage moves any of it outside.
    ///
    /// # Errors
    /// If that is over the limits of a [`Grid`].
    pub fn grown(&self, grid: &Grid) -> Result<Grid> {
        let (world_from_index, cage) = (grid.world_from_index(), self.bounds);
        let index_from_world = world_from_index.inverse();
        let (first, last) = (DVec3::splat(-0.5), grid.dims().as_dvec3() - 0.5);
        let (min, max) = (
            grid.bounds().min.max(cage.min),
            grid.bounds().max.min(cage.max),
        );
        // Boxes that only touch share nothing that could move.
        if (max - min).min_element() < 1e-6 * grid.spacing().min_element() {
            return Ok(*grid);
        }
        // What moves is where the two boxes meet. Going from one to the other leads there.
        let moved = |mut point: DVec3| {
            for _ in 0..8 {
                let index = index_from_world.transform_point3(point).clamp(first, last);
                point = world_from_index
                    .transform_point3(index)
                    .clamp(cage.min, cage.max);
                let index = index_from_world.transform_point3(point);
                if index.distance(index.clamp(first, last)) < 0.1 {
                    return Some(index_from_world.transform_point3(self.point(point)));
                }
            }
            None
        };
        // Only a fold can push the inside out past the faces.
        let steps = (8 * self.offsets.cells.max_element()).clamp(48, 256);
        let depths = if self.fold().is_some() { 16 } else { 1 };
        let sheets = (0..3).flat_map(|axis| (0..=depths).map(move |depth| (axis, depth)));
        let join = |a: [DVec3; 2], b: [DVec3; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let reach = |(axis, depth): (usize, u32)| {
            let shares = (0..(steps + 1).pow(2)).map(|i| {
                let mut share = DVec3::splat(f64::from(depth) / f64::from(depths));
                share[(axis + 1) % 3] = f64::from(i % (steps + 1)) / f64::from(steps);
                share[(axis + 2) % 3] = f64::from(i / (steps + 1)) / f64::from(steps);
                share
            });
            let points = shares.flat_map(|share| {
                let on_grid = world_from_index.transform_point3(first + (last - first) * share);
                [min + (max - min) * share, on_grid]
            });
            points
                .filter_map(moved)
                .map(|index| [index; 2])
                .fold([first, last], join)
        };
        let [low, high] =
            (Vec::from_iter(sheets).into_par_iter().map(reach)).reduce(|| [first, last], join);
        // A tenth of a voxel holds no centre, and may be no more than the search above left.
        let before = (first - low - 0.11).ceil().max(DVec3::ZERO);
        let dims = grid.dims().as_dvec3() + before + (high - last - 0.11).ceil();
        let placed = world_from_index * DAffine3::from_translation(-before);
        Grid::oriented(dims.as_uvec3(), placed)
            .map_err(|cause| Error::Limit(format!("the result does not fit: {cause}")))
    }
}
