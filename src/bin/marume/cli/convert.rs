//! `marume convert`.

use std::path::PathBuf;

use marume::io;
use marume::lattice::Scheme;
use serde_json::json;

use crate::cli::context::{Context, Report};
use crate::cli::export;
use crate::cli::render::stage_args::scheme;

/// Write a model in another format
#[derive(clap::Args)]
pub struct Args {
    /// The model to read
    input: PathBuf,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// The rule that makes the surface, for STEP, IGES and formats that record it [default: the
    /// file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = scheme)]
    scheme: Option<Scheme>,
    #[command(flatten)]
    export: export::Args,
}

pub fn run(context: &Context, args: Args) -> marume::Result<Report> {
    let mut model = context.read(&args.input)?;
    args.scheme
        .inspect(|&scheme| model.lattice.set_scheme(scheme));
    if let Some(report) = export::write(context, &args.export, &args.output, &model)? {
        return Ok(report);
    }
    context.warn(&args.output, &io::write_model(&args.output, &model)?);
    let mesh = model.lattice.mesh();
    let (vertices, faces) = (mesh.positions().len(), mesh.face_count());
    let output = args.output.to_string_lossy();
    Ok(Report {
        text: format!("{output}: {vertices} vertices, {faces} faces"),
        json: json!({"output": output, "vertices": vertices, "faces": faces}),
    })
}
