//! Cages for free-form deformation (Sederberg and Parry 1986), in tricubic Bézier cells.

use std::collections::BTreeMap;

use glam::{DVec3, UVec3};
use serde::Deserialize;

use crate::mesh::Bounds;
use crate::{Error, Result};

/// A box of `3 * cells + 1` evenly spaced control points along each axis, some of them moved.
///
/// Space outside the box stays. Neighbouring cells share the points on the face between them, so
/// they always join, and join smoothly where a shared point stays midway between its two neighbours.
///
/// As JSON: `{"version": 1, "min": [0, 0, 0], "max": [1, 1, 1], "cells": [1, 1, 1],
/// "moves": [{"index": [1, 2, 1], "offset": [0.1, 0, 0]}]}`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Stored")]
#[doc(alias = "FFD")]
pub struct Cage {
    bounds: Bounds,
    cells: [u32; 3],
    offsets: BTreeMap<[u32; 3], DVec3>,
}

impl Cage {
    /// The most control points in a cage: enough for 64 cells along each axis.
    pub const MAX_POINTS: u64 = 8_000_000;

    /// A cage that moves nothing yet.
    ///
    /// # Errors
    /// If the box has no volume, an axis has no cell, or there would be too many points.
    pub fn new(bounds: Bounds, cells: [u32; 3]) -> Result<Self> {
        let Bounds { min, max } = bounds;
        let points = cells.map(|cells| 3.0 * f64::from(cells) + 1.0);
        if !((max - min).is_finite() && min.cmplt(max).all()) {
            Err(Error::Invalid(format!(
                "a cage's min {min} must be finite and below its max {max} on every axis"
            )))
        } else if cells.contains(&0) {
            Err(Error::Invalid(format!(
                "a cage needs a cell or more along each axis, not {cells:?}"
            )))
        } else if points.iter().product::<f64>() > Self::MAX_POINTS as f64 {
            Err(Error::Limit(format!(
                "{cells:?} cells are too many: a cage has at most {} control points",
                Self::MAX_POINTS
            )))
        } else {
            let offsets = BTreeMap::new();
            Ok(Self {
                bounds,
                cells,
                offsets,
            })
        }
    }

    /// The box.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The number of cells along each axis.
    pub fn cells(&self) -> [u32; 3] {
        self.cells
    }

    /// How far a control point has been moved.
    pub fn offset(&self, index: [u32; 3]) -> DVec3 {
        self.offsets.get(&index).copied().unwrap_or_default()
    }

    /// Moves a control point further by `offset`.
    ///
    /// # Errors
    /// If there is no such point or the offset is not finite. The cage is then unchanged.
    pub fn move_point(&mut self, index: [u32; 3], offset: DVec3) -> Result<()> {
        let (last, total) = (self.cells.map(|c| 3 * c), self.offset(index) + offset);
        if (0..3).any(|axis| index[axis] > last[axis]) {
            return Err(Error::Invalid(format!(
                "the cage has no point {index:?}: its indices run from 0 to {last:?}"
            )));
        } else if !total.as_vec3().is_finite() {
            return Err(Error::Invalid(format!(
                "the offset of the cage's point {index:?} is not finite in single precision"
            )));
        }
        self.offsets.insert(index, total);
        Ok(())
    }

    /// Each point that has moved, with its offset.
    pub fn moves(&self) -> impl Iterator<Item = ([u32; 3], DVec3)> {
        let all = self.offsets.iter().map(|(&index, &offset)| (index, offset));
        all.filter(|(_, offset)| *offset != DVec3::ZERO)
    }

    /// Where a control point is now.
    pub fn position(&self, index: [u32; 3]) -> DVec3 {
        let share = UVec3::from(index).as_dvec3() / (3 * UVec3::from(self.cells)).as_dvec3();
        self.bounds.min + (self.bounds.max - self.bounds.min) * share + self.offset(index)
    }

    /// As [`Self::move_point`], taking along those neighbours that must follow for smooth joins to
    /// stay smooth. A smooth border stays so too, unless the point is in the two outer layers.
    ///
    /// # Errors
    /// As [`Self::move_point`].
    pub fn drag_point(&mut self, index: [u32; 3], offset: DVec3) -> Result<()> {
        let mut moved = self.clone();
        moved.move_point(index, offset)?;
        let [xs, ys, zs] =
            [0, 1, 2].map(
                |axis| match (index[axis], self.join_beside(axis, index[axis])) {
                    (i, Some(join)) if i == join => vec![(i - 1, 1.0), (i, 1.0), (i + 1, 1.0)],
                    (i, Some(join)) => vec![(i, 1.0), (join, 0.5)],
                    (i, None) => vec![(i, 1.0)],
                },
            );
        for &(z, c) in &zs {
            for &(y, b) in &ys {
                for &(x, a) in xs.iter().filter(|&&(x, _)| [x, y, z] != index) {
                    moved.move_point([x, y, z], offset * (a * b * c))?;
                }
            }
        }
        *self = moved;
        Ok(())
    }

