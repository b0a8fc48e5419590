//! A surface as sewn B-spline faces, in STEP or IGES. `docs/cad.md` describes the files.
//!
//! ```
//! use marume::gpu::{Gpu, GpuOptions};
//! use marume::io::cad;
//! use marume::lattice::{Surface, shapes};
//!
//! let surface = Surface::new(&Gpu::new(&GpuOptions::default())?, &shapes::torus(12, 8)?)?;
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("torus.step");
//! let summary = cad::write(&path, cad::Format::Step, &surface, &cad::CadOptions::default())?;
//! assert_eq!((summary.solids, summary.faces), (1, 12 * 8));
//! # Ok::<(), marume::Error>(())
//! ```

mod brep;
mod iges;
mod spline;
mod step;

use std::ops::RangeInclusive;
use std::path::Path;

use super::write_atomically;
use crate::lattice::{PatchMesh, Surface};
use crate::{Error, Result, Unit};
use brep::Brep;

/// The most patches that are written: several gigabytes of STEP.
const MAX_FACES: usize = 2_000_000;

/// A file format for CAD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ISO 10303-21 with the schema of AP214: `.step` or `.stp`.
    Step,
    /// IGES 5.3 with B-rep entities: `.iges` or `.igs`.
    Iges,
}

impl Format {
    /// The format that a path's extension names, in any letter case.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "step" | "stp" => Some(Self::Step),
            "iges" | "igs" => Some(Self::Iges),
            _ => None,
        }
    }
}

/// How a surface is converted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CadOptions {
    /// How far a face may be from the surface, in percent of the surface's diagonal. One of
    /// [`Self::TOLERANCES`]; 0.01 by default. Edges and vertices are exact whatever it is.
    pub tolerance: f64,
    /// The unit that the file states for the surface's coordinates; millimetres by default.
    /// [`save`](super::save) goes by the model instead.
    pub unit: Unit,
}

// Its earlier name.
#[doc(hidden)]
pub use CadOptions as Options;

impl CadOptions {
    /// The values that [`Self::tolerance`] may have. The least is ten times the noise of f32.
    pub const TOLERANCES: RangeInclusive<f64> = 1e-4..=10.0;
}

impl Default for CadOptions {
    fn default() -> Self {
        Self {
            tolerance: 0.01,
            unit: Unit::Millimetre,
        }
    }
}

/// What was written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Points where edges meet.
    pub vertices: usize,
    /// Curves, each shared by the faces beside it.
    pub edges: usize,
    /// One for each patch.
    pub faces: usize,
    /// Closed parts, other than those that are cavities in another.
    pub solids: usize,
    /// Parts with a boundary.
    pub open_shells: usize,
    /// A bound on the distance of the faces from the surface, in percent of the diagonal.
    pub deviation: f64,
    /// What a CAD system may object to, fit to show to a user.
    pub warnings: Vec<String>,
}

/// Rounds `surface` at its present positions and writes it, in its own coordinates.
///
/// # Errors
/// If the tolerance is out of range, the surface has no extent or over 2 million patches, the
/// device fails or the file cannot be written. An older file is then left as it was.
pub fn write(
    path: impl AsRef<Path>,
    format: Format,
    surface: &Surface,
    options: &CadOptions,
) -> Result<Summary> {
    let (path, tolerance) = (path.as_ref(), options.tolerance);
    if !CadOptions::TOLERANCES.contains(&tolerance) {
        let (least, most) = CadOptions::TOLERANCES.into_inner();
        let cause = format!("the tolerance is {tolerance}%, and must be from {least} to {most}");
        return Err(Error::Invalid(cause));
    }
    if surface.patch_count() > MAX_FACES {
        return Err(Error::Limit(format!(
            "{}: the surface has {} patches, and at most {MAX_FACES} are written for CAD",
            path.display(),
            surface.patch_count()
        )));
    }
    let brep = Brep::new(PatchMesh::read(surface)?, tolerance / 100.0);
    let brep = brep.map_err(|cause| Error::Invalid(format!("{}: {cause}", path.display())))?;
    // Neither format needs more of a name, and these characters need no escaping in either.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let plain = |c: char| {
        if c.is_ascii_alphanumeric() || " .-".contains(c) {
            c
        } else {
            '_'
        }
    };
    let name: String = stem.chars().take(40).map(plain).collect();
    write_atomically(path, |out| match format {
        Format::Step => step::write(&brep, &name, options.unit, out),
        Format::Iges => iges::write(&brep, &name, options.unit, out),
    })?;
    Ok(brep.summary())
}

/// A real number as both formats want it: always with a point, and here never with an exponent.
fn real(value: f64, decimals: usize) -> String {
    let mut text = format!("{value:.*}", decimals.max(1));
    text.truncate(text.trim_end_matches('0').len());
    text
}

/// A knot or another number between 0 and 1.
fn fraction(value: f64) -> String {
    real(value, 12)
}

/// The present time in UTC, as year, month, day, hour, minute and second.
fn now() -> [u64; 6] {
    let seconds = std::time::UNIX_EPOCH
        .elapsed()
        .map_or(0, |time| time.as_secs());
    let leap =
        |y: u64| u64::from(y.is_multiple_of(4) && !y.is_multiple_of(100) || y.is_multiple_of(400));
    let (mut year, mut month, mut day) = (1970, 0, seconds / 86_400);
    loop {
        let days = [31, 28 + leap(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize];
        if day < days {
            return [
                year,
                month + 1,
                day + 1,
                seconds / 3600 % 24,
                seconds / 60 % 60,
                seconds % 60,
            ];
        }
        (year, month, day) = (year + month / 11, (month + 1) % 12, day - days);
    }
}
