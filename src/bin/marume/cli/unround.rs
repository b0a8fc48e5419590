//! `marume unround`: the lattice whose surface passes through a mesh's vertices.

use std::path::PathBuf;

use marume::deform::{Influence, Rig};
use marume::lattice::{Scheme, unround};
use marume::mesh::VertexId;
use marume::{Error, Result};
use serde_json::json;

use crate::cli::context::{Context, Report, about};
use crate::cli::kind::Kind;
use crate::cli::parse;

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
    Kind::Polygons.check_output(&args.output)?;
    let mut model = context.read(&args.mesh)?;
    if let Some(scheme) = args.scheme {
        model.lattice.set_scheme(scheme);
    }
    let in_file = |error: Error| about(&args.mesh, error);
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
    rig_copies(&mut model.rig, given.positions().len(), &found.copies);
    model.lattice = found.lattice;
    context.write_in_order(&args.output, &model)?;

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

/// Lets each copy, numbered from `first`, move as the vertex that it is a copy of.
fn rig_copies(rig: &mut Rig, first: usize, copies: &[VertexId]) {
    rig.skin.influences.sort_by_key(|i| i.vertex);
    for (vertex, &source) in (first as u32..).map(VertexId).zip(copies) {
        for target in &mut rig.morphs {
            if let Ok(at) = target.offsets.binary_search_by_key(&source, |o| o.0) {
                target.offsets.push((vertex, target.offsets[at].1));
            }
        }
        let influences = &mut rig.skin.influences;
        let start = influences.partition_point(|i| i.vertex < source);
        for at in start..influences.partition_point(|i| i.vertex <= source) {
            influences.push(Influence {
                vertex,
                ..influences[at]
            });
        }
    }
}