    /// The cage with its cells joined C1. Each point on a join stays; its two neighbours across the
    /// join shift alike until it is midway between them. A smooth cage is not changed.
    ///
    /// # Errors
    /// If an offset leaves single precision.
    pub fn with_smooth_joins(&self) -> Result<Self> {
        (0..3).try_fold(self.clone(), |cage, axis| {
            cage.spread(axis, cage.cells, |i| match cage.join_beside(axis, i) {
                Some(join) if i == join => vec![(i - 1, 1.0), (i, 1.0), (i + 1, 1.0)],
                Some(join) => vec![(i, 0.5), (2 * join - i, -0.5)],
                None => vec![(i, 1.0)],
            })
        })
    }

    /// As [`Self::with_smooth_joins`], and with the two outer layers of points at rest, so that the
    /// whole of space is deformed C1. That would leave nothing free along an axis of one cell, so
    /// such an axis is first cut in two.
    ///
    /// # Errors
    /// If the cage would have too many points, or an offset leaves single precision.
    pub fn with_smooth_border(&self) -> Result<Self> {
        // What each point of a cubic gives to the three middle ones of its two halves.
        const HALVED: [[f64; 3]; 4] = [
            [0.25, 0.125, 0.0],
            [0.5, 0.375, 0.25],
            [0.25, 0.375, 0.5],
            [0.0, 0.125, 0.25],
        ];
        (0..3).try_fold(self.with_smooth_joins()?, |cage, axis| {
            let (mut cells, last) = (cage.cells, 3 * cage.cells[axis]);
            cells[axis] = cells[axis].max(2);
            cage.spread(axis, cells, |i| match last {
                3 => (2..).zip(HALVED[i as usize]).collect(),
                _ => Vec::from_iter((2..last - 1).contains(&i).then_some((i, 1.0))),
            })
        })
    }

    /// The index along an axis of the join between cells that is at or next to `i`.
    fn join_beside(&self, axis: usize, i: u32) -> Option<u32> {
        Some((i + 1) / 3 * 3).filter(|&join| join > 0 && join < 3 * self.cells[axis])
    }

    /// A cage of `cells` in which each move is shared out along an axis, by index and weight.
    fn spread(
        &self,
        axis: usize,
        cells: [u32; 3],
        shares: impl Fn(u32) -> Vec<(u32, f64)>,
    ) -> Result<Self> {
        let mut cage = Self::new(self.bounds, cells)?;
        for (mut index, offset) in self.moves() {
            for (i, weight) in shares(index[axis]) {
                index[axis] = i;
                cage.move_point(index, offset * weight)?;
            }
        }
        Ok(cage)
    }

    /// Every point's offset, x fastest, each padded to four numbers.
    pub(crate) fn dense_offsets(&self) -> Vec<[f32; 4]> {
        let [nx, ny, nz] = self.cells.map(|cells| 3 * cells as usize + 1);
        let mut dense = vec![[0.0; 4]; nx * ny * nz];
        for (index, offset) in &self.offsets {
            let [x, y, z] = index.map(|i| i as usize);
            dense[(z * ny + y) * nx + x] = offset.as_vec3().extend(0.0).into();
        }
        dense
    }
}

/// A cage as JSON holds it, before it is checked.
#[derive(Deserialize)]
#[serde(expecting = "a cage: an object with version, min, max, cells and moves")]
struct Stored {
    version: u32,
    min: DVec3,
    max: DVec3,
    cells: [u32; 3],
    moves: Vec<Move>,
}

#[derive(Deserialize)]
struct Move {
    index: [u32; 3],
    offset: DVec3,
}

impl TryFrom<Stored> for Cage {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        let Stored {
            version, min, max, ..
        } = stored;
        if version != 1 {
            return Err(format!("only version 1 of cages is known, not {version}"));
        }
        let mut cage = Self::new(Bounds { min, max }, stored.cells).map_err(|e| e.to_string())?;
        for (i, Move { index, offset }) in stored.moves.into_iter().enumerate() {
            let moved = cage.move_point(index, offset);
            moved.map_err(|cause| format!("move {i}: {cause}"))?;
        }
        Ok(cage)
    }
}
