//! `marume unround`: the lattice whose surface passes through a mesh's vertices.

use std::path::PathBuf;
use std::sync::Arc;

use marume::Result;
use marume::lattice::{Scheme, unround};
use serde_json::json;

use crate::args::parse;
use crate::args::{Context, Report};
use marume::io::Output;
use marume::model::Kind;

/// Find the lattice whose surface passes through a mesh's vertices
#[derive(clap::Args)]
pub struct Args {
    /// Any polygon mesh; its weights and creases are heeded
    mesh: PathBuf,
    /// The lattice to write; its extension picks the format
    #[arg(short, long, value_name = "LATTICE")]
    output: PathBuf,
    /// The rule that makes the surface [default: the file's own, or lattice]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = parse::scheme)]
    scheme: Option<Scheme>,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    Output::require(Kind::Mesh, &args.output)?;
    let mut model = context.read_mesh(&args.mesh)?;
    if let Some(scheme) = args.scheme {
        model.lattice.set_scheme(scheme);
    }
    let in_file = |error: marume::Error| error.in_file(&args.mesh);
    let found = unround(&context.gpu()?, &model.lattice).map_err(in_file)?;
    context.warn(&args.mesh, &found.repairs);
    let (given, mesh) = (model.lattice.mesh(), found.lattice.mesh());
    let (vertices, faces) = (mesh.positions().len(), mesh.face_count());
    if given.corners() != mesh.corners() {
        let warning = format!(
            "the repairs had to be made for good; faces: {faces} from {}, vertices added at the end: {}",
            given.face_count(),
            found.copies.len()
        );
        context.warn(&args.output, &[warning]);
    }
    model.motion = Arc::new(found.rig(&model.motion.rig).into());
    model.lattice = found.lattice;
    context.write_in_order(&args.output, model)?;

    let (output, percent) = (args.output.to_string_lossy(), 100.0 * found.error);
    Ok(Report {
        text: format!(
            "{output}: {vertices} vertices, {faces} faces; \
             its surface is within {percent:.1e}% of the diagonal of every given vertex"
        ),
        json: json!({
            "output": output,
            "vertices": vertices,
            "faces": faces,
            "added_vertices": found.copies.len(),
            "max": percent,
        }),
    })
}
