//! A cage as a map of space.

use glam::{DAffine3, DMat3, DVec3, UVec3};
use rayon::prelude::*;

use super::net::Net;
use super::tree::Tree;
use crate::deform::Cage;
use crate::mesh::Bounds;
use crate::{Error, Result};

/// The longest move, in cells. Single precision holds the cube of this.
const MAX_OFFSET: f64 = 1e6;
/// The share of the box's size by which a point may miss it. Files round their coordinates.
const MARGIN: f64 = 1e-6;

/// A [`Cage`] made ready to deform things. Make a new one whenever the cage has changed.
#[derive(Clone, Debug)]
#[doc(alias = "free-form deformation")]
pub struct Warp {
    pub(super) offsets: Offsets,
    pub(super) tree: Tree,
    pub(super) bounds: Bounds,
    /// The longest move along each axis, in cells.
    pub(super) longest: DVec3,
    /// Whether a point has moved on the lower and the upper face across each axis.
    open: [[bool; 2]; 3],
}

/// How far each control point has moved, in cells, x fastest.
#[derive(Clone, Debug)]
pub(super) struct Offsets {
    pub cells: UVec3,
    pub values: Vec<DVec3>,
}

impl Offsets {
    fn place(&self, index: UVec3) -> usize {
        let points = 3 * self.cells + 1;
        ((index.z * points.y + index.y) * points.x + index.x) as usize
    }

    fn of_cell(&self, cell: UVec3) -> Net {
        Net(std::array::from_fn(|i| {
            self.values[self.place(3 * cell + within(i))]
        }))
    }
}

/// The index in its cell of a point of a [`Net`].
fn within(i: usize) -> UVec3 {
    UVec3::new(i as u32 % 4, i as u32 / 4 % 4, i as u32 / 16)
}

impl Warp {
    /// Prepares a cage, and looks for folds in it.
    ///
    /// # Errors
    /// If a point has moved by more than a million cells.
    pub fn new(cage: &Cage) -> Result<Self> {
        let (bounds, cells) = (cage.bounds(), UVec3::from(cage.cells()));
        let size = (bounds.max - bounds.min) / cells.as_dvec3();
        let values = vec![DVec3::ZERO; (3 * cells + 1).element_product() as usize];
        let mut offsets = Offsets { cells, values };
        let (mut longest, mut open) = (DVec3::ZERO, [[false; 2]; 3]);
        for (index, offset) in cage.moves() {
            let (offset, place) = (offset / size, offsets.place(index.into()));
            if !offset.abs().cmple(DVec3::splat(MAX_OFFSET)).all() {
                return Err(Error::Limit(format!(
                    "the cage's point {index:?} moves by more than the limit of a million cells"
                )));
            }
            offsets.values[place] = offset;
            longest = longest.max(offset.abs());
            for (axis, [lower, upper]) in open.iter_mut().enumerate() {
                *lower |= index[axis] == 0;
                *upper |= index[axis] == 3 * cells[axis];
            }
        }
        let moves = |&i: &u32| {
            let cell = UVec3::new(i % cells.x, i / cells.x % cells.y, i / cells.x / cells.y);
            offsets.of_cell(cell).0 != [DVec3::ZERO; 64]
        };
        let moved = (0..cells.element_product())
            .into_par_iter()
            .filter(moves)
            .count();
        let tree = Tree::new(cells, moved, &|cell| {
            let offsets = offsets.of_cell(cell).0;
            Net(std::array::from_fn(|i| {
                (3 * cell + within(i)).as_dvec3() / 3.0 + offsets[i]
            }))
        });
        Ok(Self {
            offsets,
            tree,
            bounds,
            longest,
            open,
        })
    }

    /// Where a point goes.
    pub fn point(&self, point: DVec3) -> DVec3 {
        self.motion(point).map_or(point, |(moved, _)| moved)
    }

    /// A place, before deformation, where the cage folds: where it turns space inside out or
    /// squeezes it flat. Several points then land on one.
    pub fn fold(&self) -> Option<DVec3> {
        (self.tree.fold()).map(|place| self.world_from_cage().transform_point3(place))
    }

    /// Whether the cage moves a face of its box that a model in `bounds` reaches through, and so
    /// may tear it.
    pub fn tears(&self, bounds: Bounds) -> bool {
        let Bounds { min, max } = self.bounds;
        let margin = (max - min) * MARGIN;
        let through = [
            bounds.min.cmplt(min - margin),
            bounds.max.cmpgt(max + margin),
        ];
        let crossed =
            |axis: usize| (0..2).any(|end| self.open[axis][end] && through[end].test(axis));
        bounds.min.cmple(max).all() && bounds.max.cmpge(min).all() && (0..3).any(crossed)
    }

    pub(super) fn moves_border(&self) -> bool {
        self.open != [[false; 2]; 3]
    }

    pub(super) fn world_from_cage(&self) -> DAffine3 {
        DAffine3::from_mat3_translation(DMat3::from_diagonal(self.cell_size()), self.bounds.min)
    }

    pub(super) fn cell_size(&self) -> DVec3 {
        (self.bounds.max - self.bounds.min) / self.offsets.cells.as_dvec3()
    }

    /// Where a point goes and the derivative there, unless the cage does nothing around it.
    pub(super) fn motion(&self, point: DVec3) -> Option<(DVec3, DMat3)> {
        let (size, cells) = (self.cell_size(), self.offsets.cells);
        let (place, end) = ((point - self.bounds.min) / size, cells.as_dvec3());
        if !(place.cmpge(end * -MARGIN).all() && place.cmple(end * (1.0 + MARGIN)).all()) {
            return None;
        }
        let place = place.clamp(DVec3::ZERO, end);
        let cell = place.as_uvec3().min(cells - 1);
        let (offset, slopes) = self.offsets.of_cell(cell).at(place - cell.as_dvec3());
        let in_world = DMat3::from_diagonal(size) * slopes * DMat3::from_diagonal(size.recip());
        (offset != DVec3::ZERO || slopes != DMat3::ZERO)
            .then(|| (point + offset * size, DMat3::IDENTITY + in_world))
    }
}
