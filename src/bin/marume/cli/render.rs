mod camera_args;

pub use camera_args::CameraArgs;

use crate::cli::context::{Context, Report};

#[derive(clap::Args, Default)]
pub struct Args {
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(_context: &Context, _args: Args) -> marume::Result<Report> {
    Err(marume::Error::Invalid(
        "this command is not built yet".into(),
    ))
}
