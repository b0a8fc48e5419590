use crate::cli::context::{Context, Report};

#[derive(clap::Args, Default)]
pub struct Args {}

pub fn run(_context: &Context, _args: Args) -> marume::Result<Report> {
    Err(marume::Error::Invalid(
        "this command is not built yet".into(),
    ))
}
