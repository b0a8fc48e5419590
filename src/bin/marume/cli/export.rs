//! The outputs of `convert` that take options of their own.

use std::path::Path;

use marume::io::Model;

use crate::cli::context::{Context, Report};

#[derive(clap::Args, Default)]
#[group(id = "export")]
pub struct Args {}

/// Writes `model` if `path` names one of these formats; `None` if it does not.
pub fn write(
    _context: &Context,
    _args: &Args,
    _path: &Path,
    _model: &Model,
) -> marume::Result<Option<Report>> {
    Ok(None)
}
