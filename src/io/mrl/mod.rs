//! `.mrl`, the native compact lattice.

use std::path::Path;

use super::Model;
use crate::{Error, Result};

/// How a model is encoded.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {}

/// Decodes the content of a file; `path` names it in messages.
///
/// # Errors
/// Always, so far.
pub fn decode(path: &Path, _bytes: &[u8]) -> Result<Model> {
    let path = path.display();
    Err(Error::Invalid(format!("{path}: .mrl is not built yet")))
}

/// Encodes a model.
///
/// # Errors
/// Always, so far.
pub fn encode(_model: &Model, _options: &Options) -> Result<Vec<u8>> {
    Err(Error::Invalid(".mrl is not built yet".into()))
}
