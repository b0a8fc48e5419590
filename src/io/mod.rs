//! Reading and writing files.

mod atomic;
pub mod cad;
pub mod mrl;
pub mod pfm;
pub mod png;
pub mod point_cache;
pub mod strokes;

use std::path::Path;

pub use atomic::write_atomically;

use crate::lattice::Lattice;
use crate::{Error, Result};

/// What a mesh, scene or lattice file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// All of the file's polygons, with whatever controls it gave them.
    pub lattice: Lattice,
    /// What was skipped or guessed, fit to show to a user.
    pub warnings: Vec<String>,
}

impl From<Lattice> for Model {
    fn from(lattice: Lattice) -> Self {
        let warnings = Vec::new();
        Self { lattice, warnings }
    }
}

/// Reads a mesh, scene or lattice file.
///
/// # Errors
/// If the file cannot be read, is damaged or is over a limit.
pub fn read(path: impl AsRef<Path>) -> Result<Model> {
    let path = path.as_ref().to_owned();
    match std::fs::read(&path) {
        Ok(bytes) => mrl::decode(&path, &bytes),
        Err(source) => Err(Error::Io { path, source }),
    }
}

/// Checks, before long work, that [`write`] knows the format that `path` names.
///
/// # Errors
/// If it does not.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("mrl") => Ok(()),
        _ => Err(Error::Invalid(format!(
            "{}: unknown format",
            path.display()
        ))),
    }
}

/// Writes a lattice in the format that the extension names, and says what that could not keep.
///
/// # Errors
/// If the extension is unknown or the file cannot be written.
pub fn write(path: impl AsRef<Path>, lattice: &Lattice) -> Result<Vec<String>> {
    check_output(&path)?;
    let bytes = mrl::encode(&lattice.clone().into(), &mrl::Options::default())?;
    write_atomically(path, |out| out.write_all(&bytes))?;
    Ok(Vec::new())
}
