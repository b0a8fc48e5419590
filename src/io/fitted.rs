//! Writing a fitted lattice so that the file, and not only the fit, holds its error.

use std::path::Path;

use glam::DMat3;

use super::mrl::{self, MrlOptions};
use super::{MeshFile, has_extension, write_atomically};
use crate::fit::{self, Fitted};
use crate::gpu::Gpu;
use crate::lattice::Lattice;
use crate::mesh::distance::{self, Distances};
use crate::mesh::{Bounds, Mesh};
use crate::{Error, ErrorKind, Result, Unit};

/// How [`write()`] rounds, and what it accepts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FittedOptions {
    /// The largest error that the file may have, in percent of the scan's diagonal.
    pub tolerance: Option<f64>,
    /// As [`MrlOptions::bits`]. By default as few as add little to the error.
    pub bits: Option<u32>,
    /// The unit of the scan, and so of the lattice.
    pub unit: Option<Unit>,
}

/// What was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The Hausdorff, mean and RMS distance between the scan and the surface that the file holds.
    pub error: Distances,
    /// For `.mrl`, the bits of a position.
    pub bits: Option<u32>,
    /// What the format could not keep, fit to show to a user.
    pub warnings: Vec<String>,
}

/// Writes a lattice that was fitted to `scan`, and measures it as it would be read again.
///
/// # Errors
/// As [`io::write`](super::write), or if the format would take the lattice over the tolerance.
/// Nothing is written then.
pub fn write(
    gpu: &Gpu,
    path: impl AsRef<Path>,
    fitted: &Fitted,
    scan: &Mesh,
    options: &FittedOptions,
) -> Result<Summary> {
    let (path, lattice) = (path.as_ref(), &fitted.lattice);
    let measure = |lattice: &Lattice| {
        let surface = fit::surface_mesh(gpu, lattice)?;
        distance::compare(scan, &surface, &Default::default()).map(|found| found.both)
    };
    let check = |error: Distances| match options.tolerance {
        Some(most) if error.max > most => {
            let cause = format!(
                "as this format would keep it, the lattice is off by up to {:.4}%, which is over \
                 the tolerance",
                error.max
            );
            Err(Error::about(path, ErrorKind::Limit, cause))
        }
        _ => Ok(error),
    };
    let file = MeshFile {
        unit: options.unit,
        ..lattice.clone().into()
    };
    if !has_extension(path, "mrl") {
        // A format may drop creases or quads, so the figures are those of a trial file.
        let folder = tempfile::tempdir().map_err(|source| Error::Io {
            path: std::env::temp_dir(),
            source,
        })?;
        let trial = folder.path().join(path.file_name().unwrap_or_default());
        super::write_model(&trial, &file)?;
        let kept = super::read(&trial)?;
        let units = kept.unit.zip(options.unit);
        let factor = units.map_or(1.0, |(kept, own)| kept.factor_to(own));
        let kept = (kept.lattice).mapped(|p| p * factor, |_| Some(DMat3::IDENTITY * factor))?;
        return Ok(Summary {
            error: check(measure(&kept)?)?,
            bits: None,
            warnings: super::write_model(path, &file)?,
        });
    }

    let max_bits = *MrlOptions::BITS.end();
    let mut coding = MrlOptions {
        bits: (options.bits).unwrap_or_else(|| enough_bits(fitted, options.tolerance)),
        ..MrlOptions::default()
    };
    // Beside a crease a slight shift can tilt a whole patch, so there the grid is put to the test.
    let is_sensitive = options.bits.is_none() && lattice.shaped_edges().len() > 0;
    let exact = is_sensitive.then(|| measure(lattice)).transpose()?;
    loop {
        let bytes = mrl::encode(&file, &coding)?;
        let error = measure(&mrl::decode(path, &bytes)?.lattice)?;
        let is_close = |exact: Distances| {
            error.mean <= 1.06 * exact.mean + 1e-4 && error.max <= 1.15 * exact.max + 1e-3
        };
        let is_last = options.bits.is_some() || coding.bits == max_bits;
        if is_last || check(error).is_ok() && exact.is_none_or(is_close) {
            check(error)?;
            write_atomically(path, |out| out.write_all(&bytes))?;
            return Ok(Summary {
                error,
                bits: Some(coding.bits),
                warnings: Vec::new(),
            });
        }
        coding.bits = (coding.bits + 2).min(max_bits);
    }
}

/// The bits that make a step of the grid about the mean error, which adds a few percent to that,
/// and small beside the room that a fit leaves in its tolerance.
fn enough_bits(fitted: &Fitted, tolerance: Option<f64>) -> u32 {
    let longest = |bounds: Bounds| (bounds.max - bounds.min).max_element() / bounds.diagonal();
    let side = 100.0 * fitted.lattice.mesh().bounds().map_or(1.0, longest);
    let step = (1.5 * fitted.mean_estimate).min(tolerance.map_or(f64::MAX, |most| 0.02 * most));
    ((side / step).log2().ceil() as u32).clamp(10, 20)
}
