//! `marume deform`.

use crate::cli::context::{Context, Report};

/// Not built yet
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Context, _: Args) -> marume::Result<Report> {
    Err(marume::Error::Invalid("`deform` is not built yet".into()))
}
