//! Cages for free-form deformation (Sederberg and Parry 1986), in tricubic Bézier cells.

use std::collections::BTreeMap;

use glam::DVec3;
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
