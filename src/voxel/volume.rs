//! A volume in memory.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::Grid;
use crate::{Error, Result, Unit};

type Palette = [[u8; 4]; 256];

/// A value at each voxel of a grid. The solid is where values are above the iso value.
#[derive(Clone, Debug)]
pub struct Volume {
    grid: Grid,
    values: Vec<f32>,
    iso: Option<f32>,
    labels: bool,
    unit: Option<Unit>,
    colors: Option<(Box<Palette>, Vec<u8>)>,
    range: OnceLock<[f32; 2]>,
    threshold: OnceLock<Option<f32>>,
}

impl PartialEq for Volume {
    fn eq(&self, other: &Self) -> bool {
        (self.grid, self.iso, self.labels) == (other.grid, other.iso, other.labels)
            && self.unit == other.unit
            && self.values == other.values
            && self.colors == other.colors
    }
}

impl Volume {
    /// Takes the values with x fastest, then y, then z.
    ///
    /// # Errors
    /// If their number is not the grid's, or one is not finite.
    pub fn new(grid: Grid, values: Vec<f32>) -> Result<Self> {
        if values.len() != grid.voxel_count() {
            return Err(Error::Invalid(format!(
                "a grid of {} voxels cannot hold {} values",
                grid.voxel_count(),
                values.len()
            )));
        }
        // With no early exit, the loop over a chunk is vectorised.
        let sound = |chunk: &[f32]| chunk.iter().fold(true, |all, v| all & v.is_finite());
        if !values.par_chunks(1 << 16).all(sound) {
            let place = values.iter().take_while(|v| v.is_finite()).count();
            return Err(Error::Invalid(format!("voxel {place} is not finite")));
        }
        Ok(Self {
            grid,
            values,
            iso: None,
            labels: false,
            unit: None,
            colors: None,
            range: OnceLock::new(),
            threshold: OnceLock::new(),
        })
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The unit of its coordinates, if that is known.
    pub fn unit(&self) -> Option<Unit> {
        self.unit
    }

    /// Says what unit its coordinates are in. They stay as they are.
    pub fn set_unit(&mut self, unit: Option<Unit>) {
        self.unit = unit;
    }

    /// The same values, on the grid under an affine map.
    pub(crate) fn transformed(self, map: glam::DAffine3) -> Result<Self> {
        let grid = self.grid.transformed(map)?;
        Ok(Self { grid, ..self })
    }

    /// The values, x fastest.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The values, for a caller that keeps them finite.
    pub(super) fn values_mut(&mut self) -> &mut [f32] {
        (self.range, self.threshold) = Default::default();
        &mut self.values
    }

    /// The least and the greatest value.
    pub fn range(&self) -> [f32; 2] {
        let join = |a: [f32; 2], b: [f32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let none = [f32::INFINITY, f32::NEG_INFINITY];
        let of = |chunk: &[f32]| chunk.iter().map(|&v| [v; 2]).fold(none, join);
        // Not `get_or_init`: a pool thread that waits in there may steal a job that asks again.
        let range = self
            .range
            .get()
            .copied()
            .unwrap_or_else(|| (self.values.par_chunks(1 << 16).map(of)).reduce(|| none, join));
        *self.range.get_or_init(|| range)
    }

    /// The value on the surface: the one that was set, or else one that parts object from background.
    ///
    /// That is Otsu's threshold or, for labels, a half above the least. It is worked out once.
    pub fn iso(&self) -> f32 {
        match self.iso {
            Some(iso) => iso,
            None if self.labels => self.range()[0] + 0.5,
            None => (self.threshold.get_or_init(|| otsu(&self.values)))
                .unwrap_or_else(|| self.range()[0].midpoint(self.range()[1])),
        }
    }

    /// The iso value, if one was set.
    pub fn given_iso(&self) -> Option<f32> {
        self.iso
    }

    /// Sets the value on the surface.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn set_iso(&mut self, iso: f32) -> Result<()> {
        if !iso.is_finite() {
            return Err(Error::Invalid(format!("the iso value cannot be {iso}")));
        }
        self.iso = Some(iso);
        Ok(())
    }

    /// Whether the values name things instead of measuring them, so that they must not be blended.
    pub fn is_labels(&self) -> bool {
        self.labels
    }

    /// Marks the values as labels, or as measurements.
    pub fn set_labels(&mut self, labels: bool) {
        self.labels = labels;
    }

    /// The voxels' colours, if they have any: a palette of sRGB and alpha, and each voxel's index
    /// in it, in the order of [`Self::values`]. Index 0 stands for an empty voxel.
    pub fn colors(&self) -> Option<(&[[u8; 4]; 256], &[u8])> {
        let (palette, indices) = self.colors.as_ref()?;
        Some((palette, indices))
    }

    /// Gives each voxel a colour of `palette`, as [`Self::colors`] describes.
    ///
    /// # Errors
    /// If there is not one index for each voxel.
    pub fn set_colors(&mut self, palette: [[u8; 4]; 256], indices: Vec<u8>) -> Result<()> {
        if indices.len() != self.values.len() {
            return Err(Error::Invalid(format!(
                "{} colours for a grid of {} voxels",
                indices.len(),
                self.values.len()
            )));
        }
        self.colors = Some((Box::new(palette), indices));
        Ok(())
    }
}

/// The value midway between the means of the two classes that differ most (Otsu 1979), judged from
/// an even sample. Nothing if that is all alike.
fn otsu(values: &[f32]) -> Option<f32> {
    const SAMPLES: usize = 1 << 17;
    const AIR: f32 = -1024.0;
    // Steps of the golden ratio never fall in with the rows and slices.
    let spread = |i: usize| (i as f64 * 0.618_033_988_749_895).fract() * values.len() as f64;
    let mut sample: Vec<f32> = match values.len() {
        ..=SAMPLES => values.to_vec(),
        _ => (0..SAMPLES).map(|i| values[spread(i) as usize]).collect(),
    };
    sample.sort_unstable_by(f32::total_cmp);
    let count = sample.len();
    let below = |value: f32| sample.partition_point(|&v| v < value);
    // A few wild values would be a class of their own, and so would the one value far below air
    // with which CT scanners fill the corners of a slice.
    let (mut least, most) = (sample[count / 5000], sample[count - 1 - count / 5000]);
    let has_air = below(AIR + 124.0) - below(AIR - 76.0) > count / 20;
    if has_air && least < AIR && sample[count / 100] == least {
        least = AIR.min(most);
    }
    let sample = Vec::from_iter(sample.iter().map(|v| f64::from(v.clamp(least, most))));
    let (total, mut sum, mut best) = (sample.iter().sum::<f64>(), 0.0, (0.0, None));
    for (lower, pair) in (1..).zip(sample.windows(2)) {
        sum += pair[0];
        let sizes = [lower, count - lower].map(|size| size as f64);
        let (low, high) = (sum / sizes[0], (total - sum) / sizes[1]);
        let variance = sizes[0] * sizes[1] * (high - low).powi(2);
        if pair[0] < pair[1] && variance > best.0 {
            best = (variance, Some(low.midpoint(high) as f32));
        }
    }
    best.1
}
