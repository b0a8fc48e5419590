//! `marume convert`.

use std::path::PathBuf;

use marume::io;
use serde_json::json;

use crate::cli::context::{Context, Report};
use crate::cli::export;

/// Write a model in another format
#[derive(clap::Args)]
pub struct Args {
    /// The model to read
    input: PathBuf,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    #[command(flatten)]
    export: export::Args,
}

pub fn run(context: &Context, args: Args) -> marume::Result<Report> {
    let model = context.read(&args.input)?;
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
