//! Reading and writing files.

mod atomic;
pub mod cad;
mod image;
pub mod mrl;
mod obj;
pub mod pfm;
pub mod png;
pub mod point_cache;
mod polygons;
mod sink;
mod source;
pub mod strokes;
pub(crate) mod text;

use std::path::Path;

pub use atomic::write_atomically;

use crate::lattice::Lattice;
use crate::{Error, Result};
use sink::Sink;
use source::{Fault, Source};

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

fn has_extension(path: &Path, name: &str) -> bool {
    path.extension()
        .is_some_and(|e| e.eq_ignore_ascii_case(name))
}

/// Reads a mesh, scene or lattice file.
///
/// # Errors
/// If the file cannot be read, is damaged or is over a limit.
pub fn read(path: impl AsRef<Path>) -> Result<Model> {
    let path = path.as_ref();
    let bytes = std::fs::read(path).map_err(|source| Error::Io {
        path: path.to_owned(),
        source,
    })?;
    let bytes = source::unpack(&bytes).map_err(|fault| fault.in_file(path))?;
    if has_extension(path, "mrl") || bytes.starts_with(b"\x89MRL") {
        return mrl::decode(path, &bytes);
    }
    let mut source = Source::new(path);
    let lattice = obj::read(&bytes, &mut source).map_err(|fault| fault.in_file(path))?;
    if lattice.mesh().positions().is_empty() {
        return Err(Fault::new("end of file", "there is no geometry").in_file(path));
    }
    Ok(Model {
        lattice,
        warnings: source.warnings,
    })
}

/// Checks, before long work, that [`write()`] knows the format that `path` names.
///
/// # Errors
/// If it does not.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    if has_extension(path, "mrl") || has_extension(path, "obj") {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{}: unknown format",
        path.display()
    )))
}

/// Writes a lattice in the format that the extension names, and says what that could not keep.
///
/// # Errors
/// If the extension is unknown or the file cannot be written.
pub fn write(path: impl AsRef<Path>, lattice: &Lattice) -> Result<Vec<String>> {
    let (path, mut warnings) = (path.as_ref(), Vec::new());
    check_output(path)?;
    if has_extension(path, "mrl") {
        let bytes = mrl::encode(&lattice.clone().into(), &mrl::Options::default())?;
        write_atomically(path, |out| out.write_all(&bytes))?;
        return Ok(warnings);
    }
    write_atomically(path, |out| {
        let mut sink = Sink::new(out, path);
        obj::write(lattice, &mut sink)?;
        warnings = sink.finish()?;
        Ok(())
    })?;
    Ok(warnings)
}
